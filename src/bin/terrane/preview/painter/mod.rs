//! The thread that generates terrain and draws pictures of it, so that the controls never wait.
//!
//! The window leaves its latest [`Request`] in a mailbox, where it replaces any older one. The thread answers with
//! [`Update`]s: a rough picture at once, then sharper ones, until it is finished or a newer request arrives.

mod worker;

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use terrane::{Ground, Recipe, wgpu};

use self::worker::Worker;
use super::Waker;
use crate::device_failure::guarded;
use crate::failure::{Failure, Outcome};
use crate::renderer::gpu::Gpu;
use crate::renderer::{GpuWork, Picture, Shot};

/// The width and height of a node's thumbnail, in samples.
pub const THUMBNAIL_SIDE: u32 = 40;

/// The picture that the window wants.
#[derive(Clone, PartialEq)]
pub struct Request {
    pub recipe: Recipe,
    /// This rises whenever one of the recipe's image files may have changed.
    pub image_revision: u64,
    pub shot: Shot,
}

/// Requests are numbered from 1, and 0 stands for none.
pub type RequestId = u64;

/// What the thread tells the window.
pub enum Update {
    /// The name of the backend that generates the terrain.
    Backend(String),
    /// The CPU has taken over from the GPU, for this reason.
    FellBack(String),
    /// A warning that says what an adapter draws wrongly.
    GpuFault(String),
    /// The recipe made a terrain, with these notes.
    Built {
        notes: Vec<String>,
    },
    /// The recipe has this error, so the last good terrain stays.
    Rejected(terrane::Error),
    Picture(Painting),
    /// Each node's values over the largest square in the middle of the world.
    Thumbnails(HashMap<String, Vec<f32>>),
    /// Nothing is left to do for this request.
    Finished(RequestId),
    /// The thread has ended with this failure.
    Failed(Failure),
}

/// A picture that answers a request.
pub struct Painting {
    pub pixels: Pixels,
    pub shot: Shot,
    pub request: RequestId,
    /// How far the camera is above the ground, in world units.
    pub clearance: f64,
    pub samples_generated: u64,
    /// For a map, the ground at its step, and the world units that a value of 1 rises.
    pub ground: Option<(Ground, f64)>,
}

pub enum Pixels {
    /// The painter shares the window's device, and has drawn them there.
    OnDevice(wgpu::TextureView),
    InMemory(Picture),
}

/// Holds the latest request, for the thread to take.
#[derive(Default)]
struct Mailbox {
    state: Mutex<MailboxState>,
    changed: Condvar,
}

#[derive(Default)]
struct MailboxState {
    request: Option<Request>,
    id: RequestId,
    is_closed: bool,
    /// The window's device, if the painter is to use it. The window sets this before its first request.
    shared_gpu: Option<Gpu>,
    /// Why the CPU must make the terrain, if an earlier thread has failed on the GPU.
    gpu_failure: Option<String>,
}

impl MailboxState {
    fn supersedes(&self, id: RequestId) -> bool {
        self.is_closed || self.id != id
    }
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, MailboxState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a request after this one. It returns `None` once the window has closed.
    fn next_after(&self, id: RequestId) -> Option<(Request, RequestId)> {
        let waited = self.changed.wait_while(self.lock(), |state| !state.supersedes(id));
        let state = waited.unwrap_or_else(PoisonError::into_inner);
        if state.is_closed { None } else { Some((state.request.clone()?, state.id)) }
    }

    /// Whether there is a request after this one, or the window has closed.
    fn is_superseded(&self, id: RequestId) -> bool {
        self.lock().supersedes(id)
    }

    /// Like [`Self::is_superseded`], but it waits up to `timeout` for that to become true.
    fn is_superseded_within(&self, id: RequestId, timeout: Duration) -> bool {
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, |state| !state.supersedes(id));
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.supersedes(id)
    }
}

/// The window's handle on the thread.
pub struct Painter {
    pub updates: Receiver<Update>,
    link: WindowLink,
    thread: Option<JoinHandle<GpuWork>>,
}

impl Painter {
    pub fn start(adapter: Option<String>, wake: Waker) -> Self {
        let (sender, updates) = channel();
        let link = WindowLink { mailbox: Arc::default(), sender, wake, adapter };
        Self { updates, thread: Some(link.clone().spawn()), link }
    }

    /// Stops the thread after a failure. If the GPU was making the terrain, it returns true, and the thread may be
    /// [restarted](Self::restart) with the CPU in the GPU's place.
    pub fn give_up_on_gpu(&mut self, failure: &Failure) -> bool {
        let cause = match self.stop() {
            GpuWork::None => return false,
            GpuWork::Running => failure.message.clone(),
            GpuWork::Failed(cause) => cause,
        };
        self.link.mailbox.lock().gpu_failure = Some(cause);
        true
    }

    /// Starts a new thread, which serves the latest request again.
    pub fn restart(&mut self) {
        self.updates.try_iter().for_each(drop);
        self.link.mailbox.lock().is_closed = false;
        self.thread = Some(self.link.clone().spawn());
    }

    fn stop(&mut self) -> GpuWork {
        self.link.mailbox.lock().is_closed = true;
        self.link.mailbox.changed.notify_one();
        self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or(GpuWork::None)
    }

    /// Has the painter make and draw the terrain on the window's own device, so that no picture has to be copied.
    ///
    /// A software adapter runs one submission at a time, so there the controls would wait for the terrain.
    pub fn share(&self, gpu: &Gpu) {
        self.link.mailbox.lock().shared_gpu = Some(gpu.clone());
    }

    /// Asks for a picture, and returns the request's id. Repeating the latest request costs nothing, and keeps its id.
    pub fn request(&self, request: Request) -> RequestId {
        let mut state = self.link.mailbox.lock();
        if state.request.as_ref() != Some(&request) {
            state.id += 1;
            self.link.mailbox.changed.notify_one();
        }
        state.request = Some(request);
        state.id
    }
}

/// This waits for the thread, since a driver may crash if the process ends while a thread is using it.
impl Drop for Painter {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The thread's handle on the window.
#[derive(Clone)]
struct WindowLink {
    mailbox: Arc<Mailbox>,
    sender: Sender<Update>,
    wake: Waker,
    /// What `--adapter` names.
    adapter: Option<String>,
}

impl WindowLink {
    fn send(&self, update: Update) {
        self.sender.send(update).ok();
        (self.wake)();
    }

    fn spawn(self) -> JoinHandle<GpuWork> {
        std::thread::spawn(move || {
            crate::renderer::lower_thread_priority();
            let mut worker = None;
            if let Err(failure) = guarded(|| self.serve_requests(&mut worker)) {
                self.send(Update::Failed(failure));
            }
            worker.map_or(GpuWork::None, |worker| worker.renderer.close())
        })
    }

    /// Serves requests until the window closes. The worker is made for the first, and outlives any failure.
    fn serve_requests<'a>(&'a self, worker: &mut Option<Worker<'a>>) -> Outcome {
        let mut served = 0;
        while let Some((request, id)) = self.mailbox.next_after(served) {
            match worker {
                Some(worker) => worker.serve(request, id)?,
                None => worker.insert(Worker::new(self)?).serve(request, id)?,
            }
            served = id;
        }
        Ok(())
    }
}
