//! Smoothing away the steps of an 8-bit picture.
//!
//! A pixel moves toward the mean of two others on either side, at ever greater distances and then back, but only where
//! the three are so nearly in line that rounding could explain the rest. So slopes lose their steps, while edges, and
//! level ground beside them, stay as they were painted. The result is frozen with the terrain.

use rayon::prelude::*;

/// Terraces up to about twice the greatest are smoothed.
const DISTANCES: [usize; 14] = [1, 2, 4, 8, 16, 32, 64, 32, 16, 8, 4, 2, 1, 1];
/// In levels: the bend from which three pixels count as the picture's own shape.
const GREATEST_BEND: f32 = 2.5;
const GREATEST_MOVE: f32 = 0.499;

/// Fills `values` with the levels as 0 to 1.
pub fn smoothed([width, height]: [usize; 2], levels: &[u8], mut values: Vec<f32>) -> Vec<f32> {
    values.iter_mut().zip(levels).for_each(|(value, &level)| *value = level.into());
    for distance in DISTANCES {
        values.par_chunks_mut(width).zip(levels.par_chunks(width)).for_each_init(Vec::new, |old, (row, levels)| {
            row.clone_into(old);
            let reach = distance.min(width / 2);
            eased(&mut row[reach..], [old, &old[2 * reach..]], &levels[reach..]);
            // Near an end the distance shrinks, so that both neighbours are inside.
            for (reach, x) in (1..reach).flat_map(|reach| [(reach, reach), (reach, width - 1 - reach)]) {
                eased(&mut row[x..=x], [&old[x - reach..], &old[x + reach..]], &levels[x..]);
            }
        });
        // The rows above have changed, so their old values go round a ring.
        let mut ring = vec![vec![0.0; width]; distance + 1];
        for y in 0..height {
            let (reach, (row, below)) = (distance.min(y).min(height - 1 - y), values[y * width..].split_at_mut(width));
            ring[y % (distance + 1)].copy_from_slice(row);
            if reach > 0 {
                eased(row, [&ring[(y - reach) % (distance + 1)], &below[(reach - 1) * width..]], &levels[y * width..]);
            }
        }
    }
    values.iter_mut().for_each(|value| *value /= 255.0);
    values
}

fn eased(values: &mut [f32], [before, after]: [&[f32]; 2], levels: &[u8]) {
    for (((value, before), after), &level) in values.iter_mut().zip(before).zip(after).zip(levels) {
        let bend = before + after - 2.0 * *value;
        let trust = (1.0 - bend * bend * (1.0 / (GREATEST_BEND * GREATEST_BEND))).max(0.0);
        let (level, moved) = (f32::from(level), *value + 0.25 * bend * trust * trust);
        *value = moved.max(level - GREATEST_MOVE).min(level + GREATEST_MOVE);
    }
}
