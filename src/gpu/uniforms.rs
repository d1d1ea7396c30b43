//! The uniform structs, field for field as the shaders declare them. The shaders say what each field means.

use super::kernel::{STRIP_ROWS, STRIP_SPACING};
use super::parameters::{fraction_words, ticks_row};
use super::span::Placement;
use crate::Wrap;
use crate::plan::space::OPEN_PERIOD;
use crate::plan::{Region, Space};
use crate::uniform::uniform;

uniform! {
    /// The uniform of `kernels/tile.wgsl`.
    Tile {
        first_x: [u32; 3],
        width: u32,
        stride_x: [u32; 3],
        height: u32,
        first_y: [u32; 3],
        skipped_rows: u32,
        stride_y: [u32; 3],
        max_strip_stride: f32,
        slice: [u32; 4],
        row_turns: f32,
        output_first: u32,
        output_stride: u32,
        plane_stride: u32,
        column_phase: u32,
        input_first: u32,
        carried_first: u32,
    } padding: 1
}

uniform! {
    /// The uniform of `kernels/planes.wgsl`.
    Delivery {
        first_y: [u32; 3],
        on_sphere: u32,
        stride_y: [u32; 3],
        source_first: u32,
        size: [u32; 2],
        destination: [u32; 2],
        slope_scale: [f32; 2],
        row_stride: u32,
        plane_stride: u32,
        plane_count: u32,
        element_stride: u32,
        layer: u32,
    } padding: 1
}

uniform! {
    /// The uniform of `kernels/read_points.wgsl`.
    PointLayout {
        x_strides: [[u32; 4]; 4],
        y_strides: [[u32; 4]; 4],
        origin: [u32; 4],
        axes: [u32; 4],
        first: u32,
        stride: u32,
        count: u32,
    } padding: 1
}

impl Tile {
    /// The tile for a region of a grid. It stores its rows back to back from the start of the output.
    pub fn of_region(space: &Space, region: &Region) -> Self {
        let [width, height] = region.size();
        let skipped_rows = region.phase(1, STRIP_ROWS);
        let grid = space.grid(&region.window([0, -(skipped_rows as i32)], region.size()));
        let [x, y] = grid.axes;
        let period_y = space.map_periods()[1];
        let row_step = region.row_step();
        // The upper 64 bits of a step are whole ticks, and the lower 64 are a fraction of one.
        let step_is_whole_ticks = y.step as u64 == 0;
        Self {
            first_x: fraction_words(x.first),
            width,
            stride_x: fraction_words(x.step),
            height,
            first_y: fraction_words(y.first),
            skipped_rows,
            stride_y: fraction_words(y.step),
            max_strip_stride: max_strip_stride(period_y, row_step, step_is_whole_ticks),
            slice: ticks_row(grid.slice),
            row_turns: (row_step / period_y) as f32,
            output_stride: width,
            column_phase: region.phase(0, 2 * STRIP_SPACING),
            ..Self::default()
        }
    }

    /// The tile for a list of points, which counts as a single row.
    pub fn of_points(count: u32) -> Self {
        Self { width: count, height: 1, ..Self::default() }
    }

    /// The same tile, with its samples going to this place in the output.
    pub fn stored_at(self, Placement { first, row_stride, plane_stride }: Placement) -> Self {
        Self { output_first: first, output_stride: row_stride, plane_stride, ..self }
    }
}

impl Delivery {
    /// The uniform that reads one plane of a tile, which lies at `source`. The caller adds where the values go.
    pub fn reading(space: &Space, height_scale: f64, tile: &Region, source: Placement) -> Self {
        let [_, rows] = space.grid(&tile.with_halo()).axes;
        Self {
            first_y: fraction_words(rows.first),
            on_sphere: (space.wrap == Wrap::Sphere).into(),
            stride_y: fraction_words(rows.step),
            source_first: source.first,
            size: tile.size(),
            slope_scale: space.slope_scale(tile.step(), height_scale),
            row_stride: source.row_stride,
            plane_stride: source.plane_stride,
            plane_count: 1,
            ..Self::default()
        }
    }
}

/// The greatest stride, in lattice cells per row, at which an octave's rows may be treated as evenly spaced.
///
/// A strip spaces its rows evenly, whereas all other code rounds each row to a tick. The difference shows only in the
/// tiniest cells of an open axis, so octaves with such cells go row by row.
fn max_strip_stride(period: f64, step: f64, step_is_whole_ticks: bool) -> f32 {
    /// The smallest cell, in world units, in which rounding to a tick does not show.
    const MIN_CELL_SIZE: f64 = 1.0 / 8.0;
    /// No noise shares work between rows that are a whole cell apart, so this limits nothing.
    const NO_LIMIT: f32 = 1.0;
    if period == OPEN_PERIOD && !step_is_whole_ticks { (step / MIN_CELL_SIZE) as f32 } else { NO_LIMIT }
}
