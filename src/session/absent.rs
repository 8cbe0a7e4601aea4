//! Warns of labels that queries look for in vain. Most are misspelt.

use foldhash::HashSet;

use super::Database;
use super::astray::{astray_warning, finds_nothing};
use crate::delta::check::tree::Query;

use crate::model::{Edge, Label, LabelText, Labels, Place, SetId, SetName, nearest};
use crate::runtime::EdgeTable;
use crate::store::ReadOptions;

/// Bounds the search for the nearest label, since most labels of large data are mere values.
const MAX_CANDIDATES: usize = 20_000;

impl Database {
    /// `edges` are all that the store holds.
    pub(super) fn warn_of_absent_labels<'a>(
        &mut self,
        queries: impl IntoIterator<Item = &'a Query>,
        edges: &impl EdgeLabels,
    ) {
        // A run that starts afresh on more data asks again.
        for warning in self.absent_label_warnings(queries, edges) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub(crate) fn absent_label_warnings<'a>(
        &self,
        queries: impl IntoIterator<Item = &'a Query>,
        edges: &impl EdgeLabels,
    ) -> Vec<String> {
        let queries = Vec::from_iter(queries);
        let vocabularies = || queries.iter().map(|query| &query.vocabulary);
        if self.store.is_projected() && self.holds_all_data() {
            let is_astray = vocabularies()
                .flat_map(|it| it.expectations())
                .any(|it| finds_nothing(it, &self.store));
            if is_astray || !self.labels_absent_from(&queries, edges).is_empty() {
                return self.warnings_of_whole_files(&queries);
            }
        }
        let astray = vocabularies()
            .flat_map(|it| it.expectations())
            .filter_map(|it| astray_warning(it, &self.store));
        let doubts = vocabularies().flat_map(|it| it.doubts()).cloned();
        let is_bare = |(name, _): &(&SetName, _)| {
            self.store.resolve(name).is_some_and(|set| self.store.is_bare_vertex(set))
        };
        let bare = vocabularies().flat_map(|it| it.compared()).filter(is_bare).map(|(name, place)| format!(
 "{place}: {name} has no outgoing edge, so it equals every vertex that has none; to tell vertices apart, use --read identity=yes"));
        doubts.chain(astray).chain(bare).chain(self.labels_absent_from(&queries, edges)).collect()
    }

    /// A label that is not where the queries look may be in what has been left out.
    fn warnings_of_whole_files(&self, queries: &[&Query]) -> Vec<String> {
        let mut whole =
            Self::new(ReadOptions { live: false, progress: None, ..self.store.options().clone() });
        let data = whole.load(self.store.root_names(), &[]);
        data.map(|data| whole.absent_label_warnings(queries.to_vec(), &data.added))
            .unwrap_or_default()
    }

    fn labels_absent_from(&self, queries: &[&Query], edges: &impl EdgeLabels) -> Vec<String> {
        self.absent_among(
            queries.iter().flat_map(|query| query.vocabulary.expected_of_data()),
            edges,
        )
    }

    /// A warning for each label that is sought at some place, and that none of `edges` has.
    pub(super) fn absent_among<'a>(
        &self,
        sought: impl Iterator<Item = (&'a str, &'a Place)>,
        edges: &impl EdgeLabels,
    ) -> Vec<String> {
        if !self.holds_all_data() {
            return Vec::new();
        }
        let labels = self.labels();
        let mut sought: Vec<_> =
            sought.map(|(text, place)| (place, text, labels.find(text))).collect();
        let absent = edges.absent(sought.iter().filter_map(|&(.., label)| label).collect());
        sought.retain(|(.., label)| label.is_none_or(|label| absent.contains(&label)));
        if sought.is_empty() {
            return Vec::new();
        }
        sought.sort_by_key(|(place, ..)| (&place.source, place.line, place.column));
        let candidates = candidates(edges, labels);
        let warning = |(place, text, _)| {
            let advice = suggestion(text, &candidates)
                .map_or_else(String::new, |near| format!("; did you mean {}?", LabelText(near)));
            format!("{place}: the label {} occurs nowhere in the data{advice}", LabelText(text))
        };
        let mut warnings: Vec<_> = sought.into_iter().map(warning).collect();
        // Several queries may call one definition.
        warnings.dedup();
        warnings
    }

    /// Only then is a label that has not been seen known to be absent.
    fn holds_all_data(&self) -> bool {
        self.store.file_count() > 0 && !self.store.has_stubs()
    }
}

/// Edges, listed or indexed, as far as their labels go.
pub(crate) trait EdgeLabels {
    /// Those of `labels` that no edge has.
    fn absent(&self, labels: HashSet<Label>) -> HashSet<Label>;

    /// The labels whose member is `{}`, or else those whose member is not, perhaps with repeats.
    fn present(&self, of_values: bool) -> impl Iterator<Item = Label>;
}

impl EdgeLabels for Vec<Edge> {
    fn absent(&self, mut labels: HashSet<Label>) -> HashSet<Label> {
        // One bit for each label that is still missing lets most edges pass without a look-up.
        let bit = |label: Label| 1_u128 << (label.bits() % u128::BITS);
        let mask =
            |labels: &HashSet<Label>| labels.iter().fold(0, |mask, &label| mask | bit(label));
        let mut missing = mask(&labels);
        for edge in self {
            if missing == 0 {
                break;
            }
            if missing & bit(edge.label) != 0 && labels.remove(&edge.label) {
                missing = mask(&labels);
            }
        }
        labels
    }

    fn present(&self, of_values: bool) -> impl Iterator<Item = Label> {
        let edges = self.iter().filter(move |edge| (edge.member == SetId::EMPTY) == of_values);
        edges.map(|edge| edge.label)
    }
}

impl EdgeLabels for EdgeTable {
    fn absent(&self, mut labels: HashSet<Label>) -> HashSet<Label> {
        labels.retain(|&label| !self.has_label(label));
        labels
    }

    fn present(&self, of_values: bool) -> impl Iterator<Item = Label> {
        self.labels(of_values).chain(self.atoms().take_while(move |_| of_values))
    }
}

/// The labels that lead somewhere and, as far as there is room, those of values.
fn candidates(edges: &impl EdgeLabels, labels: &Labels) -> Vec<String> {
    let mut found = HashSet::default();
    for label in edges.present(false).chain(edges.present(true)) {
        if found.insert(label) && found.len() == MAX_CANDIDATES {
            break;
        }
    }
    found.into_iter().map(|label| labels.text(label)).collect()
}

/// The same name behind a namespace, as in RDF and XML, or else a near spelling.
fn suggestion<'a>(text: &str, candidates: &'a [String]) -> Option<&'a str> {
    let candidates = candidates.iter().map(String::as_str);
    let is_qualified = |candidate: &&str| {
        candidate.strip_suffix(text).is_some_and(|prefix| prefix.ends_with(['#', '/', ':']))
    };
    candidates.clone().filter(is_qualified).min().or_else(|| nearest(text, candidates))
}
