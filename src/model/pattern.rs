//! The regular expressions of typed Datalog, which are ECMAScript's with POSIX classes.

/// One that must match a whole text.
pub(crate) enum Pattern {
    Linear(regex::Regex),
    /// It looks around or refers back.
    Backtracking(fancy_regex::Regex),
}

impl Pattern {
    pub(crate) fn new(pattern: &str) -> Option<Self> {
        let (translated, backtracks) = translate(pattern);
        let whole = format!("^(?:{translated})$");
        // The brackets round it must not close one of its own.
        if backtracks {
            fancy_regex::Regex::new(&translated).ok()?;
            fancy_regex::Regex::new(&whole).ok().map(Self::Backtracking)
        } else {
            regex::Regex::new(&translated).ok()?;
            regex::Regex::new(&whole).ok().map(Self::Linear)
        }
    }

    /// `None` if backtracking takes too long to tell.
    pub(crate) fn matches(&self, text: &str) -> Option<bool> {
        match self {
            Self::Linear(regex) => Some(regex.is_match(text)),
            Self::Backtracking(regex) => regex.is_match(text).ok(),
        }
    }
}

/// The pattern in the crates' syntax, and whether it needs backtracking.
fn translate(pattern: &str) -> (String, bool) {
    let (mut out, mut backtracks, mut is_in_class) = (String::new(), false, false);
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        match (character, is_in_class) {
            ('\\', _) => match characters.next() {
                Some(literal @ ('<' | '>')) => out.push(literal),
                Some('d') => out.push_str("[0-9]"),
                Some('D') => out.push_str("[^0-9]"),
                Some('w') => out.push_str("[[:word:]]"),
                Some('W') => out.push_str("[[:^word:]]"),
                escaped => {
                    backtracks |= matches!(escaped, Some('1'..='9'));
                    out.extend(['\\'].into_iter().chain(escaped));
                }
            },
            ('[', true) if let Some(end) = rest.find(":]").filter(|_| rest.starts_with(':')) => {
                out.extend(["[", &rest[..end + 2]]);
                characters = rest[end + 2..].chars();
            }
            ('[' | '&' | '~', true) => out.extend(['\\', character]),
            _ => {
                backtracks |=
                    character == '(' && (rest.starts_with("?=") || rest.starts_with("?!"));
                is_in_class = character == '[' || is_in_class && character != ']';
                out.push(character);
            }
        }
    }
    (out, backtracks)
}
