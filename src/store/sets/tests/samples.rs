//! Files of each format that is read in chunks, and edits of them.

use fastrand::Rng;

pub(super) struct Sample {
    pub(super) file: &'static str,
    /// For `--read`.
    pub(super) rules: &'static [&'static str],
    head: &'static str,
    /// `@` stands for a name of the record's own, `~` for that of another, and `$` for a word.
    records: &'static [&'static str],
    tail: &'static str,
    /// What changes how the text after it is read.
    hazards: &'static [&'static str],
}

const XML: &[&str] =
    &["<!--", "-->", "<![CDATA[", "]]>", "<g>", "</g>", "</g><g>", "&e;", "&", "\"", "<", " text "];
const JSON: &[&str] = &["\"", "/*", "*/", "//", "[", "]", "{", "}", ",", "],\"k\":[", "\\"];
const TABLE: &[&str] = &["\"", "\\\"", ",", ";", "\t", "# ", "\n", "a,b,c\n", "Source: x\n"];

pub(super) const SAMPLES: [Sample; 14] = [
    Sample {
        file: "tree.xml",
        rules: &[],
        head: "<!DOCTYPE r [<!ENTITY e 'é'>]>\n<r k='v'>\n<g>\n",
        records: &[
            "<p k='$'><a>$</a><b>$ <i>$</i></b></p>\n",
            "<q>$&e;</q>\n",
            "<q/>\n",
            "<q/>$\n",
            "</g><g>\n",
        ],
        tail: "</g>\n</r>\n",
        hazards: XML,
    },
    Sample {
        file: "declared.xml",
        rules: &[],
        head: "<!DOCTYPE r [<!ATTLIST p id ID #IMPLIED to IDREFS #IMPLIED><!ATTLIST g id ID #IMPLIED>]>\n<r>\n<g id='n0'>\n",
        records: &[
            "<p id='@' to='~'>$</p>\n",
            "<p to='~ n0'/>\n",
            "<p id='@'><a>$</a></p>\n",
            "</g><g id='@'>\n",
        ],
        tail: "</g>\n</r>\n",
        hazards: XML,
    },
    Sample {
        file: "guessed.xml",
        rules: &["id=id"],
        head: "<r>\n",
        records: &["<p id='@' to='~'>$</p>\n", "<p to='~ ~' k='$'/>\n", "<p id='@'/>\n"],
        tail: "</r>\n",
        hazards: XML,
    },
    Sample {
        file: "equations.xml",
        rules: &[],
        head: "<s:eqns xmlns:s='http://www.csc.liv.ac.uk/~molyneux/XML-WDB'>\n<s:eqn s:id='n0'>\n",
        records: &[
            "<a>$ $</a>\n",
            "<b s:ref='n0'/>\n",
            "<b s:href='other.wdb#x'><c/></b>\n",
            "</s:eqn><s:eqn s:id='@'>\n",
        ],
        tail: "</s:eqn>\n</s:eqns>\n",
        hazards: &[
            "<!--",
            "-->",
            "<g xmlns:s='other'>",
            "</g>",
            "<b s:ref='n3'/>",
            "<b s:href='other.wdb#y'/>",
            "<b s:href='none.wdb'/>",
        ],
    },
    Sample {
        file: "equations.wdb",
        rules: &[],
        head: "n0 = {}\n",
        records: &[
            "@ = {a:\"$\", b:n0, c:{d:{$:{}}, d:./other.wdb#x}}\n",
            "@ = \"$\"\n",
            "@ = {a:./other.wdb, a:\"$\", a:\"$\"}\n",
            "-- $\n",
        ],
        tail: "",
        hazards: &["\"", "-- ", "{", "}", "e:n3, ", "n0 = {}", "e:./equations.wdb#n5, "],
    },
    Sample {
        file: "long.wdb",
        rules: &[],
        head: "all = {\n",
        records: &["a:\"$\",\n", "b:{c:\"$\", d:all},\n", "e:{},\n"],
        tail: "}\n",
        hazards: &["\"", "-- ", "f:{", "},", "}\nmore = {"],
    },
    Sample {
        file: "nested.json",
        rules: &[],
        head: "{\"top\":1,\"list\":{\"k\":[\n",
        records: &[
            "{\"a\":\"$\",\"b\":[1,[2,null]]},\n",
            "\"$\",\n",
            "[\"$\",{}],\n",
            "],\"$\":[\n",
        ],
        tail: "0]}}\n",
        hazards: JSON,
    },
    Sample {
        file: "items.json",
        rules: &[],
        head: "",
        records: &["{\"a\":\"$\",\n\"b\":[1,2]}\n", "[\"$\"]\n"],
        tail: "",
        hazards: JSON,
    },
    Sample {
        file: "log.jsonl",
        rules: &[],
        head: "",
        records: &["{\"a\":\"$\",\"b\":{\"c\":[1,\"$\"]}}\n", "\"$\"\n", "\n"],
        tail: "",
        hazards: JSON,
    },
    Sample {
        file: "table.csv",
        rules: &[],
        head: "a,b,c\n",
        records: &["1,$,$\n", "2,\"$, $\",\n", "3,\"$\n$\",$\r\n"],
        tail: "",
        hazards: TABLE,
    },
    Sample {
        file: "table.tsv",
        rules: &[],
        head: "a\tb\n",
        records: &["1\t$\n", "2\t\"$\"\n"],
        tail: "",
        hazards: TABLE,
    },
    Sample {
        file: "graph.edges",
        rules: &[],
        head: "# a graph\n",
        records: &["@ ~\n", "~ ~ $\n", "n0 n1\n"],
        tail: "",
        hazards: &["\"", "# ", ",", "\t", "from to\n"],
    },
    Sample {
        file: "graph.nt",
        rules: &[],
        head: "",
        records: &["<x:@> <x:p> <x:~> .\n", "<x:~> <x:$> \"$\" .\n", "_:~ <x:p> \"$\"@en .\n"],
        tail: "",
        hazards: &["\"", "# ", "<", ">", "\\", "@de", "^^<x:t>"],
    },
    Sample {
        file: "plain.txt",
        rules: &[],
        head: "",
        records: &["~ ~\n", "@ ~\n"],
        tail: "",
        hazards: &["name age\n", "{", ","],
    },
];

