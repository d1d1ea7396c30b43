//! The renderer's streamer: how it is set up, which version of the terrain it has, and waiting for its tiles.

use std::time::{Duration, Instant};

use terrane::{BackendKind, Region, StreamOptions, Streamer, Terrain};

use super::bake::Pictures;
use super::camera_view::CameraView;
use super::gpu::Gpu;
use super::shot::Quality;
use super::tile_size::{BORDER, CELLS, SIDE};
use super::visibility;
use crate::failure::{Failure, Outcome};

/// The streamer's textures take this much for each sample: a height, a normal and a colour.
const BYTES_PER_SAMPLE: u64 = 16;
/// The most tiles that one update takes in.
const MAX_TILES_PER_UPDATE: u64 = 24;
/// A GPU's work cannot be stopped, so an update is given about as many tiles as that GPU makes in this time.
const GPU_TIME_PER_UPDATE: Duration = Duration::from_millis(10);
/// The longest wait for the workers between two updates.
const MAX_WAIT: Duration = Duration::from_millis(12);

/// What makes the terrain.
#[derive(Clone, Copy, PartialEq)]
pub enum Maker {
    /// The device that draws if it is a hardware GPU and passes its check, and otherwise the CPU.
    Auto,
    /// That device, which must pass its check.
    Gpu,
    /// That device, or the CPU if it fails its check.
    #[cfg_attr(not(feature = "preview"), expect(dead_code, reason = "only the window goes on after a fault"))]
    GpuOrCpu,
    Cpu,
}

/// What the streamer is asked to look at.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Sight {
    Map(Region),
    Camera(CameraView, Quality),
}

pub struct Land {
    pub streamer: Streamer,
    pub pictures: Pictures,
    /// How many tiles it has room for.
    pub capacity: usize,
    /// How many tiles the GPU may make in one update.
    gpu_tiles_per_update: u64,
}

impl Land {
    pub fn new(gpu: &Gpu, maker: Maker, terrain: &Terrain, capacity: usize) -> Outcome<Self> {
        let samples_per_tile = u64::from(SIDE * SIDE);
        let options = StreamOptions::default()
            .with_cells(CELLS / 2)
            .with_border(BORDER)
            .with_layers(0)
            .with_fade(0)
            .with_memory(capacity as u64 * samples_per_tile * BYTES_PER_SAMPLE)
            .with_budget(MAX_TILES_PER_UPDATE * samples_per_tile)
            .with_workers(rayon::current_num_threads().min(MAX_TILES_PER_UPDATE as usize))
            .with_worker_start(super::lower_thread_priority);
        let options = match maker {
            Maker::Auto => options,
            Maker::Gpu => options.with_backend(BackendKind::Gpu),
            Maker::GpuOrCpu => options.with_backend(BackendKind::Gpu).with_cpu_fallback(),
            Maker::Cpu => options.with_backend(BackendKind::Cpu),
        };
        let streamer = Streamer::new(&gpu.device, &gpu.queue, terrain, options)?;
        Ok(Self { pictures: Pictures::new(gpu, &streamer), streamer, capacity, gpu_tiles_per_update: 1 })
    }

    /// Updates the streamer once, and waits until the GPU has done that update's work.
    pub fn update(&mut self, gpu: &Gpu, sight: &Sight) -> Outcome {
        let is_on_gpu = self.streamer.backend() == BackendKind::Gpu;
        let tiles = if is_on_gpu { self.gpu_tiles_per_update } else { MAX_TILES_PER_UPDATE };
        self.streamer.set_budget(tiles * u64::from(SIDE * SIDE));
        let start = Instant::now();
        self.update_within_budget(gpu, sight)?;
        // An update that has made nothing says nothing of the GPU's speed.
        if self.streamer.is_waiting_for_gpu() {
            let affordable = tiles as f64 * GPU_TIME_PER_UPDATE.div_duration_f64(start.elapsed());
            self.gpu_tiles_per_update = (affordable as u64).clamp(1, (2 * tiles).min(MAX_TILES_PER_UPDATE));
        }
        Ok(())
    }

    fn update_within_budget(&mut self, gpu: &Gpu, sight: &Sight) -> Outcome {
        let streamer = &mut self.streamer;
        gpu.record_and_run(|encoder| match sight {
            Sight::Map(region) => streamer.update_map(encoder, region),
            Sight::Camera(view, quality) => {
                let levels = visibility::Levels::of(view);
                streamer.set_levels(levels.finest_step, levels.count, levels.detail)?;
                streamer.set_exaggeration(view.space.exaggeration);
                streamer.set_floor(view.floor());
                let importance = visibility::Importance::new(view, &levels, *quality);
                streamer.update_with(encoder, view.streamed_camera(), |square| importance.of(square))
            }
        })
        .map_err(Failure::from)
    }

    /// Waits until another update is worth its while, but for no longer than `patience`.
    pub fn wait(&self, patience: Duration) {
        if !self.streamer.is_waiting_for_gpu() {
            self.streamer.wait_for_workers(patience.clamp(Duration::from_millis(1), MAX_WAIT));
        }
    }

    /// Roughly how many tiles it has made.
    pub fn newest_serial(&self) -> u64 {
        self.streamer.tiles().iter().map(|tile| tile.serial).max().unwrap_or(0)
    }
}
