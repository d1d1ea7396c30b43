//! Evaluating a band of a grid block by block, with each step on the fastest *route* that it allows.
//!
//! Routes round differently, and a sample must have the same bits in every tile. So the choice of a route may depend on
//! the plan and on the distance between samples, but never on the tile's position or size. [`Scanlines`] is exempt,
//! because it gives the same bits as [`Route::CachedRows`].

use std::ops::Range;

use fearless_simd::Simd;

use super::block::Block;
use super::cached_rows::{BlockOutput, CachedRows};
use super::lanes::{Floats, Ticks};
use super::memory::{
    Destination, Prefetcher, column_spans, first_aligned_column, has_non_temporal_stores, store_fence, store_vector,
};
use super::scanlines::Scanlines;
use super::sizes::{BLOCK_COLUMNS, BLOCK_ROWS};
use super::warped_grid::WarpedGrid;
use crate::Wrap;
use crate::plan::{Plan, Region, Step, UNWARPED};

/// Non-temporal stores may cost one more block, to reach the start of a cache line. Narrower rows do not repay that.
const MIN_NON_TEMPORAL_COLUMNS: usize = 16 * BLOCK_COLUMNS;

/// How a step is evaluated on a grid.
enum Route {
    /// The step is an unwarped fractal, so the samples of a column share the work of each lattice row.
    CachedRows(CachedRows),
    /// The step is a fractal under one warp. `offset_steps` give the warp's offsets along x and y.
    WarpedGrid { grid: WarpedGrid, offset_steps: [usize; 2] },
    /// The step is a warp whose positions no step reads.
    Skipped,
    /// The step takes no advantage of the grid. A source is then evaluated at each sample's own position.
    PerSample,
}

struct Routes {
    by_step: Vec<Route>,
    /// Whether any step needs the unwarped position of every sample.
    needs_positions: bool,
}

/// Chooses each step's route. `row_step` is the distance between rows, as a fraction of the period of y. `row_ticks`
/// holds the y of each row, of which the first `height` are used.
#[inline(always)]
fn choose_routes<S: Simd>(simd: S, plan: &Plan, row_step: f64, row_ticks: &[u64; BLOCK_ROWS], height: usize) -> Routes {
    let warp_steps = plan.warp_steps();
    let is_flat = plan.space.wrap != Wrap::Sphere;
    let mut by_step = Vec::new();
    let mut is_domain_read = vec![false; plan.domain_count];
    // The steps are visited last to first, so that all the readers of a domain come before the warp that makes it.
    for step in plan.steps.iter().rev() {
        let fast_route = match step {
            Step::Fractal { domain: UNWARPED, fractal } if is_flat => {
                CachedRows::new(simd, fractal, row_ticks, height).map(Route::CachedRows)
            }
            Step::Fractal { domain, fractal }
                if is_flat
                    && let Step::Warp { from: UNWARPED, offsets, .. } = &plan.steps[warp_steps[domain - 1]]
                    && let [(x_step, x_strength), (y_step, y_strength), ..] = offsets[..] =>
            {
                WarpedGrid::new(simd, fractal, [x_strength, y_strength], row_step, row_ticks)
                    .map(|grid| Route::WarpedGrid { grid, offset_steps: [x_step, y_step] })
            }
            Step::Warp { to, .. } if !is_domain_read[*to] => Some(Route::Skipped),
            _ => None,
        };
        if fast_route.is_none()
            && let Some(domain) = step.domain()
        {
            is_domain_read[domain] = true;
        }
        by_step.push(fast_route.unwrap_or(Route::PerSample));
    }
    by_step.reverse();
    Routes { by_step, needs_positions: is_domain_read[UNWARPED] }
}

