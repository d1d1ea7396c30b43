//! The coarsest level: the large valleys, made on the host a page at a time, since each node depends on many others.

use super::breach::{self, breached};
use super::guide::Slice;
use super::network::{Network, Sites};
use super::rivers::{self, River};
use super::{Erosion, lakes};
use crate::plan::erosion::{Node, SUMMIT};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::erosion::law::{ONE, logarithm, power, steepness};
use crate::reference::erosion::node::{AT_SEA, PINNED, pack_drain, pack_place, pack_rock};
use crate::reference::hash::rehash;

const PAGE_BITS: u32 = 6;
/// Pages start this many cells before 0, so that a world at default keys lies on one, rim and all.
const PAGE_SHIFT: i64 = 16;
/// 44 MiB.
pub const MOST_PAGES: usize = 256;
/// How far a node depends on the breached ground: the sum of all that `trunk_over` does with it.
const RIM: i64 = 73;
/// Land may be lifted by this many times its height above the sea.
pub const MOST_LIFT: f64 = 1.5;

pub type Key = (Slice, Cell);

#[derive(Clone, Copy, Default)]
pub struct Trunk {
    /// Under a river, its height is that of the rock beneath the sediment.
    pub node: Node,
    pub guide: i32,
    /// The height with the sediment.
    pub level: i32,
    pub lake: i32,
    pub river: River,
}

/// The trunk's ground while it is being cut. Heights keep their fractions, so that even a level river has a way down.
pub struct Valleys {
    pub heights: Patch<f64>,
    pub ceilings: Vec<f64>,
    pub network: Network,
    /// As [`Network::catchments`] gives them.
    pub catchments: Vec<[u16; 2]>,
}

impl Erosion {
    pub(super) fn trunk(&self, slice: Slice, rect: Rect) -> Patch<Trunk> {
        let page_rect =
            |&(_, page): &Key| Rect { first: page.map(|at| (at << PAGE_BITS) - PAGE_SHIFT), size: [1 << PAGE_BITS; 2] };
        let pages = Rect { first: rect.first.map(|at| at + PAGE_SHIFT), ..rect }.coarser(PAGE_BITS);
        let keys: Vec<Key> = pages.cells().map(|page| (slice, page)).collect();
        // Pages that are made together share one rim.
        let make = |keys: &[Key]| {
            let all = self.trunk_over(slice, keys.iter().map(page_rect).fold(page_rect(&keys[0]), Rect::union));
            keys.iter().map(|key| all.cropped(page_rect(key))).collect()
        };
        let mut trunk = Patch::filled(rect, Trunk::default());
        self.trunk_pages.get(&keys, usize::MAX, make).iter().for_each(|page| trunk.paste(page));
        trunk
    }

    pub(super) fn trunk_over(&self, slice: Slice, rect: Rect) -> Patch<Trunk> {
        let (wide, sea) = (rect.grown(RIM), f64::from(self.sea));
        let searched = wide.grown(2 * breach::REACH);
        let (guide, sites) = (self.guide(0, slice, searched.grown(4)), Sites::new(&self.lattice, searched.grown(4)));
        let heights = breached(&self.roughened(&guide, &sites, searched), &sites, sea, wide);
        let guide = guide.cropped(wide);
        let hardness = sites.smooth_noise(2, 3, wide).map(|noise| (64.5 + 22.0 * noise).clamp(0.0, 127.0) as i32);

        let network = Network::new(&heights, &sites);
        let lifts = self.lifts(&guide, &network.base_levels(&heights.values));
        let ceilings = guide.values.iter().zip(&lifts).map(|(&guide, lift)| f64::from(guide) + lift).collect();
        let mut valleys = Valleys { heights, ceilings, catchments: network.catchments(4), network };
        self.cut(&mut valleys, &hardness.values, 12);
        valleys.network = Network::new(&valleys.heights, &sites);
        valleys.catchments = valleys.network.catchments(5);
        self.cut(&mut valleys, &hardness.values, 4);

        let lakes = lakes::dig(&mut valleys, sea, self.lake_depth(), rect);
        let courses = rivers::courses(&valleys, &sites, rect);
        Patch::new(rect, |cell| {
            let (index, (place, river)) = (wide.index(cell), courses[cell]);
            let (height, at_sea) = (valleys.heights.values[index], guide[cell] <= self.sea);
            let fall = height - valleys.heights.values[valleys.network.receivers[index] as usize];
            let buried = if at_sea { 0.0 } else { self.buried_depth(river, lifts[index], fall) };
            let hard = f64::from(hardness[cell] - 64) / 43.0;
            let softness = 63.0 * (0.35 - 0.7 * hard - 0.25 * lifts[index] / self.cell_height).clamp(0.0, 1.0);
            let flags = if at_sea { AT_SEA } else { 0 } | if river.flows() { PINNED } else { 0 };
            let node = Node {
                traits: pack_place(place) | pack_rock(hardness[cell], softness as i32) | flags,
                height: (height - buried) as i32,
                drain: pack_drain(valleys.catchments[index][0].into(), valleys.network.directions[index].into()),
                ceiling: valleys.ceilings[index] as i32,
            };
            Trunk { node, guide: guide[cell], level: height as i32, lake: lakes[cell], river }
        })
    }

