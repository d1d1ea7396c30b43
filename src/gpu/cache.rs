//! A cache of things that are slow to make, in which only a caller that needs the same one waits for it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::Result;

/// Caches and pools stay sound when a holder panics, so poison is ignored.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It keeps whatever someone still holds, and of the rest the `max_idle` that were asked for last.
pub(super) struct Cache<T> {
    max_idle: usize,
    entries: Mutex<Entries<T>>,
}

struct Entries<T> {
    /// Each with the number of the call that last asked for it.
    by_key: HashMap<String, (u64, Arc<Slot<T>>)>,
    calls: u64,
}

struct Slot<T> {
    value: OnceLock<Arc<T>>,
    /// Locked while the value is being made.
    making: Mutex<()>,
}

impl<T> Cache<T> {
    pub fn new(max_idle: usize) -> Self {
        Self { max_idle, entries: Mutex::new(Entries { by_key: HashMap::new(), calls: 0 }) }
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

    /// The keys of the values that it has.
    pub fn keys(&self) -> Vec<String> {
        let entries = lock(&self.entries);
        entries.by_key.iter().filter(|(_, (_, slot))| slot.value.get().is_some()).map(|(key, _)| key.clone()).collect()
    }

    fn slot(&self, key: &str) -> Arc<Slot<T>> {
        let entries = &mut *lock(&self.entries);
        entries.calls += 1;
        if let Some((last_call, slot)) = entries.by_key.get_mut(key) {
            *last_call = entries.calls;
            return slot.clone();
        }
        entries.drop_idle_beyond(self.max_idle);
        let slot = Arc::new(Slot { value: OnceLock::new(), making: Mutex::new(()) });
        entries.by_key.insert(key.to_owned(), (entries.calls, slot.clone()));
        slot
    }
}

impl<T> Entries<T> {
    fn drop_idle_beyond(&mut self, max_idle: usize) {
        let is_idle = |slot: &Arc<Slot<T>>| {
            Arc::strong_count(slot) == 1 && slot.value.get().is_none_or(|value| Arc::strong_count(value) == 1)
        };
        let mut idle_calls: Vec<u64> =
            self.by_key.values().filter(|(_, slot)| is_idle(slot)).map(|&(last_call, _)| last_call).collect();
        idle_calls.sort_unstable();
        idle_calls.truncate(idle_calls.len().saturating_sub(max_idle));
        self.by_key.retain(|_, (last_call, _)| !idle_calls.contains(last_call));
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
        let ((begin, has_begun), (finish, may_finish)) = (channel(), channel());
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
