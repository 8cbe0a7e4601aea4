//! Ways into the data that can be read off a query, to tell when a step goes astray.

use crate::model::{Place, SetName};

/// The sets that some labels lead to from a named one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Route {
    pub(crate) root: SetName,
    pub(crate) steps: Vec<RouteStep>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RouteStep {
    /// None for any.
    pub(crate) label: Option<String>,
    pub(crate) is_deep: bool,
}

/// A label that a path looks for directly in the sets of a route.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub(crate) route: Route,
    pub(crate) label: String,
    pub(crate) place: Place,
    /// The path up to there as it is written, unless it is a `path` pattern.
    pub(crate) written: Option<String>,
}

impl Route {
    pub(super) fn then(mut self, label: Option<&str>, is_deep: bool) -> Self {
        self.steps.push(RouteStep { label: label.map(str::to_owned), is_deep });
        self
    }
}
