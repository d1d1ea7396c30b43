//! The `cpu` and `reference` backends: cutting their work into tiles, and sharing it among threads.

use rayon::prelude::*;

use crate::plan::stage::Usage;
use crate::plan::{Plan, full_point};
use crate::reference::Evaluator;
use crate::{Region, Result, Terrain, cancellation, cpu};

/// An output of this many bytes will have left the CPU's caches before anything reads it.
const BEYOND_CACHES_BYTES: usize = 16 << 20;
/// Roughly the most work in one tile, in the units of `Plan::cost`. Cancellation is checked between tiles.
const WORK_PER_TILE: f64 = (1 << 24) as f64;
const MAX_TILE_WIDTH: u32 = 1 << 13;
/// The points that a thread takes at a time.
const POINTS_PER_TASK: usize = 8192;

/// The code that evaluates a plan on the host.
///
/// Threads share this and not the whole `Backend`, since a browser does not let them share a GPU's device.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Host {
    /// The vectorised kernels, for this instruction set.
    Simd(cpu::Level),
    Reference,
}

impl Host {
    /// Fills `samples` with a plane for each of the plan's outputs. No tile is more than `max_tile_side` a side.
    pub fn fill(
        self,
        plan: &Plan,
        region: &Region,
        max_tile_side: Option<u32>,
        samples: &mut [f32],
        is_parallel: bool,
    ) -> Result<()> {
        let region_width = region.size()[0];
        let tile_size @ [tile_width, tile_height] = tile_size(plan, region, max_tile_side, is_parallel);
        let is_beyond_caches = size_of_val(samples) >= BEYOND_CACHES_BYTES;

        let fill_band = |(index, band): (usize, &mut Band<'_>)| {
            for left in (0..region_width).step_by(tile_width as usize) {
                cancellation::check()?;
                let tile = region.clipped([left, index as u32 * tile_height], tile_size);
                let columns = left as usize..left as usize + tile.size()[0] as usize;
                let whole_rows = band.iter_mut().flat_map(|plane| plane.chunks_mut(region_width as usize));
                let mut rows = Vec::from_iter(whole_rows.map(|row| &mut row[columns.clone()]));
                self.fill_tile(plan, &tile, &mut rows, is_beyond_caches);
            }
            Ok(())
        };
        let mut bands = split_into_bands(samples, region, tile_height);
        if is_parallel && bands.len() > 1 {
            bands.par_iter_mut().enumerate().try_for_each(fill_band)
        } else {
            bands.iter_mut().enumerate().try_for_each(fill_band)
        }
    }

    /// Fills the rows of one tile: all those of the first output, then those of the next.
    fn fill_tile(self, plan: &Plan, tile: &Region, rows: &mut [&mut [f32]], is_beyond_caches: bool) {
        match self {
            Self::Simd(level) => cpu::fill(level, plan, tile, rows, is_beyond_caches),
            Self::Reference => {
                let samples = rows.iter_mut().flat_map(|row| row.iter_mut());
                for (sample, exact) in samples.zip(Evaluator::new(plan).grid(tile)) {
                    *sample = exact as f32;
                }
            }
        }
    }

    /// Fills `values` with a plane for each of the terrain's outputs. A plane has a value for each point.
    pub fn fill_points<const N: usize>(
        self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: &mut [f32],
        is_parallel: bool,
    ) -> Result<()> {
        let plan = terrain.plan();
        let differs_in_z_or_w = |point: &[f64; N]| point.get(2..) != points[0].get(2..);
        if !plan.stages.is_empty() && points.iter().any(differs_in_z_or_w) {
            terrain.check_usage(Usage::AtManySlices)?;
        }
        let fill_task = |(points, planes): &mut (&[[f64; N]], Band<'_>)| match self {
            Self::Simd(level) => cpu::fill_points(level, plan, points, planes),
            Self::Reference => {
                let points = points.iter().map(full_point).collect::<Result<Vec<_>>>()?;
                let values = planes.iter_mut().flat_map(|plane| plane.iter_mut());
                for (value, exact) in values.zip(Evaluator::new(plan).points(&points)) {
                    *value = exact as f32;
                }
                Ok(())
            }
        };
        let mut tasks = Vec::from_iter(points.chunks(POINTS_PER_TASK).map(|points| (points, Band::new())));
        for plane in values.chunks_mut(points.len().max(1)) {
            for ((_, planes), values) in tasks.iter_mut().zip(plane.chunks_mut(POINTS_PER_TASK)) {
                planes.push(values);
            }
        }
        if is_parallel && tasks.len() > 1 {
            tasks.par_iter_mut().try_for_each(fill_task)
        } else {
            tasks.iter_mut().try_for_each(fill_task)
        }
    }
}

/// One row of tiles, which one thread fills. It holds the same whole rows of each plane.
type Band<'a> = Vec<&'a mut [f32]>;

fn split_into_bands<'a>(samples: &'a mut [f32], region: &Region, band_height: u32) -> Vec<Band<'a>> {
    let [width, height] = region.size();
    let mut bands = Vec::from_iter((0..height.div_ceil(band_height)).map(|_| Band::new()));
    for plane in samples.chunks_mut(region.sample_count() as usize) {
        for (band, rows) in bands.iter_mut().zip(plane.chunks_mut(width as usize * band_height as usize)) {
            band.push(rows);
        }
    }
    bands
}

/// A size of tile that is small enough to stop promptly, to keep the stages' work in cache, and to give every thread a band.
fn tile_size(plan: &Plan, region: &Region, max_tile_side: Option<u32>, is_parallel: bool) -> [u32; 2] {
    let mut height = cpu::BLOCK_ROWS as u32;
    if is_parallel {
        let rows_per_thread = region.size()[1].div_ceil(rayon::current_num_threads() as u32);
        height = height.min(rows_per_thread);
    }
    let samples = (WORK_PER_TILE / plan.cost()) as u32;
    let width = (samples / height).next_power_of_two().min(MAX_TILE_WIDTH);

    let stage_limits = plan.stages.iter().map(|stage_use| stage_use.stage.cpu_tile_side(region));
    let max_side = stage_limits.chain(max_tile_side).fold(u32::MAX, u32::min);
    [width.min(max_side), height.min(max_side)]
}
