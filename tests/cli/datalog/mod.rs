//! Holds `rules` to a naive evaluator, on random stratified programs over random cyclic data.
//!
//! `HYPERDELTA_CASES` sets the number of cases and `HYPERDELTA_SEED` the first seed.

mod generate;
mod judge;

use std::ops::Range;

use fastrand::Rng;

use crate::support::Sandbox;
use crate::watching::Watching;
use generate::{Data, Program};

const FLAGS: [&[&str]; 3] =
    [&["--workers", "1"], &["--workers", "2"], &["--workers", "2", "--no-optimise"]];

fn seeds(cases: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse().unwrap());
    let first = setting("HYPERDELTA_SEED").unwrap_or(0);
    first..first + setting("HYPERDELTA_CASES").unwrap_or(cases)
}

fn sorted(output: &str) -> Vec<String> {
    let mut lines: Vec<_> = output.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

#[test]
fn rules_give_the_judges_relations() {
    let mut rows = 0;
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(seed);
        let (program, data) = (Program::random(random), Data::random(random));
        let (rules, equations) = (program.to_string(), data.to_string());
        let sandbox = Sandbox::with(&[("r.dl", &rules), ("d.wdb", &equations)]);
        let expected = judge::lines(&program, &data);
        rows += expected.len();
        for flags in FLAGS {
            let run = sandbox.run(&[&["rules", "r.dl", "d.wdb"], flags].concat());
            let case = format!("seed {seed}, {flags:?}\n{rules}\n{equations}\n{}", run.stderr);
            assert_eq!((run.status, &sorted(&run.stdout)), (Some(0), &expected), "{case}");
        }
    }
    assert!(rows > 5 * seeds(40).count(), "the programs derive too little to prove much");
}

#[test]
fn watched_rules_follow_edits_of_data_and_rules() {
    for seed in seeds(15) {
        let random = &mut Rng::with_seed(seed);
        let (mut program, mut data) = (Program::random(random), Data::random(random));
        let (sandbox, flags) = (Sandbox::with(&[]), FLAGS[seed as usize % FLAGS.len()]);
        // Marks in the output tell when a save has been taken in.
        let save_rules = |program: &Program, step: usize| {
            let marks = format!("mark(\"rules{step}\").\nmark(L) :- name(_, L), L > \"w\".");
            sandbox.save("r.dl", &format!("{program}\n{marks}\n.output mark"));
        };
        data.mark(0);
        sandbox.save("d.wdb", &data.to_string());
        save_rules(&program, 0);
        let watch =
            Watching::command(&sandbox, &[&["rules", "r.dl", "d.wdb", "--watch"], flags].concat());
        let (mut shown, mut mark) = (Vec::new(), "w0".to_owned());
        for step in 1..8 {
            while !shown.contains(&format!("mark\t{mark}")) {
                apply_epoch(&watch, &mut shown);
            }
            let mut rows: Vec<_> =
                shown.iter().filter(|row| !row.starts_with("mark")).cloned().collect();
            rows.sort();
            assert_eq!(
                rows,
                judge::lines(&program, &data),
                "seed {seed}, {mark}\n{program}\n{data}"
            );
            if step == 4 {
                (program, mark) = (Program::random(random), format!("rules{step}"));
                save_rules(&program, step);
            } else {
                data.edit(random);
                mark = data.mark(step);
                sandbox.save("d.wdb", &data.to_string());
            }
        }
    }
}

fn apply_epoch(watch: &Watching, shown: &mut Vec<String>) {
    loop {
        match watch.line().split_once('\t').unwrap() {
            ("+", row) => shown.push(row.to_owned()),
            ("-", row) => _ = shown.swap_remove(shown.iter().position(|own| own == row).unwrap()),
            (word, _) => return assert_eq!(word, "settled"),
        }
    }
}
