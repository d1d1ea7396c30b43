//! The sizes of diamond-square's root squares that suit a wrap.

use super::{Recipe, Wrap};

/// The lengths that root squares must divide for the world's wrap to hold.
pub(super) fn wrapped_lengths(recipe: &Recipe) -> Vec<f64> {
    let [width, height] = recipe.size();
    match recipe.wrap() {
        Wrap::None | Wrap::Sphere => vec![],
        Wrap::X => vec![width],
        Wrap::Torus => vec![width, height],
        Wrap::Poles => vec![width / 2.0, height],
    }
}

/// The largest power of two up to `most` that suits the world's wrap.
pub(super) fn largest_root_size(recipe: &Recipe, most: u64) -> Option<u64> {
    let lengths = wrapped_lengths(recipe);
    let mut sizes = std::iter::successors(Some(most), |size| Some(size / 2)).take_while(|&size| size > 0);
    sizes.find(|&size| lengths.iter().all(|length| length % size as f64 == 0.0))
}
