//! The streamer. These tests do its jobs themselves, so that they choose which tiles come late.

mod contents;
mod drawn;
mod running;
mod viewer;

use terrane::{BackendKind, StreamOptions, Streamer, Terrain};

use crate::common::device::Device;

/// No test needs more updates than this to settle.
const MAX_UPDATES: usize = 2000;
const CELLS: u32 = 8;

/// Small chunks in four levels, which reach 1,024 world units.
fn small_options() -> StreamOptions {
    let options = StreamOptions::default().with_cells(CELLS).with_step(4.0).with_levels(4).with_detail(4.0);
    options.with_backend(BackendKind::Cpu).with_external_workers()
}

struct Game {
    gpu: Device,
    streamer: Streamer,
}

impl Game {
    fn new(terrain: &Terrain, options: StreamOptions) -> Self {
        let gpu = Device::new();
        Self { streamer: Streamer::new(&gpu.device, &gpu.queue, terrain, options).unwrap(), gpu }
    }

    /// Updates once, and then does up to `max_jobs`. It returns how many it did.
    fn frame(&mut self, camera: [f64; 3], max_jobs: usize) -> usize {
        let mut encoder = self.gpu.encoder();
        self.streamer.update(&mut encoder, camera).unwrap();
        self.gpu.run(encoder);
        self.work(max_jobs)
    }

    fn work(&self, max_jobs: usize) -> usize {
        std::iter::from_fn(|| self.streamer.take_job()).take(max_jobs).map(|job| job.run()).count()
    }

    /// Returns how many jobs it took.
    fn settle(&mut self, camera: [f64; 3]) -> usize {
        let mut job_count = 0;
        for _ in 0..MAX_UPDATES {
            job_count += self.frame(camera, usize::MAX);
            if self.streamer.is_settled() {
                return job_count;
            }
        }
        panic!("it never settled at {camera:?}");
    }
}
