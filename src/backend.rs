//! Making values in memory, on whatever this machine has.

mod channels;
pub(crate) mod host;

use std::sync::{Arc, OnceLock};

use self::host::Host;
use crate::gpu::blocking::{Gpu, adapters};
use crate::plan::stage::Usage;
use crate::recipe::words;
use crate::{Error, Region, Result, Terrain, cpu};

/// [`Backend::fill`] does less work than this on the calling thread, since waking others would cost more than it saves.
/// It is in the units of `Plan::cost`.
const MIN_PARALLEL_WORK: f64 = (1 << 17) as f64;

words! {
    /// What does the work.
    BackendKind {
        /// A hardware GPU if there is one, else `cpu`; and `cpu` too once a shader fails to compile or to pass its
        /// check. It needs no driver.
        Auto = "auto",
        /// wgpu on the best adapter, software ones too.
        Gpu = "gpu",
        /// Vectorised kernels on every core.
        Cpu = "cpu",
        /// The plain f64 definition, on every core. Slow.
        Reference = "reference",
    }
}

/// Makes values in memory, and waits for them. Renderers want a [`Generator`](crate::Generator) instead.
///
/// Before a GPU's shader is first used, its values are checked against the CPU's. If they are wrong, `auto` goes on with
/// `cpu`, and `gpu` gives an error.
///
/// It is cheap to clone, and any number of threads may share one. A browser cannot wait for its GPU, so there `auto` is
/// `cpu`, no adapter is listed, and `gpu` gives an error.
///
/// ```
/// use terrane::{Backend, BackendKind, Region, Terrain};
///
/// let backend = Backend::open(BackendKind::Auto)?;
/// let heights = backend.generate(&Terrain::preset("hills")?, &Region::new([256, 256]))?;
/// assert_eq!(heights.len(), 256 * 256);
/// # Ok::<(), terrane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Backend {
    chosen: Processor,
    /// This is `Some` if the CPU may take over from a GPU that fails. Clones share it, so that they all switch at once.
    fallback: Option<Arc<OnceLock<Fallback>>>,
    tile_side: Option<u32>,
}

#[derive(Clone, Debug)]
enum Processor {
    Gpu(Arc<Gpu>),
    Host(Host),
}

/// The processor that has taken over from a GPU for good.
#[derive(Debug)]
struct Fallback {
    processor: Processor,
    /// The message of the GPU's failure.
    cause: String,
}

impl Processor {
    fn cpu() -> Self {
        Self::Host(Host::Simd(cpu::Level::new()))
    }
}

impl Backend {
    /// Opens a backend. Only `Gpu` can fail.
    pub fn open(kind: BackendKind) -> Result<Self> {
        match kind {
            BackendKind::Auto => Ok(Self::auto()),
            BackendKind::Gpu => Self::on_adapter_named(""),
            BackendKind::Cpu => Ok(Self::on(Processor::cpu())),
            BackendKind::Reference => Ok(Self::on(Processor::Host(Host::Reference))),
        }
    }

    /// The first hardware GPU that can be opened, or else the CPU.
    fn auto() -> Self {
        let mut first_failure = None;
        for adapter in Self::adapters() {
            if adapter.get_info().device_type == wgpu::DeviceType::Cpu {
                continue;
            }
            match Self::on_adapter(&adapter) {
                Ok(gpu) => return gpu.with_cpu_fallback(),
                Err(error) => first_failure = first_failure.or(Some(error)),
            }
        }
        let mut backend = Self::on(Processor::cpu());
        if let Some(error) = first_failure {
            let fallback = Fallback { processor: Processor::cpu(), cause: error.to_string() };
            backend.fallback = Some(Arc::new(OnceLock::from(fallback)));
        }
        backend
    }

    /// The `gpu` backend on the first adapter whose name contains `name`, in any case.
    pub fn on_adapter_named(name: &str) -> Result<Self> {
        Self::on_adapter(&adapters::named(name)?)
    }

