//! Pictures of a terrain, as a map from above or through a camera. The renderer needs no window.
//!
//! A picture is made in two phases:
//!
//! 1. [`Renderer::gather`] asks `lod` which tiles the shot needs, and generates those that the `tile_cache` lacks. It
//!    makes a coarse cover at once, and leaves the rest to the `worker_pool`.
//! 2. [`Renderer::draw`] uses whichever tiles are cached. `shading` bakes a texture for each, for the 3D view with the
//!    shadows from `lighting`. Then `blit` lays the textures out as a map, or `scene` draws them on meshes.

pub mod blit;
mod camera;
mod camera_view;
pub mod gpu;
mod lighting;
mod lod;
mod picture;
mod scene;
#[cfg(test)]
mod shader_tests;
mod shading;
mod shading_check;
mod shot;
mod still;
mod tile;
mod tile_cache;
mod tile_key;
mod worker_pool;

use std::collections::HashSet;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use terrane::export::Map;
use terrane::recipe::NodeKind;
use terrane::{Backend, BackendKind, Region, Terrain};

use self::blit::Blitter;
pub use self::camera::{Camera, FIELD_OF_VIEW, MAX_TARGET_COORDINATE};
use self::camera_view::{Band, CameraView};
use self::gpu::Gpu;
use self::lod::TileSelection;
use self::lod::quadtree::CameraLod;
pub use self::picture::Picture;
use self::scene::{SceneRenderer, SceneTarget};
use self::shading::TileShader;
pub use self::shot::{Lens, Look, Quality, Shot, Stop};
use self::tile::Tile;
use self::tile_cache::TileCache;
use self::tile_key::{SIDE, TileKey};
use self::worker_pool::WorkerPool;
pub use self::worker_pool::lower_thread_priority;
use crate::failure::Outcome;

/// The most pixels along a side of a picture.
pub const MAX_PICTURE_SIDE: u32 = 8192;

/// The most time that a cover should take, since nothing can interrupt it.
const MAX_COVER_TIME: Duration = Duration::from_millis(45);
/// The estimate of a tile's cost until one has been measured.
const INITIAL_SECONDS_PER_TILE: f64 = 0.02;
/// A backdrop tile has no erosion, and is reckoned at this fraction of another tile's cost.
const BACKDROP_COST: f64 = 0.25;
/// How long to wait for the workers between two chances to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(3);
/// How many tiles are shaded between two chances to stop.
const TILES_PER_BATCH: usize = 4;

/// What to do when an adapter that was chosen by name cannot make the terrain.
#[derive(Clone, Copy, PartialEq)]
pub enum OnGpuFault {
    Fail,
    UseTheCpu,
}

pub struct Renderer {
    /// The device that draws.
    gpu: Gpu,
    /// The backend that generates the tiles' samples.
    backend: Backend,
    tile_shader: TileShader,
    blitter: Blitter,
    scene: SceneRenderer,
    workers: WorkerPool,
    terrain: Terrain,
    drafts: Option<Drafts>,
    tiles: TileCache,
    /// The lens that tiles were last gathered for.
    last_lens: Option<Lens>,
    /// The band of a large picture that is being drawn.
    band: Option<Band>,
    /// The [`Shot::time`] of the cached tiles.
    time: f64,
    /// A running mean of a tile's cost, with every thread at work.
    seconds_per_tile: f64,
    /// How many samples have been generated since the renderer was opened.
    pub samples_generated: u64,
}

/// Quick approximations of an eroded terrain, for the tiles that cannot wait.
struct Drafts {
    /// The terrain with rough erosion, for the cover.
    rough: Terrain,
    /// The terrain with no erosion, for the backdrop.
    uneroded: Terrain,
}

impl Drafts {
    /// Returns `None` for a terrain that has no draft.
    fn of(terrain: &Terrain) -> Option<Self> {
        let rough = terrain.draft()?;
        let mut recipe = terrain.recipe().clone();
        for (name, node) in terrain.recipe().nodes() {
            if node.kind() == NodeKind::Erode {
                recipe.set(&format!("{name}.strength"), 0.0).ok()?;
            }
        }
        let uneroded = rough.edited(&recipe).ok()?;
        Some(Self { rough, uneroded })
    }
}

impl Renderer {
    /// A named adapter generates the terrain as well as drawing it. Otherwise the `auto` backend generates it.
    pub fn open(adapter: Option<&str>, terrain: &Terrain, on_fault: OnGpuFault) -> Outcome<Self> {
        let mut backend = match adapter {
            Some(name) => Backend::on_adapter_named(name)?,
            None => Backend::open(BackendKind::Auto)?,
        };
        let full_name = adapter.is_some().then(|| backend.device_name());
        let gpu = Gpu::open(full_name)?;
        if on_fault == OnGpuFault::UseTheCpu {
            backend = backend.with_cpu_fallback();
        }
        Ok(Self::new(gpu, backend, terrain))
    }

