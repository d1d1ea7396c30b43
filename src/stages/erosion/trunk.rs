//! The coarsest level: the large valleys, made on the host a page at a time, since each node depends on many others.

use super::breach::breached;
use super::guide::Slice;
use super::network::{Network, Sites};
use super::rivers::{self, River};
use super::{Erosion, inlets, lakes};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::hash::rehash;
use crate::stages::erosion::plan::{Node, SUMMIT};
use crate::stages::erosion::reference::law::{ONE, power, steepness};
use crate::stages::erosion::reference::node::{AT_SEA, PINNED, pack_drain, pack_place, pack_rock};
use crate::stages::erosion::reference::refine::hashed_place;

const PAGE_BITS: u32 = 6;
/// Pages start this many cells before 0, so that a world at default keys lies on one, rim and all.
const PAGE_SHIFT: i64 = 16;
/// 48 MiB.
pub const MAX_PAGES: usize = 256;
/// Catchments are gathered over 2^this nodes, before the first cut and before the second.
const DOUBLINGS: [u32; 2] = [4, 5];
const SWEEPS: [i64; 2] = [12, 4];
/// How far a node depends on the breached ground before the first cut: routing, base levels, and their blur.
const UNCUT_RIM: i64 = 2 + 16 + 2;
/// The same at the end: the first cut, routing and catchments again, the second cut, and lakes or rivers' courses.
const RIM: i64 = UNCUT_RIM + SWEEPS[0] + 2 + (1 << DOUBLINGS[1]) + SWEEPS[1] + lakes::RIM;
/// How many cells away a pit looks for lower ground. One that finds none will hold a lake.
const REACH: i64 = 32;
const DRAFT_REACH: i64 = 4;
const DRAFT_SWEEPS: i64 = 8;
const DRAFT_RIM: i64 = UNCUT_RIM + DRAFT_SWEEPS + 1;
/// Larger rivers are no gentler than one that drains this many cells: they have more to carry.
const GREATEST_AREA: u16 = 64;
/// Land may be lifted by this many times its height above the sea.
pub const MAX_LIFT: f64 = 2.5;

pub type Key = (Slice, Cell);

