//! An incremental fixpoint engine for Web-like databases and their query language Δ.

mod bisim;

mod check;

mod data;

mod engine;

mod model;

mod syntax;

mod dataflow;

mod lower;

mod optimise;

mod plan;

mod rules;
