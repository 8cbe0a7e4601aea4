//! The passwords of URLs, kept apart from them so that no name, message or file can hold one.
//!
//! They belong to the process, as those of a `.netrc` would: a name that was printed without its
//! password has to work in the next query too.

use std::borrow::Cow;
use std::collections::BTreeMap;

use parking_lot::RwLock;
use url::{Position, Url};

/// The last password given for each user and origin, and for each folder there.
static PASSWORDS: RwLock<BTreeMap<String, String>> = RwLock::new(BTreeMap::new());

/// Moves the password out of `url`. Its user stays, since two users may be served different files.
pub(crate) fn take_password(url: &mut Url) {
    let Some(password) = url.password().map(str::to_owned) else { return };
    _ = url.set_password(None);
    let mut passwords = PASSWORDS.write();
    for scope in scopes(url).take(1).chain([&url[..Position::BeforePath]]) {
        passwords.insert(scope.to_owned(), password.clone());
    }
}

/// `url` as it is requested: with the password of its user at its origin, if there is one.
pub(crate) fn with_password(url: &Url) -> Url {
    let (passwords, mut whole) = (PASSWORDS.read(), url.clone());
    _ = whole.set_password(scopes(url).find_map(|scope| passwords.get(scope)).map(String::as_str));
    whole
}

/// Gives `url` the user of the file that leads to it, if that is on the same origin.
pub(crate) fn inherit_user(url: &mut Url, from: &Url) {
    if !from.username().is_empty() && url.username().is_empty() && url.origin() == from.origin() {
        _ = url.set_username(from.username());
    }
}

/// The folders around `url` from the innermost, and then its user and origin alone.
fn scopes(url: &Url) -> impl Iterator<Item = &str> {
    let site = &url[..Position::BeforePath];
    let folders = url.path().rmatch_indices('/').map(|(at, _)| &url.as_str()[..=site.len() + at]);
    folders.chain([site])
}

/// `text` with a star for each character of a password, even in a URL that is malformed.
pub(super) fn hide_passwords(text: &str) -> Cow<'_, str> {
    let (mut hidden, mut done) = (String::new(), 0);
    for start in text.match_indices("://").map(|(at, mark)| at + mark.len()) {
        if start >= done
            && let Some((from, to)) = find_password(&text[start..])
        {
            hidden.push_str(&text[done..start + from]);
            hidden.extend(text[start + from..start + to].chars().map(|_| '*'));
            done = start + to;
        }
    }
    if done == 0 { text.into() } else { (hidden + &text[done..]).into() }
}

/// Where the password is in a text that starts behind a URL's `://`.
fn find_password(text: &str) -> Option<(usize, usize)> {
    const LONGEST_LOGIN: usize = 4096;
    let text = &text[..text.floor_char_boundary(LONGEST_LOGIN)];
    let word = text.split(|it: char| it.is_whitespace() || "`\"".contains(it)).next()?;
    let authority = word.split(['/', '?', '#']).next()?;
    let from = authority.find(':').filter(|_| !word.starts_with('['))? + 1;
    if let Some(to) = authority.rfind('@') {
        return (from < to).then_some((from, to));
    }
    // Either a port, or a password that holds a character which should have been escaped.
    let is_port = !authority[from..]
        .trim_start_matches(|it: char| it.is_ascii_digit())
        .starts_with(char::is_alphabetic);
    (!is_port).then(|| (from, word.rfind('@').unwrap_or(authority.len())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_passwords_are_hidden() {
        for (text, hidden) in [
            ("a http://ann:sé@me@h:1/x@y b", "a http://ann:*****@h:1/x@y b"),
            ("http://ann:a/b#c@h/ ftp://b:c@h", "http://ann:*****@h/ ftp://b:*@h"),
            ("`http://ann:cut`", "`http://ann:***`"),
        ] {
            assert_eq!(hide_passwords(text), hidden);
        }
        for text in ["http://ann@h:80/a:b@c", "{http://h:80,x}", "file://C:/a@b", "http://[::a]/"] {
            assert_eq!(hide_passwords(text), text);
        }
    }
}