#[derive(Clone, Copy, Default, PartialEq)]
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
    pub guide: Vec<i32>,
    pub ceilings: Vec<f64>,
    /// Above these, slopes are much gentler.
    pub summits: Vec<f64>,
    pub hardness: Vec<u8>,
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
        let mut trunk = self.with_rivers(slice, rect.grown(inlets::RIM));
        self.lower_past_inlets(slice, &mut trunk);
        trunk.cropped(rect)
    }

    fn with_rivers(&self, slice: Slice, rect: Rect) -> Patch<Trunk> {
        let (mut valleys, sites) = self.valleys(slice, rect.grown(RIM), REACH, SWEEPS[0]);
        valleys.network = Network::new(&valleys.heights, &sites);
        valleys.catchments = valleys.network.catchments(DOUBLINGS[1]);
        self.cut(&mut valleys, SWEEPS[1]);
        let lakes = lakes::dig(&mut valleys, self.sea.into(), self.lake_depth(), rect);
        let courses = rivers::courses(&valleys, &sites, rect);
        Patch::new(rect, |cell| {
            let (index, (place, river)) = (valleys.heights.rect.index(cell), courses[cell]);
            let (mut node, guide) = (self.node(&valleys, &sites, cell, place), valleys.guide[index]);
            let level = node.height;
            if river.flows() && !node.is(AT_SEA) {
                let fall =
                    valleys.heights.values[index] - valleys.heights.values[valleys.network.receivers[index] as usize];
                node.height -= self.buried_depth(river, f64::from(node.ceiling - guide).max(0.0), fall) as i32;
                node.traits |= PINNED;
            }
            Trunk { node, guide, level, lake: lakes[cell], river }
        })
    }

    /// For samples that are farther apart than the trunk's nodes: the same valleys, less the long cuts out of hollows,
    /// the rivers and the lakes. Its rim is narrow, so it needs no pages.
    pub(super) fn draft_trunk(&self, slice: Slice, rect: Rect) -> Patch<Node> {
        let (valleys, sites) = self.valleys(slice, rect.grown(DRAFT_RIM), DRAFT_REACH, DRAFT_SWEEPS);
        Patch::new(rect, |cell| {
            self.node(&valleys, &sites, cell, hashed_place(sites.hashes[cell], sites.south(cell[1])))
        })
    }

    /// Breaches, routes and cuts once. The outer `UNCUT_RIM` cells are not valid, nor one more for each sweep.
    fn valleys(&self, slice: Slice, rect: Rect, reach: i64, sweeps: i64) -> (Valleys, Sites) {
        let searched = rect.grown(2 * reach);
        let (guide, sites) = (self.guide(0, slice, searched.grown(6)), Sites::new(&self.lattice, searched.grown(6)));
        let ground = self.silted(self.roughened(&guide, &sites, searched.grown(2)));
        let heights = breached(&ground, &sites, self.sea.into(), reach, rect);
        let (guide, network) = (guide.cropped(rect).values, Network::new(&heights, &sites));

        // Land is lifted by its height above where its water goes, and summits by their prominence too. They are also
        // harder. That is what keeps them high while valleys are cut.
        let land: Vec<f64> = guide.iter().map(|&guide| guide.max(self.sea).into()).collect();
        let above =
            |base: &[f64]| -> Vec<f64> { land.iter().zip(base).map(|(land, base)| (land - base).max(0.0)).collect() };
        let reliefs = blurred(above(&network.base_levels(&heights.values)), rect.size[0]);
        let prominences = above(&blurred(land.clone(), rect.size[0]));
        let noise = sites.smooth_noise(2, 3, rect).values;
        let (mut ceilings, mut summits, mut hardness) = (land.clone(), land.clone(), vec![0; land.len()]);
        for index in 0..land.len() {
            let (lift, prominence) = (self.lift * reliefs[index], prominences[index]);
            // Finer levels add ridges on top, so the trunk leaves them room.
            summits[index] -= 0.25 * (lift - 1.5 * prominence).max(0.0);
            let lift = (lift + 3.0 * self.lift * prominence).min(MAX_LIFT * (land[index] - f64::from(self.sea)));
            summits[index] = summits[index].min(f64::from(SUMMIT) - 0.25 * lift);
            ceilings[index] += lift.min(2.0 * f64::from(SUMMIT));
            hardness[index] =
                (64.5 + 22.0 * f64::from(noise[index]) + 45.0 * prominence / (lift + 1.0)).clamp(0.0, 127.0) as u8;
        }
        let mut valleys = Valleys {
            guide,
            summits,
            heights,
            ceilings,
            hardness,
            catchments: network.catchments(DOUBLINGS[0]),
            network,
        };
        self.cut(&mut valleys, sweeps);
        (valleys, sites)
    }

    fn node(&self, valleys: &Valleys, sites: &Sites, cell: Cell, place: [i32; 2]) -> Node {
        let index = valleys.heights.rect.index(cell);
        let (guide, ceiling, hardness) =
            (valleys.guide[index], valleys.ceilings[index], i32::from(valleys.hardness[index]));
        // Low, weak ground creeps into rounded hills.
        let softness = 22.0 - f64::from(hardness - 64) - 16.0 * (ceiling - f64::from(guide)) / self.cell_height;
        // The input is known to be under the sea at the centre, so that is where rivers end.
        let (place, ceiling, flags) =
            if guide <= self.sea { ([1, sites.south(cell[1])], guide, AT_SEA) } else { (place, ceiling as i32, 0) };
        Node {
            traits: pack_place(place) | pack_rock(hardness, (softness as i32).clamp(0, 63)) | flags,
            height: valleys.heights.values[index] as i32,
            drain: pack_drain(valleys.catchments[index][0].into(), valleys.network.directions[index].into()),
            ceiling,
        }
    }

    /// Small hollows partly filled, so that the rivers which leave them still have some way to fall.
    fn silted(&self, mut ground: Patch<f64>) -> Patch<f64> {
        let means = blurred(ground.values.clone(), ground.rect.size[0]);
        let land = ground.values.iter_mut().zip(means).filter(|(height, _)| **height > self.sea.into());
        land.for_each(|(height, mean)| *height += 0.65 * (mean - *height).max(0.0));
        ground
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

    /// Lowers each node toward what the law of `law.wgsl` wants, working upstream by one node a sweep.
    fn cut(
        &self,
        Valleys { heights, ceilings, summits, hardness, network, catchments, .. }: &mut Valleys,
        sweeps: i64,
    ) {
        let law = self.law(0);
        let of_a_cell = |index: usize| {
            let steep = steepness(&law, (index / 128 + 1) as i32, (index % 128) as i32);
            [power(steep.share + 32 * ONE) as f32 / (1 << 24) as f32, power(steep.talus + 8 * ONE) as f32]
        };
        let table: Vec<[f32; 2]> = (0..128 * usize::from(GREATEST_AREA)).map(of_a_cell).collect();
        let limits = |((run, catchment), &hardness): ((&f32, &[u16; 2]), &u8)| {
            let [share, talus] = table[128 * usize::from(catchment[0].min(GREATEST_AREA) - 1) + usize::from(hardness)];
            [share * run, talus * run]
        };
        let limits: Vec<[f32; 2]> = network.runs.iter().zip(&*catchments).zip(&*hardness).map(limits).collect();
        let (least, mut before) = (f64::from(law.least_rise), heights.values.clone());
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        for _ in 0..sweeps {
            std::mem::swap(&mut before, &mut heights.values);
            let nodes = before.iter().zip(&network.receivers).zip(ceilings.iter().zip(&*summits).zip(&limits));
            for (height, ((&was, &receiver), ((ceiling, summit), &[share, talus]))) in
                heights.values.iter_mut().zip(nodes)
            {
                let below = before[receiver as usize];
                let rise = lesser((ceiling - below) * f64::from(share), talus.into());
                let rise = lesser(rise, if summit - below > 0.4 * rise { summit - below } else { 0.4 * rise });
                *height = lesser(was, below + if rise > least { rise } else { least });
            }
        }
    }

    /// The sediment under a river. Large, gentle rivers in high land have the most, and so the widest floors.
    fn buried_depth(&self, river: River, lift: f64, fall: f64) -> f64 {
        let size = f64::from((river.size - rivers::LEAST_SIZE) / 100.0).clamp(0.0, 1.0).sqrt();
        let gentleness = 1.0 / (1.0 + 12.0 * fall / (lift + 1.0));
        (0.7 * (self.sediment - 0.2).max(0.0).sqrt() * size * gentleness * lift)
            .min(self.height_of(0.3 * self.talus, 0.5))
    }
}

/// Twice over 1, 2, 1 along each axis.
fn blurred(mut values: Vec<f64>, width: usize) -> Vec<f64> {
    let mut before = values.clone();
    for stride in [1, width, 1, width] {
        std::mem::swap(&mut before, &mut values);
        let around = before.iter().zip(&before[stride..]).zip(&before[2 * stride..]);
        values[stride..]
            .iter_mut()
            .zip(around)
            .for_each(|(value, ((a, middle), b))| *value = (a + b) / 4.0 + middle / 2.0);
    }
    values
}
