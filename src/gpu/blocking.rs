//! Driving a generator to the end, for callers that want values in memory and can wait for them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use wgpu::{BufferUsages, DeviceType, Features};

use super::batch::{Batch, WORK_A_DISPATCH, tile_within};
use super::cache::lock;
use super::check::Prober;
use super::compose::Kernel;
use super::failure::{checked, lost, wait_for};
use super::fxc::SIGNS_OF_DXC;
use super::pipelines::{LABEL, new_buffer};
use super::{Generator, Readback};
use crate::plan::stage::Usage;
use crate::{Error, GpuErrorKind, Region, Result, Terrain, cancellation, spelling};

const MAX_SAMPLES_A_SUBMISSION: u32 = 1 << 22;
/// A stage reads its working values back several times, so they should stay in cache.
const MAX_WORKING_VALUES: u32 = 1 << 20;
/// One submission is read while the next one runs.
const IN_FLIGHT: usize = 2;
/// Beside this much work a check costs nothing, so the terrain gets its own even if its pipelines have passed before.
const SAMPLES_WORTH_A_CHECK: u64 = 1 << 24;

const NO_ADAPTER: &str = "no GPU adapter was found; install your GPU's Vulkan driver, or for a software one the \
                          package mesa-vulkan-drivers, or use the cpu backend";

const IN_A_BROWSER: bool = cfg!(target_family = "wasm");

fn check_can_wait() -> Result<()> {
    const ADVICE: &str =
        "a browser cannot wait for its GPU; use a Generator, whose `read` never blocks, or the cpu backend";
    if IN_A_BROWSER { Err(Error::gpu(GpuErrorKind::Unavailable, ADVICE)) } else { Ok(()) }
}

#[derive(Debug)]
pub(crate) struct Gpu {
    generator: Generator,
    queue: wgpu::Queue,
    /// Why the device was lost, if it is ours to watch.
    loss: Arc<OnceLock<String>>,
    spare_slots: Mutex<Vec<Slot>>,
}

/// The buffers of one submission. Where the GPU shares the host's memory, they are one and the same.
#[derive(Debug)]
struct Slot {
    storage: wgpu::Buffer,
    staging: wgpu::Buffer,
}

struct Submission {
    slot: Slot,
    readback: Readback,
    index: wgpu::SubmissionIndex,
}

/// Every adapter, the likely fastest first. `WGPU_BACKEND` and wgpu's other variables are honoured.
pub(crate) fn adapters() -> Vec<wgpu::Adapter> {
    if IN_A_BROWSER {
        return Vec::new();
    }
    let descriptor = wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let mut adapters =
        pollster::block_on(wgpu::Instance::new(descriptor.with_env()).enumerate_adapters(wgpu::Backends::all()));
    let order = [
        DeviceType::DiscreteGpu,
        DeviceType::IntegratedGpu,
        DeviceType::VirtualGpu,
        DeviceType::Other,
        DeviceType::Cpu,
    ];
    adapters.sort_by_key(|adapter| order.iter().position(|&kind| kind == adapter.get_info().device_type));
    adapters
}

/// The first adapter whose name contains `name`, in any case.
pub(crate) fn adapter_named(name: &str) -> Result<wgpu::Adapter> {
    check_can_wait()?;
    let mut adapters = adapters();
    let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
    match names.iter().position(|known| known.to_lowercase().contains(&name.to_lowercase())) {
        Some(index) => Ok(adapters.swap_remove(index)),
        None if names.is_empty() => Err(Error::gpu(GpuErrorKind::Unavailable, NO_ADAPTER)),
        None => Err(Error::argument("adapter", spelling::unknown("adapter", name, names.iter().map(String::as_str)))),
    }
}

