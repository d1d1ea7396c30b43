// The constants that give the land its look. src/stages/erosion/stream_power/tuning.rs has the same ones, after those
// that only the host uses, and a test compares the two files. Changing any of them changes released land.
//
// A *cell* is a trunk cell unless a comment says otherwise. A *logarithm* is to base 2, times 65,536.

// ---- The law

// The hardness at which rock changes nothing in the law.
const USUAL_HARDNESS = 64;
// The logarithm that one unit of hardness is worth. More makes hardness show more, in every way.
const LOG_PER_HARDNESS = 1536;
// The logarithm of 0.15 cells. Ground that drains less is hillside, so more gives broader, smoother slopes.
const HILLSIDE_LOG_AREA = -179000;
// On hillsides, slope falls as area to the power of this many 64ths. More hollows them.
const HILLSIDE_CONCAVITY = 4;
// In valleys that power is greater by this many 64ths. More gives steeper heads and flatter lower courses.
const VALLEY_CONCAVITY = 25;
// Slope rises as hardness to the power of this many 64ths.
const HARDNESS_STEEPENING = 22;
// This many 256ths of a level's cell are added to the run up to the ceiling, which tempers the steepest slopes.
const MIN_CLIMB_RUN = 300;
// Only rock whose hardness is worth this logarithm stands at `talus`. Weaker rock stands less steeply.
const FULL_TALUS_HARDNESS = 65536;
// From this logarithm of an area, 1/64 of a cell, the steepest slope falls as area to the power of 1/16.
const TALUS_EASING_LOG_AREA = -393216;
// From an area of one cell, that power is greater by this many 16ths, so valleys have no cliffs across them.
const VALLEY_TALUS_EASING = 3;

// ---- Refining

// Nodes scatter over this many quarters of their cell's side. Less lets the lattice show.
const JITTER_QUARTERS = 3;
// Hillsides start too steep by this logarithm, about a tenth, which leaves gullies something to cut.
const HEAD_START = 9000;
// A stream that drains this many of its own level's cells keeps its course in the next. Smaller ones form anew.
const MIN_INHERITED_AREA = 4;
// A stream's node strays this many 256ths of the way to its hashed position. More gives crooked streams.
const STREAM_JITTER = 100;
// Within this many 256ths of a level's cell from a river, land starts above the river.
const LEVEE_WIDTH = 384;

// ---- Settling

// This logarithm is taken off a slope toward a corner neighbour. At 0, gullies would favour the diagonals.
const DIAGONAL_HANDICAP = 17000;
// A slope must be steeper by this logarithm to draw a stream from its course. More leaves streams on fins.
const STREAM_LOYALTY = 32768;
// The same for a river, which all but never leaves its course.
const RIVER_LOYALTY = 524288;
// A node falls this many 256ths of the way to the height that the law wants. More gives deeper gullies.
const CUT_RATE = 200;

// ---- The surface

// This is added to a river's area in the apron, so that even a small one has a level floor beside it.
const RIVER_WEIGHT = 500.0;
// The square of the distance, in the apron's cells, at which a node stops counting. More smooths the floors.
const APRON_SQUARE_RADIUS = 9;
// The square of the distance, in the finest cells, at which a node stops counting for the rock. More blunts ridges.
const ROCK_SQUARE_RADIUS = 2.25;
// This keeps the rock's plane steady where the nodes near a sample are nearly in line. More leaves a grain.
const PLANE_STIFFNESS = 0.025;
// Over a buried valley, sediment dips by up to this fraction of what it falls in one of the apron's cells.
const SWALE = 0.3;
// That dip is half as deep as it can be where the sediment is this many times as thick.
const SWALE_ONSET = 2.0;
// The input fades in over the last 1/this of the way from all land to all sea, which keeps islets.
const OFFSHORE_GAIN = 4.0;
// Heights within this fraction of the land's range from its top are eased, so peaks are rounded and not sliced.
const SUMMIT_HEADROOM = 0.06;
// One over the square of half a line's width in the `flow` map, in the finest cells. More gives thinner lines.
const FLOW_LINE_FALLOFF = 1.25;
// A bank is wider by this fraction of its river's half width.
const BANK_PER_HALF_WIDTH = 0.5;
// A river shapes its banks fully once its half width is 1/this of a cell, so springs fade in.
const SPRING_FADE_RATE = 256.0;
// A bed is a parabola this many times the river's depth, cut off at that depth. More gives a wider flat bottom.
const BED_STEEPNESS = 2.0;
