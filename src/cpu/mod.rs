//! Vectorised kernels for machines with no GPU, with the instruction set chosen at run time.

mod block;
mod cellular;
mod choices;
pub(crate) mod diamond_square;
pub(crate) mod erosion;
pub(crate) mod exact;
mod fractal;
mod gradient;
mod island;
pub(crate) mod lanes;
mod lattice;
mod operators;
mod place;
mod point_rows;
mod rows;
mod runs;
mod separable;
mod shapes;
mod simplex;
#[cfg(test)]
mod tests;
mod wide;

pub(crate) use fearless_simd::Level;
use fearless_simd::Simd;
use fearless_simd::dispatch;

use self::block::Block;
use self::lanes::{Floats, Ticks, apart, prefetch};
use self::rows::Rows;
use crate::plan::{Plan, Region, Step, UNWARPED, within_reach};
use crate::terrain::full_point;
use crate::{Result, Wrap};

/// A block of a grid. One step's values over it fit the L1 cache.
const BLOCK_COLUMNS: usize = 64;
pub(crate) const BLOCK_ROWS: usize = 128;
const BLOCKS_A_STRETCH: usize = 8;
const BLOCK_POINTS: usize = 256;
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

/// Fills the rows of a tile: all of the first output's, then the next's.
pub(crate) fn fill(level: Level, plan: &Plan, tile: &Region, rows: &mut [&mut [f32]]) {
    let (stride, height) = ((tile.size()[0] as usize).next_multiple_of(BLOCK_COLUMNS), tile.size()[1] as usize);
    let made: Vec<_> = plan.stages.iter().map(|staged| staged.stage.cpu(level, tile, &staged.fields, stride)).collect();
    for ([_, top], band) in tile.tiles([u32::MAX, BLOCK_ROWS as u32]) {
        let (top, count) = (top as usize, band.size()[1] as usize);
        let mut planes: Vec<_> = rows.chunks_mut(height).map(|rows| &mut rows[top..top + count]).collect();
        let made: Vec<Vec<_>> =
            made.iter().map(|fields| fields.iter().map(|field| &field[top * stride..]).collect()).collect();
        dispatch!(level, simd => fill_tile(simd, plan, &band, &made, &mut planes));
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
    dispatch!(level, simd => fill_batch(simd, plan, points, &made, values))
}

#[inline(always)]
fn fill_tile<S: Simd>(simd: S, plan: &Plan, tile: &Region, made: &[Vec<&[f32]>], planes: &mut [&mut [&mut [f32]]]) {
    let (lanes, width, height) = (Floats::<S>::LANES, tile.size()[0] as usize, tile.size()[1] as usize);
    let (grid, on_sphere) = (plan.space.grid(tile), plan.space.wrap == Wrap::Sphere);
    let row_ticks: [u64; BLOCK_ROWS] = std::array::from_fn(|row| grid.rulers[1].at(row));
    let (mut shared_rows, mut needs_positions) = (Vec::new(), false);
    for step in &plan.steps {
        let shared = match step {
            Step::Fractal { place: UNWARPED, fractal } if !on_sphere => Rows::new(simd, fractal, &row_ticks, height),
            _ => None,
        };
        needs_positions |= shared.is_none() && !matches!(step, Step::Operator { .. } | Step::Field { .. });
        shared_rows.push(shared);
    }

    let (mut block, mut columns) = (Block::new(simd, plan), Vec::new());
    for left in (0..width).step_by(BLOCK_COLUMNS) {
        let column_ticks: [u64; BLOCK_COLUMNS] = std::array::from_fn(|column| grid.rulers[0].at(left + column));
        columns.clear();
        for ticks in column_ticks.chunks_exact(lanes) {
            columns.push(Ticks::load(simd, ticks));
        }
        if needs_positions && on_sphere {
            block.unwarped().set_sphere_grid(simd, &column_ticks, &row_ticks[..height], grid.slice[0]);
        } else if needs_positions {
            block.unwarped().set_flat_grid(simd, &columns, &row_ticks[..height], grid.slice);
        }
        // A block's rows lie far apart, which hardware does not foresee. So each block fetches its share of the rows of
        // the next stretch, in runs that are long enough to suit the memory.
        let (stretch, share) = (BLOCKS_A_STRETCH * BLOCK_COLUMNS, BLOCK_ROWS / BLOCKS_A_STRETCH);
        let next = width.min((left / stretch + 1) * stretch)..width.min((left / stretch + 2) * stretch);
        let mut unfetched = planes[0].iter().skip(left % stretch / BLOCK_COLUMNS * share).take(share);
        let mut fetch_rows =
            |calls: usize| unfetched.by_ref().take(share.div_ceil(calls)).for_each(|row| prefetch(&row[next.clone()]));
        block.evaluate(height * columns.len(), &mut |index, values| {
            match (&plan.steps[index], &shared_rows[index]) {
                (Step::Fractal { fractal, .. }, Some(shared)) => {
                    shared.fill(simd, fractal, &columns, grid.slice, values, &mut fetch_rows)
                }
                (&Step::Field { stage, field }, _) => {
                    let stride = width.next_multiple_of(BLOCK_COLUMNS);
                    let from = made[stage][field]
                        .chunks(stride)
                        .flat_map(|row| row[left..left + BLOCK_COLUMNS].chunks_exact(lanes));
                    for (values, from) in values.iter_mut().zip(from) {
                        *values = Floats::load(simd, from);
                    }
                }
                _ => return false,
            }
            true
        });
        for (plane, rows) in planes.iter_mut().enumerate() {
            for (row, output) in rows.iter_mut().zip(block.output(plane).chunks_exact(BLOCK_COLUMNS / lanes)) {
                store(output, &mut row[left..width.min(left + BLOCK_COLUMNS)]);
            }
        }
    }
}

#[inline(always)]
fn fill_batch<S: Simd, const N: usize>(
    simd: S,
    plan: &Plan,
    points: &[[f64; N]],
    made: &[Vec<Vec<f64>>],
    values: &mut [f32],
) -> Result<()> {
    let (mut block, mut padded) = (Block::new(simd, plan), Vec::new());
    let upcoming = points.chunks(BLOCK_POINTS).skip(1).chain([&[][..]]);
    for (((mut points, values), upcoming), first) in
        points.chunks(BLOCK_POINTS).zip(values.chunks_mut(BLOCK_POINTS)).zip(upcoming).zip((0..).step_by(BLOCK_POINTS))
    {
        if !points.as_flattened().iter().fold(true, |all, &coordinate| all & within_reach(coordinate)) {
            points.iter().try_for_each(|point| full_point(point).map(drop))?;
        }
        if !points.len().is_multiple_of(POINTS_A_RUN) {
            padded.extend_from_slice(points);
            padded.resize(points.len().next_multiple_of(POINTS_A_RUN), points[0]);
            points = &padded;
        }
        apart!(simd, block.unwarped().set_points(simd, &plan.space, points));
        prefetch(upcoming.as_flattened());
        prefetch(values);
        block.evaluate(points.len() / Floats::<S>::LANES, &mut |index, values| {
            let Step::Field { stage, field } = plan.steps[index] else { return false };
            for (index, &value) in made[stage][field][first..].iter().take(points.len()).enumerate() {
                values[index / Floats::<S>::LANES].set_lane(index % Floats::<S>::LANES, value as f32);
            }
            true
        });
        store(block.output(0), values);
    }
    Ok(())
}

/// Stores as many values as `samples` has room for.
#[inline(always)]
fn store<S: Simd>(vectors: &[Floats<S>], samples: &mut [f32]) {
    for (samples, vector) in samples.chunks_mut(Floats::<S>::LANES).zip(vectors) {
        vector.store(samples);
    }
}
