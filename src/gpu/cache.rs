//! A cache of values that are slow to make. While one is being made, only callers that need the same one wait.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::Result;

/// Locks a mutex, poisoned or not. The host's caches and pools stay valid when a thread panics while it holds one.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An LRU cache that never evicts a value which someone still holds. Of the other, *idle* values it keeps `max_idle`.
pub(super) struct Cache<T> {
    max_idle: usize,
    entries: Mutex<Entries<T>>,
}

struct Entries<T> {
    by_key: HashMap<String, Entry<T>>,
    /// The number of look-ups so far.
    clock: u64,
}

struct Entry<T> {
    /// The clock's reading when this entry was last looked up.
    last_used: u64,
    slot: Arc<Slot<T>>,
}

struct Slot<T> {
    value: OnceLock<Arc<T>>,
    /// This is locked while the value is being made.
    making: Mutex<()>,
}

impl<T> Cache<T> {
    pub fn new(max_idle: usize) -> Self {
        Self { max_idle, entries: Mutex::new(Entries { by_key: HashMap::new(), clock: 0 }) }
    }

    /// The value for this key. A failure is not kept, so the next call tries again.
    pub fn get_or_make(&self, key: &str, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let slot = self.slot(key);
        let _making = lock(&slot.making);
        if let Some(value) = slot.value.get() {
            return Ok(value.clone());
        }
        let value = Arc::new(make()?);
        Ok(slot.value.get_or_init(|| value).clone())
    }

    /// The keys whose values have been made.
    pub fn keys(&self) -> Vec<String> {
        let entries = lock(&self.entries);
        let finished = entries.by_key.iter().filter(|(_, entry)| entry.slot.value.get().is_some());
        finished.map(|(key, _)| key.clone()).collect()
    }

    /// The slot for this key. A new key gets an empty one, and may evict others.
    fn slot(&self, key: &str) -> Arc<Slot<T>> {
        let entries = &mut *lock(&self.entries);
        entries.clock += 1;
        if let Some(entry) = entries.by_key.get_mut(key) {
            entry.last_used = entries.clock;
            return entry.slot.clone();
        }
        entries.evict_idle_beyond(self.max_idle);
        let slot = Arc::new(Slot { value: OnceLock::new(), making: Mutex::new(()) });
        entries.by_key.insert(key.to_owned(), Entry { last_used: entries.clock, slot: slot.clone() });
        slot
    }
}

impl<T> Entries<T> {
    fn evict_idle_beyond(&mut self, max_idle: usize) {
        let idle = self.by_key.values().filter(|entry| entry.is_idle());
        let mut idle_times = Vec::from_iter(idle.map(|entry| entry.last_used));
        idle_times.sort_unstable();
        let evicted_times = &idle_times[..idle_times.len().saturating_sub(max_idle)];
        self.by_key.retain(|_, entry| !evicted_times.contains(&entry.last_used));
    }
}

impl<T> Entry<T> {
    /// Whether nobody but the cache holds either the slot or its value.
    fn is_idle(&self) -> bool {
        Arc::strong_count(&self.slot) == 1 && self.slot.value.get().is_none_or(|value| Arc::strong_count(value) == 1)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::Error;

    #[test]
    fn only_a_call_for_the_same_key_waits_and_it_makes_nothing() {
        let cache = &Cache::new(4);
        cache.get_or_make("old", || Ok(1)).unwrap();
        let (begin, has_begun) = channel();
        let (finish, may_finish) = channel();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                cache.get_or_make("slow", || {
                    begin.send(()).unwrap();
                    Ok(may_finish.recv().unwrap())
                })
            });
            has_begun.recv().unwrap();
            let waiting = scope.spawn(|| *cache.get_or_make("slow", || Ok(0)).unwrap());
            assert_eq!(*cache.get_or_make("old", || Ok(0)).unwrap(), 1);
            assert_eq!(*cache.get_or_make("new", || Ok(2)).unwrap(), 2);
            assert_eq!(cache.keys().len(), 2);
            finish.send(3).unwrap();
            assert_eq!(waiting.join().unwrap(), 3);
        });
    }

    #[test]
    fn what_is_held_or_recent_stays_and_the_rest_goes() {
        let cache = Cache::new(4);
        let held: Vec<_> = (0..10).map(|number| cache.get_or_make(&format!("held {number}"), || Ok(number))).collect();
        for number in 0..100 {
            cache.get_or_make("recent", || Ok(number)).unwrap();
            cache.get_or_make(&number.to_string(), || Ok(number)).unwrap();
        }
        assert_eq!(cache.keys().len(), held.len() + 4 + 1);
        assert_eq!(*cache.get_or_make("held 7", || Ok(-1)).unwrap(), 7);
        assert_eq!(*cache.get_or_make("recent", || Ok(-1)).unwrap(), 0);
        assert_eq!(*cache.get_or_make("50", || Ok(-1)).unwrap(), -1);
    }

    #[test]
    fn a_failure_is_not_kept() {
        let cache = Cache::new(4);
        assert!(cache.get_or_make("key", || Err(Error::Cancelled)).is_err());
        assert_eq!(*cache.get_or_make("key", || Ok(5)).unwrap(), 5);
    }
}
