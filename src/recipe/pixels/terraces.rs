//! Smoothing away the steps of an 8-bit picture.
//!
//! Each pass moves a pixel toward the cubic through four others in line with it. Those *taps* lie ever farther apart from
//! pass to pass, and then closer again. A pixel moves only if it is so near that cubic that rounding could explain the
//! difference. So slopes, domes and bowls lose their steps, while edges stay as they were painted.
//!
//! The result is part of the terrain, so no bit of it may change between releases.

use rayon::prelude::*;

/// The distance between taps in each pass, in pixels. Terraces up to about twice the greatest are smoothed.
const SPACINGS: [usize; 13] = [1, 2, 4, 8, 16, 32, 16, 8, 4, 2, 1, 2, 1];
/// A pixel ends at most this many levels from its own, so it still rounds to that.
const MAX_MOVE: f32 = 0.499;
/// The indices of the taps. The middle one is the pixel itself.
const TAPS: [usize; 5] = [0, 1, 2, 3, 4];

/// One smoothing along the rows, and then along the columns.
#[derive(Clone, Copy)]
struct Pass {
    spacing: usize,
    /// A correction of up to this many levels is made in full. A larger one is more likely the picture's own shape, so it
    /// fades to nothing at twice this.
    tolerance: f32,
}

/// The smoothed levels, as 0 to 1. Each of the two buffers must be as long as `levels`.
pub fn smoothed(size: [usize; 2], levels: &[u8], [mut values, mut scratch]: [Vec<f32>; 2]) -> Vec<f32> {
    let [width, _] = size;
    for (value, &level) in values.iter_mut().zip(levels) {
        *value = level.into();
    }
    for spacing in SPACINGS {
        let pass = Pass { spacing, tolerance: if spacing > 2 { 0.14 } else { 0.4 } };
        let rows = scratch.par_chunks_mut(width).zip(values.par_chunks(width)).zip(levels.par_chunks(width));
        rows.for_each(|((new, old), levels)| pass.along_row(new, old, levels));
        let rows = values.par_chunks_mut(width).enumerate();
        rows.for_each(|(y, new)| pass.along_columns(new, y, &scratch, levels, size));
    }
    for value in &mut values {
        *value /= 255.0;
    }
    values
}

impl Pass {
    /// The spacing at one pixel of a line. It shrinks near the ends, so that every tap lies inside.
    fn spacing_at(self, index: usize, length: usize) -> usize {
        let to_nearer_end = index.min(length - 1 - index);
        self.spacing.min(to_nearer_end / 2)
    }

    /// Smooths one row along x. Each argument is that row.
    fn along_row(self, new: &mut [f32], old: &[f32], levels: &[u8]) {
        let width = new.len();
        let mut x = 0;
        while x < width {
            // The pixels with the full spacing are done as one run, and those near the ends singly.
            let spacing = self.spacing_at(x, width);
            let end = if spacing == self.spacing { width - 2 * spacing } else { x + 1 };
            let taps = TAPS.map(|tap| &old[x + tap * spacing - 2 * spacing..]);
            self.smooth_run(&mut new[x..end], taps, &levels[x..]);
            x = end;
        }
    }

    /// Smooths row `y` along y. `new` is that row, while `old` and `levels` are the whole picture.
    fn along_columns(self, new: &mut [f32], y: usize, old: &[f32], levels: &[u8], [width, height]: [usize; 2]) {
        let spacing = self.spacing_at(y, height);
        let taps = TAPS.map(|tap| &old[(y + tap * spacing - 2 * spacing) * width..]);
        self.smooth_run(new, taps, &levels[y * width..]);
    }

    /// Smooths a run of pixels. Each of the other slices starts at the value for the run's first pixel.
    fn smooth_run(self, new: &mut [f32], taps: [&[f32]; 5], levels: &[u8]) {
        // Slices of equal length need no bounds checks in the loop.
        let [far_before, before, old, after, far_after] = taps.map(|tap| &tap[..new.len()]);
        let levels = &levels[..new.len()];
        for (x, new) in new.iter_mut().enumerate() {
            // This goes 6/16 of the way to the cubic, which makes it the filter (−1, 4, 10, 4, −1) / 16.
            let correction = (4.0 * (before[x] + after[x]) - (far_before[x] + far_after[x]) - 6.0 * old[x]) / 16.0;
            let weight = (2.0 - correction.abs() / self.tolerance).clamp(0.0, 1.0);
            let moved = old[x] + correction * weight;
            let level = f32::from(levels[x]);
            *new = moved.max(level - MAX_MOVE).min(level + MAX_MOVE);
        }
    }
}
