//! A band of a grid, block by block, with each step done in the quickest way that it allows.

use std::ops::Range;

use fearless_simd::Simd;

use super::block::Block;
use super::lanes::{Floats, Ticks};
use super::memory::{Destination, Upcoming, can_stream, finish_streaming, first_streamed, put, spans};
use super::pushed::Pushed;
use super::rows::Rows;
use super::sweep::Sweep;
use super::{BLOCK_COLUMNS, BLOCK_ROWS};
use crate::Wrap;
use crate::plan::{Plan, Region, Step, UNWARPED};

/// Streaming may take one block more, to reach the start of a cache line.
const FEWEST_STREAMED_COLUMNS: usize = 16 * BLOCK_COLUMNS;

/// How a step is done on a grid.
enum Route {
    Rows(Rows),
    /// With the steps that give its pushes along x and y.
    Pushed(Pushed, [usize; 2]),
    /// A warp whose positions no step reads.
    Unneeded,
    General,
}

/// Each step's route, and whether any needs the position of every sample.
#[inline(always)]
fn routes<S: Simd>(
    simd: S,
    plan: &Plan,
    row_turns: f64,
    ticks: &[u64; BLOCK_ROWS],
    height: usize,
) -> (Vec<Route>, bool) {
    let (warps, is_flat) = (plan.warp_steps(), plan.space.wrap != Wrap::Sphere);
    let (mut routes, mut is_read) = (Vec::new(), vec![false; plan.domain_count]);
    for step in plan.steps.iter().rev() {
        let route = match step {
            Step::Fractal { domain: UNWARPED, fractal } if is_flat => {
                Rows::new(simd, fractal, ticks, height).map(Route::Rows)
            }
            Step::Fractal { domain: place, fractal }
                if is_flat
                    && let Step::Warp { from: UNWARPED, offsets, .. } = &plan.steps[warps[place - 1]]
                    && let [x, y, ..] = offsets[..] =>
            {
                Pushed::new(simd, fractal, [x.1, y.1], row_turns, ticks).map(|pushed| Route::Pushed(pushed, [x.0, y.0]))
            }
            Step::Warp { to, .. } if !is_read[*to] => Some(Route::Unneeded),
            _ => None,
        };
        if let (None, Some(place)) = (&route, step.domain()) {
            is_read[place] = true;
        }
        routes.push(route.unwrap_or(Route::General));
    }
    routes.reverse();
    (routes, is_read[UNWARPED])
}

#[inline(always)]
pub fn fill<S: Simd>(
    simd: S,
    plan: &Plan,
    tile: &Region,
    made: &[Vec<&[f32]>],
    planes: &mut [&mut [&mut [f32]]],
    is_far: bool,
) {
    let (lanes, width, height) = (Floats::<S>::LANES, tile.size()[0] as usize, tile.size()[1] as usize);
    let (grid, row_turns) = (plan.space.grid(tile), tile.row_step() / plan.space.map_periods()[1]);
    let row_ticks: [u64; BLOCK_ROWS] = std::array::from_fn(|row| grid.axes[1].at(row));
    let (routes, needs_positions) = routes(simd, plan, row_turns, &row_ticks, height);
    let last = plan.steps.len() - 1;
    let perlin_output = match (&plan.steps[last], &routes[last]) {
        (Step::Fractal { fractal, .. }, Route::Rows(rows)) if plan.outputs == [last] => {
            rows.of_perlin_fbm(&fractal.style).map(|octaves| (fractal, octaves))
        }
        _ => None,
    };
    let first_streamed =
        first_streamed::<S>(planes[0]).filter(|_| is_far && made.is_empty() && width >= FEWEST_STREAMED_COLUMNS);
    let (streams, lead) = (first_streamed.is_some(), first_streamed.unwrap_or(0));

    if const { can_stream::<S>() }
        && streams
        && let Some((fractal, octaves)) = perlin_output
        && let Some(sweep) = Sweep::new(fractal, octaves, &grid.axes[0], lead)
    {
        return sweep.fill(simd, planes[0]);
    }

    let (mut block, mut columns) = (Block::new(simd, plan), Vec::new());
    for Range { start: left, end: right } in spans(width, lead, BLOCK_COLUMNS) {
        let column_ticks: [u64; BLOCK_COLUMNS] = std::array::from_fn(|column| grid.axes[0].at(left + column));
        columns.clear();
        for ticks in column_ticks.chunks_exact(lanes) {
            columns.push(Ticks::load(simd, ticks));
        }
        if needs_positions && plan.space.wrap == Wrap::Sphere {
            block.unwarped().set_sphere_grid(simd, &column_ticks, &row_ticks[..height], grid.slice[0]);
        } else if needs_positions {
            block.unwarped().set_flat_grid(simd, &columns, &row_ticks[..height], grid.slice);
        }
        let is_delivered = perlin_output.is_some() && !streams && right - left == BLOCK_COLUMNS;
        let mut upcoming = if streams { Upcoming::default() } else { Upcoming::after(planes[0], left) };
        block.evaluate(height * columns.len(), &mut |index, earlier, values| {
            match (&plan.steps[index], &routes[index]) {
                (Step::Fractal { fractal, .. }, Route::Rows(rows)) => {
                    let destination = (is_delivered && index == last).then(|| Destination { rows: planes[0], left });
                    rows.fill(simd, fractal, &columns, grid.slice, (values, destination), &mut |calls| {
                        upcoming.fetch(calls)
                    });
                }
                (Step::Fractal { fractal, .. }, Route::Pushed(pushed, pushes)) => {
                    pushed.fill(simd, fractal, &columns, pushes.map(|push| &earlier[push][..]), values);
                }
                (&Step::Field { stage, field, .. }, _) => {
                    let rows = made[stage][field].chunks(width.next_multiple_of(BLOCK_COLUMNS));
                    let from = rows.flat_map(|row| row[left..left + BLOCK_COLUMNS].chunks_exact(lanes));
                    for (values, from) in values.iter_mut().zip(from) {
                        *values = Floats::load(simd, from);
                    }
                }
                (_, route) => return matches!(route, Route::Unneeded),
            }
            true
        });
        for (plane, rows) in planes.iter_mut().enumerate().filter(|_| !is_delivered) {
            for (row, vectors) in rows.iter_mut().zip(block.output(plane).chunks_exact(BLOCK_COLUMNS / lanes)) {
                for (samples, &vector) in row[left..right].chunks_mut(lanes).zip(vectors) {
                    put(simd, vector, samples, streams);
                }
            }
        }
    }
    if streams {
        finish_streaming();
    }
}
