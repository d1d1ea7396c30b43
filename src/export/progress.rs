//! Watching and stopping an export from another thread.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::cancellation::Token;

/// How far an export has come, and the means to cancel it. Share it with the thread that watches.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: Token,
}

impl Progress {
    /// The progress of an export that has not begun.
    pub fn new() -> Self {
        Self::default()
    }

    /// Samples finished so far. An automatic range goes over the map twice, and both passes count.
    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// Samples in all; 0 until the export has begun.
    pub fn total(&self) -> u64 {
        self.total.load(Relaxed)
    }

    /// Makes the export stop soon with [`Error::Cancelled`](crate::Error::Cancelled). Finished tiles stay; nothing partial does.
    pub fn cancel(&self) {
        self.cancelled.cancel();
    }

    pub(super) fn token(&self) -> &Token {
        &self.cancelled
    }

    /// Adds these samples to the total.
    pub(super) fn add_to_total(&self, samples: u64) {
        self.total.fetch_add(samples, Relaxed);
    }

    pub(super) fn advance(&self, samples: u64) {
        self.done.fetch_add(samples, Relaxed);
    }
}
