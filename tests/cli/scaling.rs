//! The work of an epoch follows the change, not the data. It is counted in rows, never timed.

use crate::support::Sandbox;
use crate::watching::Watching;

fn people(count: usize, first_town: &str) -> String {
    let person = |n: usize| {
        let town = if n == 0 { first_town.to_owned() } else { format!("t{}", n / 5) };
        let friend = n / 5 * 5 + (n + 1) % 5;
        format!(
            "p{n} = {{ name:\"n{n}\", age:\"{}\", town:\"{town}\", knows:p{friend} }}\n",
            n % 90
        )
    };
    (0..count).map(person).collect()
}

/// Those in one line of `--timings`.
fn reported_rows(line: &str) -> Option<u64> {
    line.split_once(" rows ")?.0.rsplit(' ').next()?.parse().ok()
}

/// The rows that the operators receive in the epoch after one edit.
fn rows_of_an_edit(query: &str, count: usize) -> u64 {
    let sandbox = Sandbox::with(&[("a.wdb", &people(count, "t0"))]);
    let arguments = ["watch", "--timings", "--workers", "1", "--set", "A=a.wdb", "-e", query];
    let watch = Watching::with_messages(&sandbox, &arguments);
    watch.skip_to("epoch 0 settled");
    sandbox.save("a.wdb", &people(count, "t1"));
    watch.skip_to("epoch 1 settled");
    // The next epoch marks the end of this one's report.
    sandbox.save("a.wdb", &people(count, "t1"));
    let report =
        std::iter::repeat_with(|| watch.line()).take_while(|line| !line.contains("epoch 2"));
    report.filter_map(|line| reported_rows(&line)).sum()
}

#[test]
fn an_edit_takes_as_many_rows_in_ten_times_the_data() {
    for query in [
        "set query collect { 'in':t where _:p in A, 'town':t in p and 'age':\"0\" in p }",
        "set query collect { 'by':n where _:p in A, _:q in A, 'town':t in p, 'name':n in q and 'town':t in q and 'name':\"n7\" in p }",
        "set query collect { l:t where l:p in A, path <p> knows+/town <t> }",
        "set query count(collect { 'in':t where path <A> _/town <t> })",
        "select p/town, sum(p/age) as years from p in A/_ group by town order by years desc limit 3",
        "select min(A/_/town), max(A/_/town), count(distinct A/_/town)",
        "select p/name from p in A/_ order by p/town limit 2",
    ] {
        let [small, large] = [100, 1000].map(|count| rows_of_an_edit(query, count));
        assert!(small > 0 && large <= small + small / 4, "{small} and then {large} rows: {query}");
    }
}

#[test]
fn a_join_on_values_makes_no_cross_product() {
    let sandbox = Sandbox::with(&[("a.wdb", &people(900, "t0"))]);
    let expect = |query: String, answer: usize| {
        let finished = sandbox.run(&["run", "--timings", "--set", "A=a.wdb", "-e", &query]);
        let rows: u64 = finished.stderr.lines().filter_map(reported_rows).sum();
        assert!((900..900 * 900 / 4).contains(&rows), "{rows} rows: {query}");
        assert_eq!(finished.output(), format!("{answer}\n"), "{query}");
    };
    for (condition, pairs) in [
        ("number(p/age) = number(q/age)", 90 * 10 * 10),
        ("p/age = q/age + 89", 10 * 10),
        ("lower(p/town) = q/town", 180 * 5 * 5),
        ("p/age > q/age + 88", 10 * 10),
        ("abs(p/age - q/age) < 2 and p/town = q/town", 180 * 13),
    ] {
        expect(format!("select count(*) from p in A/_, q in A/_ where {condition}"), pairs);
    }
    let ages = "a in A/_/age, b in A/_/age";
    expect(format!("select count(*) from {ages} where a * 2 <= b and b < a * 2 + 1"), 45 * 10 * 10);
    let younger = "count(select q from q in A/_ where q/age * 1 < p/age)";
    expect(format!("select sum({younger}) from p in A/_"), 90 * 89 / 2 * 10 * 10);
}
