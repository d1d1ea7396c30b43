//! The constants that give the land its look, in the order in which the method uses them.
//!
//! Changing any of them changes released land. Those from "The law" on are also in `tuning.wgsl`, and a test compares
//! the two files.
//!
//! A *cell* is a trunk cell unless a comment says otherwise. A *logarithm* is to base 2, times 65,536.

/// A height that follows the node's `scale`, but stays in proportion on land whose whole range is low.
#[derive(Clone, Copy)]
pub struct Height {
    /// The height, in sides of a trunk cell.
    pub cells: f64,
    /// Its limit, as a fraction of the land's range.
    pub max_fraction: f64,
}

impl Height {
    pub fn times(self, factor: f64) -> Self {
        Self { cells: self.cells * factor, max_fraction: self.max_fraction * factor }
    }
}

// ---- The node's keys

/// Below this `strength`, the input shows through. Water would then run uphill, so it appears only above this.
pub const FULL_STRENGTH: f64 = 0.1;
/// Rivers and lakes fade in at this rate for each `FULL_STRENGTH` by which `strength` passes it.
pub const WATER_FADE_RATE: f64 = 2.0;
/// Land is lifted by this times `strength / (1 + strength)` of its relief. More gives steeper valley sides.
pub const LIFT_GAIN: f64 = 3.0;
/// At a `strength` of 0, a stream that drains one cell would climb to the ceiling over this many cells.
pub const CLIMB_RUN: f64 = 0.5;
/// That run grows by this many cells at a `strength` of 1. A longer run gives deeper, flatter valleys.
pub const CLIMB_RUN_PER_STRENGTH: f64 = 6.5;
/// Up to this `sediment`, hollows are only partly filled. Above it, valley floors are buried and slopes mantled.
pub const THIN_SEDIMENT: f64 = 0.2;
/// The fraction of the sediment that is laid down, for each unit of `sediment`. It reaches 1 at `THIN_SEDIMENT`.
pub const FILL_PER_SEDIMENT: f64 = 5.0;

// ---- Level of detail

/// Levels are added until a cell is at most this many samples wide. Less shows finer gullies from afar.
pub const MAX_SAMPLES_PER_CELL: f64 = 1.7;
/// Up to a step of this many times `detail`, at most the last level is left out.
pub const NEAR_FULL_DETAIL_STEP: f64 = 4.0;
/// Past a step of this many times `scale`, the input shows unchanged.
pub const MAX_STEP: f64 = 2.0;
/// This many of the finest levels do not read the input, so its smallest features do not show in the land.
pub const UNGUIDED_LEVELS: u32 = 2;
/// Half the width over which a river's edge is smoothed at full detail, in the finest cells.
pub const EDGE_BLUR: f64 = 0.35;
/// The limits of that half width at any step, in cells.
pub const MIN_EDGE_BLUR: f64 = 1.0 / 128.0;
pub const MAX_EDGE_BLUR: f64 = 0.5;

// ---- The trunk's ground, before it is cut

/// Each node is lowered at random by up to this fraction of the slope's rise over a cell. It makes streams wander.
pub const ROUGHNESS: f64 = 0.6;
/// The deviation of the smooth swells that gather streams on an even slope, as a fraction of its rise over a cell.
pub const SWELL_DEVIATION: f32 = 0.45;
/// The radius of those swells, in cells. It sets how far apart valleys lie on an even slope.
pub const SWELL_RADIUS: usize = 2;
/// Swells grow no deeper on slopes steeper than this.
pub const MAX_SWELL_SLOPE: f64 = 0.2;
/// Roughening lowers a node by at most this fraction of its height, which keeps low coasts above the sea.
pub const MAX_ROUGHENING: f64 = 0.5;
/// Each node is raised at random by up to this many integer heights, which gives level ground a way down.
pub const TIE_BREAK_HEIGHT: f64 = 64.0;
/// Small hollows are filled by this fraction of their depth. More leaves the rivers that drain them more fall.
pub const SILTING: f64 = 0.65;
/// A pit looks this many cells away for lower ground. One that finds none holds a lake, so less gives more lakes.
pub const BREACH_RADIUS: i64 = 32;
/// The same for a draft, which leaves larger hollows closed.
pub const DRAFT_BREACH_RADIUS: i64 = 4;
/// A breach pays as if it cut this many integer heights more at each step, so the shortest of level paths wins.
pub const BREACH_STEP_COST: f64 = 64.0;
/// The cost of breaching a cell varies at random from this factor to 1 more. Less makes breaches wander more.
pub const MIN_TOUGHNESS: f32 = 0.5;

