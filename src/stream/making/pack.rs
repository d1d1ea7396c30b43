//! Turning a tile's planes into texels. This is the twin of `stream/pack.wgsl`, which describes the planes.

use super::format::{Texture, TileFormat};
use crate::Region;
use crate::cpu::paint::{self, Palette, to_byte};
use crate::gpu::span::Placement;
use crate::gpu::uniforms::Delivery;
use crate::plan::Space;
use crate::reference::normal::RowSlopes;
use crate::shader::{Shader, shader};
use crate::stream::key::{Heights, TileBounds, union};
use crate::uniform::uniform;

pub(crate) const PACK_SHADER: Shader = shader!("stream/pack");

const MAX_PACKED_HEIGHT: f32 = 1e30;
const HALF_EXPONENT_ZERO: u32 = 0x3800_0000;
/// The index of the plane of the first layer's weight.
const FIRST_WEIGHT_PLANE: usize = 5;

uniform! {
    /// The uniform of `stream/pack.wgsl`.
    Pack {
        source: Delivery,
        corner: [f32; 3],
        radius: f32,
        across: [f32; 3],
        cell: f32,
        down: [f32; 3],
        height_scale: f32,
        range: [f32; 2],
        sea_level: f32,
        has_layers: u32,
        weight_count: u32,
        weight_textures: u32,
        texels_first: u32,
        bounds_first: u32,
        narrow_pitch: u32,
        wide_pitch: u32,
        texture_stride: u32,
        border: u32,
    } padding: 0
}

/// All that packing one tile depends on, besides its planes.
#[derive(Clone, Copy)]
pub(in crate::stream) struct Packing {
    pub format: TileFormat,
    /// The tile's samples, with the border, and the space that they lie in. A face of a planet counts as a flat map.
    pub region: Region,
    pub space: Space,
    pub on_cube: Option<CubePatch>,
    pub height_scale: f64,
    pub palette: Palette,
    pub has_layers: bool,
    pub weight_count: u32,
}

/// Where a tile lies on a planet's cube, whose faces are 1 from its centre.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct CubePatch {
    /// The point of texel (0, 0), which is in the border.
    pub corner: [f32; 3],
    /// The unit vector along its columns.
    pub across: [f32; 3],
    /// The unit vector along its rows.
    pub down: [f32; 3],
    /// The distance from one texel to the next.
    pub cell: f32,
    /// The planet's radius, in world units.
    pub radius: f32,
}

/// A finished tile in the host's memory.
pub(in crate::stream) struct Texels {
    pub words: Vec<u32>,
    pub bounds: TileBounds,
}

impl Packing {
    /// The uniform for the tile with this index in the buffers of texels and bounds. Its planes start at `first_sample`.
    pub fn uniform(&self, index: u32, first_sample: u32) -> Pack {
        let format = self.format;
        let inner = self.region.window([1; 2], [format.side() - 2; 2]);
        let source = Placement::packed(first_sample, self.region.size()).starting_at([1; 2]);
        let CubePatch { corner, across, down, cell, radius } = self.on_cube.unwrap_or_default();
        Pack {
            source: Delivery::reading(&self.space, self.height_scale, &inner, source),
            corner,
            radius,
            across,
            cell,
            down,
            height_scale: self.height_scale as f32,
            range: self.palette.range,
            sea_level: self.palette.sea_level,
            has_layers: self.has_layers.into(),
            weight_count: self.weight_count,
            weight_textures: format.weight_textures,
            texels_first: index * format.words(),
            bounds_first: index * TileBounds::SIDE.pow(2) as u32,
            narrow_pitch: format.pitch(Texture::Heights),
            wide_pitch: format.pitch(Texture::Normals),
            texture_stride: format.texture_stride(),
            border: format.border,
            padding: [],
        }
    }

