//! Laying a plan's parameters out as rows of four words, the way the shaders read them.

use super::parts::Part;
use crate::Wrap;
use crate::plan::affine::AffineMap;
use crate::plan::image::Image;
use crate::plan::shape::{Line, RAMP_TURN, Stroke};
use crate::plan::space::{OPEN_TICK_BITS, turns};
use crate::plan::{Fractal, Island, Octave, Operator, Plan, Shape, Step, greatest_rise};
use crate::recipe::{MAX_CURVE_POINTS, MAX_OCTAVES, MAX_PLACES};
use crate::reference::sphere::on_sphere;

pub(super) type Row = [u32; 4];

/// Whether to leave room for the most octaves and curve points, so that the layout outlasts a change of either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Packing {
    Roomy,
    Tight,
}

pub(super) struct ParameterTable {
    pub rows: Vec<Row>,
    /// The first row of each of the part's steps.
    pub starts: Vec<usize>,
    packing: Packing,
}

impl ParameterTable {
    pub fn new(plan: &Plan, part: &Part, packing: Packing) -> Self {
        // The row in front keeps the table from being empty.
        let mut parameters = Self { rows: vec![[0; 4]], starts: Vec::new(), packing };
        for step in &plan.steps[part.steps.clone()] {
            parameters.starts.push(parameters.rows.len());
            match step {
                Step::Fractal { fractal, .. } => parameters.push_fractal(fractal, MAX_OCTAVES),
                Step::Island { island, .. } => parameters.push_island(island, plan),
                Step::Shape { shape, .. } => match &**shape {
                    Shape::Image(image) => parameters.push_image(image),
                    Shape::Stroke(stroke) => parameters.push_stroke(stroke, plan),
                    Shape::Ramp(ramp) => {
                        parameters.rows.push(floats([RAMP_TURN / ramp.length]));
                        ramp.gauges.iter().for_each(|gauge| parameters.push_gauge(gauge));
                    }
                    Shape::Upward(_) => {}
                },
                Step::Field { .. } => {}
                Step::Operator { operator, .. } => parameters.push_operator(operator),
                Step::Warp { offsets, .. } => parameters.rows.push(floats(offsets.iter().map(|&(_, turns)| turns))),
            }
        }
        parameters
    }

    fn push_fractal(&mut self, fractal: &Fractal, most_octaves: usize) {
        self.rows.push([fractal.octaves.len() as u32, fractal.jitter, 0, 0]);
        self.rows.push(floats([fractal.octaves[0].weight, fractal.gain, fractal.bias]));
        self.rows.push(ticks(fractal.slice));
        self.rows.extend(fractal.octaves.iter().flat_map(octave_rows));
        self.leave_room(2 * (most_octaves - fractal.octaves.len()));
    }

    fn push_island(&mut self, island: &Island, plan: &Plan) {
        let [x, y, z, _] = if plan.space.wrap == Wrap::Sphere { on_sphere(island.center) } else { island.center };
        let [across, down, ..] = plan.space.map_periods();
        self.rows.extend([ticks([x, y]), ticks([z, island.copies.into()])]);
        self.rows.push(floats(island.inverse_radii.into_iter().chain([across, down])));
        self.rows.extend(island.frame.map(floats));
        self.push_fractal(&island.shore, 1);
    }

    fn push_gauge(&mut self, gauge: &AffineMap) {
        self.rows.extend([gauge.first].into_iter().chain(gauge.strides).map(words).map(|[a, b, c]| [a, b, c, 0]));
    }

    fn push_image(&mut self, image: &Image) {
        let [gain, low, ..] = floats([image.gain, image.low]);
        self.rows.push([image.band.start as u32, image.band.end as u32, gain, low]);
        for axis in &image.axes {
            let [low, high, ..] = ticks([axis.shift, 0]);
            self.rows
                .extend([ticks(axis.ends.map(|end| end as u64)), [low, high, axis.period.packed(), axis.first as u32]]);
            self.rows.push([axis.count as u32, axis.edges as u32, 0, 0]);
            self.push_gauge(&axis.gauge);
        }
    }

    fn push_stroke(&mut self, stroke: &Stroke, plan: &Plan) {
        let ([across, down, ..], on_sphere) = (floats(plan.space.map_periods()), plan.space.wrap == Wrap::Sphere);
        self.rows.push([stroke.lines.len() as u32, stroke.copies, across, down]);
        self.rows.push(floats([1.0 / stroke.radius, stroke.steepness, stroke.smoothness]));
        for &Line { middle: [x, y, z, _], half, frame } in &stroke.lines {
            if on_sphere {
                self.rows.extend([ticks([x, y]), ticks([z, 0]), floats(half)].into_iter().chain(frame.map(floats)));
            } else {
                self.rows.extend([ticks([x, y]), floats(half)]);
            }
        }
        self.leave_room((MAX_PLACES - 1 - stroke.lines.len()) * if on_sphere { 6 } else { 2 });
    }

    fn push_operator(&mut self, operator: &Operator) {
        match *operator {
            Operator::Add | Operator::Multiply | Operator::Min | Operator::Max | Operator::Mix | Operator::Abs => {}
            Operator::Constant(value) => self.rows.push(floats([value])),
            Operator::Remap { from, gain, to } => self.rows.push(floats([from, gain, to])),
            Operator::Clamp { min, max } => self.rows.push(floats([min, max])),
            Operator::Power { exponent } => self.rows.push(floats([exponent])),
            Operator::Terrace { steps, level, steepness } => self.rows.push(floats([steps, level, steepness])),
            Operator::Custom { parameters, .. } => self.rows.push(floats(parameters)),
            Operator::Steepness { gain } | Operator::Bend { gain } => {
                self.rows.push(floats([gain, greatest_rise(gain)]))
            }
            Operator::Curve(ref segments) => {
                for segment in segments {
                    let [start, inverse_width, ..] = floats([segment.start, segment.inverse_width]);
                    self.rows.extend([[start, inverse_width, segments.len() as u32, 0], floats(segment.cubic)]);
                }
                self.leave_room(2 * (MAX_CURVE_POINTS - 1 - segments.len()));
            }
        }
    }

    fn leave_room(&mut self, rows: usize) {
        if self.packing == Packing::Roomy {
            self.rows.extend(std::iter::repeat_n([0; 4], rows));
        }
    }
}

pub(super) fn octave_rows(octave: &Octave) -> [Row; 2] {
    let (cells, seeds) = (octave.cells.map(|cells| cells.packed()), octave.seeds);
    [0, 2].map(|axis| [cells[axis], cells[axis + 1], seeds[axis], seeds[axis + 1]])
}

fn floats(values: impl IntoIterator<Item = f64>) -> Row {
    let mut values = values.into_iter();
    std::array::from_fn(|_| (values.next().unwrap_or(0.0) as f32).to_bits())
}

pub(super) fn ticks([a, b]: [u64; 2]) -> Row {
    [a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32]
}

/// The upper 96 bits of a share of a turn, lowest word first.
pub(super) fn words(turns: u128) -> [u32; 3] {
    [32, 64, 96].map(|shift| (turns >> shift) as u32)
}

/// The `strides` of `units.wgsl`, for an axis of this many world units.
pub(super) fn unit_strides(circle: f64) -> [Row; 4] {
    [0, 16, 32, 48]
        .map(|bits| words(turns(2f64.powi(bits - OPEN_TICK_BITS as i32), circle)))
        .map(|[a, b, c]| [a, b, c, 0])
}
