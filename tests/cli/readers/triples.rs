use super::{assert_starts, shown, shown_document};

const TRIPLES: &str = "# A comment.\n<u:a#1> <u:p> _:n .\n\n_:n <u:q> \"caf\\u00E9\\n\"@fr .\n\
                       _:n <u:q> \"1\"^^<u:int> .";

#[test]
fn resources_are_named_sets_and_literals_are_atoms() {
    assert_eq!(shown("a.nt", TRIPLES), "u:a#1={u:p:#_:n} _:n={u:q:{1},u:q:{café\n}}");
}

#[test]
fn pairs_hold_names_and_the_texts_of_literals() {
    assert_eq!(
        shown_document("a.nt", TRIPLES),
        "{u:p:{fst:{u:a#1},snd:{_:n}},u:q:{fst:{_:n},snd:{1}},u:q:{fst:{_:n},snd:{café\n}}}"
    );
}

#[test]
fn an_unfinished_triple_is_placed() {
    assert_starts(&shown("a.nt", "<u:a> <u:p> <u:b> .\n<u:a> <u:p> <u:b"), "a.nt:2:");
    assert_starts(&shown("a.nt", "<u:a> <u:p> <u:b> .\n<u:a> <u:p> <u:b>"), "a.nt:2:");
}
