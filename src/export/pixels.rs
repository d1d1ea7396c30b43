//! From heights to the bytes of a map's pixels.

use fearless_simd::{Level, Simd};

use super::engines::godot;
use super::job::{Job, SampleType, Weights};
use super::job_set::JobSet;
use super::options::{Format, Green, Map};
use crate::cpu::dispatch;
use crate::cpu::lanes::{Floats, MAX_LANES};
use crate::cpu::views::{self, load};
use crate::lower::Plane;
use crate::reference::normal::RowSlopes;
use crate::{Backend, Region, Result};

/// The samples that lay outside the range of an integer format.
#[derive(Clone, Copy, Default)]
pub(super) struct Saturation {
    pub count: u64,
    /// The minimum and maximum value in the rows that have such samples.
    pub min_max: Option<[f32; 2]>,
}

impl Saturation {
    pub fn add(&mut self, other: Self) {
        self.count += other.count;
        self.min_max = match (self.min_max, other.min_max) {
            (Some([min, max]), Some([other_min, other_max])) => Some([min.min(other_min), max.max(other_max)]),
            (ours, theirs) => ours.or(theirs),
        };
    }
}

pub(super) fn min_max(values: &[f32]) -> [f32; 2] {
    values.iter().fold([f32::MAX, f32::MIN], |[min, max], &value| [min.min(value), max.max(value)])
}

/// The evaluated planes of one piece. A worker reuses their memory for the next.
#[derive(Default)]
pub(super) struct Planes {
    /// The planes of the job set, one after another. Weights are cumulative: each includes the layers before it.
    samples: Vec<f32>,
    /// One row of a map as floats, with its channels interleaved.
    row_values: Vec<f32>,
}

/// The same row of every plane.
struct Row<'a> {
    planes: &'a [Plane],
    samples: &'a [f32],
    /// The index within a plane of the row's first sample, not counting the halo.
    first: usize,
    /// The distance from one row to the next.
    stride: usize,
    /// The distance from one plane to the next.
    plane_stride: usize,
    width: usize,
}

impl Row<'_> {
    /// This row of `plane`, if that plane was evaluated.
    fn of(&self, plane: &Plane) -> Option<&[f32]> {
        let index = self.planes.iter().position(|known| known == plane)?;
        Some(&self.samples[index * self.plane_stride + self.first..][..self.width])
    }

    /// The heights of the row above, of this row and of the row below, each with its halo.
    #[inline(always)]
    fn heights_with_halo(&self) -> [&[f32]; 3] {
        let top_left = self.first - self.stride - 1;
        [0, 1, 2].map(|down| &self.samples[top_left + down * self.stride..][..self.width + 2])
    }
}

fn evaluated_region(set: &JobSet, piece: &Region) -> Region {
    if set.has_halo() { piece.with_halo() } else { *piece }
}

impl Planes {
    pub fn evaluate(&mut self, set: &JobSet, backend: &Backend, piece: &Region) -> Result<()> {
        let evaluated = evaluated_region(set, piece);
        let count = evaluated.sample_count() as usize;
        self.samples.resize(count * set.planes.len(), 0.0);
        backend.fill_checked(&set.terrain, &evaluated, &mut self.samples, false)?;
        for (index, plane) in set.planes.iter().enumerate() {
            if matches!(plane, Plane::Weight(1..)) {
                let (sums_before, weights) = self.samples[(index - 1) * count..][..2 * count].split_at_mut(count);
                for (weight, sum_before) in weights.iter_mut().zip(sums_before) {
                    *weight += *sum_before;
                }
            }
        }
        Ok(())
    }

