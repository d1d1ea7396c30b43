//! Compiling WGSL once, and the small chores of binding it.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use wgpu::{BindingResource, BindingType, BufferBindingType, BufferUsages};

use super::cache::{Cache, lock};
use super::failure::{Health, causes, checked, health, lost, out_of_memory, scoped};
use crate::{Error, GpuErrorKind, Result};

/// An editor makes a new structure with every rewiring. This many that no terrain uses any more are kept.
const MAX_IDLE_PROGRAMS: usize = 128;

pub(super) const UNIFORM: BindingType = buffer_binding(BufferBindingType::Uniform);
pub(super) const READ: BindingType = buffer_binding(BufferBindingType::Storage { read_only: true });
pub(super) const WRITE: BindingType = buffer_binding(BufferBindingType::Storage { read_only: false });

const fn buffer_binding(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

/// The pipelines of one module, which share a layout.
pub(super) struct Program {
    layout: wgpu::BindGroupLayout,
    /// In the order of the module's entry points.
    pub pipelines: Vec<wgpu::ComputePipeline>,
    entry_points: Vec<String>,
    pub passed: Passed,
}

/// Whether something has passed a check against the CPU.
#[derive(Default)]
pub(super) struct Passed(AtomicBool);

impl Passed {
    pub fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub(super) struct Pipelines {
    pub device: wgpu::Device,
    by_source: Cache<Program>,
    /// Those that any terrain may need. Holding them here keeps them in the cache.
    lasting: Mutex<Vec<Arc<Program>>>,
    compiled: AtomicU64,
    /// The first failure, which may have taken the device with it.
    fatal: OnceLock<String>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            device: device.clone(),
            by_source: Cache::new(MAX_IDLE_PROGRAMS),
            lasting: Mutex::default(),
            compiled: AtomicU64::new(0),
            fatal: OnceLock::new(),
        }
    }

    pub fn compiled(&self) -> u64 {
        self.compiled.load(Ordering::Relaxed)
    }

    pub fn sources(&self) -> Vec<String> {
        self.by_source.keys()
    }

    /// It stays compiled for as long as the caller holds it, and for a while after.
    pub fn program(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Arc<Program>> {
        self.by_source.get_or_make(wgsl, || {
            self.compile(wgsl, bindings).inspect(|_| _ = self.compiled.fetch_add(1, Ordering::Relaxed))
        })
    }

    /// A program that belongs to no one terrain, and so stays compiled for good.
    pub fn lasting_program(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Arc<Program>> {
        self.program(wgsl, bindings).inspect(|program| self.keep(program))
    }

    /// A lasting program that makes no terrain, and so is not counted.
    pub fn chore(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Arc<Program>> {
        self.by_source.get_or_make(wgsl, || self.compile(wgsl, bindings)).inspect(|program| self.keep(program))
    }

    fn keep(&self, program: &Arc<Program>) {
        let mut lasting = lock(&self.lasting);
        if !lasting.iter().any(|kept| Arc::ptr_eq(kept, program)) {
            lasting.push(program.clone());
        }
    }

    fn compile(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Program> {
        if self.device.limits().max_compute_invocations_per_workgroup == 0 {
            return Err(Error::gpu(
                GpuErrorKind::Unavailable,
                "the device has no compute shaders, as under WebGL; use WebGPU, or the cpu backend",
            ));
        }
        match health(&self.device) {
            Health::Sound => {}
            Health::Full => return Err(out_of_memory()),
            Health::Lost => {
                return Err(self.fatal.get().map_or_else(
                    || lost("it can compile nothing"),
                    |problem| Error::gpu(GpuErrorKind::Compilation, problem),
                ));
            }
        }
        let (program, error) = scoped(&self.device, || self.create(wgsl, bindings));
        let cause = match (error, health(&self.device)) {
            (Some(error @ wgpu::Error::Internal { .. }), _) => causes(&error),
            (Some(wgpu::Error::OutOfMemory { .. }), _) | (_, Health::Full) => return Err(out_of_memory()),
            // On Vulkan, wgpu takes a compiler's failure for the loss of the device.
            (_, Health::Lost) => "its driver failed with no message".into(),
            (Some(error), _) => causes(&error),
            (None, _) => return program,
        };
        let problem = format!("a shader did not compile on {}: {cause}", self.device.adapter_info().name);
        self.fatal.get_or_init(|| problem.clone());
        Err(Error::gpu(GpuErrorKind::Compilation, problem))
    }

    fn create(&self, wgsl: &str, bindings: &[BindingType]) -> Result<Program> {
        let (mut module, _) = validate(wgsl)?;
        super::prune::drop_dead_code(&mut module);
        let entry_points: Vec<String> = module.entry_points.iter().map(|entry| entry.name.clone()).collect();
        let source = wgpu::ShaderSource::Naga(Cow::Owned(module));
        let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
        // SAFETY: the only check dropped is the counter that guards against endless loops, which also keeps drivers
        // from unrolling. Every loop in `shaders/` is bounded by a constant or by a count that this crate writes.
        #[expect(unsafe_code)]
        let module = unsafe {
            self.device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label: LABEL, source }, checks)
        };

        let entry = |(&ty, binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: None,
        };
        let entries: Vec<_> = bindings.iter().zip(0..).map(entry).collect();
        let layout =
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries: &entries });
        let pipeline_layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: LABEL,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let pipeline = |name: &String| {
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: LABEL,
                layout: Some(&pipeline_layout),
                module: &module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            })
        };
        let pipelines = entry_points.iter().map(pipeline).collect();
        Ok(Program { pipelines, entry_points, layout, passed: Passed::default() })
    }
}

