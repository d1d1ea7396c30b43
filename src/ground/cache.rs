//! The ground's tiles: a bounded cache that many threads read, and the background threads that fill it.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock, Weak};

use rustc_hash::FxHashMap;

use super::tile::{Grid, Tile};
use crate::plan::patch::Cell;

/// The cache is split into this many parts, each under its own lock, so that threads seldom meet.
const SHARD_COUNT: usize = 16;
/// With fewer, the tiles of one area could crowd each other out of a shard while others have room.
const MIN_TILES_PER_SHARD: usize = 16;
/// The most background threads. They end when they have nothing to do.
const MAX_THREADS: usize = 4;

pub(super) struct Cache {
    pub grid: Grid,
    shards: [RwLock<Shard>; SHARD_COUNT],
    max_tiles_per_shard: usize,
    requests: Mutex<Requests>,
    max_threads: usize,
}

/// It evicts by the clock algorithm, in which reading a tile needs no exclusive lock.
#[derive(Default)]
struct Shard {
    entries: FxHashMap<Cell, Arc<Entry>>,
    /// Every key, in the order in which they are considered for eviction.
    clock: VecDeque<Cell>,
}

struct Entry {
    index: Cell,
    /// This is empty while the tile is waiting to be made, or being made.
    tile: OnceLock<Box<Tile>>,
    /// Whether it has been read since the clock last passed it.
    is_used: AtomicBool,
    /// Whether it has been put at the front of the requests.
    is_urgent: AtomicBool,
}

/// The tiles that the background threads have yet to make. One that is evicted meanwhile is skipped.
#[derive(Default)]
struct Requests {
    queue: VecDeque<Weak<Entry>>,
    thread_count: usize,
}

/// Whether a missing tile goes to the front of the queue or to its back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Urgency {
    Now,
    Later,
}

impl Cache {
    pub fn new(grid: Grid, max_tiles: usize) -> Self {
        // One core is left for the caller.
        let max_threads =
            std::thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).clamp(1, MAX_THREADS));
        let max_tiles_per_shard = (max_tiles / SHARD_COUNT).max(MIN_TILES_PER_SHARD);
        Self { grid, shards: Default::default(), max_tiles_per_shard, requests: Mutex::default(), max_threads }
    }

    pub fn max_tiles(&self) -> usize {
        self.max_tiles_per_shard * SHARD_COUNT
    }

    pub fn tile_count(&self) -> usize {
        let made_in = |shard: &RwLock<Shard>| {
            let shard = shard.read().unwrap_or_else(PoisonError::into_inner);
            shard.entries.values().filter(|entry| entry.tile.get().is_some()).count()
        };
        self.shards.iter().map(made_in).sum()
    }

    /// Lends a tile to `read`. It first makes the tile, or waits for the thread that is making it, if need be.
    pub fn read<T>(&self, index: Cell, read: impl Fn(&Tile) -> T) -> T {
        if let Some(result) = self.read_entry(index, &read) {
            return result;
        }
        let (entry, _) = self.entry(index);
        read(self.make(&entry))
    }

    /// Lends a tile to `read` if it is cached. Otherwise it has it made in the background.
    pub fn try_read<T>(self: &Arc<Self>, index: Cell, urgency: Urgency, read: impl Fn(&Tile) -> T) -> Option<T> {
        if let Some(result) = self.read_entry(index, &read) {
            return Some(result);
        }
        let (entry, is_new) = self.entry(index);
        // A tile that was prefetched is requested again, at the front, once it is needed.
        let has_become_urgent = urgency == Urgency::Now && !entry.is_urgent.swap(true, Ordering::Relaxed);
        if is_new || has_become_urgent {
            self.request(&entry, urgency);
        }
        None
    }

    /// Lends a tile to `read` if it has been made.
    fn read_entry<T>(&self, index: Cell, read: impl Fn(&Tile) -> T) -> Option<T> {
        let shard = self.shard(index).read().unwrap_or_else(PoisonError::into_inner);
        let entry = shard.entries.get(&index)?;
        // Writing only when it changes spares other cores' caches.
        if !entry.is_used.load(Ordering::Relaxed) {
            entry.is_used.store(true, Ordering::Relaxed);
        }
        entry.tile.get().map(|tile| read(tile))
    }

    fn shard(&self, index: Cell) -> &RwLock<Shard> {
        // A square of 4 × 4 tiles has one in each shard, so any rectangle is spread evenly. The hash of the square
        // spreads rows and columns of tiles too.
        let square =
            std::hash::BuildHasherDefault::<rustc_hash::FxHasher>::default().hash_one(index.map(|along| along >> 2));
        let within = (index[0] & 3) + 4 * (index[1] & 3);
        &self.shards[((square >> 24) as usize).wrapping_add(within as usize) % SHARD_COUNT]
    }

    /// Finds or adds a tile's entry, and says whether it is new.
    fn entry(&self, index: Cell) -> (Arc<Entry>, bool) {
        let mut shard = self.shard(index).write().unwrap_or_else(PoisonError::into_inner);
        if let Some(entry) = shard.entries.get(&index) {
            return (entry.clone(), false);
        }
        if shard.entries.len() >= self.max_tiles_per_shard {
            shard.evict_one();
        }
        let entry = Arc::new(Entry {
            index,
            tile: OnceLock::new(),
            is_used: AtomicBool::new(true),
            is_urgent: AtomicBool::new(false),
        });
        shard.entries.insert(index, entry.clone());
        shard.clock.push_back(index);
        (entry, true)
    }

    fn make<'a>(&self, entry: &'a Entry) -> &'a Tile {
        entry.tile.get_or_init(|| Tile::new(&self.grid, entry.index))
    }

    fn request(self: &Arc<Self>, entry: &Arc<Entry>, urgency: Urgency) {
        let mut requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        if requests.queue.len() >= self.max_tiles().saturating_mul(2) {
            requests.queue.retain(|entry| entry.strong_count() > 0);
        }
        match urgency {
            Urgency::Now => requests.queue.push_front(Arc::downgrade(entry)),
            Urgency::Later => requests.queue.push_back(Arc::downgrade(entry)),
        }
        if requests.thread_count == self.max_threads {
            return;
        }
        requests.thread_count += 1;
        drop(requests);

        let cache = Arc::downgrade(self);
        let spawned = std::thread::Builder::new().name("terrane ground".into()).spawn(move || serve_requests(&cache));
        if spawned.is_err() {
            // A browser has no threads, so there the caller does the work.
            serve_requests(&Arc::downgrade(self));
        }
    }

    /// Takes the next request. A thread that gets none no longer counts, and must end.
    fn next_request(&self) -> Option<Weak<Entry>> {
        let mut requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let next = requests.queue.pop_front();
        if next.is_none() {
            requests.thread_count -= 1;
        }
        next
    }
}

/// Makes the requested tiles, until there are none or the ground has been dropped.
fn serve_requests(cache: &Weak<Cache>) {
    while let Some(cache) = cache.upgrade()
        && let Some(request) = cache.next_request()
    {
        if let Some(entry) = request.upgrade() {
            cache.make(&entry);
        }
    }
}

impl Shard {
    fn evict_one(&mut self) {
        while let Some(index) = self.clock.pop_front() {
            if self.entries[&index].is_used.swap(false, Ordering::Relaxed) {
                self.clock.push_back(index);
            } else {
                self.entries.remove(&index);
                return;
            }
        }
    }
}
