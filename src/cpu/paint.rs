//! Colouring rows of samples as the colour map does, for pictures in memory and for streamed chunks.

use fearless_simd::{Level, Simd};

use super::dispatch::dispatch;
use super::lanes::{Floats, MAX_LANES};
use super::views::{self, load};
use crate::lower::Plane;
use crate::reference::normal::RowSlopes;
use crate::{Recipe, Terrain};

/// A terrain whose values reach beyond this is taken to be in real units, such as metres.
const MAX_UNITLESS_VALUE: f64 = 16.0;

/// The planes that colours are made from: the heights, the rivers, and the layers' colour if there are layers.
pub(crate) fn planes(recipe: &Recipe) -> Vec<Plane> {
    let mut planes = vec![Plane::Output, Plane::Rivers];
    if !recipe.layers().is_empty() {
        planes.extend((0..3).map(Plane::Albedo));
    }
    planes
}

/// How a terrain's values map to the palette.
#[derive(Clone, Copy)]
pub(crate) struct Palette {
    pub sea_level: f32,
    /// The values of the deepest sea and of the highest peak.
    pub range: [f32; 2],
}

impl Palette {
    pub fn of(terrain: &Terrain) -> Self {
        Self { sea_level: terrain.recipe().sea_level() as f32, range: terrain.color_range().map(|end| end as f32) }
    }
}

impl Terrain {
    /// The values that its colours span. That is -1 to 1, but land in real units spans its own bounds.
    #[doc(hidden)]
    pub fn color_range(&self) -> [f64; 2] {
        let bounds @ [low, high] = self.bounds();
        if low.abs().max(high.abs()) > MAX_UNITLESS_VALUE && high > low { bounds } else { [-1.0, 1.0] }
    }
}

/// One row of samples. All its slices have the same length.
pub(crate) struct Row<'a> {
    pub heights: &'a [f32],
    pub rivers: &'a [f32],
    pub layer_colors: Option<[&'a [f32]; 3]>,
    /// The normals' parts along x, y and up.
    pub normals: &'a [Vec<f32>; 3],
}

/// Sets `normals` to those of one row. `heights` are that row and the two beside it, each with a halo of one sample.
pub(crate) fn fill_normals(slopes: RowSlopes, heights: [&[f32]; 3], normals: &mut [Vec<f32>; 3]) {
    const RUN: usize = 64;
    let width = heights[1].len() - 2;
    normals.iter_mut().for_each(Vec::clear);
    let mut parts = [[0.0; RUN]; 3];
    dispatch!(Level::new(), _simd => {
        for first in (0..width).step_by(RUN) {
            let columns = first..width.min(first + RUN);
            slopes.normals(heights, columns.clone(), &mut parts);
            for (all, part) in normals.iter_mut().zip(&parts) {
                all.extend_from_slice(&part[..columns.len()]);
            }
        }
    });
}

/// Sets each pixel to an sRGB colour.
///
/// With a `sun`, that is the finished colour map, and alpha is 255. Without one, it is the ground's unlit colour with
/// no rivers, and alpha is how much of the sample is river or lake.
pub(crate) fn paint_row(palette: Palette, sun: Option<[f32; 3]>, row: &Row<'_>, pixels: &mut [[u8; 4]]) {
    dispatch!(Level::new(), simd => paint_vectors(simd, palette, sun, row, pixels));
}

#[inline(always)]
fn paint_vectors<S: Simd>(simd: S, palette: Palette, sun: Option<[f32; 3]>, row: &Row<'_>, pixels: &mut [[u8; 4]]) {
    let lanes = Floats::<S>::LANES;
    let mut planar = [[0.0; MAX_LANES]; 4];
    for (pixels, x) in pixels.chunks_mut(lanes).zip((0..).step_by(lanes)) {
        let level = views::level(simd, load(simd, &row.heights[x..]), palette.sea_level, palette.range);
        let normal =
            [load(simd, &row.normals[0][x..]), load(simd, &row.normals[1][x..]), load(simd, &row.normals[2][x..])];
        let ground = match row.layer_colors {
            Some([red, green, blue]) => views::layered_ground(
                simd,
                level,
                [load(simd, &red[x..]), load(simd, &green[x..]), load(simd, &blue[x..])],
            ),
            None => views::ground(simd, level, normal),
        };
        let wet = load(simd, &row.rivers[x..]);
        let ([red, green, blue], alpha) = match sun {
            Some(sun) => (
                views::with_river(simd, views::lit(ground, level, normal, sun), level, wet),
                super::lanes::float(simd, 1.0),
            ),
            None => (ground, level.above(0.0).select(wet, super::lanes::float(simd, 0.0))),
        };
        for (channel, plane) in [red, green, blue, alpha].iter().zip(&mut planar) {
            channel.store(plane);
        }
        for (pixel, lane) in pixels.iter_mut().zip(0..MAX_LANES) {
            *pixel = [
                to_byte(planar[0][lane]),
                to_byte(planar[1][lane]),
                to_byte(planar[2][lane]),
                to_byte(planar[3][lane]),
            ];
        }
    }
}

/// Rounds a fraction to 255ths, as WGSL's `pack4x8unorm` does.
#[inline(always)]
pub(crate) fn to_byte(fraction: f32) -> u8 {
    // Adding this leaves the nearest whole number in the low bits, and vectorises where a cast does not.
    const ROUNDER: f32 = (1 << 23) as f32;
    (fraction.clamp(0.0, 1.0) * 255.0 + ROUNDER).to_bits() as u8
}
