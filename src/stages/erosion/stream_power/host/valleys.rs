//! The trunk's ground: roughened, breached, routed, and then cut by the stream-power law.

use super::breach::breached;
use super::network::{BASE_LEVEL_DOUBLINGS, Catchment, Network, ROUTING_HALO};
use super::parameters::{HeightUnits, Parameters};
use super::sites::{NoiseByte, Sites};
use crate::plan::patch::{Patch, Rect};
use crate::reference::hash::rehash;
use crate::stages::erosion::stream_power::plan::{Law, SUMMIT};
use crate::stages::erosion::stream_power::reference::law::{LOG_ONE, fixed_exp2, steepness};
use crate::stages::erosion::stream_power::reference::node::MAX_HARDNESS;
use crate::stages::erosion::stream_power::tuning;

/// How many cells away [`blurred`] reads.
const BLUR_HALO: i64 = 2;
/// Before the first cut, catchments are gathered over 2 to this power steps.
const FIRST_CATCHMENT_DOUBLINGS: u32 = 4;
/// The same before the second cut. These catchments also give rivers their sizes.
pub const CATCHMENT_DOUBLINGS: u32 = 5;
/// The outer cells that [`Valleys::new`] leaves invalid before it cuts. Each iteration of the cut spoils one more.
pub const UNCUT_HALO: i64 = ROUTING_HALO + (1 << BASE_LEVEL_DOUBLINGS) + BLUR_HALO;
/// The further cells that [`Valleys::cut_again`] leaves invalid.
pub const SECOND_CUT_HALO: i64 = ROUTING_HALO + (1 << CATCHMENT_DOUBLINGS) + tuning::SECOND_CUT_ITERATIONS;
/// No lift is greater than this, which keeps ceilings within an `i32`.
const MAX_LIFT_HEIGHT: f64 = 2.0 * SUMMIT as f64;

/// How much work goes into the first cut.
#[derive(Clone, Copy)]
pub struct Effort {
    pub breach_radius: i64,
    pub cut_iterations: i64,
}

impl Effort {
    /// The halo that the guide and the sites need round the valleys, for breaching, silting and the swells.
    pub fn input_halo(self) -> i64 {
        2 * self.breach_radius + BLUR_HALO + 2 * tuning::SWELL_RADIUS as i64
    }
}

/// The trunk's ground while it is being cut. Each vector has one entry for each cell of `heights`.
pub struct Valleys {
    /// These keep their fractions, so that even a level river has a way down.
    pub heights: Patch<f64>,
    pub guide: Vec<i32>,
    /// The heights that slopes climb toward.
    pub ceilings: Vec<f64>,
    /// Above these heights, slopes are much gentler.
    pub ridge_limits: Vec<f64>,
    pub hardness: Vec<u8>,
    pub network: Network,
    pub catchments: Vec<Catchment>,
}

impl Valleys {
    /// Breaches, routes and cuts once. The guide and the sites cover `rect` and [`Effort::input_halo`].
    pub fn new(parameters: &Parameters, guide: &Patch<i32>, sites: &Sites, rect: Rect, effort: Effort) -> Self {
        let sea = parameters.heights.sea;
        let mut ground = roughened(&parameters.heights, guide, sites, rect.grown(2 * effort.breach_radius + BLUR_HALO));
        silt_hollows(&mut ground, sea.into());
        let heights = breached(&ground, sites, sea.into(), effort.breach_radius, rect);
        let network = Network::new(&heights, sites);

        let guide = guide.cropped(rect).values;
        let land: Vec<f64> = guide.iter().map(|&height| height.max(sea).into()).collect();
        let mut valleys = Self {
            heights,
            guide,
            ceilings: land.clone(),
            ridge_limits: land.clone(),
            hardness: vec![0; land.len()],
            catchments: network.catchments(FIRST_CATCHMENT_DOUBLINGS),
            network,
        };
        valleys.uplift(parameters, &land, sites);
        valleys.cut(&parameters.law(0), effort.cut_iterations);
        valleys
    }

    /// Routes the water over the ground as it now is, and cuts with longer catchments.
    pub fn cut_again(&mut self, parameters: &Parameters, sites: &Sites) {
        self.network = Network::new(&self.heights, sites);
        self.catchments = self.network.catchments(CATCHMENT_DOUBLINGS);
        self.cut(&parameters.law(0), tuning::SECOND_CUT_ITERATIONS);
    }

