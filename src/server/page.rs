//! The workbench: its files, which the binary holds, and the examples that it offers.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{Method, Uri, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::reply::Refusal;
use super::state::ServerState;

/// The page runs no script but its own, and talks to no other server. The graph library adds a
/// style sheet.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; base-uri 'none'; \
                      form-action 'none'; frame-ancestors 'none'";

macro_rules! assets {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

/// The name and the text of each file under `/page/`.
const ASSETS: &[(&str, &str)] = assets! {
    "style.css" "icon.svg" "api.js" "browser.js" "dom.js" "drawing.js" "editor.js" "equations.js"
    "examples.js" "main.js" "picture.js" "results.js" "syntax.js" "vendor/cytoscape.js"
};

pub(super) async fn examples(State(shared): State<Arc<ServerState>>) -> Json<Value> {
    Json(json!({ "examples": shared.examples }))
}

pub(super) async fn asset(method: Method, uri: Uri) -> Result<Response, Refusal> {
    let found = match uri.path().strip_prefix("/page/") {
        Some(wanted) => ASSETS.iter().find(|(name, _)| *name == wanted).copied(),
        None => (uri.path() == "/").then_some(("index.html", include_str!("page/index.html"))),
    };
    let (name, text) =
        found.ok_or_else(|| Refusal::not_found(format!("no route {method} {}", uri.path())))?;
    if method != Method::GET && method != Method::HEAD {
        let refusal = Refusal::wrong_method(&method, &uri);
        return Ok(([(header::ALLOW, "GET,HEAD")], refusal).into_response());
    }
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let headers = [(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY)];
    Ok((headers, text).into_response())
}
