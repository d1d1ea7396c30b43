//! From heights to the bytes of a map's pixels.

use fearless_simd::{Level, Simd};

use crate::cpu::dispatch;

use super::engines::godot;
use super::job::{Job, Sample, Weights};
use super::set::Set;
use super::{Format, Green, Map, views};
use crate::cpu::lanes::{Floats, MAX_LANES};
use crate::lower::Plane;
use crate::reference::normal::RowSlopes;
use crate::{Backend, Region, Result};

/// The samples that lay outside the range of an integer format.
#[derive(Clone, Copy, Default)]
pub(super) struct Saturation {
    pub count: u64,
    /// The least and greatest value in the rows that have any.
    pub extremes: Option<[f32; 2]>,
}

impl Saturation {
    pub fn add(&mut self, other: Self) {
        let both = self.extremes.into_iter().chain(other.extremes);
        *self =
            Self { count: self.count + other.count, extremes: both.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) };
    }
}

pub(super) fn extremes(values: &[f32]) -> [f32; 2] {
    values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)])
}

/// A piece's planes, which a worker keeps from one to the next.
#[derive(Default)]
pub(super) struct Planes {
    /// Each layer's weight has those of the layers before it added.
    samples: Vec<f32>,
    row: Vec<f32>,
}

/// One row of each plane.
struct Row<'a> {
    set: &'a Set,
    samples: &'a [f32],
    /// Of the row's first sample in a plane; from row to row; and from plane to plane.
    first: usize,
    stride: usize,
    plane_stride: usize,
    width: usize,
}

impl Row<'_> {
    fn of(&self, plane: &Plane) -> Option<&[f32]> {
        let number = self.set.planes.iter().position(|known| known == plane)?;
        Some(&self.samples[number * self.plane_stride + self.first..][..self.width])
    }
}

fn made_region(set: &Set, piece: &Region) -> Region {
    if set.has_halo() { piece.with_halo() } else { *piece }
}

impl Planes {
    pub fn evaluate(&mut self, set: &Set, backend: &Backend, piece: &Region) -> Result<()> {
        let made = made_region(set, piece);
        let count = made.sample_count() as usize;
        self.samples.resize(count * set.planes.len(), 0.0);
        backend.fill_checked(&set.terrain, &made, &mut self.samples, false)?;
        for number in (0..set.planes.len()).filter(|&number| matches!(set.planes[number], Plane::Weight(1..))) {
            let (before, own) = self.samples[(number - 1) * count..][..2 * count].split_at_mut(count);
            own.iter_mut().zip(before).for_each(|(own, before)| *own += *before);
        }
        Ok(())
    }

    /// Sets `pixels` to the piece's rows for one file, in that file's order.
    pub fn pixels(&mut self, set: &Set, job: &Job, piece: &Region, pixels: &mut Vec<u8>) -> Saturation {
        let ([width, height], made) = (piece.size().map(|side| side as usize), made_region(set, piece));
        let (halo, stride, row_bytes) =
            (usize::from(set.has_halo()), made.size()[0] as usize, width * job.pixel_bytes());
        pixels.resize(row_bytes * height, 0);
        self.row.resize(width * job.channels(), 0.0);
        let (level, mut saturated) = (Level::new(), Saturation::default());
        for (index, pixels) in pixels.chunks_exact_mut(row_bytes).enumerate() {
            let y = if job.bottom_row_first() { height - 1 - index } else { index };
            let (first, plane_stride) = ((y + halo) * stride + halo, made.sample_count() as usize);
            let row = Row { set, samples: &self.samples, first, stride, plane_stride, width };
            match job.map {
                Map::Height => {}
                Map::Splat => weigh(job, &row, &mut self.row),
                _ => {
                    dispatch!(level, simd => shade(simd, job, RowSlopes::new(&job.terrain.plan().space, job.height_scale(), &made, y), &row, &mut self.row))
                }
            }
            let values = if job.map == Map::Height { &self.samples[first..][..width] } else { &self.row };
            let count = dispatch!(level, _simd => store(job, values, pixels));
            if count > 0 && job.map == Map::Height {
                saturated.add(Saturation { count, extremes: Some(extremes(values)) });
            }
        }
        saturated
    }
}

/// One row of a splat map. Rounding the running sums makes integer weights add up exactly.
fn weigh(job: &Job, row: &Row<'_>, values: &mut [f32]) {
    let sums = Vec::from_iter((0..).map_while(|layer| row.of(&Plane::Weight(layer))));
    let levels = ((1u64 << (8 * job.sample.bytes())) - 1) as f32;
    let sum = |layers: usize, x: usize| match layers {
        0 => 0.0,
        _ if job.sample == Sample::F32Little => sums[layers.min(sums.len()) - 1][x],
        _ if layers >= sums.len() => 1.0,
        _ => (sums[layers - 1][x].min(1.0) * levels + 0.5) as u32 as f32 / levels,
    };
    let weight = |layer: usize, x: usize| sum(layer + 1, x) - sum(layer, x);
    match job.weights {
        Weights::Four(first) => set(values, |x| [0, 1, 2, 3].map(|layer| weight(first + layer, x))),
        Weights::One(layer) => set(values, |x| [weight(layer, x)]),
        Weights::Control => set(values, |x| [godot::control((0..sums.len()).map(|layer| weight(layer, x)))]),
    }
}

