//! Equality of sets, taken apart by their shapes where it can be, else by [`super::keys`].

use super::lowering::Lowering;
use super::set::{Branch, Set, SetForm};
use crate::ir::{Body, Literal, any_of, negation, same};

/// The most parts that an enumeration may have to be compared part by part.
pub(super) const MAX_PATTERN: usize = 24;

impl Lowering {
    pub(super) fn equal(&mut self, left: &Set, right: &Set) -> Body {
        self.size += 1;
        if !self.options.optimise {
            return self.same_key(left, right);
        }
        let (left, right) = (&left.original(), &right.original());
        if left == right {
            return Body::new();
        }
        match (as_pattern(left), as_pattern(right)) {
            (Some([]), _) => self.is_empty(right),
            (_, Some([])) => self.is_empty(left),
            (Some(ours), Some(theirs)) => self.same_fields(ours, theirs),
            (Some(fields), None) if is_worth_matching(right, left) => {
                self.matches_record(right, fields)
            }
            (None, Some(fields)) if is_worth_matching(left, right) => {
                self.matches_record(left, fields)
            }
            _ => self.same_key(left, right),
        }
    }

    fn is_empty(&mut self, set: &Set) -> Body {
        negation(any_of(self.branches(set).into_iter().map(|branch| branch.body)))
    }

    fn same_fields(&mut self, ours: &[Branch], theirs: &[Branch]) -> Body {
        if let ([ours], [theirs]) = (ours, theirs) {
            let members = self.equal(&ours.member, &theirs.member);
            return [same(ours.label.clone(), theirs.label.clone()), members].concat();
        }
        let twin = |field: &Branch| theirs.iter().find(|other| other.label == field.label);
        let twins: Option<Vec<_>> = ours.iter().map(twin).collect();
        match twins.filter(|_| ours.len() == theirs.len()) {
            Some(twins) => ours
                .iter()
                .zip(twins)
                .flat_map(|(field, twin)| self.equal(&field.member, &twin.member))
                .collect(),
            None => vec![Literal::FALSE],
        }
    }

    /// `set` equals the record of `fields`.
    pub(super) fn matches_record(&mut self, set: &Set, fields: &[Branch]) -> Body {
        let mut body: Body = fields.iter().flat_map(|field| self.has_only(set, field)).collect();
        let stray = self.some_element(set, None, &mut |_, element| {
            let differs =
                |field: &Branch| negation(same(element.label.clone(), field.label.clone()));
            fields.iter().flat_map(differs).collect()
        });
        body.extend(negation(stray));
        body
    }

    /// `set` has elements with the label of `field`, and all have its member.
    fn has_only(&mut self, set: &Set, field: &Branch) -> Body {
        let label = Some(&field.label);
        let all_equal = |this: &mut Self, model: &Set| {
            negation(this.some_element(set, label, &mut |this, other| {
                negation(this.equal(&other.member, model))
            }))
        };
        if field.member.free().is_empty() {
            let some = self.some_element(set, label, &mut |_, _| Body::new());
            return [some, all_equal(self, &field.member)].concat();
        }
        // Holding the others to the first, not to `field`, leaves an equality to join on.
        self.some_element(set, label, &mut |this, first| {
            [this.equal(&first.member, &field.member), all_equal(this, &first.member)].concat()
        })
    }
}

fn as_pattern(set: &Set) -> Option<&[Branch]> {
    set.as_record().filter(|_| set.is_smaller_than(MAX_PATTERN))
}

/// Matching copies the subject's body a few times, but never builds the record.
fn is_worth_matching(subject: &Set, record: &Set) -> bool {
    match subject.shape() {
        SetForm::Known(_) => true,
        SetForm::Listed(branches) => branches.len() == 1 && record.is_smaller_than(4),
    }
}
