//! The trunk: the coarsest level, which has the large valleys, the rivers and the lakes.
//!
//! Each of its nodes depends on cells far away, so the host makes it in pages and caches them.

use super::guide::{Guide, Slice};
use super::parameters::Parameters;
use super::rivers::{River, Rivers};
use super::sites::Sites;
use super::trunk_cell::TrunkCell;
use super::valleys::{Effort, SECOND_CUT_HALO, UNCUT_HALO, Valleys};
use super::{inlets, lakes};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::page_cache::PageCache;
use crate::stages::erosion::stream_power::plan::Node;
use crate::stages::erosion::stream_power::reference::node::{
    AT_SEA, MAX_SOFTNESS, PINNED, pack_drainage, pack_offset, pack_rock,
};
use crate::stages::erosion::stream_power::reference::refine::hashed_offset;
use crate::stages::erosion::stream_power::tuning::{self, Height};

/// log₂ of the side of a page, in cells.
const PAGE_BITS: u32 = 6;
/// Pages start this many cells before 0, so that a world at default keys lies on one page, halo and all.
const PAGE_SHIFT: i64 = 16;
/// This many pages take 48 MiB.
const MAX_PAGES: usize = 256;

const FULL: Effort = Effort { breach_radius: tuning::BREACH_RADIUS, cut_iterations: tuning::FIRST_CUT_ITERATIONS };
const DRAFT: Effort =
    Effort { breach_radius: tuning::DRAFT_BREACH_RADIUS, cut_iterations: tuning::DRAFT_CUT_ITERATIONS };
/// The halo of valleys that a finished cell needs. Rivers read less far than lakes do.
const HALO: i64 = UNCUT_HALO + FULL.cut_iterations + SECOND_CUT_HALO + lakes::HALO;
const DRAFT_HALO: i64 = UNCUT_HALO + DRAFT.cut_iterations + 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PageKey {
    slice: Slice,
    /// The page's column and row.
    page: Cell,
}

impl PageKey {
    fn rect(&self) -> Rect {
        Rect { first: self.page.map(|at| (at << PAGE_BITS) - PAGE_SHIFT), size: [1 << PAGE_BITS; 2] }
    }
}

#[derive(Debug)]
pub struct Trunk {
    parameters: Parameters,
    pages: PageCache<PageKey, Patch<TrunkCell>>,
}

impl Trunk {
    pub fn new(parameters: Parameters) -> Self {
        Self { parameters, pages: PageCache::new(MAX_PAGES) }
    }

    /// The cells of `rect`, from the cache.
    pub fn cells(&self, guide: &Guide, slice: Slice, rect: Rect) -> Patch<TrunkCell> {
        let pages = Rect { first: rect.first.map(|at| at + PAGE_SHIFT), ..rect }.coarser(PAGE_BITS);
        let keys: Vec<PageKey> = pages.cells().map(|page| PageKey { slice, page }).collect();
        // All missing pages are made together, so that they share one halo.
        let make_pages = |keys: &[PageKey]| {
            let union = keys.iter().map(PageKey::rect).fold(keys[0].rect(), Rect::union);
            let cells = self.make_cells(guide, slice, union);
            keys.iter().map(|key| cells.cropped(key.rect())).collect()
        };
        let mut cells = Patch::filled(rect, TrunkCell::default());
        for page in self.pages.get(&keys, usize::MAX, make_pages) {
            cells.paste(&page);
        }
        cells
    }

    /// The cells of `rect`, made afresh.
    pub fn make_cells(&self, guide: &Guide, slice: Slice, rect: Rect) -> Patch<TrunkCell> {
        let Parameters { lattice, heights, .. } = &self.parameters;
        let mut cells = self.cells_before_inlets(guide, slice, rect.grown(inlets::HALO));
        inlets::lower_rivers(&mut cells, lattice, heights.sea, |positions| guide.heights_at(slice, positions));
        cells.cropped(rect)
    }

    /// A quick likeness, for samples that are farther apart than the trunk's nodes. It has the same valleys, but no long
    /// breaches, rivers or lakes. Its halo is narrow, so it needs no cache.
    pub fn draft_cells(&self, guide: &Guide, slice: Slice, rect: Rect) -> Patch<TrunkCell> {
        let (valleys, sites) = self.valleys(guide, slice, rect.grown(DRAFT_HALO), DRAFT);
        Patch::new(rect, |cell| {
            let offset = hashed_offset(sites.hashes[cell], sites.y_sign(cell[1]));
            self.dry_cell(&valleys, &sites, cell, offset)
        })
    }