    /// Raises the ceilings, lowers the ridge limits, and sets the hardness. `land` is the guide, or the sea above it.
    ///
    /// Land is lifted by its *relief*, which is its height above its base level, and by its *prominence*, which is its
    /// height above the land round it. Prominent land is harder too. That keeps peaks high while valleys are cut.
    fn uplift(&mut self, parameters: &Parameters, land: &[f64], sites: &Sites) {
        let rect = self.heights.rect;
        let height_above =
            |base: &[f64]| -> Vec<f64> { land.iter().zip(base).map(|(land, base)| (land - base).max(0.0)).collect() };
        let reliefs = blurred(height_above(&self.network.base_levels(&self.heights.values)), rect.size[0]);
        let prominences = height_above(&blurred(land.to_vec(), rect.size[0]));
        let noise = sites.smooth_noise(NoiseByte::Hardness, tuning::HARDNESS_RADIUS, rect).values;
        for node in 0..land.len() {
            let prominence = prominences[node];
            let relief_lift = parameters.lift_per_relief * reliefs[node];
            let prominence_lift = tuning::PROMINENCE_LIFT * parameters.lift_per_relief * prominence;
            let above_sea = land[node] - f64::from(parameters.heights.sea);
            let lift = (relief_lift + prominence_lift).min(tuning::MAX_LIFT * above_sea);
            self.ceilings[node] += lift.min(MAX_LIFT_HEIGHT);

            let room = tuning::RIDGE_ROOM * (relief_lift - tuning::RIDGE_ROOM_PROMINENCE * prominence).max(0.0);
            let under_summit = f64::from(SUMMIT) - tuning::RIDGE_ROOM * lift;
            self.ridge_limits[node] = (self.ridge_limits[node] - room).min(under_summit);

            let hardness = tuning::MEAN_HARDNESS
                + tuning::HARDNESS_DEVIATION * f64::from(noise[node])
                + tuning::PROMINENCE_HARDNESS * prominence / (lift + 1.0);
            self.hardness[node] = hardness.clamp(0.0, MAX_HARDNESS.into()) as u8;
        }
    }

    /// Lowers each node to the height above its receiver that the law allows. A cut travels upstream by one node in
    /// each iteration.
    fn cut(&mut self, law: &Law, iterations: i64) {
        let table = RiseTable::new(law);
        let reaches = self.network.lengths.iter().zip(&self.catchments).zip(&self.hardness);
        let rises: Vec<Rise> =
            reaches.map(|((&length, catchment), &hardness)| table.rise(catchment.area, hardness, length)).collect();
        let min_rise = f64::from(law.min_rise);
        // These vectorise better than `f64::min` and `f64::max`, which must look for NaN.
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        let greater = |a: f64, b: f64| if a > b { a } else { b };

        let mut before = self.heights.values.clone();
        for _ in 0..iterations {
            std::mem::swap(&mut before, &mut self.heights.values);
            let nodes = self.heights.values.iter_mut().zip(&before).zip(&self.network.receivers);
            let limits = self.ceilings.iter().zip(&self.ridge_limits).zip(&rises);
            for (((height, &old_height), &receiver), ((ceiling, ridge_limit), allowed)) in nodes.zip(limits) {
                let foot = before[receiver as usize];
                let rise = lesser((ceiling - foot) * f64::from(allowed.fraction), allowed.talus.into());
                let rise = lesser(rise, greater(ridge_limit - foot, tuning::RIDGE_TOP_SLOPE * rise));
                *height = lesser(old_height, foot + greater(rise, min_rise));
            }
        }
    }
}

/// How much a reach may rise.
#[derive(Clone, Copy)]
struct Rise {
    /// The fraction of the way to the ceiling that it climbs.
    fraction: f32,
    /// The greatest height that it climbs.
    talus: f32,
}

/// The [`Rise`] of a reach one cell long, for each drainage area and hardness.
struct RiseTable(Vec<Rise>);

impl RiseTable {
    const ROW: usize = MAX_HARDNESS as usize + 1;

    fn new(law: &Law) -> Self {
        /// log₂ of a cell's side in the law's units of run.
        const CELL_BITS: i32 = 8;
        /// `fixed_exp2` gives an integer, so a fraction is taken with this many fractional bits.
        const FRACTION_BITS: i32 = 24;
        let entry = |index: usize| {
            let area = (index / Self::ROW + 1) as i32;
            let hardness = (index % Self::ROW) as i32;
            let steepness = steepness(law, area, hardness);
            let fraction = fixed_exp2(steepness.log_fraction + (CELL_BITS + FRACTION_BITS) * LOG_ONE);
            let talus = fixed_exp2(steepness.log_talus + CELL_BITS * LOG_ONE);
            Rise { fraction: fraction as f32 / (1 << FRACTION_BITS) as f32, talus: talus as f32 }
        };
        Self((0..Self::ROW * usize::from(tuning::MAX_GRADED_AREA)).map(entry).collect())
    }

