//! Pictures of a terrain, from above or through a camera. It needs no window.

pub mod blit;
mod camera;
mod check;
mod choice;
mod flight;
pub mod gpu;
mod light;
mod scene;
#[cfg(test)]
mod shader_tests;
mod shading;
mod still;
mod tile;
mod workshop;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use terrane::export::Map;
use terrane::{Backend, BackendKind, Region, Terrain, wgpu};

use self::blit::Blitter;
pub use self::camera::{Camera, FARTHEST, FIELD_OF_VIEW};
use self::choice::Choice;
use self::flight::{Band, Flight};
use self::gpu::Gpu;
use self::scene::Stage;
use self::shading::Shader;
pub use self::tile::Heights;
use self::tile::{Key, Tile};
use self::workshop::Workshop;
pub use self::workshop::give_way;
use crate::failure::Outcome;

/// Tiles that are out of sight are dropped once there are this many, and the view moves.
const MAX_KEPT: usize = 500;
/// The most time for tiles that nothing can interrupt.
const LONGEST_COVER: Duration = Duration::from_millis(45);
/// Shaded between two chances to stop.
const TILES_A_PIECE: usize = 4;
pub const LONGEST_SIDE: u32 = 8192;

type Tiles = HashMap<Key, Tile>;
/// Asked between pieces of work.
pub type Stop<'a> = &'a dyn Fn() -> bool;

/// All that a picture depends on besides its terrain.
#[derive(Clone, Copy, PartialEq)]
pub struct Shot {
    pub lens: Lens,
    pub look: Look,
    /// Added to every node's z.
    pub time: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lens {
    /// A pixel for each sample. Its origin is a multiple of its step.
    Above(Region),
    Through(Camera, [u32; 2]),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub map: Map,
    pub sun: [f64; 2],
}

/// How well a camera's picture is drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Quality {
    /// Pixels drawn for each that is shown, along a side.
    density: f64,
    /// The most pixels that a sample may cover.
    blur: f64,
    /// Along a tile's mesh.
    quads: u32,
}

impl Quality {
    /// The roughest first.
    pub const ALL: [Self; 4] = [
        Self { density: 0.5, blur: 4.0, quads: 20 },
        Self { density: 0.75, blur: 2.4, quads: 30 },
        Self { density: 1.0, blur: 1.3, quads: 40 },
        Self::FINEST,
    ];
    pub const FINEST: Self = Self { density: 2.0, blur: 1.3, quads: 60 };
}

pub struct Picture {
    pub size: [u32; 2],
    /// sRGB, row by row.
    pub pixels: Vec<[u8; 4]>,
    /// Of what it shows from above, the finest last.
    pub heights: Vec<Arc<Heights>>,
    /// How far the camera is above the ground, in world units.
    pub clearance: f64,
}

/// What to do when an adapter that was chosen by name cannot make the terrain.
#[derive(Clone, Copy, PartialEq)]
pub enum OnGpuFault {
    Fail,
    UseTheCpu,
}

pub struct Renderer {
    gpu: Gpu,
    backend: Backend,
    shader: Shader,
    blitter: Blitter,
    stage: Stage,
    workshop: Workshop,
    terrain: Terrain,
    /// For what cannot wait: with rough erosion, and for the distance with none.
    drafts: Option<[Terrain; 2]>,
    tiles: Tiles,
    /// That tiles were last gathered for.
    lens: Option<Lens>,
    /// The part of a large picture that is being drawn.
    band: Option<Band>,
    /// That the tiles were made at.
    time: f64,
    /// A running mean, with every thread at work.
    seconds_a_tile: f64,
    pub samples_made: u64,
}

impl Renderer {
    /// A named adapter makes the terrain as well as drawing it. Otherwise that is left to the `auto` backend.
    pub fn open(adapter: Option<&str>, terrain: &Terrain, on_fault: OnGpuFault) -> Outcome<Self> {
        let backend = adapter.map_or_else(|| Backend::open(BackendKind::Auto), Backend::on_adapter_named)?;
        let gpu = Gpu::open(adapter.map(|_| backend.device_name()))?;
        let may_fall_back = on_fault == OnGpuFault::UseTheCpu;
        Ok(Self::new(gpu, if may_fall_back { backend.with_cpu_fallback() } else { backend }, terrain))
    }

