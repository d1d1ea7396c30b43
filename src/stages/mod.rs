//! The stages. Each has its host code, its twin and its CPU path in one file or folder.

mod diamond_square;
pub(crate) mod erosion;
pub(crate) mod relief;
mod stencil;
#[cfg(test)]
pub(crate) mod testing;
