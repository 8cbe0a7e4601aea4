//! Gives ids to the sets that a query builds.
//!
//! A built set is named by its site and the values of the site's variables, never by its
//! contents, so a change of contents renames nothing.

use std::collections::BTreeSet;

use super::context::{columns, lookup};
use super::frames::{Task, TaskKind};
use super::lowering::Lowering;
use super::origins::{Origin, Origins, Site};
use super::set::{Branch, Known, Renaming, Set, SetForm};
use crate::ir::{
    Access, Body, Constant, Definition, Literal, Operand, RelationId, Rule, Var, Vars, any_of,
    size_of,
};

impl Lowering {
    /// `label:member` is an element of `set`, which comes from one of `origins`.
    pub(super) fn element_of(&mut self, origins: &Origins, row: [Operand; 3]) -> Body {
        let mut built: Vec<_> = self.sites.among(origins).map(|site| site.elements).collect();
        if built.len() > 1 {
            let row = [Var(0), Var(1), Var(2)];
            let rules = built.iter().map(|id| Rule::new(row, vec![Literal::atom(*id, row)]));
            built = vec![self.elements_relation(rules.collect())];
        }
        built.extend(origins.get(&Origin::Stored).map(|_| RelationId::EDGE));
        any_of(built.into_iter().map(|relation| vec![Literal::atom(relation, row.clone())]))
    }

    pub(super) fn elements_relation(&mut self, rules: Vec<Rule>) -> RelationId {
        let elements = self.program.rules("element", 3, rules);
        self.program.set_access(elements, Access::Elements);
        elements
    }

    /// `set` as an id, with variables of its own.
    pub(super) fn identify(&mut self, set: &Set) -> Known {
        match set.shape() {
            SetForm::Known(known) => Renaming::keeping(set.free(), &mut self.vars).known(known),
            SetForm::Listed(branches) if branches.is_empty() => {
                Known { body: Body::new(), id: Constant::Empty.into(), origins: Origins::new() }
            }
            SetForm::Listed(_) => {
                let built = self.built(set);
                self.identify(&built)
            }
        }
    }

    /// `set`, with an id and relations of its own if it has none yet.
    pub(super) fn built(&mut self, set: &Set) -> Set {
        if !matches!(set.shape(), SetForm::Listed(branches) if !branches.is_empty()) {
            return set.clone();
        }
        self.once(Task::on(TaskKind::Identify, set), |this| {
            let mark = this.mark();
            let mut members = Origins::new();
            let mut contents = Vec::new();
            for branch in this.branches(set) {
                let (body, label, member) = this.identify_member(mark, set.free(), branch);
                members.extend(member.origins);
                contents.push(Rule {
                    head: vec![label, member.id],
                    body: [body, member.body].concat(),
                });
            }
            let known = match contents.iter().map(as_fact).collect() {
                Some(facts) => this.literal(facts, members),
                None => this.site(set.free(), contents, members),
            };
            Set::known(known, mark)
        })
    }

    /// The body and label of `branch`, made since `mark`, and the id of its member.
    pub(super) fn identify_member(
        &mut self,
        mark: Var,
        inputs: &Vars,
        branch: Branch,
    ) -> (Body, Operand, Known) {
        // Each site under the member reads the body again, so it is computed once.
        let has_sites =
            !branch.member.free().is_empty() && matches!(branch.member.shape(), SetForm::Listed(_));
        let outputs = &branch.element_vars() - inputs;
        let body = if has_sites && size_of(&branch.body) > 1 {
            self.named("binding", inputs, &outputs, branch.body)
        } else {
            branch.body
        };
        let member = self.within(mark, &body, |this| this.identify(&branch.member));
        (body, branch.label, member)
    }

