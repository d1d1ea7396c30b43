//! Lakes. One forms at each *sink*: a node on land that still has no receiver after breaching.

use super::network::Neighbour;
use super::valleys::Valleys;
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::stream_power::plan::NO_LAKE;
use crate::stages::erosion::stream_power::tuning;

/// A bed reaches at most this many nodes upstream.
const MAX_STEPS: i64 = 4;
/// Water may spread this many cells from a node that is under it.
const SPREAD: i64 = 2;
/// How many cells away a sink can affect a cell.
pub const HALO: i64 = MAX_STEPS + SPREAD;

/// A node of a lake's bed.
struct BedNode {
    index: usize,
    /// The number of reaches between it and the sink.
    steps: i64,
    /// How far out it lies, from 0 at the sink to 1 at the rim.
    outward: f64,
}

/// Digs a bed up to `max_depth` deep round each sink, and returns the level of the lake near each cell of `rect`.
///
/// The water stands a little below where the sink stood, and so below all the ground that drains to it outside the bed.
pub fn dig(valleys: &mut Valleys, sea: f64, max_depth: f64, rect: Rect) -> Patch<i32> {
    let mut lake_levels = Patch::filled(rect, NO_LAKE);
    for cell in rect.grown(HALO).cells() {
        let node = valleys.heights.rect.index(cell);
        let height = valleys.heights.values[node];
        if valleys.network.receiver(node) == node && height > sea {
            // The bed stays above the sea.
            let depth = max_depth.min((height - sea) / 2.0);
            dig_bed(valleys, node, depth, &mut lake_levels);
        }
    }
    lake_levels
}

fn dig_bed(valleys: &mut Valleys, sink: usize, depth: f64, lake_levels: &mut Patch<i32>) {
    let Valleys { heights, ceilings, network, catchments, .. } = valleys;
    let neighbours = Neighbour::all(heights.rect);
    let sink_height = heights.values[sink];
    let water_level = sink_height - depth * tuning::LAKE_FREEBOARD;
    let mut stack = vec![BedNode { index: sink, steps: 0, outward: 0.0 }];
    while let Some(BedNode { index, steps, outward }) = stack.pop() {
        let flattened = sink_height + (heights.values[index] - sink_height) * outward;
        let height = flattened - depth * (1.0 - outward * outward);
        heights.values[index] = height;
        let lift_kept = tuning::LAKE_LIFT + (1.0 - tuning::LAKE_LIFT) * outward;
        ceilings[index] = height + (ceilings[index] - height) * lift_kept;

        if height < water_level {
            let nearby = Rect { first: heights.rect.cell(index), size: [1; 2] }.grown(SPREAD);
            for cell in nearby.overlap(lake_levels.rect).cells() {
                lake_levels[cell] = lake_levels[cell].max(water_level as i32);
            }
        }
        for donor in neighbours.map(|neighbour| neighbour.of(index)) {
            if network.receiver(donor) != index {
                continue;
            }
            let outward = outward + f64::from(network.lengths[donor]) / bed_radius(catchments[donor].area);
            if steps < MAX_STEPS && outward < 1.0 {
                stack.push(BedNode { index: donor, steps: steps + 1, outward });
            }
        }
    }
}

/// How many cells a bed reaches up a valley with this drainage area.
fn bed_radius(area: u16) -> f64 {
    tuning::LAKE_RADIUS + tuning::LAKE_RADIUS_PER_ROOT_AREA * f64::from(area).sqrt().min(tuning::LAKE_MAX_ROOT_AREA)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{square, valleys};

    /// A round basin whose lowest node is at the origin, at a height of 1,000.
    fn basin() -> Valleys {
        valleys(Patch::new(square(12), |[x, y]| 1000.0 + 100.0 * ((x * x + y * y) as f64).sqrt()))
    }

    #[test]
    fn a_sink_gets_a_bed_and_a_level_lake_that_its_rim_holds() {
        let mut valleys = basin();
        let lake_levels = dig(&mut valleys, 0.0, 40.0, square(5));
        assert_eq!(valleys.heights[[0, 0]], 960.0);
        assert_eq!(lake_levels[[0, 0]], 990);
        assert_eq!(lake_levels[[5, 5]], NO_LAKE);
        assert!(lake_levels.values.iter().all(|level| [990, NO_LAKE].contains(level)));
        let before = basin().heights;
        for cell in lake_levels.rect.cells() {
            assert!(valleys.heights[cell] <= before[cell]);
            assert!(valleys.heights[cell] >= 990.0 || lake_levels[cell] == 990);
        }
    }

    #[test]
    fn a_bed_stays_above_the_sea_and_the_sea_has_no_lakes() {
        let mut near_the_sea = basin();
        dig(&mut near_the_sea, 980.0, 40.0, square(5));
        assert_eq!(near_the_sea.heights[[0, 0]], 990.0);
        assert!(dig(&mut basin(), 1000.0, 40.0, square(5)).values.iter().all(|&level| level == NO_LAKE));
    }
}
