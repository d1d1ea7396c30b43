//! The trunk's drainage network: each node's receiver, and what is gathered along the tree that they form.
//!
//! Every result looks a fixed number of cells away, and is the same mirrored, so it does not depend on the rectangle.

use super::sites::Sites;
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::stream_power::reference::node::{NOWHERE, neighbour_at, step_to};
use crate::stages::erosion::stream_power::tuning;

/// How many cells away routing reads: one for the steepest descent, and one more for reaches that cross.
pub const ROUTING_HALO: i64 = 2;
/// A base level is a mean over 2 to this power steps downstream.
pub const BASE_LEVEL_DOUBLINGS: u32 = 4;

/// One of the eight cells round a cell of some rectangle.
#[derive(Clone, Copy)]
pub struct Neighbour {
    /// Its number, as in `node.wgsl`.
    number: u32,
    /// The columns and rows from the cell to it.
    pub step: [i32; 2],
    index_step: isize,
}

impl Neighbour {
    pub fn all(rect: Rect) -> [Self; 8] {
        [0, 1, 2, 3, 5, 6, 7, 8].map(|number| {
            let step = step_to(number);
            Self { number, step, index_step: step[1] as isize * rect.size[0] as isize + step[0] as isize }
        })
    }

    /// The index of this neighbour of the cell at `index`.
    #[inline(always)]
    pub fn of(self, index: usize) -> usize {
        index.wrapping_add_signed(self.index_step)
    }
}

/// What drains through a node, from within a limited number of steps upstream.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Catchment {
    /// The number of nodes, with the node itself.
    pub area: u16,
    /// The number of steps from the farthest of them.
    pub length: u16,
}

/// A node and its receiver, as indices.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
}

/// Where each node of a rectangle sends its water. The outermost nodes send it nowhere.
pub struct Network {
    /// The index of each node's receiver, or its own index if it has none.
    pub receivers: Vec<u32>,
    /// The receiver's number among the node's neighbours.
    pub directions: Vec<u8>,
    /// The distance to the receiver, in cells.
    pub lengths: Vec<f32>,
}

impl Network {
    /// Routes each node by steepest descent. The sites must cover the heights' rectangle.
    pub fn new(heights: &Patch<f64>, sites: &Sites) -> Self {
        let count = heights.values.len();
        let mut network = Self {
            receivers: (0..count as u32).collect(),
            directions: vec![NOWHERE as u8; count],
            lengths: vec![0.0; count],
        };
        let neighbours = Neighbour::all(heights.rect);
        let site_neighbours = Neighbour::all(sites.offsets.rect);
        let inner = heights.rect.grown(-1);
        let mut descents = Descents::new(inner.size[0]);
        for y in inner.along(1) {
            let first = [inner.first[0], y];
            descents.find(heights, sites, &neighbours, first);
            let first_node = heights.rect.index(first);
            let first_site = sites.offsets.rect.index(first);
            for (column, &choice) in descents.choices.iter().enumerate() {
                let Some(neighbour) = neighbours.get(choice as usize) else { continue };
                let node = first_node + column;
                let site = first_site + column;
                network.receivers[node] = neighbour.of(node) as u32;
                network.directions[node] = neighbour.number as u8;
                network.lengths[node] = sites.distance(site, site_neighbours[choice as usize].of(site), neighbour.step);
            }
        }
        network.uncross(heights, sites);
        network
    }

    #[inline(always)]
    pub fn receiver(&self, node: usize) -> usize {
        self.receivers[node] as usize
    }

    /// The reach between two nodes, whichever way it runs.
    #[inline(always)]
    fn edge_between(&self, a: usize, b: usize) -> Option<Edge> {
        [Edge { from: a, to: b }, Edge { from: b, to: a }].into_iter().find(|edge| self.receiver(edge.from) == edge.to)
    }

    /// Where two diagonal reaches cross, sends the one that ends higher to the other's end instead.
    fn uncross(&mut self, heights: &Patch<f64>, sites: &Sites) {
        let width = heights.rect.size[0];
        let mut diversions = Vec::new();
        for top_left in 0..self.receivers.len() - width - 1 {
            if let Some(a) = self.edge_between(top_left, top_left + width + 1)
                && let Some(b) = self.edge_between(top_left + 1, top_left + width)
            {
                let (higher, lower) = if heights.values[a.to] > heights.values[b.to] { (a, b) } else { (b, a) };
                diversions.push(Edge { from: higher.from, to: lower.to });
            }
        }
        for Edge { from, to } in diversions {
            let cells = [from, to].map(|node| heights.rect.cell(node));
            let step = [0, 1].map(|axis| (cells[1][axis] - cells[0][axis]) as i32);
            let [from_site, to_site] = cells.map(|cell| sites.offsets.rect.index(cell));
            self.receivers[from] = to as u32;
            self.directions[from] = neighbour_at(step) as u8;
            self.lengths[from] = sites.distance(from_site, to_site, step);
        }
    }