    /// Sets `pixels` to one job's rows of the piece that was just evaluated, in the order of that job's file.
    pub fn fill_pixels(&mut self, set: &JobSet, job: &Job, piece: &Region, pixels: &mut Vec<u8>) -> Saturation {
        let [width, height] = piece.size().map(|side| side as usize);
        let evaluated = evaluated_region(set, piece);
        let halo = usize::from(set.has_halo());
        let stride = evaluated.size()[0] as usize;
        let plane_stride = evaluated.sample_count() as usize;
        let row_bytes = width * job.pixel_bytes();
        pixels.resize(row_bytes * height, 0);
        self.row_values.resize(width * job.channels(), 0.0);

        let simd_level = Level::new();
        let mut saturation = Saturation::default();
        for (index, row_pixels) in pixels.chunks_exact_mut(row_bytes).enumerate() {
            let y = if job.bottom_row_first() { height - 1 - index } else { index };
            let first = (y + halo) * stride + halo;
            let row = Row { planes: &set.planes, samples: &self.samples, first, stride, plane_stride, width };
            let values = match job.map {
                Map::Height => &self.samples[first..][..width],
                Map::Splat => {
                    splat_row(job, &row, &mut self.row_values);
                    &self.row_values
                }
                _ => {
                    let slopes = RowSlopes::new(&job.terrain.plan().space, job.height_scale(), &evaluated, y);
                    dispatch!(simd_level, simd => picture_row(simd, job, slopes, &row, &mut self.row_values));
                    &self.row_values
                }
            };
            let count = dispatch!(simd_level, _simd => store(job, values, row_pixels));
            if count > 0 && job.map == Map::Height {
                saturation.add(Saturation { count, min_max: Some(min_max(values)) });
            }
        }
        saturation
    }
}

/// Sets `values` to one row of a splat map. The cumulative sums are rounded, so that integer weights add up exactly.
fn splat_row(job: &Job, row: &Row<'_>, values: &mut [f32]) {
    let sums: Vec<&[f32]> = (0..).map_while(|layer| row.of(&Plane::Weight(layer))).collect();
    let max_level = ((1u64 << (8 * job.sample_type.bytes())) - 1) as f32;
    let sum_of_first = |layers: usize, x: usize| match layers {
        0 => 0.0,
        _ if job.sample_type == SampleType::F32Little => sums[layers.min(sums.len()) - 1][x],
        _ if layers >= sums.len() => 1.0,
        _ => (sums[layers - 1][x].min(1.0) * max_level + 0.5) as u32 as f32 / max_level,
    };
    let weight = |layer: usize, x: usize| sum_of_first(layer + 1, x) - sum_of_first(layer, x);
    match job.weights {
        Weights::Four(first) => set_pixels(values, |x| [0, 1, 2, 3].map(|layer| weight(first + layer, x))),
        Weights::One(layer) => set_pixels(values, |x| [weight(layer, x)]),
        Weights::Control => {
            set_pixels(values, |x| [godot::control_pixel((0..sums.len()).map(|layer| weight(layer, x)))]);
        }
    }
}

/// Sets `values` to one row of a map that is made from normals: any but the heights and the splat map.
#[inline(always)]
fn picture_row<S: Simd>(simd: S, job: &Job, slopes: RowSlopes, row: &Row<'_>, values: &mut [f32]) {
    let neighbourhood = row.heights_with_halo();
    let heights = &neighbourhood[1][1..];
    let sun = views::sun_vector(job.sun);
    let range = job.range.map(|end| end as f32);
    let rivers = row.of(&Plane::Rivers);
    let layer_colors = [0, 1, 2].map(|channel| row.of(&Plane::Albedo(channel)));
    let lanes = Floats::<S>::LANES;
    // This holds the three components of a vector's worth of normals, and later the three channels of their pixels.
    let mut planar = [[0.0; MAX_LANES]; 3];
    for (values, x) in values.chunks_mut(lanes * job.channels()).zip((0..).step_by(lanes)) {
        slopes.normals(neighbourhood, x..row.width.min(x + lanes), &mut planar);
        let normal = [load(simd, &planar[0]), load(simd, &planar[1]), load(simd, &planar[2])];
        let pixel = match job.map {
            Map::Height | Map::Splat => unreachable!("these maps are not made from normals"),
            Map::Hillshade => [views::hillshade(normal, sun); 3],
            Map::Slope => {
                set_pixels(values, |lane| [views::slope_degrees([planar[0][lane], planar[1][lane], planar[2][lane]])]);
                continue;
            }
            Map::Normal => [normal[0], if job.green == Green::DirectX { normal[1] } else { -normal[1] }, normal[2]],
            Map::Color | Map::Albedo => {
                let level = views::level(simd, load(simd, &heights[x..]), job.sea_level as f32, range);
                let ground = if let [Some(red), Some(green), Some(blue)] = layer_colors {
                    let layered = [load(simd, &red[x..]), load(simd, &green[x..]), load(simd, &blue[x..])];
                    views::layered_ground(simd, level, layered)
                } else {
                    views::ground(simd, level, normal)
                };
                let color = if job.map == Map::Color { views::lit(ground, level, normal, sun) } else { ground };
                match rivers {
                    Some(wet) => views::with_river(simd, color, level, load(simd, &wet[x..])),
                    None => color,
                }
            }
        };
        if job.channels() == 1 {
            pixel[0].store(values);
            continue;
        }
        for (channel, plane) in pixel.iter().zip(&mut planar) {
            channel.store(plane);
        }
        if job.channels() == 4 {
            set_pixels(values, |lane| [planar[0][lane], planar[1][lane], planar[2][lane], godot::NEUTRAL_ALPHA]);
            continue;
        }
        for (rgb, lane) in values.as_chunks_mut().0.iter_mut().zip(0..MAX_LANES) {
            *rgb = [planar[0][lane], planar[1][lane], planar[2][lane]];
        }
    }
    if job.format == Format::Exr && matches!(job.map, Map::Color | Map::Albedo) {
        for pixel in values.chunks_mut(job.channels()) {
            for value in &mut pixel[..3] {
                *value = views::linear_from_srgb(*value);
            }
        }
    }
}

