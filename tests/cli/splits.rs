//! Random graphs, split at random over files and folders, against the thesis's derivation rules.

use fastrand::Rng;

use crate::approximations::{facts, save_dated};
use crate::serving::Serving;
use crate::support::Sandbox;
use crate::watching::Watching;

const CASES: u64 = 16;
const HALF: usize = 9;
const SETS: usize = 2 * HALF;
const FILES: usize = 8;
const FOLDERS: usize = 2;

/// `table[x][y]` says that `x` and `y` can be derived to differ.
type Differences = Vec<Vec<bool>>;

struct Split {
    elements: Vec<Vec<(char, usize)>>,
    files: Vec<usize>,
}

impl Split {
    /// The second half mirrors the first, with members from either, until an edit spoils that.
    fn random(rng: &mut Rng) -> Self {
        let is_acyclic = rng.bool();
        let mut set = |set: usize| -> Vec<_> {
            let members = if is_acyclic { set + 1..HALF } else { 0..HALF };
            let size = rng.usize(0..4).max(rng.usize(0..2)).min(members.len());
            (0..size)
                .map(|_| (['a', 'a', 'b'][rng.usize(..3)], rng.usize(members.clone())))
                .collect()
        };
        let first: Vec<_> = (0..HALF).map(&mut set).collect();
        let mut elements = [first.clone(), first].concat();
        for (set, own) in elements.iter_mut().enumerate() {
            own.iter_mut()
                .for_each(|it| it.1 += HALF * usize::from((set >= HALF) != (rng.u8(..8) == 0)));
        }
        let folder_of_half = |set: usize| set / HALF + FOLDERS * rng.usize(..FILES / FOLDERS);
        let mut files: Vec<_> = (0..SETS).map(folder_of_half).collect();
        (0..rng.usize(..3)).for_each(|_| files[rng.usize(..SETS)] = rng.usize(..FILES));
        let mut split = Self { elements, files };
        (0..rng.usize(..2)).for_each(|_| split.edit(rng));
        split
    }

    fn edit(&mut self, rng: &mut Rng) {
        let own = &mut self.elements[rng.usize(..SETS)];
        if rng.bool() || own.pop().is_none() {
            own.push(('a', rng.usize(..SETS)));
        }
    }

    fn name(&self, set: usize) -> String {
        format!("{}#n{set}", file_name(self.files[set]))
    }

    fn save(&self, sandbox: &Sandbox, second: u64) {
        for file in 0..FILES {
            let mut text = "spare = {}\n".to_owned();
            for set in (0..SETS).filter(|&set| self.files[set] == file) {
                let element = |&(label, member): &_| format!("{label}:../{}", self.name(member));
                let elements: Vec<_> = self.elements[set].iter().map(element).collect();
                text += &format!("n{set} = {{ {} }}\n", elements.join(", "));
            }
            if !std::fs::read_to_string(sandbox.path(&file_name(file))).is_ok_and(|old| old == text)
            {
                save_dated(sandbox, &file_name(file), &text, second);
            }
        }
    }

    /// The least fixpoint of the rule for two sets that are `local`, from the pairs that are `given`.
    fn derive(
        &self,
        local: impl Fn(usize) -> bool,
        given: impl Fn(usize, usize) -> bool,
    ) -> Differences {
        let mut table: Differences =
            (0..SETS).map(|x| (0..SETS).map(|y| given(x, y)).collect()).collect();
        loop {
            let has_odd_element = |x: usize, y: usize| {
                let (ours, theirs) = (&self.elements[x], &self.elements[y]);
                ours.iter().any(|own| theirs.iter().all(|it| own.0 != it.0 || table[own.1][it.1]))
            };
            let differ = |x: usize, y: usize| {
                table[x][y]
                    || local(x) && local(y) && (has_odd_element(x, y) || has_odd_element(y, x))
            };
            let next: Differences =
                (0..SETS).map(|x| (0..SETS).map(|y| differ(x, y)).collect()).collect();
            if next == table {
                return table;
            }
            table = next;
        }
    }

    fn truth(&self) -> Differences {
        self.derive(|_| true, |_, _| false)
    }

    /// Whether `x` equals `y`, and whether it equals a member of `y`.
    fn questions(&self, x: usize, y: usize) -> (String, [bool; 2]) {
        let (truth, [left, right]) = (self.truth(), [x, y].map(|set| self.name(set)));
        let text = format!(
            "boolean query ./{left} = ./{right}; boolean query exists _:m in ./{right} . m = ./{left};"
        );
        (text, [!truth[x][y], self.elements[y].iter().any(|&(_, member)| !truth[x][member])])
    }
}

fn file_name(file: usize) -> String {
    format!("site{}/f{file}.wdb", file % FOLDERS)
}

