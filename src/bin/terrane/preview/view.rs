//! What is looked at, and how.

use terrane::export::Map;
use terrane::{Recipe, Region, Wrap};

use super::document::{command_line, wiring};
use crate::renderer::{Camera, FIELD_OF_VIEW};

/// How far from the origin the view may go, in world units.
const FARTHEST: f64 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Map,
    /// The land through a camera, or a globe.
    Solid,
    Seams,
}

#[derive(Clone, Copy)]
pub struct View {
    pub mode: Mode,
    pub map: Map,
    pub marks_joins: bool,
    /// From the world's middle, in world units. The map and the camera share it.
    pub offset: [f64; 2],
    /// 1 fits the world, or the world and its neighbours.
    pub zoom: f64,
    /// Azimuth, elevation and distance, once the camera has been used.
    pub orbit: Option<[f64; 3]>,
    /// Added to every node's z.
    pub time: f64,
    pub playing: bool,
}

impl View {
    /// Land is first seen in 3D. A pattern that moves and makes no hills, as clouds do, is seen flat and grey.
    pub fn first(recipe: &Recipe) -> Self {
        let is_a_pattern = command_line::nodes_with_depth(recipe).next().is_some()
            && recipe.layers().is_empty()
            && wiring::erosion(recipe).is_none()
            && recipe.nodes().all(|(name, _)| wiring::type_of(recipe, name) != "image")
            && terrane::Terrain::new(recipe)
                .is_ok_and(|terrain| terrain.bounds()[0] >= 0.0 && terrain.bounds()[1] <= 1.0);
        let (mode, map) = if is_a_pattern { (Mode::Map, Map::Height) } else { (Mode::Solid, Map::Color) };
        Self { mode, map, marks_joins: false, offset: [0.0; 2], zoom: 1.0, orbit: None, time: 0.0, playing: false }
    }

    pub fn fit(&mut self) {
        (self.offset, self.zoom, self.orbit) = ([0.0; 2], 1.0, None);
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if mode != self.mode && mode == Mode::Seams {
            self.fit();
        }
        self.mode = mode;
    }

    pub fn centre(&self, recipe: &Recipe) -> [f64; 2] {
        [0, 1].map(|axis| (recipe.size()[axis] / 2.0 + self.offset[axis]).clamp(-FARTHEST, FARTHEST))
    }

    /// World units a pixel, on a map of this size.
    pub fn step(&self, recipe: &Recipe, pixels: [u32; 2]) -> f64 {
        let worlds = if self.mode == Mode::Seams { 2.4 } else { 1.0 };
        let fitting = [0, 1].map(|axis| worlds * recipe.size()[axis] / f64::from(pixels[axis]));
        // Every pixel must stay inside the world's reach, and have a coordinate of its own.
        let finest = (self.offset[0].abs().max(self.offset[1].abs()) * 1e-13).max(1e-6);
        (fitting[0].max(fitting[1]) / self.zoom).min(1e10 / f64::from(pixels[0].max(pixels[1]).max(512))).max(finest)
    }

    /// The samples under a map's pixels. They stay on one grid as the view pans, so nothing shimmers.
    pub fn region(&self, recipe: &Recipe, pixels: [u32; 2]) -> Region {
        let (step, centre) = (self.step(recipe, pixels), self.centre(recipe));
        let origin = [0, 1].map(|axis| (centre[axis] / step - f64::from(pixels[axis]) / 2.0).round() * step);
        Region::new(pixels).with_step(step).with_origin(origin)
    }

    pub fn pan(&mut self, recipe: &Recipe, by: [f64; 2]) {
        let (middle, centre) = (recipe.size().map(|side| side / 2.0), self.centre(recipe));
        self.offset = [0, 1].map(|axis| (centre[axis] + by[axis]).clamp(-FARTHEST, FARTHEST) - middle[axis]);
    }

    /// Zooms so that the place under the pixel `about` stays there.
    pub fn zoom(&mut self, recipe: &Recipe, pixels: [u32; 2], about: [f64; 2], factor: f64) {
        let before = self.step(recipe, pixels);
        self.zoom = (self.zoom * factor).clamp(1.0 / 256.0, 4096.0);
        let shrunk = before - self.step(recipe, pixels);
        self.pan(recipe, [0, 1].map(|axis| (about[axis] - f64::from(pixels[axis]) / 2.0) * shrunk));
    }

    /// From its first use it stays put when the sun or the window changes.
    pub fn camera(&mut self, recipe: &Recipe, pixels: [u32; 2]) -> Camera {
        let first = Camera::first(recipe, pixels);
        let [azimuth, elevation, distance] =
            *self.orbit.get_or_insert([first.azimuth, first.elevation, first.distance]);
        Camera { target: self.centre(recipe), azimuth, elevation, distance }.within(recipe)
    }

    /// `turn` is in degrees round and up, and `slide` in pixels to the right and down.
    pub fn fly(&mut self, recipe: &Recipe, pixels: [u32; 2], turn: [f64; 2], slide: [f64; 2], nearer: f64) {
        let (before, [width, height]) = (self.camera(recipe, pixels), recipe.size());
        let units = before.distance * FIELD_OF_VIEW / f64::from(pixels[1]);
        let [right, back] = [slide[0] * units, slide[1] * units / before.elevation.to_radians().sin().max(0.4)];
        let (east, north) = before.azimuth.to_radians().sin_cos();
        let mut by = [back * east - right * north, -back * north - right * east];
        let mut after = Camera {
            azimuth: (before.azimuth + turn[0]).rem_euclid(360.0),
            distance: before.distance / nearer,
            ..before
        }
        .within(recipe);
        after.elevation += turn[1];
        if recipe.wrap() == Wrap::Sphere {
            by = [
                by[0] / (before.target[1] / height * std::f64::consts::PI).sin().max(0.2),
                by[1] * 2.0 * height / width,
            ];
            // It looks down from afar, and lifts its gaze as it lands.
            let usual = |camera: Camera| 18.0 + 71.0 * (camera.distance / width * 3.0).min(1.0).sqrt();
            after.elevation += usual(after) - usual(before);
        }
        let after = Camera { target: [0, 1].map(|axis| before.target[axis] + by[axis]), ..after }.within(recipe);
        self.orbit = Some([after.azimuth, after.elevation, after.distance]);
        self.offset = [after.target[0] - width / 2.0, after.target[1] - height / 2.0];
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
            let recipe = Recipe::new().with_size(size);
            let mut view = View::first(&recipe);
            for (pan, zoom) in [(0.0, 1.0), (1e30, 1e-30), (-1e30, 1e30)] {
                view.pan(&recipe, [pan; 2]);
                view.zoom(&recipe, pixels, [0.0; 2], zoom);
                view.region(&recipe, pixels).check().unwrap();
            }
        }
    }

    #[test]
    fn only_clouds_open_flat_and_grey() {
        for preset in terrane::recipe::Preset::all() {
            let view = View::first(&Recipe::preset(preset.name()).unwrap());
            assert_eq!(
                (view.mode, view.map),
                if preset.name() == "clouds" { (Mode::Map, Map::Height) } else { (Mode::Solid, Map::Color) }
            );
        }
    }
}
