//! Making values in memory, on whatever this machine has.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::channel::{Content, Planes};
use crate::gpu::blocking::{self, Gpu};
use crate::plan::Plan;
use crate::plan::full_point;
use crate::plan::stage::Usage;
use crate::recipe::words;
use crate::reference::Evaluator;
use crate::{Channel, Error, Region, Result, Terrain, cancellation, cpu};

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
    /// Under `auto`: what has taken the GPU's place for good, and why.
    stand_in: Option<Arc<OnceLock<(Processor, String)>>>,
    tile_side: Option<u32>,
}

#[derive(Clone, Debug)]
enum Processor {
    Gpu(Arc<Gpu>),
    Cpu(cpu::Level),
    Reference,
}

/// In bytes. Samples this many will have left the caches before they are read.
const BEYOND_CACHES: usize = 16 << 20;

impl Backend {
    /// Opens a backend. Only `Gpu` can fail.
    pub fn open(kind: BackendKind) -> Result<Self> {
        match kind {
            BackendKind::Auto => {
                let mut cause = None;
                for adapter in
                    Self::adapters().iter().filter(|adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu)
                {
                    match Self::on_adapter(adapter) {
                        Ok(gpu) => return Ok(gpu.with_cpu_fallback()),
                        Err(error) => cause = cause.or(Some(error.to_string())),
                    }
                }
                let cpu = Processor::Cpu(cpu::Level::new());
                Ok(Self { stand_in: cause.map(|cause| Arc::new((cpu.clone(), cause).into())), ..Self::with(cpu) })
            }
            BackendKind::Gpu => Self::on_adapter_named(""),
            BackendKind::Cpu => Ok(Self::with(Processor::Cpu(cpu::Level::new()))),
            BackendKind::Reference => Ok(Self::with(Processor::Reference)),
        }
    }

    /// The `gpu` backend on the first adapter whose name contains `name`, in any case.
    pub fn on_adapter_named(name: &str) -> Result<Self> {
        Self::on_adapter(&blocking::adapter_named(name)?)
    }