pub(super) const LABEL: Option<&str> = Some("terrane");

impl Program {
    pub fn pipeline_named(&self, entry_point: &str) -> &wgpu::ComputePipeline {
        let index = self.entry_points.iter().position(|name| name == entry_point);
        &self.pipelines[index.expect("a stage declares only the entry points that its shader has")]
    }

    pub fn bind<'a>(
        &self,
        device: &wgpu::Device,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        device.create_bind_group(&wgpu::BindGroupDescriptor { label: LABEL, layout: &self.layout, entries: &entries })
    }
}

/// Parses and checks WGSL with no optional capability, so that a fault is an error here and not a panic in wgpu.
pub(super) fn validate(wgsl: &str) -> Result<(naga::Module, naga::valid::ModuleInfo)> {
    let invalid = |report: String| {
        Error::gpu(GpuErrorKind::Compilation, format!("terrane composed an invalid shader, which is a bug: {report}"))
    };
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| invalid(error.emit_to_string(wgsl)))?;
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
    let info = validator.validate(&module).map_err(|error| invalid(error.emit_to_string(wgsl)))?;
    Ok((module, info))
}

pub(super) fn new_buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> Result<wgpu::Buffer> {
    let descriptor = wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: false };
    checked(device, || Ok(device.create_buffer(&descriptor)))
}

/// A buffer of its own for these bytes, so that no later call can overwrite them before they are used.
pub(super) fn upload(device: &wgpu::Device, bytes: &[u8], usage: BufferUsages) -> Result<wgpu::Buffer> {
    upload_with(device, bytes.len() as u64, usage, |mapped| mapped.copy_from_slice(bytes))
}

pub(super) fn upload_with(
    device: &wgpu::Device,
    size: u64,
    usage: BufferUsages,
    fill: impl FnOnce(&mut wgpu::BufferViewMut),
) -> Result<wgpu::Buffer> {
    let descriptor = wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: true };
    checked(device, || {
        let buffer = device.create_buffer(&descriptor);
        fill(&mut buffer.get_mapped_range_mut(..).map_err(|_| lost("it takes no more work"))?);
        buffer.unmap();
        Ok(buffer)
    })
}

/// Runs `pipeline` with enough workgroups of `footprint` to cover `size`.
pub(super) fn dispatch(
    pass: &mut wgpu::ComputePass<'_>,
    pipeline: &wgpu::ComputePipeline,
    size: [u32; 2],
    footprint: [u32; 2],
) {
    pass.set_pipeline(pipeline);
    pass.dispatch_workgroups(size[0].div_ceil(footprint[0]), size[1].div_ceil(footprint[1]), 1);
}

/// A storage buffer that calls share, and that only grows.
///
/// Sharing is safe because each call writes and reads it within one compute pass, and passes run one after another.
#[derive(Default)]
pub(super) struct Scratch(Mutex<Option<wgpu::Buffer>>);

impl Scratch {
    pub fn with_room(&self, device: &wgpu::Device, samples: u64) -> Result<wgpu::Buffer> {
        let mut held = lock(&self.0);
        if let Some(buffer) = held.as_ref().filter(|buffer| buffer.size() >= 4 * samples) {
            return Ok(buffer.clone());
        }
        Ok(held.insert(new_buffer(device, (4 * samples).next_power_of_two(), BufferUsages::STORAGE)?).clone())
    }
}
