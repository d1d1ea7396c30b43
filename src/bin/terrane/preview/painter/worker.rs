//! Answering one request: building its terrain, and sending ever sharper pictures of it.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use terrane::export::Map;
use terrane::nodes::Constant;
use terrane::{Backend, BackendKind, Ground, Recipe, Region, Terrain};

use super::{Painting, Pixels, Request, RequestId, THUMBNAIL_SIDE, Update, WindowLink};
use crate::failure::Outcome;
use crate::renderer::{Lens, Maker, Picture, Quality, Renderer, Shot};

/// The time for generating tiles before the first picture of a changed terrain.
const NEW_TERRAIN_BUDGET: Duration = Duration::from_millis(45);
/// The time for generating tiles before the first picture, when only the view has moved.
const MOVING_BUDGET: Duration = Duration::from_millis(15);
/// The time for generating tiles between later pictures grows to this, or to half of the time spent so far.
const RESTING_BUDGET: Duration = Duration::from_millis(250);
/// How long the camera must have stood still before its picture is drawn at the finest quality.
const SHARPENING_DELAY: Duration = Duration::from_millis(140);
/// A moving camera's pictures get finer while they take no more than the first of these, and coarser from the second.
const FAST_DRAW_MS: u128 = 10;
const SLOW_DRAW_MS: u128 = 50;

/// What the thread keeps from one request to the next.
pub(super) struct Worker<'a> {
    window: &'a WindowLink,
    pub renderer: Renderer,
    shares_device: bool,
    /// The ground of the last map, and its [`Shot::time`].
    ground: Option<(Ground, f64)>,
    /// The last good terrain.
    terrain: Terrain,
    /// The recipe and the image revision that it last tried to build.
    last_tried: Option<(Recipe, u64)>,
    /// The quality that is quick enough for a moving camera, as an index into `Quality::ALL`.
    moving_quality: usize,
    has_thumbnails: bool,
    has_reported_fallback: bool,
    has_checked_shading: bool,
}

impl<'a> Worker<'a> {
    pub fn new(window: &'a WindowLink) -> Outcome<Self> {
        let adapter = window.adapter.as_deref();
        // Open sea is shown until a recipe makes a terrain.
        let terrain = Terrain::new(&Recipe::new().with_node("sea", Constant::new().value(-0.5)))?;
        let shared_gpu = window.mailbox.lock().shared_gpu.take();
        let shares_device = shared_gpu.is_some();
        let gpu = shared_gpu.map_or_else(|| Renderer::open_gpu(adapter), Ok)?;
        let mut renderer = Renderer::new(gpu, if adapter.is_some() { Maker::GpuOrCpu } else { Maker::Auto }, &terrain);
        if let Some(cause) = window.mailbox.lock().gpu_failure.clone() {
            renderer.give_up_on_gpu(cause);
        }
        window.send(Update::Backend(renderer.backend()?));
        Ok(Self {
            window,
            renderer,
            shares_device,
            ground: None,
            terrain,
            last_tried: None,
            moving_quality: 0,
            has_thumbnails: false,
            has_reported_fallback: false,
            has_checked_shading: false,
        })
    }

    pub fn serve(&mut self, Request { recipe, image_revision, shot }: Request, id: RequestId) -> Outcome {
        let is_new_terrain = self.update_terrain(recipe, image_revision);
        // While z plays as time, each moment is a new terrain too.
        let budget = if is_new_terrain || shot.time != 0.0 { NEW_TERRAIN_BUDGET } else { MOVING_BUDGET };
        let is_finished = self.paint(&shot, id, budget)?;
        self.report_fallback()?;
        if is_finished {
            self.check_shading();
            if !self.has_thumbnails {
                self.has_thumbnails = self.make_thumbnails(id)?;
            }
            self.window.send(Update::Finished(id));
        }
        Ok(())
    }

    /// Builds the recipe if it or its images have changed, and says whether that gave a new terrain.
    fn update_terrain(&mut self, recipe: Recipe, image_revision: u64) -> bool {
        if self.last_tried.as_ref().is_some_and(|(tried, revision)| *tried == recipe && *revision == image_revision) {
            return false;
        }
        let built = self.terrain.edited(&recipe);
        self.last_tried = Some((recipe, image_revision));
        match built {
            Ok(terrain) => {
                self.window.send(Update::Built { notes: terrain.notes() });
                self.renderer.set_terrain(&terrain);
                self.terrain = terrain;
                self.has_thumbnails = false;
                self.ground = None;
                true
            }
            Err(error) => {
                self.window.send(Update::Rejected(error));
                false
            }
        }
    }

    /// Tells the window, once, if the CPU has taken over from a faulty GPU.
    fn report_fallback(&mut self) -> Outcome {
        if !self.has_reported_fallback
            && let Some(cause) = self.renderer.gpu_failure()
        {
            self.has_reported_fallback = true;
            self.window.send(Update::Backend(self.renderer.backend()?));
            self.window.send(Update::FellBack(cause.into()));
        }
        Ok(())
    }

    /// Checks the adapter's shading, once. Nothing else can draw, so a fault is only a warning, and the check need not
    /// hold up the first picture.
    fn check_shading(&mut self) {
        if self.has_checked_shading {
            return;
        }
        self.has_checked_shading = true;
        if let Err(failure) = self.renderer.check_shading(Map::Color) {
            self.window.send(Update::GpuFault(format!("The picture may be off, as {}", failure.message)));
        }
    }