/// Writes the versions of one file.
pub(super) struct Author<'a> {
    sample: &'a Sample,
    pub(super) rng: Rng,
    names: u32,
}

impl<'a> Author<'a> {
    pub(super) fn new(sample: &'a Sample, seed: u64) -> Self {
        Self { sample, rng: Rng::with_seed(seed), names: 0 }
    }

    pub(super) fn first_version(&mut self) -> Vec<u8> {
        let records = String::from_iter((0..self.rng.usize(20..70)).map(|_| self.record()));
        [self.sample.head, &records, self.sample.tail].concat().into_bytes()
    }

    fn record(&mut self) -> String {
        let form = self.sample.records[self.rng.usize(..self.sample.records.len())];
        let fill = |mark| match mark {
            '@' if !form.ends_with("@en .\n") => {
                self.names += 1;
                format!("n{}", self.names)
            }
            '~' => format!("n{}", self.rng.u32(..self.names + 3)),
            '$' => self.word(),
            other => other.to_string(),
        };
        form.chars().map(fill).collect()
    }

    fn word(&mut self) -> String {
        if self.rng.bool() {
            ["x", "y", "7"][self.rng.usize(..3)].to_owned()
        } else {
            format!("w{}", self.rng.u16(..))
        }
    }

    pub(super) fn edit(&mut self, text: &mut Vec<u8>) {
        let starts = Vec::from_iter(
            [0].into_iter().chain(memchr::memchr_iter(b'\n', text).map(|at| at + 1)),
        );
        let line = self.rng.usize(..starts.len());
        let lines =
            starts[line]..starts.get(line + self.rng.usize(1..4)).copied().unwrap_or(text.len());
        let byte = self.rng.usize(..=text.len());
        let (replaced, by) = match self.rng.u8(..12) {
            0..3 => (lines.start..lines.start, self.record().into_bytes()),
            3 => (text.len()..text.len(), self.record().into_bytes()),
            4 | 5 => (lines, Vec::new()),
            6 => (lines, self.record().into_bytes()),
            7 => {
                let moved = Vec::from_iter(text.drain(lines.clone()));
                let start = starts[self.rng.usize(..starts.len())];
                let start =
                    if start >= lines.end { start - lines.len() } else { start.min(lines.start) };
                (start..start, moved)
            }
            8 => (byte..text.len().min(byte + self.rng.usize(1..4)), Vec::new()),
            9 => (byte..byte, vec![self.rng.choice(*b"z5 \n\0\xC3").unwrap()]),
            kind => {
                let hazard = self.sample.hazards[self.rng.usize(..self.sample.hazards.len())];
                let at = if kind == 10 { byte } else { lines.start };
                (at..at, hazard.into())
            }
        };
        text.splice(replaced, by);
    }
}
