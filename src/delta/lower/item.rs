//! What an expression yields, as far as it is known before the run.

use super::origins::Origins;
use super::set::{Branch, Renaming, Set};
use crate::delta::check::tree::ValueKind;
use crate::ir::{Body, Collation, Operand, SortKey, Var, Vars, any_of, same, vars_of};

#[derive(Clone)]
pub(super) enum Item {
    Element(Box<Element>),
    /// A set that is no element of anything.
    Set(Set),
    /// The operand is a label wherever the item is yielded.
    Text(Operand, ValueKind),
}

/// An occurrence in a stored set, or the one occurrence of an element of a built set.
#[derive(Clone)]
pub(super) struct Element {
    pub(super) label: Operand,
    pub(super) member: Operand,
    /// Where further steps start.
    pub(super) target: Operand,
    /// The built set that has it, or nothing.
    pub(super) holder: Operand,
    /// For an element of a built set, these tell where its member is written, if anywhere.
    pub(super) file: Operand,
    pub(super) order: Operand,
    pub(super) version: Operand,
    pub(super) value: Operand,
    pub(super) position: Operand,
    /// Those of the member.
    pub(super) origins: Origins,
    /// Whether it is an attribute that is shown by its value, even if that names a set.
    pub(super) is_as_written: bool,
}

#[derive(Clone)]
pub(super) struct SortBy {
    pub(super) operand: Operand,
    pub(super) collation: Collation,
    pub(super) is_descending: bool,
}

/// Something that a body generates, with repeats and in an order.
#[derive(Clone, Default)]
pub(super) struct Sequence {
    pub(super) body: Body,
    /// They tell its solutions apart.
    pub(super) identity: Vec<Operand>,
    pub(super) order: Vec<SortBy>,
    /// If known: a solution in which all of these are 0 is the only one.
    pub(super) repeats: Option<Vec<Operand>>,
}

/// One of the ways in which an expression yields something.
#[derive(Clone)]
pub(super) struct Items {
    pub(super) sequence: Sequence,
    pub(super) item: Item,
}

impl SortBy {
    pub(super) fn rising(operand: &Operand, collation: Collation) -> Self {
        Self { operand: operand.clone(), collation, is_descending: false }
    }

    /// The column of `row` that holds its operand, which is added if need be.
    pub(super) fn key_in(&self, row: &mut Vec<Operand>) -> Option<SortKey> {
        Some(SortKey {
            column: column_in(row, self.operand.var()?),
            collation: self.collation,
            is_descending: self.is_descending,
        })
    }
}

pub(super) fn column_in(row: &mut Vec<Operand>, var: Var) -> usize {
    row.iter().position(|cell| cell.var() == Some(var)).unwrap_or_else(|| {
        row.push(var.into());
        row.len() - 1
    })
}

impl Sequence {
    /// A body with at most one solution that counts.
    pub(super) fn single(body: Body) -> Self {
        Self { body, repeats: Some(Vec::new()), ..Self::default() }
    }

    pub(super) fn is_single(&self) -> bool {
        self.repeats.as_ref().is_some_and(Vec::is_empty)
    }

    /// For each of its solutions, those of `inner`.
    pub(super) fn then(&self, inner: Self) -> Self {
        Self {
            body: [&self.body[..], &inner.body].concat(),
            identity: [&self.identity[..], &inner.identity].concat(),
            order: [&self.order[..], &inner.order].concat(),
            repeats: self
                .repeats
                .as_ref()
                .zip(inner.repeats)
                .map(|(ours, theirs)| [&ours[..], &theirs].concat()),
        }
    }

    /// Holds of at least the solutions that are not the only one.
    pub(super) fn may_repeat(&self) -> Body {
        let is_set = |flag: &Operand| same(flag.clone(), Operand::label("1"));
        self.repeats.as_ref().map_or(Body::new(), |flags| any_of(flags.iter().map(is_set)))
    }
}

impl Items {
    pub(super) fn single(body: Body, item: Item) -> Self {
        Self { sequence: Sequence::single(body), item }
    }

    pub(super) fn under(self, outer: &Sequence) -> Self {
        Self { sequence: outer.then(self.sequence), ..self }
    }

    pub(super) fn provided(mut self, more: Body) -> Self {
        self.sequence.body.extend(more);
        self
    }
}

impl Item {
    pub(super) fn member(&self) -> Set {
        match self {
            Self::Element(element) => Set::id(element.member.clone(), element.origins.clone()),
            Self::Set(set) => set.clone(),
            Self::Text(text, _) => Set::listed(
                vec![Branch { body: Body::new(), label: text.clone(), member: Set::empty() }],
                Var(u32::MAX),
            ),
        }
    }

    /// The file and the order key that messages point to.
    pub(super) fn whereabouts(&self) -> [Operand; 2] {
        match self {
            Self::Element(element) => [element.file.clone(), element.order.clone()],
            _ => [Operand::NOTHING; 2],
        }
    }