    /// The `gpu` backend on the caller's device. It submits to the queue and polls, but leaves the callbacks alone.
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::with(Processor::Gpu(Arc::new(Gpu::on_device(device, queue))))
    }

    /// Every adapter on this machine, the likely fastest first.
    pub fn adapters() -> Vec<wgpu::Adapter> {
        blocking::adapters()
    }

    /// The `gpu` backend on a device of its own, from this adapter.
    pub fn on_adapter(adapter: &wgpu::Adapter) -> Result<Self> {
        Ok(Self::with(Processor::Gpu(Arc::new(Gpu::open(adapter)?))))
    }

    /// Lets `cpu` take a GPU's place as under `auto`, so that a chosen adapter which fails its check is no error.
    #[must_use]
    pub fn with_cpu_fallback(self) -> Self {
        let is_gpu = self.kind() == BackendKind::Gpu;
        Self { stand_in: self.stand_in.or_else(|| is_gpu.then(Arc::default)), ..self }
    }

    fn with(processor: Processor) -> Self {
        Self { chosen: processor, stand_in: None, tile_side: None }
    }

    fn replacement(&self) -> Option<&(Processor, String)> {
        self.stand_in.as_ref()?.get()
    }

    /// Why `auto` has turned from a hardware GPU to `cpu`, if it has.
    pub fn gpu_failure(&self) -> Option<&str> {
        self.replacement().map(|(_, cause)| cause.as_str())
    }

    fn processor(&self) -> &Processor {
        self.replacement().map_or(&self.chosen, |(processor, _)| processor)
    }

    /// Compiles and checks the terrain's shaders now, as any other call would. Under `auto`, a failure turns this backend
    /// to `cpu`.
    pub fn prepare(&self, terrain: &Terrain) -> Result<()> {
        self.compile(|gpu| gpu.prepare(terrain, None))
    }

    fn compile(&self, shaders: impl FnOnce(&Gpu) -> Result<()>) -> Result<()> {
        let Processor::Gpu(gpu) = self.processor() else { return Ok(()) };
        match (shaders(gpu), &self.stand_in) {
            (Err(Error::Gpu { problem, .. }), Some(stand_in)) => {
                stand_in.get_or_init(|| (Processor::Cpu(cpu::Level::new()), problem));
                Ok(())
            }
            (outcome, _) => outcome,
        }
    }

    /// What will make this region of the terrain, from its first sample to its last.
    pub(crate) fn settled_for(&self, terrain: &Terrain, region: &Region) -> Result<Self> {
        self.compile(|gpu| gpu.prepare(terrain, Some(region)))?;
        Ok(Self { chosen: self.processor().clone(), stand_in: None, tile_side: self.tile_side })
    }

    /// Caps one piece of work at this many samples a side. It never changes a bit of the result.
    #[must_use]
    pub fn with_tile(self, side: u32) -> Self {
        Self { tile_side: Some(side.max(1)), ..self }
    }

    /// Which backend this is; never `Auto`.
    pub fn kind(&self) -> BackendKind {
        match *self.processor() {
            Processor::Gpu(_) => BackendKind::Gpu,
            Processor::Cpu(_) => BackendKind::Cpu,
            Processor::Reference => BackendKind::Reference,
        }
    }

    /// The adapter's name, or the instruction set. Results can differ in their last bits when this differs.
    pub fn device_name(&self) -> String {
        match self.processor() {
            Processor::Gpu(gpu) => gpu.adapter_info().name,
            Processor::Cpu(level) => cpu::instruction_set(*level).into(),
            Processor::Reference => "scalar f64".into(),
        }
    }

    /// The values of a region, row 0 first.
    pub fn generate(&self, terrain: &Terrain, region: &Region) -> Result<Vec<f32>> {
        region.check()?;
        let mut samples = room_for(region, 1)?;
        self.fill(terrain, region, &mut samples)?;
        Ok(samples)
    }

    /// Several channels of a region from one evaluation, each with its one or four values a sample, row 0 first.
    ///
    /// A region of under 256² samples is made on the calling thread, so that many can be made side by side.
    ///
    /// ```
    /// use terrane::{Backend, BackendKind, Channel, Region, Terrain};
    ///
    /// let (backend, land) = (Backend::open(BackendKind::Cpu)?, Terrain::preset("highlands")?);
    /// let made = backend.generate_channels(&land, &Region::new([8, 8]), &[Channel::Node("slope"), Channel::Weights { first_layer: 0 }])?;
    /// assert_eq!([made[0].len(), made[1].len()], [64, 4 * 64]);
    /// # Ok::<(), terrane::Error>(())
    /// ```
    pub fn generate_channels(
        &self,
        terrain: &Terrain,
        region: &Region,
        channels: &[Channel<'_>],
    ) -> Result<Vec<Vec<f32>>> {
        region.check()?;
        let mut planes = Vec::new();
        let wanted: Vec<_> =
            channels.iter().map(|channel| channel.add_to(&mut planes, terrain.recipe())).collect::<Result<_>>()?;
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let has_halo = channels.contains(&Channel::Normals);
        let (all, made) = (terrain.with_planes(&planes)?, if has_halo { region.with_halo() } else { *region });
        let mut samples = room_for(&made, planes.len())?;
        self.settled_for(&all, region)?.fill_checked(&all, &made, &mut samples, region.sample_count() >= 1 << 16)?;
        let made = Planes { terrain, region: made, has_halo, samples: &samples };
        wanted
            .into_iter()
            .map(|(content, planes)| {
                Ok(made.gather(content, planes, room_for(region, if content == Content::Single { 1 } else { 4 })?))
            })
            .collect()
    }

    /// Writes the values of a region into `samples`, row 0 first.
    pub fn fill(&self, terrain: &Terrain, region: &Region, samples: &mut [f32]) -> Result<()> {
        region.check()?;
        check_length(samples.len(), region.sample_count())?;
        self.settled_for(terrain, region)?.fill_checked(terrain, region, samples, true)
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
        const BATCH: usize = 8192;
        check_length(values.len(), points.len() as u64)?;
        if self.stand_in.is_some() && terrain.check_usage(Usage::AtGpuPoints).is_err() {
            return Self::open(BackendKind::Cpu)?.fill_points(terrain, points, values);
        }
        self.compile(|gpu| gpu.prepare_points(terrain))?;
        let (plan, kernels) = match self.processor() {
            Processor::Gpu(gpu) => return gpu.fill_points(terrain, points, values),
            Processor::Cpu(level) => (terrain.plan(), Some(*level)),
            Processor::Reference => (terrain.plan(), None),
        };
        if !plan.stages.is_empty() && points.iter().any(|point| point.get(2..) != points[0].get(2..)) {
            terrain.check_usage(Usage::AtManySlices)?;
        }
        points.par_chunks(BATCH).zip(values.par_chunks_mut(BATCH)).try_for_each(|(points, values)| {
            if let Some(level) = kernels {
                return cpu::fill_points(level, plan, points, values);
            }
            let points = points.iter().map(full_point).collect::<Result<Vec<_>>>()?;
            values
                .iter_mut()
                .zip(Evaluator::new(plan).points(&points))
                .for_each(|(value, found)| *value = found as f32);
            Ok(())
        })
    }

    /// [`fill`](Self::fill) for a region that is known to be good, with a plane of samples for each output. Callers with threads
    /// of their own turn `spread` off.
    pub(crate) fn fill_checked(
        &self,
        terrain: &Terrain,
        region: &Region,
        samples: &mut [f32],
        spread: bool,
    ) -> Result<()> {
        // Threads are given no device: in a browser it cannot be shared.
        let kernels = match self.processor() {
            Processor::Gpu(gpu) => return gpu.fill(terrain, region, self.tile_side, samples),
            Processor::Cpu(level) => Some(*level),
            Processor::Reference => None,
        };
        let (plan, [width, height]) = (terrain.plan(), region.size());
        let (most, is_far) = (self.cpu_tile_size(plan, region, spread), size_of_val(samples) >= BEYOND_CACHES);
        let band = |(index, planes): (usize, &mut Vec<&mut [f32]>)| {
            (0..width).step_by(most[0] as usize).try_for_each(|left| {
                cancellation::check()?;
                let tile = region.clipped([left, index as u32 * most[1]], most);
                let whole_rows = planes.iter_mut().flat_map(|band| band.chunks_mut(width as usize));
                let mut rows =
                    Vec::from_iter(whole_rows.map(|row| &mut row[left as usize..][..tile.size()[0] as usize]));
                match kernels {
                    Some(level) => cpu::fill(level, plan, &tile, &mut rows, is_far),
                    None => {
                        let samples = rows.iter_mut().flat_map(|row| row.iter_mut());
                        samples
                            .zip(Evaluator::new(plan).grid(&tile))
                            .for_each(|(sample, found)| *sample = found as f32);
                    }
                }
                Ok(())
            })
        };
        let mut bands = Vec::from_iter((0..height.div_ceil(most[1])).map(|_| Vec::new()));
        for plane in samples.chunks_mut(region.sample_count() as usize) {
            bands
                .iter_mut()
                .zip(plane.chunks_mut(width as usize * most[1] as usize))
                .for_each(|(band, rows)| band.push(rows));
        }
        if spread && bands.len() > 1 {
            bands.par_iter_mut().enumerate().try_for_each(band)
        } else {
            bands.iter_mut().enumerate().try_for_each(band)
        }
    }

    /// Small enough to stop promptly, to keep the stages' work in cache, and to give every core a band.
    fn cpu_tile_size(&self, plan: &Plan, region: &Region, spread: bool) -> [u32; 2] {
        const WORK_A_TILE: f64 = (1 << 24) as f64;
        let shared_out = if spread { region.size()[1].div_ceil(rayon::current_num_threads() as u32) } else { u32::MAX };
        let rows = cpu::BLOCK_ROWS.min(shared_out as usize) as u32;
        let size = [((WORK_A_TILE / plan.cost()) as u32 / rows).next_power_of_two().min(1 << 13), rows];
        let caps = plan.stages.iter().map(|staged| staged.stage.cpu_tile_side(region)).chain(self.tile_side);
        caps.fold(size, |size, cap| size.map(|side| side.min(cap)))
    }
}

