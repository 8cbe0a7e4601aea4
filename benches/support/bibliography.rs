//! A generated bibliography in XML-WDB files, and edits of one element.

use fastrand::Rng;

use super::watching::Epoch;
use super::{Scratch, Watching, finish};

pub struct Bibliography<'a> {
    scratch: &'a Scratch,
    files: usize,
    random: Rng,
}

impl<'a> Bibliography<'a> {
    /// Declares `Bib`, the set of all publications, and `First`, one of them.
    pub const FLAGS: &'static str = "--set Bib=bib.xml#root --set First=bib.xml#p1";
    pub const CITATION_OF_FIRST: &'static str = r#"<cites set:href="./bib.xml#p1"/>"#;

    pub fn generate(scratch: &'a Scratch, size: usize, files: usize) -> Self {
        let words = format!("generate bibliography --size {size} --files {files} -o bib.xml");
        finish(&mut scratch.hyperdelta(&words));
        Self { scratch, files, random: Rng::with_seed(1) }
    }

    /// Gives `element` to a random publication and takes it away again. The first file, which
    /// lists every publication, is left alone.
    fn edit_and_undo(&mut self, watching: &mut Watching, element: &str) -> [Epoch; 2] {
        let file = format!("bib-{}.xml", self.random.usize(2..=self.files));
        let original = self.scratch.read(&file);
        let ends: Vec<_> = original.match_indices("</set:eqn>").collect();
        let mut edited = original.clone();
        edited.insert_str(ends[self.random.usize(..ends.len())].0, element);
        [edited, original].map(|text| {
            self.scratch.save(&file, &text);
            watching.epoch()
        })
    }

    /// The epochs of `count` edits, each of which adds or removes `element`.
    pub fn edit(&mut self, watching: &mut Watching, element: &str, count: usize) -> Vec<Epoch> {
        (0..count / 2).flat_map(|_| self.edit_and_undo(watching, element)).collect()
    }
}
