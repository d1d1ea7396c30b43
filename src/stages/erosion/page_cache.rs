//! A bounded cache of pages, which threads fill together. It evicts the pages that were least recently used.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

/// The home of one page. It is locked while a thread makes that page.
type Slot<T> = Mutex<Option<Arc<T>>>;

pub struct PageCache<K, T> {
    max_pages: usize,
    index: Mutex<Index<K, T>>,
}

struct Index<K, T> {
    entries: HashMap<K, Entry<T>>,
    /// The number of requests so far.
    clock: u64,
}

struct Entry<T> {
    last_used: u64,
    slot: Arc<Slot<T>>,
}

/// Ignores poison, since a page that a panic or a cancelled export left unmade is simply made again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Locks a slot if it is empty and no other thread is filling it.
fn claim<T>(slot: &Slot<T>) -> Option<MutexGuard<'_, Option<Arc<T>>>> {
    let guard = match slot.try_lock() {
        Ok(guard) => guard,
        Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
        Err(TryLockError::WouldBlock) => return None,
    };
    guard.is_none().then_some(guard)
}

impl<K: Copy + Eq + Hash, T> PageCache<K, T> {
    pub fn new(max_pages: usize) -> Self {
        Self { max_pages, index: Mutex::new(Index { entries: HashMap::new(), clock: 0 }) }
    }

    /// The pages with these keys. `make` gets up to `batch_size` missing keys at a time, and must not use this cache.
    ///
    /// A thread first makes the pages that no other has begun, and only then waits for the rest.
    pub fn get(&self, keys: &[K], batch_size: usize, make: impl Fn(&[K]) -> Vec<T>) -> Vec<Arc<T>> {
        let slots = self.slots(keys);
        let mut claims = keys.iter().zip(&slots).filter_map(|(&key, slot)| Some((key, claim(slot)?)));
        loop {
            let (batch, guards): (Vec<K>, Vec<_>) = claims.by_ref().take(batch_size).unzip();
            if batch.is_empty() {
                break;
            }
            for (mut guard, page) in guards.into_iter().zip(make(&batch)) {
                *guard = Some(Arc::new(page));
            }
        }
        // A slot is still empty only if the thread that claimed it has failed.
        let wait_for = |(&key, slot): (&K, &Arc<Slot<T>>)| {
            lock(slot).get_or_insert_with(|| Arc::new(make(&[key]).remove(0))).clone()
        };
        keys.iter().zip(&slots).map(wait_for).collect()
    }

    /// Finds or adds the slot of each key. The slots stay valid for the caller even if they are evicted.
    fn slots(&self, keys: &[K]) -> Vec<Arc<Slot<T>>> {
        let Index { entries, clock } = &mut *lock(&self.index);
        *clock += 1;
        let mut slots = Vec::with_capacity(keys.len());
        for &key in keys {
            let entry = entries.entry(key).or_insert_with(|| Entry { last_used: 0, slot: Arc::default() });
            entry.last_used = *clock;
            slots.push(entry.slot.clone());
        }
        if entries.len() > self.max_pages {
            // An eighth of the cache is freed at once, so that few requests pay for the sort.
            let excess = entries.len() - self.max_pages * 7 / 8;
            let mut by_age: Vec<(u64, K)> = entries.iter().map(|(&key, entry)| (entry.last_used, key)).collect();
            by_age.sort_unstable_by_key(|&(last_used, _)| last_used);
            for (_, key) in &by_age[..excess] {
                entries.remove(key);
            }
        }
        slots
    }
}

impl<K, T> std::fmt::Debug for PageCache<K, T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PageCache").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn a_page_is_made_once_while_it_is_in_use_and_the_cache_stays_bounded() {
        let cache = PageCache::new(16);
        let pages_made = AtomicUsize::new(0);
        let make = |keys: &[u32]| {
            pages_made.fetch_add(keys.len(), Ordering::Relaxed);
            keys.iter().map(|key| key * 2).collect()
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(cache.get(&[1, 2, 1, 3], 2, make), [2, 4, 2, 6].map(Arc::new)));
            }
        });
        assert_eq!(pages_made.swap(0, Ordering::Relaxed), 3);
        for key in 10..1000 {
            assert_eq!(*cache.get(&[1, key], 1, make)[1], 2 * key);
            assert!(lock(&cache.index).entries.len() <= 16);
        }
        assert_eq!(pages_made.into_inner(), 990);
        assert_eq!(cache.get(&Vec::from_iter(0..100), 7, |keys| keys.to_vec()).len(), 100);
        assert!(lock(&cache.index).entries.len() <= 16);
    }

    #[test]
    fn only_missing_pages_are_made_and_in_batches() {
        let cache = PageCache::new(16);
        let batches = Mutex::new(Vec::new());
        let make = |keys: &[u32]| {
            lock(&batches).push(keys.to_vec());
            keys.to_vec()
        };
        cache.get(&[2], 2, make);
        cache.get(&[1, 2, 3, 4], 2, make);
        assert_eq!(*lock(&batches), [vec![2], vec![1, 3], vec![4]]);
    }

    #[test]
    fn a_page_whose_maker_unwound_is_made_again() {
        let cache = PageCache::new(16);
        let cancelled = || cache.get(&[5], 1, |_| std::panic::resume_unwind(Box::new(())));
        assert!(std::panic::catch_unwind(cancelled).is_err());
        assert_eq!(*cache.get(&[5], 1, |keys| keys.to_vec())[0], 5);
    }
}