impl std::fmt::Display for Backend {
    /// Such as `gpu (NVIDIA GeForce RTX 4070, Vulkan)` or `cpu (AVX2, 8 threads)`.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let detail = match (self.processor(), rayon::current_num_threads()) {
            (Processor::Gpu(gpu), _) => format!("{:?}", gpu.adapter_info().backend),
            (_, 1) => "1 thread".into(),
            (_, threads) => format!("{threads} threads"),
        };
        write!(formatter, "{} ({}, {detail})", self.kind(), self.device_name())?;
        self.gpu_failure().map_or(Ok(()), |cause| write!(formatter, ", as {cause}"))
    }
}

fn room_for(region: &Region, values_a_sample: usize) -> Result<Vec<f32>> {
    let count = region.sample_count();
    let too_large =
        || Error::argument("size", format!("{count} samples do not fit in memory; export them, or take windows"));
    let length = usize::try_from(count * values_a_sample as u64).map_err(|_| too_large())?;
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
    fn auto_on_a_gpu_serves_points_of_staged_land() {
        let (gpu, terrain) = (Backend::open(BackendKind::Gpu).unwrap(), Terrain::preset("plasma").unwrap());
        let (auto, mut found) = (gpu.clone().with_cpu_fallback(), [0.0]);
        assert!(gpu.fill_points(&terrain, &[[5.0, 7.0]], &mut found).is_err());
        auto.fill_points(&terrain, &[[5.0, 7.0]], &mut found).unwrap();
        assert!((found[0] - terrain.height(5.0, 7.0).unwrap()).abs() < 1e-5 && auto.kind() == BackendKind::Gpu);
    }
}