/// One row of a picture map. Its heights have a halo.
#[inline(always)]
fn shade<S: Simd>(simd: S, job: &Job, slopes: RowSlopes, row: &Row<'_>, values: &mut [f32]) {
    let rimmed @ [_, here, _] =
        [0, 1, 2].map(|down| &row.samples[row.first - 1 + down * row.stride - row.stride..][..row.width + 2]);
    let (sun, range) = (views::sun_vector(job.sun), job.range.map(|end| end as f32));
    let (rivers, layers) = (row.of(&Plane::Rivers), [0, 1, 2].map(|channel| row.of(&Plane::Albedo(channel))));
    let (lanes, mut planes) = (Floats::<S>::LANES, [[0.0; MAX_LANES]; 3]);
    for (values, x) in values.chunks_mut(lanes * job.channels()).zip((0..).step_by(lanes)) {
        slopes.normals(rimmed, x..row.width.min(x + lanes), &mut planes);
        let normal = [load(simd, &planes[0]), load(simd, &planes[1]), load(simd, &planes[2])];
        let pixel = match job.map {
            Map::Height | Map::Splat => unreachable!("they are no pictures"),
            Map::Hillshade => [views::hillshade(normal, sun); 3],
            Map::Slope => {
                set(values, |x| [views::slope_degrees([planes[0][x], planes[1][x], planes[2][x]])]);
                continue;
            }
            Map::Normal => [normal[0], if job.green == Green::DirectX { normal[1] } else { -normal[1] }, normal[2]],
            Map::Color | Map::Albedo => {
                let level = views::level(simd, load(simd, &here[x + 1..]), job.sea_level as f32, range);
                let ground = if let [Some(red), Some(green), Some(blue)] = layers {
                    views::layered_ground(
                        simd,
                        level,
                        [load(simd, &red[x..]), load(simd, &green[x..]), load(simd, &blue[x..])],
                    )
                } else {
                    views::ground(simd, level, normal)
                };
                let color = if job.map == Map::Color { views::lit(ground, level, normal, sun) } else { ground };
                if let Some(wet) = rivers {
                    views::with_river(simd, color, level, load(simd, &wet[x..]))
                } else {
                    color
                }
            }
        };
        if job.channels() == 1 {
            pixel[0].store(values);
            continue;
        }
        for (channel, plane) in pixel.iter().zip(&mut planes) {
            channel.store(plane);
        }
        if job.channels() == 4 {
            set(values, |x| [planes[0][x], planes[1][x], planes[2][x], godot::NEUTRAL_ALPHA]);
            continue;
        }
        for (values, x) in values.as_chunks_mut().0.iter_mut().zip(0..MAX_LANES) {
            *values = [planes[0][x], planes[1][x], planes[2][x]];
        }
    }
    if job.format == Format::Exr && matches!(job.map, Map::Color | Map::Albedo) {
        let colors = values.chunks_mut(job.channels()).flat_map(|pixel| &mut pixel[..3]);
        colors.for_each(|value| *value = views::linear_from_srgb(*value));
    }
}

/// Lanes beyond the end of `values` are 0.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32]) -> Floats<S> {
    if values.len() >= Floats::<S>::LANES {
        return Floats::load(simd, values);
    }
    let mut padded = [0.0; MAX_LANES];
    padded[..values.len()].copy_from_slice(values);
    Floats::load(simd, &padded)
}

#[inline(always)]
fn set<const N: usize>(values: &mut [f32], pixel: impl Fn(usize) -> [f32; N]) {
    values.as_chunks_mut().0.iter_mut().enumerate().for_each(|(x, values)| *values = pixel(x));
}

#[inline(always)]
fn store(job: &Job, values: &[f32], bytes: &mut [u8]) -> u64 {
    let span = match job.map {
        Map::Height => job.range,
        Map::Color | Map::Albedo | Map::Hillshade | Map::Splat => [0.0, 1.0],
        Map::Normal => [-1.0, 1.0],
        Map::Slope => [0.0, 90.0],
    };
    match job.sample {
        Sample::U8 => quantize(values, span, bytes, |level| [level as u8]),
        Sample::U16Big => quantize(values, span, bytes, u16::to_be_bytes),
        Sample::U16Little => quantize(values, span, bytes, u16::to_le_bytes),
        Sample::F32Little => {
            let metres = job.metres().filter(|_| job.map == Map::Height);
            let (from, gain, to) =
                metres.map_or((0.0, 1.0, -0.0), |[low, high]| (span[0], (high - low) / (span[1] - span[0]), low));
            for (bytes, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
                *bytes = (((f64::from(value) - from) * gain + to).clamp(f32::MIN.into(), f32::MAX.into()) as f32)
                    .to_le_bytes();
            }
            0
        }
    }
}

/// Rounds to the nearest level of an `N`-byte integer, and counts the values that lie beyond the first or last.
#[inline(always)]
fn quantize<const N: usize>(
    values: &[f32],
    [low, high]: [f64; 2],
    bytes: &mut [u8],
    encode: impl Fn(u16) -> [u8; N],
) -> u64 {
    // Adding this leaves the nearest whole number in the low bits, and vectorises where a cast does not.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    let most = f64::from((1u32 << (8 * N)) - 1);
    let (gain, mut saturated) = (most / (high - low), 0);
    for (bytes, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
        let level = (f64::from(value) - low) * gain;
        saturated += u64::from((level < -0.5) | (level > most + 0.5));
        *bytes = encode((level.clamp(0.0, most) + ROUNDER).to_bits() as u16);
    }
    saturated
}
