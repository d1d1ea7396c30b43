//! Where tiles lie. Each step has its own grid of square tiles, and the grids of steps that double form a quadtree.

use terrane::Region;

// `preview/tile.wgsl` has the same three constants.

/// The cells along a side of a tile. Many sizes of mesh divide this number, and with its halo a tile is just under a
/// block of the CPU backend.
pub const CELLS: usize = 120;
/// The extra samples beyond each edge, for normals and ambient occlusion.
pub const HALO: usize = 3;
/// The samples along a side of a tile, with its halo.
pub const SIDE: usize = CELLS + 1 + 2 * HALO;

/// A rectangle of the map, in world units.
#[derive(Clone, Copy)]
pub struct Extent {
    pub min: [f64; 2],
    pub max: [f64; 2],
}

/// Identifies a tile. Keys sort by step, the finest first.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TileKey {
    /// The bits of a positive float sort as the float does.
    step_bits: u64,
    /// The tile's column and row in the grid of its step.
    index: [i64; 2],
}

/// Where a tile lies within one of its ancestors, measured in the ancestor's steps.
#[derive(Clone, Copy)]
pub struct Placement {
    /// The position of the tile's origin, from the ancestor's origin.
    pub offset: [f64; 2],
    /// The length of the tile's step.
    pub scale: f64,
}

impl TileKey {
    pub fn new(step: f64, index: [i64; 2]) -> Self {
        Self { step_bits: step.to_bits(), index }
    }

    /// The tiles at this step that overlap `extent`, row by row. Those beyond the range of coordinates are left out.
    pub fn covering(step: f64, extent: Extent) -> impl Iterator<Item = Self> {
        let index_at = |coordinate: f64| (coordinate / (step * CELLS as f64)).floor() as i64;
        let [columns, rows] = [0, 1].map(|axis| index_at(extent.min[axis])..=index_at(extent.max[axis]));
        let keys = rows.flat_map(move |y| columns.clone().map(move |x| Self::new(step, [x, y])));
        keys.filter(|key| key.region().check().is_ok())
    }

    /// The distance between two samples, in world units.
    pub fn step(self) -> f64 {
        f64::from_bits(self.step_bits)
    }

    /// The length of a side without the halo, in world units.
    pub fn width(self) -> f64 {
        self.step() * CELLS as f64
    }

    /// The position of the first sample inside the halo.
    pub fn origin(self) -> [f64; 2] {
        self.index.map(|index| index as f64 * self.width())
    }

    pub fn center(self) -> [f64; 2] {
        self.origin().map(|start| start + self.width() / 2.0)
    }

    /// The tile's square, without the halo.
    pub fn extent(self) -> Extent {
        Extent { min: self.origin(), max: self.origin().map(|start| start + self.width()) }
    }

    /// The tile's samples, with the halo.
    pub fn region(self) -> Region {
        let first_sample = Region::new([1; 2]).with_step(self.step()).with_origin(self.origin());
        first_sample.window([-(HALO as i32); 2], [SIDE as u32; 2])
    }

    pub fn parent(self) -> Self {
        Self::new(2.0 * self.step(), self.index.map(|index| index >> 1))
    }

    /// The parent, its parent, and so on without end.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.parent()), |key| Some(key.parent()))
    }

    pub fn children(self) -> [Self; 4] {
        let [column, row] = self.index;
        let child = |[x, y]: [i64; 2]| Self::new(self.step() / 2.0, [2 * column + x, 2 * row + y]);
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(child)
    }

    /// `ancestor` may be the tile itself.
    pub fn placement_in(self, ancestor: Self) -> Placement {
        let scale = self.step() / ancestor.step();
        let tiles_per_ancestor = (1.0 / scale) as i64;
        let offset = [0, 1].map(|axis| {
            let tiles_before = self.index[axis] - ancestor.index[axis] * tiles_per_ancestor;
            tiles_before as f64 * scale * CELLS as f64
        });
        Placement { offset, scale }
    }

    /// Where the tile's texture lies in a picture that has a pixel for each sample of `region`: its left, top, right
    /// and bottom, as fractions of the picture.
    pub fn corners_in(self, region: &Region) -> [f32; 4] {
        let pixels_per_sample = self.step() / region.step();
        let edge = |axis: usize, samples: f64| {
            let origin = (self.origin()[axis] - region.origin()[axis]) / region.step();
            // At the region's own step, texels must fall exactly on pixels.
            let origin = if pixels_per_sample == 1.0 { origin.round() } else { origin };
            ((origin + samples * pixels_per_sample + 0.5) / f64::from(region.size()[axis])) as f32
        };
        // Each sample is at the centre of its texel.
        let start = -0.5;
        let end = CELLS as f64 + 0.5;
        [edge(0, start), edge(1, start), edge(0, end), edge(1, end)]
    }
}

impl Extent {
    /// Rectangles that only touch count as overlapping.
    pub fn overlaps(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && self.max[axis] >= other.min[axis])
    }
}