    /// The `gpu` backend on the caller's device. It submits to the queue and polls, but leaves the callbacks alone.
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::on(Processor::Gpu(Arc::new(Gpu::on_device(device, queue))))
    }

    /// Every adapter on this machine, the likely fastest first.
    pub fn adapters() -> Vec<wgpu::Adapter> {
        adapters::all()
    }

    /// The `gpu` backend on a device of its own, from this adapter.
    pub fn on_adapter(adapter: &wgpu::Adapter) -> Result<Self> {
        Ok(Self::on(Processor::Gpu(Arc::new(Gpu::open(adapter)?))))
    }

    /// Lets `cpu` take over from the GPU as under `auto`, so that it is no error if a chosen adapter fails its check.
    #[must_use]
    pub fn with_cpu_fallback(mut self) -> Self {
        if self.fallback.is_none() && self.kind() == BackendKind::Gpu {
            self.fallback = Some(Arc::default());
        }
        self
    }

    fn on(processor: Processor) -> Self {
        Self { chosen: processor, fallback: None, tile_side: None }
    }

    fn active_fallback(&self) -> Option<&Fallback> {
        self.fallback.as_ref()?.get()
    }

    /// Why `auto` has switched from a hardware GPU to `cpu`, if it has.
    pub fn gpu_failure(&self) -> Option<&str> {
        self.active_fallback().map(|fallback| fallback.cause.as_str())
    }

    /// The processor that does the work now.
    fn processor(&self) -> &Processor {
        self.active_fallback().map_or(&self.chosen, |fallback| &fallback.processor)
    }

    /// Compiles and checks the terrain's shaders now, as any other call would.
    ///
    /// Under `auto`, a failure switches this backend to `cpu`.
    pub fn prepare(&self, terrain: &Terrain) -> Result<()> {
        self.prepare_or_fall_back(|gpu| gpu.prepare(terrain, None))
    }

    /// Runs `prepare`, if the processor is a GPU. If that GPU fails and the CPU may take over, it does so.
    fn prepare_or_fall_back(&self, prepare: impl FnOnce(&Gpu) -> Result<()>) -> Result<()> {
        let Processor::Gpu(gpu) = self.processor() else { return Ok(()) };
        match (prepare(gpu), &self.fallback) {
            (Err(Error::Gpu { problem, .. }), Some(fallback)) => {
                fallback.get_or_init(|| Fallback { processor: Processor::cpu(), cause: problem });
                Ok(())
            }
            (outcome, _) => outcome,
        }
    }

    /// Prepares for this region of the terrain, and returns a backend that can no longer fall back.
    ///
    /// Every sample of the region then comes from the same processor.
    pub(crate) fn pinned_for(&self, terrain: &Terrain, region: &Region) -> Result<Self> {
        self.prepare_or_fall_back(|gpu| gpu.prepare(terrain, Some(region)))?;
        Ok(Self { chosen: self.processor().clone(), fallback: None, tile_side: self.tile_side })
    }

    /// Limits a tile, which is the unit of work, to this many samples a side. It never changes a bit of the result.
    #[must_use]
    pub fn with_tile(self, side: u32) -> Self {
        Self { tile_side: Some(side.max(1)), ..self }
    }

    /// Which backend this is; never `Auto`.
    pub fn kind(&self) -> BackendKind {
        match *self.processor() {
            Processor::Gpu(_) => BackendKind::Gpu,
            Processor::Host(Host::Simd(_)) => BackendKind::Cpu,
            Processor::Host(Host::Reference) => BackendKind::Reference,
        }
    }

    /// The adapter's name, or the instruction set. Results can differ in their last bits when this differs.
    pub fn device_name(&self) -> String {
        match self.processor() {
            Processor::Gpu(gpu) => gpu.adapter_info().name,
            Processor::Host(Host::Simd(level)) => cpu::instruction_set(*level).into(),
            Processor::Host(Host::Reference) => "scalar f64".into(),
        }
    }

    /// The values of a region, row 0 first.
    pub fn generate(&self, terrain: &Terrain, region: &Region) -> Result<Vec<f32>> {
        region.check()?;
        let mut samples = allocate(region, 1)?;
        self.fill(terrain, region, &mut samples)?;
        Ok(samples)
    }

    /// Writes the values of a region into `samples`, row 0 first.
    pub fn fill(&self, terrain: &Terrain, region: &Region, samples: &mut [f32]) -> Result<()> {
        region.check()?;
        check_length(samples.len(), region.sample_count())?;
        let is_parallel = region.sample_count() as f64 * terrain.plan().cost() >= MIN_PARALLEL_WORK;
        self.pinned_for(terrain, region)?.fill_checked(terrain, region, samples, is_parallel)
    }

    /// Writes the value at each point, of one to four coordinates, into `values`.
    ///
    /// A GPU cannot serve points of erosion or diamond-square, so `auto` gives those to the CPU.
    pub fn fill_points<const N: usize>(
        &self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: &mut [f32],
    ) -> Result<()> {
        check_length(values.len(), points.len() as u64)?;
        self.fill_planes_at_points(terrain, points, values)
    }

    /// Fills `values` with a plane for each of the terrain's outputs. A plane has a value for each point.
    fn fill_planes_at_points<const N: usize>(
        &self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: &mut [f32],
    ) -> Result<()> {
        if self.fallback.is_some() && terrain.check_usage(Usage::AtGpuPoints).is_err() {
            return Self::on(Processor::cpu()).fill_planes_at_points(terrain, points, values);
        }
        self.prepare_or_fall_back(|gpu| gpu.prepare_points(terrain))?;
        match self.processor() {
            Processor::Gpu(gpu) => gpu.fill_points(terrain, points, values),
            Processor::Host(host) => host.fill_points(terrain, points, values, true),
        }
    }

    /// As [`fill`](Self::fill), for a region that has been checked already. `samples` has a plane for each output.
    ///
    /// A caller with threads of its own turns `is_parallel` off, which keeps a CPU's work on the calling thread.
    pub(crate) fn fill_checked(
        &self,
        terrain: &Terrain,
        region: &Region,
        samples: &mut [f32],
        is_parallel: bool,
    ) -> Result<()> {
        match self.processor() {
            Processor::Gpu(gpu) => gpu.fill(terrain, region, self.tile_side, samples),
            Processor::Host(host) => host.fill(terrain.plan(), region, self.tile_side, samples, is_parallel),
        }
    }
}

