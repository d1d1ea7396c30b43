//! The parameter table: every key of every node and of the world, declared once.
//!
//! The node table, in `table.rs`, says which of these each type of node has. Users see each help text, and `docs/nodes.md` is
//! made from them.

use super::choices::{
    Basis, Edges, ErosionMapKind, Fade, Feature, FirstRow, Fractal, Gradients, ImageChannel, ImageEdges, Interpolation,
    Profile, Rivers, Wrap,
};
use super::kind::NodeKind;
use super::parameter::{Fallback, Keys, Parameter};
use super::parameter_kind::{Limits, MAX_NUMBER, ParameterKind as Kind};
use super::root_squares::largest_root_size;
use super::{Recipe, Value};

pub(crate) const MAX_OCTAVES: usize = 24;
/// The ratio of an erosion's `scale` to its `detail`, when `detail` is left out.
pub(super) const DEFAULT_SCALE_PER_DETAIL: f64 = 16.0;
/// The side of diamond-square's root squares, when `size` is left out and the wrap allows it.
const DEFAULT_ROOT_SIZE: u64 = 1024;

const fn key(name: &'static str, kind: Kind, fallback: Fallback, help: &'static str) -> Parameter {
    Parameter { name, help, kind, fallback, accepts: None, neutral: 0.0 }
}

const fn number(name: &'static str, limits: Limits, default: f64, help: &'static str) -> Parameter {
    key(name, Kind::Number(limits), Fallback::Number(default), help)
}

const fn whole(name: &'static str, limits: Limits, default: f64, help: &'static str) -> Parameter {
    key(name, Kind::Whole(limits), Fallback::Number(default), help)
}

const fn pair(name: &'static str, limits: Limits, default: &'static [f64; 2], help: &'static str) -> Parameter {
    key(name, Kind::Numbers(2, limits), Fallback::Numbers(default), help)
}

