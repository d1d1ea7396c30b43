//! A terrain, and all that can be asked of it without a GPU.

use terrane::stream::Job;
use terrane::{Backend, BackendKind, Ground, Recipe, Region, Terrain};
use wasm_bindgen::prelude::*;

use crate::look::Look;

/// This is the step of the map at its closest zoom.
const GROUND_STEP: f64 = 0.125;

#[wasm_bindgen]
pub struct Land {
    terrain: Terrain,
    ground: Ground,
}

#[wasm_bindgen]
impl Land {
    /// Checks a recipe as a whole.
    #[wasm_bindgen(constructor)]
    pub fn new(toml: &str) -> Result<Land, JsError> {
        Self::of(Terrain::new(&Recipe::from_toml(toml)?)?)
    }

    /// The land of another recipe. It keeps the caches of the nodes that are unchanged.
    pub fn edited(&self, toml: &str) -> Result<Land, JsError> {
        Self::of(self.terrain.edited(&Recipe::from_toml(toml)?)?)
    }

    pub fn seed(&self) -> String {
        self.terrain.recipe().seed().to_string()
    }

    /// The width and height of the world's map, in world units.
    pub fn size(&self) -> Vec<f64> {
        self.terrain.recipe().size().into()
    }

    pub fn height_scale(&self) -> f64 {
        self.terrain.recipe().height_scale()
    }

    /// The planet's radius. A flat world has none.
    pub fn radius(&self) -> Option<f64> {
        Look::of(&self.terrain).radius
    }

    /// The ground's height above the sea, in world units. It is slow in a new area.
    pub fn altitude(&self, x: f64, y: f64) -> Result<f64, JsError> {
        Ok(self.ground.at(x, y)?.height - Look::of(&self.terrain).sea_height())
    }

    /// Does the work of a streamer's job.
    pub fn answer(&self, request: &[u8]) -> Result<Vec<u8>, JsError> {
        Ok(Job::answer(&self.terrain, request)?)
    }

    /// The colour map of a square of `side` × `side` samples from `x` and `y`, as RGBA bytes.
    pub fn color(&self, x: f64, y: f64, step: f64, side: u32) -> Result<Vec<u8>, JsError> {
        let region = Region::new([side; 2]).with_step(step).with_origin([x, y]);
        Ok(Backend::open(BackendKind::Cpu)?.generate_color(&self.terrain, &region)?.into_flattened())
    }
}

impl Land {
    fn of(terrain: Terrain) -> Result<Self, JsError> {
        Ok(Self { ground: Ground::new(&terrain, GROUND_STEP)?, terrain })
    }

    pub fn terrain(&self) -> &Terrain {
        &self.terrain
    }
}
