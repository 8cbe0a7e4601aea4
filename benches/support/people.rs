//! Records of people, in each format that is read in chunks.

use fastrand::Rng;

const WORDS: [&str; 8] = ["alpha", "beta", "gamma", "river", "stone", "cloud", "paper", "table"];
const CITIES: u32 = 200;
const FIELDS: [&str; 7] = ["id", "name", "city", "age", "price", "date", "note"];

pub struct Format {
    pub name: &'static str,
    pub file: &'static str,
    head: &'static str,
    /// From the values of [`FIELDS`].
    record: fn(&[String; 7]) -> String,
    tail: &'static str,
}

fn each(values: &[String; 7], field: impl Fn(&str, &str) -> String, between: &str) -> String {
    Vec::from_iter(FIELDS.iter().zip(values).map(|(name, value)| field(name, value))).join(between)
}

fn object(values: &[String; 7]) -> String {
    let quote = |name: &str| if ["id", "age", "price"].contains(&name) { "" } else { "\"" };
    format!(
        "{{{}}}",
        each(values, |name, value| format!("\"{name}\": {0}{value}{0}", quote(name)), ", ")
    )
}

fn elements(values: &[String; 7]) -> String {
    each(values, |name, value| format!("<{name}>{value}</{name}>"), "")
}

pub const CSV: Format = Format {
    name: "CSV",
    file: "people.csv",
    head: "id,name,city,age,price,date,note\n",
    record: |values| values.join(","),
    tail: "",
};

pub const JSON_LINES: Format =
    Format { name: "JSON Lines", file: "people.jsonl", head: "", record: object, tail: "" };

pub const JSON: Format = Format {
    name: "JSON",
    file: "people.json",
    head: "{\"person\": [\n",
    record: |values| object(values) + ",",
    tail: "{}]}\n",
};

pub const XML: Format = Format {
    name: "XML",
    file: "people.xml",
    head: "<people>\n",
    record: |values| format!("<person>{}</person>", elements(values)),
    tail: "</people>\n",
};

/// Each person has an id, and refers to the first.
pub const XML_WITH_IDS: Format = Format {
    name: "XML with ids",
    file: "linked.xml",
    head: "<!DOCTYPE people [<!ATTLIST person key ID #REQUIRED knows IDREF #REQUIRED>]>\n<people>\n",
    record: |values| {
        format!("<person key=\"p{}\" knows=\"p0\">{}</person>", values[0], elements(values))
    },
    tail: "</people>\n",
};

pub const XML_WDB: Format = Format {
    name: "XML-WDB",
    file: "equations.xml",
    head: "<set:eqns xmlns:set=\"http://www.csc.liv.ac.uk/~molyneux/XML-WDB\">\n",
    record: |values| format!("<set:eqn set:id=\"p{}\">{}</set:eqn>", values[0], elements(values)),
    tail: "</set:eqns>\n",
};

pub const WDB: Format = Format {
    name: "`.wdb`",
    file: "people.wdb",
    head: "",
    record: |values| {
        format!(
            "p{} = {{{}}}",
            values[0],
            each(values, |name, value| format!("{name}:\"{value}\""), ", ")
        )
    },
    tail: "",
};

pub const N_TRIPLES: Format = Format {
    name: "N-Triples",
    file: "people.nt",
    head: "",
    record: |values| {
        each(
            values,
            |name, value| format!("<http://example.org/p{}> <urn:{name}> \"{value}\" .", values[0]),
            "\n",
        )
    },
    tail: "",
};

pub const EDGES: Format = Format {
    name: "edge list",
    file: "people.edges",
    head: "",
    record: |values| {
        each(
            values,
            |name, value| format!("p{} {} {name}", values[0], value.replace(' ', "_")),
            "\n",
        )
    },
    tail: "",
};

impl Format {
    /// A person lives in one of 200 cities, `City0` and so on.
    pub fn text(&self, people: usize) -> String {
        let (mut rng, mut text) = (Rng::with_seed(1), self.head.to_owned());
        for id in 0..people {
            let note = [(); 4].map(|()| WORDS[rng.usize(..WORDS.len())]).join(" ");
            let date = format!("20{}-{:02}-{:02}", rng.u8(10..26), rng.u8(1..13), rng.u8(1..29));
            let (name, city) =
                (format!("Person{:x}", rng.u32(..)), format!("City{}", rng.u32(..CITIES)));
            let price = format!("{}.{:02}", rng.u32(..1000), rng.u8(..100));
            text += &(self.record)(&[
                id.to_string(),
                name,
                city,
                rng.u8(18..90).to_string(),
                price,
                date,
                note,
            ]);
            text.push('\n');
        }
        text + self.tail
    }

    /// With as many people as fill so many bytes.
    pub fn text_of_size(&self, bytes: usize) -> String {
        const SAMPLE: usize = 100_000;
        self.text(bytes * SAMPLE / self.text(SAMPLE).len())
    }
}
