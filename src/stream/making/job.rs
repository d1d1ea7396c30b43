//! A piece of a streamer's slow work, and the queue that such pieces pass through.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::gpu::{self, RecordedCheck, Shaders};
use super::source::{Made, Maker, Source};
use super::wire;
use crate::cancellation::{self, Token};
use crate::gpu::cache::lock;
use crate::gpu::context::Context;
use crate::stream::key::TileKey;
use crate::{Check, Error, Result, Terrain};

/// One version of the terrain, as its jobs know it.
pub(in crate::stream) struct Generation {
    /// This counts up, and tells the versions' tiles apart.
    pub number: u64,
    pub source: Source,
    pub is_planet: bool,
    /// This is cancelled once its tiles are no longer wanted.
    pub token: Token,
}

pub(super) enum Task {
    Tile(TileKey, Maker),
    /// Compile the shaders, and record their check.
    Prepare(Arc<Context>),
    /// Compare the check's values, which have arrived, with the CPU's.
    Verify(Box<Check>),
}

pub(super) enum Outcome {
    Tile(TileKey, Made),
    Prepared(Shaders, Option<Box<RecordedCheck>>),
    Verified,
    Failed(Error),
    Panicked(Box<dyn Any + Send>),
    /// The job was dropped or cancelled.
    Abandoned,
}

pub(super) struct Report {
    pub generation: u64,
    /// The tile that the job was for, if it was for one.
    pub tile: Option<TileKey>,
    pub outcome: Outcome,
}

/// What a streamer shares with its workers.
#[derive(Default)]
pub(super) struct Queue {
    state: Mutex<State>,
    has_work: Condvar,
    is_idle: Condvar,
}

#[derive(Default)]
pub(super) struct State {
    pub generation: Option<Arc<Generation>>,
    /// A task for the shaders, which comes before any tile.
    pub urgent: Option<Task>,
    pub waiting: VecDeque<(TileKey, Maker)>,
    /// This generation's tiles that have been taken, and whose reports have not been collected.
    pub taken: FxHashSet<TileKey>,
    pub reports: Vec<Report>,
    pub is_closed: bool,
    /// The jobs that have been taken, and have not ended.
    running_count: usize,
}

impl State {
    fn has_jobs_waiting(&self) -> bool {
        self.urgent.is_some() || !self.waiting.is_empty()
    }

    fn is_busy(&self) -> bool {
        self.running_count > 0 || self.has_jobs_waiting()
    }
}

impl Queue {
    pub fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn wake_workers(&self) {
        self.has_work.notify_all();
    }

    pub fn take(self: &Arc<Self>) -> Option<Job> {
        self.take_from(&mut self.lock())
    }

    /// Waits for a job. It gives `None` once the queue is closed.
    #[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser has no threads"))]
    pub fn wait_and_take(self: &Arc<Self>) -> Option<Job> {
        let is_idle = |state: &mut State| !state.is_closed && !state.has_jobs_waiting();
        self.take_from(&mut self.has_work.wait_while(self.lock(), is_idle).unwrap_or_else(PoisonError::into_inner))
    }

    pub fn wait_until_idle(&self, timeout: std::time::Duration) {
        drop(self.is_idle.wait_timeout_while(self.lock(), timeout, |state| state.is_busy()));
    }

    fn take_from(self: &Arc<Self>, state: &mut State) -> Option<Job> {
        let generation = state.generation.clone().filter(|_| !state.is_closed)?;
        let (task, tile) = match state.urgent.take() {
            Some(task) => (task, None),
            None => {
                let (tile, maker) = state.waiting.pop_front()?;
                state.taken.insert(tile);
                (Task::Tile(tile, maker), Some(tile))
            }
        };
        state.running_count += 1;
        Some(Job { queue: self.clone(), generation, tile, task, outcome: Outcome::Abandoned })
    }
}

/// A piece of work from [`Streamer::take_job`](crate::Streamer::take_job), for your own threads or web workers.
///
/// It takes from a millisecond to a tenth of a second, or longer if it compiles shaders. The streamer finds its result
/// in a later update. A job that is dropped is offered again.
pub struct Job {
    queue: Arc<Queue>,
    generation: Arc<Generation>,
    tile: Option<TileKey>,
    task: Task,
    /// This is reported when the job is dropped.
    outcome: Outcome,
}

impl Job {
    /// Does the work on the calling thread.
    pub fn run(mut self) {
        let Generation { source, is_planet, token, .. } = &*self.generation;
        let work = || match &self.task {
            &Task::Tile(tile, maker) => Ok(Outcome::Tile(tile, source.make(tile, maker)?)),
            Task::Prepare(context) => gpu::prepare(context, source, *is_planet)
                .map(|(shaders, check)| Outcome::Prepared(shaders, check.map(Box::new))),
            Task::Verify(check) => check.try_get().map(|_| Outcome::Verified),
        };
        self.outcome = match catch_unwind(AssertUnwindSafe(|| cancellation::scope(&[token], work))) {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(Error::Cancelled)) => Outcome::Abandoned,
            Ok(Err(error)) => Outcome::Failed(error),
            Err(payload) => Outcome::Panicked(payload),
        };
    }

    /// The job as bytes, for a worker that shares no memory with the streamer. Give them to [`answer`](Self::answer).
    ///
    /// A job that needs the device has none, and must be [`run`](Self::run).
    pub fn request(&self) -> Option<Vec<u8>> {
        let Task::Tile(tile, maker) = self.task else { return None };
        Some(wire::write_request(&self.generation.source, tile, maker))
    }

    /// The recipe that a worker needs to answer the [`request`](Self::request). You must see that it has the same images.
    pub fn recipe(&self) -> &crate::Recipe {
        self.generation.source.terrain.recipe()
    }

    /// Does the work of a request, in a worker that has its own terrain of the job's [`recipe`](Self::recipe).
    ///
    /// The bytes are for this very build of terrane, and are not for storing.
    pub fn answer(terrain: &Terrain, request: &[u8]) -> Result<Vec<u8>> {
        let (source, tile, maker) = wire::read_request(terrain, request)?;
        Ok(wire::write_answer(request, &source, &source.make(tile, maker)?))
    }

    /// Hands in the [`answer`](Self::answer) to this job's request. Any other bytes are refused.
    pub fn finish(mut self, answer: &[u8]) -> Result<()> {
        let (Some(tile), Some(request)) = (self.tile, self.request()) else { return Err(wire::wrong_answer()) };
        self.outcome = Outcome::Tile(tile, wire::read_answer(&request, &self.generation.source, answer)?);
        Ok(())
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let outcome = std::mem::replace(&mut self.outcome, Outcome::Abandoned);
        let mut state = self.queue.lock();
        state.reports.push(Report { generation: self.generation.number, tile: self.tile, outcome });
        state.running_count -= 1;
        if !state.is_busy() {
            self.queue.is_idle.notify_all();
        }
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Job").finish_non_exhaustive()
    }
}
