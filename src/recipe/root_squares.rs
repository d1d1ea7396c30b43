//! The sizes of diamond-square's root squares that suit a wrap.

use super::{Recipe, Wrap};

/// The lengths that root squares must divide for the world's wrap to hold.
pub(super) fn wrapped_lengths(recipe: &Recipe) -> Vec<f64> {
    let [width, height] = recipe.size();
    match recipe.wrap() {
        Wrap::None | Wrap::Sphere => vec![],
        Wrap::X => vec![width],
        Wrap::Torus => vec![width, height],
        // Crossing a pole moves x by half the width.
        Wrap::Poles => vec![width / 2.0, height],
    }
}

/// The largest size that suits the world's wrap, from `max_size` down by halves. `max_size` is a power of two.
pub(super) fn largest_root_size(recipe: &Recipe, max_size: u64) -> Option<u64> {
    let lengths = wrapped_lengths(recipe);
    let mut size = max_size;
    while size > 0 {
        if lengths.iter().all(|length| length % size as f64 == 0.0) {
            return Some(size);
        }
        size /= 2;
    }
    None
}
