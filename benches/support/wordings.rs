//! Closures and joins in many wordings, and data for them. The tests use this file too.

use std::fmt::Write;

/// Declares the constants of the queries, for data in `d.wdb`.
pub const FLAGS: &str = "--set G=d.wdb#g --set Graphs=d.wdb#graphs --set A=d.wdb#a --set B=d.wdb#b \
                         --set Both=d.wdb#both";

/// Each set term of a file with the name in the comment before it.
fn named(terms: &str) -> impl Iterator<Item = (&str, &str)> {
    terms.split(';').filter_map(|term| term.trim().strip_prefix("-- ")?.split_once('\n'))
}

/// Terms of one kind, and data of a given size for them.
pub struct Family {
    pub terms: Vec<(&'static str, &'static str)>,
    pub data: fn(usize) -> String,
}

pub fn families() -> [Family; 2] {
    [
        Family { terms: named(include_str!("closures.delta")).collect(), data: short_chains },
        Family { terms: named(include_str!("joins.delta")).collect(), data: records },
    ]
}

/// Chains of five vertices.
fn short_chains(vertices: usize) -> String {
    let mut text = "graphs = { graph:g }\ng = {".to_owned();
    let steps = (0..vertices).filter(|vertex| vertex % 5 != 4);
    text += &Vec::from_iter(steps.map(|from| format!("{{fst:v{from}, snd:v{}}}", from + 1)))
        .join(",\n");
    text += "}\n";
    (0..vertices).for_each(|vertex| _ = writeln!(text, "v{vertex} = {{ id:\"{vertex}\" }}"));
    text
}

/// Two sets of records, which match one to one.
fn records(count: usize) -> String {
    let set = |name: &str, key: &dyn Fn(usize) -> usize| {
        let record =
            |at| format!("record:{{key:\"k{}\", name:\"{name}{at}\", kind:\"k\"}}", key(at));
        format!("{name} = {{{}}}\n", Vec::from_iter((0..count).map(record)).join(",\n"))
    };
    "both = { db:{a:a, b:b} }\n".to_owned() + &set("a", &|at| at) + &set("b", &|at| count - 1 - at)
}
