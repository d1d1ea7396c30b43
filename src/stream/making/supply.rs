//! Keeping the workers busy with the tiles that are wanted, and putting their results into the atlas.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wgpu::BufferUsages;

use super::gpu::{self, RecordedCheck, Shaders};
use super::job::{Generation, Job, Outcome, Queue, Report, Task};
use super::source::{Made, Maker, Source};
use super::workers::Threads;
use crate::cancellation::Token;
use crate::gpu::buffers::{WORD_BYTES, new_buffer};
use crate::gpu::context::Context;
use crate::gpu::failure::catch_errors;
use crate::plan::passes::MAX_BATCH_TILES;
use crate::stream::atlas::Atlas;
use crate::stream::key::TileKey;
use crate::stream::options::{StreamOptions, Workers};
use crate::stream::slots::{Slots, TileId};
use crate::{BackendKind, Check, Error, GpuErrorKind, Readback, Result};

/// No more is recorded while this many updates' work is unfinished, so that a slow GPU is never buried.
const MAX_BATCHES_IN_FLIGHT: usize = 3;
/// The workers may run ahead of the budget by this many updates, and by at least `MIN_TILES_AHEAD`.
const UPDATES_AHEAD: usize = 3;
const MIN_TILES_AHEAD: usize = 32;

pub(in crate::stream) struct Supply {
    pub atlas: Atlas,
    pub slots: Slots,
    context: Arc<Context>,
    device_queue: wgpu::Queue,
    jobs: Arc<Queue>,
    threads: Threads,
    has_external_workers: bool,
    maker: Maker,
    has_cpu_fallback: bool,
    /// Why the CPU has taken over from the GPU.
    pub gpu_failure: Option<String>,
    /// The failure that stops this generation, if the CPU may not take over.
    failure: Option<(GpuErrorKind, String)>,
    generation: Option<Arc<Generation>>,
    readiness: Readiness,
    /// Results that are waiting for the budget, or for a slot.
    ready: FxHashMap<TileKey, Made>,
    tiles_per_update: usize,
    /// The GPU leaves an update's texels here. It is made when first needed.
    texels: Option<wgpu::Buffer>,
    in_flight: Vec<InFlight>,
}

/// How far the GPU's shaders have come for this generation.
enum Readiness {
    Unprepared,
    Preparing,
    /// The check has been submitted.
    Checking(Shaders, Box<Check>),
    Verifying(Shaders),
    Ready(Shaders),
}

/// Tiles that have been recorded. They count as made once their bounds have come back.
struct InFlight {
    tiles: Vec<TileId>,
    bounds: Readback,
}

impl Supply {
    pub fn new(device: &wgpu::Device, device_queue: &wgpu::Queue, atlas: Atlas, options: &StreamOptions) -> Self {
        let is_software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        let maker = match options.backend {
            BackendKind::Auto if is_software => Maker::Cpu,
            BackendKind::Auto | BackendKind::Gpu => Maker::Gpu,
            BackendKind::Cpu => Maker::Cpu,
            BackendKind::Reference => Maker::Reference,
        };
        let context = Arc::new(Context::new(device));
        let tiles_per_update = tiles_within(options.budget, &atlas, &context);
        let jobs = Arc::new(Queue::default());
        let thread_count = if let Workers::Threads(count) = options.workers { count } else { 0 };
        Self {
            slots: Slots::new(atlas.slot_count()),
            atlas,
            context,
            device_queue: device_queue.clone(),
            threads: Threads::start(&jobs, thread_count, options.on_worker_start),
            jobs,
            has_external_workers: options.workers == Workers::External,
            maker,
            has_cpu_fallback: options.has_cpu_fallback || options.backend == BackendKind::Auto,
            gpu_failure: None,
            failure: None,
            generation: None,
            readiness: Readiness::Unprepared,
            ready: FxHashMap::default(),
            tiles_per_update,
            texels: None,
            in_flight: Vec::new(),
        }
    }

    pub fn backend(&self) -> BackendKind {
        match self.maker {
            Maker::Gpu => BackendKind::Gpu,
            Maker::Cpu => BackendKind::Cpu,
            Maker::Reference => BackendKind::Reference,
        }
    }

    pub fn has_tiles_in_flight(&self) -> bool {
        !self.in_flight.is_empty()
    }

    pub fn set_budget(&mut self, samples: u64) {
        self.tiles_per_update = tiles_within(samples, &self.atlas, &self.context);
    }

    pub fn take_job(&self) -> Option<Job> {
        self.jobs.take()
    }

    pub fn wait_for_workers(&self, timeout: std::time::Duration) {
        self.jobs.wait_until_idle(timeout);
    }

