//! From heights to the bytes of a map's pixels.

use fearless_simd::{Level, dispatch};

use super::job::Job;
use super::{Format, Green, Map, views};
use crate::backend::KeepGoing;
use crate::reference::sphere::sine_cosine;
use crate::{Backend, Region, Result, Wrap};

/// How one channel of one pixel is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sample {
    U8,
    U16Big,
    U16Little,
    F32Little,
}

impl Sample {
    pub fn of(format: Format, map: Map) -> Self {
        match (format, map) {
            (Format::Png, Map::Height | Map::Slope) => Self::U16Big,
            (Format::Png, _) | (Format::Tif, Map::Color) => Self::U8,
            (Format::R16, _) => Self::U16Little,
            _ => Self::F32Little,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16Big | Self::U16Little => 2,
            Self::F32Little => 4,
        }
    }
}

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

/// A worker's memory, kept from piece to piece.
#[derive(Default)]
pub(super) struct Scratch {
    heights: Vec<f32>,
    rivers: Vec<f32>,
    row: Vec<f32>,
}

/// Sets `pixels` to a piece's rows, in the file's order, and counts the samples that saturated.
pub(super) fn make(
    job: &Job,
    backend: &Backend,
    piece: &Region,
    scratch: &mut Scratch,
    pixels: &mut Vec<u8>,
    keep_going: KeepGoing<'_>,
) -> Result<Saturation> {
    let [width, height] = piece.size().map(|side| side as usize);
    let row_bytes = width * job.pixel_bytes();
    pixels.resize(row_bytes * height, 0);
    if let (true, Ok(heights)) = (job.stores_heights_unchanged(), bytemuck::try_cast_slice_mut(pixels)) {
        return backend.fill_checked(&job.terrain, piece, heights, false, keep_going).map(|()| Saturation::default());
    }
    let made = if job.map == Map::Height { *piece } else { piece.with_rim() };
    scratch.heights.resize(made.sample_count() as usize, 0.0);
    backend.fill_checked(&job.terrain, &made, &mut scratch.heights, false, keep_going)?;
    let rivers = job.terrain.rivers().filter(|_| job.map == Map::Color);
    scratch.rivers.resize(rivers.map_or(0, |_| width * height), 0.0);
    rivers.map_or(Ok(()), |rivers| backend.fill_checked(rivers, piece, &mut scratch.rivers, false, keep_going))?;

    let (level, stride, mut saturated) = (Level::new(), made.size()[0] as usize, Saturation::default());
    for (index, pixels) in pixels.chunks_exact_mut(row_bytes).enumerate() {
        let y = if job.bottom_row_first() { height - 1 - index } else { index };
        let values = if job.map == Map::Height {
            &scratch.heights[y * stride..][..width]
        } else {
            scratch.row.resize(width * job.map.channels(), 0.0);
            let (heights, rivers) =
                (&scratch.heights[y * stride..][..3 * stride], scratch.rivers.get(y * width..).unwrap_or(&[]));
            shade(job, slope_scale(job, &made, y), heights, rivers, &mut scratch.row);
            &scratch.row
        };
        let count = dispatch!(level, _simd => store(job, values, pixels));
        if count > 0 && job.map == Map::Height {
            saturated.add(Saturation { count, extremes: Some(extremes(values)) });
        }
    }
    Ok(saturated)
}

/// From rises to slopes along x and y, and whether the row is a pole's.
fn slope_scale(job: &Job, rimmed: &Region, row: usize) -> ([f32; 2], bool) {
    let space = &job.terrain.plan().space;
    let [across, down] = space.slope_scale(rimmed.step(), job.height_scale());
    if space.wrap != Wrap::Sphere {
        return ([across, down], false);
    }
    let latitudes = space.grid(rimmed).rulers[1];
    let sines = [0, 1, 2].map(|below| sine_cosine(latitudes.at(row + below))[0] as f32 / (1 << 30) as f32);
    let (on_pole, shrunk) = views::parallel(sines);
    ([across / shrunk, down], on_pole)
}

/// One row of a picture map, from three rows of heights with a rim, and from its rivers if it has any.
fn shade(job: &Job, (scale, on_pole): ([f32; 2], bool), heights: &[f32], rivers: &[f32], values: &mut [f32]) {
    let stride = heights.len() / 3;
    let [above, here, below] = [0, 1, 2].map(|row| &heights[row * stride..][..stride]);
    let rise = |row: &[f32], x: usize| row[x + 2] - row[x];
    let across = |x: usize| if on_pole { rise(below, x) - rise(above, x) } else { rise(here, x) };
    let normal = |x: usize| views::normal([across(x) * scale[0], (below[x + 1] - above[x + 1]) * scale[1]]);
    let (sun, range) = (views::sun_vector(job.sun), job.range.map(|end| end as f32));
    match job.map {
        Map::Height => values.copy_from_slice(&here[1..stride - 1]),
        Map::Hillshade => set(values, |x| [views::hillshade(normal(x), sun)]),
        Map::Slope => set(values, |x| [views::slope_degrees(normal(x))]),
        Map::Normal => set(values, |x| {
            let [right, down, up] = normal(x);
            [right, if job.green == Green::DirectX { down } else { -down }, up]
        }),
        Map::Color => {
            let level = |x: usize| views::level(here[x + 1], job.sea_level as f32, range);
            set(values, |x| views::color(level(x), normal(x), sun));
            for (x, (color, &wet)) in values.as_chunks_mut().0.iter_mut().zip(rivers).enumerate() {
                *color = views::with_river(*color, level(x), wet);
            }
            if job.format == Format::Exr {
                values.iter_mut().for_each(|value| *value = views::linear_from_srgb(*value));
            }
        }
    }
}

fn set<const N: usize>(values: &mut [f32], pixel: impl Fn(usize) -> [f32; N]) {
    values.as_chunks_mut().0.iter_mut().enumerate().for_each(|(x, values)| *values = pixel(x));
}

#[inline(always)]
fn store(job: &Job, values: &[f32], bytes: &mut [u8]) -> u64 {
    let span = match job.map {
        Map::Height => job.range,
        Map::Color | Map::Hillshade => [0.0, 1.0],
        Map::Normal => [-1.0, 1.0],
        Map::Slope => [0.0, 90.0],
    };
    match job.sample() {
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
