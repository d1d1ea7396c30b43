//! Pictures of a terrain, as a map from above or through a camera. The renderer needs no window.
//!
//! A picture is made in two phases:
//!
//! 1. [`Renderer::gather`] updates the library's streamer, which `land` sets up, until the time is up. For a camera,
//!    `visibility` tells it what can be seen.
//! 2. [`Renderer::draw`] uses whichever chunks it then has. `bake` makes a picture of each tile, for the 3D view with
//!    shadows. Then `scene` lays those out as a map, or draws them on meshes.

mod bake;
pub mod blit;
mod camera;
mod camera_view;
pub mod gpu;
mod land;
mod picture;
mod scene;
#[cfg(test)]
mod shader_tests;
mod shading_check;
mod shot;
mod still;
mod tile_size;
mod visibility;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use terrane::export::Map;
use terrane::{Backend, BackendKind, Region, Terrain};

use self::bake::{Baker, Style};
use self::blit::Blitter;
pub use self::camera::{Camera, FIELD_OF_VIEW, MAX_TARGET_COORDINATE};
use self::camera_view::{Band, CameraView, tiles_for};
use self::gpu::Gpu;
pub use self::land::Maker;
use self::land::{Land, Sight};
pub use self::picture::{Drawing, Picture};
use self::scene::SceneRenderer;
pub use self::shot::{Lens, Look, Quality, Shot, Stop};
use self::tile_size::{CELLS, SIDE};
use crate::failure::Outcome;

/// The most pixels along a side of a picture.
pub const MAX_PICTURE_SIDE: u32 = 8192;

/// The estimate of a tile's cost until one has been measured.
const INITIAL_SECONDS_PER_TILE: f64 = 0.005;
/// The first picture of a map may always have this many tiles, however short the time is.
const MIN_FIRST_TILES: f64 = 6.0;

pub struct Renderer {
    /// The device that draws.
    pub gpu: Gpu,
    maker: Maker,
    /// Why the CPU has taken over, if that happened before the present land was made.
    earlier_gpu_failure: Option<String>,
    baker: Baker,
    blitter: Blitter,
    scene: SceneRenderer,
    /// This is made for the first shot, and again if a later one needs more room.
    land: Option<Land>,
    terrain: Terrain,
    /// The [`Shot::time`] of the streamer's terrain.
    time: f64,
    phase: Phase,
    /// What the streamer last looked at.
    sight: Option<Sight>,
    /// The band of a large picture that is being drawn.
    band: Option<Band>,
    /// A running mean of a first picture's cost for each tile, with every thread at work.
    seconds_per_tile: f64,
    /// The tiles that earlier streamers made, and that the present one has.
    tile_counts: [u64; 2],
}

/// The GPU's part in making the terrain.
pub enum GpuWork {
    None,
    Running,
    Failed(String),
}

/// How far the streamer has come with the terrain.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// It has yet to be given it.
    Changed,
    /// It has a quick approximation of it, for the first picture.
    Draft,
    Final,
}

impl Renderer {
    /// Opens the adapter whose name contains `adapter`, or else the best one.
    pub fn open_gpu(adapter: Option<&str>) -> Outcome<Gpu> {
        let full_name = adapter.map(|name| Backend::on_adapter_named(name).map(|backend| backend.device_name()));
        Gpu::open(full_name.transpose()?)
    }

    /// This terrain gets no draft. Only one from [`set_terrain`](Self::set_terrain) does.
    pub fn new(gpu: Gpu, maker: Maker, terrain: &Terrain) -> Self {
        Self {
            baker: Baker::new(&gpu),
            blitter: Blitter::new(&gpu, gpu::FORMAT),
            scene: SceneRenderer::new(&gpu),
            gpu,
            maker,
            earlier_gpu_failure: None,
            land: None,
            terrain: terrain.clone(),
            time: 0.0,
            phase: Phase::Final,
            sight: None,
            band: None,
            seconds_per_tile: INITIAL_SECONDS_PER_TILE,
            tile_counts: [0; 2],
        }
    }

    /// What makes the terrain, in the words of a [`Backend`].
    pub fn backend(&self) -> Outcome<String> {
        let adapter = self.gpu.device.adapter_info();
        let is_on_gpu = match (&self.land, self.maker) {
            (Some(land), _) => land.streamer.backend() == BackendKind::Gpu,
            (None, Maker::Auto) => adapter.device_type != terrane::wgpu::DeviceType::Cpu,
            (None, maker) => maker != Maker::Cpu,
        };
        if is_on_gpu {
            return Ok(format!("gpu ({}, {:?})", adapter.name, adapter.backend));
        }
        let cause = self.gpu_failure().map_or(String::new(), |cause| format!(", as {cause}"));
        Ok(format!("{}{cause}", Backend::open(BackendKind::Cpu)?))
    }