    #[inline(always)]
    fn rise(&self, area: u16, hardness: u8, length: f32) -> Rise {
        let per_cell = self.0[Self::ROW * usize::from(area.min(tuning::MAX_GRADED_AREA) - 1) + usize::from(hardness)];
        Rise { fraction: per_cell.fraction * length, talus: per_cell.talus * length }
    }
}

/// The guide, lowered here and there in proportion to its slope. On an even slope, streams would otherwise run side by
/// side and never meet.
///
/// The result has the guide's rectangle. It is at sea level outside `rect`, and wherever the guide is under the sea.
fn roughened(units: &HeightUnits, guide: &Patch<i32>, sites: &Sites, rect: Rect) -> Patch<f64> {
    let sea = units.sea;
    let swell_noise = sites.smooth_noise(NoiseByte::Swells, tuning::SWELL_RADIUS, rect);
    let central_difference = |after: i32, before: i32| f64::from(after.max(sea) - before.max(sea)) / 2.0;
    let mut ground = Patch::filled(guide.rect, f64::from(sea));
    let left = rect.first[0];
    let width = rect.size[0];
    for y in rect.along(1) {
        let [west, middle, east, north, south] =
            [[left - 1, y], [left, y], [left + 1, y], [left, y - 1], [left, y + 1]]
                .map(|first| guide.run(first, width));
        let hashes = sites.hashes.run([left, y], width);
        let swell_noise = swell_noise.run([left, y], width);
        let row = &mut ground.values[guide.rect.index([left, y])..][..width];
        for x in (0..width).filter(|&x| middle[x] > sea) {
            let height = f64::from(middle[x]);
            let slope_x = central_difference(east[x], west[x]);
            let slope_y = central_difference(south[x], north[x]);
            let slope = (slope_x * slope_x + slope_y * slope_y).sqrt();
            let random = f64::from(rehash(hashes[x])) / (1u64 << 32) as f64;
            let swell_factor = f64::from(1.0 + tuning::SWELL_DEVIATION * swell_noise[x]).max(0.0);
            let swell = swell_factor * slope.min(tuning::MAX_SWELL_SLOPE * units.per_cell);
            let lowering = (tuning::ROUGHNESS * slope * random + swell).min(tuning::MAX_ROUGHENING * height);
            row[x] = height - lowering + tuning::TIE_BREAK_HEIGHT * random;
        }
    }
    ground
}

/// Partly fills small hollows, so that the rivers which leave them still have some way to fall.
fn silt_hollows(ground: &mut Patch<f64>, sea: f64) {
    let means = blurred(ground.values.clone(), ground.rect.size[0]);
    for (height, mean) in ground.values.iter_mut().zip(means) {
        if *height > sea {
            *height += tuning::SILTING * (mean - *height).max(0.0);
        }
    }
}

/// Filters rows of this width twice along each axis, with the weights 1, 2, 1.
/// The outer [`BLUR_HALO`] cells are invalid.
fn blurred(mut values: Vec<f64>, width: usize) -> Vec<f64> {
    let mut before = values.clone();
    for stride in [1, width, 1, width] {
        std::mem::swap(&mut before, &mut values);
        let triples = before.iter().zip(&before[stride..]).zip(&before[2 * stride..]);
        for (value, ((previous, middle), next)) in values[stride..].iter_mut().zip(triples) {
            *value = (previous + next) / 4.0 + middle / 2.0;
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{planner, square, uplands, valleys};

    #[test]
    fn a_blur_spreads_a_spike_into_binomial_weights() {
        let spike = Patch::new(square(4), |cell| if cell == [0, 0] { 256.0 } else { 0.0 });
        let blur = Patch { rect: spike.rect, values: blurred(spike.values, 9) };
        assert_eq!(blur.run([-2, 0], 5), [6.0, 24.0, 36.0, 24.0, 6.0]);
        assert_eq!(blur.run([-2, 2], 5), [1.0, 4.0, 6.0, 4.0, 1.0]);
    }

    #[test]
    fn cutting_lowers_a_slope_and_leaves_each_node_above_its_receiver() {
        let slope = Patch::new(square(10), |[x, _]| 1e7 * (11 - x) as f64);
        let mut valleys = valleys(slope.clone());
        valleys.cut(&planner(&uplands()).parameters.law(0), 12);
        for x in -9..=9 {
            assert!(valleys.heights[[x, 0]] < slope[[x, 0]]);
            assert!(valleys.heights[[x, 0]] > valleys.heights[[x + 1, 0]]);
        }
    }
}
