//! `stages/diamond_square.wgsl` as loops over rows, which the compiler vectorises.
//!
//! Slices are cut to a known length before each loop, so that the loop has no bounds checks.

use super::pyramid::{DiamondSquare, Level, Pyramid, RowHash};
use crate::reference::hash::hash_corner;

/// The weight of each of a new point's four neighbours.
const INNER_WEIGHT: f32 = 0.25;
/// The same for a midpoint on a level's border, which has only three.
const BORDER_WEIGHT: f32 = 1.0 / 3.0;

/// The samples of a pyramid's window, in rows of `stride`, which is at least its width.
pub fn fill(instructions: crate::cpu::Level, node: &DiamondSquare, pyramid: &Pyramid, stride: usize) -> Vec<f32> {
    let points = points(instructions, node, &pyramid.levels);
    crate::cpu::dispatch!(instructions, _simd => resample(&points, pyramid, stride))
}

/// The points of the last of these levels, which start at the root. Every instruction set gives the same bits.
pub fn points(instructions: crate::cpu::Level, node: &DiamondSquare, levels: &[Level]) -> Vec<f32> {
    crate::cpu::dispatch!(instructions, _simd => last_level(node, levels))
}

#[inline(always)]
fn last_level(node: &DiamondSquare, levels: &[Level]) -> Vec<f32> {
    let mut points = root(node, &levels[0]);
    let mut width = levels[0].width();
    for level in &levels[1..] {
        let [left, top] = level.parent_first;
        points = subdivide(level, &points[top * width + left..], width);
        width = level.width();
    }
    points
}

/// The factor that takes a signed 24-bit number to a displacement of this level.
#[inline(always)]
fn displacement_scale(level: &Level) -> f32 {
    level.amplitude as f32 / (1 << 23) as f32
}

/// The random displacement of one point.
/// This is `hash_value` times the amplitude, with the two factors joined in `scale`.
#[inline(always)]
fn displacement(scale: f32, column_hash: u32, row: RowHash) -> f32 {
    (hash_corner(column_hash ^ row.hash) as i32 >> 8) as f32 * scale
}

/// The points of the root level, which are the recipe's corners if it has any, and are otherwise hashed.
#[inline(always)]
fn root(node: &DiamondSquare, level: &Level) -> Vec<f32> {
    let scale = displacement_scale(level);
    let mut points = Vec::new();
    for (y, &row) in level.rows.iter().enumerate() {
        for (x, column) in level.columns.iter().enumerate() {
            points.push(match node.given_corner(x, y) {
                Some(corner) => corner as f32,
                None => displacement(scale, column[row.kind as usize], row),
            });
        }
    }
    points
}

/// The points of one level. This does the work of the shader's `diamond` and `square`, two rows at a time.
///
/// `parent` starts at the parent's point that lies at this level's first, and has rows of `parent_width`.
#[inline(always)]
fn subdivide(level: &Level, parent: &[f32], parent_width: usize) -> Vec<f32> {
    let [width, height] = level.size();
    let subdivider = Subdivider::new(level);
    let squares = subdivider.squares;
    let corners_at = |y: usize| &parent[y * parent_width..][..squares + 1];

    let mut points = vec![0.0; width * height];
    // These are the centres above and below a row of corners, with a zero at each end. Beyond the level, all are zeros.
    let mut centres_above = vec![0.0; squares + 2];
    let mut centres_below = vec![0.0; squares + 2];
    for (y, two_rows) in points.chunks_mut(2 * width).enumerate() {
        // The height is odd, so the last row of corners has no row of centres after it.
        let (corner_row, centre_row) = two_rows.split_at_mut(width);
        let corners = corners_at(y);
        centres_below.fill(0.0);
        if let Some(&row) = level.rows.get(2 * y + 1) {
            let corners_below = corners_at(y + 1);
            subdivider.make_centres(row, corners, corners_below, &mut centres_below);
            subdivider.fill_centre_row(row, corners, corners_below, &centres_below, centre_row);
        }
        let is_on_border = y == 0 || centre_row.is_empty();
        let weight = if is_on_border { BORDER_WEIGHT } else { INNER_WEIGHT };
        subdivider.fill_corner_row(level.rows[2 * y], weight, corners, &centres_above, &centres_below, corner_row);
        std::mem::swap(&mut centres_above, &mut centres_below);
    }
    points
}

/// Makes the rows of one level.
/// Its even rows hold the parent's points, which are the corners, and its odd rows the centres.
struct Subdivider {
    /// The number of the parent's squares in a row.
    squares: usize,
    /// The level's [`displacement_scale`].
    scale: f32,
    /// For each kind of row, the hashes of the even columns, and those of the odd columns.
    even_hashes: [Vec<u32>; 3],
    odd_hashes: [Vec<u32>; 3],
}

