//! The reference backend, which is the readable definition of every node, and also answers point queries.
//!
//! Most files here are the *twin* of the shader that has the same name: the same function in plain, scalar `f64`.
//! A twin says where it differs from its shader. A noise's twin also declares its `NoiseType`, and `value.rs` is the
//! shortest example.
//!
//! Erosion rounds these values to integers, so they must be the same on every machine. That is why `libm` stands in for
//! the platform's maths library. Perlin and simplex noise have no branches in 2D, so that `cpu/exact.rs` can run them
//! in vectors.

pub(crate) mod cellular;
mod evaluator;
mod fade;
pub(crate) mod fixed;
mod float;
pub(crate) mod fractal;
pub(crate) mod gradient;
pub(crate) mod hash;
pub(crate) mod image;
pub(crate) mod island;
pub(crate) mod lattice;
pub(crate) mod map_position;
pub mod normal;
pub(crate) mod operators;
pub(crate) mod perlin;
pub(crate) mod perturbation;
mod ramp;
pub(crate) mod separable;
pub(crate) mod simplex;
pub(crate) mod sphere;
mod stroke;
mod value;
mod warp;

pub(crate) use self::evaluator::{Evaluator, shape_at};
pub(crate) use self::float::Float;
