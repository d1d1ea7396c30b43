//! The draw list: what the caller learns of each chunk, and what the shader does.

use super::atlas::Atlas;
use super::cube::Face;
use super::key::{TileKey, union};
use super::lod::map::MapView;
use super::lod::morph::Morph;
use super::lod::selection::FULL_BLEND;
use super::lod::sight::{Relief, Sight};
use super::lod::viewpoint::{BoundingBox, distance_to_box};
use super::making::job::Generation;
use super::making::pack::CubePatch;
use super::slots::{Resident, Slots};
use crate::Region;
use crate::plan::patch::Rect;
use crate::uniform::uniform;

/// A square of land to draw, from [`Streamer::chunks`](super::Streamer::chunks).
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    index: u32,
    region: Region,
    face: Option<Face>,
    bounds: [f64; 2],
    bounding_box: BoundingBox,
    texel: [u32; 2],
    tile: usize,
}

impl Chunk {
    /// Its position in the draw list, which is the instance to draw it as.
    pub fn index(&self) -> u32 {
        self.index
    }

    /// Its samples. It shares those on its edges with its neighbours.
    ///
    /// On a planet they lie on a [face](Self::face) of the cube round it, from that face's first corner, and not on the map.
    pub fn region(&self) -> Region {
        self.region
    }

    /// On a planet, the face of the cube that it lies on: 0 to 5 for +x, -x, +y, -y, +z and -z.
    pub fn face(&self) -> Option<u8> {
        self.face.map(|face| face.0)
    }

    /// The lowest and highest heights of its vertices, in world units. They allow for its blend with the coarser level.
    pub fn bounds(&self) -> [f64; 2] {
        self.bounds
    }

    /// The least and the greatest corner of a box round it, for culling. Like its vertices, they are from the camera.
    pub fn bounding_box(&self) -> [[f64; 3]; 2] {
        self.bounding_box
    }

    /// The texel of its first sample, in each of the [textures](super::Streamer::textures).
    pub fn texel(&self) -> [u32; 2] {
        self.texel
    }

    /// The index of its tile among [`Streamer::tiles`](super::Streamer::tiles).
    #[doc(hidden)]
    pub fn tile(&self) -> usize {
        self.tile
    }
}

/// A tile that the draw list rests on, for a renderer that keeps something of its own for each.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct ShownTile {
    /// No other tile of this streamer has had the same.
    pub serial: u64,
    /// The texel of its first vertex.
    pub texel: [u32; 2],
    /// The distance between its samples.
    pub step: f64,
    /// The index of the tile that it refines, and its column and row within that one.
    pub parent: Option<(usize, [u32; 2])>,
    /// On a planet, where it lies on the cube.
    pub on_cube: Option<CubePatch>,
}

uniform! {
    /// See `stream/draw.wgsl`.
    TerraneChunk {
        corner: [i32; 3],
        texel: u32,
        across: [i32; 3],
        coarse_texel: u32,
        down: [i32; 3],
        unit: f32,
        blends: [u32; 4],
        anchor: [f32; 3],
    } padding: 1
}

#[derive(Default)]
pub(super) struct DrawList {
    pub chunks: Vec<Chunk>,
    pub records: Vec<TerraneChunk>,
    /// The coarsest come first.
    pub tiles: Vec<ShownTile>,
    pub tile_keys: Vec<TileKey>,
}

/// The cached tiles of the version that is shown.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    pub generation: &'a Generation,
    pub atlas: &'a Atlas,
    pub slots: &'a Slots,
    pub relief: Relief,
}

impl Shown<'_> {
    fn resident(&self, tile: TileKey) -> Resident<'_> {
        self.slots.resident((self.generation.number, tile)).expect("only cached tiles are shown")
    }

    fn tile(&self, key: TileKey, parent: Option<usize>) -> ShownTile {
        let Resident { slot, serial, .. } = self.resident(key);
        ShownTile {
            serial,
            texel: self.atlas.first_vertex(slot),
            step: key.step(),
            parent: parent.map(|parent| (parent, key.quadrant())),
            on_cube: key.face.map(|face| self.generation.source.cube_patch(key, face)),
        }
    }

    /// The chunk with this key, of the tile with this index. Its own index is left for the list to set.
    fn chunk(
        &self,
        key: TileKey,
        (tile, shown): (usize, &ShownTile),
        bounds: [f64; 2],
        bounding_box: BoundingBox,
    ) -> Chunk {
        let cells = self.atlas.format.cells;
        let [z, w] = self.generation.source.slice;
        let samples = Rect { first: key.index.map(|index| index * i64::from(cells)), size: [cells as usize + 1; 2] };
        let region = Region::of_corners(samples, [shown.step; 2]).with_slice(z, w);
        let texel = [0, 1].map(|axis| shown.texel[axis] + key.quadrant()[axis] * cells);
        Chunk { index: 0, region, face: key.face, bounds, bounding_box, texel, tile }
    }
}