fn cases() -> impl Iterator<Item = (Split, Sandbox, Rng)> {
    let count = std::env::var("HYPERDELTA_CASES").map_or(CASES, |count| count.parse().unwrap());
    (0..count).map(|seed| {
        println!("seed {seed}");
        let (mut rng, sandbox) = (Rng::with_seed(seed), Sandbox::with(&[]));
        let split = Split::random(&mut rng);
        split.save(&sandbox, 0);
        (split, sandbox, rng)
    })
}

#[test]
fn the_approximations_are_those_of_the_rules_and_bound_bisimulation() {
    let mut unknowns = 0;
    for (split, sandbox, _) in cases() {
        let local = |set: usize| split.files[set] % FOLDERS == 0;
        let upper = split.derive(local, |_, _| false);
        let lower = split.derive(local, |x, y| x != y && !(local(x) && local(y)));
        let truth = split.truth();
        sandbox.run(&["approximate", "--form", "simple", "-o", "simple.xml", "site0"]).output();
        sandbox.run(&["approximate", "site0"]).output();
        let (facts, compact) =
            (facts(&sandbox.read("simple.xml")), sandbox.read("site0.approximation.xml"));
        let class = |set: usize, bound: &str| {
            let line = compact.split_once(&format!("name=\"n{set}\"")).unwrap().1;
            line.split_once(&format!("{bound}=\"")).unwrap().1.split('"').next().unwrap()
        };
        let pairs = (0..SETS).flat_map(|x| (0..x).map(move |y| (x, y)));
        for (x, y) in pairs.filter(|&(x, y)| local(x) && local(y)) {
            let says = |value| {
                [(x, y), (y, x)].iter().any(|(x, y)| facts.contains(&format!("n{x} n{y} {value}")))
            };
            assert_eq!((says("yes"), says("no")), (!lower[x][y], upper[x][y]), "n{x} and n{y}");
            assert_eq!(class(x, "lower") == class(y, "lower"), says("yes"), "n{x} and n{y}");
            assert!(class(x, "upper") == class(y, "upper") || says("no"), "n{x} and n{y}");
            assert!(!says(if truth[x][y] { "yes" } else { "no" }), "n{x} and n{y}");
            unknowns += usize::from(!says("yes") && !says("no"));
        }
    }
    assert!(unknowns > 0, "no case needed a second site");
}

#[test]
fn lazy_eager_and_assisted_runs_agree() {
    let mut files_read = [0; 5];
    for (split, sandbox, mut rng) in cases() {
        let all: Vec<_> = (0..FILES).map(file_name).collect();
        let all: Vec<_> = all.iter().map(String::as_str).collect();
        let sites = if rng.bool() { &all[..] } else { &["site0", "site1"] };
        sandbox.run(&[&["approximate"], sites].concat()).output();
        sandbox.run(&["approximate", "--form", "oracle", "-o", "table.xml", "."]).output();
        let oracle = Serving::loaded(&sandbox, &all);
        let ways: [&[&str]; 5] = [
            &["--eager"],
            &["--no-approximations"],
            &[],
            &["--no-approximations", "--oracle", "table.xml"],
            &["--oracle", &oracle.url],
        ];
        for _ in 0..3 {
            let x = rng.usize(..HALF);
            let (text, expected) =
                split.questions(x, if rng.bool() { x + HALF } else { rng.usize(..SETS) });
            for (flags, total) in ways.iter().zip(&mut files_read) {
                let (answers, files) = crate::lazy::counted(&sandbox, &text, flags);
                assert_eq!(
                    answers,
                    expected.map(|it| it.to_string()).join("\n"),
                    "{text} {flags:?}"
                );
                *total += files;
            }
        }
    }
    let [eager, lazy, assisted @ ..] = files_read;
    assert!(lazy < eager && assisted.iter().all(|&files| files < lazy), "{files_read:?}");
}

#[test]
fn watch_agrees_as_approximations_go_stale() {
    for (mut split, sandbox, mut rng) in cases() {
        sandbox.run(&["approximate", "site0", "site1"]).output();
        let x = rng.usize(..HALF);
        sandbox.write("clock.wdb", "state = { '0':{} }");
        let text = split.questions(x, x + HALF).0
            + "set query collect { l:x where l:x in ./clock.wdb#state }";
        let mut watch = Watching::json(&sandbox, &["-e", &text]);
        for state in 0..5 {
            if state > 0 {
                split.edit(&mut rng);
                split.save(&sandbox, state);
                sandbox.save("clock.wdb", &format!("state = {{ '{state}':{{}} }}"));
            }
            while watch.results().last() != Some(&format!("{{{state}}}")) {
                watch.epoch().unwrap();
            }
            let expected = split.questions(x, x + HALF).1.map(|it| format!("<{it}>"));
            assert_eq!(watch.results()[..2], expected, "state {state}");
        }
    }
}
