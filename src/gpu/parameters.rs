//! Laying a plan's parameters out as rows of four words, the way the shaders read them.

use super::parts::Part;
use crate::Wrap;
use crate::plan::affine::AffineMap;
use crate::plan::image::Image;
use crate::plan::shape::{Line, RAMP_TURN, Ramp, Stroke};
use crate::plan::space::{OPEN_TICK_BITS, turns};
use crate::plan::{Fractal, Island, Octave, Operator, Plan, Segment, Shape, Step, max_rise};
use crate::recipe::{MAX_CURVE_POINTS, MAX_OCTAVES, MAX_STROKE_POINTS};
use crate::reference::sphere::on_sphere;

pub(super) type Row = [u32; 4];

/// The rows of one octave, as in `noise/octaves.wgsl`.
const OCTAVE_ROWS: usize = 2;
/// The rows of one line of a stroke on a flat map, as in `shapes/stroke.wgsl`.
const LINE_ROWS: usize = 2;
/// The rows of one line of a stroke on a sphere, as in `shapes/stroke.wgsl`.
const ARC_ROWS: usize = 6;
/// The rows of one segment of a curve.
const SEGMENT_ROWS: usize = 2;

/// How much room a list gets: the octaves of a fractal, the lines of a stroke, or the segments of a curve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packing {
    /// Each list is padded to its greatest length. A change of length then moves no row, and so needs no new shader.
    Padded,
    Tight,
}

/// The parameters of one part's steps.
pub(crate) struct ParameterTable {
    pub rows: Vec<Row>,
    /// The first row of each of the part's steps.
    pub first_rows: Vec<usize>,
    packing: Packing,
}

impl ParameterTable {
    pub fn new(plan: &Plan, part: &Part, packing: Packing) -> Self {
        // WGSL has no empty arrays, so every table starts with an unused row.
        let mut table = Self { rows: vec![[0; 4]], first_rows: Vec::new(), packing };
        for step in &plan.steps[part.steps.clone()] {
            table.first_rows.push(table.rows.len());
            match step {
                Step::Fractal { fractal, .. } => table.push_fractal(fractal, MAX_OCTAVES),
                Step::Island { island, .. } => table.push_island(island, plan),
                Step::Shape { shape, .. } => match &**shape {
                    Shape::Image(image) => table.push_image(image),
                    Shape::Stroke(stroke) => table.push_stroke(stroke, plan),
                    Shape::Ramp(ramp) => table.push_ramp(ramp),
                    Shape::Upward(_) => {}
                },
                Step::Field { .. } => {}
                Step::Operator { operator, .. } => table.push_operator(operator),
                Step::Warp { offsets, .. } => table.rows.push(float_row(offsets.iter().map(|&(_, strength)| strength))),
            }
        }
        table
    }

    fn push_fractal(&mut self, fractal: &Fractal, max_octaves: usize) {
        self.rows.push([fractal.octaves.len() as u32, fractal.jitter, 0, 0]);
        self.rows.push(float_row([fractal.octaves[0].weight, fractal.gain, fractal.bias]));
        self.rows.push(ticks_row(fractal.slice));
        self.rows.extend(fractal.octaves.iter().flat_map(octave_rows));
        self.pad(OCTAVE_ROWS * (max_octaves - fractal.octaves.len()));
    }

    fn push_island(&mut self, island: &Island, plan: &Plan) {
        let [x, y, z, _] = if plan.space.wrap == Wrap::Sphere { on_sphere(island.center) } else { island.center };
        let [period_x, period_y, ..] = plan.space.map_periods();
        let [inverse_min_radius, inverse_max_radius] = island.inverse_radii;
        self.rows.push(ticks_row([x, y]));
        self.rows.push(ticks_row([z, island.copies.into()]));
        self.rows.push(float_row([inverse_min_radius, inverse_max_radius, period_x, period_y]));
        self.rows.extend(island.frame.map(float_row));
        self.push_fractal(&island.shore, 1);
    }

    fn push_affine_map(&mut self, map: &AffineMap) {
        self.rows.push(fraction_row(map.first));
        self.rows.extend(map.strides.map(fraction_row));
    }

    fn push_ramp(&mut self, ramp: &Ramp) {
        self.rows.push(float_row([RAMP_TURN / ramp.length]));
        for map in &ramp.maps {
            self.push_affine_map(map);
        }
    }

    fn push_image(&mut self, image: &Image) {
        self.rows.push([image.band.start as u32, image.band.end as u32, float_bits(image.gain), float_bits(image.low)]);
        for axis in &image.axes {
            let [shift_low, shift_high] = tick_words(axis.shift);
            self.rows.push(ticks_row(axis.ends.map(|end| end as u64)));
            self.rows.push([shift_low, shift_high, axis.period.packed(), axis.first as u32]);
            self.rows.push([axis.count as u32, axis.edges as u32, 0, 0]);
            self.push_affine_map(&axis.map);
        }
    }