/// Evaluates a plan over a band of at most [`BLOCK_ROWS`] rows.
///
/// `fields` is indexed by stage, field and sample, and starts at the band's first row. `planes` holds the rows of each
/// output. `exceeds_cache` allows non-temporal stores.
#[inline(always)]
pub fn fill<S: Simd>(
    simd: S,
    plan: &Plan,
    band: &Region,
    fields: &[Vec<&[f32]>],
    planes: &mut [&mut [&mut [f32]]],
    exceeds_cache: bool,
) {
    let lanes = Floats::<S>::LANES;
    let width = band.size()[0] as usize;
    let height = band.size()[1] as usize;
    let grid = plan.space.grid(band);
    let row_step = band.row_step() / plan.space.map_periods()[1];
    let row_ticks: [u64; BLOCK_ROWS] = std::array::from_fn(|row| grid.axes[1].at(row));
    let routes = choose_routes(simd, plan, row_step, &row_ticks, height);

    // If the only output is plain Perlin fBm, its sums can go straight to the caller's rows.
    let last_step = plan.steps.len() - 1;
    let perlin_output = match (&plan.steps[last_step], &routes.by_step[last_step]) {
        (Step::Fractal { fractal, .. }, Route::CachedRows(rows)) if plan.outputs == [last_step] => {
            rows.as_perlin_fbm(&fractal.style).map(|octaves| (fractal, octaves))
        }
        _ => None,
    };

    // Non-temporal stores shift the blocks to line up with cache lines. A stage's fields are padded only for blocks
    // that are not shifted.
    let wants_non_temporal = exceeds_cache && fields.is_empty() && width >= MIN_NON_TEMPORAL_COLUMNS;
    let aligned_column = if wants_non_temporal { first_aligned_column::<S>(planes[0]) } else { None };
    let non_temporal = aligned_column.is_some();
    let aligned_column = aligned_column.unwrap_or(0);

    if const { has_non_temporal_stores::<S>() }
        && non_temporal
        && let Some((fractal, octaves)) = perlin_output
        && let Some(scanlines) = Scanlines::new(fractal, octaves, &grid.axes[0], aligned_column)
    {
        return scanlines.fill(simd, planes[0]);
    }

    let mut block = Block::new(simd, plan);
    let mut columns = Vec::new();
    for Range { start: left, end: right } in column_spans(width, aligned_column, BLOCK_COLUMNS) {
        // A block is always evaluated at its full width, even if fewer columns are stored.
        let column_ticks: [u64; BLOCK_COLUMNS] = std::array::from_fn(|column| grid.axes[0].at(left + column));
        columns.clear();
        for ticks in column_ticks.chunks_exact(lanes) {
            columns.push(Ticks::load(simd, ticks));
        }
        if routes.needs_positions && plan.space.wrap == Wrap::Sphere {
            block.unwarped().set_sphere_grid(simd, &column_ticks, &row_ticks[..height], grid.slice[0]);
        } else if routes.needs_positions {
            block.unwarped().set_flat_grid(simd, &columns, &row_ticks[..height], grid.slice);
        }

        let stores_directly = perlin_output.is_some() && !non_temporal && right - left == BLOCK_COLUMNS;
        let mut prefetcher = if non_temporal { Prefetcher::default() } else { Prefetcher::for_block(planes[0], left) };
        block.evaluate(height * columns.len(), &mut |index, earlier_values, values| {
            match (&plan.steps[index], &routes.by_step[index]) {
                (Step::Fractal { fractal, .. }, Route::CachedRows(rows)) => {
                    let is_stored = stores_directly && index == last_step;
                    let destination = is_stored.then(|| Destination { rows: planes[0], left });
                    let output = BlockOutput { values, destination };
                    rows.fill(simd, fractal, &columns, grid.slice, output, &mut |calls| prefetcher.advance(calls));
                }
                (Step::Fractal { fractal, .. }, Route::WarpedGrid { grid, offset_steps }) => {
                    let offsets = offset_steps.map(|step| &earlier_values[step][..]);
                    grid.fill(simd, fractal, &columns, offsets, values);
                }
                (&Step::Field { stage, field, .. }, _) => {
                    let rows = fields[stage][field].chunks(width.next_multiple_of(BLOCK_COLUMNS));
                    let vectors = rows.flat_map(|row| row[left..left + BLOCK_COLUMNS].chunks_exact(lanes));
                    for (value, samples) in values.iter_mut().zip(vectors) {
                        *value = Floats::load(simd, samples);
                    }
                }
                (_, Route::Skipped) => {}
                _ => return false,
            }
            true
        });

        if stores_directly {
            continue;
        }
        for (plane, rows) in planes.iter_mut().enumerate() {
            for (row, vectors) in rows.iter_mut().zip(block.output(plane).chunks_exact(BLOCK_COLUMNS / lanes)) {
                for (samples, &vector) in row[left..right].chunks_mut(lanes).zip(vectors) {
                    store_vector(simd, vector, samples, non_temporal);
                }
            }
        }
    }
    if non_temporal {
        store_fence();
    }
}
