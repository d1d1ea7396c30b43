//! Telling whether a device compiles with FXC, Microsoft's older compiler. wgpu falls back on it where it finds no DXC.
//!
//! FXC's compile time grows with the square of a shader's length, so it is given plainer kernels, with no strips and
//! fewer sources in each. Their parameters lie in a storage buffer, because FXC can turn an index into a uniform array
//! into a comparison with every row.

use wgpu::Features;

/// wgpu does not name its compiler, but on DirectX 12 it offers these features only with DXC. No shader of ours uses them.
pub(super) const DXC_ONLY_FEATURES: Features = Features::SHADER_INT64.union(Features::SUBGROUP);

/// Whether the device may be using FXC. A device on DXC counts too, if it was opened with none of [`DXC_ONLY_FEATURES`].
pub(super) fn may_be_used_by(device: &wgpu::Device) -> bool {
    device.adapter_info().backend == wgpu::Backend::Dx12 && !device.features().intersects(DXC_ONLY_FEATURES)
}