    /// This terrain gets no drafts. Only one from [`set_terrain`](Self::set_terrain) does.
    pub fn new(gpu: Gpu, backend: Backend, terrain: &Terrain) -> Self {
        let renderer = Self {
            tile_shader: TileShader::default(),
            blitter: Blitter::new(&gpu, gpu::FORMAT),
            scene: SceneRenderer::new(&gpu),
            workers: WorkerPool::start(&gpu, &backend),
            gpu,
            backend,
            terrain: terrain.clone(),
            drafts: None,
            tiles: TileCache::default(),
            last_lens: None,
            band: None,
            time: 0.0,
            seconds_per_tile: INITIAL_SECONDS_PER_TILE,
            samples_generated: 0,
        };
        renderer.workers.set_source(terrain, renderer.time);
        renderer
    }

    pub fn backend(&self) -> &Backend {
        &self.backend
    }

    pub fn set_terrain(&mut self, terrain: &Terrain) {
        self.terrain = terrain.clone();
        self.drafts = Drafts::of(terrain);
        self.invalidate_tiles();
    }

    /// Drops the cached tiles and those under way, after a change of terrain or time.
    fn invalidate_tiles(&mut self) {
        self.tiles.clear();
        self.workers.set_source(&self.terrain, self.time);
    }

    /// Generates tiles for about `budget`, and returns whether the shot has all that it needs.
    ///
    /// It first covers the whole view, as finely as the time allows. A new terrain gets no more than that, so that its
    /// first picture has even detail.
    pub fn gather(&mut self, shot: &Shot, budget: Duration, stop: Stop<'_>) -> Outcome<bool> {
        let previous_time = std::mem::replace(&mut self.time, shot.time);
        if previous_time != shot.time {
            self.invalidate_tiles();
        }
        self.collect_from_workers(Duration::ZERO)?;
        let start = Instant::now();
        let is_first_picture = self.tiles.is_empty();
        let TileSelection { mut cover, backdrop, needed } = self.select_tiles(shot, budget)?;

        // A tile's own heights may be all that shows it to be out of sight. If it were evicted while the lens stands
        // still, it would be generated and evicted for ever.
        let has_moved = self.last_lens != Some(shot.lens);
        self.last_lens = Some(shot.lens);
        if has_moved && self.tiles.is_over_capacity() {
            let wanted: HashSet<TileKey> = cover.iter().chain(&needed).copied().collect();
            self.tiles.evict_except(&wanted);
        }

        let was_complete = self.tiles.missing(&needed).is_empty();
        if !was_complete {
            cover.retain(|&key| !self.tiles.contains(key));
            self.generate_now(&cover, &backdrop)?;
        }
        if !is_first_picture {
            self.workers.request(&self.tiles.missing(&needed));
            while !self.tiles.missing(&needed).is_empty() && start.elapsed() < budget && !stop() {
                self.collect_from_workers(POLL_INTERVAL)?;
            }
        }
        Ok(match shot.lens {
            Lens::Above(_) => was_complete || self.tiles.missing(&needed).is_empty(),
            // What a camera needs depends on the cached tiles' heights, so new tiles call for another selection.
            Lens::Through(..) => was_complete,
        })
    }

    fn select_tiles(&self, shot: &Shot, budget: Duration) -> Outcome<TileSelection> {
        let affordable = (budget.min(MAX_COVER_TIME).as_secs_f64() / self.seconds_per_tile) as usize;
        match shot.lens {
            Lens::Above(region) => Ok(lod::map::select(&region, &self.tiles, affordable)),
            Lens::Through(..) => {
                let view = self.camera_view(shot)?;
                Ok(CameraLod::new(&view, &self.tiles).select(affordable, self.drafts.is_some()))
            }
        }
    }

    /// Generates these tiles in parallel, from the drafts if there are any, and waits for them.
    fn generate_now(&mut self, cover: &[TileKey], backdrop: &[TileKey]) -> Outcome {
        let start = Instant::now();
        let Self { gpu, backend, terrain, drafts, time, .. } = &*self;
        let generate = |&key: &TileKey| {
            let source = match drafts {
                None => terrain,
                Some(drafts) if backdrop.contains(&key) => &drafts.uneroded,
                Some(drafts) => &drafts.rough,
            };
            let mut tile = Tile::generate(gpu, backend, source, key, *time)?;
            tile.is_draft = drafts.is_some();
            Ok(tile)
        };
        let tiles: Vec<Tile> =
            cover.par_iter().chain(backdrop).with_max_len(1).map(generate).collect::<Outcome<_>>()?;
        if tiles.len() > 1 && !cover.is_empty() {
            let work = cover.len() as f64 + backdrop.len() as f64 * BACKDROP_COST;
            self.seconds_per_tile = self.seconds_per_tile.midpoint(start.elapsed().as_secs_f64() / work);
        }
        self.store(tiles);
        Ok(())
    }

