//! Where the redirects of a request led.

use url::{Position, Url};

use crate::model::{inherit_user, take_password};

/// In the names of the parameters by which object stores, CDNs and nginx sign a URL.
const SIGNING_WORDS: [&str; 9] =
    ["x-amz-", "x-goog-", "signature", "expires", "token", "policy", "hmac", "nonce", "jwt"];
const SIGNING_NAMES: [&str; 9] = ["sig", "se", "st", "ske", "skt", "exp", "md5", "sign", "verify"];

#[derive(Clone)]
pub(super) struct Route {
    pub(super) end: Url,
    /// The first plain http URL that an https one led to.
    pub(super) downgrade: Option<Url>,
}

impl Route {
    pub(super) fn to(end: Url) -> Self {
        Self { end, downgrade: None }
    }

    /// Goes on to `target`, as a `Location` header has it. The route began at `start`.
    pub(super) fn follow(&mut self, target: &str, start: &Url) -> Result<(), String> {
        let next = self.end.join(target);
        let mut next = next.map_err(|error| format!("it redirects to no URL: {error}"))?;
        if !matches!(next.scheme(), "http" | "https") {
            return Err(format!("it redirects to a `{}:` URL", next.scheme()));
        }
        next.set_fragment(None);
        inherit_user(&mut next, start);
        take_password(&mut next);
        if (self.end.scheme(), next.scheme()) == ("https", "http") {
            self.downgrade.get_or_insert_with(|| next.clone());
        }
        self.end = next;
        Ok(())
    }

    /// Whether both end at one URL, but for a signature in its query.
    pub(super) fn ends_like(&self, other: &Self) -> bool {
        without_query(&self.end) == without_query(&other.end)
            && unsigned_parameters(&self.end).eq(unsigned_parameters(&other.end))
    }

    pub(super) fn warning(&self) -> Option<String> {
        let plain = without_query(self.downgrade.as_ref()?);
        Some(format!("it redirects from https to {plain}, which is not encrypted"))
    }
}

/// What messages show of a redirect, whose query may be a secret and new each time.
pub(super) fn without_query(url: &Url) -> &str {
    &url[..Position::AfterPath]
}

fn unsigned_parameters(url: &Url) -> impl Iterator<Item = &str> {
    url.query().into_iter().flat_map(|query| query.split('&')).filter(|parameter| {
        let name = parameter.split('=').next().unwrap_or_default().to_ascii_lowercase();
        !SIGNING_NAMES.contains(&&*name) && !SIGNING_WORDS.iter().any(|word| name.contains(word))
    })
}
