//! LOD selection for a map. It needs the tiles at its own step, and other tiles stand in until those arrive.

use terrane::Region;

use super::TileSelection;
use crate::renderer::tile_cache::TileCache;
use crate::renderer::tile_key::{CELLS, Extent, TileKey};

/// A cover may always generate this many tiles, however short the time is.
const MIN_AFFORDABLE: usize = 2;
/// A coarse cover's step is at least this many times the map's.
const MIN_COVER_COARSENING: f64 = 1.5;
/// A tile stands in only if it is less than this many times finer than the map.
const MAX_MINIFICATION: f64 = 3.0;

/// The map needs the tiles at its own step, the central ones first. Its cover is the finest that lacks at most
/// `affordable` tiles, or else the coarsest whose tiles are no wider than the map.
pub fn select(region: &Region, tiles: &TileCache, affordable: usize) -> TileSelection {
    let extent @ Extent { min, max } = extent_of(region);
    let squared_distance_from_center = |key: &TileKey| {
        let [x, y] = [0, 1].map(|axis| key.center()[axis] - min[axis].midpoint(max[axis]));
        x.powi(2) + y.powi(2)
    };
    let mut needed: Vec<TileKey> = TileKey::covering(region.step(), extent).collect();
    needed.sort_by(|a, b| squared_distance_from_center(a).total_cmp(&squared_distance_from_center(b)));

    let is_too_costly = |cover: &[TileKey]| {
        let uncached = cover.iter().filter(|&&key| !tiles.contains(key)).count();
        uncached > affordable.max(MIN_AFFORDABLE)
    };
    let longest_side = (max[0] - min[0]).max(max[1] - min[1]);
    let mut cover = needed.clone();
    // Coarser steps are powers of two, so that their tiles stay useful through a zoom.
    let mut coarser_step = (MIN_COVER_COARSENING * region.step()).log2().ceil().exp2();
    while is_too_costly(&cover) && coarser_step * CELLS as f64 <= longest_side {
        cover = TileKey::covering(coarser_step, extent).collect();
        coarser_step *= 2.0;
    }
    TileSelection { cover, backdrop: vec![], needed }
}

/// The cached tiles to draw, in order: stand-ins for missing tiles from coarse to fine, and then the map's own tiles.
pub fn tiles_to_draw(region: &Region, tiles: &TileCache) -> Vec<TileKey> {
    let extent = extent_of(region);
    let step = region.step();
    let (own, gaps): (Vec<TileKey>, Vec<TileKey>) =
        TileKey::covering(step, extent).partition(|&key| tiles.contains(key));
    let can_stand_in = |key: &TileKey| {
        key.step() != step
            && key.step() > step / MAX_MINIFICATION
            && key.extent().overlaps(extent)
            && gaps.iter().any(|gap| key.extent().overlaps(gap.extent()))
    };
    let mut keys: Vec<TileKey> = tiles.keys().filter(can_stand_in).collect();
    keys.sort_by(|a, b| b.cmp(a));
    keys.extend(own);
    keys
}

/// The rectangle that a region's pixels cover, which reaches half a step beyond its outer samples.
fn extent_of(region: &Region) -> Extent {
    let position_of = |sample: [f64; 2]| [0, 1].map(|axis| region.origin()[axis] + sample[axis] * region.step());
    Extent { min: position_of([-0.5; 2]), max: position_of(region.size().map(|side| f64::from(side) - 0.5)) }
}
