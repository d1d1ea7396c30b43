//! Finding this machine's adapters, and opening a device on one.

use wgpu::{DeviceType, Features};

use crate::gpu::buffers::LABEL;
use crate::gpu::fxc::DXC_ONLY_FEATURES;
use crate::{Error, GpuErrorKind, Result, spelling};

const IN_A_BROWSER: bool = cfg!(target_family = "wasm");

const FASTEST_FIRST: [DeviceType; 5] =
    [DeviceType::DiscreteGpu, DeviceType::IntegratedGpu, DeviceType::VirtualGpu, DeviceType::Other, DeviceType::Cpu];

const NO_ADAPTER: &str = "no GPU adapter was found; install your GPU's Vulkan driver, or for a software one the \
                          package mesa-vulkan-drivers, or use the cpu backend";
const CANNOT_WAIT: &str =
    "a browser cannot wait for its GPU; use a Generator, whose `read` never blocks, or the cpu backend";

/// Fails on a platform where a thread cannot wait for the GPU.
pub(super) fn check_can_wait() -> Result<()> {
    if IN_A_BROWSER { Err(Error::gpu(GpuErrorKind::Unavailable, CANNOT_WAIT)) } else { Ok(()) }
}

/// Every adapter, the likely fastest first. `WGPU_BACKEND` and wgpu's other variables are honoured.
pub(crate) fn all() -> Vec<wgpu::Adapter> {
    if IN_A_BROWSER {
        return Vec::new();
    }
    let descriptor = wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let instance = wgpu::Instance::new(descriptor.with_env());
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.sort_by_key(|adapter| FASTEST_FIRST.iter().position(|&kind| kind == adapter.get_info().device_type));
    adapters
}

/// The first adapter whose name contains `name`, in any case.
pub(crate) fn named(name: &str) -> Result<wgpu::Adapter> {
    check_can_wait()?;
    let mut adapters = all();
    let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
    match names.iter().position(|known| known.to_lowercase().contains(&name.to_lowercase())) {
        Some(index) => Ok(adapters.swap_remove(index)),
        None if names.is_empty() => Err(Error::gpu(GpuErrorKind::Unavailable, NO_ADAPTER)),
        None => Err(Error::argument("adapter", spelling::unknown("adapter", name, names.iter().map(String::as_str)))),
    }
}

/// Opens a device, with whichever of the adapter's features let terrane run faster.
pub(super) fn open_device(adapter: &wgpu::Adapter) -> Result<(wgpu::Device, wgpu::Queue)> {
    check_can_wait()?;
    let info = adapter.get_info();
    let shares_host_memory = matches!(info.device_type, DeviceType::IntegratedGpu | DeviceType::Cpu);
    let mut wanted = Features::empty();
    wanted.set(Features::MAPPABLE_PRIMARY_BUFFERS, shares_host_memory);
    wanted.set(DXC_ONLY_FEATURES, info.backend == wgpu::Backend::Dx12);
    let descriptor = wgpu::DeviceDescriptor {
        label: LABEL,
        required_features: wanted & adapter.features(),
        required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&descriptor))
        .map_err(|error| Error::gpu(GpuErrorKind::Unavailable, format!("cannot open {}: {error}", info.name)))
}
