//! Gets the text behind a location: from disk, through `--map`, or over HTTP.

mod cache;
mod client;
mod container;
mod decode;
mod download;
mod failure;
mod fetcher;
mod headers;
mod http;
mod limited;
mod maps;
mod proxy;
mod remote;
mod route;
mod version;

pub(crate) use self::decode::decode_text;
pub(crate) use self::fetcher::{Fetched, Fetcher, read_text};
pub(crate) use self::version::{Fingerprint, Version};
