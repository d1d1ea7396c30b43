//! Filling missing pixels with a smooth sheet that meets their neighbours.

const SMOOTHINGS: usize = 8;

/// Replaces each NaN, from a half-size copy that has been filled the same way. At least one value must be there.
pub fn fill(size @ [width, height]: [usize; 2], values: &mut [f32]) {
    let missing: Vec<bool> = values.iter().map(|value| value.is_nan()).collect();
    if !missing.contains(&true) {
        return;
    }
    let halved @ [half_width, half_height] = size.map(|side| side.div_ceil(2));
    let mean_of_four = |index: usize| {
        let (left, top) = (index % half_width * 2, index / half_width * 2);
        let block = (top..height.min(top + 2)).flat_map(|y| &values[y * width + left..y * width + width.min(left + 2)]);
        let (sum, count) =
            block.filter(|value| !value.is_nan()).fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    };
    let mut coarse: Vec<f32> = (0..half_width * half_height).map(mean_of_four).collect();
    fill(halved, &mut coarse);

    let gaps = || (0..height).flat_map(|y| (0..width).map(move |x| [x, y])).filter(|[x, y]| missing[y * width + x]);
    gaps().for_each(|[x, y]| values[y * width + x] = coarse[y / 2 * half_width + x / 2]);
    for [x, y] in (0..SMOOTHINGS).flat_map(|_| gaps()) {
        let at = |x: usize, y: usize| values[y.min(height - 1) * width + x.min(width - 1)];
        values[y * width + x] =
            0.25 * ((at(x.saturating_sub(1), y) + at(x + 1, y)) + (at(x, y.saturating_sub(1)) + at(x, y + 1)));
    }
}
