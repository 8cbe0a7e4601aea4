//! What is wrong with a query, and where.

use hyperdelta::{Error, Mistake, Options, Queries, Session};

fn check(text: &str) -> Result<Queries, Error> {
    Session::open(Options::new())?.compile(text)
}

/// Each mistake as `source:line:column: message [help]`.
#[track_caller]
fn mistakes(text: &str) -> Vec<String> {
    let describe = |it: Mistake<'_>| format!("{it} [{}]", it.help().unwrap_or_default());
    check(text).expect_err("the text is wrong").mistakes().map(describe).collect()
}

#[track_caller]
fn refused(text: &str, because: &str) {
    let mistakes = mistakes(text);
    assert!(matches!(&mistakes[..], [only] if only.contains(because)), "{mistakes:#?}");
}

#[test]
fn a_bound_name_is_not_free_in_its_range() {
    refused("boolean query exists l:x in {}, m:x in x . true", "`x` is used in the term");
    refused("set query separate { l:x in {l:{}} where true }", "`l` is used in the term");
    refused("set query recursion p { l:x in p where true }", "`p` is used in the term");
    assert!(check("set query separate { l:x in separate { l:x in {} | x = x } | true }").is_ok());
}

#[test]
fn no_declaration_uses_itself() {
    refused("library add set query First(set p) be call First(p)", "`First` is used in its own");
    refused("set query let set y be {'a':y} in y endlet", "`y` is used in its own");
}

#[test]
fn definitions_use_no_outer_variables() {
    let within =
        |declaration| format!("boolean query exists l:x in {{}} let {declaration} in true endlet");
    refused(&within("set constant c be x"), "outer variable `x`");
    refused(&within("boolean query Q() be l = 'a'"), "outer variable `l`");
}

#[test]
fn sorts_must_agree() {
    refused("boolean query 'a' = \"a\"", "a label takes single quotes");
    refused("boolean query exists l:x in {} . x = l", "`l` is a label variable");
    refused("boolean query exists l:x in {} . x < l", "`x` is a set variable");
    refused("boolean query {}", "expected a formula, found a set");
    refused("set query if true then {} else false fi", "expected a set, found a formula");
    refused("set query call isPair({})", "`isPair` is a boolean query");
    refused("set query call TC_along_label({}, {})", "expected a label");
    refused("set query call Square({}, 'a')", "takes 1 argument, not 2");
    refused("set query Pair", "used with `call`");
    refused("boolean query 'a*' = '*b'", "only one side");
    refused("library add set y be {}", "needs a `let`");
}

#[test]
fn near_misses_get_a_suggestion() {
    refused("set query call Sqaure({})", "did you mean `Square`?");
    refused("boolean query exists l:book in {} . boko = {}", "did you mean `book`?");
    refused("boolean query ture", "did you mean `true`?");
    refused("set qeury {}", "did you mean `query`?");
    refused("set query seperate { l:x in {} where true }", "did you mean `separate`?");
    refused("set query collect { l:x whre l:x in {} }", "did you mean `where`?");
}

#[test]
fn syntax_errors_say_what_is_missing() {
    refused("set query let set constant c be {} in c;", "1:40: expected `endlet`, found `;`");
    refused("boolean query (true and", "expected a formula, but the text ends");
    refused("set query {'a':{} 'b':{}}", "expected `,` or `}`");
    refused("set query {} U {}", "needs parentheses");
    refused("set query Square({})", "write `call Square` for `Square`");
    refused("boolean query exists l:TC in {} . true", "`TC` is a keyword");
    refused("set query {'é:{}}", "1:12: this quote is never closed");
    refused(r"set query {'é\q':{}}", "1:14: invalid escape");
    refused(r#"set query "\u{d800}""#, "invalid escape");
    refused("set query {é:{}}", "unexpected character `é`");
    refused("boolean query count({}) > 1 2", "found `2`");
}

#[test]
fn all_mistakes_are_reported_in_reading_order() {
    let text = "set query {'a':{'b' {}},\n'c':(x U ),\r\n'd':collect { k:y where l:x in z }};\r\
                set qurey {};\nboolean query not;";
    let places: Vec<_> = mistakes(text)
        .iter()
        .map(|mistake| mistake.split(' ').next().unwrap().to_owned())
        .collect();
    let expected = ["1:21", "2:10", "3:15", "3:17", "3:32", "4:5", "5:18"];
    assert_eq!(places, expected.map(|place| format!("<text>:{place}:")));
}

#[test]
fn a_broken_declaration_does_not_make_its_uses_mistakes() {
    refused("library add set constant c be; set query c", "expected a term");
    refused("library add set constant c be {,}; set query c", "expected a label");
}
