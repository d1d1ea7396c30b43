//! Stopping a thread's work when an export is cancelled, or a streamer no longer needs it.
//!
//! Most work calls [`check`] between tiles, and passes its error up. One tile of erosion can take a minute, in code that
//! returns no `Result`. That code calls [`checkpoint`] instead, which unwinds to the enclosing [`scope`].

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// A request to stop, which any thread may make.
#[derive(Clone, Debug, Default)]
pub(crate) struct Token(Arc<AtomicBool>);

/// The payload that a checkpoint unwinds with, by which a scope tells it from a panic.
struct Unwinding;

thread_local! {
    /// The tokens of every scope that this thread is in.
    static TOKENS: RefCell<Vec<Token>> = const { RefCell::new(Vec::new()) };
}

impl Token {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `work` on this thread, until it ends or one of the tokens is cancelled.
pub(crate) fn scope<T>(tokens: &[&Token], work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer_count = TOKENS.with_borrow(Vec::len);
    TOKENS.with_borrow_mut(|held| held.extend(tokens.iter().copied().cloned()));
    // Unwinding leaves nothing half-done. Unfinished work is dropped, and a cache page that it was filling stays empty.
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check().and_then(|()| work())));
    TOKENS.with_borrow_mut(|held| held.truncate(outer_count));
    match outcome {
        Ok(result) => result,
        Err(payload) if payload.is::<Unwinding>() => Err(Error::Cancelled),
        Err(panic) => std::panic::resume_unwind(panic),
    }
}

/// Fails if this thread's work has been cancelled.
pub(crate) fn check() -> Result<()> {
    let is_cancelled = TOKENS.with_borrow(|tokens| tokens.iter().any(|token| token.0.load(Ordering::Relaxed)));
    if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
}

/// Leaves the enclosing scope if its work has been cancelled. In a build that cannot unwind, the work goes on.
pub(crate) fn checkpoint() {
    if cfg!(panic = "unwind") && check().is_err() {
        // Unlike a panic, this prints nothing.
        std::panic::resume_unwind(Box::new(Unwinding));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, BackendKind, Region, Terrain};

    #[test]
    fn erosion_stops_within_a_tile_and_leaves_its_caches_sound() {
        let cpu = Backend::open(BackendKind::Cpu).unwrap();
        let region = Region::new([8; 2]).with_origin([500.0; 2]);
        let terrain = Terrain::preset("highlands").unwrap();
        let token = Token::default();
        let stopped = scope(&[&token], || {
            token.cancel();
            // A point query has no tiles, so only a checkpoint can stop it.
            terrain.height(500.0, 500.0)
        });
        assert!(matches!(stopped, Err(Error::Cancelled)), "{stopped:?}");
        let fresh = Terrain::preset("highlands").unwrap();
        assert_eq!(cpu.generate(&terrain, &region).unwrap(), cpu.generate(&fresh, &region).unwrap());
    }
}