// ---- The trunk's drainage and uplift

/// A slope toward a corner neighbour counts as this fraction of itself. At 1, valleys would favour the diagonals.
pub const DIAGONAL_SLOPE_WEIGHT: f32 = 0.84;
/// Each node downstream takes this fraction of the weight that is left in a base level. Less lifts long slopes more.
pub const BASE_LEVEL_DECAY: f64 = 0.12;
/// Prominence lifts land this many times as much as relief does. It keeps summits high.
pub const PROMINENCE_LIFT: f64 = 3.0;
/// Land is lifted by at most this many times its height above the sea, which keeps coasts low.
pub const MAX_LIFT: f64 = 2.5;
/// The trunk's ridges stay this fraction of their lift below the input, which leaves room for finer ridges on top.
pub const RIDGE_ROOM: f64 = 0.25;
/// The lift that counts for that room is less by this many times the prominence, so peaks keep their height.
pub const RIDGE_ROOM_PROMINENCE: f64 = 1.5;
/// Above a ridge's limit, slopes keep this fraction of their steepness. Less gives flatter tops.
pub const RIDGE_TOP_SLOPE: f64 = 0.4;
/// Rivers that drain more cells than this are no gentler, since they have more to carry.
pub const MAX_GRADED_AREA: u16 = 64;
/// Every reach falls by at least this in each cell, so even a plain drains.
pub const MIN_RISE: Height = Height { cells: 0.002, max_fraction: 2e-4 };
/// The first and second cut work this many nodes upstream. More carries deep valleys farther into high land.
pub const FIRST_CUT_ITERATIONS: i64 = 12;
pub const SECOND_CUT_ITERATIONS: i64 = 4;
/// The same for a draft's only cut.
pub const DRAFT_CUT_ITERATIONS: i64 = 8;

// ---- Rock

/// The mean hardness, from 0 to 127, with a half added for rounding. Hard rock is steeper and more finely gullied.
pub const MEAN_HARDNESS: f64 = 64.5;
/// The deviation of hardness. More gives a greater contrast between crags and gentle hills.
pub const HARDNESS_DEVIATION: f64 = 22.0;
/// The radius of a patch of hard or weak rock, in cells.
pub const HARDNESS_RADIUS: usize = 3;
/// The hardness that is gained for each unit of prominence over lift. It makes peaks craggy.
pub const PROMINENCE_HARDNESS: f64 = 45.0;
/// The softness, from 0 to 63, of unlifted rock of usual hardness. Soft ground creeps into rounded hills.
pub const BASE_SOFTNESS: f64 = 22.0;
/// The softness that is lost for each cell of lift, so that mountains stay sharp.
pub const SOFTNESS_PER_LIFT: f64 = 16.0;

// ---- Lakes

/// No bed lies deeper than this fraction of the land's range below the lowest land of the input.
pub const MAX_BED_DEPTH: f64 = 0.03;
/// How far a lake's bed is dug below its sink.
pub const LAKE_DEPTH: Height = Height { cells: 0.08, max_fraction: MAX_BED_DEPTH };
/// A lake's water stands this fraction of that depth below where the sink stood. More gives smaller lakes.
pub const LAKE_FREEBOARD: f64 = 0.25;
/// A bed reaches this many cells up a valley that drains nothing.
pub const LAKE_RADIUS: f64 = 1.1;
/// It reaches this much farther for each unit of the root of the valley's area, which gives lakes their arms.
pub const LAKE_RADIUS_PER_ROOT_AREA: f64 = 0.27;
/// The limit on that root, and so on the length of an arm.
pub const LAKE_MAX_ROOT_AREA: f64 = 15.0;
/// The fraction of its lift that the middle of a bed keeps. Less gives gentler shores.
pub const LAKE_LIFT: f64 = 0.25;
/// A lake counts as all water from this fraction of its depth. More gives a softer edge in the `river` map.
pub const SHOAL_FRACTION: f64 = 0.125;

// ---- Rivers