    pub fn new(gpu: Gpu, backend: Backend, terrain: &Terrain) -> Self {
        let (shader, blitter, stage) = (Shader::default(), Blitter::new(&gpu, gpu::FORMAT), Stage::new(&gpu));
        let (workshop, terrain, tiles) = (Workshop::open(&gpu, &backend), terrain.clone(), Tiles::new());
        let (drafts, time, seconds_a_tile) = (None, 0.0, 0.02);
        workshop.set_subject(&terrain, time);
        Self {
            gpu,
            backend,
            shader,
            blitter,
            stage,
            workshop,
            terrain,
            drafts,
            tiles,
            lens: None,
            band: None,
            time,
            seconds_a_tile,
            samples_made: 0,
        }
    }

    pub fn backend(&self) -> &Backend {
        &self.backend
    }

    pub fn set_terrain(&mut self, terrain: &Terrain) {
        (self.terrain, self.drafts) = (terrain.clone(), drafts(terrain));
        self.tiles.clear();
        self.workshop.set_subject(terrain, self.time);
    }

    /// Makes tiles for about this long, and says whether the shot has all that it needs.
    ///
    /// It first covers the whole view, as finely as the time allows. A new terrain gets no more than that, so that its
    /// first picture is even.
    pub fn gather(&mut self, shot: &Shot, budget: Duration, stop: Stop<'_>) -> Outcome<bool> {
        if std::mem::replace(&mut self.time, shot.time) != shot.time {
            self.tiles.clear();
            self.workshop.set_subject(&self.terrain, self.time);
        }
        self.collect(Duration::ZERO)?;
        let (start, is_new) = (Instant::now(), self.tiles.is_empty());
        let affordable = (budget.min(LONGEST_COVER).as_secs_f64() / self.seconds_a_tile) as usize;
        let Choice { cover, backdrop, needed } = match shot.lens {
            Lens::Above(region) => choice::from_above(&region, &self.tiles, affordable),
            Lens::Through(..) => self.flight(shot)?.tiles(&self.tiles, affordable, self.drafts.is_some()),
        };
        // A tile may be all that shows that it is out of sight. Dropped under a still lens, it would be made again for ever.
        if self.lens.replace(shot.lens) != Some(shot.lens) && self.tiles.len() > MAX_KEPT {
            let wanted: HashSet<&Key> = cover.iter().chain(&needed).collect();
            let mut spare = Vec::from_iter(
                self.tiles.iter().filter(|(key, _)| !wanted.contains(key)).map(|(key, tile)| (tile.used, *key)),
            );
            spare.sort_by_key(|&(used, _)| used);
            spare.iter().take(self.tiles.len() - MAX_KEPT).for_each(|(_, key)| drop(self.tiles.remove(key)));
        }
        let missing = |tiles: &Tiles| {
            Vec::from_iter(needed.iter().copied().filter(|key| tiles.get(key).is_none_or(|tile| tile.is_draft)))
        };
        let was_complete = missing(&self.tiles).is_empty();
        if !was_complete {
            self.make_now(&Vec::from_iter(cover.into_iter().filter(|key| !self.tiles.contains_key(key))), &backdrop)?;
        }
        if !is_new {
            self.workshop.order(&missing(&self.tiles));
            while !missing(&self.tiles).is_empty() && start.elapsed() < budget && !stop() {
                self.collect(Duration::from_millis(3))?;
            }
        }
        // What a camera needs depends on the heights of what it has.
        Ok(was_complete || (matches!(shot.lens, Lens::Above(_)) && missing(&self.tiles).is_empty()))
    }

    fn make_now(&mut self, cover: &[Key], backdrop: &[Key]) -> Outcome {
        let (start, Self { gpu, backend, terrain, drafts, time, .. }) = (Instant::now(), &*self);
        let make = |&key: &Key| {
            let terrain = drafts.as_ref().map_or(terrain, |drafts| &drafts[usize::from(backdrop.contains(&key))]);
            Ok((key, Tile { is_draft: drafts.is_some(), ..Tile::new(gpu, backend, terrain, key, *time)? }))
        };
        let made: Vec<_> = cover.par_iter().chain(backdrop).with_max_len(1).map(make).collect::<Outcome<_>>()?;
        if made.len() > 1 && !cover.is_empty() {
            let tiles = cover.len() as f64 + backdrop.len() as f64 / 4.0;
            self.seconds_a_tile = self.seconds_a_tile.midpoint(start.elapsed().as_secs_f64() / tiles);
        }
        self.keep(made);
        Ok(())
    }

    fn collect(&mut self, patience: Duration) -> Outcome {
        self.workshop.collect(patience).map(|made| self.keep(made))
    }

