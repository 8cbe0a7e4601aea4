//! Compiles queries and keeps their results current.
