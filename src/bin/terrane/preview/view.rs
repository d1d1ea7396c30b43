//! What is looked at, and how.

use terrane::export::{Export, Map};
use terrane::{Recipe, Region};

/// How far from the origin the view may go, in world units.
const FARTHEST: f64 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Map,
    /// A block of terrain, or a globe.
    Solid,
    Seams,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    /// Radians round the vertical, and above the horizon.
    pub turn: f32,
    pub tilt: f32,
    pub distance: f32,
}

pub struct View {
    pub mode: Mode,
    pub map: Map,
    /// Azimuth and elevation in degrees.
    pub sun: [f64; 2],
    pub marks_joins: bool,
    /// From the world's middle, in world units.
    offset: [f64; 2],
    /// 1 fits the world, or the world and its neighbours.
    zoom: f64,
    pub orbit: Orbit,
    /// Added to every node's z.
    pub time: f64,
    pub playing: bool,
    /// What the map last showed, one sample a pixel.
    pub visible: Region,
}

impl View {
    const ORBIT: Orbit = Orbit { turn: 0.45, tilt: 0.55, distance: 1.56 };

    pub fn new() -> Self {
        let (mode, map, sun) = (Mode::Map, Map::Color, Export::DEFAULT_SUN);
        Self {
            mode,
            map,
            sun,
            marks_joins: false,
            offset: [0.0; 2],
            zoom: 1.0,
            orbit: Self::ORBIT,
            time: 0.0,
            playing: false,
            visible: Region::new([1, 1]),
        }
    }

    pub fn fit(&mut self) {
        (self.offset, self.zoom, self.orbit) = ([0.0; 2], 1.0, Self::ORBIT);
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if mode != self.mode && mode == Mode::Seams {
            self.fit();
        }
        self.mode = mode;
    }

    pub fn centre(&self, recipe: &Recipe) -> [f64; 2] {
        [0, 1].map(|axis| recipe.size()[axis] / 2.0 + self.offset[axis])
    }

    /// World units a pixel, on a canvas of this size.
    pub fn step(&self, recipe: &Recipe, pixels: [u32; 2]) -> f64 {
        let worlds = if self.mode == Mode::Seams { 2.4 } else { 1.0 };
        let fitting = [0, 1].map(|axis| worlds * recipe.size()[axis] / f64::from(pixels[axis]));
        // Every pixel must stay inside the world's reach, and have a coordinate of its own.
        let finest = (self.offset[0].abs().max(self.offset[1].abs()) * 1e-14).max(1e-6);
        (fitting[0].max(fitting[1]) / self.zoom).min(5e10 / f64::from(pixels[0].max(pixels[1]))).max(finest)
    }

    /// The samples under a canvas's pixels. They stay on one grid as the view pans, so nothing shimmers.
    pub fn map_region(&self, recipe: &Recipe, pixels: [u32; 2]) -> Region {
        let (step, centre) = (self.step(recipe, pixels), self.centre(recipe));
        let origin = [0, 1].map(|axis| (centre[axis] / step - f64::from(pixels[axis]) / 2.0).round() * step);
        Region::new(pixels).with_step(step).with_origin(origin).with_slice(self.time, 0.0)
    }

    /// A part of the world with its proportions, about `across` samples along its longer side.
    pub fn block_region(&self, recipe: &Recipe, across: u32) -> Region {
        let [width, height] = recipe.size();
        let size = [width, height].map(|side| ((side / width.max(height) * f64::from(across)) as u32).max(2));
        Self { mode: Mode::Map, ..*self }.map_region(recipe, size)
    }

    pub fn pan(&mut self, recipe: &Recipe, by: [f64; 2]) {
        let middle = recipe.size().map(|side| side / 2.0);
        self.offset =
            [0, 1].map(|axis| (self.offset[axis] + by[axis]).clamp(-FARTHEST - middle[axis], FARTHEST - middle[axis]));
    }

    /// Zooms so that the place under the pixel `about` stays there.
    pub fn zoom(&mut self, recipe: &Recipe, pixels: [u32; 2], about: [f64; 2], factor: f64) {
        let before = self.step(recipe, pixels);
        self.zoom = (self.zoom * factor).clamp(1.0 / 256.0, 4096.0);
        let shrunk = before - self.step(recipe, pixels);
        self.pan(recipe, [0, 1].map(|axis| (about[axis] - f64::from(pixels[axis]) / 2.0) * shrunk));
    }

    /// Toward the sun, along the map's x, its y and up.
    pub fn sun_vector(&self) -> [f32; 3] {
        let [(east, north), (up, level)] = self.sun.map(|degrees| degrees.to_radians().sin_cos());
        [east * level, -north * level, up].map(|part| part as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_view_is_a_valid_region() {
        for (size, pixels) in [
            ([1e-3, 1e-3], [3000, 2000]),
            ([1e12, 1e12], [1, 1]),
            ([2048.0, 1024.0], [900, 700]),
            ([1.0, 1e9], [5, 4000]),
        ] {
            let (recipe, mut view) = (Recipe::new().with_size(size), View::new());
            for (pan, zoom) in [(0.0, 1.0), (1e30, 1e-30), (-1e30, 1e30)] {
                view.pan(&recipe, [pan; 2]);
                view.zoom(&recipe, pixels, [0.0; 2], zoom);
                view.map_region(&recipe, pixels).check().unwrap();
                view.block_region(&recipe, 1024).check().unwrap();
            }
        }
    }
}