    fn site(&mut self, inputs: &Vars, contents: Vec<Rule>, members: Origins) -> Known {
        let rows = self.program.rule("demand", self.demanded(inputs, [], Body::new()));
        let over_inputs =
            |rule: &Rule| Rule::new(columns(inputs, rule.head.clone()), rule.body.clone());
        let key = (rows, contents.iter().map(|rule| over_inputs(rule).canonical()).collect());
        let id = self.fresh();
        let (site, constant) = match self.sites.by_contents.get(&key) {
            Some(known) => known.clone(),
            None => {
                let made = self.new_site(rows, inputs, id, contents, members);
                self.sites.by_contents.insert(key, made.clone());
                made
            }
        };
        let origins = [Origin::Site(site)].into();
        match constant {
            Some(constant) => Known { body: Body::new(), id: constant.into(), origins },
            None => {
                let body = vec![lookup(self.sites.sites[site].sets, inputs, [id.into()])];
                Known { body, id: id.into(), origins }
            }
        }
    }

    fn new_site(
        &mut self,
        rows: RelationId,
        inputs: &Vars,
        id: Var,
        mut contents: Vec<Rule>,
        members: Origins,
    ) -> (usize, Option<Constant>) {
        let constant = inputs.is_empty().then(|| self.program.new_built());
        let sets = match &constant {
            Some(constant) => {
                self.program.add("set", 1, Definition::Facts(vec![vec![constant.clone()]]))
            }
            None => self.new_sets(rows),
        };
        for rule in &mut contents {
            rule.head.insert(0, constant.clone().map_or(id.into(), Operand::Constant));
            if constant.is_none() {
                rule.body.insert(0, lookup(sets, inputs, [id.into()]));
            }
        }
        let elements = self.elements_relation(contents);
        let height = self.sites.height(&members).map(|height| height + 1);
        (self.sites.add(Site { sets, elements, members, height }), constant)
    }

    /// A new set for each of `rows`, for the site that is added next.
    pub(super) fn new_sets(&mut self, rows: RelationId) -> RelationId {
        let definition = Definition::Identify { rows, site: self.sites.sites.len() as u32 };
        self.program.add("set", self.program[rows].arity + 1, definition)
    }

    fn literal(&mut self, elements: BTreeSet<(Constant, Constant)>, members: Origins) -> Known {
        let site = self.literal_site(members);
        let id = self.sites.literals.get(&elements).cloned().unwrap_or_else(|| {
            let id = self.program.new_built();
            let Site { sets, elements: edges, .. } = self.sites.sites[site];
            self.add_fact(sets, vec![id.clone()]);
            for (label, member) in elements.iter().cloned() {
                self.add_fact(edges, vec![id.clone(), label, member]);
            }
            self.sites.literals.insert(elements, id.clone());
            id
        });
        Known { body: Body::new(), id: id.into(), origins: [Origin::Site(site)].into() }
    }

    fn literal_site(&mut self, members: Origins) -> usize {
        if let Some(&site) = self.sites.literal_sites.get(&members) {
            return site;
        }
        let sets = self.program.add("literal", 1, Definition::Facts(Vec::new()));
        let elements = self.program.add("literal_element", 3, Definition::Facts(Vec::new()));
        self.program.set_access(elements, Access::Elements);
        let height = self.sites.height(&members).map(|height| height + 1);
        let site = self.sites.add(Site { sets, elements, members: members.clone(), height });
        self.sites.literal_sites.insert(members, site);
        site
    }

    fn add_fact(&mut self, relation: RelationId, row: Vec<Constant>) {
        if let Definition::Facts(rows) = self.program.definition_mut(relation) {
            rows.push(row);
        }
    }
}

/// The element that `rule` always yields, if it is the same in every round of every loop.
fn as_fact(rule: &Rule) -> Option<(Constant, Constant)> {
    match (rule.head.as_slice(), rule.body.is_empty()) {
        ([Operand::Constant(label), Operand::Constant(member)], true) => {
            Some((label.clone(), member.clone()))
        }
        _ => None,
    }
}
