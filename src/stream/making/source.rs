//! One version of the terrain, as a source of tiles.

use super::format::TileFormat;
use super::pack::{CubePatch, Packing, Texels};
use crate::backend::host::Host;
use crate::cpu::paint::{self, Palette};
use crate::gpu::record::planned_tile::PlannedTile;
use crate::lower::Plane;
use crate::plan::patch::Rect;
use crate::plan::{Position, Space};
use crate::stream::cube::{self, Face};
use crate::stream::key::TileKey;
use crate::{Region, Result, Terrain, Wrap, cpu};

#[derive(Clone)]
pub(in crate::stream) struct Source {
    /// This gives the planes that `stream/pack.wgsl` describes.
    pub terrain: Terrain,
    pub slice: [f64; 2],
    pub format: TileFormat,
}

/// What makes a tile's samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::stream) enum Maker {
    Gpu,
    Cpu,
    Reference,
}

/// A worker's result for one tile.
pub(in crate::stream) enum Made {
    Texels(Box<Texels>),
    Planned(Planned),
}

/// A tile that is ready for a GPU to make.
pub(in crate::stream) enum Planned {
    OnMap(PlannedTile),
    /// The positions of its samples.
    OnCube(Vec<Position>),
}

impl Source {
    pub fn new(terrain: &Terrain, slice: [f64; 2], format: TileFormat) -> Result<Self> {
        let mut planes = paint::planes(terrain.recipe());
        planes.extend((0..weight_count(terrain, format) as usize).map(Plane::Weight));
        Ok(Self { terrain: terrain.with_planes(&planes)?, slice, format })
    }

    pub fn space(&self) -> &Space {
        &self.terrain.plan().space
    }

    /// The heights that no sample passes by more than rounding, in world units.
    pub fn bounds(&self) -> [f64; 2] {
        self.terrain.bounds().map(|bound| bound * self.terrain.height_scale())
    }

    pub fn make(&self, tile: TileKey, maker: Maker) -> Result<Made> {
        let plan = self.terrain.plan();
        let points = tile.face.map(|face| self.points(tile, face));
        let host = match (maker, &points) {
            (Maker::Gpu, None) => return Ok(Made::Planned(Planned::OnMap(PlannedTile::new(plan, self.region(tile))))),
            (Maker::Gpu, Some(points)) => {
                let positions = points.iter().map(|&point| plan.space.position(point)).collect();
                return Ok(Made::Planned(Planned::OnCube(positions)));
            }
            (Maker::Cpu, _) => Host::Simd(cpu::Level::new()),
            (Maker::Reference, _) => Host::Reference,
        };
        let mut planes = vec![0.0; self.format.sample_count() as usize * plan.outputs.len()];
        match points {
            Some(points) => host.fill_points(&self.terrain, &points, &mut planes, false)?,
            None => host.fill(plan, &self.region(tile), None, &mut planes, false)?,
        }
        Ok(Made::Texels(Box::new(self.packing(tile).pack(&planes))))
    }

    pub fn packing(&self, tile: TileKey) -> Packing {
        let on_cube = tile.face.map(|face| self.cube_patch(tile, face));
        Packing {
            format: self.format,
            region: self.region(tile),
            space: if on_cube.is_some() { Space { wrap: Wrap::None, ..*self.space() } } else { *self.space() },
            on_cube,
            height_scale: self.terrain.height_scale(),
            palette: Palette::of(&self.terrain),
            has_layers: !self.terrain.recipe().layers().is_empty(),
            weight_count: weight_count(&self.terrain, self.format),
        }
    }

    /// A tile's samples with their border, on the map or from the first corner of a face.
    pub fn region(&self, tile: TileKey) -> Region {
        Region::of_corners(self.samples(tile), [tile.step(); 2]).with_slice(self.slice[0], self.slice[1])
    }

    fn samples(&self, tile: TileKey) -> Rect {
        let TileFormat { cells, border, .. } = self.format;
        Rect {
            first: tile.index.map(|index| index * i64::from(2 * cells) - i64::from(border)),
            size: [self.format.side() as usize; 2],
        }
    }

    /// Half the side of the cube, in a tile's own cells.
    fn half_side(&self, tile: TileKey) -> i64 {
        (self.space().radius() / tile.step()).round() as i64
    }

    fn points(&self, tile: TileKey, face: Face) -> Vec<[f64; 4]> {
        let half = self.half_side(tile);
        let [z, w] = self.slice;
        let on_map = |sample: [i64; 2]| {
            let [x, y] = cube::map_position(face.point(sample, half).map(|part| part as f64), self.space().size);
            [x, y, z, w]
        };
        self.samples(tile).cells().map(on_map).collect()
    }

    pub fn cube_patch(&self, tile: TileKey, face: Face) -> CubePatch {
        let half = self.half_side(tile);
        let [across, down, _] = face.axes().map(|axis| axis.map(|part| part as f32));
        let corner = face.point(self.samples(tile).first, half).map(|part| (part as f64 / half as f64) as f32);
        CubePatch { corner, across, down, cell: 1.0 / half as f32, radius: self.space().radius() as f32 }
    }
}

fn weight_count(terrain: &Terrain, format: TileFormat) -> u32 {
    (terrain.recipe().layers().len() as u32).min(4 * format.weight_textures)
}