    /// Each node's catchment, counting only nodes that are fewer than 2^`doublings` steps upstream.
    ///
    /// It works by pointer jumping: each iteration doubles the number of steps that a jump covers.
    pub fn catchments(&self, doublings: u32) -> Vec<Catchment> {
        /// The target of a node whose way downstream is shorter than a jump.
        const NO_TARGET: u32 = u32::MAX;
        let mut catchments = vec![Catchment { area: 1, length: 0 }; self.receivers.len()];
        let mut targets: Vec<u32> =
            (0..).zip(&self.receivers).map(|(from, &to)| if from == to { NO_TARGET } else { to }).collect();
        // These are the nodes that still have a target, each with that target.
        let mut jumps: Vec<(u32, u32)> =
            (0..).zip(targets.iter().copied()).filter(|&(_, to)| to != NO_TARGET).collect();
        for doubling in 0..doublings {
            let jump_length = 1 << doubling;
            let old_catchments = catchments.clone();
            let old_targets = targets.clone();
            let mut kept = 0;
            for index in 0..jumps.len() {
                let (from, to) = jumps[index];
                let upstream = old_catchments[from as usize];
                let total = &mut catchments[to as usize];
                total.area += upstream.area;
                total.length = total.length.max(jump_length + upstream.length);

                let target = old_targets[to as usize];
                targets[from as usize] = target;
                // This drops the jumps that have run out, with no branch to mispredict.
                jumps[kept] = (from, target);
                kept += usize::from(target != NO_TARGET);
            }
            jumps.truncate(kept);
        }
        catchments
    }

    /// Each node's base level: a mean of the heights downstream of it. The weights decay with each step, and the last
    /// node takes all that is left.
    pub fn base_levels(&self, heights: &[f64]) -> Vec<f64> {
        let mut sums: Vec<f64> = heights.iter().map(|height| tuning::BASE_LEVEL_DECAY * height).collect();
        let mut targets = self.receivers.clone();
        let mut weight_left = 1.0 - tuning::BASE_LEVEL_DECAY;
        for _ in 0..BASE_LEVEL_DOUBLINGS {
            sums = sums.iter().zip(&targets).map(|(sum, &target)| sum + weight_left * sums[target as usize]).collect();
            targets = targets.iter().map(|&target| targets[target as usize]).collect();
            weight_left *= weight_left;
        }
        sums.iter().zip(targets).map(|(sum, target)| sum + weight_left * heights[target as usize]).collect()
    }
}

/// The steepest descent from each node of one row. A whole row tries each neighbour in turn, so the loop vectorises.
struct Descents {
    /// The square of the steepest slope so far.
    square_slopes: Vec<f32>,
    /// Its index among the eight neighbours, or [`Self::NONE`].
    choices: Vec<u32>,
}

impl Descents {
    const NONE: u32 = 8;

    fn new(width: usize) -> Self {
        Self { square_slopes: vec![0.0; width], choices: vec![Self::NONE; width] }
    }

