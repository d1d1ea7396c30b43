//! The node table, and a typed builder for each type of node.
//!
//! ```
//! use terrane::nodes::{Fractal, Perlin, Warp};
//! use terrane::{Recipe, Terrain, Wrap};
//!
//! let recipe = Recipe::new()
//!     .with_seed(7)
//!     .with_wrap(Wrap::Torus)
//!     .with_node("ridges", Perlin::new().scale(512.0).octaves(8).fractal(Fractal::Ridged))
//!     .with_node("land", Warp::new().input("ridges").strength(40.0));
//! let terrain = Terrain::new(&recipe)?;
//! assert_eq!(terrain.height(10.0, 20.0)?, terrain.height(10.0 + 1024.0, 20.0)?);
//! # Ok::<(), terrane::Error>(())
//! ```
//!
//! Builders take any value of the right type; [`Terrain::new`](crate::Terrain::new) checks the ranges.

pub use super::choices::{
    Basis, Edges, ErosionMapKind, Fade, Feature, FirstRow, Fractal, Gradients, ImageChannel, ImageEdges, Interpolation,
    Profile, Rivers,
};
use super::node::{Arithmetic, Lattice, Node, NodeType, NoiseKind, Role};
use super::parameters as key;
pub use super::value::Input;
use crate::spelling;

impl NodeType {
    /// Every type of node.
    pub fn all() -> &'static [Self] {
        TYPES
    }

    pub(crate) fn named(typed: &str) -> Result<&'static Self, String> {
        let found = Self::all().iter().find(|node_type| spelling::same(typed, node_type.name));
        found.ok_or_else(|| spelling::unknown("type", typed, Self::all().iter().map(Self::name)))
    }
}

macro_rules! setter {
    ($key:ident: $item:ty, $how:ident) => {
        setter!(@$how $key, $item, concat!("Sets the `", stringify!($key), "` key."));
    };
    (@from $key:ident, $item:ty, $doc:expr) => {
        #[doc = $doc]
        #[must_use]
        pub fn $key(self, $key: impl Into<$item>) -> Self {
            Self(self.0.with(stringify!($key), $key.into().into()))
        }
    };
    (@each $key:ident, $item:ty, $doc:expr) => {
        #[doc = $doc]
        #[must_use]
        pub fn $key(self, $key: impl IntoIterator<Item = impl Into<$item>>) -> Self {
            Self(self.0.with(stringify!($key), $key.into_iter().map(Into::<$item>::into).collect()))
        }
    };
    ($key:ident: $value:ty) => {
        #[doc = concat!("Sets the `", stringify!($key), "` key.")]
        #[must_use]
        pub fn $key(self, $key: $value) -> Self {
            Self(self.0.with(stringify!($key), $key.into()))
        }
    };
}

/// Each entry gives the builder's name, the type's name in a recipe, its help, its role, and
/// its keys as `setter: type = parameter`.
macro_rules! node_table {
    ($($builder:ident = $name:literal, $help:literal, $role:expr, {
        $($key:ident: $value:ty $(as $how:ident)? = $parameter:ident,)*
    })+) => {
        const TYPES: &[NodeType] = &[$($builder::TYPE),+];
        $(
            #[doc = $help]
            #[derive(Clone, Debug)]
            pub struct $builder(Node);

            impl $builder {
                const TYPE: NodeType =
                    NodeType { name: $name, help: $help, role: $role, parameters: &[$(key::$parameter),*] };

                #[doc = concat!("A `", $name, "` node with every key at its default.")]
                pub fn new() -> Self {
                    Self(Node::new(&Self::TYPE))
                }

                $(setter!($key: $value $(, $how)?);)*
            }

            impl Default for $builder {
                fn default() -> Self {
                    Self::new()
                }
            }

            impl From<$builder> for Node {
                fn from(builder: $builder) -> Self {
                    builder.0
                }
            }
        )+
    };
}

