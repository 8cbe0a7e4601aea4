//! Gets the text behind a location: from disk, through `--map`, or over HTTP.

mod cache;
mod container;
mod decode;
mod fetcher;
mod http;
mod limited;
mod maps;
mod remote;
mod version;

pub(crate) use self::decode::decode_text;
pub(crate) use self::fetcher::{Fetched, Fetcher, read_text};
pub(crate) use self::version::{Fingerprint, Version};
