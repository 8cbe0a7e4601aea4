//! An incremental fixpoint engine for Web-like databases and their query language Δ.

mod bisim;

mod check;

mod data;

mod engine;

mod model;

mod syntax;
