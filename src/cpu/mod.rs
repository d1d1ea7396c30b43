//! Vectorised kernels for machines with no GPU, with the instruction set chosen at run time.
//!
//! Samples are evaluated in *blocks* that stay in cache, and a plan's steps run one after another over a whole block.
//!
//! | files | their job |
//! | --- | --- |
//! | `grid`, `points` | cut a tile or a batch of points into blocks |
//! | `block`, `positions` | run the steps over one block, and hold its positions in each domain |
//! | `cached_rows`, `cached_points`, `runs`, `warped_grid`, `scanlines` | faster routes for a fractal on a grid |
//! | `fractal`, `island`, `shapes`, `operators` | evaluate one step at any positions |
//! | `lattice`, `gradient`, `separable`, `perlin`, `simplex`, `cellular` | evaluate one octave of noise |
//! | `wide`, `lanes`, `intrinsics`, `memory` | vector types, special instructions, stores and prefetching |
//! | `dispatch`, `specialisation` | compile a kernel for each instruction set and for the common styles |
//! | `views`, `paint` | colour samples as the maps that are pictures do |
//! | `exact` | run the reference's own 2D noises in vectors |
//!
//! # Keeping vector code fast
//!
//! A function is compiled for AVX2 or AVX-512 only if it is inlined into the body of a `dispatch!` or an
//! `out_of_line!`. One that is not still gives the right values, but far more slowly. That is why nearly everything
//! here is `#[inline(always)]`, and why hot loops use `for` where a closure or an array's `map` would be shorter.

mod block;
mod cached_points;
mod cached_rows;
mod cellular;
mod dispatch;
pub(crate) mod exact;
mod fractal;
mod gradient;
mod grid;
mod intrinsics;
mod island;
pub(crate) mod lanes;
mod lattice;
mod memory;
mod operators;
pub(crate) mod paint;
mod perlin;
mod points;
mod positions;
mod runs;
mod scanlines;
mod separable;
mod shapes;
mod simplex;
mod sizes;
mod specialisation;
#[cfg(test)]
mod tests;
pub(crate) mod views;
mod warped_grid;
mod wide;

pub(crate) use fearless_simd::Level;

pub(crate) use self::dispatch::dispatch;
pub(crate) use self::operators::map_samples;
use self::sizes::BLOCK_COLUMNS;
pub(crate) use self::sizes::BLOCK_ROWS;
use crate::Result;
use crate::plan::passes::InputBlock;
use crate::plan::{Plan, Region, full_point};

/// What the instruction sets that have no fused multiply-add are called.
const PORTABLE: &str = "portable";

/// Whether an instruction set has a fused multiply-add.
pub(crate) fn has_fma(level: Level) -> bool {
    instruction_set(level) != PORTABLE
}

/// The name of an instruction set, as it is shown to the user.
pub(crate) fn instruction_set(level: Level) -> &'static str {
    match level {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx512(_) => "AVX-512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx2(_) => "AVX2",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        _ => PORTABLE,
    }
}

/// Evaluates a plan over a tile. `rows` holds all the rows of the first output, then all those of the next.
///
/// `exceeds_cache` says that the rows are part of a map that is too large for the CPU's caches. They may then be
/// written with non-temporal stores, which changes no value.
pub(crate) fn fill(level: Level, plan: &Plan, tile: &Region, rows: &mut [&mut [f32]], exceeds_cache: bool) {
    let stride = field_stride(tile);
    let fields: Vec<_> =
        plan.stages.iter().map(|stage_use| stage_use.stage.cpu(level, tile, &stage_use.fields, stride)).collect();
    fill_from(level, plan, tile, &fields, rows, exceeds_cache);
}

/// Fills one block of a stage's input, in the array that holds all its blocks.
pub(crate) fn fill_block(level: Level, plan: &Plan, block: &InputBlock, array: &mut [f32]) {
    let [width, height] = block.region.size().map(|side| side as usize);
    let padded_rows = array[block.first as usize..].chunks_mut(block.stride as usize).take(height);
    let mut rows: Vec<_> = padded_rows.map(|row| &mut row[..width]).collect();
    fill(level, plan, &block.region, &mut rows, false);
}

/// The distance from one row of a stage's field to the next, in samples. Rows are padded to whole blocks.
pub(crate) fn field_stride(tile: &Region) -> usize {
    (tile.size()[0] as usize).next_multiple_of(BLOCK_COLUMNS)
}

/// Does the same as [`fill`] when the stages have already run. `fields` is indexed by stage, field and sample.
pub(crate) fn fill_from(
    level: Level,
    plan: &Plan,
    tile: &Region,
    fields: &[Vec<Vec<f32>>],
    rows: &mut [&mut [f32]],
    exceeds_cache: bool,
) {
    let stride = field_stride(tile);
    let tile_height = tile.size()[1] as usize;
    for ([_, top], band) in tile.tiles([u32::MAX, BLOCK_ROWS as u32]) {
        let top = top as usize;
        let bottom = top + band.size()[1] as usize;
        let mut planes: Vec<_> = rows.chunks_mut(tile_height).map(|plane| &mut plane[top..bottom]).collect();
        let band_fields: Vec<Vec<_>> =
            fields.iter().map(|of_stage| of_stage.iter().map(|field| &field[top * stride..]).collect()).collect();
        dispatch!(level, simd => grid::fill(simd, plan, &band, &band_fields, &mut planes, exceeds_cache));
    }
}

/// Evaluates a plan at points of `N` coordinates, which are in world units. There is a plane for each of its outputs.
pub(crate) fn fill_points<const N: usize>(
    level: Level,
    plan: &Plan,
    points: &[[f64; N]],
    planes: &mut [&mut [f32]],
) -> Result<()> {
    let fields = if plan.stages.is_empty() {
        Vec::new()
    } else {
        let full_points = points.iter().map(full_point).collect::<Result<Vec<_>>>()?;
        plan.fields_at(&full_points)
    };
    dispatch!(level, simd => points::fill(simd, plan, points, &fields, planes))
}
