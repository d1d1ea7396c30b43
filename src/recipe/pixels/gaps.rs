//! Filling missing pixels with a smooth sheet that meets their neighbours.
//!
//! This is a multigrid fill. A gap is first guessed from a half-size copy, which has been filled in the same way. Then its
//! pixels are relaxed toward the mean of their neighbours.

const RELAXATION_PASSES: usize = 8;

/// Replaces each NaN. At least one value must not be NaN.
pub fn fill(size: [usize; 2], values: &mut [f32]) {
    let is_missing: Vec<bool> = values.iter().map(|value| value.is_nan()).collect();
    if !is_missing.contains(&true) {
        return;
    }
    let [width, height] = size;
    let [half_width, half_height] = size.map(|side| side.div_ceil(2));
    let mut coarse: Vec<f32> =
        cells([half_width, half_height]).map(|[x, y]| mean_of_block(size, values, [2 * x, 2 * y])).collect();
    fill([half_width, half_height], &mut coarse);

    let gaps = || cells(size).filter(|[x, y]| is_missing[y * width + x]);
    for [x, y] in gaps() {
        values[y * width + x] = coarse[y / 2 * half_width + x / 2];
    }
    for _ in 0..RELAXATION_PASSES {
        for [x, y] in gaps() {
            let at = |x: usize, y: usize| values[y.min(height - 1) * width + x.min(width - 1)];
            let left_and_right = at(x.saturating_sub(1), y) + at(x + 1, y);
            let above_and_below = at(x, y.saturating_sub(1)) + at(x, y + 1);
            values[y * width + x] = 0.25 * (left_and_right + above_and_below);
        }
    }
}

/// Each column and row of a picture, row by row.
fn cells([width, height]: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
    (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
}

/// The mean of the values that are present in a block of two by two pixels. It is NaN if none is.
fn mean_of_block([width, height]: [usize; 2], values: &[f32], [left, top]: [usize; 2]) -> f32 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for y in top..height.min(top + 2) {
        for x in left..width.min(left + 2) {
            let value = values[y * width + x];
            if !value.is_nan() {
                sum += value;
                count += 1.0;
            }
        }
    }
    sum / count
}
