//! Threads that generate tiles in the background, at low priority.

use std::collections::{HashSet, VecDeque};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use terrane::{Backend, Terrain};

use super::gpu::Gpu;
use super::tile::Tile;
use super::tile_key::TileKey;
use crate::device_failure::guarded;
use crate::failure::Outcome;

pub struct WorkerPool {
    shared: Arc<Shared>,
    results: Receiver<JobResult>,
    threads: Vec<JoinHandle<()>>,
}

/// What the pool shares with its threads.
#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    queue_changed: Condvar,
}

#[derive(Default)]
struct Queue {
    source: Option<Source>,
    /// This goes up with each new source, so that tiles of an old one can be told apart.
    generation: u64,
    waiting: VecDeque<TileKey>,
    /// The tiles that a worker has taken, and that have not been collected yet.
    in_progress: HashSet<TileKey>,
    is_closed: bool,
}

/// What tiles are generated from.
#[derive(Clone)]
struct Source {
    terrain: Terrain,
    time: f64,
}

struct Job {
    generation: u64,
    key: TileKey,
    source: Source,
}

struct JobResult {
    generation: u64,
    key: TileKey,
    tile: Outcome<Tile>,
}

impl WorkerPool {
    /// Starts as many workers as rayon has threads.
    pub fn start(gpu: &Gpu, backend: &Backend) -> Self {
        let shared = Arc::new(Shared::default());
        let (sender, results) = channel();
        let mut threads = Vec::new();
        for _ in 0..rayon::current_num_threads() {
            let worker =
                Worker { shared: shared.clone(), results: sender.clone(), gpu: gpu.clone(), backend: backend.clone() };
            threads.push(std::thread::spawn(move || worker.run()));
        }
        Self { shared, results, threads }
    }

    fn lock_queue(&self) -> MutexGuard<'_, Queue> {
        self.shared.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Empties the queue. Tiles that are under way for the previous source are discarded when they arrive.
    pub fn set_source(&self, terrain: &Terrain, time: f64) {
        let mut queue = self.lock_queue();
        let source = Source { terrain: terrain.clone(), time };
        *queue = Queue { source: Some(source), generation: queue.generation + 1, ..Queue::default() };
    }

    /// Queues these tiles in order, in place of any that are still waiting.
    pub fn request(&self, keys: &[TileKey]) {
        let mut queue = self.lock_queue();
        queue.waiting = keys.iter().copied().filter(|key| !queue.in_progress.contains(key)).collect();
        self.shared.queue_changed.notify_all();
    }

    /// Returns the tiles that are finished, after waiting up to `timeout` for the first.
    pub fn collect(&self, timeout: Duration) -> Outcome<Vec<Tile>> {
        let first = self.results.recv_timeout(timeout).ok();
        let mut queue = self.lock_queue();
        let mut tiles = Vec::new();
        for result in first.into_iter().chain(self.results.try_iter()) {
            if result.generation == queue.generation && queue.in_progress.remove(&result.key) {
                tiles.push(result.tile?);
            }
        }
        Ok(tiles)
    }
}

/// Waits for the threads, because a driver may crash if the process ends while a thread is using it.
impl Drop for WorkerPool {
    fn drop(&mut self) {
        *self.lock_queue() = Queue { is_closed: true, ..Queue::default() };
        self.shared.queue_changed.notify_all();
        for thread in self.threads.drain(..) {
            thread.join().ok();
        }
    }
}

struct Worker {
    shared: Arc<Shared>,
    results: Sender<JobResult>,
    gpu: Gpu,
    backend: Backend,
}

impl Worker {
    fn run(&self) {
        lower_thread_priority();
        // A worker has a rayon pool of its own. In the global pool, its work would hold up the cover of a new picture.
        match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
            Ok(pool) => pool.install(|| self.do_jobs()),
            Err(_) => self.do_jobs(),
        }
    }

    fn do_jobs(&self) {
        while let Some(Job { generation, key, source }) = self.next_job() {
            let tile = guarded(|| Tile::generate(&self.gpu, &self.backend, &source.terrain, key, source.time));
            self.results.send(JobResult { generation, key, tile }).ok();
        }
    }

    /// Waits for a job. Returns `None` once the pool is closed.
    fn next_job(&self) -> Option<Job> {
        let is_idle = |queue: &mut Queue| queue.waiting.is_empty() && !queue.is_closed;
        let queue = self.shared.queue.lock().ok()?;
        let mut queue = self.shared.queue_changed.wait_while(queue, is_idle).ok()?;
        let key = queue.waiting.pop_front()?;
        queue.in_progress.insert(key);
        Some(Job { generation: queue.generation, key, source: queue.source.clone()? })
    }
}

/// Lowers the priority of the calling thread, and of every thread that it goes on to start. It acts only on Linux.
pub fn lower_thread_priority() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{getpriority_process, setpriority_process};
        const ADDED_NICENESS: i32 = 8;
        let thread = Some(rustix::thread::gettid());
        if let Ok(niceness) = getpriority_process(thread) {
            setpriority_process(thread, niceness + ADDED_NICENESS).ok();
        }
    }
}
