//! First attempts, as users of XPath, jq and SQL make them. Each hint is carried out to the letter,
//! until the query runs without a word, and the answer must then be the one that was meant.

use crate::support::Sandbox;

const FILES: &[(&str, &str)] = &[
    (
        "shelf.xml",
        r#"<shelf>
          <book id="d" lang="en"><title>Dune</title><year>1965</year><tag>sand</tag><tag>war</tag></book>
          <book id="e" lang="en"><title>Emma</title><year>1815</year></book>
          <book id="m"><title>Momo</title><year>1973</year><tag>time</tag></book>
          <film><title>Alien</title></film>
        </shelf>"#,
    ),
    (
        "club.json",
        r#"{"name": "Rooks", "venue": {"town": "Bath", "post code": "BA1"},
            "members": [{"id": 1, "name": "Jill", "age": 40, "team": 7, "mail": null},
                        {"id": 2, "name": "Jim", "age": 25, "team": 8, "mail": "j@x"},
                        {"id": 3, "name": "Ann", "age": 31, "team": 7}],
            "teams": [{"id": 7, "title": "Red"}, {"id": 8, "title": "Blue"}]}"#,
    ),
    ("list.json", r#"[{"n": 3, "s": "c"}, {"n": 1, "s": "a"}, {"n": 3, "s": "b"}]"#),
    ("stock.csv", "item,price,kind\ntea,4,leaf\nrye,2,grain\noats,3,grain\nsalt,1,\n"),
];
const MOST_HINTS: usize = 10;

/// The first hint of a report, carried out where the report points.
fn mended(query: &str, report: &str) -> Option<String> {
    let (place, hint) = report.split_once("write `")?;
    let (new, rest) = hint.split_once("` for `")?;
    let old = rest.split('`').next()?;
    let column = place.split(">:1:").nth(1)?.split(|it: char| !it.is_ascii_digit()).next()?;
    let at =
        query.char_indices().nth(column.parse::<usize>().ok()? - 1).map_or(query.len(), |it| it.0);
    let starts =
        (0..query.len()).filter(|&start| query.get(start..).is_some_and(|it| it.starts_with(old)));
    let start = starts.min_by_key(|start| start.abs_diff(at))?;
    Some(format!("{}{new}{}", &query[..start], &query[start + old.len()..]))
}

/// The rows without a header, parted by `|`, and their cells by spaces.
fn rows(output: &str) -> String {
    let header = usize::from(output.contains('\t'));
    output.lines().skip(header).collect::<Vec<_>>().join("|").replace('\t', " ")
}

