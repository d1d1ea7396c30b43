//! The library, through its public API alone.

mod batches;
mod checks;
#[path = "../common/mod.rs"]
mod common;
mod embedding;
mod erosion;
mod examples;
mod frozen;
mod graphs;
mod ground;
mod hostile;
mod layers;
mod meshes;
mod nodes;
mod promises;
mod recipes;
mod shapes;
mod shortcuts;
mod sources;
mod standalone;
mod statistics;
mod streaming;
mod vertices;
