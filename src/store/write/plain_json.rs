//! Ordinary JSON, without white space.

use std::io::{self, Write};

use foldhash::HashMap;

use super::plain::{Content, PlainNode};
use super::{Datum, Plain, Role, write_string};

/// The key of the text of an XML element that has attributes or elements too.
const TEXT: &str = "#text";

/// What is still to be written.
enum Pending<'a> {
    Node(usize),
    Key(&'a str),
    Mark(&'static [u8]),
}

impl Datum {
    pub(crate) fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Null => out.write_all(b"null"),
            Self::Text(text) => write_string(out, text),
            Self::Number(spelling) => out.write_all(spelling.as_bytes()),
            Self::Boolean(truth) => write!(out, "{truth}"),
            Self::Reference(name) => {
                out.write_all(br#"{"$ref":"#)?;
                write_string(out, name)?;
                out.write_all(b"}")
            }
            Self::Nested(plain) => write_tree(out, plain),
        }
    }
}

fn write_tree(out: &mut impl Write, plain: &Plain) -> io::Result<()> {
    let mut pending = vec![Pending::Node(0)];
    while let Some(next) = pending.pop() {
        let first = pending.len();
        match next {
            Pending::Mark(mark) => out.write_all(mark)?,
            Pending::Key(key) => write_string(out, key).and_then(|()| out.write_all(b":"))?,
            Pending::Node(node) => match &plain.nodes[node].content {
                Content::Leaf(datum) => datum.write_json(out)?,
                Content::Array => push_array(plain.children(node), &mut pending),
                Content::Elements => push_object(plain, node, &mut pending),
            },
        }
        pending[first..].reverse();
    }
    Ok(())
}

fn push_array(nodes: impl IntoIterator<Item = usize>, pending: &mut Vec<Pending<'_>>) {
    pending.push(Pending::Mark(b"["));
    for (at, node) in nodes.into_iter().enumerate() {
        pending.extend((at > 0).then_some(Pending::Mark(b",")));
        pending.push(Pending::Node(node));
    }
    pending.push(Pending::Mark(b"]"));
}

/// The elements of one label make one array, where the first of them stands.
fn push_object<'a>(plain: &'a Plain, node: usize, pending: &mut Vec<Pending<'a>>) {
    let (mut fields, mut places) = (Vec::<(&str, Vec<usize>)>::new(), HashMap::default());
    for child in plain.children(node) {
        let PlainNode { label, role, .. } = &plain.nodes[child];
        let key = if *role == Role::Text { TEXT } else { label };
        let place = *places.entry(key).or_insert_with(|| {
            fields.push((key, Vec::new()));
            fields.len() - 1
        });
        fields[place].1.push(child);
    }
    pending.push(Pending::Mark(b"{"));
    for (at, (key, nodes)) in fields.into_iter().enumerate() {
        pending.extend((at > 0).then_some(Pending::Mark(b",")));
        pending.push(Pending::Key(key));
        match nodes[..] {
            [only] if plain.nodes[only].role != Role::InArray => pending.push(Pending::Node(only)),
            _ => push_array(nodes, pending),
        }
    }
    pending.push(Pending::Mark(b"}"));
}
