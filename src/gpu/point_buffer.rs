//! Points that are already on the GPU.

use std::ops::Range;
use std::sync::Arc;

use std::sync::LazyLock;
use wgpu::BufferUsages;

use super::parameters::{ticks, unit_strides};
use super::pipelines::{Pipelines, Program, READ, UNIFORM, WRITE, dispatch, upload};
use super::target::ElementBytes;
use super::uniforms::Reading;
use crate::Result;
use crate::plan::{Space, check_coordinates};
use crate::shader::shader;

pub(super) static WGSL: LazyLock<String> = LazyLock::new(|| shader!("kernels/read_points").linked());

/// Points of `f32` world units in a buffer with `STORAGE` usage, for
/// [`record_points_from`](crate::Generator::record_points_from).
///
/// They cannot be checked: one that is not finite, or is beyond ±10¹², gives some value in the terrain's range.
///
/// ```
/// # fn vertices(buffer: &terrane::wgpu::Buffer) {
/// // The x and z of 1,000 vertices of 32 bytes, which lie round a place far from the origin.
/// let points = terrane::PointBuffer::new(buffer, 1000).with_element_stride(32).with_axes([0, 2]).with_origin([1e9, 0.0]);
/// # }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct PointBuffer<'a> {
    buffer: &'a wgpu::Buffer,
    pub(super) count: u32,
    offset: u64,
    element_stride: Option<u32>,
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

    /// Starts each point this many bytes after the last. By default it starts right after the last float that is read.
    #[must_use]
    pub fn with_element_stride(self, bytes: u32) -> Self {
        Self { element_stride: Some(bytes), ..self }
    }

    /// Which of a point's floats, counting from 0, are its one to four coordinates.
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

    pub(super) fn bytes(&self) -> ElementBytes {
        let read = 4 * (1 + u64::from(self.axes.into_iter().flatten().fold(0, u32::max)));
        ElementBytes { written: read, stride: self.element_stride.map_or(read, u64::from), unit: 4 }
    }

    /// For at least one point.
    pub(super) fn check(&self) -> Result<()> {
        check_coordinates("origin", &self.origin)?;
        Ok(self.bytes().check(self.buffer, self.offset, self.count.into())?)
    }

    /// Records turning some of the points into `positions`.
    pub(super) fn record(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass<'_>,
        space: &Space,
        some: Range<u32>,
        positions: &wgpu::Buffer,
    ) -> Result<()> {
        let (device, program, bytes) = (&pipelines.device, program(pipelines)?, self.bytes());
        let alignment = device.limits().min_storage_buffer_offset_alignment;
        let (floats, first) = bytes.bind(self.buffer, self.offset, some.start.into()..some.end.into(), alignment);
        let ([across, down, ..], [x, y, ..]) =
            (space.map_periods(), space.position([self.origin[0], self.origin[1], 0.0, 0.0]));
        let reading = Reading {
            x_strides: unit_strides(across),
            y_strides: unit_strides(down),
            origin: ticks([x, y]),
            axes: self.axes.map(|axis| axis.unwrap_or(u32::MAX)),
            first,
            stride: (bytes.stride / 4) as u32,
            count: some.len() as u32,
            padding: [0],
        };
        let uniform = upload(device, bytemuck::bytes_of(&reading), BufferUsages::UNIFORM)?;
        pass.set_bind_group(
            0,
            &program.bind(device, [uniform.as_entire_binding(), floats, positions.as_entire_binding()]),
            &[],
        );
        dispatch(pass, &program.pipelines[0], [reading.count, 1], [128, 1]);
        Ok(())
    }
}

pub(super) fn program(pipelines: &Pipelines) -> Result<Arc<Program>> {
    pipelines.lasting_program(&WGSL, &[UNIFORM, READ, WRITE])
}