impl std::fmt::Display for Backend {
    /// Writes a text such as `gpu (NVIDIA GeForce RTX 4070, Vulkan)` or `cpu (AVX2, 8 threads)`.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let detail = match (self.processor(), rayon::current_num_threads()) {
            (Processor::Gpu(gpu), _) => format!("{:?}", gpu.adapter_info().backend),
            (_, 1) => "1 thread".into(),
            (_, threads) => format!("{threads} threads"),
        };
        write!(formatter, "{} ({}, {detail})", self.kind(), self.device_name())?;
        if let Some(cause) = self.gpu_failure() {
            write!(formatter, ", as {cause}")?;
        }
        Ok(())
    }
}

/// Zeros for every sample of a region, or an error if memory cannot hold them.
fn allocate<T: bytemuck::Zeroable>(region: &Region, values_per_sample: usize) -> Result<Vec<T>> {
    let count = region.sample_count();
    let too_large =
        || Error::argument("size", format!("{count} samples do not fit in memory; export them, or take windows"));
    let length = usize::try_from(count * values_per_sample as u64).map_err(|_| too_large())?;
    bytemuck::allocation::try_zeroed_vec(length).map_err(|()| too_large())
}

fn check_length(found: usize, needed: u64) -> Result<()> {
    if found as u64 == needed {
        Ok(())
    } else {
        Err(Error::argument("samples", format!("the slice holds {found} values, and needs {needed}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auto_on_a_gpu_serves_points_of_a_terrain_with_stages() {
        let gpu = Backend::open(BackendKind::Gpu).unwrap();
        let auto = gpu.clone().with_cpu_fallback();
        let terrain = Terrain::preset("plasma").unwrap();
        let mut found = [0.0];
        assert!(gpu.fill_points(&terrain, &[[5.0, 7.0]], &mut found).is_err());
        auto.fill_points(&terrain, &[[5.0, 7.0]], &mut found).unwrap();
        assert!((found[0] - terrain.height(5.0, 7.0).unwrap()).abs() < 1e-5 && auto.kind() == BackendKind::Gpu);
    }
}
