//! What is random about each trunk cell: its hash, the position of its node, and noise made from the hashes.

use crate::plan::patch::{Patch, Rect};
use crate::reference::hash::{hash_corner, rehash};
use crate::stages::erosion::lattice::Lattice;
use crate::stages::erosion::stream_power::reference::node::CELL_SIDE;
use crate::stages::erosion::stream_power::reference::refine::hashed_offset;
use crate::stages::erosion::stream_power::tuning;

/// The standard deviation of `2 * byte - 255`, for a uniform byte.
const BYTE_DEVIATION: f32 = 147.8;

/// The byte of the hashes that each noise is made from. The two low bytes give the node's offset.
#[derive(Clone, Copy)]
pub enum NoiseByte {
    Hardness = 2,
    Swells = 3,
}

pub struct Sites {
    pub hashes: Patch<u32>,
    /// The offset of each node from its cell's centre, in cells.
    pub offsets: Patch<[f32; 2]>,
    y_signs: Vec<i32>,
}

impl Sites {
    pub fn new(lattice: &Lattice, rect: Rect) -> Self {
        let axes = lattice.hashes(0, rect);
        let mut hashes = Vec::with_capacity(rect.area());
        let mut offsets = Vec::with_capacity(rect.area());
        for &row in &axes.rows {
            let row_start = hashes.len();
            hashes.extend(axes.columns_of(row).iter().map(|column| rehash(hash_corner(column ^ row.hash))));
            let offset = |&hash: &u32| hashed_offset(hash, row.y_sign()).map(|at| at as f32 / CELL_SIDE as f32);
            offsets.extend(hashes[row_start..].iter().map(offset));
        }
        Self {
            hashes: Patch { rect, values: hashes },
            offsets: Patch { rect, values: offsets },
            y_signs: axes.rows.iter().map(|row| row.y_sign()).collect(),
        }
    }

    /// -1 for a row beyond a pole, and 1 for any other.
    pub fn y_sign(&self, y: i64) -> i32 {
        self.y_signs[(y - self.hashes.rect.first[1]) as usize]
    }

    /// The distance, in cells, between the nodes with two indices. `step` leads from the first cell to the second.
    #[inline(always)]
    pub fn distance(&self, from: usize, to: usize, step: [i32; 2]) -> f32 {
        let from = self.offsets.values[from];
        let to = self.offsets.values[to];
        let x = step[0] as f32 + (to[0] - from[0]);
        let y = step[1] as f32 + (to[1] - from[1]);
        (x * x + y * y).sqrt()
    }

    /// The random factor on the cost of breaching through a cell.
    #[inline(always)]
    pub fn toughness(&self, index: usize) -> f32 {
        tuning::MIN_TOUGHNESS + (self.hashes.values[index] >> 16) as f32 / (1 << 16) as f32
    }

    /// Smooth noise with a standard deviation of 1. It needs a halo of twice the radius.
    ///
    /// It is white noise under two box filters along each axis. The sums are integers, so their order does not matter.
    pub fn smooth_noise(&self, byte: NoiseByte, radius: usize, rect: Rect) -> Patch<f32> {
        let white_noise = |hash: &u32| 2 * (hash >> (8 * byte as u32) & 255) as i32 - 255;
        let mut sums = self.hashes.cropped(rect.grown(2 * radius as i64)).map(white_noise);
        let side = 2 * radius + 1;
        let width = sums.rect.size[0];
        for stride in [1, 1, width, width] {
            let before = sums.values.clone();
            for shift in 1..side {
                for (sum, value) in sums.values.iter_mut().zip(&before[shift * stride..]) {
                    *sum += value;
                }
            }
        }
        // Each filter left a box's sum at its first cell, not at its centre.
        sums.rect.first = rect.first;
        // The second factor is the sum of the squared weights along one axis.
        let deviation = BYTE_DEVIATION * ((2 * side * side + 1) * side / 3) as f32;
        sums.cropped(rect).map(|&sum| sum as f32 / deviation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{open_lattice, square};

    #[test]
    fn smooth_noise_has_a_deviation_of_one_and_is_the_same_in_any_rectangle() {
        let noise_over =
            |rect: Rect| Sites::new(&open_lattice(), rect.grown(4)).smooth_noise(NoiseByte::Swells, 2, rect);
        let noise = noise_over(square(80));
        let variance = noise.values.iter().map(|value| value * value).sum::<f32>() / noise.values.len() as f32;
        assert!((0.85..1.15).contains(&variance), "{variance}");
        let part = Rect { first: [7, -30], size: [9, 3] };
        assert_eq!(noise_over(part).values, noise.cropped(part).values);
    }
}