/// Fails with each attempt that does not lead to its answer, and the way that it went.
#[track_caller]
fn lead_to(arguments: impl Fn(&str) -> Vec<String>, attempts: &[(&str, &str)]) {
    let sandbox = Sandbox::with(FILES);
    let failure = |&(attempt, answer): &(&str, &str)| {
        let mut tried = vec![attempt.to_owned()];
        loop {
            let query = tried.last().unwrap();
            let arguments = arguments(query);
            let done = sandbox.run(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
            if done.status == Some(0) && done.stderr.is_empty() && rows(&done.stdout) == answer {
                return None;
            }
            match mended(query, &done.stderr) {
                Some(next) if tried.len() <= MOST_HINTS => tried.push(next),
                _ => {
                    return Some(format!(
                        "{}\n{}{}",
                        tried.join("\n"),
                        done.stderr,
                        rows(&done.stdout)
                    ));
                }
            }
        }
    };
    let failures: Vec<_> = attempts.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

fn query(file: &'static str) -> impl Fn(&str) -> Vec<String> {
    move |text| ["query", "--arg", "who=Jim", "--", text, file].map(str::to_owned).to_vec()
}

fn run(text: &str) -> Vec<String> {
    ["run", "--set", "C=club.json", "-e", text].map(str::to_owned).to_vec()
}

#[test]
fn xpath_paths_are_mended() {
    let titles = "Dune|Emma|Momo";
    let attempts = [
        ("//title", "Dune|Emma|Momo|Alien"),
        ("/shelf/book/title", titles),
        ("shelf/book/title", titles),
        ("book/title", titles),
        ("shelf/book/title/text()", titles),
        ("/shelf/child::book/title", titles),
        ("doc/book/title", titles),
        ("doc/shelf/\"book\"/title", titles),
        ("/shelf/*/title", "Dune|Emma|Momo|Alien"),
        ("//book/@id", "d|e|m"),
        ("@lang", "en|en"),
        ("//book[1]/@*", "d|en"),
        ("//book[last()]/title", "Momo"),
        ("//book[0]/title", "Dune"),
        ("(//tag)[1]", "sand"),
        ("/shelf/*/name()", "book|book|book|film"),
        ("//year | //tag", "1965|sand|war|1815|1973|time"),
        ("count(//book)", "3"),
        (".//film/title", "Alien"),
        ("doc//book | length", "3"),
        ("doc//year where row > 1970", "1973"),
        ("from b in doc//book where exists b/tag select b/title", "Dune|Momo"),
        ("b/title, from b in doc//book where 'war' in b/tag", "Dune"),
        ("b/title from b in doc//book where b/title contains 'mm'", "Emma"),
        ("b/title from b in doc//book where some $t in b/tag satisfies $t = 'time'", "Momo"),
        ("sum(//year) div count(//tag) > 1000", "true"),
        ("distinct-values(//@lang)", "en"),
        ("count(distinct-values(//@lang))", "1"),
        ("string-length(//film/title)", "5"),
        ("exists(//film)", "true"),
        (
            "for $b in //book where $b/year > 1900 order by $b/year descending return $b/title",
            "Momo|Dune",
        ),
    ];
    lead_to(query("shelf.xml"), &attempts);
}

#[test]
fn xpath_predicates_are_mended() {
    let attempts = [
        ("//book[title=\"Emma\"]/year", "1815"),
        ("book[title='Emma']/year", "1815"),
        ("//book[@id='m']/title/text()", "Momo"),
        ("//book[year>1900]/tag", "sand|war|time"),
        ("//book[year>1900][@lang='en']/title", "Dune"),
        ("//book[year<1900 or tag='time'][@lang]/title", "Emma"),
        ("//book[not(tag)]/title", "Emma"),
        ("//book[count(tag) = 2]/tag[2]", "war"),
        ("//book[position() < 3]/title", "Dune|Emma"),
        ("//book[starts-with(title, 'M')]/@id", "m"),
        ("//title[contains(., 'm')]", "Emma|Momo"),
        ("//title[text()='Dune']", "Dune"),
        ("//*[name()='film']/title", "Alien"),
        ("//book[@lang='en']/tag[.='war']", "war"),
        ("/shelf[book[@id='e']]/film/title", "Alien"),
        ("//book[year mod 5 = 0]/title", "Dune|Emma"),
        ("count(//book[tag])", "2"),
        ("count(//book[@lang]) + 1", "3"),
        ("b/title from b in //book[tag] where b/year > 1970 or b/year < 1900", "Momo"),
        ("t from t in //book[year > 1970]/tag", "time"),
        ("b/title from b in doc//book where b/tag[. = 'war']", "Dune"),
        ("b/title from b in doc//book where @id = 'e'", "Emma"),
    ];
    lead_to(query("shelf.xml"), &attempts);
}

#[test]
fn jq_on_an_object_is_mended() {
    let attempts = [
        (".name", "Rooks"),
        ("$.venue.town", "Bath"),
        (".venue.town", "Bath"),
        ("doc.venue.town", "Bath"),
        (".venue.\"post code\"", "BA1"),
        (".venue[\"post code\"]", "BA1"),
        (".members[].name", "Jill|Jim|Ann"),
        (".members[] | .name", "Jill|Jim|Ann"),
        (".members[0].name", "Jill"),
        (".members[-1].name", "Ann"),
        (".members | length", "3"),
        (".venue | keys", "post code|town"),
        (".members | map(.age) | add", "96"),
        ("[.members[].age] | max", "40"),
        (".members[] | select(.age > 30) | .name", "Jill|Ann"),
        (".members[] | select(.name == $who) | .age", "25"),
        (".members[] | select(.name | startswith(\"J\")) | {name, years: .age}", "Jill 40|Jim 25"),
        (".members[] | select(.mail != null) | .name", "Jim"),
        (".members | map(select(.team == 7)) | length", "2"),
        (".members | sort_by(.age) | reverse | .[].name", "Jill|Ann|Jim"),
        (".name, .venue.town", "Rooks Bath"),
        ("count(.members)", "3"),
        ("doc/members[]/name", "Jill|Jim|Ann"),
    ];
    lead_to(query("club.json"), &attempts);
}

#[test]
fn jq_on_an_array_is_mended() {
    let attempts = [
        (".[]", r#"{"n":3,"s":"c"}|{"n":1,"s":"a"}|{"n":3,"s":"b"}"#),
        (".[].s", "c|a|b"),
        (".[1].s", "a"),
        (". | length", "3"),
        ("length", "3"),
        ("doc/item where n = 1", r#"{"n":1,"s":"a"}"#),
        ("map(.n) | unique", "1|3"),
        ("map(.n) | unique | length", "2"),
        (".[] | select(.n == 3 and .s != \"c\") | .s", "b"),
    ];
    lead_to(query("list.json"), &attempts);
}

#[test]
fn sql_on_a_table_is_mended() {
    let tea = r#"{"item":"tea","price":"4","kind":"leaf"}"#;
    let attempts = [
        ("select * from t limit 1", tea),
        ("SELECT * FROM stock WHERE price > 3;", tea),
        ("select s.* from stock s limit 1", tea),
        ("select item from t where kind = 'grain'", "rye|oats"),
        ("select item from doc where price == 4", "tea"),
        ("select item from doc/row where price = 4", "tea"),
        ("select item from stock.csv where price = 4", "tea"),
        ("select s.item from 'stock.csv' as s where s.price = 4", "tea"),
        ("select x.item from t as x order by x.price asc limit 2", "salt|rye"),
        ("Select item From t Order By price Desc Limit 1", "tea"),
        (
            "SELECT kind, COUNT(*) n FROM t WHERE kind IS NOT NULL GROUP BY kind ORDER BY n DESC",
            "grain 2|leaf 1",
        ),
        ("select distinct kind from t where price > 1", "leaf|grain"),
        ("select count(*) from t", "4"),
        ("select kind from t group by kind having sum(price) > 4", "grain"),
        ("select \"item\" from t limit 1", "tea"),
        ("select 'it''s'", "it's"),
        ("select top 1 item from t", "tea"),
        ("select item from t order by kind nulls last limit 1", "rye"),
        ("select item from t order price limit 1", "salt"),
        ("select item from t limit 1 offset 1", "tea|rye"),
        ("select item || ':' || price from t limit 1", "tea:4"),
        (
            "select case when price > 3 then 'dear' when price > 1 then 'fair' else 'cheap' end from t",
            "dear|fair|fair|cheap",
        ),
        ("select case kind when 'leaf' then 1 else 0 end from t limit 2", "1|0"),
        ("select cast(price as integer) + 1 from t limit 1", "5"),
        ("select UPPER(substr(item, 1, 2)) from t limit 1", "TE"),
    ];
    lead_to(query("stock.csv"), &attempts);
}

#[test]
fn sql_conditions_are_mended() {
    let conditions = [
        ("item like 't%'", "tea"),
        ("item like '%t'", "salt"),
        ("item not like '%a%'", "rye"),
        ("item LIKE '_a%s'", "oats"),
        ("item ilike 'R%'", "rye"),
        ("item ~ '^.a'", "oats|salt"),
        ("item in ('tea', 'rye') and price < 3", "rye"),
        ("price not in (1, 2)", "tea|oats"),
        ("price in (select max(price) from u)", "tea"),
        ("kind is null", "salt"),
        ("price between 2 and 3 and item <> 'rye'", "oats"),
        ("price not between 2 and 3", "tea|salt"),
        ("price > 1 && price < 3", "rye"),
        ("item = 'tea' || item = 'rye'", "tea|rye"),
        ("price>3||price<2", "tea|salt"),
        ("!(price > 1)", "salt"),
        ("NOT (price > 1)", "salt"),
        ("price > 1, price < 3", "rye"),
        ("item = 't*'", "tea"),
        ("item = \"t*\"", "tea"),
        ("not exists (select u.item from stock u where u.price > t.price)", "tea"),
    ];
    let queries = conditions.map(|(it, answer)| (format!("select item from t where {it}"), answer));
    let attempts: Vec<_> = queries.iter().map(|(text, answer)| (text.as_str(), *answer)).collect();
    lead_to(query("stock.csv"), &attempts);
}

#[test]
fn sql_on_nested_data_is_mended() {
    let attempts = [
        ("select name from members where mail is null", "Jill|Ann"),
        (
            "select m.name, t.title from members m join teams t on m.team = t.id where m.age < 30 or m.age > 35",
            "Jill Red|Jim Blue",
        ),
        (
            "SELECT m.name FROM members AS m INNER JOIN teams AS t ON m.team = t.id AND t.title = 'Blue'",
            "Jim",
        ),
        ("select count(*) from members cross join teams", "6"),
        ("m/name from m in doc/members and t in doc/teams where m/team = t/id and t/id = 8", "Jim"),
        ("m/name from m in doc/members, m/age = 25", "Jim"),
        ("m/name from m in members and m/age = 25", "Jim"),
        ("m/name m/age from m in doc/members limit 1", "Jill 40"),
    ];
    lead_to(query("club.json"), &attempts);
    lead_to(query("shelf.xml"), &[("select title from book where year < 1900", "Emma")]);
}

#[test]
fn arithmetic_without_spaces_is_mended() {
    let columns = [
        ("x*2", "8"),
        ("x+1", "5"),
        ("x-1", "3"),
        ("x -1", "3"),
        ("x%3", "1"),
        ("x/2", "2"),
        ("price/2", "2"),
        ("-x", "-4"),
        ("- x", "-4"),
        ("-price", "-4"),
        ("price*2", "8"),
        ("r/price*2", "8"),
        ("r/price*r/price", "16"),
        ("r/price+ 1", "5"),
        ("r/price /2", "2"),
        ("(x + 2)/2", "3"),
        ("abs(x)/2", "2"),
        ("abs(x)/abs(x)", "1"),
        ("10/2", "5"),
        ("1+2", "3"),
        ("x * .5", "2"),
        ("if x > 1 then 1 else 0 end", "1"),
    ];
    let queries =
        columns.map(|(it, answer)| (format!("{it} from r in doc/row[1], x in r/price"), answer));
    let attempts: Vec<_> = queries.iter().map(|(text, answer)| (text.as_str(), *answer)).collect();
    lead_to(query("stock.csv"), &attempts);
}

#[test]
fn slips_in_set_queries_are_mended() {
    let (jim, both) = (r#"Result = { 'n':"Jim" }"#, r#"Result = { 'n':"Jill", 'n':"Jim" }"#);
    let attempts = [
        ("set query collect { 'n':n where path <C> members/name <n> and n = 'Ji*' }", both),
        ("set query collect { 'n':n where path <C> members/name <n> and n = \"Ji*\" }", both),
        ("set query collect { 'n':n where path <C> members/name <n> and n = 'Jim' }", jim),
        (
            "set query collect { 'n':n where 'members':m in C, 'name':n in m and 'name':'Ji*' in m }",
            both,
        ),
        ("set query collect { 'n':n where path <C> members/name <n>, n = \"Jim\" }", jim),
        ("set query collect { 'n':n where path <C> members/name <n> where n == \"Jim\" }", jim),
        (
            "set query collect { 'n':n where 'members':m in C, 'name':n in m, 'age':\"25\" in m }",
            jim,
        ),
        (
            "set query collect { 'n':n where 'members':m in C, 'name':n in m, not 'team':\"7\" in m }",
            jim,
        ),
        (
            "set query collect { 'n':n where 'members':m in C and 'name':n in m and n = \"Jim\" }",
            jim,
        ),
        (
            "set query collect { 'n':n where 'members':m in C and 'age':\"25\" in m and 'name':n in m }",
            jim,
        ),
        (
            "set query collect { 'n':n where 'members':m in C and path <m> name <n> and n = \"Jim\" }",
            jim,
        ),
        (
            "set query collect { 'n':n where 'members':u in C, 'name':n in u and exists 'mail':f in u }",
            both,
        ),
        ("set query collect { \"n\":n where n in C/members/name and n = \"Jim\" }", jim),
        ("set query count(separate { l:x in C, l = 'teams' })", "Result = { '2':{} }"),
        ("set query {'n':\"Jill\" and 'n':\"Jim\"}", both),
        ("set query First(Pair({'n':\"Jim\"}, {}))", jim),
        ("{n:\"Jim\"}", jim),
        ("exists 'members':m in C and 'age':a in m . a = \"25\"", "true"),
        ("boolean query exists 'members':m in C, 'age':\"25\" in m", "true"),
        ("boolean query exists 'members':m in C where 'age':\"25\" in m", "true"),
        (
            "boolean query exists 'members':m in C . not 'age':\"25\" in m and 'team':\"8\" in m",
            "false",
        ),
        ("boolean query true boolean query false", "true|false"),
        ("select C/name select C/venue/town", "Rooks||Bath"),
        ("C/name", "Rooks"),
        ("select m/name from m in C where m/age = 25", "Jim"),
        ("boolean query let set constant a be {} set constant b be {} in a = b endlet", "true"),
    ];
    lead_to(run, &attempts);
}

#[test]
fn what_has_no_counterpart_is_told_what_to_do_instead() {
    let sandbox = Sandbox::with(FILES);
    for (text, advice) in [
        ("doc//title/..", "bind the parent"),
        ("doc//title/parent::book", "paths only lead down"),
        ("doc//book[last() - 1]", "`position(x)`"),
        ("doc//book[@lang][2]", "`position(x)`"),
        (".book | group_by(.year)", "x/c from x in doc/a"),
        ("select a from t left join u on a = b", "rows without a partner"),
        ("b from b in doc//book limit 1 where b/tag", "the clauses come in the order"),
        ("string-join(doc//tag)", "the functions are abs, avg"),
    ] {
        sandbox.run(&["query", text, "shelf.xml"]).assert_fails(1, advice);
    }
}

#[test]
fn an_undeclared_doc_is_told_of_the_flag_that_declares_it() {
    let sandbox = Sandbox::with(FILES);
    sandbox.run(&["run", "-e", "select doc/name"]).assert_fails(1, "`--set doc=FILE`");
    assert_eq!(sandbox.query("select doc/name", &["--set", "doc=club.json"]), "Rooks\n");
}

/// Every rule counts tokens to the left and right of an error, so each is tried at both ends of a text.
#[test]
fn no_part_of_a_first_attempt_upsets_the_hints() {
    let attempts = [
        "SELECT TOP 1 t.*, CASE a WHEN 1 THEN b || c END x FROM 'a.csv' t JOIN u ON a <> b",
        "a not in (1, 2) && b is not null and c between -1 and 2, d like 'é%' limit 1 offset 2",
        "(//a[b[@c='d']][last()]/child::e/text())[1] | //f/.. =~ cast(x*2 as int) -1",
        "[.a[0].\"b\"[] | select(.c | f(.d))] | map({e, f: .g}) | sort_by(.h) | length",
        "for $x in a where some y in z satisfies exists (select 'a''b', from c) return - x",
    ];
    let cuts =
        |text: &'static str| text.char_indices().flat_map(|(at, _)| [&text[..at], &text[at..]]);
    // An open quote would run on into the next statement.
    let is_closed =
        |part: &&str| ['\'', '"'].iter().all(|&it| part.matches(it).count().is_multiple_of(2));
    let parts: Vec<_> = attempts.into_iter().flat_map(cuts).filter(is_closed).collect();
    let done = Sandbox::with(FILES).run(&["query", "--", &parts.join(";\n"), "shelf.xml"]);
    done.assert_fails(1, "write `");
}