    /// Turns to another source, and gives up all work on the last.
    pub fn begin(&mut self, source: Source, is_planet: bool) -> Arc<Generation> {
        let number = self.generation.as_ref().map_or(0, |last| last.number + 1);
        let generation = Arc::new(Generation { number, source, is_planet, token: Token::default() });
        if let Some(last) = self.generation.replace(generation.clone()) {
            last.token.cancel();
        }
        self.failure = None;
        self.readiness = Readiness::Unprepared;
        self.ready.clear();
        let mut state = self.jobs.lock();
        state.generation = Some(generation.clone());
        state.urgent = None;
        state.waiting.clear();
        state.taken.clear();
        generation
    }

    /// Takes in what the workers and the GPU have finished.
    pub fn collect(&mut self) -> Result<()> {
        if self.threads.count() == 0
            && !self.has_external_workers
            && let Some(job) = self.take_job()
        {
            job.run();
        }
        let generation = self.generation.as_ref().map(|generation| generation.number);
        let mut state = self.jobs.lock();
        let mut reports = std::mem::take(&mut state.reports);
        reports.retain(|report| Some(report.generation) == generation);
        for tile in reports.iter().filter_map(|report| report.tile) {
            state.taken.remove(&tile);
        }
        drop(state);
        for report in reports {
            self.take_report(report)?;
        }
        self.confirm_batches()?;
        self.advance_shaders();
        self.failure.as_ref().map_or(Ok(()), |(kind, problem)| Err(Error::gpu(*kind, problem)))
    }

    fn take_report(&mut self, Report { tile, outcome, .. }: Report) -> Result<()> {
        match outcome {
            Outcome::Tile(_, Made::Planned(_)) if self.maker != Maker::Gpu => {}
            Outcome::Tile(tile, made) => drop(self.ready.insert(tile, made)),
            Outcome::Prepared(shaders, None) => self.readiness = Readiness::Ready(shaders),
            Outcome::Prepared(shaders, Some(recorded)) => {
                let RecordedCheck { commands, check } = *recorded;
                match catch_errors(self.context.device(), || Ok(self.device_queue.submit([commands]))) {
                    Ok(_) => self.readiness = Readiness::Checking(shaders, Box::new(check)),
                    Err(error) => self.fail(error)?,
                }
            }
            Outcome::Verified => {
                if let Readiness::Verifying(shaders) = &self.readiness {
                    self.readiness = Readiness::Ready(shaders.clone());
                }
            }
            Outcome::Failed(error) => self.fail(error)?,
            Outcome::Panicked(payload) => std::panic::resume_unwind(payload),
            Outcome::Abandoned if tile.is_none() => self.readiness = Readiness::Unprepared,
            Outcome::Abandoned => {}
        }
        Ok(())
    }

    /// Lets the CPU take over after a failure of the shaders, or else stops this generation. Other errors are returned.
    fn fail(&mut self, error: Error) -> Result<()> {
        let Error::Gpu { kind, problem } = error else { return Err(error) };
        if self.has_cpu_fallback && kind != GpuErrorKind::DeviceLost {
            self.maker = Maker::Cpu;
            self.gpu_failure = Some(problem);
            self.ready.clear();
        } else {
            self.failure = Some((kind, problem));
        }
        Ok(())
    }

    fn advance_shaders(&mut self) {
        if self.maker != Maker::Gpu || self.failure.is_some() {
            return;
        }
        let (readiness, task) = match std::mem::replace(&mut self.readiness, Readiness::Preparing) {
            Readiness::Unprepared => (Readiness::Preparing, Some(Task::Prepare(self.context.clone()))),
            Readiness::Checking(shaders, check) if check.has_arrived() => {
                (Readiness::Verifying(shaders), Some(Task::Verify(check)))
            }
            unchanged => (unchanged, None),
        };
        self.readiness = readiness;
        if task.is_some() {
            self.jobs.lock().urgent = task;
            self.jobs.wake_workers();
        }
    }

    /// Finishes the tiles whose bounds have come back. Those of an encoder that was never submitted are made again.
    fn confirm_batches(&mut self) -> Result<()> {
        let mut result = Ok(());
        self.in_flight.retain(|InFlight { tiles, bounds }| {
            match bounds.try_with(gpu::bounds_of_tiles) {
                Ok(None) if !bounds.is_abandoned() => return true,
                Ok(Some(bounds)) => {
                    tiles.iter().zip(bounds).for_each(|(&tile, bounds)| self.slots.finish(tile, bounds))
                }
                unfinished => {
                    tiles.iter().for_each(|&tile| _ = self.slots.remove(tile));
                    if let Err(error) = unfinished {
                        result = Err(error);
                    }
                }
            }
            false
        });
        result
    }