    pub fn pack(&self, planes: &[f32]) -> Texels {
        let format = self.format;
        let side = format.side() as usize;
        let row_of = |plane: usize, y: usize| &planes[(plane * side + y) * side..][..side];
        let range_of = |texture: Texture, y: usize| {
            let start = format.start(texture) as usize + y * format.pitch(texture) as usize;
            start..start + side * texture.words_per_texel() as usize
        };

        let mut words = vec![0; format.words() as usize];
        let mut normals: [Vec<f32>; 3] = Default::default();
        for y in 0..side {
            let heights: &mut [f32] = bytemuck::cast_slice_mut(&mut words[range_of(Texture::Heights, y)]);
            for (height, &value) in heights.iter_mut().zip(row_of(0, y)) {
                *height = self.world_height(value);
            }

            // The outermost ring has no neighbours beyond it, so it takes the normals of the next.
            let above = y.clamp(1, side - 2) - 1;
            let slopes = RowSlopes::new(&self.space, self.height_scale, &self.region, above);
            paint::fill_normals(slopes, [above, above + 1, above + 2].map(|y| row_of(0, y)), &mut normals);
            for part in &mut normals {
                part.push(part[side - 3]);
                part.insert(0, part[0]);
            }
            let packed_normals: &mut [[u16; 4]] = bytemuck::cast_slice_mut(&mut words[range_of(Texture::Normals, y)]);
            self.pack_normals(y, row_of(0, y), &mut normals, packed_normals);

            let layer_colors = self.has_layers.then(|| [2, 3, 4].map(|plane| row_of(plane, y)));
            let row = paint::Row { heights: row_of(0, y), rivers: row_of(1, y), layer_colors, normals: &normals };
            paint::paint_row(
                self.palette,
                None,
                &row,
                bytemuck::cast_slice_mut(&mut words[range_of(Texture::Colors, y)]),
            );

            for layer in 0..self.weight_count as usize {
                let texels = &mut words[range_of(Texture::Weights(layer as u32 / 4), y)];
                for (texel, &weight) in texels.iter_mut().zip(row_of(FIRST_WEIGHT_PLANE + layer, y)) {
                    *texel |= u32::from(to_byte(weight)) << (8 * (layer % 4));
                }
            }
        }
        Texels { words, bounds: self.measure(&planes[..side * side]) }
    }

    /// Packs the normals of row `y`. On a planet it first turns them, and leaves their upward part in `normals[2]`.
    fn pack_normals(&self, y: usize, values: &[f32], [xs, ys, ups]: &mut [Vec<f32>; 3], packed: &mut [[u16; 4]]) {
        let Some(patch) = &self.on_cube else {
            for (((packed, &x), &y), &up) in packed.iter_mut().zip(&*xs).zip(&*ys).zip(&*ups) {
                *packed = [to_half(x), to_half(y), to_half(up), to_half(up)];
            }
            return;
        };
        for (x, packed) in packed.iter_mut().enumerate() {
            let normal = patch.normal([x, y], [xs[x], ys[x], ups[x]], self.world_height(values[x]));
            ups[x] = normal[3];
            *packed = normal.map(to_half);
        }
    }

    fn world_height(&self, value: f32) -> f32 {
        (value * self.height_scale as f32).clamp(-MAX_PACKED_HEIGHT, MAX_PACKED_HEIGHT)
    }

    fn measure(&self, values: &[f32]) -> TileBounds {
        let side = self.format.side() as usize;
        let cells = 2 * self.format.cells as usize / TileBounds::SIDE;
        let of_square = |column: usize, row: usize| -> Heights {
            let [left, top] = [column, row].map(|square| square * cells + self.format.border as usize);
            let vertices = (top..=top + cells).flat_map(|y| &values[y * side + left..][..=cells]);
            vertices
                .fold([f32::MAX, f32::MIN], |bounds, &value| union(bounds, [value; 2]))
                .map(|value| self.world_height(value))
        };
        TileBounds(std::array::from_fn(|row| std::array::from_fn(|column| of_square(column, row))))
    }
}

impl CubePatch {
    fn normal(&self, [x, y]: [usize; 2], on_face: [f32; 3], height: f32) -> [f32; 4] {
        let dot =
            |first: [f32; 3], second: [f32; 3]| first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
        let Self { across, down, .. } = *self;
        let outward = [0, 1, 2]
            .map(|axis| across[(axis + 1) % 3] * down[(axis + 2) % 3] - across[(axis + 2) % 3] * down[(axis + 1) % 3]);

        let point =
            [0, 1, 2].map(|axis| self.corner[axis] + (across[axis] * x as f32 + down[axis] * y as f32) * self.cell);
        let distance = dot(point, point).sqrt();
        let up = point.map(|part| part / distance);
        let tilt = [0, 1, 2].map(|axis| across[axis] * on_face[0] + down[axis] * on_face[1]);
        let spread = (1.0 + height / self.radius).clamp(0.5, 2.0);
        let level_part = [0, 1, 2].map(|axis| (tilt[axis] - outward[axis] * dot(tilt, point)) * (distance / spread));
        let normal = [0, 1, 2].map(|axis| up[axis] * on_face[2] + level_part[axis]);
        let length = dot(normal, normal).sqrt();
        let unit = normal.map(|part| part / length);
        [unit[0], unit[1], unit[2], dot(unit, up)]
    }
}

/// The bits of a number in [-1, 1] as a 16-bit float.
fn to_half(number: f32) -> u16 {
    let bits = number.to_bits();
    let magnitude = (bits & 0x7fff_ffff).max(HALF_EXPONENT_ZERO) - HALF_EXPONENT_ZERO;
    (((magnitude + 0x1000) >> 13) | ((bits >> 16) & 0x8000)) as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_are_within_half_a_step() {
        for number in (-1000..=1000).map(|index| (index as f32 / 1000.0).powi(3)) {
            let found = half::f16::from_bits(to_half(number)).to_f32();
            assert!((found - number).abs() <= (number.abs() / 2048.0).max(3.1e-5), "{number}: {found}");
        }
    }
}
