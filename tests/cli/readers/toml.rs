use super::{Fixture, assert_starts, shown_document};

#[test]
fn tables_are_objects_and_numbers_give_valid_json() {
    let text = "n = [1_000, 0xff, +1.50, -inf, true, '1']\nat = 1979-05-27 07:32:00Z\n\
                [[p]]\nb.c = {d = 1}\n[q]\n[[p]]\na = 2\n";
    assert_eq!(
        Fixture::new().write("a.toml", text).json_at("a.toml", "doc"),
        r#"{"n":[1000,255,1.50,"-inf",true,"1"],"at":"1979-05-27 07:32:00Z","p":[{"b":{"c":{"d":1}}},{"a":2}],"q":{}}"#
    );
}

#[test]
fn a_table_that_is_taken_up_again_leaves_lines_right() {
    let mut site = Fixture::new();
    site.write("a.toml", "[a]\n[b]\nv = 'x'\n[a.c]\nv = 1\n").selected("a.toml", "doc/b/v + 1");
    assert!(site.warnings().concat().contains("a.toml:3 "), "{:?}", site.warnings());
}

#[test]
fn flaws_are_placed() {
    assert_starts(&shown_document("a.toml", "a = 1\na = 2"), "a.toml:2:1: duplicate key");
    assert_starts(&shown_document("a.toml", "a = 1\n'é' = [1,"), "a.toml:2:10: ");
}
