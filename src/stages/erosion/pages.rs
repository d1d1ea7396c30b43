//! A bounded cache of pages that threads make together.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

/// Locked while its page is being made.
type Slot<T> = Mutex<Option<Arc<T>>>;

pub struct Pages<K, T> {
    most: usize,
    held: Mutex<Held<K, T>>,
}

struct Held<K, T> {
    /// Each with the number of the call that last asked for it.
    slots: HashMap<K, (u64, Arc<Slot<T>>)>,
    calls: u64,
}

/// A page that a panic or a cancelled export left unmade is simply made again, so poison is ignored.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

impl<K: Copy + Eq + Hash, T> Pages<K, T> {
    pub fn new(most: usize) -> Self {
        Self { most, held: Mutex::new(Held { slots: HashMap::new(), calls: 0 }) }
    }

    /// The pages with these keys. `make` gets up to `batch` missing ones at a time, and must not use this cache.
    ///
    /// A thread first makes what no other has begun, and only then waits for the rest.
    pub fn get(&self, keys: &[K], batch: usize, make: impl Fn(&[K]) -> Vec<T>) -> Vec<Arc<T>> {
        let slots = self.slots(keys);
        let mut unclaimed = keys
            .iter()
            .zip(&slots)
            .filter_map(|(&key, slot)| Some((key, try_lock(slot).filter(|page| page.is_none())?)));
        loop {
            let (keys, claims): (Vec<K>, Vec<_>) = unclaimed.by_ref().take(batch).unzip();
            if keys.is_empty() {
                break;
            }
            claims.into_iter().zip(make(&keys)).for_each(|(mut claim, page)| *claim = Some(Arc::new(page)));
        }
        let page = |(&key, slot): (&K, &Arc<Slot<T>>)| {
            lock(slot).get_or_insert_with(|| Arc::new(make(&[key]).remove(0))).clone()
        };
        keys.iter().zip(&slots).map(page).collect()
    }

    fn slots(&self, keys: &[K]) -> Vec<Arc<Slot<T>>> {
        let Held { slots, calls } = &mut *lock(&self.held);
        *calls += 1;
        let mut slot = |&key: &K| {
            let (call, slot) = slots.entry(key).or_default();
            *call = *calls;
            slot.clone()
        };
        let wanted = keys.iter().map(&mut slot).collect();
        if slots.len() > self.most {
            let mut ages: Vec<(u64, K)> = slots.iter().map(|(&key, &(call, _))| (call, key)).collect();
            ages.sort_unstable_by_key(|&(call, _)| call);
            ages[..ages.len() - self.most * 7 / 8].iter().for_each(|(_, key)| drop(slots.remove(key)));
        }
        wanted
    }
}

impl<K, T> std::fmt::Debug for Pages<K, T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Pages").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn a_page_is_made_once_while_it_is_in_use_and_the_cache_stays_bounded() {
        let (pages, made) = (Pages::new(16), AtomicUsize::new(0));
        let make = |keys: &[u32]| {
            keys.iter().map(|key| key * 2).inspect(|_| _ = made.fetch_add(1, Ordering::Relaxed)).collect()
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(pages.get(&[1, 2, 1, 3], 2, make), [2, 4, 2, 6].map(Arc::new)));
            }
        });
        assert_eq!(made.swap(0, Ordering::Relaxed), 3);
        for key in 10..1000 {
            assert_eq!(*pages.get(&[1, key], 1, make)[1], 2 * key);
            assert!(lock(&pages.held).slots.len() <= 16);
        }
        assert_eq!(made.into_inner(), 990);
        assert_eq!(pages.get(&Vec::from_iter(0..100), 7, |keys| keys.to_vec()).len(), 100);
        assert!(lock(&pages.held).slots.len() <= 16);
    }
}
