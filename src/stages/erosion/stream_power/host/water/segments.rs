//! Rivers as straight segments, sorted into bins so that each sample tries only those near it.

use super::course::{BoundingBox, Course, from_corner, to_fixed};
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::stream_power::host::curve::CurvePoint;
use crate::stages::erosion::stream_power::host::parameters::HeightUnits;
use crate::stages::erosion::stream_power::plan::{Bin, POSITION_BITS, Segment, SurfaceParameters, Water};
use crate::stages::erosion::stream_power::reference::channel::bank_width;
use crate::stages::erosion::stream_power::tuning;

/// A segment's margin is wider by this, in fixed point, to allow for rounding.
const ROUNDING_MARGIN: i32 = 64;
/// The floor on the length that a segment's fall is divided by, in trunk cells.
const MIN_LENGTH: f64 = 1e-3;

/// Bins the courses' segments. The bins are the cells of `lake_levels`, which belong to the level at `depth`.
pub fn binned(
    courses: &[Course],
    lake_levels: &Patch<i32>,
    depth: u32,
    units: &HeightUnits,
    surface: &SurfaceParameters,
) -> Water {
    let mut segments = Vec::new();
    // Each segment has the rectangle of bins that it may touch.
    let mut footprints = Vec::new();
    for course in courses {
        // A river is widest at its end.
        let half_width = course.last_point().half_width;
        let beyond_water = bank_width(surface, half_width as f32).max(surface.edge_blur);
        let margin = to_fixed(half_width + f64::from(beyond_water)) + ROUNDING_MARGIN;
        let footprint_of = |bounds: BoundingBox| course.cells_near(depth, bounds, margin).overlap(lake_levels.rect);
        if footprint_of(course.bounds).area() == 0 {
            continue;
        }
        for index in 0..course.segment_count() {
            let footprint = footprint_of(course.segment_bounds(index));
            if footprint.area() > 0 {
                segments.push(segment(course, index, units, surface));
                footprints.push(footprint);
            }
        }
    }
    let mut bins = lake_levels.map(|&lake_level| Bin { first: 0, end: 0, lake_level });
    let segment_indices = fill_bins(&mut bins, &footprints);
    Water { bins, segment_indices, segments }
}

/// A counting sort. It returns the indices of the footprints bin by bin, and gives each empty bin its range of them.
fn fill_bins(bins: &mut Patch<Bin>, footprints: &[Rect]) -> Vec<u32> {
    for cell in footprints.iter().flat_map(|footprint| footprint.cells()) {
        bins[cell].end += 1;
    }
    let mut total = 0;
    for bin in &mut bins.values {
        let count = bin.end;
        debug_assert!(count < 10_000, "a sample's loop over a bin must stay far under a driver's limit");
        bin.first = total;
        bin.end = total;
        total += count;
    }
    let mut indices = vec![0; total as usize];
    for (index, footprint) in (0..).zip(footprints) {
        for cell in footprint.cells() {
            indices[bins[cell].end as usize] = index;
            bins[cell].end += 1;
        }
    }
    indices
}

fn segment(course: &Course, index: usize, units: &HeightUnits, surface: &SurfaceParameters) -> Segment {
    let from = course.points[index];
    let to = course.points[index + 1];
    let start = [0, 1].map(|axis| {
        let corner = (course.cell[axis] as u32) << POSITION_BITS;
        corner.wrapping_add(from_corner(course.offsets[index][axis]) as u32)
    });
    let span = [0, 1].map(|axis| to.position[axis] - from.position[axis]);
    let length = (span[0] * span[0] + span[1] * span[1]).sqrt();
    let water_level = from.water_level as i32;
    let fall = f64::from(water_level - to.water_level as i32);
    let bank_slope = fall / length.max(MIN_LENGTH) + units.of(tuning::BANK_RISE);
    let depth = |point: CurvePoint| {
        // The bed stays above the sea.
        let max_depth = (point.water_level - f64::from(units.sea)) / 2.0;
        units.of(tuning::RIVER_DEPTH.times(point.half_width)).min(max_depth) as f32
    };
    Segment {
        start,
        span: span.map(|along| along as f32),
        half_widths: [from.half_width as f32, to.half_width as f32],
        depths: [depth(from), depth(to)],
        water_level,
        fall: fall as f32,
        bank_rise: bank_slope as f32 * bank_width(surface, from.half_width as f32),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bin_lists_the_footprints_that_cover_it() {
        let mut bins = Patch::filled(Rect::spanning([0, 0], [3, 0]), Bin { first: 0, end: 0, lake_level: 0 });
        let indices = fill_bins(&mut bins, &[Rect::spanning([1, 0], [3, 0]), Rect::spanning([1, 0], [1, 0])]);
        let lists = bins.map(|bin| indices[bin.first as usize..bin.end as usize].to_vec());
        assert_eq!(lists.values, [vec![], vec![0, 1], vec![0], vec![0]]);
    }
}
