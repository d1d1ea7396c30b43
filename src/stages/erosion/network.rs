//! The trunk's nodes, and the tree along which they drain.
//!
//! Every result looks a fixed number of cells away, and is the same mirrored, so it does not depend on the rectangle.

use super::lattice::Lattice;
use crate::plan::patch::{Patch, Rect};
use crate::reference::hash::{hash_corner, rehash};
use crate::stages::erosion::reference::node::{NOWHERE, step};
use crate::stages::erosion::reference::refine::hashed_place;

/// Corner neighbours would win too often; see `settle.wgsl`.
const DIAGONAL_SHARE: f32 = 0.84;

/// From a cell's index to each neighbour's, and the columns and rows between them.
pub fn neighbours(rect: Rect) -> [(isize, [i32; 2]); 8] {
    [0, 1, 2, 3, 5, 6, 7, 8].map(step).map(|[x, y]| (y as isize * rect.size[0] as isize + x as isize, [x, y]))
}

/// What chance gives each cell.
pub struct Sites {
    /// The low half places the node; each byte of the upper half is free for a use of its own.
    pub hashes: Patch<u32>,
    /// From the cell's centre, in cells.
    pub places: Patch<[f32; 2]>,
    souths: Vec<i32>,
}

impl Sites {
    pub fn new(lattice: &Lattice, rect: Rect) -> Self {
        let axes = lattice.hashes(0, rect);
        let souths: Vec<i32> = axes.rows.iter().map(|row| 1 - 2 * row[1] as i32).collect();
        let (mut hashes, mut places) = (Vec::with_capacity(rect.area()), Vec::with_capacity(rect.area()));
        for (&[row, mirrored], &south) in axes.rows.iter().zip(&souths) {
            hashes.extend(axes.columns[mirrored as usize].iter().map(|column| rehash(hash_corner(column ^ row))));
            let place = |&hash: &u32| hashed_place(hash, south);
            places.extend(hashes[places.len()..].iter().map(place).map(|[x, y]| [x as f32 / 256.0, y as f32 / 256.0]));
        }
        Self { hashes: Patch { rect, values: hashes }, places: Patch { rect, values: places }, souths }
    }

    /// -1 beyond a pole, else 1.
    pub fn south(&self, y: i64) -> i32 {
        self.souths[(y - self.hashes.rect.first[1]) as usize]
    }

    /// The distance between the nodes of two neighbouring cells.
    #[inline(always)]
    pub fn run(&self, from: usize, to: usize, across: [i32; 2]) -> f32 {
        let (from, to) = (self.places.values[from], self.places.values[to]);
        let (x, y) = (across[0] as f32 + (to[0] - from[0]), across[1] as f32 + (to[1] - from[1]));
        (x * x + y * y).sqrt()
    }

    /// From 0.5 to 1.5: it makes the ways out of hollows wander.
    #[inline(always)]
    pub fn toughness(&self, index: usize) -> f32 {
        0.5 + (self.hashes.values[index] >> 16) as f32 / 65536.0
    }

    /// Smooth noise of deviation 1 from one byte of the hashes. It needs a rim of twice the radius.
    pub fn smooth_noise(&self, byte: u32, radius: usize, rect: Rect) -> Patch<f32> {
        let mut sums =
            self.hashes.cropped(rect.grown(2 * radius as i64)).map(|hash| 2 * (hash >> (8 * byte) & 255) as i32 - 255);
        let (side, width) = (2 * radius + 1, sums.rect.size[0]);
        // Each pass leaves a box's sum at its first cell.
        for stride in [1, 1, width, width] {
            let before = sums.values.clone();
            for shifted in (1..side).map(|step| &before[step * stride..]) {
                sums.values.iter_mut().zip(shifted).for_each(|(sum, value)| *sum += value);
            }
        }
        sums.rect.first = rect.first;
        let deviation = 147.8 * ((2 * side * side + 1) * side / 3) as f32;
        sums.cropped(rect).map(|&sum| sum as f32 / deviation)
    }
}

/// Where each node of a rectangle sends its water. The outermost nodes send it nowhere.
pub struct Network {
    /// The node's own index when it has no receiver.
    pub receivers: Vec<u32>,
    /// The receiver's number among the neighbours, and the distance to it in cells.
    pub directions: Vec<u8>,
    pub runs: Vec<f32>,
}