    /// Why the CPU has taken over from the GPU, if it has.
    pub fn gpu_failure(&self) -> Option<&str> {
        self.earlier_gpu_failure.as_deref().or_else(|| self.land.as_ref()?.streamer.gpu_failure())
    }

    /// Has the CPU make all later land, for this reason.
    pub fn give_up_on_gpu(&mut self, cause: String) {
        self.maker = Maker::Cpu;
        self.earlier_gpu_failure = Some(cause);
    }

    /// Drops the renderer, whose device may have been lost, and says what became of the GPU's part in making the terrain.
    pub fn close(self) -> GpuWork {
        /// How long a worker may take to report that its shader did not compile.
        const PATIENCE: Duration = Duration::from_millis(300);
        let mut gpu_work = GpuWork::None;
        // Using or dropping what belongs to a lost device may panic.
        let _ = catch_unwind(AssertUnwindSafe(|| {
            let mut renderer = self;
            let Some(land) = &mut renderer.land else { return };
            if land.streamer.backend() == BackendKind::Gpu {
                gpu_work = GpuWork::Running;
                land.streamer.wait_for_workers(PATIENCE);
                land.streamer.update_map(&mut renderer.gpu.encoder(), &Region::new([1; 2])).ok();
            }
            if let Some(cause) = land.streamer.gpu_failure() {
                gpu_work = GpuWork::Failed(cause.into());
            }
        }));
        gpu_work
    }

    /// Roughly how many samples have been generated since the renderer was opened.
    #[cfg(feature = "preview")]
    pub fn samples_generated(&self) -> u64 {
        self.tile_counts.iter().sum::<u64>() * u64::from(SIDE * SIDE)
    }

    #[cfg(feature = "preview")]
    pub fn set_terrain(&mut self, terrain: &Terrain) {
        self.terrain = terrain.clone();
        self.phase = Phase::Changed;
    }

    /// Generates tiles for about `budget`, and returns whether the shot has all that it needs at this quality.
    ///
    /// It goes on until the whole view is covered, unless it is stopped. A changed terrain first gets a draft, and a map
    /// of it gets as fine a step as the time allows, so that its first picture has even detail.
    pub fn gather(&mut self, shot: &Shot, quality: Quality, budget: Duration, stop: Stop<'_>) -> Outcome<bool> {
        let start = Instant::now();
        if shot.time != self.time {
            self.time = shot.time;
            self.phase = Phase::Changed;
        }
        let is_first_picture = self.phase == Phase::Changed;
        self.prepare_land(shot)?;
        let mut sight = match shot.lens {
            Lens::Above(region) if is_first_picture => Sight::Map(self.affordable(&region, budget)),
            Lens::Above(region) => Sight::Map(region),
            Lens::Through(..) => Sight::Camera(CameraView::new(&self.terrain, shot, self.band)?, quality),
        };
        let needs_every_tile = is_first_picture && matches!(sight, Sight::Map(_));
        let land = self.land.as_mut().expect("it has been prepared");
        loop {
            land.update(&self.gpu, &sight)?;
            let is_out_of_time = start.elapsed() >= budget && !needs_every_tile;
            if land.streamer.is_settled() || stop() || (is_out_of_time && land.streamer.is_covered()) {
                break;
            }
            if is_out_of_time {
                // The true terrain then replaces its draft as soon as it covers the view.
                land.streamer.hurry();
            }
            land.wait(budget.saturating_sub(start.elapsed()));
        }
        if let (Sight::Camera(view, _), Some(nearest)) = (&mut sight, land.streamer.chunks().first())
            && view.rise_above(&self.terrain, shot, nearest.region().step())?
        {
            land.update(&self.gpu, &sight)?;
        }

        let new_tiles = land.newest_serial().saturating_sub(self.tile_counts[1]);
        self.tile_counts[1] += new_tiles;
        if needs_every_tile && new_tiles > 1 {
            self.seconds_per_tile = self.seconds_per_tile.midpoint(start.elapsed().as_secs_f64() / new_tiles as f64);
        }
        let has_asked_for_all = match (sight, shot.lens) {
            (Sight::Map(asked), Lens::Above(region)) => asked == region,
            _ => true,
        };
        let is_complete = land.streamer.is_settled() && has_asked_for_all && self.phase == Phase::Final;
        self.sight = Some(sight);
        Ok(is_complete)
    }

