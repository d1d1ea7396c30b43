//! Planning one window: gathering all that the host knows about the cells that it needs.

use super::guide::{Guide, Slice};
use super::land::plan_land;
use super::layout::{Layout, REFINE_HALO};
use super::parameters::{Lod, Parameters};
use super::trunk::Trunk;
use super::water;
use crate::plan::patch::{Patch, Rect};
use crate::plan::stage::StageContext;
use crate::recipe::{KeyError, settings};
use crate::stages::erosion::lattice::Coordinate;
use crate::stages::erosion::outputs::field;
use crate::stages::erosion::stream_power::plan::{Bin, NO_LAKE, SurfaceParameters, Tap, Water, Window};

/// The host's state for one `erode` node. Its caches last as long as the `Terrain` does.
#[derive(Debug)]
pub struct Planner {
    pub parameters: Parameters,
    pub(super) guide: Guide,
    pub(super) trunk: Trunk,
}

impl Planner {
    pub fn new(settings: &settings::Erode, mut context: StageContext) -> Result<Self, KeyError> {
        let input = context.input.take().expect("the node has an input");
        let parameters = Parameters::new(settings, &context, input.bounds)?;
        Ok(Self { parameters, guide: Guide::new(input, &parameters), trunk: Trunk::new(parameters) })
    }

    /// The window whose columns and rows lie at these coordinates. `step` chooses its level of detail.
    pub fn window(&self, coordinates: &[Vec<Coordinate>; 2], step: f64, slice: Slice, fields: &[usize]) -> Window {
        let Some(lod) = self.parameters.lod(step) else {
            return self.passthrough_window(coordinates[0].len(), coordinates[1].len());
        };
        let layout = Layout::new(coordinates, lod.depth, fields.contains(&field::FLOW));
        let trunk_rect = layout.settled[0];
        let has_rivers = lod.depth > 0 && !lod.is_draft;
        let trunk = if lod.is_draft {
            self.trunk.draft_cells(&self.guide, slice, trunk_rect)
        } else {
            self.trunk.cells(&self.guide, slice, trunk_rect.grown(if has_rivers { water::HALO } else { 0 }))
        };

        let lake_levels = Patch::new(layout.bins, |bin| trunk[bin.map(|at| at >> layout.bin_depth)].lake_level);
        // Rivers cover samples whatever the ground's height, but a lake's shore depends on it.
        let needs_land = fields != [field::WATER_COVER] || lake_levels.values.iter().any(|&level| level != NO_LAKE);
        let courses = if has_rivers {
            let rect = if needs_land { trunk_rect.grown(-REFINE_HALO) } else { layout.sampled_trunk };
            water::courses(&trunk, rect, layout.segments_per_reach)
        } else {
            Vec::new()
        };

        let surface = self.parameters.surface(lod);
        let water = water::binned(&courses, &lake_levels, layout.bin_depth, &self.parameters.heights, &surface);
        let read_guide = |depth, rect| self.guide.heights(depth, slice, rect);
        let land = needs_land.then(|| plan_land(&self.parameters, &layout, &trunk, &courses, read_guide));
        let taps = |axis: usize| coordinates[axis].iter().map(|&at| layout.tap(axis, at)).collect();
        Window { surface, land, water, columns: taps(0), rows: taps(1) }
    }

    /// A window in which the input shows unchanged.
    fn passthrough_window(&self, columns: usize, rows: usize) -> Window {
        let surface = self.parameters.surface(Lod { depth: 0, is_draft: false, edge_blur: 1.0 });
        let bins = Patch::filled(Rect { first: [0; 2], size: [1; 2] }, Bin { first: 0, end: 0, lake_level: NO_LAKE });
        Window {
            surface: SurfaceParameters { min_input_weight: 1.0, water_weight: 0.0, ..surface },
            land: None,
            water: Water { bins, segment_indices: Vec::new(), segments: Vec::new() },
            columns: vec![Tap::default(); columns],
            rows: vec![Tap::default(); rows],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Region;
    use crate::stages::erosion::stream_power::host::testing::{planner, uplands};
    use crate::stages::erosion::stream_power::reference::channel::Channel;

    fn window(step: f64, fields: &[usize]) -> Window {
        let planner = planner(&uplands());
        let region = Region::new([64, 64]).with_step(step).with_origin([400.0, 220.0]);
        let coordinates = [0, 1].map(|axis| planner.parameters.lattice.coordinates(&region, axis));
        planner.window(&coordinates, step, Slice::default(), fields)
    }

    #[test]
    fn a_sample_s_bin_lists_every_segment_that_affects_it() {
        let Window { surface, water, columns, rows, .. } = window(3.0, &[field::WATER_COVER]);
        let mut wet_samples = 0;
        for row in &rows {
            for column in &columns {
                let add =
                    |channel: Channel, segment| channel.with(segment, &surface, [column.position, row.position], 0);
                let effect = |channel: Channel| [channel.weight, channel.level, channel.depth, channel.cover];
                let bin = water.bin(column, row);
                let from_bin = water.segments_in(bin, bin).fold(Channel::DRY, add);
                assert_eq!(effect(from_bin), effect(water.segments.iter().fold(Channel::DRY, add)));
                wet_samples += usize::from(from_bin.cover > 0.0);
            }
        }
        assert!(wet_samples > 20, "{wet_samples}");
    }

    #[test]
    fn coarse_windows_have_no_rivers_and_then_no_land() {
        let draft = window(64.0, &[field::GROUND]);
        assert!(draft.water.segments.is_empty() && draft.land.unwrap().levels.is_empty());
        let passthrough = window(65.0, &[field::GROUND]);
        assert!(passthrough.land.is_none() && passthrough.surface.min_input_weight == 1.0);
    }
}