/// A river starts where this many cells drain.
pub const MIN_RIVER_SIZE: f32 = 5.0;
/// A river that drains more cells than this is no wider.
pub const MAX_RIVER_SIZE: f32 = 400.0;
/// Half a river's width, in cells, for each unit of the root of its size.
pub const HALF_WIDTH_PER_ROOT_SIZE: f64 = 0.0043;
/// This much of a river's size adds nothing to its width, which makes the smallest rivers thinner.
pub const WIDTHLESS_SIZE: f32 = 2.0;
/// A river's node moves toward the middle of its two neighbours by its size over this, so large rivers sweep.
pub const SMOOTHING_SIZE: f32 = 60.0;
/// The greatest fraction of the way that it moves at once.
pub const MAX_SMOOTHING: f32 = 0.5;
/// It stays within this of its cell's centre along each axis. Any farther, and two rivers might touch.
pub const MAX_SMOOTHED_OFFSET: f32 = 0.42;
/// The range of the random turn in a large river's heading at each node, as a tangent. More gives stronger bends.
pub const BEND: f32 = 0.9;
/// Small rivers turn by up to 1 more. One of this size has half of that.
pub const BEND_HALVING_SIZE: f32 = 80.0;
/// The smallest rivers swing aside by up to this many 128ths of a reach's length.
pub const WIGGLE: f32 = 13.0;
/// A river of this size swings half as far.
pub const WIGGLE_HALVING_SIZE: f32 = 50.0;
/// The length of a curve's tangents, over that of its reach. More gives rounder bends.
pub const TANGENT_LENGTH: f64 = 1.1;
/// A tributary's end turns against the main river's tangent by this weight, so that they meet at a clear angle.
pub const CONFLUENCE_TURN: f64 = 0.1;
/// A river that crosses a buried valley floor falls this many times more gently than its reach does as a whole.
pub const FLOOR_FLATTENING: f64 = 5.0;
/// A river's depth for each cell of its half width.
pub const RIVER_DEPTH: Height = Height { cells: 0.25, max_fraction: 0.1 };
/// The width of the narrowest bank, in the finest cells.
pub const BANK_WIDTH: f64 = 0.7;
/// The limits of that width, in cells.
pub const MIN_BANK_WIDTH: f64 = 1.0 / 256.0;
pub const MAX_BANK_WIDTH: f64 = 1.0 / 16.0;
/// A bank rises by this in each cell, beyond the river's own slope.
pub const BANK_RISE: Height = Height { cells: 0.015, max_fraction: 0.003 };

// ---- Sediment

/// The sediment under a river, as a fraction of the land's lift there. More gives wider, flatter valley floors.
pub const BURIAL: f64 = 0.7;
/// Sediment is deepest under rivers that pass `MIN_RIVER_SIZE` by this.
pub const FULL_BURIAL_SIZE: f32 = 100.0;
/// Sediment is halved where a reach falls by the land's lift over this, so steep rivers run in narrow valleys.
pub const BURIAL_FALL_PENALTY: f64 = 12.0;
/// The deepest sediment. Its `cells` are multiplied by the slope of `talus`, which limits the width of a floor.
pub const MAX_BURIAL: Height = Height { cells: 0.3, max_fraction: 0.5 };
/// The sediment on slopes, as a fraction of their lift, for each unit of `sediment` above `THIN_SEDIMENT`.
pub const MANTLE: f64 = 0.17;
/// Sediment stands above a river by this fraction of its reach's fall. The apron leans toward larger, lower rivers,
/// and would otherwise leave a steep one above its floor.
pub const FLOOR_FREEBOARD: f64 = 0.1;
/// The rounding of the corner between sediment and rock, for a finest cell as large as the trunk's.
pub const FILLET: Height = Height { cells: 0.12, max_fraction: 0.03 };
/// The deepest trace that a buried valley leaves in the sediment.
pub const MAX_SWALE: Height = Height { cells: 0.045, max_fraction: 0.02 };

// ---- Finer levels, on the host

/// A ceiling lies below the input by at most this fraction of its height above the sea, so land stays land.
pub const MAX_CEILING_DROP: f64 = 0.75;

// ---- Maps

/// The depth below the input at which the `wear` map reaches 1.
pub const FULL_WEAR: Height = Height { cells: 2.0, max_fraction: 0.5 };
/// The thickness at which the `sediment` map is a half.
pub const HALF_SEDIMENT: Height = Height { cells: 0.02, max_fraction: 0.005 };
/// The `flow` map reaches 1 where 2 to this power cells drain.
pub const FULL_FLOW_LOG2_AREA: u32 = 6;

// ---- The law

