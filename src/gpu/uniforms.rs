//! The uniform structs, field for field as the shaders declare them.

use super::parameters::{ticks, words};
use crate::plan::space::OPEN_PERIOD;
use crate::plan::{Region, Space};
use crate::uniform::uniform;

pub(super) const STRIP_ROWS: u32 = 16;
/// Columns from one strip of a pair to the other.
pub(super) const STRIP_SPACING: u32 = 64;

uniform! {
    /// See `tile.wgsl`.
    Tile {
        first_x: [u32; 3],
        width: u32,
        stride_x: [u32; 3],
        height: u32,
        first_y: [u32; 3],
        skipped_rows: u32,
        stride_y: [u32; 3],
        longest_stride: f32,
        slice: [u32; 4],
        row_turns: f32,
        output_first: u32,
        output_stride: u32,
        plane_stride: u32,
        column_phase: u32,
    } padding: 3
}

uniform! {
    /// See `deliver.wgsl`.
    Delivery {
        first_y: [u32; 3],
        on_sphere: u32,
        stride_y: [u32; 3],
        halo: u32,
        size: [u32; 2],
        destination: [u32; 2],
        slope_scale: [f32; 2],
        first_plane: u32,
        planes: u32,
        element_stride: u32,
    } padding: 3
}

uniform! {
    /// See `read_points.wgsl`.
    Reading {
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
    /// A tile that stores its rows back to back from the start of the output.
    pub fn new(space: &Space, region: &Region) -> Self {
        let ([width, height], skipped_rows) = (region.size(), region.phase(1, STRIP_ROWS));
        let grid = space.grid(&region.window([0, -(skipped_rows as i32)], region.size()));
        let [x, y] = grid.axes;
        let (circle, row_step) = (space.map_periods()[1], region.row_step());
        Self {
            first_x: words(x.first),
            width,
            stride_x: words(x.step),
            height,
            first_y: words(y.first),
            skipped_rows,
            stride_y: words(y.step),
            longest_stride: longest_stride(circle, row_step, y.step as u64 == 0),
            slice: ticks(grid.slice),
            row_turns: (row_step / circle) as f32,
            output_first: 0,
            output_stride: width,
            plane_stride: 0,
            column_phase: region.phase(0, 2 * STRIP_SPACING),
            padding: [0; 3],
        }
    }
}

/// A strip spaces its rows evenly, where other code rounds each to a tick; that shows only in the tiniest cells.
fn longest_stride(circle: f64, step: f64, step_is_whole_ticks: bool) -> f32 {
    const SMALLEST_ROUNDED_CELL: f64 = 1.0 / 8.0;
    if circle == OPEN_PERIOD && !step_is_whole_ticks { (step / SMALLEST_ROUNDED_CELL) as f32 } else { 1.0 }
}
