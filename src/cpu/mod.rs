//! Vectorised kernels for machines with no GPU, with the instruction set chosen at run time.

mod block;
mod cellular;
mod choices;
mod dispatch;
pub(crate) mod exact;
mod fractal;
mod gradient;
mod grid;
mod island;
pub(crate) mod lanes;
mod lattice;
mod memory;
mod operators;
mod perlin;
mod place;
mod point_rows;
mod points;
mod pushed;
mod rows;
mod runs;
mod separable;
mod shapes;
mod simplex;
mod sweep;
#[cfg(test)]
mod tests;
mod wide;

pub(crate) use fearless_simd::Level;

pub(crate) use self::dispatch::dispatch;
pub(crate) use self::operators::map_samples;
use crate::Result;
use crate::plan::full_point;
use crate::plan::passes::InputBlock;
use crate::plan::{Plan, Region};

/// A block of a grid. One step's values over it fit the L1 cache.
const BLOCK_COLUMNS: usize = 64;
pub(crate) const BLOCK_ROWS: usize = 128;
/// Points are converted this many at a time: a whole number of vectors of any width.
const POINTS_A_RUN: usize = 128;

pub(crate) fn instruction_set(level: Level) -> &'static str {
    match level {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx512(_) => "AVX-512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx2(_) => "AVX2",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        _ => "portable",
    }
}

/// Fills the rows of a tile: all of the first output's, then the next's. `is_far` says that they belong to more than a cache holds.
pub(crate) fn fill(level: Level, plan: &Plan, tile: &Region, rows: &mut [&mut [f32]], is_far: bool) {
    let stride = field_stride(tile);
    let made: Vec<_> = plan.stages.iter().map(|staged| staged.stage.cpu(level, tile, &staged.fields, stride)).collect();
    fill_from(level, plan, tile, &made, rows, is_far);
}

/// Fills one block of a stage's input, in the array that holds all its blocks.
pub(crate) fn fill_block(level: Level, plan: &Plan, block: &InputBlock, array: &mut [f32]) {
    let [width, height] = block.region.size().map(|side| side as usize);
    let rows = array[block.first as usize..].chunks_mut(block.stride as usize).take(height);
    fill(level, plan, &block.region, &mut Vec::from_iter(rows.map(|row| &mut row[..width])), false);
}

/// From one row of a stage's field to the next.
pub(crate) fn field_stride(tile: &Region) -> usize {
    (tile.size()[0] as usize).next_multiple_of(BLOCK_COLUMNS)
}

/// As [`fill`], given each field of each stage.
pub(crate) fn fill_from(
    level: Level,
    plan: &Plan,
    tile: &Region,
    made: &[Vec<Vec<f32>>],
    rows: &mut [&mut [f32]],
    is_far: bool,
) {
    let (stride, height) = (field_stride(tile), tile.size()[1] as usize);
    for ([_, top], band) in tile.tiles([u32::MAX, BLOCK_ROWS as u32]) {
        let (top, count) = (top as usize, band.size()[1] as usize);
        let mut planes: Vec<_> = rows.chunks_mut(height).map(|rows| &mut rows[top..top + count]).collect();
        let made: Vec<Vec<_>> =
            made.iter().map(|fields| fields.iter().map(|field| &field[top * stride..]).collect()).collect();
        dispatch!(level, simd => grid::fill(simd, plan, &band, &made, &mut planes, is_far));
    }
}

pub(crate) fn fill_points<const N: usize>(
    level: Level,
    plan: &Plan,
    points: &[[f64; N]],
    values: &mut [f32],
) -> Result<()> {
    let staged = if plan.stages.is_empty() { &[] } else { points };
    let made = plan.fields_at(&staged.iter().map(full_point).collect::<Result<Vec<_>>>()?);
    dispatch!(level, simd => points::fill(simd, plan, points, &made, values))
}
