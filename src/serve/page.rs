//! The workbench: its files, which the binary holds, and the examples that it offers.

use std::path::Path;
use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{Method, Uri, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Value, json};

use super::reply::Refusal;
use super::shared::Shared;
use crate::data;
use crate::model::{Location, SetName};
use crate::session::{Error, Settings};

/// The page runs no script but its own, and talks to no other server. The graph library adds a
/// style sheet.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; base-uri 'none'; \
                      form-action 'none'; frame-ancestors 'none'";

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each path with its type and its text.
const ASSETS: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/page/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/page/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/page/api.js", SCRIPT, include_str!("page/api.js")),
    ("/page/browser.js", SCRIPT, include_str!("page/browser.js")),
    ("/page/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/page/drawing.js", SCRIPT, include_str!("page/drawing.js")),
    ("/page/editor.js", SCRIPT, include_str!("page/editor.js")),
    ("/page/equations.js", SCRIPT, include_str!("page/equations.js")),
    ("/page/examples.js", SCRIPT, include_str!("page/examples.js")),
    ("/page/main.js", SCRIPT, include_str!("page/main.js")),
    ("/page/picture.js", SCRIPT, include_str!("page/picture.js")),
    ("/page/results.js", SCRIPT, include_str!("page/results.js")),
    ("/page/syntax.js", SCRIPT, include_str!("page/syntax.js")),
    ("/page/vendor/cytoscape.js", SCRIPT, include_str!("page/vendor/cytoscape.js")),
];

#[derive(Serialize)]
pub(super) struct Example {
    title: String,
    text: String,
    /// The file, which the names in the text are relative to.
    base: String,
}

impl Example {
    pub(super) fn read(path: &Path, settings: &Settings) -> Result<Self, Error> {
        let file = Location::from_path(path, &settings.directory);
        let text = data::read_text(&file, &settings.data);
        Ok(Self {
            title: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            text: text.map_err(|error| Error::Unreadable(error.to_string()))?,
            base: SetName { file, simple: None }
                .written_from(&Location::within(&settings.directory)),
        })
    }
}

pub(super) async fn examples(State(shared): State<Arc<Shared>>) -> Json<Value> {
    Json(json!({ "examples": shared.examples }))
}

pub(super) async fn asset(method: Method, uri: Uri) -> Result<Response, Refusal> {
    let found = ASSETS.iter().find(|(path, ..)| *path == uri.path() && method.is_safe());
    let &(_, kind, text) =
        found.ok_or_else(|| Refusal::not_found(format!("no route {method} {}", uri.path())))?;
    let headers = [(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY)];
    Ok((headers, text).into_response())
}
