//! Compiling each WGSL module once, and binding and dispatching its pipelines.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use wgpu::{BindingResource, BindingType, BufferBindingType};

use super::buffers::LABEL;
use super::cache::{Cache, lock};
use super::failure::{Health, capture_error, device_lost, health, out_of_memory};
use super::prune::drop_dead_code;
use super::wgpu_text::causes;
use crate::{Error, GpuErrorKind, Result};

/// How many programs stay cached although no terrain uses them. An editor makes a new one each time a graph is rewired.
const MAX_IDLE_PROGRAMS: usize = 128;

pub(crate) const UNIFORM: BindingType = buffer_binding(BufferBindingType::Uniform);
pub(crate) const READ: BindingType = buffer_binding(BufferBindingType::Storage { read_only: true });
pub(crate) const WRITE: BindingType = buffer_binding(BufferBindingType::Storage { read_only: false });

const fn buffer_binding(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

/// A compiled WGSL module: a pipeline for each of its entry points, and the bind group layout that they share.
pub(crate) struct Program {
    layout: wgpu::BindGroupLayout,
    pipelines: Vec<Pipeline>,
    pub verified: Verified,
}

/// One entry point of a program.
pub(crate) struct Pipeline {
    entry_point: String,
    compiled: wgpu::ComputePipeline,
    /// All of a device's pipelines share this.
    dispatch_count: Arc<AtomicU64>,
}

/// A flag that is set once something has passed a check against the CPU.
#[derive(Default)]
pub(crate) struct Verified(AtomicBool);

impl Verified {
    pub fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The programs of one device.
pub(crate) struct Pipelines {
    pub device: wgpu::Device,
    by_source: Cache<Program>,
    /// The programs that any terrain may need. Holding them here keeps the cache from evicting them.
    pinned: Mutex<Vec<Arc<Program>>>,
    compiled_count: AtomicU64,
    dispatch_count: Arc<AtomicU64>,
    /// The message of the first failure to compile. If the device is found lost later, this is the likely cause.
    first_failure: OnceLock<String>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            device: device.clone(),
            by_source: Cache::new(MAX_IDLE_PROGRAMS),
            pinned: Mutex::default(),
            compiled_count: AtomicU64::new(0),
            dispatch_count: Arc::default(),
            first_failure: OnceLock::new(),
        }
    }

    pub fn compiled_count(&self) -> u64 {
        self.compiled_count.load(Ordering::Relaxed)
    }

    /// How many dispatches have been recorded.
    pub fn dispatch_count(&self) -> u64 {
        self.dispatch_count.load(Ordering::Relaxed)
    }

    /// The WGSL of each program in the cache.
    pub fn sources(&self) -> Vec<String> {
        self.by_source.keys()
    }

    /// The program for this WGSL, whose bindings in group 0 have these types.
    ///
    /// It stays in the cache for as long as the caller holds it, and for a while after.
    pub fn program(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Arc<Program>> {
        self.by_source.get_or_make(wgsl, || {
            let program = self.compile(wgsl, bindings)?;
            self.compiled_count.fetch_add(1, Ordering::Relaxed);
            Ok(program)
        })
    }

    /// A program that belongs to no one terrain, and so is never evicted.
    pub fn pinned_program(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Arc<Program>> {
        let program = self.program(wgsl, bindings)?;
        self.pin(&program);
        Ok(program)
    }

    /// A pinned program that only does bookkeeping, and so is left out of [`compiled_count`](Self::compiled_count).
    pub fn bookkeeping_program(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Arc<Program>> {
        let program = self.by_source.get_or_make(wgsl, || self.compile(wgsl, bindings))?;
        self.pin(&program);
        Ok(program)
    }

    fn pin(&self, program: &Arc<Program>) {
        let mut pinned = lock(&self.pinned);
        if !pinned.iter().any(|other| Arc::ptr_eq(other, program)) {
            pinned.push(program.clone());
        }
    }

    fn compile(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Program> {
        self.check_can_compile()?;
        let (program, error) = capture_error(&self.device, || Program::new(self, wgsl, bindings));
        let cause = match (error, health(&self.device)) {
            (Some(error @ wgpu::Error::Internal { .. }), _) => causes(&error),
            (Some(wgpu::Error::OutOfMemory { .. }), _) | (_, Health::OutOfMemory) => return Err(out_of_memory()),
            // On Vulkan, wgpu treats a compiler's failure as the loss of the device.
            (_, Health::Lost) => "its driver failed with no message".into(),
            (Some(error), _) => causes(&error),
            (None, _) => return program,
        };
        let problem = format!("a shader did not compile on {}: {cause}", self.device.adapter_info().name);
        self.first_failure.get_or_init(|| problem.clone());
        Err(Error::gpu(GpuErrorKind::Compilation, problem))
    }

    fn check_can_compile(&self) -> Result<()> {
        if self.device.limits().max_compute_invocations_per_workgroup == 0 {
            return Err(Error::gpu(
                GpuErrorKind::Unavailable,
                "the device has no compute shaders, as under WebGL; use WebGPU, or the cpu backend",
            ));
        }
        match health(&self.device) {
            Health::Working => Ok(()),
            Health::OutOfMemory => Err(out_of_memory()),
            Health::Lost => match self.first_failure.get() {
                Some(problem) => Err(Error::gpu(GpuErrorKind::Compilation, problem)),
                None => Err(device_lost("it can compile nothing")),
            },
        }
    }
}

impl Program {
    fn new(Pipelines { device, dispatch_count, .. }: &Pipelines, wgsl: &str, bindings: &[BindingType]) -> Result<Self> {
        let mut parsed = validate(wgsl)?;
        drop_dead_code(&mut parsed);
        let entry_points = Vec::from_iter(parsed.entry_points.iter().map(|entry| entry.name.clone()));
        let module = shader_module(device, parsed);
        let layout = bind_group_layout(device, bindings);
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: LABEL,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let mut pipelines = Vec::new();
        for entry_point in entry_points {
            let compiled = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: LABEL,
                layout: Some(&pipeline_layout),
                module: &module,
                entry_point: Some(&entry_point),
                compilation_options: Default::default(),
                cache: None,
            });
            pipelines.push(Pipeline { entry_point, compiled, dispatch_count: dispatch_count.clone() });
        }
        Ok(Self { layout, pipelines, verified: Verified::default() })
    }

    pub fn entry_point_count(&self) -> usize {
        self.pipelines.len()
    }

    /// The pipeline of a module that has only one entry point.
    pub fn main(&self) -> &Pipeline {
        &self.pipelines[0]
    }

    pub fn pipeline_named(&self, entry_point: &str) -> &Pipeline {
        let found = self.pipelines.iter().find(|pipeline| pipeline.entry_point == entry_point);
        found.expect("the host names only the entry points that a shader has")
    }

    /// A bind group with these resources, at bindings 0, 1, 2 and so on.
    pub fn bind<'a>(
        &self,
        device: &wgpu::Device,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries =
            Vec::from_iter((0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }));
        device.create_bind_group(&wgpu::BindGroupDescriptor { label: LABEL, layout: &self.layout, entries: &entries })
    }
}

