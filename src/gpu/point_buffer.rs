//! Points that are already on the GPU, and the pass that turns their floats into positions.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use wgpu::BufferUsages;

use super::buffers::{WORD_BYTES, upload};
use super::parameters::{ticks_row, unit_strides};
use super::pipelines::{Pipelines, Program, READ, UNIFORM, WRITE};
use super::span::{self, ElementLayout};
use super::uniforms::PointLayout;
use crate::Result;
use crate::plan::{Space, check_coordinates};
use crate::shader::shader;

pub(super) static WGSL: LazyLock<String> = LazyLock::new(|| shader!("kernels/read_points").linked());
/// The `@workgroup_size` of `read_points.wgsl`.
const FOOTPRINT: [u32; 2] = [128, 1];
/// This marks a coordinate that the points do not have, as in `read_points.wgsl`.
const ABSENT: u32 = u32::MAX;

/// Points of `f32` world units in a buffer with `STORAGE` usage, for
/// [`record_points_from`](crate::Generator::record_points_from).
///
/// The host cannot check their coordinates. A point that is not finite, or is beyond ±10¹², gives some value in the
/// terrain's range.
///
/// ```
/// # fn vertices(buffer: &terrane::wgpu::Buffer) {
/// // The x and z of 1,000 vertices of 32 bytes, which lie around a point far from the origin.
/// let points = terrane::PointBuffer::new(buffer, 1000).with_element_stride(32).with_axes([0, 2]).with_origin([1e9, 0.0]);
/// # }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct PointBuffer<'a> {
    buffer: &'a wgpu::Buffer,
    pub(super) count: u32,
    offset: u64,
    element_stride: Option<u32>,
    /// For each of x, y, z and w, the index of its float within a point.
    axes: [Option<u32>; 4],
    origin: [f64; 2],
}

impl<'a> PointBuffer<'a> {
    /// This many pairs of x and y, back to back from the start of the buffer.
    pub fn new(buffer: &'a wgpu::Buffer, count: u32) -> Self {
        Self { buffer, count, offset: 0, element_stride: None, axes: [Some(0), Some(1), None, None], origin: [0.0; 2] }
    }

    /// Starts this many bytes in: a multiple of 4.
    #[must_use]
    pub fn with_offset(self, bytes: u64) -> Self {
        Self { offset: bytes, ..self }
    }

    /// Starts each point this many bytes after the start of the one before.
    ///
    /// By default a point starts right after the last float that is read from the one before.
    #[must_use]
    pub fn with_element_stride(self, bytes: u32) -> Self {
        Self { element_stride: Some(bytes), ..self }
    }

    /// Says which of a point's floats, counting from 0, are its one to four coordinates.
    #[must_use]
    pub fn with_axes<const N: usize>(self, floats: [u32; N]) -> Self {
        const { assert!(N >= 1 && N <= 4, "a point has one to four coordinates") };
        Self { axes: std::array::from_fn(|axis| floats.get(axis).copied()), ..self }
    }

    /// Adds this to each x and y, exactly, so that small floats serve far from the world's origin.
    #[must_use]
    pub fn with_origin(self, origin: [f64; 2]) -> Self {
        Self { origin, ..self }
    }

    pub(super) fn layout(&self) -> ElementLayout {
        let last_float = self.axes.into_iter().flatten().fold(0, u32::max);
        let size = WORD_BYTES * (u64::from(last_float) + 1);
        ElementLayout { size, stride: self.element_stride.map_or(size, u64::from), index_unit: WORD_BYTES }
    }

    /// Checks the origin, and that the buffer holds all the points. There must be at least one.
    pub(super) fn check(&self) -> Result<()> {
        check_coordinates("origin", &self.origin)?;
        Ok(self.layout().check(self.buffer, self.offset, self.count.into())?)
    }

    /// Records a dispatch that writes the positions of this range of the points, from the start of `positions` on.
    pub(super) fn record_positions(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass<'_>,
        space: &Space,
        range: Range<u32>,
        positions: &wgpu::Buffer,
    ) -> Result<()> {
        let device = &pipelines.device;
        let program = program(pipelines)?;
        let elements = self.layout();
        let alignment = device.limits().min_storage_buffer_offset_alignment;
        let bytes = elements.bytes_of(self.offset, range.start.into()..range.end.into());
        let floats = span::bind(self.buffer, bytes.clone(), alignment);
        let [period_x, period_y, ..] = space.map_periods();
        let [origin_x, origin_y, ..] = space.position([self.origin[0], self.origin[1], 0.0, 0.0]);
        let layout = PointLayout {
            x_strides: unit_strides(period_x),
            y_strides: unit_strides(period_y),
            origin: ticks_row([origin_x, origin_y]),
            axes: self.axes.map(|axis| axis.unwrap_or(ABSENT)),
            first: ((bytes.start - floats.offset) / WORD_BYTES) as u32,
            stride: (elements.stride / WORD_BYTES) as u32,
            count: range.len() as u32,
            padding: [0],
        };
        let uniform = upload(device, bytemuck::bytes_of(&layout), BufferUsages::UNIFORM)?;
        let floats = wgpu::BindingResource::Buffer(floats);
        let bind_group = program.bind(device, [uniform.as_entire_binding(), floats, positions.as_entire_binding()]);
        pass.set_bind_group(0, &bind_group, &[]);
        program.main().dispatch(pass, [[layout.count, 1]], FOOTPRINT);
        Ok(())
    }
}

pub(super) fn program(pipelines: &Pipelines) -> Result<Arc<Program>> {
    pipelines.pinned_program(&WGSL, &[UNIFORM, READ, WRITE])
}
