use super::shown;

#[test]
fn every_kind_of_element_is_read() {
    let text = r#"
        -- A comment.
        --
        a = { x:b, 'two words':"it's", y:{ z:{}, w:{ b, }, }, ./a.wdb#b }; -- Another.
        b = "köln", `odd \` name` = { '\u{0}\n\\':`odd \` name`, "" }
    "#;
    assert_eq!(
        shown("a.wdb", text),
        "a={null:#b,two words:{it's},x:#b,y:{w:{null:#b},z}} b={köln} \
         odd ` name={\0\n\\:#odd ` name,null:{''}}"
    );
}

#[test]
fn mistakes_are_placed() {
    for (text, message) in [
        (" \n", "1:1: the file is empty"),
        ("a = {\n x:{ y:{}", "2:4: this `{` is never closed"),
        ("a = {}\na = {}", "2:1: `a` is defined twice, first on line 1"),
        ("book = { é:boook }", "1:12: this file defines no set named `boook`; did you mean"),
        ("a = { x:a y:a }", "1:11: expected `,` or `}`, found `y`"),
        ("a = { x:'b' }", "1:9: a label needs a `:`"),
        ("a = { \"b\\", "1:7: this quote is never closed"),
        (r#"a = { "b\q" }"#, "1:9: unknown escape"),
        ("a = { \"b\0\0c\" }", "1:9: a zero byte"),
        ("a = {}\n-- b\0\0\0 = {}", "2:5: a zero byte"),
        ("a", "1:2: expected `=`, but the file ends"),
        ("a = { ftp://example.test/x }", "1:7: `ftp://example.test/x` is not a set name"),
    ] {
        let error = shown("a.wdb", text);
        assert!(error.starts_with(&format!("a.wdb:{message}")), "{error}");
    }
}