/// The first word is the default.
const fn choice(name: &'static str, words: &'static [&'static str], help: &'static str) -> Parameter {
    key(name, Kind::Choice(words), Fallback::Word(words[0]), help)
}

const fn input(name: &'static str, help: &'static str) -> Parameter {
    key(name, Kind::Input, Fallback::Required, help)
}

const fn limits(valid: [f64; 2], usual: [f64; 2]) -> Limits {
    Limits { valid, usual }
}

/// Limits whose slider spans the whole valid range.
const fn between(min: f64, max: f64) -> Limits {
    limits([min, max], [min, max])
}

// Limits that several keys share.

const HEIGHT: Limits = limits([-MAX_NUMBER, MAX_NUMBER], [-1.0, 1.0]);
const LENGTH: Limits = limits([1e-4, 1e10], [2.0, 4096.0]);
const COORDINATE: Limits = limits([-MAX_NUMBER, MAX_NUMBER], [0.0, 2048.0]);
const OCTAVE_COUNT: Limits = limits([1.0, MAX_OCTAVES as f64], [1.0, 16.0]);

// The world.

pub(super) const WORLD: &[Parameter] = &[WORLD_SIZE, WRAP, HEIGHT_SCALE, SEA_LEVEL, SUN];

pub(super) const WORLD_SIZE: Parameter = pair(
    "size",
    limits([1e-3, MAX_NUMBER], [64.0, 8192.0]),
    &[1024.0, 1024.0],
    "Width and height in world units: the default extent, and the period of a wrap.",
);
pub(super) const WRAP: Parameter = choice("wrap", Wrap::WORDS, "Which edges of the world join.");
pub(super) const HEIGHT_SCALE: Parameter = key(
    "height_scale",
    Kind::Number(limits([1e-6, MAX_NUMBER], [1.0, 1024.0])),
    Fallback::Derived("an eighth of the shorter side", |recipe, _| Some((shorter_side(recipe) / 8.0).into())),
    "World units that a value of 1 rises. It steers shading, slopes, normals and erosion.",
);
pub(super) const SEA_LEVEL: Parameter =
    number("sea_level", HEIGHT, 0.0, "The value up to which maps show water, and down to which erosion cuts.");
pub(super) const SUN: Parameter = pair(
    "sun",
    limits([-360.0, 360.0], [0.0, 360.0]),
    &[315.0, 45.0],
    "The light of pictures: degrees clockwise from the top of the map, and 0 to 90 degrees above the horizon.",
);

// Noises. Other types of node have a seed too.

pub(super) const SEED: Parameter =
    key("seed", Kind::Seed, Fallback::Number(0.0), "Picks another pattern. Mixed with the recipe's seed.");

pub(super) const SCALE: Parameter =
    number("scale", LENGTH, 256.0, "Size of the largest features, in world units a cell.");
pub(super) const OCTAVES: Parameter = whole("octaves", OCTAVE_COUNT, 1.0, "Layers of ever finer detail.");
pub(super) const LACUNARITY: Parameter =
    number("lacunarity", limits([1.0, 16.0], [1.0, 4.0]), 2.0, "How much finer each octave is than the last.");
pub(super) const GAIN: Parameter = number(
    "gain",
    limits([0.0, 4.0], [0.0, 1.0]),
    0.5,
    "How strong each octave is beside the last. Higher is rougher.",
);
pub(super) const FRACTAL: Parameter = choice("fractal", Fractal::WORDS, "Rolling hills, sharp crests or round lumps.");
pub(super) const DIMENSIONS: Parameter =
    whole("dimensions", between(1.0, 4.0), 2.0, "1 varies along x alone. With 3 or 4, z and w morph the map.");
pub(super) const CELL_DIMENSIONS: Parameter = whole("dimensions", between(2.0, 3.0), 2.0, "With 3, z morphs the map.");
pub(super) const Z: Parameter = number("z", COORDINATE, 0.0, "The slice through the third dimension, in world units.");
pub(super) const W: Parameter = number("w", COORDINATE, 0.0, "The slice through the fourth dimension, in world units.");
pub(super) const FADE: Parameter =
    choice("fade", Fade::WORDS, "The blend between lattice points. Quintic is smoothest; linear shows the lattice.");
pub(super) const GRADIENTS: Parameter =
    choice("gradients", Gradients::WORDS, "Slopes in every direction, or along the axes for a woven look.");
pub(super) const JITTER: Parameter =
    number("jitter", between(0.0, 1.0), 1.0, "0 is a square grid of cells; 1 is fully irregular.");
pub(super) const FEATURE: Parameter =
    choice("feature", Feature::WORDS, "Pits round each point, cracks between cells, or flat plates.");

// Diamond-square.

pub(super) const ROOT_SIZE: Parameter = key(
    "size",
    Kind::PowerOfTwo(limits([1.0, (1u64 << 39) as f64], [16.0, 8192.0])),
    Fallback::Derived("1024, halved until it fits the world's wrap", default_root_size),
    "Side of a root square in world units: the size of the largest features.",
);
pub(super) const HURST: Parameter = number("hurst", between(0.0, 1.0), 0.8, "Lower is rougher.");
pub(super) const AMPLITUDE: Parameter = number(
    "amplitude",
    limits([0.0, MAX_NUMBER], [0.0, 1.0]),
    0.22,
    "The largest offset of the first level, and of hashed corners.",
);
pub(super) const EDGES: Parameter =
    choice("edges", Edges::WORDS, "Squares without end, one square, or one square that tiles.");
pub(super) const CORNERS: Parameter = key(
    "corners",
    Kind::Numbers(4, HEIGHT),
    Fallback::Derived("hashed", |_, _| None),
    "Values at the top-left, top-right, bottom-left and bottom-right of a single square.",
);

// Islands.

pub(super) const CENTER: Parameter = key(
    "center",
    Kind::Numbers(2, COORDINATE),
    Fallback::Derived("the world's middle", |recipe, _| Some(recipe.size().map(|side| side / 2.0).into())),
    "Where the peak stands, in world units.",
);
pub(super) const MIN_RADIUS: Parameter = key(
    "min_radius",
    Kind::Number(limits([1e-4, MAX_NUMBER], [8.0, 2048.0])),
    Fallback::Derived("half of max_radius", default_min_radius),
    "The shore comes no nearer to the centre than this.",
);
pub(super) const MAX_RADIUS: Parameter = key(
    "max_radius",
    Kind::Number(limits([1e-4, MAX_NUMBER], [8.0, 2048.0])),
    Fallback::Derived("0.45 of the world's shorter side", |recipe, _| Some(default_max_radius(recipe).into())),
    "The shore goes no farther from the centre than this.",
);
pub(super) const LOBES: Parameter =
    whole("lobes", limits([1.0, 256.0], [1.0, 32.0]), 6.0, "Bays and headlands round the shore. More is more ragged.");
pub(super) const BASIS: Parameter = choice("basis", Basis::WORDS, "The noise that shapes the shore.");

// Images.

pub(super) const FILE: Parameter = key(
    "file",
    Kind::File,
    Fallback::Required,
    "A PNG, JPEG, TIFF, EXR, npy, r16 or f32 file, relative to the recipe.",
);
pub(super) const AREA: Parameter = key(
    "area",
    Kind::Numbers(4, COORDINATE),
    Fallback::Derived("the world", |recipe, _| Some([0.0, 0.0, recipe.size()[0], recipe.size()[1]].into())),
    "The x, y, width and height that it covers, in world units. The first pixel lies at x, y.",
);
pub(super) const BLACK_AND_WHITE: Parameter = pair(
    "to",
    HEIGHT,
    &[0.0, 1.0],
    "What black and white become; for floats and signed integers, what 0 and 1 become.",
);
pub(super) const CHANNEL: Parameter =
    choice("channel", ImageChannel::WORDS, "Its brightness, one colour, or its opacity.");
pub(super) const IMAGE_EDGES: Parameter =
    choice("edges", ImageEdges::WORDS, "Outside its area: the nearest pixel, the image again, or 0.");
pub(super) const FIRST_ROW: Parameter =
    choice("first_row", FirstRow::WORDS, "Where the file's first row lies. Unity's raw files start at the bottom.");

// Strokes and ramps.

pub(super) const PLACES: Parameter = key(
    "points",
    Kind::Places,
    Fallback::Derived("the world's middle", |recipe, _| Some([recipe.size().map(|side| side / 2.0)].into())),
    "The places that the line joins, in world units. One makes a round hill.",
);
pub(super) const STROKE_RADIUS: Parameter = key(
    "radius",
    Kind::Number(limits([1e-4, MAX_NUMBER], [4.0, 1024.0])),
    Fallback::Derived("an eighth of the world's shorter side", |recipe, _| Some((shorter_side(recipe) / 8.0).into())),
    "How far from the line it reaches 0, in world units.",
);
pub(super) const PROFILE: Parameter =
    choice("profile", Profile::WORDS, "A rounded top, a sharp crest, or a top that is level for half the radius.");
pub(super) const START: Parameter = pair("start", COORDINATE, &[0.0, 0.0], "The place where it is 0, in world units.");
pub(super) const END: Parameter = key(
    "end",
    Kind::Numbers(2, COORDINATE),
    Fallback::Derived("the world's bottom left", |recipe, _| Some([0.0, recipe.size()[1]].into())),
    "The place where it is 1.",
);

// Operators and warps.

pub(super) const VALUE: Parameter = number("value", HEIGHT, 0.0, "The value everywhere.");
pub(super) const INPUTS: Parameter = key("inputs", Kind::Inputs, Fallback::Required, "What to combine.");
pub(super) const FACTORS: Parameter = Parameter { neutral: 1.0, ..INPUTS };
pub(super) const INPUT: Parameter = input("input", "What to change.");
pub(super) const A: Parameter = input("a", "What shows where the mask is 0 or less.");
pub(super) const B: Parameter = input("b", "What shows where the mask is 1 or more.");
pub(super) const MASK: Parameter = input("mask", "How far to go from a to b.");
pub(super) const FROM: Parameter = pair("from", HEIGHT, &[-1.0, 1.0], "Two input values.");
pub(super) const TO: Parameter = pair("to", HEIGHT, &[0.0, 1.0], "What those two become.");
pub(super) const MIN: Parameter = number("min", HEIGHT, -1.0, "Anything lower is raised to this.");
pub(super) const MAX: Parameter = number("max", HEIGHT, 1.0, "Anything higher is lowered to this.");
pub(super) const EXPONENT: Parameter = number(
    "exponent",
    limits([0.01, 64.0], [0.25, 4.0]),
    2.0,
    "Above 1 flattens lowland and sharpens peaks; below 1 makes plateaus.",
);
pub(super) const POINTS: Parameter = key(
    "points",
    Kind::Points,
    Fallback::Derived("[[-1, -1], [1, 1]]", |_, _| Some([[-1.0, -1.0], [1.0, 1.0]].into())),
    "Points that the curve passes through. It is level beyond the first and the last.",
);
pub(super) const INTERPOLATION: Parameter =
    choice("interpolation", Interpolation::WORDS, "A smooth curve that never overshoots, or straight lines.");
pub(super) const STEPS: Parameter =
    number("steps", limits([1e-6, 1e4], [1.0, 32.0]), 8.0, "Terraces between the values 0 and 1.");
pub(super) const SHARPNESS: Parameter =
    number("sharpness", between(0.0, 1.0), 0.5, "The share of each terrace that is level. 1 makes sheer cliffs.");
pub(super) const STRENGTH: Parameter = number(
    "strength",
    limits([-1e9, 1e9], [0.0, 512.0]),
    32.0,
    "The farthest that a place is pushed along each axis, in world units.",
);
pub(super) const WARP_SCALE: Parameter = number("scale", LENGTH, 256.0, "Size of the swirls, in world units a cell.");
pub(super) const WARP_OCTAVES: Parameter = whole("octaves", OCTAVE_COUNT, 3.0, "Layers of ever finer swirls.");

// Erosion and its maps.

pub(super) const LAND: Parameter =
    input("input", "The land to carve. It reads the world's height_scale and sea_level.");
pub(super) const VALLEY_SCALE: Parameter = key(
    "scale",
    Kind::Number(limits(LENGTH.valid, [8.0, 256.0])),
    Fallback::Derived("1/32 of the world's shorter side", |recipe, _| Some(default_valley_scale(recipe).into())),
    "Spacing of the largest valleys, in world units.",
);
pub(super) const DETAIL: Parameter = key(
    "detail",
    Kind::Number(limits([LENGTH.valid[0] / DEFAULT_SCALE_PER_DETAIL, LENGTH.valid[1]], [0.125, 8.0])),
    Fallback::Derived("1/16 of scale", default_detail),
    "Spacing of the smallest gullies, in world units. It is rounded to scale over a power of two.",
);
pub(super) const EROSION_STRENGTH: Parameter =
    number("strength", between(0.0, 1.0), 0.5, "How deeply the valleys are cut. 0 is the input itself.");
pub(super) const TALUS: Parameter = number(
    "talus",
    limits([1.0, 89.0], [20.0, 80.0]),
    65.0,
    "The steepest slope, in degrees. Only the hardest rock stands so steep.",
);
pub(super) const SEDIMENT: Parameter =
    number("sediment", between(0.0, 1.0), 0.5, "0 leaves bare rock; more gives wider valley floors and fans.");
pub(super) const RIVERS: Parameter =
    choice("rivers", Rivers::WORDS, "Whether pictures show water in its rivers and lakes. The land is the same.");
pub(super) const ERODED: Parameter =
    Parameter { accepts: Some(NodeKind::Erode), ..input("input", "The name of an erode node; a number will not do.") };
pub(super) const MASK_KIND: Parameter = choice(
    "map",
    ErosionMapKind::WORDS,
    "The streams; open rivers and lakes; deposits; the depth cut away; or the height of the water's surface.",
);

// Slope and curvature.

pub(super) const MEASURED: Parameter = input("input", "The land to measure. It reads the world's height_scale.");
pub(super) const MEASURE_RADIUS: Parameter = key(
    "radius",
    Kind::Number(limits([1e-3, LENGTH.valid[1]], [0.25, 64.0])),
    Fallback::Derived("1/512 of the world's shorter side", |recipe, _| {
        Some((shorter_side(recipe) / 512.0).max(1e-3).into())
    }),
    "How far to each side it looks, in world units. Larger passes over small bumps.",
);

// Defaults that depend on the world or on other keys.

fn default_valley_scale(recipe: &Recipe) -> f64 {
    (shorter_side(recipe) / 32.0).clamp(LENGTH.valid[0], LENGTH.valid[1])
}

fn default_detail(recipe: &Recipe, keys: &Keys) -> Option<Value> {
    let scale = keys.get("scale").and_then(Value::as_number).unwrap_or_else(|| default_valley_scale(recipe));
    Some((scale / DEFAULT_SCALE_PER_DETAIL).into())
}

fn shorter_side(recipe: &Recipe) -> f64 {
    let [width, height] = recipe.size();
    width.min(height)
}

fn default_max_radius(recipe: &Recipe) -> f64 {
    0.45 * shorter_side(recipe)
}

fn default_min_radius(recipe: &Recipe, keys: &Keys) -> Option<Value> {
    let max_radius = keys.get("max_radius").and_then(Value::as_number).unwrap_or_else(|| default_max_radius(recipe));
    Some((max_radius / 2.0).into())
}

fn default_root_size(recipe: &Recipe, _: &Keys) -> Option<Value> {
    let fitting = largest_root_size(recipe, DEFAULT_ROOT_SIZE);
    Some(fitting.unwrap_or(DEFAULT_ROOT_SIZE).into())
}
