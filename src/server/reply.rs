//! Reading requests, and refusing them in JSON.

use axum::Json;
use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Query, Request};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;
use serde_json::json;

pub(super) struct Refusal(pub(super) StatusCode, pub(super) String);

impl Refusal {
    pub(super) fn bad_request(reason: impl ToString) -> Self {
        Self(StatusCode::BAD_REQUEST, reason.to_string())
    }

    pub(super) fn not_found(reason: impl ToString) -> Self {
        Self(StatusCode::NOT_FOUND, reason.to_string())
    }

    pub(super) fn wrong_method(method: &Method, uri: &Uri) -> Self {
        let reason = format!("{} does not take the method {method}", uri.path());
        Self(StatusCode::METHOD_NOT_ALLOWED, reason)
    }

    pub(super) fn busy(reason: impl ToString) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, reason.to_string())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, Json(json!({ "error": self.1 }))).into_response()
    }
}

/// The parameters in a URL.
pub(super) struct Parameters<T>(pub(super) T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Parameters<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let parameters = Query::try_from_uri(&parts.uri);
        Ok(Self(parameters.map_err(|error| Refusal::bad_request(error.body_text()))?.0))
    }
}

/// A body of JSON, whatever type it claims: `curl -d` claims another.
pub(super) struct Posted<T>(pub(super) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Posted<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        let body = Bytes::from_request(request, state).await.map_err(|error| {
            let reason = match error.status() {
                StatusCode::PAYLOAD_TOO_LARGE => "the request is over --max-request-size".into(),
                _ => error.body_text(),
            };
            Refusal(error.status(), reason)
        })?;
        let posted = serde_json::from_slice(&body);
        posted.map(Self).map_err(|error| Refusal::bad_request(format!("in the body: {error}")))
    }
}