fn shader_module(device: &wgpu::Device, module: naga::Module) -> wgpu::ShaderModule {
    let descriptor =
        wgpu::ShaderModuleDescriptor { label: LABEL, source: wgpu::ShaderSource::Naga(Cow::Owned(module)) };
    let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
    // SAFETY: the only check dropped is the counter that guards against endless loops, which also keeps drivers from
    // unrolling. Every loop in `shaders/` is bounded by a constant or by a count that this crate writes.
    #[expect(unsafe_code)]
    unsafe {
        device.create_shader_module_trusted(descriptor, checks)
    }
}

fn bind_group_layout(device: &wgpu::Device, bindings: &[BindingType]) -> wgpu::BindGroupLayout {
    let visibility = wgpu::ShaderStages::COMPUTE;
    let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries = Vec::from_iter((0..).zip(bindings).map(entry));
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries: &entries })
}

/// Parses and validates WGSL with no optional capability, so that a fault is an error here and not a panic in wgpu.
pub(super) fn validate(wgsl: &str) -> Result<naga::Module> {
    let invalid = |report: String| {
        Error::gpu(GpuErrorKind::Compilation, format!("terrane composed an invalid shader, which is a bug: {report}"))
    };
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| invalid(error.emit_to_string(wgsl)))?;
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
    validator.validate(&module).map_err(|error| invalid(error.emit_to_string(wgsl)))?;
    Ok(module)
}

impl Pipeline {
    /// Runs it over a batch of tiles with these columns and rows. One workgroup covers `footprint` of them.
    pub fn dispatch(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        sizes: impl IntoIterator<Item = [u32; 2]>,
        footprint: [u32; 2],
    ) {
        let mut largest = [0; 2];
        let mut tile_count = 0;
        for size in sizes {
            largest = [0, 1].map(|axis| largest[axis].max(size[axis]));
            tile_count += 1;
        }
        pass.set_pipeline(&self.compiled);
        pass.dispatch_workgroups(largest[0].div_ceil(footprint[0]), largest[1].div_ceil(footprint[1]), tile_count);
        self.dispatch_count.fetch_add(1, Ordering::Relaxed);
    }
}