node_table! {
    Perlin = "perlin", "Gradient noise: smooth hills, in [-1, 1].",
    Role::Noise(Lattice { kind: NoiseKind::Perlin, separable: true, triangular: false, peak: perlin_peak }), {
        scale: f64 = SCALE,
        octaves: u32 = OCTAVES,
        lacunarity: f64 = LACUNARITY,
        gain: f64 = GAIN,
        fractal: Fractal = FRACTAL,
        fade: Fade = FADE,
        gradients: Gradients = GRADIENTS,
        dimensions: u32 = DIMENSIONS,
        z: f64 = Z,
        w: f64 = W,
        seed: u64 = SEED,
    }
    Simplex = "simplex", "Gradient noise on a triangular lattice: bolder than Perlin, in [-1, 1].",
    Role::Noise(Lattice { kind: NoiseKind::Simplex, separable: false, triangular: true, peak: simplex_peak }), {
        scale: f64 = SCALE,
        octaves: u32 = OCTAVES,
        lacunarity: f64 = LACUNARITY,
        gain: f64 = GAIN,
        fractal: Fractal = FRACTAL,
        dimensions: u32 = DIMENSIONS,
        z: f64 = Z,
        w: f64 = W,
        seed: u64 = SEED,
    }
    ValueNoise = "value", "Random values blended across a lattice: blocky hills, in [-1, 1].",
    Role::Noise(Lattice { kind: NoiseKind::Value, separable: true, triangular: false, peak: |_, _| 1.0 }), {
        scale: f64 = SCALE,
        octaves: u32 = OCTAVES,
        lacunarity: f64 = LACUNARITY,
        gain: f64 = GAIN,
        fractal: Fractal = FRACTAL,
        fade: Fade = FADE,
        dimensions: u32 = DIMENSIONS,
        z: f64 = Z,
        w: f64 = W,
        seed: u64 = SEED,
    }
    Cellular = "cellular", "Cells round scattered points: pits, cracks or plates, in [-1, 1].",
    Role::Noise(Lattice { kind: NoiseKind::Cellular, separable: false, triangular: false, peak: |_, _| 1.0 }), {
        scale: f64 = SCALE,
        octaves: u32 = OCTAVES,
        lacunarity: f64 = LACUNARITY,
        gain: f64 = GAIN,
        fractal: Fractal = FRACTAL,
        jitter: f64 = JITTER,
        feature: Feature = FEATURE,
        dimensions: u32 = CELL_DIMENSIONS,
        z: f64 = Z,
        seed: u64 = SEED,
    }
    DiamondSquare = "diamond_square", "Midpoint displacement: craggy at every size, in [-1, 1] with default keys.",
    Role::DiamondSquare, {
        size: u64 = ROOT_SIZE,
        hurst: f64 = HURST,
        amplitude: f64 = AMPLITUDE,
        edges: Edges = EDGES,
        corners: [f64; 4] = CORNERS,
        seed: u64 = SEED,
    }
    Island = "island", "A cone with a ragged shore: 1 at its centre, 0 at sea.",
    Role::Island, {
        center: [f64; 2] = CENTER,
        min_radius: f64 = MIN_RADIUS,
        max_radius: f64 = MAX_RADIUS,
        lobes: u32 = LOBES,
        basis: Basis = BASIS,
        seed: u64 = SEED,
    }
    Image = "image", "A heightmap or a painted mask, read smoothly between its pixels.",
    Role::Image, {
        file: String as from = FILE,
        area: [f64; 4] = AREA,
        to: [f64; 2] = BLACK_AND_WHITE,
        channel: ImageChannel = CHANNEL,
        edges: ImageEdges = IMAGE_EDGES,
        first_row: FirstRow = FIRST_ROW,
    }
    Stroke = "stroke", "1 on a line through given places, falling to 0 beside it: a peak, a range, a pass or a level site.",
    Role::Stroke, {
        points: [f64; 2] as each = PLACES,
        radius: f64 = STROKE_RADIUS,
        profile: Profile = PROFILE,
    }
    Ramp = "ramp", "An even rise from 0 at one place to 1 at another, level beyond them.",
    Role::Ramp, {
        start: [f64; 2] = START,
        end: [f64; 2] = END,
    }
    Constant = "constant", "One value everywhere.",
    Role::Operator(Arithmetic::Constant), {
        value: f64 = VALUE,
    }
    Add = "add", "The sum of its inputs.",
    Role::Operator(Arithmetic::Add), {
        inputs: Input as each = INPUTS,
    }
    Multiply = "multiply", "The product of its inputs.",
    Role::Operator(Arithmetic::Multiply), {
        inputs: Input as each = INPUTS,
    }
    Min = "min", "The lowest of its inputs.",
    Role::Operator(Arithmetic::Min), {
        inputs: Input as each = INPUTS,
    }
    Max = "max", "The highest of its inputs.",
    Role::Operator(Arithmetic::Max), {
        inputs: Input as each = INPUTS,
    }
    Mix = "mix", "A blend of two inputs, steered by a third.",
    Role::Operator(Arithmetic::Mix), {
        a: Input as from = A,
        b: Input as from = B,
        mask: Input as from = MASK,
    }
    Remap = "remap", "Stretches and shifts values along a straight line, without clamping.",
    Role::Operator(Arithmetic::Remap), {
        input: Input as from = INPUT,
        from: [f64; 2] = FROM,
        to: [f64; 2] = TO,
    }
    Clamp = "clamp", "Cuts values off at a floor and a ceiling.",
    Role::Operator(Arithmetic::Clamp), {
        input: Input as from = INPUT,
        min: f64 = MIN,
        max: f64 = MAX,
    }
    Abs = "abs", "Folds negative values upward.",
    Role::Operator(Arithmetic::Abs), {
        input: Input as from = INPUT,
    }
    Power = "power", "Raises a value's size to a power, and keeps its sign.",
    Role::Operator(Arithmetic::Power), {
        input: Input as from = INPUT,
        exponent: f64 = EXPONENT,
    }
    Curve = "curve", "Reshapes values along a curve through given points.",
    Role::Operator(Arithmetic::Curve), {
        input: Input as from = INPUT,
        points: [f64; 2] as each = POINTS,
        interpolation: Interpolation = INTERPOLATION,
    }
    Terrace = "terrace", "Turns slopes into steps.",
    Role::Operator(Arithmetic::Terrace), {
        input: Input as from = INPUT,
        steps: f64 = STEPS,
        sharpness: f64 = SHARPNESS,
    }
    Warp = "warp", "Pushes its input sideways with Perlin noise: swirls and ragged coasts.",
    Role::Warp, {
        input: Input as from = INPUT,
        strength: f64 = STRENGTH,
        scale: f64 = WARP_SCALE,
        octaves: u32 = WARP_OCTAVES,
        seed: u64 = SEED,
    }
    Erode = "erode", "Its input as water would have carved it: branching valleys, sharp ridges, rivers and lakes.",
    Role::Erode, {
        input: Input as from = LAND,
        scale: f64 = VALLEY_SCALE,
        detail: f64 = DETAIL,
        strength: f64 = EROSION_STRENGTH,
        talus: f64 = TALUS,
        sediment: f64 = SEDIMENT,
        rivers: Rivers = RIVERS,
        seed: u64 = SEED,
    }
    ErosionMap = "erosion_map", "What an erode node's water has done, as a mask in [0, 1] or as the water's height.",
    Role::ErosionMap, {
        input: Input as from = ERODED,
        map: ErosionMapKind = MASK_KIND,
    }
    Slope = "slope", "How steep its input is, in degrees.",
    Role::Slope, {
        input: Input as from = MEASURED,
        radius: f64 = MEASURE_RADIUS,
    }
    Curvature = "curvature", "How its input bends: from -1 in hollows, through 0 on even ground, to 1 on crests.",
    Role::Curvature, {
        input: Input as from = MEASURED,
        radius: f64 = MEASURE_RADIUS,
    }
}

// Peaks are the maxima over a cell when every corner takes its most helpful gradient, under any fade, rounded up.

fn perlin_peak(dimensions: u32, gradients: Gradients) -> f64 {
    let peaks = match gradients {
        Gradients::Circle => [0.4904, 0.6970, 0.8578, 0.9857],
        Gradients::Axes => [0.5, 0.5625, 0.6104, 0.6484],
    };
    peaks[dimensions as usize - 1]
}

fn simplex_peak(dimensions: u32, _: Gradients) -> f64 {
    [0.06130, 0.06237, 0.08621, 0.06163][dimensions as usize - 1]
}
