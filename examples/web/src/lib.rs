//! An endless world on a canvas. The scripts in `site/` have the controls and the workers, and call what is here.
//!
//! Every thread has its own instance of this module. The page's thread only checks recipes, `site/painter.js` owns the
//! [`World`](world::World), and each `site/worker.js` does slow work on a [`Land`](land::Land).
#![cfg(target_family = "wasm")]

mod canvas;
mod flight;
mod land;
mod lens;
mod look;
mod map;
mod terrain_following;
mod uniform;
mod vector;
mod world;

use terrane::Recipe;
use terrane::recipe::Preset;
use wasm_bindgen::prelude::*;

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
