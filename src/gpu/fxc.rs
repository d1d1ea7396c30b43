//! Telling whether Microsoft's older compiler, FXC, is behind a device. wgpu takes it where it finds no DXC.
//!
//! FXC's time grows with the square of a shader's length, so it is given plainer kernels: no strips, fewer sources in
//! each, and parameters in a storage buffer. It can turn an index into a uniform into a comparison with every row.

use wgpu::Features;

/// wgpu does not name its compiler, but on DirectX 12 it offers these only with DXC. No shader of ours uses them.
pub(super) const SIGNS_OF_DXC: Features = Features::SHADER_INT64.union(Features::SUBGROUP);

/// It is also true of a device on DXC that was opened with none of [`SIGNS_OF_DXC`].
pub(super) fn may_compile_for(device: &wgpu::Device) -> bool {
    device.adapter_info().backend == wgpu::Backend::Dx12 && !device.features().intersects(SIGNS_OF_DXC)
}