impl Gpu {
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        check_can_wait()?;
        let info = adapter.get_info();
        let shares_memory = matches!(info.device_type, DeviceType::IntegratedGpu | DeviceType::Cpu);
        let mut wanted = Features::empty();
        wanted.set(Features::MAPPABLE_PRIMARY_BUFFERS, shares_memory);
        wanted.set(SIGNS_OF_DXC, info.backend == wgpu::Backend::Dx12);
        let descriptor = wgpu::DeviceDescriptor {
            label: LABEL,
            required_features: wanted & adapter.features(),
            required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = opened
            .map_err(|error| Error::gpu(GpuErrorKind::Unavailable, format!("cannot open {}: {error}", info.name)))?;
        let gpu = Self::on_device(&device, &queue);
        let on_loss = gpu.loss.clone();
        device.set_device_lost_callback(move |_, message| drop(on_loss.set(message)));
        Ok(gpu)
    }

    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            generator: Generator::new(device),
            queue: queue.clone(),
            loss: Arc::default(),
            spare_slots: Mutex::default(),
        }
    }

    pub fn adapter_info(&self) -> wgpu::AdapterInfo {
        self.generator.device().adapter_info()
    }

    /// Compiles and checks all that [`fill`](Self::fill) needs. `region` is what will be filled, if that is known.
    pub fn prepare(&self, terrain: &Terrain, region: Option<&Region>) -> Result<()> {
        check_can_wait()?;
        self.prepare_kernel(terrain, self.generator.grid_kernel(terrain.plan()), region)
    }

    /// The same for [`fill_points`](Self::fill_points).
    pub fn prepare_points(&self, terrain: &Terrain) -> Result<()> {
        check_can_wait()?;
        terrain.check_usage(Usage::AtGpuPoints)?;
        self.prepare_kernel(terrain, Kernel::Points, None)
    }

    fn prepare_kernel(&self, terrain: &Terrain, kernel: Kernel, region: Option<&Region>) -> Result<()> {
        let (generator, plan) = (&self.generator, terrain.plan());
        let prepared = generator.prepared(terrain, kernel)?;
        let is_large = region.is_some_and(|region| region.sample_count() >= SAMPLES_WORTH_A_CHECK);
        let is_trusted = if is_large {
            prepared.passed_for_a_large_region.get()
        } else {
            prepared.passed.get() || Prober::trusts(generator, plan, &prepared)?
        };
        if is_trusted {
            return Ok(());
        }
        checked(generator.device(), || {
            let mut encoder =
                generator.device().create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
            let mut prober = Prober::new(generator, &mut encoder);
            prober.probe_plan(plan, &prepared, region)?;
            let check = prober.finish();
            let index = self.queue.submit([encoder.finish()]);
            self.wait_until(&index, || Ok(check.try_get()?.is_some()))
        })?;
        prepared.passed.set();
        if is_large {
            prepared.passed_for_a_large_region.set();
        }
        Ok(())
    }

    /// Waits for a submission, and then until `has_arrived` finds its values.
    fn wait_until(&self, index: &wgpu::SubmissionIndex, mut has_arrived: impl FnMut() -> Result<bool>) -> Result<()> {
        loop {
            let waited = wait_for(self.generator.device(), index);
            self.loss.get().map_or(waited, |cause| Err(lost(cause)))?;
            if has_arrived()? {
                return Ok(());
            }
            // Another thread's poll may be the one that delivers the values, a moment after ours returns.
            std::thread::yield_now();
        }
    }

    /// Fills `samples` tile by tile. `tile_side` caps a tile.
    pub fn fill(&self, terrain: &Terrain, region: &Region, tile_side: Option<u32>, samples: &mut [f32]) -> Result<()> {
        // Callers prepare first, while they can still turn to the CPU. This makes sure that nothing goes unchecked.
        self.prepare(terrain, None)?;
        let (width, planes) = (region.size()[0] as usize, terrain.plan().outputs.len());
        let mut collect = |(first, tile, submission): ([u32; 2], Region, Submission)| {
            let mut rows = samples
                .chunks_mut(region.sample_count() as usize)
                .flat_map(|plane| plane[first[1] as usize * width..].chunks_mut(width).take(tile.size()[1] as usize));
            self.finish(submission, |values| {
                for (row, values) in rows.by_ref().zip(values.chunks(row_stride(terrain, &tile) as usize)) {
                    let length = tile.size()[0] as usize;
                    row[first[0] as usize..][..length].copy_from_slice(&values[..length]);
                }
            })
        };
        let mut in_flight = VecDeque::new();
        for (first, tile) in region.tiles(tile_size(terrain, region, tile_side)) {
            cancellation::check()?;
            let stride = row_stride(terrain, &tile);
            let submission = self
                .submit(u64::from(stride) * u64::from(tile.size()[1]) * planes as u64, |batch, buffer| {
                    batch.record_planes(terrain, &tile, buffer, stride)
                })?;
            in_flight.push_back((first, tile, submission));
            if in_flight.len() == IN_FLIGHT {
                in_flight.pop_front().map(&mut collect).transpose()?;
            }
        }
        in_flight.into_iter().try_for_each(collect)
    }

    pub fn fill_points<const N: usize>(
        &self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: &mut [f32],
    ) -> Result<()> {
        let batch = samples_a_submission(terrain) as usize;
        points.chunks(batch).zip(values.chunks_mut(batch)).try_for_each(|(points, values)| {
            let submission =
                self.submit(points.len() as u64, |batch, buffer| batch.record_points(terrain, points, buffer))?;
            self.finish(submission, |found| values.copy_from_slice(found))
        })
    }

    fn submit(
        &self,
        count: u64,
        record: impl FnOnce(&mut Batch<'_>, &wgpu::Buffer) -> Result<()>,
    ) -> Result<Submission> {
        let device = self.generator.device();
        checked(device, || {
            let slot = self.slot(4 * count)?;
            let mut encoder = device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
            let readback = self.generator.read_through(&mut encoder, [&slot.storage, &slot.staging], count, record)?;
            Ok(Submission { index: self.queue.submit([encoder.finish()]), slot, readback })
        })
    }

    fn finish(&self, Submission { slot, readback, index }: Submission, mut read: impl FnMut(&[f32])) -> Result<()> {
        checked(self.generator.device(), || {
            self.wait_until(&index, || Ok(readback.try_with(&mut read)?.is_some()))?;
            slot.staging.unmap();
            lock(&self.spare_slots).push(slot);
            Ok(())
        })
    }

    fn slot(&self, bytes: u64) -> Result<Slot> {
        if let Some(slot) = lock(&self.spare_slots).pop().filter(|slot| slot.storage.size() >= bytes) {
            return Ok(slot);
        }
        let device = self.generator.device();
        if device.features().contains(Features::MAPPABLE_PRIMARY_BUFFERS) {
            let storage = new_buffer(device, bytes, BufferUsages::STORAGE | BufferUsages::MAP_READ)?;
            return Ok(Slot { staging: storage.clone(), storage });
        }
        Ok(Slot {
            storage: new_buffer(device, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)?,
            staging: new_buffer(device, bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?,
        })
    }
}

/// Rows that start a power of two apart fight for the same cache sets, so those are moved a cache line or two.
/// A bare field is left as its stage makes it, which saves a copy.
fn row_stride(terrain: &Terrain, tile: &Region) -> u32 {
    let width = tile.size()[0];
    if width.is_multiple_of(512) && !terrain.plan().is_bare_field() { width + 32 } else { width }
}

fn samples_a_submission(terrain: &Terrain) -> u32 {
    ((WORK_A_DISPATCH / terrain.plan().cost()) as u32)
        .clamp(1, MAX_SAMPLES_A_SUBMISSION / terrain.plan().outputs.len() as u32)
}

fn tile_size(terrain: &Terrain, region: &Region, tile_side: Option<u32>) -> [u32; 2] {
    let density = terrain.plan().density(region).powi(2);
    let room = if terrain.plan().stages.is_empty() { u32::MAX } else { MAX_WORKING_VALUES };
    let most = ((f64::from(samples_a_submission(terrain).min(room)) / density) as u32).max(1);
    tile_within(region.size().map(|side| side.min(tile_side.unwrap_or(u32::MAX))), most)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Recipe;
    use crate::nodes::{Add, Cellular};

    #[test]
    fn no_tile_is_more_work_than_a_submission_may_hold() {
        for node_count in [1, 16, 255] {
            let names: Vec<String> = (0..node_count).map(|index| format!("n{index}")).collect();
            let heavy =
                |recipe: Recipe, name: &String| recipe.with_node(name, Cellular::new().dimensions(3).octaves(24));
            let recipe = names.iter().fold(Recipe::new(), heavy).with_node("sum", Add::new().inputs(names));
            let terrain = Terrain::new(&recipe).unwrap();
            for (size, side) in
                [([100_000, 100_000], None), ([1 << 24, 1], None), ([5, 1 << 24], None), ([9000, 9000], Some(8192))]
            {
                let [width, height] = tile_size(&terrain, &Region::new(size), side);
                let work = f64::from(width) * f64::from(height) * terrain.plan().cost();
                assert!(work > 0.0 && work <= WORK_A_DISPATCH, "{node_count} nodes, {size:?}: {width}x{height}");
            }
        }
    }
}