    fn find(&mut self, heights: &Patch<f64>, sites: &Sites, neighbours: &[Neighbour; 8], first: [i64; 2]) {
        self.square_slopes.fill(0.0);
        self.choices.fill(Self::NONE);
        let width = self.choices.len();
        for (choice, &Neighbour { step: [dx, dy], .. }) in (0u32..).zip(neighbours) {
            let weight = if dx * dy == 0 { 1.0 } else { tuning::DIAGONAL_SLOPE_WEIGHT * tuning::DIAGONAL_SLOPE_WEIGHT };
            let beside = [first[0] + i64::from(dx), first[1] + i64::from(dy)];
            let height_pairs = heights.run(first, width).iter().zip(heights.run(beside, width));
            let offset_pairs = sites.offsets.run(first, width).iter().zip(sites.offsets.run(beside, width));
            let best = self.square_slopes.iter_mut().zip(&mut self.choices);
            for (((best_slope, best_choice), (here, there)), (from, to)) in best.zip(height_pairs).zip(offset_pairs) {
                let x = dx as f32 + (to[0] - from[0]);
                let y = dy as f32 + (to[1] - from[1]);
                let drop = (here - there) as f32;
                // The square keeps the sign of the drop.
                let square_slope = drop * drop.abs() * weight / (x * x + y * y);
                let is_steeper = square_slope > *best_slope;
                *best_slope = if is_steeper { square_slope } else { *best_slope };
                *best_choice = if is_steeper { choice } else { *best_choice };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{centred_sites, open_lattice, random_heights, square};

    /// A network over noise on a slope, which has pits, confluences and long streams.
    fn rough_slope() -> (Patch<f64>, Network) {
        let noise = random_heights(square(20));
        let heights = Patch::new(noise.rect, |cell| noise[cell] - 20_000.0 * cell[0] as f64);
        let network = Network::new(&heights, &Sites::new(&open_lattice(), square(23)));
        (heights, network)
    }

    #[test]
    fn water_runs_straight_down_an_even_slope() {
        let heights = Patch::new(square(5), |[x, _]| -x as f64);
        let network = Network::new(&heights, &centred_sites(heights.rect));
        let catchments = network.catchments(2);
        for cell in heights.rect.cells() {
            let node = heights.rect.index(cell);
            if square(4).contains(cell) {
                assert_eq!((network.receiver(node), network.lengths[node]), (node + 1, 1.0));
                let area = (cell[0] + 5).min(4) as u16;
                assert_eq!(catchments[node], Catchment { area, length: area - 1 });
            } else {
                assert_eq!(network.receiver(node), node);
            }
        }
    }

    #[test]
    fn of_two_reaches_that_would_cross_the_one_that_ends_higher_is_diverted() {
        let heights = Patch::new(square(2), |cell| if cell == [1, 1] { 0.0 } else { 1.0 });
        let [top_left, top_right, bottom_left, bottom_right] =
            [[0, 0], [1, 0], [0, 1], [1, 1]].map(|cell| heights.rect.index(cell));
        let sites = centred_sites(heights.rect);
        let mut network = Network::new(&heights, &sites);
        network.receivers[top_right] = bottom_left as u32;
        network.uncross(&heights, &sites);
        assert_eq!([top_left, top_right].map(|node| network.receiver(node)), [bottom_right; 2]);
    }

    #[test]
    fn every_receiver_is_a_lower_neighbour_and_no_reaches_cross() {
        let (heights, network) = rough_slope();
        let width = heights.rect.size[0];
        for cell in heights.rect.grown(-1).cells() {
            let node = heights.rect.index(cell);
            let receiver = network.receiver(node);
            let [dx, dy] = step_to(network.directions[node].into()).map(i64::from);
            assert_eq!(heights.rect.cell(receiver), [cell[0] + dx, cell[1] + dy]);
            if receiver == node {
                let neighbours = Neighbour::all(heights.rect);
                assert!(neighbours.iter().all(|neighbour| heights.values[neighbour.of(node)] >= heights[cell]));
            } else {
                assert!(heights.values[receiver] < heights[cell]);
            }
            let diagonals = [(node, node + width + 1), (node + 1, node + width)];
            assert!(diagonals.iter().any(|&(a, b)| network.edge_between(a, b).is_none()));
        }
    }

    #[test]
    fn pointer_jumping_gives_what_walking_downstream_does() {
        let (heights, network) = rough_slope();
        let base_levels = network.base_levels(&heights.values);
        let mut catchments = vec![Catchment { area: 0, length: 0 }; base_levels.len()];
        for (start, base_level) in base_levels.into_iter().enumerate() {
            let mut node = start;
            for steps in 0..8 {
                catchments[node].area += 1;
                catchments[node].length = catchments[node].length.max(steps);
                if network.receiver(node) == node {
                    break;
                }
                node = network.receiver(node);
            }

            let mut node = start;
            let mut mean = 0.0;
            let mut weight_left = 1.0;
            for _ in 0..1 << BASE_LEVEL_DOUBLINGS {
                mean += weight_left * tuning::BASE_LEVEL_DECAY * heights.values[node];
                weight_left *= 1.0 - tuning::BASE_LEVEL_DECAY;
                node = network.receiver(node);
            }
            assert!((mean + weight_left * heights.values[node] - base_level).abs() < 1e-6);
        }
        assert!(catchments.iter().any(|catchment| catchment.length == 7));
        assert_eq!(network.catchments(3), catchments);
    }
}
