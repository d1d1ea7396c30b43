//! What the shaders need to know of a recipe.

use std::f64::consts::TAU;

use terrane::{Terrain, Wrap};

use crate::vector::Vector;

#[derive(Clone, Copy)]
pub struct Look {
    /// The unit vector toward the sun, along the map's x, its y and up.
    pub sun: Vector,
    pub height_scale: f64,
    /// This and `color_range` are in the terrain's own units.
    pub sea_level: f64,
    pub color_range: [f64; 2],
    /// A planet's radius. A flat world has none.
    pub radius: Option<f64>,
}

impl Look {
    pub fn of(terrain: &Terrain) -> Self {
        let recipe = terrain.recipe();
        let [azimuth, elevation] = recipe.sun().map(f64::to_radians);
        Self {
            sun: Vector::toward(azimuth, elevation),
            height_scale: recipe.height_scale(),
            sea_level: recipe.sea_level(),
            color_range: terrain.color_range(),
            radius: (recipe.wrap() == Wrap::Sphere).then(|| recipe.size()[0] / TAU),
        }
    }

    /// The height of the sea, in world units.
    pub fn sea_height(&self) -> f64 {
        self.sea_level * self.height_scale
    }
}
