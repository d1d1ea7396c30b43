//! Everything that terrane keeps for one device, and preparing plans to run on it.

use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::buffers::{Scratch, upload};
use super::cache::lock;
use super::compose::{self, TableBuffer};
use super::deliver::Deliveries;
use super::fxc;
use super::images::Images;
use super::kernel::Kernel;
use super::parameters::{Packing, ParameterTable};
use super::parts::{self, Part, Partition};
use super::pipelines::{Pipelines, Verified};
use super::prepared::{Prepared, PreparedPart};
use super::stages::Stages;
use crate::plan::Plan;
use crate::terrain::WeakTerrain;
use crate::{Result, Terrain};

/// No binding spans more bytes than this, whatever the device allows.
const MAX_BINDING_BYTES: u64 = 1 << 30;

/// The caches and scratch buffers of one device. Any threads may use it at once.
pub(crate) struct Context {
    pub pipelines: Pipelines,
    pub limits: wgpu::Limits,
    pub stages: Stages,
    pub deliveries: Deliveries,
    images: Images,
    /// Each entry is kept for as long as its terrain lives.
    prepared: Mutex<Vec<(WeakTerrain, Arc<Prepared>)>>,
    /// This holds a tile's planes between the fused kernel and their delivery.
    pub planes_scratch: Scratch,
    /// This holds the slots that the parts of a large graph share.
    pub slots_scratch: Scratch,
    /// This holds the positions of points that were read from the caller's buffer.
    pub positions_scratch: Scratch,
    pub pointwise_only: bool,
    pub is_on_fxc: bool,
}

impl Context {
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            pipelines: Pipelines::new(device),
            limits: device.limits(),
            stages: Stages::default(),
            deliveries: Deliveries::default(),
            images: Images::default(),
            prepared: Mutex::default(),
            planes_scratch: Scratch::default(),
            slots_scratch: Scratch::default(),
            positions_scratch: Scratch::default(),
            pointwise_only: false,
            is_on_fxc: fxc::may_be_used_by(device),
        }
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.pipelines.device
    }

    /// A binding of a storage buffer must start at a multiple of this many bytes.
    pub fn binding_alignment(&self) -> u32 {
        self.limits.min_storage_buffer_offset_alignment
    }

    /// The most bytes of the caller's buffer that one dispatch may touch. It leaves room to align the binding's start.
    pub fn max_span_bytes(&self) -> u64 {
        self.limits.max_storage_buffer_binding_size.min(MAX_BINDING_BYTES) - u64::from(self.binding_alignment())
    }

    /// What the terrain needs to make regions. The first call for a terrain compiles and uploads it.
    pub fn prepare_for_regions(&self, terrain: &Terrain) -> Result<Arc<Prepared>> {
        self.prepare(terrain, self.grid_kernel(terrain.plan()))
    }

    /// What the terrain needs to make values at points. The first call for a terrain compiles and uploads it.
    pub fn prepare_for_points(&self, terrain: &Terrain) -> Result<Arc<Prepared>> {
        self.prepare(terrain, Kernel::Points)
    }

    fn grid_kernel(&self, plan: &Plan) -> Kernel {
        if self.pointwise_only || self.is_on_fxc { Kernel::Pointwise } else { Kernel::for_grid(plan) }
    }

    fn prepare(&self, terrain: &Terrain, kernel: Kernel) -> Result<Arc<Prepared>> {
        for (owner, prepared) in lock(&self.prepared).iter() {
            if prepared.kernel == kernel && owner.is(terrain) {
                return Ok(prepared.clone());
            }
        }
        // The lock is not held here, so that other terrains need not wait for the compiler.
        let prepared = Arc::new(self.prepare_plan(terrain.plan(), kernel)?);
        let mut entries = lock(&self.prepared);
        entries.retain(|(owner, _)| owner.is_alive());
        entries.push((terrain.downgrade(), prepared.clone()));
        Ok(prepared)
    }

    fn prepare_plan(&self, plan: &Plan, kernel: Kernel) -> Result<Prepared> {
        let mut inner = Vec::new();
        for stage_use in &plan.stages {
            self.stages.program(&self.pipelines, stage_use.stage_type)?;
            inner.push(match stage_use.stage.inner_plan() {
                Some(inner_plan) => Some(self.prepare_plan(inner_plan, self.grid_kernel(inner_plan))?),
                None => None,
            });
        }
        let limits = if self.is_on_fxc { parts::FXC_LIMITS } else { parts::USUAL_LIMITS };
        let Partition { parts, slot_count } = parts::cut(plan, limits);
        Ok(Prepared {
            kernel,
            parts: parts.iter().map(|part| self.prepare_part(plan, part, kernel)).collect::<Result<_>>()?,
            slot_count,
            inner,
            verified: Verified::default(),
            verified_on_large_region: Verified::default(),
        })
    }

    fn prepare_part(&self, plan: &Plan, part: &Part, kernel: Kernel) -> Result<PreparedPart> {
        let device = self.device();
        let bands = part.bands(plan).iter().map(|band| self.images.buffer(device, band)).collect::<Result<_>>()?;

        let table = ParameterTable::new(plan, part, Packing::Padded);
        let table_bytes: &[u8] = bytemuck::cast_slice(&table.rows);
        // It takes dozens of noises and curves to outgrow a uniform.
        let fits_a_uniform = table_bytes.len() as u64 <= self.limits.max_uniform_buffer_binding_size;
        let (table_buffer, usage) = if fits_a_uniform && !self.is_on_fxc {
            (TableBuffer::Uniform, BufferUsages::UNIFORM)
        } else {
            (TableBuffer::Storage, BufferUsages::STORAGE)
        };

        let source = compose::kernel(plan, part, &table, kernel, table_buffer);
        let program = self.pipelines.program(&source.wgsl, &source.bindings)?;
        let parameters = upload(device, table_bytes, usage)?;
        Ok(PreparedPart { program, parameters, uses_slots: part.uses_slots(), bands })
    }
}

impl std::fmt::Debug for Context {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let compiled = self.pipelines.compiled_count();
        formatter.debug_struct("Context").field("shaders_compiled", &compiled).finish_non_exhaustive()
    }
}