    /// Sends a first picture at once, and better ones until the request is superseded. Says whether it sent the best.
    fn paint(&mut self, shot: &Shot, id: RequestId, mut budget: Duration) -> Outcome<bool> {
        let start = Instant::now();
        let mailbox = &self.window.mailbox;
        let is_superseded = || mailbox.is_superseded(id);
        let is_a_map = matches!(shot.lens, Lens::Above(_));

        // The first picture is never interrupted, or a view that keeps moving would get none.
        let quality = Quality::ALL[self.moving_quality];
        let has_own_tiles = self.renderer.gather(shot, quality, budget, &|| false)?;
        let mut has_all_tiles = has_own_tiles && (is_a_map || quality == Quality::FINEST);
        let drawing_start = Instant::now();
        self.draw(shot, id, quality, &|| false)?;
        if !is_a_map {
            self.adapt_moving_quality(drawing_start.elapsed());
        }
        if has_all_tiles {
            return Ok(true);
        }
        if is_superseded() {
            return Ok(false);
        }

        while !has_all_tiles {
            let samples_before = self.renderer.samples_generated();
            budget = (4 * budget).min(RESTING_BUDGET.max(start.elapsed() / 2));
            has_all_tiles = self.renderer.gather(shot, Quality::FINEST, budget, &is_superseded)?;
            if is_superseded() {
                return Ok(false);
            }
            if !has_all_tiles && self.renderer.samples_generated() > samples_before {
                // The view is at rest, so it deserves more than the coarsest quality.
                let quality = Quality::ALL[self.moving_quality.max(1)];
                if !self.draw(shot, id, quality, &is_superseded)? {
                    return Ok(false);
                }
            }
        }

        let delay = if is_a_map { Duration::ZERO } else { SHARPENING_DELAY.saturating_sub(start.elapsed()) };
        if mailbox.is_superseded_within(id, delay) {
            return Ok(false);
        }
        self.draw(shot, id, Quality::FINEST, &is_superseded)
    }

    /// Draws a picture with the tiles at hand and sends it. It returns false if `stop` interrupted it.
    fn draw(&mut self, shot: &Shot, id: RequestId, quality: Quality, stop: &dyn Fn() -> bool) -> Outcome<bool> {
        let Some(drawing) = self.renderer.draw(shot, quality, stop) else { return Ok(false) };
        let pixels = if self.shares_device {
            Pixels::OnDevice(drawing.texture)
        } else {
            Pixels::InMemory(Picture::read(&self.renderer.gpu, &drawing.texture)?)
        };
        let ground = match shot.lens {
            Lens::Above(region) => {
                Some((self.ground_of_map(region.step(), shot.time)?, self.terrain.recipe().height_scale()))
            }
            Lens::Through(..) => None,
        };
        let samples_generated = self.renderer.samples_generated();
        let clearance = drawing.clearance;
        self.window.send(Update::Picture(Painting {
            pixels,
            shot: *shot,
            request: id,
            clearance,
            samples_generated,
            ground,
        }));
        Ok(true)
    }

    /// The ground that the window reads the height under the pointer from. Pictures of the same map share it.
    fn ground_of_map(&mut self, step: f64, time: f64) -> Outcome<Ground> {
        const MEMORY: u64 = 1 << 20;
        if let Some((ground, ground_time)) = &self.ground
            && (ground.step(), *ground_time) == (step, time)
        {
            return Ok(ground.clone());
        }
        let ground = Ground::new(&self.terrain, step)?.with_memory(MEMORY).with_slice(time, 0.0)?;
        self.ground = Some((ground.clone(), time));
        Ok(ground)
    }

    fn adapt_moving_quality(&mut self, drawing_time: Duration) {
        self.moving_quality = match drawing_time.as_millis() {
            0..=FAST_DRAW_MS => (self.moving_quality + 1).min(Quality::ALL.len() - 1),
            SLOW_DRAW_MS.. => self.moving_quality.saturating_sub(1),
            _ => self.moving_quality,
        };
    }

    /// Sends a thumbnail of every node, unless the request is superseded first. Says whether it sent them.
    ///
    /// They are made on the CPU, where no node needs a shader compiled.
    fn make_thumbnails(&self, id: RequestId) -> Outcome<bool> {
        let backend = Backend::open(BackendKind::Cpu)?;
        let [width, height] = self.terrain.recipe().size();
        let side = width.min(height);
        let region = Region::new([THUMBNAIL_SIDE; 2])
            .with_step(side / f64::from(THUMBNAIL_SIDE))
            .with_origin([width - side, height - side].map(|spare| spare / 2.0));
        let terrain = self.terrain.draft().unwrap_or_else(|| self.terrain.clone());
        let mut thumbnails = HashMap::new();
        for (name, _) in terrain.recipe().nodes() {
            if self.window.mailbox.is_superseded(id) {
                return Ok(false);
            }
            if let Ok(values) = terrain.with_output(name).and_then(|node| backend.generate(&node, &region)) {
                thumbnails.insert(name.to_owned(), values);
            }
        }
        self.window.send(Update::Thumbnails(thumbnails));
        Ok(true)
    }
}
