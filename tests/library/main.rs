//! The library, through its public API alone.

#[path = "../common/mod.rs"]
mod common;
mod graphs;
mod nodes;
mod promises;
mod sources;
mod statistics;