/// The hardness at which rock changes nothing in the law.
pub const USUAL_HARDNESS: i32 = 64;
/// The logarithm that one unit of hardness is worth. More makes hardness show more, in every way.
pub const LOG_PER_HARDNESS: i32 = 1536;
/// The logarithm of 0.15 cells. Ground that drains less is hillside, so more gives broader, smoother slopes.
pub const HILLSIDE_LOG_AREA: i32 = -179_000;
/// On hillsides, slope falls as area to the power of this many 64ths. More hollows them.
pub const HILLSIDE_CONCAVITY: i32 = 4;
/// In valleys that power is greater by this many 64ths. More gives steeper heads and flatter lower courses.
pub const VALLEY_CONCAVITY: i32 = 25;
/// Slope rises as hardness to the power of this many 64ths.
pub const HARDNESS_STEEPENING: i32 = 22;
/// This many 256ths of a level's cell are added to the run up to the ceiling, which tempers the steepest slopes.
pub const MIN_CLIMB_RUN: i32 = 300;
/// Only rock whose hardness is worth this logarithm stands at `talus`. Weaker rock stands less steeply.
pub const FULL_TALUS_HARDNESS: i32 = 65_536;
/// From this logarithm of an area, 1/64 of a cell, the steepest slope falls as area to the power of 1/16.
pub const TALUS_EASING_LOG_AREA: i32 = -393_216;
/// From an area of one cell, that power is greater by this many 16ths, so valleys have no cliffs across them.
pub const VALLEY_TALUS_EASING: i32 = 3;

// ---- Refining

/// Nodes scatter over this many quarters of their cell's side. Less lets the lattice show.
pub const JITTER_QUARTERS: i32 = 3;
/// Hillsides start too steep by this logarithm, about a tenth, which leaves gullies something to cut.
pub const HEAD_START: i32 = 9000;
/// A stream that drains this many of its own level's cells keeps its course in the next. Smaller ones form anew.
pub const MIN_INHERITED_AREA: i32 = 4;
/// A stream's node strays this many 256ths of the way to its hashed position. More gives crooked streams.
pub const STREAM_JITTER: i32 = 100;
/// Within this many 256ths of a level's cell from a river, land starts above the river.
pub const LEVEE_WIDTH: i32 = 384;

// ---- Settling

/// This logarithm is taken off a slope toward a corner neighbour. At 0, gullies would favour the diagonals.
pub const DIAGONAL_HANDICAP: i32 = 17_000;
/// A slope must be steeper by this logarithm to draw a stream from its course. More leaves streams on fins.
pub const STREAM_LOYALTY: i32 = 32_768;
/// The same for a river, which all but never leaves its course.
pub const RIVER_LOYALTY: i32 = 524_288;
/// A node falls this many 256ths of the way to the height that the law wants. More gives deeper gullies.
pub const CUT_RATE: i32 = 200;

// ---- The surface

/// This is added to a river's area in the apron, so that even a small one has a level floor beside it.
pub const RIVER_WEIGHT: f32 = 500.0;
/// The square of the distance, in the apron's cells, at which a node stops counting. More smooths the floors.
pub const APRON_SQUARE_RADIUS: i32 = 9;
/// The square of the distance, in the finest cells, at which a node stops counting for the rock. More blunts ridges.
pub const ROCK_SQUARE_RADIUS: f32 = 2.25;
/// This keeps the rock's plane steady where the nodes near a sample are nearly in line. More leaves a grain.
pub const PLANE_STIFFNESS: f32 = 0.025;
/// Over a buried valley, sediment dips by up to this fraction of what it falls in one of the apron's cells.
pub const SWALE: f32 = 0.3;
/// That dip is half as deep as it can be where the sediment is this many times as thick.
pub const SWALE_ONSET: f32 = 2.0;
/// The input fades in over the last 1/this of the way from all land to all sea, which keeps islets.
pub const OFFSHORE_GAIN: f32 = 4.0;
/// Heights within this fraction of the land's range from its top are eased, so peaks are rounded and not sliced.
pub const SUMMIT_HEADROOM: f32 = 0.06;
/// One over the square of half a line's width in the `flow` map, in the finest cells. More gives thinner lines.
pub const FLOW_LINE_FALLOFF: f32 = 1.25;
/// A bank is wider by this fraction of its river's half width.
pub const BANK_PER_HALF_WIDTH: f32 = 0.5;
/// A river shapes its banks fully once its half width is 1/this of a cell, so springs fade in.
pub const SPRING_FADE_RATE: f32 = 256.0;
/// A bed is a parabola this many times the river's depth, cut off at that depth. More gives a wider flat bottom.
pub const BED_STEEPNESS: f32 = 2.0;
