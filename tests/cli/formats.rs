//! How results are written.

use std::fmt::Write;

use crate::support::Sandbox;

fn loops() -> Sandbox {
    Sandbox::with(&[("d.wdb", "one = { n:one }  two = { n:{ n:two } }  none = {}")])
}

#[test]
fn text_nests_what_is_used_once_and_names_what_is_shared() {
    let query =
        r#"set query { 'z':{}, 'b':{ 'in':{ 'k':"v" } }, 'a':"y", 'a':"x", 'c':{ 'k':"v" } }"#;
    let expected = r#"Result = {
  'a':"x",
  'a':"y",
  'b':{ 'in':s1 },
  'c':s1,
  'z':{}
}

s1 = { 'k':"v" }
"#;
    assert_eq!(loops().query(query, &[]), expected);
}

#[test]
fn named_sets_stay_closed_and_equal_ones_appear_once() {
    let query =
        "set query { 'x':./d.wdb#two, 'x':{ 'n':./d.wdb#two }, 'x':./d.wdb#one, 'y':./d.wdb#none }";
    assert_eq!(
        loops().query(query, &[]),
        "Result = {\n  'x':./d.wdb#one,\n  'y':./d.wdb#none\n}\n"
    );
    assert_eq!(
        loops().query(query, &["--expand"]),
        "Result = { 'x':s1, 'y':{} }\n\ns1 = { 'n':s1 }\n"
    );
}

#[test]
fn a_named_result_is_opened_one_level_in_text_and_not_in_json() {
    let query = "set query ./d.wdb#one";
    assert_eq!(loops().query(query, &[]), "-- ./d.wdb#one\nResult = {\n  'n':./d.wdb#one\n}\n");
    let json = loops().query(query, &["--format", "json"]);
    assert_eq!(json, "{\"query\":1,\"root\":\"./d.wdb#one\",\"sets\":{}}\n");
}

#[test]
fn json_has_a_line_for_each_query() {
    let text = r#"boolean query false; set query { 'a"':./d.wdb#two, 'b':{} }"#;
    let expected = r#"{"query":1,"value":false}
{"query":2,"root":"r","sets":{"r":[["a\"","s1"],["b","s2"]],"s1":[["n","s1"]],"s2":[]}}
"#;
    assert_eq!(loops().query(text, &["--format", "json", "--expand"]), expected);
}

#[test]
fn text_and_xml_results_read_back_from_anywhere() {
    let sandbox = loops();
    let term = r#"{ 'a b':./d.wdb#two, '<&>':"]]> \n", 'set:id':{ 'x':"", '':"word" } }"#;
    for (format, file) in [("text", "out/r.wdb"), ("xml", "out/r.xml")] {
        let written = sandbox.run(&["run", "--format", format, "-e", &format!("set query {term}")]);
        sandbox.write(file, &written.output());
        assert_eq!(
            sandbox.query(&format!("boolean query ./{file}#Result = {term}"), &[]),
            "true\n"
        );
    }
}

#[test]
fn dot_keeps_labels_as_text() {
    let expected = r#"digraph {
  rankdir=LR;
  n0 [label="Result"];
  n1 [shape=box, label="\\N &amp;lt;"];
  n0 -> n1 [label="\"];"];
}
"#;
    assert_eq!(loops().query(r#"set query { '"];':"\\N &lt;" }"#, &["--format", "dot"]), expected);
}

#[test]
fn text_does_not_depend_on_the_order_or_names_of_equations() {
    // The members of `top` differ only far down a ring.
    let outputs = (0..6).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut names: Vec<_> = (0..40).map(|n| format!("v{n}")).collect();
        random.shuffle(&mut names);
        let mut members: Vec<_> = names.iter().step_by(3).map(|name| format!("m:{name}")).collect();
        random.shuffle(&mut members);
        let link = |n: usize| {
            format!(
                "{} = {{ {}:{} }}",
                names[n],
                if n == 0 { "mark" } else { "n" },
                names[(n + 1) % 40]
            )
        };
        let mut lines: Vec<_> = (0..40).map(link).collect();
        lines.push(format!("top = {{ {} }}", members.join(", ")));
        random.shuffle(&mut lines);
        Sandbox::with(&[("d.wdb", &lines.join("\n"))]).query("set query ./d.wdb#top", &["--expand"])
    });
    let outputs: Vec<_> = outputs.collect();
    assert!(outputs.iter().all(|output| *output == outputs[0]), "{outputs:#?}");
}

#[test]
fn a_long_chain_prints_in_linear_size() {
    let len = 50_000;
    let mut chain = format!("c{len} = {{}}\n");
    (0..len).for_each(|n| writeln!(chain, "c{n} = {{ n:c{} }}", n + 1).unwrap());
    let sandbox = Sandbox::with(&[("chain.wdb", &chain)]);
    for format in ["text", "json", "xml", "dot"] {
        let size =
            sandbox.query("set query ./chain.wdb#c0", &["--expand", "--format", format]).len();
        assert!((len..100 * len).contains(&size), "{size} bytes of {format}");
    }
}
