//! Making pieces on every core, and handing them over in order.
//!
//! Each worker generates and encodes a piece of its own, so the GPU, readback, compression and the writer all overlap.
//! Of N workers, the Kth makes every Nth piece from the Kth, so the order is restored by asking them in turn.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::progress::Progress;
use crate::cancellation::{self, Token};
use crate::{Backend, BackendKind, Error, Result};

/// The bytes that all workers may use together. Wide maps get fewer workers, to stay within it.
const MEMORY_BUDGET: u64 = 320 << 20;
/// A worker fills one result while the writer has its other.
const RESULTS_PER_WORKER: usize = 2;

/// The consumer's ends of the channels to one worker.
struct WorkerChannels<R> {
    finished: Receiver<Result<R>>,
    /// This returns a used result, whose memory the worker fills again.
    recycle: Sender<R>,
}

/// The results of the pieces, in order.
pub(super) struct Results<R> {
    workers: Vec<WorkerChannels<R>>,
    /// The number of results taken so far.
    taken: usize,
    /// The result that the consumer is using.
    current: Option<R>,
}

impl<R> Results<R> {
    /// Recycles the last result, and waits for the next.
    pub fn next(&mut self) -> Result<&mut R> {
        if let Some(used) = self.current.take() {
            self.worker_of(self.taken - 1).recycle.send(used).ok();
        }
        // A worker hangs up early only by panicking, which the scope then passes on.
        let result = self.worker_of(self.taken).finished.recv().map_err(|_| Error::Cancelled)??;
        self.taken += 1;
        Ok(self.current.insert(result))
    }

    fn worker_of(&self, piece: usize) -> &WorkerChannels<R> {
        &self.workers[piece % self.workers.len()]
    }
}

pub(super) fn worker_count(backend: &Backend, bytes_per_worker: u64) -> usize {
    // One more worker keeps the cores busy while another waits for the GPU.
    let wanted = rayon::current_num_threads() + usize::from(backend.kind() == BackendKind::Gpu);
    let affordable = (MEMORY_BUDGET / bytes_per_worker.max(1)) as usize;
    wanted.min(affordable).max(1)
}

/// Runs `make` on each piece on worker threads, while `consume` takes the results in order on this one.
///
/// `make` gets its worker's scratch space `S`, and a result `R` to fill, which may still hold an earlier piece.
pub(super) fn in_order<P, S: Default, R: Default + Send, T>(
    worker_count: usize,
    pieces: impl Iterator<Item = P> + Clone + Send,
    progress: &Progress,
    make: impl Fn(P, &mut S, &mut R) -> Result<()> + Sync,
    consume: impl FnOnce(&mut Results<R>) -> Result<T>,
) -> Result<T> {
    let consumer_is_done = Token::default();
    let tokens = [&consumer_is_done, progress.token()];
    let make = &make;
    std::thread::scope(|scope| {
        let start_worker = |worker: usize| {
            let (send_finished, finished) = channel();
            let (recycle, recycled) = channel();
            let pieces = pieces.clone();
            scope.spawn(move || {
                let mut scratch = S::default();
                let mut unused = std::iter::repeat_with(R::default).take(RESULTS_PER_WORKER);
                for piece in pieces.skip(worker).step_by(worker_count) {
                    // A result that has come back is still in cache, so it is preferred to a new one.
                    let at_hand = recycled.try_recv().ok().or_else(|| unused.next());
                    let Some(mut result) = at_hand.or_else(|| recycled.recv().ok()) else { break };
                    let outcome = cancellation::scope(&tokens, || make(piece, &mut scratch, &mut result));
                    if send_finished.send(outcome.map(|()| result)).is_err() {
                        break;
                    }
                }
            });
            WorkerChannels { finished, recycle }
        };
        let workers = (0..worker_count).map(start_worker).collect();
        // The channels close at the end of this statement, which frees any worker that waits on them.
        let outcome = consume(&mut Results { workers, taken: 0, current: None });
        consumer_is_done.cancel();
        outcome
    })
}