    pub(super) fn vars(&self) -> Vars {
        match self {
            Self::Element(element) => {
                element.clone().cells().into_iter().filter_map(|cell| cell.var()).collect()
            }
            Self::Set(set) => set.free().clone(),
            Self::Text(text, _) => text.var().into_iter().collect(),
        }
    }

    pub(super) fn renamed(&self, renaming: &mut Renaming<'_>) -> Self {
        match self {
            Self::Element(element) => {
                let mut element = element.clone();
                element.cells().into_iter().for_each(|cell| *cell = renaming.operand(cell));
                Self::Element(element)
            }
            Self::Set(set) => Self::Set(renaming.set(set)),
            Self::Text(text, kind) => Self::Text(renaming.operand(text), *kind),
        }
    }
}

impl Element {
    /// One of which only the member is known.
    pub(super) fn of_member(member: Operand, origins: Origins) -> Self {
        let [label, holder, file, order, version, value, position] = [Operand::NOTHING; 7];
        Self {
            label,
            target: member.clone(),
            member,
            holder,
            file,
            order,
            version,
            value,
            position,
            origins,
            is_as_written: false,
        }
    }

    pub(super) fn cells(&mut self) -> [&mut Operand; 9] {
        let Self { label, member, target, holder, file, order, version, value, position, .. } =
            self;
        [label, member, target, holder, file, order, version, value, position]
    }

    pub(super) fn is_stored(&self) -> bool {
        self.holder == Operand::NOTHING
    }

    pub(super) fn target_set(&self) -> Set {
        Set::id(self.target.clone(), self.origins.clone())
    }

    /// Each once, in document order, under `body`.
    pub(super) fn sequence(&self, body: Body) -> Sequence {
        let mut identity = vec![self.file.clone(), self.order.clone()];
        let mut order = vec![
            SortBy::rising(&self.file, Collation::Text),
            SortBy::rising(&self.order, Collation::Raw),
        ];
        if !self.is_stored() {
            identity.extend([&self.holder, &self.label, &self.member].map(Operand::clone));
            order.extend(
                [
                    (&self.label, Collation::Text),
                    (&self.value, Collation::Value),
                    (&self.value, Collation::Text),
                ]
                .map(|(it, by)| SortBy::rising(it, by)),
            );
        }
        Sequence { body, identity, order, repeats: None }
    }
}

/// For each of `sequences`, cells that tell all their solutions apart and put them in order. The
/// keys count columns from `first`.
pub(super) fn aligned_cells(
    sequences: &[&Sequence],
    first: usize,
    is_ordered: bool,
) -> (Vec<Vec<Operand>>, Vec<SortKey>) {
    let agree = |at: &usize| {
        let kind = |sequence: &Sequence| {
            sequence.order.get(*at).map(|by| (by.collation, by.is_descending))
        };
        sequences.iter().all(|it| kind(it).is_some() && kind(it) == kind(sequences[0]))
    };
    let shared = (0..sequences.first().filter(|_| is_ordered).map_or(0, |it| it.order.len()))
        .take_while(agree)
        .count();
    // Past what they share, each has columns of its own to be ordered by.
    let own_orders = || {
        let each = sequences.iter().enumerate().filter(|_| is_ordered);
        each.flat_map(|(owner, it)| it.order[shared..].iter().map(move |by| (owner, by)))
    };
    let cells = |(at, sequence): (usize, &&Sequence)| {
        let mut row: Vec<_> =
            sequence.order[..shared].iter().map(|by| by.operand.clone()).collect();
        row.extend(
            own_orders()
                .map(|(owner, by)| if owner == at { by.operand.clone() } else { Operand::NOTHING }),
        );
        row.extend((sequences.len() > 1).then(|| Operand::label(&at.to_string())));
        sequence
            .identity
            .iter()
            .filter_map(Operand::var)
            .for_each(|var| _ = column_in(&mut row, var));
        row
    };
    let mut rows: Vec<_> = sequences.iter().enumerate().map(cells).collect();
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    rows.iter_mut().for_each(|row| row.resize(width, Operand::NOTHING));
    let common = sequences.iter().take(1).flat_map(|it| &it.order[..shared]);
    let key = |(by, column): (&SortBy, usize)| SortKey {
        column,
        collation: by.collation,
        is_descending: by.is_descending,
    };
    (rows, common.chain(own_orders().map(|(_, by)| by)).zip(first..).map(key).collect())
}

/// The variables of `sequences` that are older than `mark`.
pub(super) fn inputs_of<'a>(mark: Var, sequences: impl IntoIterator<Item = &'a Sequence>) -> Vars {
    vars_of(sequences.into_iter().flat_map(|it| &it.body)).range(..mark).copied().collect()
}
