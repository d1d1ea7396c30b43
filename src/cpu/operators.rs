//! Applying an operator to a block of values. It mirrors `operators.wgsl`.

use fearless_simd::{Level, Simd};

use super::dispatch::dispatch;
use super::lanes::{Floats, float};
use crate::plan::{CustomOperator, Operator, Segment, max_rise};

/// Divisors are raised to at least this, so that 0 / 0 gives 0.
pub const MIN_DIVISOR: f32 = 1e-30;

/// Applies an operator to each vector of its inputs. Inputs that it does not take may be empty.
#[inline(always)]
pub fn apply<S: Simd>(simd: S, operator: &Operator, [a, b, c]: [&[Floats<S>]; 3], values: &mut [Floats<S>]) {
    // This sets each value from the same vector of the named inputs. A real closure might not be inlined.
    macro_rules! each {
        (|$($input:ident),*| $value:expr) => {
            for (index, value) in values.iter_mut().enumerate() {
                $(let $input = $input[index];)*
                *value = $value;
            }
        };
    }
    match *operator {
        Operator::Constant(value) => values.fill(float(simd, value as f32)),
        Operator::Add => each!(|a, b| a + b),
        Operator::Multiply => each!(|a, b| a * b),
        Operator::Min => each!(|a, b| a.min(b)),
        Operator::Max => each!(|a, b| a.max(b)),
        Operator::Mix => each!(|a, b, c| {
            let weight = saturate(c);
            b.mul_add(weight, a * (-weight + 1.0))
        }),
        Operator::Remap { from, gain, to } => each!(|a| (a - from as f32).mul_add(gain as f32, to as f32)),
        Operator::Clamp { min, max } => each!(|a| a.max(min as f32).min(max as f32)),
        Operator::Abs => each!(|a| a.abs()),
        Operator::Power { exponent: 2.0 } => each!(|a| a * a.abs()),
        Operator::Power { exponent } => each!(|a| {
            let mut raised = a;
            for lane in 0..Floats::<S>::LANES {
                raised.set_lane(lane, a.lane(lane).abs().powf(exponent as f32));
            }
            raised.copysign(a)
        }),
        Operator::Curve(ref segments) => each!(|a| curve(simd, segments, a)),
        Operator::Terrace { steps, level, steepness } => each!(|a| {
            let terraces = a * steps as f32;
            let t = saturate((terraces - terraces.floor() - level as f32) * steepness as f32);
            (t * t).mul_add(t.mul_add(-2.0, 3.0), terraces.floor()) / steps as f32
        }),
        Operator::Steepness { gain } => each!(|a, b, c| {
            let max_rise = max_rise(gain) as f32;
            let gain = gain as f32;
            let x = a.abs().min(max_rise) * gain;
            let y = b.abs().min(max_rise) * gain;
            let z = c.abs().min(max_rise) * gain;
            let slope = x.mul_add(x, y.mul_add(y, z * z)).sqrt();
            // The arctangent of a slope above 1 is a quarter turn less that of its inverse.
            let turns = octant_turns(slope.min(1.0) / slope.max(1.0));
            slope.above(1.0).select(-turns + 0.25, turns) * 360.0
        }),
        Operator::Bend { gain } => each!(|a| {
            let max_rise = max_rise(gain) as f32;
            let change = (float(simd, 0.0) - a).max(-max_rise).min(max_rise) * gain as f32;
            (change / change.mul_add(change, 1.0).sqrt()).max(-1.0).min(1.0)
        }),
        Operator::Custom { definition, parameters } => custom(simd, definition, parameters, [a, b, c], values),
    }
}

/// A custom operator cannot be generic over the instruction set, so its vectors are handed over as plain floats.
#[inline(always)]
fn custom<S: Simd>(
    simd: S,
    definition: &CustomOperator,
    parameters: [f64; 4],
    inputs: [&[Floats<S>]; 3],
    values: &mut [Floats<S>],
) {
    /// This is a whole number of vectors of any width, and stays in the L1 cache.
    const CHUNK: usize = 512;
    let lanes = Floats::<S>::LANES;
    let parameters = parameters.map(|parameter| parameter as f32);
    let mut plain_inputs = [[0.0; CHUNK]; 3];
    let mut plain_values = [0.0; CHUNK];
    for (chunk, values) in values.chunks_mut(CHUNK / lanes).enumerate() {
        for (plain, input) in plain_inputs.iter_mut().zip(inputs) {
            let vectors = input.iter().skip(chunk * CHUNK / lanes);
            for (samples, vector) in plain.chunks_exact_mut(lanes).zip(vectors) {
                vector.store(samples);
            }
        }
        let [a, b, c] = &plain_inputs;
        (definition.cpu)(simd.level(), parameters, [a, b, c], &mut plain_values[..values.len() * lanes]);
        for (vector, samples) in values.iter_mut().zip(plain_values.chunks_exact(lanes)) {
            *vector = Floats::load(simd, samples);
        }
    }
}

/// Runs the twin of a custom operator for each sample, in a loop that the compiler vectorises.
#[inline(always)]
pub fn map_samples(
    level: Level,
    parameters: [f32; 4],
    [a, b, c]: [&[f32]; 3],
    values: &mut [f32],
    twin: impl Fn([f32; 4], [f32; 3]) -> f32,
) {
    dispatch!(level, _simd => {
        for (((value, &a), &b), &c) in values.iter_mut().zip(a).zip(b).zip(c) {
            *value = twin(parameters, [a, b, c]);
        }
    });
}

/// The arctangent of a ratio in [0, 1], as a fraction of a turn. It mirrors `octant_turns` in `angle.wgsl`.
#[inline(always)]
pub fn octant_turns<S: Simd>(ratio: Floats<S>) -> Floats<S> {
    /// The coefficients of an odd polynomial that fits it, from the highest power down.
    const TERMS: [f32; 9] = [
        0.000_381_675_7,
        -0.002_252_416,
        0.006_262_017,
        -0.011_450_219,
        0.016_675_522,
        -0.022_528_073,
        0.031_806_93,
        -0.053_050_358,
        0.159_154_92,
    ];
    let squared = ratio * ratio;
    let mut sum = squared.mul_add(TERMS[0], TERMS[1]);
    for &term in &TERMS[2..] {
        sum = sum.mul_add(squared, term);
    }
    ratio * sum
}

/// Clamps to [0, 1].
#[inline(always)]
pub fn saturate<S: Simd>(value: Floats<S>) -> Floats<S> {
    value.max(0.0).min(1.0)
}

/// Evaluates a piecewise cubic. Every segment is evaluated, and each lane keeps the last one whose start it has
/// reached.
#[inline(always)]
fn curve<S: Simd>(simd: S, segments: &[Segment], input: Floats<S>) -> Floats<S> {
    let mut value = float(simd, segments[0].cubic[0] as f32);
    for &Segment { start, inverse_width, cubic: [a, b, c, d] } in segments {
        let t = ((input - start as f32) * inverse_width as f32).min(1.0);
        let on_segment = t.mul_add(d as f32, c as f32).mul_add(t, b as f32).mul_add(t, a as f32);
        value = t.below(0.0).select(value, on_segment);
    }
    value
}
