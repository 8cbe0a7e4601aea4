//! A query is given only what it can reach, and answers as if it had all.

use crate::support::Sandbox;
use crate::watching::Watching;

const PEOPLE: &str =
    "name,city,age,note\nAda,Oslo,36,a\nBo,Rome,52,b\nCy,Oslo,41,c\nDi,Rome,29,d\nEd,Oslo,n/a,e\n";

fn edges_held(sandbox: &Sandbox, query: &str) -> usize {
    let messages = sandbox.run(&["run", "--timings", "-e", query]).stderr;
    messages.split("edges: ").nth(1).unwrap().lines().next().unwrap().parse().unwrap()
}

#[test]
fn only_the_fields_and_records_that_can_match_are_held() {
    let records = |form: fn(usize) -> String| String::from_iter((0..1000).map(form));
    let files = [
        (
            "p.csv",
            "row",
            "name,city,age\n".to_owned() + &records(|it| format!("n{it},c{},{it}\n", it % 100)),
        ),
        (
            "p.jsonl",
            "item",
            records(|it| {
                format!("{{\"name\":\"n{it}\",\"city\":\"c{}\",\"age\":[{it}]}}\n", it % 100)
            }),
        ),
        (
            "p.xml",
            "r/p",
            format!(
                "<r>{}</r>",
                records(|it| format!(
                    "<p age='{it}'><name>n{it}</name><city>c{}</city></p>",
                    it % 100
                ))
            ),
        ),
    ];
    for (file, path, text) in files {
        let sandbox = Sandbox::with(&[(file, &text)]);
        let select = format!("select r/name from r in (./{file})/{path} where r/city = \"c7\";");
        let collect = format!(
            "set query collect {{'n':n where path <./{file}> {path} <r> name <n> and 'city':\"c7\" in r}}"
        );
        assert_eq!(
            sandbox.query(&select, &[]),
            String::from_iter((0..10).map(|it| format!("n{}\n", 100 * it + 7)))
        );
        assert_eq!(sandbox.query(&collect, &[]).matches("'n':").count(), 10);
        assert!(
            edges_held(&sandbox, &select) < 60 && edges_held(&sandbox, &collect) < 60,
            "{file}"
        );
        assert!(edges_held(&sandbox, &format!("set query count(./{file})")) > 4000, "{file}");
    }
}

#[test]
fn what_is_left_out_is_still_checked() {
    let sandbox = Sandbox::with(&[
        ("a.json", "{\"a\":1,\n\"b\":[tru]}"),
        ("a.xml", "<r><a/>\n<b x='1' x='2'/></r>"),
    ]);
    sandbox
        .run(&["run", "-e", "select (./a.json)/a;"])
        .assert_fails(3, "a.json:2:6: expected a value");
    sandbox
        .run(&["run", "-e", "select (./a.xml)/r/a;"])
        .assert_fails(3, "a.xml:2:10: the attribute `x`");
}

#[test]
fn places_count_the_records_that_are_left_out() {
    let sandbox = Sandbox::with(&[("p.csv", PEOPLE)]);
    let query = "select r/name, position(r) from r in (./p.csv)/row where r/city = \"Oslo\" and r/age > 40;";
    let finished = sandbox.run(&["run", "-e", query]);
    assert!(finished.stderr.contains("p.csv:6 (/row[5]/age)"), "{}", finished.stderr);
    assert!(finished.stdout.ends_with("Cy\t3\n"), "{}", finished.stdout);
}

#[test]
fn warnings_know_what_is_left_out() {
    let sandbox = Sandbox::with(&[("p.csv", PEOPLE)]);
    let messages = |query| sandbox.run(&["run", "-e", query]).stderr;
    assert_eq!(messages("select r/name from r in (./p.csv)/row where r/city = \"Bern\";"), "");
    assert!(messages("select r/nmae from r in (./p.csv)/row;").contains("did you mean 'name'?"));
    assert!(messages("select (./p.csv)/name;").contains("not where this step looks, but deeper"));
}

#[test]
fn a_link_into_a_file_has_all_of_it_read() {
    let sandbox = Sandbox::with(&[("p.csv", PEOPLE), ("all.wdb", "all = {people:./p.csv}")]);
    let query = "select count((./p.csv)/row/name), (./all.wdb#all)/people/row[2]/note;";
    for flags in [&[][..], &["--eager"]] {
        assert!(sandbox.query(query, flags).ends_with("5\tb\n"));
    }
}

#[test]
fn the_files_of_a_folder_are_projected_too() {
    let sandbox = Sandbox::with(&[("d/1.csv", PEOPLE), ("d/2.csv", PEOPLE)]);
    let query = "select count((./d)/_/row/name), (./d/2.csv)/row[2]/note;";
    assert!(sandbox.query(query, &[]).ends_with("10\tb\n"));
    assert!(edges_held(&sandbox, query) < edges_held(&sandbox, "set query count(./d)"));
}

#[test]
fn an_edited_query_has_more_read() {
    let query = |field: &str, city: &str| {
        format!(
            "set query collect {{'n':n where path <./p.csv> row <r> {field} <n> and 'city':\"{city}\" in r}}"
        )
    };
    let sandbox = Sandbox::with(&[("p.csv", PEOPLE), ("q.delta", &query("name", "Rome"))]);
    let mut watch = Watching::json(&sandbox, &["q.delta"]);
    watch.expect(&["{n{Bo} n{Di}}"]);
    sandbox.save("q.delta", &query("note", "Oslo"));
    watch.expect(&["{n{a} n{c} n{e}}"]);
    sandbox.save("p.csv", &PEOPLE.replace("Di,Rome", "Di,Oslo"));
    watch.expect(&["{n{a} n{c} n{d} n{e}}"]);
}
