//! Disjoint groups of the numbers from 0.

#[derive(Default)]
pub(crate) struct UnionFind {
    /// A number beyond these is alone in its group.
    parents: Vec<u32>,
}

impl UnionFind {
    /// The least number of the group.
    pub(crate) fn find(&mut self, mut number: u32) -> u32 {
        self.parents.extend(self.parents.len() as u32..=number);
        while self.parents[number as usize] != number {
            let grandparent = self.parents[self.parents[number as usize] as usize];
            self.parents[number as usize] = grandparent;
            number = grandparent;
        }
        number
    }

    pub(crate) fn join(&mut self, left: u32, right: u32) {
        let (left, right) = (self.find(left), self.find(right));
        self.parents[left.max(right) as usize] = left.min(right);
    }
}
