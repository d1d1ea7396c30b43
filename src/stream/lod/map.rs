//! Choosing the tiles for a map. It wants those at its own step, and others stand in beneath them until they arrive.

use super::Wanted;
use super::shape::is_in_range;
use crate::Region;
use crate::plan::patch::Rect;
use crate::plan::{MIN_STEP, split_at_multiple};
use crate::stream::key::TileKey;

/// With no more gaps than this, a coarse cover would be no quicker than the map's own tiles.
const MAX_GAPS_WITHOUT_COVER: usize = 2;
/// A cover's step is the first power of two that is at least this many times the map's, so it stays useful in a zoom.
const COVER_COARSENING: f64 = 3.0;
/// A tile stands in only if it is less than this many times finer than the map.
const MAX_MINIFICATION: f64 = 3.0;

/// A rectangle that is seen from above.
pub(in crate::stream) struct MapView {
    region: Region,
    cells: u32,
    /// The region's own step, doubled as often as it takes for its tiles to fit the memory.
    step: f64,
}

impl MapView {
    pub fn new(region: Region, cells: u32, max_tiles: usize) -> Self {
        let mut view = Self { region, cells, step: region.step().max(MIN_STEP) };
        // An eighth of the tiles is left for the cover.
        while view.indices(view.step).size.iter().fold(1usize, |count, &side| count.saturating_mul(side))
            > max_tiles * 7 / 8
        {
            view.step *= 2.0;
        }
        view
    }

    /// The rectangle of the square that a key names, from the region's first sample: its least corner, and its greatest.
    pub fn rectangle(&self, key: TileKey) -> [[f64; 2]; 2] {
        let width = self.width(key.step());
        let least = [0, 1].map(|axis| {
            let (index, rest) = split_at_multiple(self.region.origin()[axis], width);
            (key.index[axis] - index) as f64 * width - rest
        });
        [least, least.map(|along| along + width)]
    }

    /// A cover for the gaps, and then the map's own tiles, the central ones first.
    pub fn wanted(&self, is_cached: impl Fn(TileKey) -> bool, max_tiles: usize) -> Wanted {
        let mut own = self.tiles(self.step);
        own.sort_by_cached_key(|&tile| self.squared_distance_from_center(tile).to_bits());
        let gaps = self.gaps(&own, is_cached);
        let mut cover = self.tiles((COVER_COARSENING * self.step).log2().ceil().exp2());
        cover.retain(|&tile| self.overlaps_any(tile, &gaps));
        if gaps.len() <= MAX_GAPS_WITHOUT_COVER.max(cover.len())
            || cover.is_empty()
            || cover.len() + own.len() > max_tiles
        {
            return Wanted { cover_count: own.len(), tiles: own };
        }
        Wanted { cover_count: cover.len(), tiles: [cover, own].concat() }
    }

    /// The tiles to draw, in order: stand-ins for the gaps from coarse to fine, and then the map's own.
    pub fn shown(&self, cached: impl Iterator<Item = TileKey>, is_cached: impl Fn(TileKey) -> bool) -> Vec<TileKey> {
        let own = self.tiles(self.step);
        let gaps = self.gaps(&own, &is_cached);
        let can_stand_in = |tile: &TileKey| {
            let is_other_map_tile = tile.face.is_none() && tile.step() != self.step;
            is_other_map_tile && tile.step() > self.step / MAX_MINIFICATION && self.overlaps_any(*tile, &gaps)
        };
        let mut tiles = if gaps.is_empty() { Vec::new() } else { Vec::from_iter(cached.filter(can_stand_in)) };
        tiles.sort_by(|first, second| second.cmp(first));
        tiles.extend(own.into_iter().filter(|&tile| is_cached(tile)));
        tiles
    }

    fn width(&self, step: f64) -> f64 {
        2.0 * f64::from(self.cells) * step
    }

    /// The tiles of a step under the region's pixels, which reach half a step beyond its outer samples.
    fn indices(&self, step: f64) -> Rect {
        let width = self.width(step);
        let index_at = |axis: usize, sample: f64| {
            let (index, rest) = split_at_multiple(self.region.origin()[axis], width);
            index + ((rest + sample * self.region.step()) / width).floor() as i64
        };
        let last = [0, 1].map(|axis| index_at(axis, f64::from(self.region.size()[axis]) - 0.5));
        Rect::spanning([0, 1].map(|axis| index_at(axis, -0.5)), last)
    }

    fn tiles(&self, step: f64) -> Vec<TileKey> {
        let tiles = self.indices(step).cells().map(|index| TileKey::new(step, None, index));
        tiles.filter(|&tile| is_in_range(tile, self.cells)).collect()
    }

    /// The rectangles of those tiles that are not cached.
    fn gaps(&self, tiles: &[TileKey], is_cached: impl Fn(TileKey) -> bool) -> Vec<[[f64; 2]; 2]> {
        tiles.iter().filter(|&&tile| !is_cached(tile)).map(|&tile| self.rectangle(tile)).collect()
    }

    fn overlaps_any(&self, tile: TileKey, rectangles: &[[[f64; 2]; 2]]) -> bool {
        let [least, greatest] = self.rectangle(tile);
        rectangles
            .iter()
            .any(|other| (0..2).all(|axis| least[axis] < other[1][axis] && greatest[axis] > other[0][axis]))
    }

    fn squared_distance_from_center(&self, tile: TileKey) -> f64 {
        let [least, greatest] = self.rectangle(tile);
        let center = self.region.size().map(|side| f64::from(side) / 2.0 * self.region.step());
        (0..2).map(|axis| (least[axis].midpoint(greatest[axis]) - center[axis]).powi(2)).sum()
    }
}
