//! Planning one window: which cells of each level it needs, and all that the host knows of them.

use super::Erosion;
use super::guide::Slice;
use super::lattice::{POINT, Place};
use super::trunk::{MAX_LIFT, Trunk};
use super::water::{self, Course};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::plan::{
    Bin, Land, Level, Look, NO_LAKE, Node, PLACE_BITS, SETTLES, SUMMIT, Tap, Window, field,
};
use crate::stages::erosion::reference::node::{PINNED, step};
use crate::stages::erosion::reference::refine::spline_weight;

/// Bins are cells of this level, or of the finest if that is coarser.
const BIN_DEPTH: u32 = 2;
const SEGMENTS_A_REACH: usize = 16;
const APRON_RADIUS: i64 = 2;
const HALF_CELL: Place = 1 << (POINT - 1);

/// How finely a window is made.
#[derive(Clone, Copy)]
pub struct Sharpness {
    /// The finest level.
    pub depth: u32,
    pub is_draft: bool,
    /// See `surface.wgsl`.
    pub blur: f32,
}

impl Erosion {
    /// A window in which the input shows unchanged.
    pub(super) fn idle_window(&self, size: [usize; 2]) -> Window {
        Window {
            look: Look { fade: 1.0, wetness: 0.0, ..self.look(Sharpness { depth: 0, is_draft: false, blur: 1.0 }) },
            land: None,
            bins: Patch::filled(Rect { first: [0; 2], size: [1; 2] }, Bin { first: 0, end: 0, lake: NO_LAKE }),
            listed: Vec::new(),
            segments: Vec::new(),
            taps: size.map(|count| vec![Tap::default(); count]),
        }
    }

    /// The window with a tap at each of these places along x, and along y.
    pub(super) fn window_over(
        &self,
        places: [Vec<Place>; 2],
        sharpness: Sharpness,
        slice: Slice,
        fields: &[usize],
    ) -> Window {
        let depth = sharpness.depth;
        // Where the levels go deep, rivers take shorter segments in smaller bins.
        let closeness = depth.saturating_sub(5).min(3);
        let (apron_depth, bin_depth) = (depth.min(1), depth.min(BIN_DEPTH + closeness));
        let ends = [Iterator::min, Iterator::max]
            .map(|end| places.each_ref().map(|places| end(places.iter()).copied().unwrap_or(0)));
        let cells = |depth: u32, shift: Place| {
            let [first, last] = ends.map(|end| end.map(|place| (((place << depth) + shift) >> POINT) as i64));
            Rect::spanning(first, last)
        };
        // A sample reads 4 × 4 nodes, and for the flow their receivers.
        let finest = cells(depth, -HALF_CELL)
            .union(cells(depth, HALF_CELL))
            .grown(1 + i64::from(depth == 0 || fields.contains(&field::FLOW)));
        let apron = cells(apron_depth, 0).grown(1);
        // From the trunk down. Refining reads the parents one cell away, and their receivers.
        let mut settled = vec![finest];
        for depth in (1..=depth).rev() {
            if depth == 1 {
                settled[0] = settled[0].union(apron.grown(APRON_RADIUS));
            }
            settled.insert(0, settled[0].grown(SETTLES as i64).coarser(1).grown(2));
        }

        let trunk = if sharpness.is_draft {
            let (nodes, guide) = (self.draft_trunk(slice, settled[0]), self.guide(0, slice, settled[0]));
            Patch::new(settled[0], |cell| Trunk {
                node: nodes[cell],
                level: nodes[cell].height,
                guide: guide[cell],
                lake: NO_LAKE,
                ..Trunk::default()
            })
        } else {
            self.trunk(slice, settled[0].grown(if depth == 0 { 0 } else { water::FARTHEST }))
        };
        let mut bins = Patch::new(cells(bin_depth, 0), |cell| Bin {
            first: 0,
            end: 0,
            lake: trunk[cell.map(|at| at >> bin_depth)].lake,
        });
        let needs_land = fields != [field::WET] || bins.values.iter().any(|bin| bin.lake != NO_LAKE);
        let near = if needs_land { settled[0].grown(-2) } else { cells(0, 0) };
        let courses = if depth == 0 || sharpness.is_draft {
            Vec::new()
        } else {
            water::courses(&trunk, near, SEGMENTS_A_REACH << closeness)
        };
        let look = self.look(sharpness);
        let (segments, listed) = self.segments(&courses, bin_depth, &look, &mut bins);

        let tap = |axis: usize, place: Place| {
            let split = |place: Place, first: Cell| {
                let fraction = (place as u64 & ((1 << POINT) - 1)) as f32 / (1u64 << POINT) as f32;
                (((place >> POINT) as i64 - first[axis]) as u32, fraction)
            };
            let (node, past_node) = split((place << depth) - 3 * HALF_CELL, settled[depth as usize].first);
            let (apron, into_apron) = split((place << apron_depth) - 2 * HALF_CELL, apron.first);
            let (bin, _) = split(place << bin_depth, bins.rect.first);
            Tap { node, past_node, apron, into_apron, bin, place: (place >> (POINT - PLACE_BITS)) as u32 }
        };
        let taps = [0, 1].map(|axis| places[axis].iter().map(|&place| tap(axis, place)).collect());
        let land = needs_land.then(|| self.land(&trunk, &courses, &settled, apron, slice));
        Window { look, land, bins, listed, segments, taps }
    }

