//! Least-cost breaching: cutting a channel from each pit of the trunk's ground to lower ground.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::Neighbour;
use super::sites::Sites;
use crate::cancellation;
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::stream_power::tuning;

/// The ground over `rect`, lowered so that the cheapest path from each pit to lower ground runs downhill.
///
/// A pit looks less than `radius` cells away, and sees the ground as it was, so no pit depends on another. The ground
/// needs a halo of twice the radius, and the sites must have the same rectangle as the ground.
pub fn breached(ground: &Patch<f64>, sites: &Sites, sea: f64, radius: i64, rect: Rect) -> Patch<f64> {
    let mut heights = ground.cropped(rect);
    let mut search = Search::new(ground, sites, radius);
    let neighbours = Neighbour::all(ground.rect);
    let candidates = rect.grown(radius);
    for y in candidates.along(1) {
        cancellation::checkpoint();
        let row_start = ground.rect.index([candidates.first[0], y]);
        for pit in row_start..row_start + candidates.size[0] {
            let pit_height = ground.values[pit];
            let lowest_nearby = neighbours.iter().fold(pit_height, |lowest, neighbour| {
                let other = ground.values[neighbour.of(pit)];
                if other < lowest { other } else { lowest }
            });
            if lowest_nearby < pit_height || pit_height <= sea {
                continue;
            }
            let path = search.cheapest_path(pit);
            let Some(&outlet) = path.first() else { continue };
            let outlet_height = ground.values[outlet];
            // The channel climbs evenly from the outlet to the pit.
            for (steps, &node) in path.iter().enumerate() {
                let cell = ground.rect.cell(node);
                if rect.contains(cell) {
                    let channel = outlet_height + (pit_height - outlet_height) * steps as f64 / path.len() as f64;
                    heights[cell] = heights[cell].min(channel);
                }
            }
        }
    }
    heights
}

/// The cheapest path so far to one node.
#[derive(Clone, Copy, Default)]
struct Visit {
    /// The pit whose search found it. Visits of other pits are stale, so they never need clearing.
    pit: u32,
    previous: u32,
    cost: f64,
}

/// A node in the queue. These order by cost first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    /// The bits of a cost. It is never negative, so they order as it does.
    cost_bits: u64,
    node: u32,
    /// The columns and rows from the pit to the node.
    from_pit: [i8; 2],
}

/// Dijkstra's search, with buffers that serve one pit after another.
struct Search<'a> {
    ground: &'a Patch<f64>,
    sites: &'a Sites,
    radius: i64,
    visits: Vec<Visit>,
    queue: BinaryHeap<Reverse<Queued>>,
}

impl<'a> Search<'a> {
    fn new(ground: &'a Patch<f64>, sites: &'a Sites, radius: i64) -> Self {
        Self { ground, sites, radius, visits: vec![Visit::default(); ground.values.len()], queue: BinaryHeap::new() }
    }

    /// The path with the least ground to cut, from lower ground back to just before the pit. It is empty if there is no
    /// lower ground within the radius.
    fn cheapest_path(&mut self, pit: usize) -> Vec<usize> {
        let heights = &self.ground.values[..];
        let pit_height = heights[pit];
        let neighbours = Neighbour::all(self.ground.rect);
        self.queue.clear();
        self.queue.push(Reverse(Queued { cost_bits: 0, node: pit as u32, from_pit: [0; 2] }));
        self.visits[pit] = Visit { pit: pit as u32, previous: pit as u32, cost: 0.0 };
        while let Some(Reverse(queued)) = self.queue.pop() {
            let cost = f64::from_bits(queued.cost_bits);
            let here = queued.node as usize;
            if cost > self.visits[here].cost {
                continue;
            }
            if heights[here] < pit_height {
                let back = std::iter::successors(Some(here), |&node| Some(self.visits[node].previous as usize));
                return back.take_while(|&node| node != pit).collect();
            }
            for neighbour in neighbours {
                let x = queued.from_pit[0] + neighbour.step[0] as i8;
                let y = queued.from_pit[1] + neighbour.step[1] as i8;
                if i64::from(x).pow(2) + i64::from(y).pow(2) >= self.radius * self.radius {
                    continue;
                }
                let next = neighbour.of(here);
                let visit = &mut self.visits[next];
                let is_visited = visit.pit == pit as u32;
                if is_visited && visit.cost <= cost {
                    continue;
                }
                let to_cut = (heights[here] + heights[next] - 2.0 * pit_height).max(0.0) + tuning::BREACH_STEP_COST;
                let effort = self.sites.distance(here, next, neighbour.step) * self.sites.toughness(next);
                let next_cost = cost + to_cut * f64::from(effort);
                if !is_visited || next_cost < visit.cost {
                    *visit = Visit { pit: pit as u32, previous: here as u32, cost: next_cost };
                    let queued = Queued { cost_bits: next_cost.to_bits(), node: next as u32, from_pit: [x, y] };
                    self.queue.push(Reverse(queued));
                }
            }
        }
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{centred_sites, random_heights, square};

    /// The floor of a gorge that falls along x, from just above a dam at x = 1 to just below it, after breaching.
    fn dammed_gorge(sea: f64, radius: i64) -> Vec<f64> {
        let floor = |x: i64| if x == 1 { 9000.0 } else { -1000.0 * x as f64 };
        let ground = Patch::new(square(12), |[x, y]| floor(x) + 1e6 * y.abs() as f64);
        breached(&ground, &centred_sites(ground.rect), sea, radius, Rect::spanning([0, 0], [2, 0])).values
    }

    #[test]
    fn a_dam_is_cut_to_an_even_slope() {
        assert_eq!(dammed_gorge(-1e9, 3), [0.0, -1000.0, -2000.0]);
    }

    #[test]
    fn a_pit_stays_if_it_is_at_sea_or_lower_ground_is_out_of_reach() {
        assert_eq!(dammed_gorge(0.0, 3), [0.0, 9000.0, -2000.0]);
        assert_eq!(dammed_gorge(-1e9, 2), [0.0, 9000.0, -2000.0]);
    }

    #[test]
    fn breaching_only_lowers_ground_and_is_the_same_in_any_rectangle() {
        let breach = |rect: Rect| {
            let ground = random_heights(rect.grown(8));
            breached(&ground, &centred_sites(ground.rect), 0.0, 4, rect)
        };
        let before = random_heights(square(15));
        let after = breach(before.rect);
        assert!(after.values.iter().zip(&before.values).all(|(after, before)| after <= before));
        assert_ne!(after.values, before.values);
        let part = Rect { first: [-9, 2], size: [20, 2] };
        assert_eq!(breach(part).values, after.cropped(part).values);
    }
}
