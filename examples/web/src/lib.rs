//! An endless world on a canvas, with WebGPU. `site/app.js` has the controls, and calls what is here.
#![cfg(target_family = "wasm")]

mod atlas;
mod painter;
mod view;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use terrane::recipe::Preset;
use terrane::{Recipe, Terrain, wgpu};
use wasm_bindgen::prelude::*;

use self::atlas::Atlas;
use self::painter::Painter;
use self::view::View;

/// A frame stops making tiles once it has taken this long.
const MILLISECONDS_A_FRAME: f64 = 8.0;
const MAX_TILES_A_FRAME: usize = 3;
/// Tiles that take longer than this to record wait until the view has rested, so that they never hold up a gesture.
const SLOW_MILLISECONDS: f64 = 50.0;
const REST_MILLISECONDS: f64 = 150.0;

#[wasm_bindgen]
pub fn preset_names() -> Vec<String> {
    Preset::all().iter().map(|preset| preset.name().into()).collect()
}

#[wasm_bindgen]
pub fn preset_text(name: &str) -> Result<String, JsError> {
    Ok(Preset::named(name)?.toml().into())
}

/// The recipe with another seed, and its comments kept.
#[wasm_bindgen]
pub fn with_seed(toml: &str, seed: &str) -> Result<String, JsError> {
    let mut recipe = Recipe::from_toml(toml)?;
    recipe.assign(&format!("seed={seed}"))?;
    Ok(recipe.to_toml_over(toml))
}

#[wasm_bindgen]
pub struct World {
    device: wgpu::Device,
    queue: wgpu::Queue,
    atlas: Atlas,
    painter: Painter,
    terrain: Option<Terrain>,
    /// Whether the GPU has finished the last tiles, so that a slow one is never buried in work.
    is_idle: Arc<AtomicBool>,
    failure: Arc<OnceLock<String>>,
    pace: Pace,
}

#[derive(Default)]
struct Pace {
    view: [f64; 3],
    moved_at: f64,
    tiles_are_slow: bool,
}

impl Pace {
    fn allows_tiles(&mut self, view: [f64; 3], now: f64) -> bool {
        if view != self.view {
            (self.view, self.moved_at) = (view, now);
        }
        !self.tiles_are_slow || now - self.moved_at > REST_MILLISECONDS
    }
}

#[wasm_bindgen]
impl World {
    pub async fn open(canvas: web_sys::HtmlCanvasElement) -> Result<World, JsError> {
        let instance = wgpu::Instance::default();
        let adapter = instance.request_adapter(&Default::default()).await?;
        let (device, queue) = adapter.request_device(&Default::default()).await?;
        let failure = Arc::new(OnceLock::new());
        let on_error = failure.clone();
        let on_loss = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, message| drop(on_loss.set(message)));

        let atlas = Atlas::new(&device);
        let painter =
            Painter::new(&adapter, &device, instance.create_surface(wgpu::SurfaceTarget::Canvas(canvas))?, &atlas)?;
        Ok(Self {
            device,
            queue,
            atlas,
            painter,
            terrain: None,
            is_idle: Arc::new(true.into()),
            failure,
            pace: Pace::default(),
        })
    }

    /// A recipe that is refused leaves the last one in place.
    pub fn set_recipe(&mut self, toml: &str) -> Result<(), JsError> {
        let recipe = Recipe::from_toml(toml)?;
        let terrain = self.terrain.as_ref().map_or_else(|| Terrain::new(&recipe), |last| last.edited(&recipe))?;
        self.atlas.begin(&self.queue, &terrain);
        self.terrain = Some(terrain);
        Ok(())
    }

    pub fn seed(&self) -> Result<String, JsError> {
        Ok(self.terrain()?.recipe().seed().to_string())
    }

    /// In world units.
    pub fn size(&self) -> Result<Vec<f64>, JsError> {
        Ok(self.terrain()?.recipe().size().into())
    }

    /// Above the sea, in world units.
    pub fn altitude(&self, x: f64, y: f64) -> Result<f64, JsError> {
        let terrain = self.terrain()?;
        Ok((f64::from(terrain.height(x, y)?) - terrain.recipe().sea_level()) * terrain.recipe().height_scale())
    }

    /// Draws `width` × `height` pixels round a place, each `scale` world units. Says whether a later frame will differ.
    pub fn draw(&mut self, x: f64, y: f64, scale: f64, width: u32, height: u32) -> Result<bool, JsError> {
        if let Some(failure) = self.failure.get() {
            return Err(JsError::new(failure));
        }
        let terrain = self.terrain()?.clone();
        let start = js_sys::Date::now();
        let longest = self.device.limits().max_texture_dimension_2d;
        let view = View { center: [x, y], scale, size: [width, height].map(|side| side.clamp(1, longest)) };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let missing = self.atlas.missing(&view, start);
        let wants_tiles = self.pace.allows_tiles([x, y, scale], start) && !missing.is_empty();
        if wants_tiles && self.is_idle.swap(false, Ordering::Relaxed) {
            let is_idle = self.is_idle.clone();
            encoder.on_submitted_work_done(move || is_idle.store(true, Ordering::Relaxed));
            for &tile in missing.iter().take(MAX_TILES_A_FRAME) {
                self.atlas.make(&mut encoder, &terrain, tile, js_sys::Date::now())?;
                if js_sys::Date::now() - start > MILLISECONDS_A_FRAME {
                    break;
                }
            }
            self.pace.tiles_are_slow = js_sys::Date::now() - start > SLOW_MILLISECONDS;
        }
        let quads = self.atlas.quads(&view, js_sys::Date::now());
        self.painter.paint(&self.device, &self.queue, encoder, view.size, &quads);
        Ok(!missing.is_empty() || quads.iter().any(|quad| quad.opacity < 1.0))
    }

    fn terrain(&self) -> Result<&Terrain, JsError> {
        self.terrain.as_ref().ok_or_else(|| JsError::new("there is no recipe yet"))
    }
}