    fn valleys(&self, guide: &Guide, slice: Slice, rect: Rect, effort: Effort) -> (Valleys, Sites) {
        let with_halo = rect.grown(effort.input_halo());
        let heights = guide.heights(0, slice, with_halo);
        let sites = Sites::new(&self.parameters.lattice, with_halo);
        (Valleys::new(&self.parameters, &heights, &sites, rect, effort), sites)
    }

    fn cells_before_inlets(&self, guide: &Guide, slice: Slice, rect: Rect) -> Patch<TrunkCell> {
        let units = &self.parameters.heights;
        let (mut valleys, sites) = self.valleys(guide, slice, rect.grown(HALO), FULL);
        valleys.cut_again(&self.parameters, &sites);
        let lake_levels = lakes::dig(&mut valleys, units.sea.into(), units.of(tuning::LAKE_DEPTH), rect);
        let rivers = Rivers::new(&valleys, &sites, rect);
        Patch::new(rect, |cell| {
            let dry = self.dry_cell(&valleys, &sites, cell, rivers.node_offset(cell));
            let river = rivers.river(cell);
            let mut node = dry.node;
            if river.flows() && !node.has(AT_SEA) {
                let receiver = valleys.network.receiver(valleys.heights.rect.index(cell));
                let fall = valleys.heights[cell] - valleys.heights.values[receiver];
                let lift = f64::from(node.ceiling - dry.guide).max(0.0);
                node.height -= self.sediment_depth(river, lift, fall) as i32;
                node.traits |= PINNED;
            }
            TrunkCell { node, lake_level: lake_levels[cell], river, ..dry }
        })
    }

    /// Packs one node of the valleys, which lies at `offset` from its cell's centre unless it is at sea.
    fn dry_cell(&self, valleys: &Valleys, sites: &Sites, cell: Cell, offset: [i32; 2]) -> TrunkCell {
        let units = &self.parameters.heights;
        let index = valleys.heights.rect.index(cell);
        let guide = valleys.guide[index];
        let ceiling = valleys.ceilings[index];
        let hardness = i32::from(valleys.hardness[index]);
        let softness = tuning::BASE_SOFTNESS
            - f64::from(hardness - tuning::USUAL_HARDNESS)
            - tuning::SOFTNESS_PER_LIFT * (ceiling - f64::from(guide)) / units.per_cell;
        let rock = pack_rock(hardness, (softness as i32).clamp(0, MAX_SOFTNESS));

        let is_at_sea = guide <= units.sea;
        // The input is known to be under the sea only at the cell's centre, so that is where a river must end.
        let offset = if is_at_sea { [1, sites.y_sign(cell[1])] } else { offset };
        let node = Node {
            traits: pack_offset(offset) | rock | if is_at_sea { AT_SEA } else { 0 },
            height: valleys.heights.values[index] as i32,
            drainage: pack_drainage(valleys.catchments[index].area.into(), valleys.network.directions[index].into()),
            ceiling: if is_at_sea { guide } else { ceiling as i32 },
        };
        TrunkCell::dry(node, guide)
    }

    /// The depth of the sediment under a river, given the land's lift there and the fall of its reach. Large, gentle
    /// rivers in high land have the most, and so the widest valley floors.
    fn sediment_depth(&self, river: River, lift: f64, fall: f64) -> f64 {
        let Parameters { heights, sediment, talus_slope, .. } = &self.parameters;
        let amount = (sediment - tuning::THIN_SEDIMENT).max(0.0).sqrt();
        let size = f64::from((river.size - tuning::MIN_RIVER_SIZE) / tuning::FULL_BURIAL_SIZE).clamp(0.0, 1.0).sqrt();
        let gentleness = 1.0 / (1.0 + tuning::BURIAL_FALL_PENALTY * fall / (lift + 1.0));
        let max_depth = heights.of(Height { cells: tuning::MAX_BURIAL.cells * talus_slope, ..tuning::MAX_BURIAL });
        (tuning::BURIAL * amount * size * gentleness * lift).min(max_depth)
    }
}