    /// The land, lowered here and there in proportion to its slope. On an even slope, streams would run side by side
    /// and never meet.
    fn roughened(&self, guide: &Patch<i32>, sites: &Sites, rect: Rect) -> Patch<f64> {
        let (swells, sea) = (sites.smooth_noise(3, 2, rect), self.sea);
        let mut ground = Patch::filled(guide.rect, f64::from(sea));
        for y in rect.along(1) {
            let (x, width) = (rect.first[0], rect.size[0]);
            let [left, here, right, above, below] =
                [[x - 1, y], [x, y], [x + 1, y], [x, y - 1], [x, y + 1]].map(|first| guide.run(first, width));
            let (hashes, swells) = (sites.hashes.run([x, y], width), swells.run([x, y], width));
            let ground = &mut ground.values[guide.rect.index([x, y])..][..width];
            for x in (0..width).filter(|&x| here[x] > sea) {
                let rise = |a: i32, b: i32| f64::from(a.max(sea) - b.max(sea)) / 2.0;
                let (across, down, height) = (rise(right[x], left[x]), rise(below[x], above[x]), f64::from(here[x]));
                let (slope, chance) =
                    ((across * across + down * down).sqrt(), f64::from(rehash(hashes[x])) / 4_294_967_296.0);
                let swell = f64::from(1.0 + 0.45 * swells[x]).max(0.0) * slope.min(0.2 * self.cell_height);
                // The last term gives level ground a way down.
                ground[x] = height - (0.6 * slope * chance + swell).min(height / 2.0) + 64.0 * chance;
            }
        }
        ground
    }

    /// How far each ceiling stands above the input: the more, the higher the land is above where its water goes.
    /// This is what keeps summits high while valleys are cut.
    fn lifts(&self, guide: &Patch<i32>, base_levels: &[f64]) -> Vec<f64> {
        let above = |(&guide, base): (&i32, &f64)| (f64::from(guide.max(self.sea)) - base).max(0.0);
        let mut relief: Vec<f64> = guide.values.iter().zip(base_levels).map(above).collect();
        for stride in [1, guide.rect.size[0]].repeat(2) {
            let before = relief.clone();
            let sides = before.iter().zip(&before[2 * stride..]);
            relief[stride..].iter_mut().zip(sides).for_each(|(middle, (a, b))| *middle = (a + b) / 4.0 + *middle / 2.0);
        }
        let lift =
            |(relief, &guide): (&f64, &i32)| (self.lift * relief).min(MOST_LIFT * f64::from((guide - self.sea).max(0)));
        relief.iter().zip(&guide.values).map(lift).collect()
    }

    /// Lowers each node toward what the law of `law.wgsl` wants, working upstream by one node a sweep.
    fn cut(&self, valleys: &mut Valleys, hardness: &[i32], sweeps: usize) {
        let (law, Valleys { heights, ceilings, network, catchments }) = (self.law(0), valleys);
        let limits = |((run, catchment), &hardness): ((&f32, &[u16; 2]), &i32)| {
            let (steep, log_run) = (steepness(&law, catchment[0].into(), hardness), logarithm((256.0 * run) as i32));
            [power(log_run + steep.share + 24 * ONE) as f32 / (1 << 24) as f32, power(log_run + steep.talus) as f32]
        };
        let limits: Vec<[f32; 2]> = network.runs.iter().zip(&*catchments).zip(hardness).map(limits).collect();
        let (least, mut before) = (f64::from(law.least_rise), heights.values.clone());
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        for _ in 0..sweeps {
            std::mem::swap(&mut before, &mut heights.values);
            let nodes = before.iter().zip(&network.receivers).zip(ceilings.iter().zip(&limits));
            for (height, ((&was, &receiver), (ceiling, &[share, talus]))) in heights.values.iter_mut().zip(nodes) {
                let below = before[receiver as usize];
                let rise = lesser((ceiling - below) * f64::from(share), talus.into());
                *height = lesser(was, below + if rise > least { rise } else { least });
            }
        }
    }

    /// The sediment under a river. Large, gentle rivers in high land have the most, and so the widest floors.
    fn buried_depth(&self, river: River, lift: f64, fall: f64) -> f64 {
        let size = f64::from((river.size - rivers::LEAST_SIZE) / 100.0).clamp(0.0, 1.0).sqrt();
        let gentleness = 1.0 / (1.0 + 24.0 * fall / (lift + 1.0));
        (0.55 * (self.sediment - 0.2).max(0.0).sqrt() * size * gentleness * lift).min(f64::from(SUMMIT) / 2.0)
    }
}
