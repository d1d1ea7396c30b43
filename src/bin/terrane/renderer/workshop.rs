//! Threads that make tiles in the background, and that nothing ever waits for.

use std::collections::{HashSet, VecDeque};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use terrane::{Backend, Terrain};

use super::gpu::Gpu;
use super::tile::{Key, Tile};
use crate::device_failure::guarded;
use crate::failure::Outcome;

#[derive(Default)]
struct Orders {
    /// The terrain and its time.
    subject: Option<(Terrain, f64)>,
    /// Counts the subjects.
    edition: u64,
    waiting: VecDeque<Key>,
    begun: HashSet<Key>,
    is_closed: bool,
}

pub struct Workshop {
    orders: Arc<(Mutex<Orders>, Condvar)>,
    made: Receiver<(u64, Key, Outcome<Tile>)>,
    threads: Vec<JoinHandle<()>>,
}

impl Workshop {
    pub fn open(gpu: &Gpu, backend: &Backend) -> Self {
        let (orders, (sender, made)) = (Arc::<(Mutex<Orders>, Condvar)>::default(), channel());
        let start = |_| {
            let (shared, sender, gpu, backend) = (orders.clone(), sender.clone(), gpu.clone(), backend.clone());
            std::thread::spawn(move || {
                give_way();
                let work = || {
                    while let Some((edition, key, (terrain, time))) = next_order(&shared) {
                        sender.send((edition, key, guarded(|| Tile::new(&gpu, &backend, &terrain, key, time)))).ok();
                    }
                };
                // In the shared pool, its work would hold up a first picture's.
                match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
                    Ok(pool) => pool.install(work),
                    Err(_) => work(),
                }
            })
        };
        Self { threads: (0..rayon::current_num_threads()).map(start).collect(), orders, made }
    }

    fn orders(&self) -> MutexGuard<'_, Orders> {
        self.orders.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is under way for the last is dropped as it comes.
    pub fn set_subject(&self, terrain: &Terrain, time: f64) {
        let mut orders = self.orders();
        *orders = Orders { subject: Some((terrain.clone(), time)), edition: orders.edition + 1, ..Orders::default() };
    }

    /// In place of any that are still waiting.
    pub fn order(&self, keys: &[Key]) {
        let Orders { waiting, begun, .. } = &mut *self.orders();
        *waiting = keys.iter().copied().filter(|key| !begun.contains(key)).collect();
        self.orders.1.notify_all();
    }

    pub fn collect(&self, patience: Duration) -> Outcome<Vec<(Key, Tile)>> {
        let (first, mut orders) = (self.made.recv_timeout(patience).ok(), self.orders());
        let Orders { edition, begun, .. } = &mut *orders;
        let current = first
            .into_iter()
            .chain(self.made.try_iter())
            .filter(|(made_for, key, _)| made_for == edition && begun.remove(key));
        current.map(|(_, key, tile)| Ok((key, tile?))).collect()
    }
}

fn next_order((orders, ordered): &(Mutex<Orders>, Condvar)) -> Option<(u64, Key, (Terrain, f64))> {
    let mut orders =
        ordered.wait_while(orders.lock().ok()?, |orders| orders.waiting.is_empty() && !orders.is_closed).ok()?;
    let key = orders.waiting.pop_front()?;
    orders.begun.insert(key);
    Some((orders.edition, key, orders.subject.clone()?))
}

/// A driver may crash if the process ends under a thread that is using it.
impl Drop for Workshop {
    fn drop(&mut self) {
        *self.orders() = Orders { is_closed: true, ..Orders::default() };
        self.orders.1.notify_all();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

/// Lets the thread that started this one go first, and so on for all that this one starts.
pub fn give_way() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{getpriority_process, setpriority_process};
        let thread = Some(rustix::thread::gettid());
        getpriority_process(thread).and_then(|niceness| setpriority_process(thread, niceness + 8)).ok();
    }
}
