//! Relations, and the program that holds them.

use std::collections::BTreeSet;
use std::ops::Index;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::{Constant, Literal, Operand, Reducer, RelationId, Rule, is_false, relations_of};
use crate::model::{Place, Selection, SetName};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct LoopId(u32);

pub(crate) type Loops = BTreeSet<LoopId>;

/// A relation that is fed to an engine besides the edges. It may have any arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Input {
    /// `(Set)`: the stored sets that have a name.
    Named,
    /// `(Set, Label)`: each named set with its simple name.
    SimpleName,
    /// `(Set)`: the sets that a link names in a file that has not been read.
    Unread,
    /// `(Set)`: the stored sets that are written with one element twice.
    Repeating,
    /// The facts of the relation with this number. Rows may repeat, unless the run is live.
    Facts(usize),
}

/// Stored sets that may be compared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Compared {
    /// Each source with the number of steps, along any labels, from its sets to the compared ones.
    pub(crate) sources: BTreeSet<(usize, SetSource)>,
    /// Whether what lies beneath those, at any depth, may be compared too.
    pub(crate) beneath: bool,
}

/// Stored sets that can be told before the run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum SetSource {
    Set(Constant),
    /// Those of the edges with such a set and such a label.
    Members(Option<Constant>, Option<Constant>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Edge,
    /// Has a column for each of [`Facet::ALL`](crate::model::Facet::ALL), but only those that are read cost anything.
    Occurrences(Selection),
    Input(Input),
    /// Of the given sets and all that they reach, or of every set.
    Class(Option<Compared>),
    Facts(Vec<Vec<Constant>>),
    Rules(Vec<Rule>),
    /// Each row of `rows` with the id of a new set after it. Sites never share ids.
    Identify {
        rows: RelationId,
        site: u32,
    },
    /// From `(Set, Label, Key)` to `(Set, Key)`: sets with the same pairs get the same key.
    Signature(RelationId),
    /// From `(Set, Label, Member)` to `(Set, Class)`.
    Bisimulation(RelationId),
    /// The first `group` columns of `rows`, then how many rows have them.
    Count {
        rows: RelationId,
        group: usize,
    },
    /// What becomes of the rows that agree in their first `group` columns.
    Reduce {
        rows: RelationId,
        group: usize,
        reducer: Reducer,
    },
    /// What `next` held in the round before; empty in the first. `next` is set last.
    Previous {
        cycle: LoopId,
        next: Option<RelationId>,
    },
    /// What `next` holds once the loop is stable.
    Limit {
        cycle: LoopId,
        next: RelationId,
    },
}

impl Definition {
    /// The relations that it reads, leaving out the back edge of a loop.
    pub(crate) fn reads(&self) -> Vec<RelationId> {
        match self {
            Self::Edge
            | Self::Occurrences(_)
            | Self::Input(_)
            | Self::Class(_)
            | Self::Facts(_)
            | Self::Previous { .. } => Vec::new(),
            Self::Rules(rules) => relations_of(rules.iter().flat_map(|rule| &rule.body)),
            Self::Identify { rows, .. }
            | Self::Count { rows, .. }
            | Self::Reduce { rows, .. }
            | Self::Signature(rows)
            | Self::Bisimulation(rows)
            | Self::Limit { next: rows, .. } => vec![*rows],
        }
    }
}

/// How the planner had best read a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// It is no larger than the query needs: read it whole.
    Scan,
    /// From a set in the first column to its elements.
    Elements,
    /// From the first column to the one value in the second.
    Function,
}

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub(crate) name: Arc<str>,
    pub(crate) arity: usize,
    pub(crate) definition: Definition,
    pub(crate) access: Access,
    /// If known, how many columns determine the rest, which may go where nothing reads them.
    pub(crate) key: Option<usize>,
    /// Whether it fixes an order of joins, and so must not be unfolded into its reader.
    pub(crate) is_pinned: bool,
    /// The loops whose rounds it varies with.
    pub(crate) loops: Loops,
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    relations: Vec<Relation>,
    /// Equal definitions are one relation, within a query and across a batch.
    by_definition: HashMap<Definition, RelationId>,
    loops: u32,
    pub(crate) names: Vec<SetName>,
    /// How many [`Constant::Built`] there are.
    pub(crate) built: u32,
    /// The relations whose rows are reported.
    pub(crate) outputs: Vec<RelationId>,
    /// Those of them that only tell of errors and doubts. No file is read for their sake.
    pub(crate) checks: Vec<RelationId>,
    /// Where in the source the relations now being added come from.
    pub(crate) place: Option<Place>,
}

impl Index<RelationId> for Program {
    type Output = Relation;

    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.index()]
    }
}

impl Program {
    pub(crate) fn new() -> Self {
        let mut program = Self {
            relations: Vec::new(),
            by_definition: HashMap::default(),
            loops: 0,
            names: Vec::new(),
            built: 0,
            outputs: Vec::new(),
            checks: Vec::new(),
            place: None,
        };
        program.add("edge", 3, Definition::Edge);
        program.add("named", 1, Definition::Input(Input::Named));
        program.add("class", 2, Definition::Class(None));
        program
    }

    /// Adds a relation, unless there is one with the same definition.
    pub(crate) fn define(
        &mut self,
        name: &str,
        arity: usize,
        definition: Definition,
    ) -> RelationId {
        if let Some(&known) = self.by_definition.get(&definition)
            && self[known].arity == arity
        {
            return known;
        }
        let id = self.add(name, arity, definition.clone());
        self.by_definition.insert(definition, id);
        id
    }

