//! Whatever is done to a file, its reader gives sets or a placed error, and never panics.

use fastrand::Rng;

use crate::{Folder, ask};

const SAMPLES: [(&str, &str); 11] = [
    ("a.wdb", "-- é\na = { x:`b c`, 'l\\u{e9}':\"é\\n\", { a }, ./a.wdb#a }; `b c` = \"t\""),
    (
        "a.xml",
        "<?xml version='1.0' encoding='utf-8'?><s:eqns \
         xmlns:s='http://www.csc.liv.ac.uk/~molyneux/XML-WDB'><s:eqn s:id='é'>\
         <s:element s:label='\\u{1}' s:ref='é' s:href='#é'>a&amp;<![CDATA[é]]></s:element>\
         </s:eqn></s:eqns>",
    ),
    (
        "b.xml",
        "<!DOCTYPE r SYSTEM 'é.dtd' [<!ENTITY % p \"<!ENTITY e '&#233;<b/>'>\"> %p; <!-- é -->\
         <![IGNORE[ é ]]><!ATTLIST r i ID #IMPLIED t IDREFS 'é' k (a|b) #FIXED 'a'>]>\
         <r i='é'>&e;<?p é?></r>",
    ),
    ("a.json", "{\"é\": [1.5e3, null, {\"b\": \"\\ud83d\\ude00\"}, [true]]}"),
    ("a.jsonl", "{\"é\": [1]}\n\"é\"\n"),
    ("a.yaml", "é: &a\n  b: &s [1, {c: *a}]\nd:\n  <<: *a\n  ? [é]\n  : !t |\n    é\n---\n- *s\n"),
    ("a.toml", "'é' = [0x1f, {a.b = 1e3}]\n[[t]]\nd = 1979-05-27\n[t.u]\ns = \"\\u00e9\"\n"),
    ("a.csv", "sep=;\nTitle é\na;\"é\"\"\";\n1; \"2\";é\n\n\"x\ny\";;"),
    ("a.aut", "des (0,2,2)\n(0,\"é, b\",1)\n(1,é,0)\n"),
    ("a.edges", "# é\n1 2\né\t1 é # é\n"),
    ("a.nt", "<u:é> <u:p> \"é\\u00e9\"@fr .\n_:b <u:p> \"1\"^^<u:t> . # é\n"),
];

/// Drops, repeats or replaces a run of characters.
fn mutate(text: &mut Vec<char>, rng: &mut Rng) {
    let start = rng.usize(..=text.len());
    let end = text.len().min(start + rng.usize(..4));
    let from = rng.usize(..=text.len());
    let replacement = match rng.u8(..3) {
        0 => Vec::new(),
        1 => text[from..text.len().min(from + rng.usize(..12))].to_vec(),
        _ => rng.choice(['\u{feff}', '\r', '\0', 'é', '\u{a0}', '%', '\\']).into_iter().collect(),
    };
    text.splice(start..end, replacement);
}

#[test]
fn damaged_files_give_sets_or_an_error_that_names_the_file() {
    let mut rng = Rng::with_seed(1);
    for (file, sample) in SAMPLES {
        let (folder, mut session) = Folder::with(&[(file, sample)]);
        let query = format!("boolean query exists _:x in ./{file} . true");
        assert_eq!(ask(&mut session, &query).unwrap().as_boolean(), Some(true));
        let queries = session.compile(&query).unwrap();
        let mut watch = session.watch(&queries).unwrap();
        for _ in 0..500 {
            let mut text: Vec<char> = sample.chars().collect();
            (0..rng.u8(1..4)).for_each(|_| mutate(&mut text, &mut rng));
            // Some file systems flush a file that is overwritten in place, which is slow.
            std::fs::remove_file(folder.0.path().join(file)).unwrap();
            folder.write(file, &String::from_iter(text));
            if let Err(error) = watch.apply([file]) {
                assert!(error.to_string().contains(&format!("/{file}:")), "{error}");
            }
        }
    }
}
