//! A label that a query looks for, and that is nowhere, gets a warning.

use crate::support::Sandbox;
use crate::watching::Watching;

fn sandbox() -> Sandbox {
    Sandbox::with(&[
        ("d.json", r#"{"name": "Aoi", "town": {"name": "Uji"}, "dc:title": 7}"#),
        (
            "lib.delta",
            "set query Used(set s) be collect { 'x':x where 'twon':x in s },\nset query Idle(set s) be collect { 'x':x where 'idle':x in s }",
        ),
    ])
}

fn warnings(query: &str) -> String {
    let run = sandbox().run(&["run", "--set", "D=d.json", "--library", "lib.delta", "-e", query]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    run.stderr
}

#[test]
fn every_way_to_look_for_a_label_is_checked() {
    for query in [
        "boolean query exists 'nmae':x in D . true",
        "boolean query exists path <D> town/nmae <x> . true",
        "boolean query exists path <D> _*/'nmae' <x> . true",
        "boolean query 'nmae':\"Aoi\" in D",
        "boolean query exists l:x in D . l = 'nmae'",
        "boolean query exists l:x in D . 'nmae' = l",
    ] {
        let column = query.find("'nmae").or(query.find("nmae")).unwrap() + 1;
        let message = "the label 'nmae' occurs nowhere in the data; did you mean 'name'?";
        assert_eq!(warnings(query), format!("warning: <-e>:1:{column}: {message}\n"));
    }
    assert!(warnings("boolean query 'title':{} in D").ends_with("did you mean 'dc:title'?\n"));
    assert!(warnings("boolean query '8':{} in D").ends_with("'8' occurs nowhere in the data\n"));
}

#[test]
fn only_the_definitions_that_are_called_count_and_only_once() {
    let message = "the label 'twon' occurs nowhere in the data; did you mean 'town'?";
    let twice = "set query call Used(D); set query call Used(U D)";
    assert_eq!(warnings(twice), format!("warning: lib.delta:1:48: {message}\n"));
}

#[test]
fn labels_that_exist_or_are_built_are_no_cause() {
    for query in [
        "boolean query exists l:x in U D . (l = '7' or l = 'Aoi' or l = 'zz*')",
        "boolean query 'made':D in {'made':D}",
        "boolean query 'fst':D in call Pair(D, D)",
        "boolean query call isPair(D)",
        "boolean query 'null':D in TC D",
        "boolean query '3':{} in count(D)",
        "boolean query 'without-data':{} in {}",
    ] {
        assert_eq!(warnings(query), "", "{query}");
    }
}

#[test]
fn watch_warns_when_a_query_starts() {
    let sandbox = sandbox();
    sandbox.write("q.delta", "boolean query 'nmae':{} in ./d.json");
    let watch = Watching::with_messages(&sandbox, &["watch", "q.delta"]);
    assert!(watch.line().starts_with("warning: q.delta:1:15: the label 'nmae'"));
    watch.skip_to("epoch 0 settled");
    sandbox.save("q.delta", "boolean query 'twon':{} in ./d.json");
    watch.skip_to("the label 'twon' occurs nowhere in the data; did you mean 'town'?");
}