    /// `settled` has the rectangle that each level must yield.
    fn land(&self, trunk: &Patch<Trunk>, courses: &[Course], settled: &[Rect], apron: Rect, slice: Slice) -> Land {
        if let [rect] = *settled {
            // With no level to hold sediment, rivers keep their own height, and the apron lies under everything.
            let node = |Trunk { node, level, .. }| Node { height: level, traits: node.traits & !PINNED, ..node };
            let floors = Patch::filled(apron, -SUMMIT);
            return Land { trunk: Patch::new(rect, |cell| node(trunk[cell])), levels: Vec::new(), apron, floors };
        }
        let (mut levels, mut floors) = (Vec::new(), Patch::default());
        let mut guided = Patch::new(settled[0], |cell| [trunk[cell].guide, trunk[cell].node.ceiling]);
        for (depth, rect) in (1..).zip(settled[1..].iter().map(|rect| rect.grown(SETTLES as i64))) {
            let ceilings = (depth <= self.guided_levels()).then(|| {
                guided = self.guided_ceilings(&guided, &self.guide(depth, slice, rect));
                guided.map(|&[_, ceiling]| ceiling)
            });
            let pins = water::pins(courses, depth, rect);
            if depth == 1 {
                let thickness = |[guide, ceiling]: [i32; 2]| {
                    0.17 * (self.sediment - 0.2) * f64::from(ceiling - guide).clamp(0.0, self.cell_height)
                };
                let mut all = guided.map(|&cell| thickness(cell) as i32);
                pins.iter().for_each(|&(pin, top)| all.values[pin.index as usize] = top);
                floors = all.cropped(apron.grown(APRON_RADIUS));
            }
            let pins = pins.into_iter().map(|(pin, _)| pin).collect();
            levels.push(Level { rect, law: self.law(depth), hashes: self.lattice.hashes(depth, rect), ceilings, pins });
        }
        Land { trunk: Patch::new(settled[0], |cell| trunk[cell].node), levels, apron, floors }
    }

    /// A level's guide and ceiling, from its guide and from both of the level above. What is new in the guide counts
    /// twice, so that the input's own ridges outlast the cutting.
    fn guided_ceilings(&self, above: &Patch<[i32; 2]>, guide: &Patch<i32>) -> Patch<[i32; 2]> {
        Patch::new(guide.rect, |[x, y]| {
            let odd = [x as i32 & 1, y as i32 & 1];
            let [mut smooth, mut lift] = [0, 0];
            for parent in [0, 1, 3, 4].map(|corner| (corner + odd[0] + 3 * odd[1]) as u32) {
                let (weight, [across, down]) = (i64::from(spline_weight(parent, odd)), step(parent).map(i64::from));
                let [guide, ceiling] = above[[(x >> 1) + across, (y >> 1) + down]].map(i64::from);
                [smooth, lift] = [smooth + weight * guide, lift + weight * (ceiling - guide)];
            }
            let (guide, lift) = (guide[[x, y]], (lift >> 4) as i32);
            let above_sea = f64::from((guide - self.sea).max(0));
            let lift = (lift + (guide - (smooth >> 4) as i32)).max(lift.min(0));
            [guide, (guide + lift.clamp((-0.75 * above_sea) as i32, (MAX_LIFT * above_sea) as i32)).min(3 * SUMMIT)]
        })
    }
}
