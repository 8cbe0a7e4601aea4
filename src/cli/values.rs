//! The words by which flags name formats and other choices.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::bench::{DatasetFormat, Family};
use crate::links::ApproximationForm;
use crate::store::{InputFormat, OutputFormat, TextMode};

/// Each value as `Variant "name" ["alias"] "help"`.
macro_rules! value_enum {
    ($type:ty: $($variant:ident $name:literal $([$alias:literal])? $help:literal,)*) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($name)$(.alias($alias))?.help($help),)*
                })
            }
        }
    };
}

value_enum! { Family:
    Bibliography "bibliography" "Publications that cite one another, in cycles too",
    AcyclicBibliography "acyclic-bibliography" "Publications that cite only earlier ones",
    Chain "chain" "DEGREE chains that hang from the root",
    Ring "ring" "One cycle, with a mark on the root",
    Tree "tree" "A full tree with random labels",
    Random "random" "DEGREE random edges from each set",
    Mirrored "mirrored" "Two copies of a strongly connected random graph",
    Thesis1 "thesis-1" "Two copies of two chains, each copy 51 sets in 10 files",
    Thesis2 "thesis-2" "Two copies of a chain, each 70 sets in a file",
    Thesis3 "thesis-3" "Two copies of three chains, each copy 61 sets in a main file and two others",
}

value_enum! { DatasetFormat:
    Wdb "wdb" ["text"] "Set equations as text",
    Xml "xml" "XML-WDB",
    DtdXml "dtd-xml" "Ordinary XML whose DTD declares the ids and links",
    PlainXml "plain-xml" "Ordinary XML without a DTD, to be read with `--id-attr id`",
    Aut "aut" "An Aldebaran transition system",
    Edges "edges" "An edge list",
    Nt "nt" "N-Triples",
    Json "json" "One JSON object with an array of records",
    Jsonl "jsonl" "A JSON record on each line",
    Csv "csv" "A table, parted by commas",
    Tsv "tsv" "A table, parted by tabs",
}

value_enum! { ApproximationForm:
    Compact "compact" "A line for each set, with the hashes of the sources; queries find and use it",
    Simple "simple" "The thesis's <simple-approximation>: a line for each pair that the site settles",
    Oracle "oracle" "The thesis's <oracle>: a line for each pair of all the sets in reach",
}

impl ValueEnum for InputFormat {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let names = self.names();
        Some(PossibleValue::new(self.name()).aliases(&names.extensions[1..]).help(names.summary))
    }
}

value_enum! { TextMode:
    Words "words" "A label for each word",
    Whole "whole" "One label, trimmed and with white space collapsed",
}

value_enum! { OutputFormat:
    Text "text" ["wdb"] "Set equations, as in a .wdb file; a table in columns",
    Json "json" "One JSON object a line",
    Xml "xml" "XML-WDB",
    Dot "dot" "A Graphviz graph",
    Aut "aut" "An Aldebaran transition system",
    Edges "edges" "`from to [label]` on each line",
    PlainJson "plain-json" "An ordinary JSON document",
    PlainXml "plain-xml" "An ordinary XML document",
    Csv "csv" "A table, parted by commas",
    Tsv "tsv" "A table, parted by tabs",
    Jsonl "jsonl" ["ndjson"] "A table, as one JSON object for each row",
}