    pub(crate) fn rules(&mut self, name: &str, arity: usize, rules: Vec<Rule>) -> RelationId {
        let rules = rules.into_iter().filter(|rule| !is_false(&rule.body));
        self.define(name, arity, Definition::Rules(rules.map(Rule::canonical).collect()))
    }

    pub(crate) fn rule(&mut self, name: &str, rule: Rule) -> RelationId {
        self.rules(name, rule.head.len(), vec![rule])
    }

    /// Adds a relation of its own, whose definition may still change.
    pub(crate) fn add(&mut self, name: &str, arity: usize, definition: Definition) -> RelationId {
        let mut loops = self.loops_of(definition.reads());
        match &definition {
            Definition::Previous { cycle, .. } => _ = loops.insert(*cycle),
            Definition::Limit { cycle, .. } => _ = loops.remove(cycle),
            _ => {}
        }
        let access = match definition {
            Definition::Edge | Definition::Occurrences(_) => Access::Elements,
            Definition::Class(_) | Definition::Signature(_) | Definition::Bisimulation(_) => {
                Access::Function
            }
            _ => Access::Scan,
        };
        let place = self.place.clone();
        self.relations.push(Relation {
            name: name.into(),
            arity,
            definition,
            access,
            key: None,
            is_pinned: false,
            loops,
            place,
        });
        RelationId(self.relations.len() as u32 - 1)
    }

    /// A change must leave the relation in the same loops.
    pub(crate) fn definition_mut(&mut self, id: RelationId) -> &mut Definition {
        let definition = &mut self.relations[id.index()].definition;
        if !matches!(definition, Definition::Facts(_)) {
            self.by_definition.remove(definition);
        }
        definition
    }

    pub(crate) fn set_access(&mut self, id: RelationId, access: Access) {
        self.relations[id.index()].access = access;
    }

    pub(crate) fn set_key(&mut self, id: RelationId, columns: usize) {
        let key = &mut self.relations[id.index()].key;
        *key = Some(columns).max(*key);
    }

    pub(crate) fn pin(&mut self, id: RelationId) {
        self.relations[id.index()].is_pinned = true;
    }

    pub(super) fn set_arity(&mut self, id: RelationId, arity: usize) {
        self.relations[id.index()].arity = arity;
    }

    /// Which occurrences a relation holds, if it is one of occurrences.
    pub(crate) fn selection(&self, id: RelationId) -> Option<Selection> {
        if let Definition::Occurrences(selection) = self[id].definition {
            Some(selection)
        } else {
            None
        }
    }

    pub(crate) fn reads_occurrences(&self) -> bool {
        self.live().into_iter().any(|id| self.selection(id).is_some())
    }

    pub(crate) fn loops_of(&self, relations: impl IntoIterator<Item = RelationId>) -> Loops {
        relations.into_iter().flat_map(|id| self[id].loops.iter().copied()).collect()
    }

    pub(crate) fn new_loop(&mut self) -> LoopId {
        self.loops += 1;
        LoopId(self.loops)
    }

    pub(crate) fn previous(&mut self, name: &str, arity: usize, cycle: LoopId) -> RelationId {
        self.add(name, arity, Definition::Previous { cycle, next: None })
    }

    /// Closes the loop of `previous` with the rules of its next round, and returns the limit.
    pub(crate) fn close(&mut self, previous: RelationId, rules: Vec<Rule>) -> RelationId {
        let Relation { name, arity, definition, .. } = self[previous].clone();
        let Definition::Previous { cycle, .. } = definition else {
            unreachable!("only a previous round is closed")
        };
        let rules = rules.into_iter().filter(|rule| !is_false(&rule.body)).map(Rule::canonical);
        let next = self.add(&name, arity, Definition::Rules(rules.collect()));
        *self.definition_mut(previous) = Definition::Previous { cycle, next: Some(next) };
        self.add(&name, arity, Definition::Limit { cycle, next })
    }

    pub(crate) fn name(&mut self, name: &SetName) -> Constant {
        let index = self.names.iter().position(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.clone());
            self.names.len() - 1
        });
        Constant::Name(index as u32)
    }

    pub(crate) fn new_built(&mut self) -> Constant {
        self.built += 1;
        Constant::Built(self.built - 1)
    }

    /// Whether an output depends on `input`.
    pub(crate) fn reads(&self, input: Input) -> bool {
        self.live().into_iter().any(|id| self[id].definition == Definition::Input(input))
    }

    /// How many rows it spells out.
    pub(crate) fn constant_rows(&self) -> usize {
        let rows = |it: &Relation| {
            if let Definition::Facts(rows) = &it.definition { rows.len() } else { 0 }
        };
        self.relations.iter().map(rows).sum()
    }

    /// The relations that the outputs need, oldest first.
    pub(crate) fn live(&self) -> Vec<RelationId> {
        self.needed_by(self.outputs.clone()).into_iter().collect()
    }

    /// `pending` and all that it reads, through loops too.
    pub(crate) fn needed_by(&self, mut pending: Vec<RelationId>) -> BTreeSet<RelationId> {
        let mut needed = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if needed.insert(id) {
                pending.extend(self[id].definition.reads());
                if let Definition::Previous { next, .. } = self[id].definition {
                    pending.extend(next);
                }
            }
        }
        needed
    }

    /// The variable from which `literal` is best read, if it is an atom that has one.
    pub(crate) fn source_of<'a>(&self, literal: &'a Literal) -> Option<&'a Operand> {
        match literal {
            Literal::Atom(relation, operands) if self[*relation].access != Access::Scan => {
                operands.first().filter(|first| first.var().is_some())
            }
            _ => None,
        }
    }
}