    /// Gives the land room for a shot, and the version of the terrain that is due.
    fn prepare_land(&mut self, shot: &Shot) -> Outcome {
        let needed = match shot.lens {
            // A map's cover and the streamer's own margin take another third.
            Lens::Above(region) => {
                region.size().map(|side| (side / CELLS + 2) as usize).iter().product::<usize>() * 3 / 2 + 16
            }
            Lens::Through(_, size) => self.band.map_or(tiles_for(size), |band| band.tiles),
        };
        let is_new = self.land.as_ref().is_none_or(|land| land.capacity < needed);
        if is_new {
            if let Some(cause) = self.gpu_failure() {
                self.give_up_on_gpu(cause.into());
            }
            self.tile_counts = [self.tile_counts.iter().sum(), 0];
            // The old textures go first, so that there are never two sets.
            self.land = None;
            self.land = Some(Land::new(&self.gpu, self.maker, &self.terrain, needed)?);
        }
        let land = self.land.as_mut().expect("it has been made");
        if self.phase != Phase::Final || is_new {
            let draft = if self.phase == Phase::Changed { self.terrain.draft() } else { None };
            land.streamer.set_slice(self.time, 0.0)?;
            land.streamer.set_terrain(draft.as_ref().unwrap_or(&self.terrain))?;
            if self.phase == Phase::Changed {
                land.streamer.hurry();
            }
            self.phase = if draft.is_some() { Phase::Draft } else { Phase::Final };
        }
        Ok(())
    }

    /// The same map, at the finest step whose tiles can be made within the budget.
    fn affordable(&self, region: &Region, budget: Duration) -> Region {
        let max_tiles = (budget.as_secs_f64() / self.seconds_per_tile).max(MIN_FIRST_TILES);
        let tile_count =
            |map: &Region| map.size().map(|side| f64::from(side) / f64::from(CELLS) + 1.0).iter().product::<f64>();
        let mut map = *region;
        // Coarser steps are powers of two, so that their tiles stay useful through a zoom.
        let mut step = (1.5 * region.step()).log2().ceil().exp2();
        while tile_count(&map) > max_tiles {
            let size = region.size().map(|side| (f64::from(side) * region.step() / step).ceil() as u32 + 1);
            map = Region::new(size).with_step(step).with_origin(region.origin());
            step *= 2.0;
        }
        map
    }

    /// Draws the shot that was last gathered, with the tiles at hand. Returns `None` if it was stopped.
    pub fn draw(&mut self, shot: &Shot, quality: Quality, stop: Stop<'_>) -> Option<Drawing> {
        let land = self.land.as_mut()?;
        let view = match self.sight? {
            Sight::Camera(view, _) => Some(view),
            Sight::Map(_) => None,
        };
        let is_lit = view.is_some() && shot.look.map == Map::Color;
        let style = Style::new(&self.terrain, shot.look, is_lit, view.map_or(1.0, |view| view.space.exaggeration));
        if !self.baker.bake(&self.gpu, &mut land.pictures, land.streamer.tiles(), style, stop) {
            return None;
        }
        let Some(view) = view else {
            let Lens::Above(region) = shot.lens else { return None };
            return Some(Drawing { texture: self.scene.draw_map(&self.gpu, land, &region), clearance: 0.0 });
        };

        let [width, height] = view.picture_size;
        let render_scale = quality.render_scale.min(f64::from(MAX_PICTURE_SIDE) / f64::from(width.max(height)));
        let render_size = view.band_size().map(|side| ((f64::from(side) * render_scale) as u32).max(1));
        let mut texture = self.gpu.target(render_size, gpu::FORMAT);
        if !self.scene.draw_3d(&self.gpu, land, &view, (&texture, quality.quads), stop) {
            return None;
        }
        if render_scale > 1.0 {
            let supersampled = std::mem::replace(&mut texture, self.gpu.target(view.band_size(), gpu::FORMAT));
            let downsample = self.blitter.prepare(&self.gpu, &supersampled, [0.0, 0.0, 1.0, 1.0], true);
            let mut encoder = self.gpu.encoder();
            downsample.draw(&mut gpu::begin_pass(&mut encoder, &texture, None, true));
            self.gpu.run(encoder);
        }
        Some(Drawing { texture, clearance: view.clearance })
    }
}

/// Lowers the priority of the calling thread, and of every thread that it goes on to start. It acts only on Linux.
pub fn lower_thread_priority() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{getpriority_process, setpriority_process};
        const ADDED_NICENESS: i32 = 8;
        let thread = Some(rustix::thread::gettid());
        if let Ok(niceness) = getpriority_process(thread) {
            setpriority_process(thread, niceness + ADDED_NICENESS).ok();
        }
    }
}
