//! The node table: every type of node, declared once.
//!
//! An entry has these parts:
//!
//! | part | meaning |
//! | --- | --- |
//! | `Perlin = "perlin"` | its name in Rust, and in a recipe |
//! | `help` | one sentence for the window and the docs |
//! | `category` | a [`Category`](super::Category), which tells an editor how to wire and show it |
//! | `role` | a [`Role`](super::kind::Role), which names the trait that its settings must implement |
//! | `keys` | each as `name: type = PARAMETER`, with a constant from `parameters.rs` |
//!
//! After a key's type, `as each` makes it a list of that type. `as optional` makes its setting an `Option`, and `as from`
//! lets its setter take whatever converts into it. A key of type `Input` is a port.
//!
//! These are generated from it:
//!
//! | file | what |
//! | --- | --- |
//! | `recipe/kind.rs` | the enum `NodeKind` |
//! | `recipe/node_type.rs` | the list of `NodeType`s |
//! | `recipe/nodes.rs` | the public builders |
//! | `recipe/settings.rs` | a struct of typed settings for each type |
//! | `lower/dispatch.rs` | the call that turns each type into steps |

/// Hands every entry to the macro `$generate`.
macro_rules! node_table {
    ($generate:ident) => {
        $generate! {
            Perlin = "perlin" {
                help: "Gradient noise: smooth hills, in [-1, 1].",
                category: Source,
                role: Noise,
                keys: {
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
            }
            Simplex = "simplex" {
                help: "Gradient noise on a triangular lattice: bolder than Perlin, in [-1, 1].",
                category: Source,
                role: Noise,
                keys: {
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
            }
            ValueNoise = "value" {
                help: "Random values blended across a lattice: blocky hills, in [-1, 1].",
                category: Source,
                role: Noise,
                keys: {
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
            }
            Cellular = "cellular" {
                help: "Cells round scattered points: pits, cracks or plates, in [-1, 1].",
                category: Source,
                role: Noise,
                keys: {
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
            }
            DiamondSquare = "diamond_square" {
                help: "Midpoint displacement: craggy at every size, in [-1, 1] with default keys.",
                category: Source,
                role: Stage,
                keys: {
                    size: u64 = ROOT_SIZE,
                    hurst: f64 = HURST,
                    amplitude: f64 = AMPLITUDE,
                    edges: Edges = EDGES,
                    corners: [f64; 4] as optional = CORNERS,
                    seed: u64 = SEED,
                }
            }
            Island = "island" {
                help: "A cone with a ragged shore: 1 at its centre, 0 at sea.",
                category: Shape,
                role: Custom,
                keys: {
                    center: [f64; 2] = CENTER,
                    min_radius: f64 = MIN_RADIUS,
                    max_radius: f64 = MAX_RADIUS,
                    lobes: u32 = LOBES,
                    basis: Basis = BASIS,
                    seed: u64 = SEED,
                }
            }
            Image = "image" {
                help: "A heightmap or a painted mask, read smoothly between its pixels.",
                category: Shape,
                role: Custom,
                keys: {
                    file: String as from = FILE,
                    area: [f64; 4] = AREA,
                    to: [f64; 2] = BLACK_AND_WHITE,
                    channel: ImageChannel = CHANNEL,
                    edges: ImageEdges = IMAGE_EDGES,
                    first_row: FirstRow = FIRST_ROW,
                }
            }
            Stroke = "stroke" {
                help: "1 on a line through given places, falling to 0 beside it: a peak, a range, a pass or a level site.",
                category: Shape,
                role: Custom,
                keys: {
                    points: [f64; 2] as each = PLACES,
                    radius: f64 = STROKE_RADIUS,
                    profile: Profile = PROFILE,
                }
            }
            Ramp = "ramp" {
                help: "An even rise from 0 at one place to 1 at another, level beyond them.",
                category: Shape,
                role: Custom,
                keys: {
                    start: [f64; 2] = START,
                    end: [f64; 2] = END,
                }
            }
            Constant = "constant" {
                help: "One value everywhere.",
                category: Source,
                role: Operator,
                keys: {
                    value: f64 = VALUE,
                }
            }
            Add = "add" {
                help: "The sum of its inputs.",
                category: Combiner,
                role: Operator,
                keys: {
                    inputs: Input as each = INPUTS,
                }
            }
            Multiply = "multiply" {
                help: "The product of its inputs.",
                category: Combiner,
                role: Operator,
                keys: {
                    inputs: Input as each = FACTORS,
                }
            }
            Min = "min" {
                help: "The lowest of its inputs.",
                category: Combiner,
                role: Operator,
                keys: {
                    inputs: Input as each = FACTORS,
                }
            }
            Max = "max" {
                help: "The highest of its inputs.",
                category: Combiner,
                role: Operator,
                keys: {
                    inputs: Input as each = INPUTS,
                }
            }
            Mix = "mix" {
                help: "A blend of two inputs, steered by a third.",
                category: Combiner,
                role: Operator,
                keys: {
                    a: Input as from = A,
                    b: Input as from = B,
                    mask: Input as from = MASK,
                }
            }
            Remap = "remap" {
                help: "Stretches and shifts values along a straight line, without clamping.",
                category: Filter,
                role: Operator,
                keys: {
                    input: Input as from = INPUT,
                    from: [f64; 2] = FROM,
                    to: [f64; 2] = TO,
                }
            }
            Clamp = "clamp" {
                help: "Cuts values off at a floor and a ceiling.",
                category: Filter,
                role: Operator,
                keys: {
                    input: Input as from = INPUT,
                    min: f64 = MIN,
                    max: f64 = MAX,
                }
            }
            Abs = "abs" {
                help: "Folds negative values upward.",
                category: Filter,
                role: Operator,
                keys: {
                    input: Input as from = INPUT,
                }
            }
            Power = "power" {
                help: "Raises a value's size to a power, and keeps its sign.",
                category: Filter,
                role: Operator,
                keys: {
                    input: Input as from = INPUT,
                    exponent: f64 = EXPONENT,
                }
            }
            Curve = "curve" {
                help: "Reshapes values along a curve through given points.",
                category: Filter,
                role: Operator,
                keys: {
                    input: Input as from = INPUT,
                    points: [f64; 2] as each = POINTS,
                    interpolation: Interpolation = INTERPOLATION,
                }
            }
            Terrace = "terrace" {
                help: "Turns slopes into steps.",
                category: Filter,
                role: Operator,
                keys: {
                    input: Input as from = INPUT,
                    steps: f64 = STEPS,
                    sharpness: f64 = SHARPNESS,
                }
            }
            Warp = "warp" {
                help: "Pushes its input sideways with Perlin noise: swirls and ragged coasts.",
                category: Filter,
                role: Custom,
                keys: {
                    input: Input as from = INPUT,
                    strength: f64 = STRENGTH,
                    scale: f64 = WARP_SCALE,
                    octaves: u32 = WARP_OCTAVES,
                    seed: u64 = SEED,
                }
            }
            Erode = "erode" {
                help: "Its input as water would have carved it: branching valleys, sharp ridges, rivers and lakes.",
                category: Filter,
                role: Stage,
                keys: {
                    input: Input as from = LAND,
                    scale: f64 = VALLEY_SCALE,
                    detail: f64 = DETAIL,
                    strength: f64 = EROSION_STRENGTH,
                    talus: f64 = TALUS,
                    sediment: f64 = SEDIMENT,
                    rivers: Rivers = RIVERS,
                    seed: u64 = SEED,
                }
            }
            ErosionMap = "erosion_map" {
                help: "What an erode node's water has done, as a mask in [0, 1] or as the water's height.",
                category: Measure,
                role: Custom,
                keys: {
                    input: Input as from = ERODED,
                    map: ErosionMapKind = MASK_KIND,
                }
            }
            Slope = "slope" {
                help: "How steep its input is, in degrees.",
                category: Measure,
                role: Custom,
                keys: {
                    input: Input as from = MEASURED,
                    radius: f64 = MEASURE_RADIUS,
                }
            }
            Curvature = "curvature" {
                help: "How its input bends: from -1 in hollows, through 0 on even ground, to 1 on crests.",
                category: Measure,
                role: Custom,
                keys: {
                    input: Input as from = MEASURED,
                    radius: f64 = MEASURE_RADIUS,
                }
            }
        }
    };
}
pub(crate) use node_table;
