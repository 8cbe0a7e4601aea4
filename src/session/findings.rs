//! Words what the checks of a batch of queries have found in the data.

use foldhash::{HashMap, HashSet};

use crate::delta::check::tree::Quotation;
use crate::delta::syntax::is_identifier;
use crate::delta::{Check, CheckKind};
use crate::model::{AtomText, MAX_FRACTION_DIGITS, MAX_WHOLE_DIGITS, Undefined, Value};
use crate::runtime::Engine;
use crate::store::Store;

/// A value that a query needs and the data does not give.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ValueError(pub(super) String);

pub(super) struct Findings {
    /// For each query.
    checks: Vec<Vec<Check>>,
    /// The row of each output that has one.
    rows: HashMap<usize, Vec<Value>>,
    /// The doubts that have been told of, and still stand.
    told: HashSet<(String, CheckKind)>,
}

impl Findings {
    pub(super) fn new(checks: Vec<Vec<Check>>) -> Self {
        Self { checks, rows: HashMap::default(), told: HashSet::default() }
    }

    /// Must follow each step of `engine`.
    pub(super) fn take_in(&mut self, engine: &mut Engine) {
        for output in self
            .checks
            .iter()
            .flatten()
            .flat_map(|check| [check.output].into_iter().chain(check.unless))
        {
            let change = engine.take_output(output);
            change.only(false).for_each(|_| _ = self.rows.remove(&output));
            self.rows.extend(change.only(true).map(|row| (output, row.to_vec())));
        }
    }

    /// Adds to `warnings` those that are new, and fails with the first error. It looks at the queries
    /// whose index `is_asked` accepts.
    pub(super) fn judge(
        &mut self,
        store: &Store,
        is_asked: impl Fn(usize) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<(), ValueError> {
        let (mut standing, mut error) = (HashSet::default(), None);
        let checks = self
            .checks
            .iter()
            .enumerate()
            .filter(|(query, _)| is_asked(*query))
            .flat_map(|(_, checks)| checks);
        for check in checks
            .filter(|check| check.unless.is_none_or(|output| !self.rows.contains_key(&output)))
        {
            let Some(row) = self.rows.get(&check.output) else { continue };
            let doubt = (check.quotation.place.to_string(), check.kind);
            if let CheckKind::Undefined | CheckKind::SeveralValues = check.kind {
                error.get_or_insert_with(|| ValueError(message(check, row, store)));
            } else if standing.insert(doubt.clone()) && !self.told.contains(&doubt) {
                warnings.push(message(check, row, store));
            }
        }
        self.told = standing;
        error.map_or(Ok(()), Err)
    }
}

fn message(check: &Check, row: &[Value], store: &Store) -> String {
    const LONGEST: usize = 40;
    let Quotation { place, text, .. } = &check.quotation;
    let (mut at, mut example) = (String::new(), Value::NONE);
    if let [file, order, value] = *row {
        at.extend(store.occurrence(file, order).map(|it| format!(" at {}", it.whereabouts())));
        example = value;
    }
    let shown = example.as_label().map(|label| store.labels().text(label)).unwrap_or_default();
    let cut = &shown[..shown.floor_char_boundary(LONGEST)];
    let shown = format!("{}{}", AtomText(cut), if cut.len() < shown.len() { "…" } else { "" });
    let finding = match (check.kind, Undefined::of(example)) {
        (CheckKind::Undefined, Some(Undefined::DivisionByZero)) => {
            format!("`{text}` divides by zero{at}")
        }
        (CheckKind::Undefined, Some(Undefined::InvalidRegex)) => {
            format!("`{text}` has an invalid regular expression{at}")
        }
        (CheckKind::Undefined, _) => format!(
            "`{text}` is an overflow{at}: a number has at most {MAX_WHOLE_DIGITS} digits before its point, and {MAX_FRACTION_DIGITS} after"
        ),
        (CheckKind::SeveralValues, _) => format!(
            "`{text}` has several values where one is needed, the first being {shown}{at}; pick one with `[1]`, range over them with `from`, or aggregate them"
        ),
        (CheckKind::NoNumber, _) => {
            format!("`{text}` is passed over where it is no number, such as {shown}{at}")
        }
        (CheckKind::NeverSeveral, _) => format!(
            "`{text}` belongs to one row, and never meets more than one value; to range over rows, add `group by`"
        ),
        (CheckKind::Repeats, _) => format!(
            "`{text}` has repeats, and `count({text})` counts equal elements once; to count them all, write `count({}/_)`",
            as_start(text)
        ),
        (CheckKind::AlsoLinks, _) => format!(
            "`{text}` matches elements, and also attributes that link to them, as{at}; for the elements alone, write the step above them too"
        ),
        (CheckKind::Attributes, _) => format!(
            "`{text}` is an element with attributes, which `number({text})` passes over; to read its text, reach it by a path, as in `number(item/price)` or `{text} in item/price`"
        ),
    };
    format!("{place}: {finding}")
}

/// A term as the start of a path.
fn as_start(term: &str) -> String {
    if is_identifier(term) { term.to_owned() } else { format!("({term})") }
}