    /// Stores the wanted tiles that are ready, as far as the budget allows, and has the workers make the next ones.
    ///
    /// If no slot is free, it takes those of `spare`, from the last. It returns how many tiles it has stored.
    pub fn serve(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        wanted: &[TileKey],
        spare: &mut Vec<TileId>,
    ) -> Result<usize> {
        let generation = self.generation.clone().expect("a generation has begun");
        let mut missing =
            Vec::from_iter(wanted.iter().copied().filter(|&tile| !self.slots.contains((generation.number, tile))));
        missing.truncate((UPDATES_AHEAD * self.tiles_per_update).max(MIN_TILES_AHEAD).max(2 * self.threads.count()));
        if !self.ready.is_empty() {
            self.ready.retain(|tile, _| wanted.contains(tile));
        }

        let can_store = self.maker != Maker::Gpu
            || (matches!(self.readiness, Readiness::Ready(_)) && self.in_flight.len() < MAX_BATCHES_IN_FLIGHT);
        let mut to_store = Vec::new();
        for &tile in wanted {
            if !can_store || self.ready.is_empty() || to_store.len() == self.tiles_per_update {
                break;
            }
            if self.ready.contains_key(&tile) {
                let Some(slot) = self.allocate((generation.number, tile), spare) else { break };
                to_store.extend(self.ready.remove(&tile).map(|made| (tile, slot, made)));
            }
        }
        missing.retain(|&tile| !self.ready.contains_key(&tile) && !self.slots.contains((generation.number, tile)));
        self.request(&missing);

        let stored = Vec::from_iter(to_store.iter().map(|&(tile, ..)| (generation.number, tile)));
        let context = self.context.clone();
        if !to_store.is_empty()
            && let Err(error) = catch_errors(context.device(), || self.store(encoder, &generation, to_store))
        {
            stored.iter().for_each(|&tile| _ = self.slots.remove(tile));
            return Err(error);
        }
        Ok(stored.len())
    }

    fn allocate(&mut self, tile: TileId, spare: &mut Vec<TileId>) -> Option<usize> {
        loop {
            if let Some(slot) = self.slots.allocate(tile) {
                return Some(slot);
            }
            self.slots.remove(spare.pop()?);
        }
    }

    /// Queues these tiles in order, in place of any that are still waiting.
    fn request(&self, tiles: &[TileKey]) {
        let state = &mut *self.jobs.lock();
        state.waiting.clear();
        state.waiting.extend(tiles.iter().filter(|tile| !state.taken.contains(tile)).map(|&tile| (tile, self.maker)));
        if !state.waiting.is_empty() {
            self.jobs.wake_workers();
        }
    }

    /// Writes finished tiles into their slots, and records the making of planned ones.
    fn store(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        generation: &Generation,
        tiles: Vec<(TileKey, usize, Made)>,
    ) -> Result<()> {
        let mut planned = Vec::new();
        let mut slots = Vec::new();
        for (tile, slot, made) in tiles {
            match made {
                Made::Texels(texels) => {
                    self.atlas.write(&self.device_queue, slot, &texels.words);
                    self.slots.finish((generation.number, tile), texels.bounds);
                }
                Made::Planned(plan) => {
                    planned.push((tile, plan));
                    slots.push(slot);
                }
            }
        }
        let (Readiness::Ready(shaders), false) = (&self.readiness, planned.is_empty()) else { return Ok(()) };
        let bytes = WORD_BYTES * u64::from(self.atlas.format.words()) * self.tiles_per_update as u64;
        let texels = match &self.texels {
            Some(texels) if texels.size() >= bytes => texels,
            _ => {
                let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
                self.texels.insert(new_buffer(self.context.device(), bytes, usage)?)
            }
        };
        let bounds = gpu::record(&self.context, encoder, (&generation.source, shaders), &planned, texels)?;
        for (index, slot) in (0..).zip(slots) {
            self.atlas.copy(encoder, slot, texels, index);
        }
        self.in_flight
            .push(InFlight { tiles: planned.iter().map(|&(tile, _)| (generation.number, tile)).collect(), bounds });
        Ok(())
    }
}

/// How many tiles one update may store under a budget of samples.
fn tiles_within(budget: u64, atlas: &Atlas, context: &Context) -> usize {
    let by_budget = budget / u64::from(atlas.format.sample_count());
    let by_binding = context.max_span_bytes() / (WORD_BYTES * u64::from(atlas.format.words()));
    by_budget.min(by_binding).clamp(1, MAX_BATCH_TILES as u64) as usize
}