/// Fills `values` with pixels of `N` channels each, which `pixel_at` gives by their index.
#[inline(always)]
fn set_pixels<const N: usize>(values: &mut [f32], pixel_at: impl Fn(usize) -> [f32; N]) {
    for (index, pixel) in values.as_chunks_mut().0.iter_mut().enumerate() {
        *pixel = pixel_at(index);
    }
}

/// Converts values to the job's sample type, and returns how many of them saturated.
#[inline(always)]
fn store(job: &Job, values: &[f32], bytes: &mut [u8]) -> u64 {
    let range = match job.map {
        Map::Height => job.range,
        Map::Color | Map::Albedo | Map::Hillshade | Map::Splat => [0.0, 1.0],
        Map::Normal => [-1.0, 1.0],
        Map::Slope => [0.0, 90.0],
    };
    match job.sample_type {
        SampleType::U8 => quantize(values, range, bytes, |level| [level as u8]),
        SampleType::U16Big => quantize(values, range, bytes, u16::to_be_bytes),
        SampleType::U16Little => quantize(values, range, bytes, u16::to_le_bytes),
        SampleType::F32Little => {
            let rescale = match (job.map, job.metres()) {
                (Map::Height, Some(metres)) => Rescale::between(range, metres),
                _ => Rescale::IDENTITY,
            };
            for (bytes, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
                *bytes = rescale.apply(value).to_le_bytes();
            }
            0
        }
    }
}

/// The affine map `(value − from) · gain + to`.
struct Rescale {
    from: f64,
    gain: f64,
    to: f64,
}

impl Rescale {
    /// Adding −0, unlike +0, leaves the sign of a zero as it is.
    const IDENTITY: Self = Self { from: 0.0, gain: 1.0, to: -0.0 };

    #[inline(always)]
    fn between([min, max]: [f64; 2], [low, high]: [f64; 2]) -> Self {
        Self { from: min, gain: (high - low) / (max - min), to: low }
    }

    /// The result is clamped to the finite floats.
    #[inline(always)]
    fn apply(&self, value: f32) -> f32 {
        let rescaled = (f64::from(value) - self.from) * self.gain + self.to;
        rescaled.clamp(f32::MIN.into(), f32::MAX.into()) as f32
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
    let max_level = f64::from((1u32 << (8 * N)) - 1);
    let gain = max_level / (high - low);
    let mut saturated = 0;
    for (bytes, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
        let level = (f64::from(value) - low) * gain;
        saturated += u64::from((level < -0.5) | (level > max_level + 0.5));
        *bytes = encode((level.clamp(0.0, max_level) + ROUNDER).to_bits() as u16);
    }
    saturated
}
