//! Smoothing away the steps of an 8-bit picture.
//!
//! A pixel moves toward the cubic through four others in line with it, at ever greater distances and then back, but only
//! where it is so near that cubic that rounding could explain the rest. So slopes, domes and bowls lose their steps, while
//! edges stay as they were painted. The result is frozen with the terrain.

use rayon::prelude::*;

/// Terraces up to about twice the greatest are smoothed.
const DISTANCES: [usize; 13] = [1, 2, 4, 8, 16, 32, 16, 8, 4, 2, 1, 2, 1];
const GREATEST_MOVE: f32 = 0.499;

/// The levels as 0 to 1. Both buffers have room for them.
pub fn smoothed([width, height]: [usize; 2], levels: &[u8], [mut values, mut spare]: [Vec<f32>; 2]) -> Vec<f32> {
    values.iter_mut().zip(levels).for_each(|(value, &level)| *value = level.into());
    for distance in DISTANCES {
        // In levels: the correction beyond which it is more and more the picture's own shape.
        let doubted = if distance > 2 { 0.14 } else { 0.4 };
        // Near an end the distance shrinks, so that all four are inside.
        let reach = |at: usize, length: usize| distance.min(at.min(length - 1 - at) / 2);
        spare.par_chunks_mut(width).zip(values.par_chunks(width)).zip(levels.par_chunks(width)).for_each(
            |((new, old), levels)| {
                let mut x = 0;
                while x < width {
                    let reach = reach(x, width);
                    let end = if reach == distance { width - 2 * reach } else { x + 1 };
                    eased(
                        &mut new[x..end],
                        [0, 1, 2, 3, 4].map(|tap| &old[x + tap * reach - 2 * reach..]),
                        &levels[x..],
                        doubted,
                    );
                    x = end;
                }
            },
        );
        values.par_chunks_mut(width).enumerate().for_each(|(y, new)| {
            let reach = reach(y, height);
            eased(
                new,
                [0, 1, 2, 3, 4].map(|tap| &spare[(y + tap * reach - 2 * reach) * width..]),
                &levels[y * width..],
                doubted,
            );
        });
    }
    values.iter_mut().for_each(|value| *value /= 255.0);
    values
}

/// The old values are in the middle of `taps`.
fn eased(new: &mut [f32], taps: [&[f32]; 5], levels: &[u8], doubted: f32) {
    let ([far_before, before, old, after, far_after], levels) =
        (taps.map(|tap| &tap[..new.len()]), &levels[..new.len()]);
    for (x, new) in new.iter_mut().enumerate() {
        let correction = (4.0 * (before[x] + after[x]) - (far_before[x] + far_after[x]) - 6.0 * old[x]) / 16.0;
        let (level, moved) =
            (f32::from(levels[x]), old[x] + correction * (2.0 - correction.abs() / doubted).clamp(0.0, 1.0));
        *new = moved.max(level - GREATEST_MOVE).min(level + GREATEST_MOVE);
    }
}
