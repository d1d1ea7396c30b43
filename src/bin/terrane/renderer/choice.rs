//! Which tiles a picture from above needs, and which it shows.

use terrane::Region;

use super::Tiles;
use super::tile::{CELLS, Key};

pub struct Choice {
    /// To make at once.
    pub cover: Vec<Key>,
    /// The same, but so far off that anything will do.
    pub backdrop: Vec<Key>,
    /// All that the best picture needs, in the order to make them.
    pub needed: Vec<Key>,
}

fn extent(region: &Region) -> [[f64; 2]; 2] {
    [[-0.5; 2], region.size().map(|side| f64::from(side) - 0.5)]
        .map(|at| [0, 1].map(|axis| region.origin()[axis] + at[axis] * region.step()))
}

/// The finest cover that lacks at most `affordable` tiles; and the region's own tiles, the middle first.
pub fn from_above(region: &Region, tiles: &Tiles, affordable: usize) -> Choice {
    let (extent @ [least, most], step) = (extent(region), region.step());
    let mut needed = Vec::from_iter(Key::covering(step, extent));
    let off_middle = |key: &Key| {
        [0, 1].map(|axis| (key.middle()[axis] - least[axis].midpoint(most[axis])).powi(2)).iter().sum::<f64>()
    };
    needed.sort_by(|a, b| off_middle(a).total_cmp(&off_middle(b)));
    // Coarser steps are powers of two, so that they last through a zoom.
    let (mut cover, mut coarser) = (needed.clone(), (1.5 * step).log2().ceil().exp2());
    let is_too_dear = |cover: &[Key]| cover.iter().filter(|key| !tiles.contains_key(key)).count() > affordable.max(2);
    while is_too_dear(&cover) && coarser * CELLS as f64 <= (most[0] - least[0]).max(most[1] - least[1]) {
        (cover, coarser) = (Key::covering(coarser, extent).collect(), 2.0 * coarser);
    }
    Choice { cover, backdrop: vec![], needed }
}

/// From the bottom up.
pub fn showing(region: &Region, tiles: &Tiles) -> Vec<Key> {
    let (extent @ [least, most], step) = (extent(region), region.step());
    let (mut shown, lacking): (Vec<Key>, Vec<Key>) =
        Key::covering(step, extent).partition(|key| tiles.contains_key(key));
    let overlaps = |key: &Key, [least, most]: [[f64; 2]; 2]| {
        (0..2).all(|axis| key.origin()[axis] <= most[axis] && key.origin()[axis] + key.width() >= least[axis])
    };
    let fills_a_gap = |key: &&Key| {
        key.step() != step
            && key.step() > step / 3.0
            && overlaps(key, [least, most])
            && lacking.iter().any(|gap| overlaps(key, [gap.origin(), gap.origin().map(|first| first + gap.width())]))
    };
    let mut stand_ins = Vec::from_iter(tiles.keys().filter(fills_a_gap).copied());
    stand_ins.sort_by(|a, b| b.cmp(a));
    stand_ins.append(&mut shown);
    stand_ins
}
