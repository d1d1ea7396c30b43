//! Cutting a way out of each hollow in the trunk's ground.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Sites, neighbours};
use crate::cancellation;
use crate::plan::patch::{Patch, Rect};

/// Makes the shortest of several level ways the cheapest.
const LEVEL_COST: f64 = 64.0;

/// The heights over `rect`, lowered so that the cheapest way from each pit to lower ground runs downhill.
///
/// Each pit looks at the ground as it was, so none depends on another. The ground needs a rim of twice the reach.
pub fn breached(ground: &Patch<f64>, sites: &Sites, sea: f64, reach: i64, rect: Rect) -> Patch<f64> {
    let (mut heights, around) = (ground.cropped(rect), neighbours(ground.rect));
    let mut search = Search { reach, visits: vec![Visit::default(); ground.values.len()], frontier: BinaryHeap::new() };
    let pits = rect.grown(reach);
    for first in pits.along(1).map(|y| ground.rect.index([pits.first[0], y])) {
        cancellation::checkpoint();
        for pit in first..first + pits.size[0] {
            let top = ground.values[pit];
            let lowest = around.iter().fold(top, |lowest, &(step, _)| {
                let other = ground.values[pit.wrapping_add_signed(step)];
                if other < lowest { other } else { lowest }
            });
            if lowest < top || top <= sea {
                continue;
            }
            let way = search.way_out(ground, sites, pit);
            for (steps, &index) in way.iter().enumerate() {
                let (cell, bottom) = (ground.rect.cell(index), ground.values[way[0]]);
                if rect.contains(cell) {
                    heights[cell] = heights[cell].min(bottom + (top - bottom) * steps as f64 / way.len() as f64);
                }
            }
        }
    }
    heights
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The pit whose search made it.
    pit: u32,
    from: u32,
    cost: f64,
}

struct Search {
    reach: i64,
    visits: Vec<Visit>,
    /// The bits of a cost, which order as it does; a node; and the steps to it from the pit.
    frontier: BinaryHeap<Reverse<(u64, u32, [i8; 2])>>,
}

impl Search {
    /// From lower ground back to just before the pit, by the way that has the least ground to cut. Empty if there is none.
    fn way_out(&mut self, ground: &Patch<f64>, sites: &Sites, pit: usize) -> Vec<usize> {
        let (top, around) = (ground.values[pit], neighbours(ground.rect));
        self.frontier.clear();
        self.frontier.push(Reverse((0, pit as u32, [0; 2])));
        self.visits[pit] = Visit { pit: pit as u32, from: pit as u32, cost: 0.0 };
        while let Some(Reverse((cost, here, [x, y]))) = self.frontier.pop() {
            let (cost, here) = (f64::from_bits(cost), here as usize);
            if cost > self.visits[here].cost {
                continue;
            } else if ground.values[here] < top {
                let back = std::iter::successors(Some(here), |&index| Some(self.visits[index].from as usize));
                return back.take_while(|&index| index != pit).collect();
            }
            for (step, across) in around {
                let (next, steps) = (here.wrapping_add_signed(step), [x + across[0] as i8, y + across[1] as i8]);
                if i64::from(steps[0]).pow(2) + i64::from(steps[1]).pow(2) >= self.reach * self.reach {
                    continue;
                }
                let visit = &mut self.visits[next];
                if visit.pit == pit as u32 && visit.cost <= cost {
                    continue;
                }
                let to_cut = (ground.values[here] + ground.values[next] - 2.0 * top).max(0.0) + LEVEL_COST;
                let cost = cost + to_cut * f64::from(sites.run(here, next, across) * sites.toughness(next));
                if visit.pit != pit as u32 || cost < visit.cost {
                    *visit = Visit { pit: pit as u32, from: here as u32, cost };
                    self.frontier.push(Reverse((cost.to_bits(), next as u32, steps)));
                }
            }
        }
        Vec::new()
    }
}
