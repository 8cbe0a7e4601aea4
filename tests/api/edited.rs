//! Random linked graphs under random edits, against the rule by which sets are derived to differ.
//! A watch follows the edits, and one session is asked again after every third.

use fastrand::Rng;
use hyperdelta::Answer;

use crate::Folder;

const CASES: u64 = 20;
const EDITS: usize = 12;
/// The first sets lie in the file that the queries name. Each further file has two.
const NEAR: usize = 14;
const SETS: usize = 26;

struct Web(Vec<Vec<(char, usize)>>);

fn file(set: usize) -> String {
    format!("{}.wdb", if set < NEAR { 0 } else { set / 2 })
}

/// Few links, so that most files stay unread for a while.
fn element(rng: &mut Rng) -> (char, usize) {
    match rng.u8(..8) {
        0 => ('a', rng.usize(NEAR..SETS)),
        1 => ('c', rng.usize(NEAR..SETS)),
        _ => (['a', 'a', 'b'][rng.usize(..3)], rng.usize(..NEAR)),
    }
}

impl Web {
    /// Gives the set that it has edited. A copy with one member changed is the hardest to tell apart.
    fn edit(&mut self, rng: &mut Rng) -> usize {
        let set = if rng.u8(..4) == 0 { rng.usize(..SETS) } else { rng.usize(..NEAR) };
        if rng.bool() {
            self.0[set] = self.0[rng.usize(..NEAR)].clone();
        }
        match (rng.u8(..4), self.0[set].last_mut()) {
            (0, _) => self.0[set].push(element(rng)),
            (1, _) => _ = self.0[set].pop(),
            (2, Some(last)) => last.1 = rng.usize(..SETS),
            _ => {}
        }
        set
    }

    fn save(&self, folder: &Folder, name: &str) {
        let equation = |set: usize| {
            let element = |&(label, to): &(char, usize)| format!("{label}:./{}#n{to}", file(to));
            let elements = Vec::from_iter(self.0[set].iter().map(element));
            format!("n{set} = {{ {} }}\n", elements.join(", "))
        };
        let own = (0..SETS).filter(|&set| file(set) == name);
        folder.write(name, &String::from_iter(own.map(equation)));
    }

    fn differences(&self) -> [[bool; SETS]; SETS] {
        let mut differ = [[false; SETS]; SETS];
        loop {
            let has_odd = |x: usize, y: usize| {
                let is_odd = |own: &(char, usize)| {
                    self.0[y].iter().all(|other| own.0 != other.0 || differ[own.1][other.1])
                };
                self.0[x].iter().any(is_odd)
            };
            let next =
                std::array::from_fn(|x| std::array::from_fn(|y| has_odd(x, y) || has_odd(y, x)));
            if next == differ {
                return differ;
            }
            differ = next;
        }
    }
}

fn truths(answers: Vec<Answer>) -> Vec<bool> {
    answers.iter().map(|answer| answer.as_boolean().unwrap()).collect()
}

#[test]
fn comparisons_over_unread_links_stay_right_under_edits() {
    let cases = std::env::var("HYPERDELTA_CASES").map_or(CASES, |count| count.parse().unwrap());
    let mut epochs_with_unread = 0;
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let mut set = |_| (0..rng.usize(..3)).map(|_| element(&mut rng)).collect();
        let mut web = Web((0..SETS).map(&mut set).collect());
        let (folder, mut session) = Folder::with(&[]);
        (0..SETS).for_each(|set| web.save(&folder, &file(set)));
        let pairs = Vec::from_iter((0..rng.usize(2..7)).flat_map(|x| (0..x).map(move |y| (x, y))));
        let mut text = "boolean query exists 'b':m in ./0.wdb#n7 . m = ./0.wdb#n0;".to_owned();
        text.extend(
            pairs.iter().map(|(x, y)| format!("boolean query ./0.wdb#n{x} = ./0.wdb#n{y};")),
        );
        let queries = session.compile(&text).unwrap();
        let mut watch = session.watch(&queries).unwrap();
        for edit in 0..EDITS {
            let differ = web.differences();
            let mut expected = vec![web.0[7].iter().any(|&(l, m)| l == 'b' && !differ[m][0])];
            expected.extend(pairs.iter().map(|&(x, y)| !differ[x][y]));
            assert_eq!(truths(watch.answers()), expected, "watch, seed {seed}, edit {edit}");
            if edit % 3 == 0 {
                let answers = session.run(&queries).unwrap();
                assert_eq!(truths(answers), expected, "session, seed {seed}, edit {edit}");
            }
            epochs_with_unread += usize::from(watch.files().len() < 4);
            let edited = file(web.edit(&mut rng));
            web.save(&folder, &edited);
            watch.apply([&edited]).unwrap();
        }
    }
    assert!(epochs_with_unread > cases as usize, "nearly all was read");
}

#[test]
fn a_later_query_sees_what_was_read_for_an_earlier_result() {
    let files = [("a.wdb", "a = { far:./b.wdb#b }"), ("b.wdb", "b = { mark:{} }")];
    let (folder, _) = Folder::with(&files);
    let options = hyperdelta::Options::new().directory(&folder.0).expand(true);
    let mut session = hyperdelta::Session::open(options).unwrap();
    let mut ask = |text| crate::ask(&mut session, text).unwrap().to_string();
    assert!(ask("set query ./a.wdb#a").contains("mark"));
    assert_eq!(
        ask("boolean query exists 'far':x in ./a.wdb#a . exists 'mark':y in x . true"),
        "true"
    );
}
