//! Making pieces on every core, and handing them over in order.
//!
//! Each worker generates and encodes a piece of its own, so the GPU, readback, compression and the writer all overlap.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::Progress;
use crate::cancellation::{self, Token};
use crate::{Backend, BackendKind, Error, Result};

/// Memory for all pieces in the making; wide maps get fewer workers to stay inside it.
const MEMORY: u64 = 320 << 20;
/// A worker fills one result while the writer has its other.
const RESULTS_A_WORKER: usize = 2;

/// The results of the pieces, in order.
pub(super) struct Results<R> {
    workers: Vec<(Receiver<Result<R>>, Sender<R>)>,
    taken: usize,
    held: Option<R>,
}

impl<R> Results<R> {
    pub fn next(&mut self) -> Result<&mut R> {
        if let Some(used) = self.held.take() {
            self.workers[(self.taken - 1) % self.workers.len()].1.send(used).ok();
        }
        // A worker hangs up early only by panicking, which the scope then passes on.
        let result = self.workers[self.taken % self.workers.len()].0.recv().map_err(|_| Error::Cancelled)??;
        self.taken += 1;
        Ok(self.held.insert(result))
    }
}

pub(super) fn worker_count(backend: &Backend, bytes_a_worker: u64) -> usize {
    // One more keeps the cores busy while another waits for the GPU.
    let wanted = rayon::current_num_threads() + usize::from(backend.kind() == BackendKind::Gpu);
    wanted.min((MEMORY / bytes_a_worker.max(1)) as usize).max(1)
}

/// Runs `make` on each piece, with a scratch `S` for each worker and recycled results `R`, while `consume` takes them.
pub(super) fn in_order<P, S: Default, R: Default + Send, T>(
    worker_count: usize,
    pieces: impl Iterator<Item = P> + Clone + Send,
    progress: &Progress,
    make: impl Fn(P, &mut S, &mut R) -> Result<()> + Sync,
    consume: impl FnOnce(&mut Results<R>) -> Result<T>,
) -> Result<T> {
    let abandoned = Token::default();
    std::thread::scope(|scope| {
        let start = |worker: usize| {
            let ((finished, results), (recycle, spare)) = (channel(), channel());
            let (pieces, make, tokens) = (pieces.clone(), &make, [&abandoned, progress.token()]);
            scope.spawn(move || {
                let mut scratch = S::default();
                // A result that has come back is still in cache, so it goes before a new one.
                let mut unused = std::iter::repeat_with(R::default).take(RESULTS_A_WORKER);
                let blanks = std::iter::from_fn(|| {
                    spare.try_recv().ok().or_else(|| unused.next()).or_else(|| spare.recv().ok())
                });
                for (piece, mut result) in pieces.skip(worker).step_by(worker_count).zip(blanks) {
                    let made = cancellation::scope(&tokens, || make(piece, &mut scratch, &mut result));
                    if finished.send(made.map(|()| result)).is_err() {
                        break;
                    }
                }
            });
            (results, recycle)
        };
        let outcome = consume(&mut Results { workers: (0..worker_count).map(start).collect(), taken: 0, held: None });
        abandoned.cancel();
        outcome
    })
}