impl Subdivider {
    #[inline(always)]
    fn new(level: &Level) -> Self {
        let hashes = |parity: usize| {
            [0, 1, 2].map(|kind| level.columns.iter().skip(parity).step_by(2).map(|column| column[kind]).collect())
        };
        Self {
            squares: level.width() / 2,
            scale: displacement_scale(level),
            even_hashes: hashes(0),
            odd_hashes: hashes(1),
        }
    }

    /// Makes the centres between two rows of corners. The first and last of `centres` are left as they are.
    #[inline(always)]
    fn make_centres(&self, row: RowHash, upper: &[f32], lower: &[f32], centres: &mut [f32]) {
        let Self { squares, scale, .. } = *self;
        let hashes = &self.odd_hashes[row.kind as usize][..squares];
        let centres = &mut centres[..squares + 2];
        for x in 0..squares {
            let sum = (upper[x] + upper[x + 1]) + (lower[x] + lower[x + 1]);
            centres[x + 1] = INNER_WEIGHT * sum + displacement(scale, hashes[x], row);
        }
    }

    /// Fills the row between two rows of corners, in which midpoints alternate with `centres`.
    #[inline(always)]
    fn fill_centre_row(&self, row: RowHash, upper: &[f32], lower: &[f32], centres: &[f32], points: &mut [f32]) {
        let Self { squares, scale, .. } = *self;
        let hashes = &self.even_hashes[row.kind as usize][..squares + 1];
        let centres = &centres[..squares + 2];
        let midpoint = |x: usize, weight: f32| {
            let sum = (upper[x] + lower[x]) + (centres[x] + centres[x + 1]);
            weight * sum + displacement(scale, hashes[x], row)
        };
        let (pairs, _) = points.as_chunks_mut();
        for (x, pair) in pairs[..squares].iter_mut().enumerate() {
            *pair = [midpoint(x, INNER_WEIGHT), centres[x + 1]];
        }
        points[0] = midpoint(0, BORDER_WEIGHT);
        points[2 * squares] = midpoint(squares, BORDER_WEIGHT);
    }

    /// Fills a row in which `corners` alternate with midpoints. Each neighbour of a midpoint has this `weight`.
    #[inline(always)]
    fn fill_corner_row(
        &self,
        row: RowHash,
        weight: f32,
        corners: &[f32],
        centres_above: &[f32],
        centres_below: &[f32],
        points: &mut [f32],
    ) {
        let Self { squares, scale, .. } = *self;
        let hashes = &self.odd_hashes[row.kind as usize][..squares];
        let above = &centres_above[1..=squares];
        let below = &centres_below[1..=squares];
        let (pairs, _) = points.as_chunks_mut();
        for (x, pair) in pairs[..squares].iter_mut().enumerate() {
            let sum = (corners[x] + corners[x + 1]) + (above[x] + below[x]);
            *pair = [corners[x], weight * sum + displacement(scale, hashes[x], row)];
        }
        points[2 * squares] = corners[squares];
    }
}

/// The samples, in rows of `stride`, by bilinear interpolation of the last level's `points`.
#[inline(always)]
fn resample(points: &[f32], pyramid: &Pyramid, stride: usize) -> Vec<f32> {
    let [column_taps, row_taps] = &pyramid.taps;
    let width = pyramid.levels[pyramid.levels.len() - 1].width();
    let first_column = pyramid.first_of_consecutive(0);
    let mut samples = vec![0.0; stride * row_taps.len()];
    for (samples, row) in samples.chunks_exact_mut(stride).zip(row_taps) {
        let [upper, lower] = row.points.map(|y| &points[y as usize * width..][..width]);
        // A row of samples that are all lattice points is only copied.
        if let Some(first_column) = first_column
            && row.points[0] == row.points[1]
        {
            let count = column_taps.len();
            samples[..count].copy_from_slice(&upper[first_column as usize..][..count]);
            continue;
        }
        for (sample, column) in samples.iter_mut().zip(column_taps) {
            let [left, right] = column.points.map(|x| x as usize);
            let on_upper = blend(upper[left], upper[right], column.weight);
            let on_lower = blend(lower[left], lower[right], column.weight);
            *sample = blend(on_upper, on_lower, row.weight);
        }
    }
    samples
}

#[inline(always)]
fn blend(a: f32, b: f32, weight: f32) -> f32 {
    a + (b - a) * weight
}