    fn push_stroke(&mut self, stroke: &Stroke, plan: &Plan) {
        let [period_x, period_y, ..] = plan.space.map_periods();
        let is_on_sphere = plan.space.wrap == Wrap::Sphere;
        self.rows.push([stroke.lines.len() as u32, stroke.copies, float_bits(period_x), float_bits(period_y)]);
        self.rows.push(float_row([1.0 / stroke.radius, stroke.steepness, stroke.smoothness]));
        for &Line { middle: [x, y, z, _], half, frame } in &stroke.lines {
            self.rows.push(ticks_row([x, y]));
            if is_on_sphere {
                self.rows.push(ticks_row([z, 0]));
                self.rows.push(float_row(half));
                self.rows.extend(frame.map(float_row));
            } else {
                self.rows.push(float_row(half));
            }
        }
        let max_lines = MAX_STROKE_POINTS - 1;
        let rows_per_line = if is_on_sphere { ARC_ROWS } else { LINE_ROWS };
        self.pad(rows_per_line * (max_lines - stroke.lines.len()));
    }

    fn push_operator(&mut self, operator: &Operator) {
        match *operator {
            Operator::Add | Operator::Multiply | Operator::Min | Operator::Max | Operator::Mix | Operator::Abs => {}
            Operator::Constant(value) => self.rows.push(float_row([value])),
            Operator::Remap { from, gain, to } => self.rows.push(float_row([from, gain, to])),
            Operator::Clamp { min, max } => self.rows.push(float_row([min, max])),
            Operator::Power { exponent } => self.rows.push(float_row([exponent])),
            Operator::Terrace { steps, level, steepness } => self.rows.push(float_row([steps, level, steepness])),
            Operator::Custom { parameters, .. } => self.rows.push(float_row(parameters)),
            Operator::Steepness { gain } | Operator::Bend { gain } => self.rows.push(float_row([gain, max_rise(gain)])),
            Operator::Curve(ref segments) => self.push_curve(segments),
        }
    }

    fn push_curve(&mut self, segments: &[Segment]) {
        for segment in segments {
            self.rows.push([float_bits(segment.start), float_bits(segment.inverse_width), segments.len() as u32, 0]);
            self.rows.push(float_row(segment.cubic));
        }
        let max_segments = MAX_CURVE_POINTS - 1;
        self.pad(SEGMENT_ROWS * (max_segments - segments.len()));
    }

    /// Adds this many rows of zeros, unless the table is tight.
    fn pad(&mut self, row_count: usize) {
        if self.packing == Packing::Padded {
            self.rows.extend(std::iter::repeat_n([0; 4], row_count));
        }
    }
}

/// An octave's cell counts and seeds: a row for x and y, and a row for z and w.
pub(super) fn octave_rows(octave: &Octave) -> [Row; OCTAVE_ROWS] {
    let cells = octave.cells.map(|cells| cells.packed());
    let seeds = octave.seeds;
    [[cells[0], cells[1], seeds[0], seeds[1]], [cells[2], cells[3], seeds[2], seeds[3]]]
}

fn float_bits(value: f64) -> u32 {
    (value as f32).to_bits()
}

/// A row of up to four floats, with zeros after them.
fn float_row(values: impl IntoIterator<Item = f64>) -> Row {
    let mut values = values.into_iter();
    std::array::from_fn(|_| float_bits(values.next().unwrap_or(0.0)))
}

/// A number of ticks as the shaders hold it: the low word, and then the high one.
fn tick_words(ticks: u64) -> [u32; 2] {
    [ticks as u32, (ticks >> 32) as u32]
}

/// A row of two numbers of ticks.
pub(super) fn ticks_row(pair: [u64; 2]) -> Row {
    let [[first_low, first_high], [second_low, second_high]] = pair.map(tick_words);
    [first_low, first_high, second_low, second_high]
}

/// The upper 96 bits of a 128-bit fraction of a period, lowest word first.
pub(super) fn fraction_words(fraction: u128) -> [u32; 3] {
    [32, 64, 96].map(|shift| (fraction >> shift) as u32)
}

fn fraction_row(fraction: u128) -> Row {
    let [low, middle, high] = fraction_words(fraction);
    [low, middle, high, 0]
}

/// The `strides` that `map_ticks` in `core/units.wgsl` takes, for an axis whose period is this many world units.
///
/// They are 1, 2¹⁶, 2³² and 2⁴⁸ ticks of an open axis, each as a fraction of that period.
pub(super) fn unit_strides(period: f64) -> [Row; 4] {
    [0, 16, 32, 48].map(|bits| {
        let world_units = 2f64.powi(bits - OPEN_TICK_BITS as i32);
        fraction_row(turns(world_units, period))
    })
}