    fn collect_from_workers(&mut self, timeout: Duration) -> Outcome {
        let tiles = self.workers.collect(timeout)?;
        self.store(tiles);
        Ok(())
    }

    fn store(&mut self, tiles: Vec<Tile>) {
        self.samples_generated += (tiles.len() * SIDE * SIDE) as u64;
        for tile in tiles {
            self.tiles.insert(tile);
        }
    }

    fn camera_view(&self, shot: &Shot) -> Outcome<CameraView> {
        CameraView::new(&self.terrain, shot, &self.tiles, self.band)
    }

    /// Draws the shot with the tiles that are cached. Returns `None` if it was stopped.
    pub fn draw(&mut self, shot: &Shot, quality: Quality, stop: Stop<'_>) -> Outcome<Option<Picture>> {
        match shot.lens {
            Lens::Above(region) => self.draw_map(&region, shot.look, stop),
            Lens::Through(..) => self.draw_3d(shot, quality, stop),
        }
    }

    fn draw_map(&mut self, region: &Region, look: Look, stop: Stop<'_>) -> Outcome<Option<Picture>> {
        let keys = lod::map::tiles_to_draw(region, &self.tiles);
        for batch in keys.chunks(TILES_PER_BATCH) {
            if stop() {
                return Ok(None);
            }
            self.tile_shader.shade(&self.gpu, &self.terrain, look, false, batch, &mut self.tiles);
        }

        let target = self.gpu.target(region.size(), gpu::FORMAT);
        let mut encoder = self.gpu.encoder();
        let mut pass = gpu::begin_pass(&mut encoder, &target, None, true);
        for &key in &keys {
            let is_scaled = key.step() != region.step();
            let blit = self.blitter.prepare(&self.gpu, &self.tiles[key].texture, key.corners_in(region), is_scaled);
            blit.draw(&mut pass);
        }
        drop(pass);

        let heights = keys.iter().map(|&key| self.tiles[key].heights.clone()).collect();
        let pixels = self.gpu.read(encoder, target.texture())?;
        Ok(Some(Picture { size: region.size(), pixels, heights, clearance: 0.0 }))
    }

    fn draw_3d(&mut self, shot: &Shot, quality: Quality, stop: Stop<'_>) -> Outcome<Option<Picture>> {
        let view = self.camera_view(shot)?;
        let patches = CameraLod::new(&view, &self.tiles).patches(quality.max_pixels_per_sample);
        let sources: Vec<TileKey> = patches.iter().map(|patch| patch.source).collect();
        let is_lit = shot.look.map == Map::Color;
        for batch in sources.chunks(TILES_PER_BATCH) {
            if stop() {
                return Ok(None);
            }
            if is_lit {
                for &key in batch {
                    self.tiles.update_lighting(&self.gpu, &view.space, shot.look.sun, key);
                }
            }
            self.tile_shader.shade(&self.gpu, &self.terrain, shot.look, is_lit, batch, &mut self.tiles);
        }

        let [width, height] = view.picture_size;
        let render_scale = quality.render_scale.min(f64::from(MAX_PICTURE_SIDE) / f64::from(width.max(height)));
        let render_size = view.band_size().map(|side| ((f64::from(side) * render_scale) as u32).max(1));
        let mut target = self.gpu.target(render_size, gpu::FORMAT);
        let scene_target = SceneTarget { texture: &target, max_quads: quality.max_quads };
        if !self.scene.draw(&self.gpu, &view, &patches, &self.tiles, scene_target, stop) {
            return Ok(None);
        }

        let mut encoder = self.gpu.encoder();
        if render_scale > 1.0 {
            let supersampled = std::mem::replace(&mut target, self.gpu.target(view.band_size(), gpu::FORMAT));
            let downsample = self.blitter.prepare(&self.gpu, &supersampled, [0.0, 0.0, 1.0, 1.0], true);
            downsample.draw(&mut gpu::begin_pass(&mut encoder, &target, None, true));
        }
        let texture = target.texture();
        let size = [texture.width(), texture.height()];
        let pixels = self.gpu.read(encoder, texture)?;
        Ok(Some(Picture { size, pixels, heights: vec![], clearance: view.clearance }))
    }
}
