//! The streamer's own threads.

use std::sync::Arc;
use std::thread::JoinHandle;

use super::job::Queue;

pub(super) struct Threads {
    queue: Arc<Queue>,
    handles: Vec<JoinHandle<()>>,
}

impl Threads {
    /// Starts up to `count` threads. There are fewer if the system refuses some, and none in a browser.
    pub fn start(queue: &Arc<Queue>, count: usize, on_start: fn()) -> Self {
        Self { queue: queue.clone(), handles: (0..count).map_while(|_| spawn(queue.clone(), on_start)).collect() }
    }

    pub fn count(&self) -> usize {
        self.handles.len()
    }
}

#[cfg(not(target_family = "wasm"))]
fn spawn(queue: Arc<Queue>, on_start: fn()) -> Option<JoinHandle<()>> {
    let work = move || {
        on_start();
        while let Some(job) = queue.wait_and_take() {
            job.run();
        }
    };
    std::thread::Builder::new().name("terrane stream".into()).spawn(work).ok()
}

#[cfg(target_family = "wasm")]
fn spawn(_: Arc<Queue>, _: fn()) -> Option<JoinHandle<()>> {
    None
}

/// This waits for the threads, because a driver may crash if the process ends while a thread is using it.
impl Drop for Threads {
    fn drop(&mut self) {
        let mut state = self.queue.lock();
        state.is_closed = true;
        if let Some(generation) = &state.generation {
            generation.token.cancel();
        }
        drop(state);
        self.queue.wake_workers();
        for handle in self.handles.drain(..) {
            handle.join().ok();
        }
    }
}