impl DrawList {
    /// The chunks of a camera's quadtree, the nearest first.
    pub fn of_tree(shown: Shown<'_>, morph: &Morph, sight: &mut Sight<'_>) -> Self {
        let viewpoint = sight.viewpoint;
        let shape = viewpoint.shape;
        let tiles =
            Vec::from_iter(morph.tiles.iter().zip(&morph.states).map(|(&key, state)| shown.tile(key, state.parent)));
        let tile_bounds = Vec::from_iter(morph.tiles.iter().map(|&key| shown.resident(key).bounds));
        let anchor_distance = viewpoint.anchor.iter().map(|&part| (part as f64).powi(2)).sum::<f64>().sqrt();
        let unit = if shape.radius.is_some() { 1.0 / anchor_distance } else { shape.finest_step };

        let mut entries = Vec::with_capacity(4 * tiles.len());
        for (index, (&tile_key, tile)) in morph.tiles.iter().zip(&tiles).enumerate() {
            let state = &morph.states[index];
            for (quadrant, key) in tile_key.children().into_iter().enumerate() {
                if state.is_replaced[quadrant] || sight.is_hidden(key) {
                    continue;
                }
                let blends = state.blends_of(quadrant);
                let mut heights = tile_bounds[index].of_chunk(key);
                if let Some(parent) = state.parent.filter(|_| blends != [FULL_BLEND; 4]) {
                    heights = union(heights, tile_bounds[parent].under(key));
                }
                let bounds = shown.relief.exaggerated(heights);
                let mut chunk =
                    shown.chunk(key, (index, tile), bounds, viewpoint.bounding_box(key, shown.relief.drawn(bounds)));
                chunk.region = chunk.region.moved_by(viewpoint.wrap_shift);

                let coarse_texel = match tile.parent {
                    Some((parent, _)) => {
                        [0, 1].map(|axis| tiles[parent].texel[axis] + (key.index[axis] & 3) as u32 * shape.cells / 2)
                    }
                    None => chunk.texel,
                };
                let [across, down, _] = key.face.map_or([[1, 0, 0], [0, 1, 0], [0, 0, 1]], Face::axes);
                let per_cell = |axis: [i64; 3]| axis.map(|part| part as i32 * (tile.step / shape.finest_step) as i32);
                let record = TerraneChunk {
                    corner: viewpoint.cells_to(shape.corner(key, [0; 2])).map(|cells| cells as i32),
                    texel: packed(chunk.texel),
                    across: per_cell(across),
                    coarse_texel: packed(coarse_texel),
                    down: per_cell(down),
                    unit: unit as f32,
                    blends: blends.map(u32::from),
                    anchor: viewpoint.anchor_position.map(|part| part as f32),
                    padding: [0],
                };
                entries.push((chunk, record));
            }
        }
        let mut order = Vec::from_iter(
            entries.iter().zip(0..).map(|((chunk, _), index)| (distance_to_box(chunk.bounding_box).to_bits(), index)),
        );
        order.sort_unstable();
        Self::new(order.into_iter().map(|(_, index): (u64, usize)| entries[index]), tiles, morph.tiles.clone())
    }

    /// The chunks of a map, each to be drawn over those before it. Positions are from the map's first sample.
    pub fn of_map(shown: Shown<'_>, view: &MapView, tile_keys: Vec<TileKey>) -> Self {
        let tiles = Vec::from_iter(tile_keys.iter().map(|&key| shown.tile(key, None)));
        let mut entries = Vec::with_capacity(4 * tiles.len());
        for (index, (&tile_key, tile)) in tile_keys.iter().zip(&tiles).enumerate() {
            let [[left, top], _] = view.rectangle(tile_key);
            for key in tile_key.children() {
                let bounds = shown.relief.exaggerated(shown.resident(tile_key).bounds.of_chunk(key));
                let [low, high] = shown.relief.drawn(bounds);
                let [[min_x, min_y], [max_x, max_y]] = view.rectangle(key);
                let chunk = shown.chunk(key, (index, tile), bounds, [[min_x, min_y, low], [max_x, max_y, high]]);
                let [column, row] = key.quadrant().map(|half| (half * shown.atlas.format.cells) as i32);
                let record = TerraneChunk {
                    corner: [column, row, 0],
                    texel: packed(chunk.texel),
                    across: [1, 0, 0],
                    coarse_texel: packed(chunk.texel),
                    down: [0, 1, 0],
                    unit: tile.step as f32,
                    blends: [FULL_BLEND.into(); 4],
                    anchor: [left as f32, top as f32, 0.0],
                    padding: [0],
                };
                entries.push((chunk, record));
            }
        }
        Self::new(entries.into_iter(), tiles, tile_keys)
    }

    fn new(
        entries: impl Iterator<Item = (Chunk, TerraneChunk)>,
        tiles: Vec<ShownTile>,
        tile_keys: Vec<TileKey>,
    ) -> Self {
        let (chunks, records) =
            entries.zip(0..).map(|((chunk, record), index)| (Chunk { index, ..chunk }, record)).unzip();
        Self { chunks, records, tiles, tile_keys }
    }
}

fn packed([column, row]: [u32; 2]) -> u32 {
    column | row << 16
}
