//! `diamond_square.wgsl` as row loops that the compiler vectorises.

use super::pyramid::{DiamondSquare, Level, Pyramid};
use crate::reference::hash::hash_corner;

/// The samples of a pyramid's window, in rows of `stride`, which is at least its width.
pub fn fill(level: crate::cpu::Level, node: &DiamondSquare, pyramid: &Pyramid, stride: usize) -> Vec<f32> {
    let points = points(level, node, &pyramid.levels);
    crate::cpu::dispatch!(level, _simd => resampled(&points, pyramid, stride))
}

/// The points of the last of these levels, which start at the root. Every instruction set gives the same bits.
pub fn points(instructions: crate::cpu::Level, node: &DiamondSquare, levels: &[Level]) -> Vec<f32> {
    crate::cpu::dispatch!(instructions, _simd => subdivided(node, levels))
}

#[inline(always)]
fn subdivided(node: &DiamondSquare, levels: &[Level]) -> Vec<f32> {
    let root = &levels[0];
    let (mut points, mut width) = (Vec::new(), root.size()[0]);
    for (y, &[row_hash, view]) in root.rows.iter().enumerate() {
        for (x, column) in root.columns.iter().enumerate() {
            let hashed = offset(root, column[view as usize], row_hash);
            points.push(node.corners.map_or(hashed, |corners| corners[x % 2 + y % 2 * 2] as f32));
        }
    }
    for level in &levels[1..] {
        points = subdivide(level, &points[level.parent_first[1] * width + level.parent_first[0]..], width);
        width = level.size()[0];
    }
    points
}

#[inline(always)]
fn resampled(points: &[f32], pyramid: &Pyramid, stride: usize) -> Vec<f32> {
    let ([columns, rows], width) = (&pyramid.taps, pyramid.levels[pyramid.levels.len() - 1].size()[0]);
    let first = pyramid.first_of_consecutive(0);
    let mut samples = vec![0.0; stride * rows.len()];
    for (samples, row) in samples.chunks_exact_mut(stride).zip(rows) {
        let [upper, lower] = row.points.map(|y| &points[y as usize * width..][..width]);
        if let Some(first) = first
            && row.points[0] == row.points[1]
        {
            samples[..columns.len()].copy_from_slice(&upper[first as usize..][..columns.len()]);
            continue;
        }
        for (sample, column) in samples.iter_mut().zip(columns) {
            let [left, right] = column.points.map(|x| x as usize);
            *sample = blend(
                blend(upper[left], upper[right], column.share),
                blend(lower[left], lower[right], column.share),
                row.share,
            );
        }
    }
    samples
}

#[inline(always)]
fn blend(a: f32, b: f32, share: f32) -> f32 {
    a + (b - a) * share
}

#[inline(always)]
fn offset(level: &Level, column_hash: u32, row_hash: u32) -> f32 {
    (hash_corner(column_hash ^ row_hash) as i32 >> 8) as f32 * (level.amplitude as f32 / 8_388_608.0)
}

/// Both passes of one level. `above` starts at the first corner, in rows of `above_width`.
#[inline(always)]
fn subdivide(level: &Level, above: &[f32], above_width: usize) -> Vec<f32> {
    let [width, height] = level.size();
    let squares = width / 2;
    let hashes = |parity: usize| {
        [0, 1, 2].map(|view| level.columns.iter().skip(parity).step_by(2).map(|column| column[view]).collect())
    };
    let (even_hashes, odd_hashes): ([Vec<u32>; 3], [Vec<u32>; 3]) = (hashes(0), hashes(1));
    let mut points = vec![0.0; width * height];
    // The centres above and below a row of corners, with a zero at each end. Where there are none, they are zeros.
    let (mut centres_above, mut centres) = (vec![0.0; squares + 2], vec![0.0; squares + 2]);
    for (y, rows) in points.chunks_mut(2 * width).enumerate() {
        let (corner_row, centre_row) = rows.split_at_mut(width);
        let corners = &above[y * above_width..][..squares + 1];
        centres.fill(0.0);
        if let Some(&[row_hash, view]) = level.rows.get(2 * y + 1) {
            let below = &above[(y + 1) * above_width..][..squares + 1];
            let (even_hashes, odd_hashes) =
                (&even_hashes[view as usize][..squares + 1], &odd_hashes[view as usize][..squares]);
            let centres = &mut centres[..squares + 2];
            for x in 0..squares {
                centres[x + 1] = 0.25 * ((corners[x] + corners[x + 1]) + (below[x] + below[x + 1]))
                    + offset(level, odd_hashes[x], row_hash);
            }
            let midpoint = |x: usize, share: f32| {
                share * ((corners[x] + below[x]) + (centres[x] + centres[x + 1]))
                    + offset(level, even_hashes[x], row_hash)
            };
            for (x, pair) in centre_row.as_chunks_mut().0[..squares].iter_mut().enumerate() {
                *pair = [midpoint(x, 0.25), centres[x + 1]];
            }
            (centre_row[0], centre_row[width - 1]) = (midpoint(0, 1.0 / 3.0), midpoint(squares, 1.0 / 3.0));
        }
        let [row_hash, view] = level.rows[2 * y];
        let share = if y == 0 || centre_row.is_empty() { 1.0 / 3.0 } else { 0.25 };
        let (hashes, upper, lower) =
            (&odd_hashes[view as usize][..squares], &centres_above[1..=squares], &centres[1..=squares]);
        for (x, pair) in corner_row.as_chunks_mut().0[..squares].iter_mut().enumerate() {
            *pair = [
                corners[x],
                share * ((corners[x] + corners[x + 1]) + (upper[x] + lower[x])) + offset(level, hashes[x], row_hash),
            ];
        }
        corner_row[width - 1] = corners[squares];
        std::mem::swap(&mut centres_above, &mut centres);
    }
    points
}