impl Network {
    /// Each node takes its steepest way down. That looks two cells away.
    pub fn new(heights: &Patch<f64>, sites: &Sites) -> Self {
        let (count, around) = (heights.values.len(), neighbours(heights.rect));
        let mut network = Self {
            receivers: (0..count as u32).collect(),
            directions: vec![NOWHERE as u8; count],
            runs: vec![0.0; count],
        };
        let inner = heights.rect.grown(-1);
        let (mut steepest, mut ways) = (vec![0.0; inner.size[0]], vec![0; inner.size[0]]);
        for y in inner.along(1) {
            let (first, width) = ([inner.first[0], y], inner.size[0]);
            steepest.fill(0.0);
            ways.fill(8);
            for (way, (_, [x, down])) in (0u32..).zip(around) {
                let share = if x * down == 0 { 1.0 } else { DIAGONAL_SHARE * DIAGONAL_SHARE };
                let beside = [first[0] + i64::from(x), y + i64::from(down)];
                let drops = heights.run(first, width).iter().zip(heights.run(beside, width));
                let places = sites.places.run(first, width).iter().zip(sites.places.run(beside, width));
                for (((best, best_way), (here, there)), (from, to)) in
                    steepest.iter_mut().zip(&mut ways).zip(drops).zip(places)
                {
                    let (x, y, drop) =
                        (x as f32 + (to[0] - from[0]), down as f32 + (to[1] - from[1]), (here - there) as f32);
                    // The square of the slope, with its sign.
                    let slope = drop * drop.abs() * share / (x * x + y * y);
                    (*best, *best_way) = if slope > *best { (slope, way) } else { (*best, *best_way) };
                }
            }
            let (start, site) = (heights.rect.index(first), sites.places.rect.index(first));
            for (column, &way) in ways.iter().enumerate().filter(|&(_, &way)| way < 8) {
                let (index, (step, across)) = (start + column, around[way as usize]);
                let to_site = across[1] as isize * sites.places.rect.size[0] as isize + across[0] as isize;
                network.receivers[index] = index.wrapping_add_signed(step) as u32;
                network.directions[index] = (way + way / 4) as u8;
                network.runs[index] = sites.run(site + column, (site + column).wrapping_add_signed(to_site), across);
            }
        }
        network.uncross(heights, sites);
        network
    }

    /// Where two reaches cross, the one that ends higher joins the other's end instead.
    fn uncross(&mut self, heights: &Patch<f64>, sites: &Sites) {
        let (width, receivers) = (heights.rect.size[0], &self.receivers);
        let mut turns = Vec::new();
        for top_left in 0..receivers.len() - width - 1 {
            let reach =
                |a: usize, b: usize| [[a, b], [b, a]].into_iter().find(|&[from, to]| receivers[from] as usize == to);
            if let Some((a, b)) =
                reach(top_left, top_left + width + 1).and_then(|a| Some((a, reach(top_left + 1, top_left + width)?)))
            {
                turns.push(if heights.values[a[1]] > heights.values[b[1]] { [a[0], b[1]] } else { [b[0], a[1]] });
            }
        }
        for [from, to] in turns {
            let [here, there] = [from, to].map(|index| heights.rect.cell(index));
            let across = [0, 1].map(|axis| (there[axis] - here[axis]) as i32);
            (self.receivers[from], self.directions[from]) = (to as u32, (4 + across[0] + 3 * across[1]) as u8);
            self.runs[from] = sites.run(sites.places.rect.index(here), sites.places.rect.index(there), across);
        }
    }

    /// For each node, how many nodes lie fewer than 2^`doublings` steps upstream, itself among them; and how many steps
    /// away the farthest of those is.
    pub fn catchments(&self, doublings: u32) -> Vec<[u16; 2]> {
        let mut found = vec![[1, 0]; self.receivers.len()];
        // Each node that has so long a way down, with the node at its end.
        let mut leaps: Vec<[u32; 2]> =
            (0..).zip(&self.receivers).filter(|&(from, &to)| from != to).map(|(from, &to)| [from, to]).collect();
        let mut ends: Vec<u32> =
            (0..).zip(&self.receivers).map(|(from, &to)| if from == to { u32::MAX } else { to }).collect();
        for leap in (0..doublings).map(|doubling| 1 << doubling) {
            let (before, halfway) = (found.clone(), ends.clone());
            let mut kept = 0;
            for index in 0..leaps.len() {
                let [from, to] = leaps[index];
                let ([area, length], sum) = (before[from as usize], &mut found[to as usize]);
                *sum = [sum[0] + area, sum[1].max(leap + length)];
                ends[from as usize] = halfway[to as usize];
                leaps[kept] = [from, halfway[to as usize]];
                kept += usize::from(halfway[to as usize] != u32::MAX);
            }
            leaps.truncate(kept);
        }
        found
    }

    /// For each node, a mean of the heights over its next 16 steps downstream, in which the farther count for most.
    pub fn base_levels(&self, heights: &[f64]) -> Vec<f64> {
        const NEAR_SHARE: f64 = 0.12;
        let (mut sums, mut ends) =
            (heights.iter().map(|height| NEAR_SHARE * height).collect::<Vec<_>>(), self.receivers.clone());
        let mut rest = 1.0 - NEAR_SHARE;
        for _ in 0..4 {
            sums = sums.iter().zip(&ends).map(|(sum, &end)| sum + rest * sums[end as usize]).collect();
            ends = ends.iter().map(|&end| ends[end as usize]).collect();
            rest *= rest;
        }
        sums.iter().zip(ends).map(|(sum, end)| sum + rest * heights[end as usize]).collect()
    }
}
