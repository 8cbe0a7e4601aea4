//! The entities of XHTML, whose DTD is on the Web and seldom at hand.

use std::sync::LazyLock;

use foldhash::HashMap;
use memchr::memmem;

use super::prolog::Prolog;

const NAMESPACE: &str = "http://www.w3.org/1999/xhtml";

/// HTML's names, which include those of XHTML. quick-xml's table has wrong values, as for `phi`.
static ENTITIES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let entry = |it: &::entities::Entity| {
        Some((it.entity.strip_prefix('&')?.strip_suffix(';')?, it.characters))
    };
    ::entities::ENTITIES.iter().filter_map(entry).collect()
});

pub(super) fn entity(name: &str) -> Option<&'static str> {
    ENTITIES.get(name).copied()
}

/// Whether it names a DTD that declares these entities: that of XHTML, or of RSS 0.91.
pub(super) fn is_public_id(literal: &str) -> bool {
    literal.contains("//DTD XHTML") || literal.contains("//DTD RSS 0.91")
}

/// Whether a document is XHTML or holds some, as a feed may.
pub(super) fn is_used(text: &str, prolog: &Prolog<'_>) -> bool {
    prolog.root.name().0 == "html"
        || prolog.doctype.clone().is_some_and(|doctype| is_public_id(&text[doctype]))
        || memmem::find(text.as_bytes(), NAMESPACE.as_bytes()).is_some()
}