    fn keep(&mut self, made: Vec<(Key, Tile)>) {
        self.samples_made += (made.len() * tile::SIDE * tile::SIDE) as u64;
        self.tiles.extend(made);
    }

    fn flight(&self, shot: &Shot) -> Outcome<Flight> {
        Flight::new(&self.terrain, shot, &self.tiles, self.band)
    }

    /// With the tiles that it has. There is no picture if it was stopped.
    pub fn draw(&mut self, shot: &Shot, quality: Quality, stop: Stop<'_>) -> Outcome<Option<Picture>> {
        match shot.lens {
            Lens::Above(region) => self.draw_from_above(&region, shot.look, stop),
            Lens::Through(..) => self.draw_flight(shot, quality, stop),
        }
    }

    fn draw_from_above(&mut self, region: &Region, look: Look, stop: Stop<'_>) -> Outcome<Option<Picture>> {
        let keys = choice::showing(region, &self.tiles);
        for some in keys.chunks(TILES_A_PIECE) {
            if stop() {
                return Ok(None);
            }
            self.shader.shade(&self.gpu, &self.terrain, look, false, some, &mut self.tiles);
        }
        let (target, mut encoder) = (self.gpu.target(region.size(), gpu::FORMAT), self.gpu.encoder());
        let mut pass = gpu::begin_pass(&mut encoder, &target, None, true);
        for key in &keys {
            let is_exact = key.step() == region.step();
            self.blitter
                .prepare(&self.gpu, &self.tiles[key].picture, key.corners_in(region), !is_exact)
                .draw(&mut pass);
        }
        drop(pass);
        let heights = keys.iter().map(|key| self.tiles[key].heights.clone()).collect();
        let pixels = self.gpu.read(encoder, target.texture())?;
        Ok(Some(Picture { size: region.size(), pixels, heights, clearance: 0.0 }))
    }

    fn draw_flight(&mut self, shot: &Shot, quality: Quality, stop: Stop<'_>) -> Outcome<Option<Picture>> {
        let flight = self.flight(shot)?;
        let patches = flight.patches(&self.tiles, quality.blur);
        let sources = Vec::from_iter(patches.iter().map(|&(source, _)| source));
        let is_lit = shot.look.map == Map::Color;
        for some in sources.chunks(TILES_A_PIECE) {
            if stop() {
                return Ok(None);
            } else if is_lit {
                some.iter()
                    .for_each(|key| light::expose(&self.gpu, &flight.space, shot.look.sun, *key, &mut self.tiles));
            }
            self.shader.shade(&self.gpu, &self.terrain, shot.look, is_lit, some, &mut self.tiles);
        }
        let density = quality.density.min(f64::from(LONGEST_SIDE) / f64::from(flight.pixels[0].max(flight.pixels[1])));
        let size = flight.drawn_size().map(|side| ((f64::from(side) * density) as u32).max(1));
        let mut target = self.gpu.target(size, gpu::FORMAT);
        if !self.stage.draw(&self.gpu, &flight, &patches, &self.tiles, (&target, quality.quads), stop) {
            return Ok(None);
        }
        let mut encoder = self.gpu.encoder();
        if density > 1.0 {
            let large: wgpu::TextureView =
                std::mem::replace(&mut target, self.gpu.target(flight.drawn_size(), gpu::FORMAT));
            let shrink = self.blitter.prepare(&self.gpu, &large, [0.0, 0.0, 1.0, 1.0], true);
            shrink.draw(&mut gpu::begin_pass(&mut encoder, &target, None, true));
        }
        let (size, pixels) =
            ([target.texture().width(), target.texture().height()], self.gpu.read(encoder, target.texture())?);
        Ok(Some(Picture { size, pixels, heights: vec![], clearance: flight.clearance }))
    }
}

fn drafts(terrain: &Terrain) -> Option<[Terrain; 2]> {
    let (rough, mut recipe) = (terrain.draft()?, terrain.recipe().clone());
    for (name, _) in terrain.recipe().nodes().filter(|(_, node)| node.node_type().name() == "erode") {
        recipe.set(&format!("{name}.strength"), 0.0).ok()?;
    }
    let uneroded = rough.edited(&recipe).ok()?;
    Some([rough, uneroded])
}

impl Picture {
    pub fn to_png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let (mut png, rgb) =
            (Vec::new(), Vec::from_iter(self.pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue])));
        let mut encoder = png::Encoder::new(&mut png, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&rgb)?;
        Ok(png)
    }
}
