//! What can be told of a text that is still being typed.

use super::lexer::{RESERVED, Spanned, Token, tokens};

/// The keywords that count only where their form stands.
#[rustfmt::skip]
const UNRESERVED: &[&str] = &[
    "abs", "add", "avg", "be", "boolean", "ceil", "coalesce", "concat", "constant", "contains",
    "count", "desc", "distinct", "ends_with", "exit", "floor", "from", "group", "having", "label",
    "length", "library", "limit", "list", "load", "lower", "matches", "max", "min", "name", "number",
    "order", "path", "position", "query", "replace", "round", "select", "set", "starts_with",
    "substring", "sum", "text", "trim", "upper", "verbose",
];

pub(crate) fn keywords() -> impl Iterator<Item = &'static str> {
    RESERVED.iter().chain(UNRESERVED).copied()
}

/// The commands that are complete, and the start of the next, which is empty if it has no token.
///
/// A command ends with its `;`, but `exit` needs none.
pub(crate) fn split_commands(text: &str) -> (Vec<&str>, &str) {
    let tokens = tokens(text);
    let (mut commands, mut first, mut start) = (Vec::new(), 0, 0);
    for (at, (token, span)) in tokens.iter().take_while(|it| !opens_quote(it)).enumerate() {
        if *token == Token::Symbol(";") {
            commands.push(&text[start..span.end]);
            (first, start) = (at + 1, span.end);
        }
    }
    match tokens[first..] {
        [] => (commands, ""),
        [(Token::Word("exit"), _)] => {
            commands.push(&text[start..]);
            (commands, "")
        }
        _ => (commands, &text[start..]),
    }
}

/// The word, set name or open quotation with which `text` ends, if any.
pub(crate) fn last_word(text: &str) -> &str {
    let tokens = tokens(text);
    let is_open = |(token, span): &&Spanned<'_>| {
        span.end == text.len() && matches!(token, Token::Word(_) | Token::SetName(_))
    };
    let last = tokens.iter().find(|it| opens_quote(it)).or(tokens.last().filter(is_open));
    last.map_or("", |(_, span)| &text[span.start..])
}

fn opens_quote((token, _): &Spanned<'_>) -> bool {
    matches!(token, Token::Stray(text) if text.starts_with(['\'', '"']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_semicolon_in_a_quotation_or_comment_ends_no_command() {
        assert_eq!(split_commands("a ';' -- ;\n; b \"; c;"), (vec!["a ';' -- ;\n;"], " b \"; c;"));
        assert_eq!(split_commands("a; -- done"), (vec!["a;"], ""));
    }

    #[test]
    fn the_last_word_may_be_a_quotation_with_blanks() {
        assert_eq!(last_word("{ 'a':\"Corn Ma"), "\"Corn Ma");
        assert_eq!(last_word("U ./data/no"), "./data/no");
        assert_eq!(last_word("<x> line/na"), "na");
        assert_eq!(last_word("set query "), "");
    }
}
