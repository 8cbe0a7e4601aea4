use super::{body, formula, term};
use crate::delta::check::tree::{
    Formula, Generator, LabelTerm, Number, PathEnd, Pattern, Term, Var,
};
use crate::model::{Comparison, LabelRelation};

#[track_caller]
fn same_formula(one: &str, other: &str) {
    assert_eq!(formula(one), formula(other));
}

#[track_caller]
fn same_term(one: &str, other: &str) {
    assert_eq!(term(one), term(other));
}

fn text(label: &str) -> LabelTerm {
    LabelTerm::Text(label.to_owned())
}

fn legs(generators: &str) -> Vec<(Pattern, PathEnd)> {
    match formula(&format!("exists {generators} . true")) {
        Formula::Exists(mut generators, _) => match generators.pop() {
            Some(Generator::Path { legs, .. }) => legs,
            other => panic!("not a path: {other:?}"),
        },
        other => panic!("not a quantifier: {other:?}"),
    }
}

#[test]
fn connectives_bind_in_order_and_group_to_the_right() {
    same_formula("true or false and true", "true or (false and true)");
    same_formula("true or false => false", "(true or false) => false");
    same_formula("true => false iff true <= false", "true => (false iff (true <= false))");
    same_formula("true implies false", "not true or false");
    same_formula("true <= false", "true or not false");
}

#[test]
fn prefixes_take_the_smallest_scope() {
    same_formula("not true and false", "(not true) and false");
    same_formula("exists l:x in {} . true or false", "(exists l:x in {} . true) or false");
    same_formula("forall l:x in {} x = x", "not exists l:x in {} . not x = x");
}

#[test]
fn less_or_equal_compares_only_labels() {
    same_formula("'a' <= 'b' <= 'c' <= 'd'", "('a' <= 'b') or not ('c' <= 'd')");
    same_formula("'a' = 'b' <= {} = {}", "('a' = 'b') or not ({} = {})");
}

#[test]
fn keywords_have_several_spellings() {
    same_term(
        "collect { l:transitiveclosure union x | l:x <- (tc {} union {}) }",
        "collect { l:TC U x where l:x in (TC({}) U {}) and true }",
    );
    same_term("separate { l:x in {} and l = 'a' }", "collect { l:x where l:x in {} and l = 'a' }");
    same_term("separate { _:x in {} | true }", "collect { l:x where l:x in {} }");
}

#[test]
fn identifiers_hold_dashes_and_digits_and_unreserved_keywords() {
    for name in ["2nd-x", "--x", "7", "count", "number", "path", "set", "label", "load", "http"] {
        same_formula(
            &format!("exists {name}:x in {{}} . {name} < 'a'"),
            "exists l:x in {} l < 'a'",
        );
        same_formula(&format!("exists l:{name} in {{}}.{name} = {{}}"), "exists l:x in {} x = {}");
    }
}

#[test]
fn quotes_hold_escapes_and_any_text() {
    let atom = Term::Enumerate(vec![(text("'\"\\\n\t*é日 -- ;"), Term::Enumerate(Vec::new()))]);
    assert_eq!(term(r#""\'\"\\\n\t\*\u{e9}日 -- ;""#), atom);
}

#[test]
fn stars_are_wildcards_only_at_the_ends_in_an_equality() {
    let relation = |relation, right| Formula::Labels(text("x"), relation, text(right));
    let equal = LabelRelation::Compare(Comparison::Equal);
    assert_eq!(formula("'x' = 'a*'"), relation(LabelRelation::StartsWith, "a"));
    assert_eq!(formula("'*a' = 'x'"), relation(LabelRelation::EndsWith, "a"));
    assert_eq!(formula("'x' = '*a*b*'"), relation(LabelRelation::Contains, "a*b"));
    assert_eq!(formula("'x' = '*'"), relation(LabelRelation::EndsWith, ""));
    assert_eq!(formula(r"'x' = '\*a\*'"), relation(equal, "*a*"));
    assert_eq!(formula("let label constant m = 'a*' in 'x' = m endlet"), relation(equal, "a*"));
    same_formula("let label constant m = 'a' in *m* = 'x' endlet", "'x' = '*a*'");
}

#[test]
fn the_nearest_rightmost_declaration_binds() {
    same_term("let label constant l = 'a', label constant l = 'b' in {l:{}} endlet", "\"b\"");
    same_term(
        "let label constant l = 'a' in separate { l:x in {} where true } endlet",
        "separate { m:x in {} where true }",
    );
    same_formula("exists l:x in {}, m:x in {} . x = x", "exists l:x in {}, m:y in {} . y = y");
}

#[test]
fn local_values_see_outer_variables() {
    let Formula::Exists(_, inner) = formula("exists 'a':x in {} . let set y be x in true endlet")
    else {
        panic!("not a quantifier")
    };
    assert!(matches!(*inner, Formula::Let(local) if local.value == Term::Var(Var(0))));
}

#[test]
fn path_operators_bind_in_order() {
    assert_eq!(legs("path <{}> a/b*|c <x>"), legs("path <{}> ('a'/('b'*))|'c' <x>"));
    assert_eq!(legs("path <{}> a+? <x>"), legs("path <{}> a* <x>"));
    assert_eq!(legs("path <{}> in/fi <x>"), legs("path <{}> 'in'/'fi' <x>"));
}

#[test]
fn a_path_declares_only_new_names_and_reads_only_label_names() {
    assert_eq!(
        legs("l:x in {}, path <x>l<y>x<y>_<x>"),
        [
            (Pattern::Label(LabelTerm::Var(Var(0))), PathEnd::Declare(Var(2))),
            (Pattern::Label(text("x")), PathEnd::Equal(Term::Var(Var(2)))),
            (Pattern::Any, PathEnd::Equal(Term::Var(Var(1)))),
        ]
    );
    same_formula("exists path <{}> a <x> 'a' < 'b'", "exists path <{}> a <x> . 'a' < 'b'");
}

#[test]
fn number_literals_are_kept_as_written() {
    let label = |label| Box::new(Number::Label(text(label)));
    for literal in ["7", "-2", "+1.5e+3", ".5", "1E-9"] {
        let expected = Formula::Numbers(label("n"), Comparison::Less, label(literal));
        assert_eq!(formula(&format!("number('n') <{literal}")), expected);
    }
}

#[test]
fn a_count_is_a_number_only_at_the_start_of_a_comparison() {
    assert!(matches!(formula("count({}) = count({})"), Formula::Numbers(..)));
    assert!(matches!(formula("\"0\" = count({})"), Formula::Equal(..)));
    assert!(matches!(term("(count({}) U {})"), Term::Union(_)));
}

#[test]
fn set_names_are_relative_to_their_file_and_end_at_punctuation() {
    same_term("{'a':../x.wdb#n,'b':./y.xml}", "{'a':file:///x.wdb#n , 'b':file:///queries/y.xml }");
}

#[test]
fn line_endings_comments_and_a_byte_order_mark_change_nothing() {
    assert_eq!(
        body("\u{feff}-- one\r\nset -- two\rquery --\n\"a\r\nb\";;\r--"),
        body(r#"set query "a\nb""#)
    );
}

#[test]
fn long_lists_stay_flat() {
    let conjunction = formula(&["true"; 2_000].join(" and "));
    assert!(matches!(conjunction, Formula::And(parts) if parts.len() == 2_000));
    let union = term(&format!("({})", ["{}"; 2_000].join(" U ")));
    assert!(matches!(union, Term::Union(parts) if parts.len() == 2_000));
}
