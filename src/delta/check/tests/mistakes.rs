use super::{MAX_DEPTH, check, mistakes};

#[track_caller]
fn refused(text: &str, because: &str) {
    let mistakes = mistakes(text);
    assert!(matches!(&mistakes[..], [only] if only.contains(because)), "{mistakes:#?}");
}

#[test]
fn a_drawing_shows_the_place_and_the_line() {
    let mistakes = check("-- first\r\nset query {'é':nothing}").unwrap_err();
    let plain = mistakes.render(false);
    assert!(
        plain.contains("q.delta:2:16") && plain.contains("2 │ set query {'é':nothing}"),
        "{plain}"
    );
    assert!(!plain.contains('\u{1b}') && mistakes.render(true).contains('\u{1b}'));
}

#[test]
fn a_very_long_line_is_shown_in_part() {
    let text = format!("set query ({} nothing)", "{} U ".repeat(1_000));
    let shown = check(&text).unwrap_err().render(false);
    assert!(shown.contains("q.delta:1:5013") && shown.contains("U  nothing)") && shown.len() < 400);
}

#[test]
fn every_cut_of_a_query_is_checked_or_drawn() {
    let text = "library add label constant é = 'é\\u{e9}';\r\nboolean query exists path <./a#b> \
                (a|'b')* <x>, l:y in TC x . (number(l) <-1.5 or if *l = 'ü' then true else\n\
                let set z be \"\u{1b}\u{2028}\" in call isPair(z) endlet fi)";
    for (cut, _) in text.char_indices() {
        for part in [&text[..cut], &text[cut..]] {
            if let Err(mistakes) = check(part) {
                let drawn = mistakes.render(false);
                assert_eq!(drawn.matches("q.delta:").count(), mistakes.iter().count(), "{drawn}");
                assert!(!drawn.contains('\u{1b}'), "{drawn}");
            }
        }
    }
}

#[test]
fn every_kind_of_nesting_is_limited() {
    let shapes = [
        ("boolean query", "(", "true", ")"),
        ("boolean query", "not ", "true", ""),
        ("boolean query", "exists l:x in {} . ", "true", ""),
        ("boolean query", "true => ", "true", ""),
        ("boolean query", "if true then true else ", "true", " fi"),
        ("set query", "{'a':", "{}", "}"),
        ("set query", "U ", "{}", ""),
        ("set query", "count(", "{}", ")"),
    ];
    for (start, open, middle, close) in shapes {
        let nested =
            |depth| format!("{start} {}{middle}{}", open.repeat(depth), close.repeat(depth));
        assert!(check(&nested(MAX_DEPTH - 2)).is_ok(), "{open}");
        refused(&nested(MAX_DEPTH + 1), "nested more than 40 levels");
        refused(&nested(2_000), "nested more than 40 levels");
    }
    refused(&format!("set query let {} in y endlet", ["set y be {}"; 50].join(",")), "nested");
}

#[test]
fn depth_counts_through_calls() {
    let chain = |length| {
        let links = (0..length).map(|index| format!(", set constant c{} be c{index}", index + 1));
        format!("library add set constant c0 be {{}}{}", links.collect::<String>())
    };
    assert!(check(&chain(MAX_DEPTH - 1)).is_ok());
    refused(&chain(MAX_DEPTH), "nested more than");
}

/// A parser that tried `(` twice at each level would take exponential time here.
#[test]
fn a_mistake_deep_in_parentheses_is_found_once() {
    for open in ["(", "count(", "abs(", "(select ", "call First(", "(if "] {
        let text =
            format!("boolean query {}{{}} {{}}", open.repeat((MAX_DEPTH - 2) / open.len().min(2)));
        refused(&text, "found `{`");
    }
}
