//! The view: which part of the world is shown, and how.

use std::f64::consts::PI;

use terrane::export::Map;
use terrane::{Recipe, Region, Terrain, Wrap};

use super::document::{command_line, topology};
use crate::renderer::{Camera, FIELD_OF_VIEW};

pub const MIN_ZOOM: f64 = 1.0 / 256.0;
pub const MAX_ZOOM: f64 = 4096.0;
/// How far from the origin the view's centre may go, in world units.
const MAX_COORDINATE: f64 = 1e12;
/// The most world units that a map may span, which keeps every pixel inside the world's reach.
const MAX_SPAN: f64 = 1e10;
/// For that limit, a smaller map counts as this many pixels across.
const MIN_SPAN_PIXELS: u32 = 512;
/// The least step, in world units and as a fraction of the offset. They give every pixel a coordinate of its own.
const MIN_STEP: f64 = 1e-6;
const MIN_RELATIVE_STEP: f64 = 1e-13;
/// How many worlds fit across the seam view, at a zoom of 1.
const SEAM_VIEW_WORLDS: f64 = 2.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Map,
    /// The land through a camera, or a globe.
    Solid,
    /// A map of a wrapped world among its neighbours.
    Seams,
}

/// Where the camera is, as seen from the point that it looks at. The fields are those of [`Camera`].
#[derive(Clone, Copy)]
pub struct Orbit {
    pub azimuth: f64,
    pub elevation: f64,
    pub distance: f64,
}

impl From<Camera> for Orbit {
    fn from(Camera { azimuth, elevation, distance, .. }: Camera) -> Self {
        Self { azimuth, elevation, distance }
    }
}

/// How the user moves the camera in one frame.
pub struct CameraMove {
    /// Degrees round the target, and degrees up.
    pub turn: [f64; 2],
    /// Pixels to the right, and pixels down.
    pub slide: [f64; 2],
    /// The camera's distance is divided by this.
    pub zoom: f64,
}

#[derive(Clone, Copy)]
pub struct View {
    pub mode: Mode,
    pub map: Map,
    /// Whether lines are drawn where a wrapped world meets its neighbours.
    pub marks_joins: bool,
    /// The way from the world's middle to the view's centre, in world units. The map and the camera share it.
    pub offset: [f64; 2],
    /// The map's zoom. At 1 it fits the world, or the world and its neighbours.
    pub zoom: f64,
    /// This is `None` until the camera is first used.
    pub orbit: Option<Orbit>,
    /// This is added to every node's z.
    pub time: f64,
    pub playing: bool,
}

impl View {
    /// The view that a recipe opens with. Land is seen in 3D, and an animated pattern is seen flat and grey.
    pub fn first(recipe: &Recipe) -> Self {
        let (mode, map) = if is_a_pattern(recipe) { (Mode::Map, Map::Height) } else { (Mode::Solid, Map::Color) };
        Self { mode, map, marks_joins: false, offset: [0.0; 2], zoom: 1.0, orbit: None, time: 0.0, playing: false }
    }

    /// Goes back to showing the whole world.
    pub fn fit(&mut self) {
        self.offset = [0.0; 2];
        self.zoom = 1.0;
        self.orbit = None;
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if mode != self.mode && mode == Mode::Seams {
            self.fit();
        }
        self.mode = mode;
    }

    pub fn centre(&self, recipe: &Recipe) -> [f64; 2] {
        [0, 1].map(|axis| (recipe.size()[axis] / 2.0 + self.offset[axis]).clamp(-MAX_COORDINATE, MAX_COORDINATE))
    }

    /// World units per pixel, on a map of this many pixels.
    pub fn step(&self, recipe: &Recipe, pixels: [u32; 2]) -> f64 {
        let worlds = if self.mode == Mode::Seams { SEAM_VIEW_WORLDS } else { 1.0 };
        let fitting = [0, 1].map(|axis| worlds * recipe.size()[axis] / f64::from(pixels[axis]));
        let wanted = fitting[0].max(fitting[1]) / self.zoom;
        let coarsest = MAX_SPAN / f64::from(pixels[0].max(pixels[1]).max(MIN_SPAN_PIXELS));
        let finest = (self.offset[0].abs().max(self.offset[1].abs()) * MIN_RELATIVE_STEP).max(MIN_STEP);
        wanted.min(coarsest).max(finest)
    }

    /// The samples under a map's pixels. They stay on one grid as the view pans, so nothing shimmers.
    pub fn region(&self, recipe: &Recipe, pixels: [u32; 2]) -> Region {
        let step = self.step(recipe, pixels);
        let centre = self.centre(recipe);
        let origin = [0, 1].map(|axis| (centre[axis] / step - f64::from(pixels[axis]) / 2.0).round() * step);
        Region::new(pixels).with_step(step).with_origin(origin)
    }

    /// Moves the view by this many world units.
    pub fn pan(&mut self, recipe: &Recipe, by: [f64; 2]) {
        let middle = recipe.size().map(|side| side / 2.0);
        let centre = self.centre(recipe);
        self.offset =
            [0, 1].map(|axis| (centre[axis] + by[axis]).clamp(-MAX_COORDINATE, MAX_COORDINATE) - middle[axis]);
    }

    /// Zooms the map so that the position under the pixel `about` stays there.
    pub fn zoom(&mut self, recipe: &Recipe, pixels: [u32; 2], about: [f64; 2], factor: f64) {
        let step_before = self.step(recipe, pixels);
        self.zoom = (self.zoom * factor).clamp(MIN_ZOOM, MAX_ZOOM);
        let step_decrease = step_before - self.step(recipe, pixels);
        self.pan(recipe, [0, 1].map(|axis| (about[axis] - f64::from(pixels[axis]) / 2.0) * step_decrease));
    }

    /// The camera of the 3D view. The first call fixes its orbit, so it stays put when the sun or the window changes.
    pub fn camera(&mut self, recipe: &Recipe, pixels: [u32; 2]) -> Camera {
        let orbit = *self.orbit.get_or_insert_with(|| Camera::initial(recipe, pixels).into());
        let Orbit { azimuth, elevation, distance } = orbit;
        Camera { target: self.centre(recipe), azimuth, elevation, distance }.within(recipe)
    }

    pub fn move_camera(&mut self, recipe: &Recipe, pixels: [u32; 2], CameraMove { turn, slide, zoom }: CameraMove) {
        let [width, height] = recipe.size();
        let before = self.camera(recipe, pixels);
        let mut shift = ground_shift(&before, pixels, slide);
        let azimuth = (before.azimuth + turn[0]).rem_euclid(360.0);
        let mut after = Camera { azimuth, distance: before.distance / zoom, ..before }.within(recipe);
        after.elevation += turn[1];
        if recipe.wrap() == Wrap::Sphere {
            // Circles of latitude shrink towards the poles. The limit keeps the globe from spinning wildly there.
            shift[0] /= (before.target[1] / height * PI).sin().max(0.2);
            // The world's height spans half a revolution, and its width a whole one.
            shift[1] = shift[1] * 2.0 * height / width;
            after.elevation += globe_elevation(after.distance, width) - globe_elevation(before.distance, width);
        }
        after.target = [0, 1].map(|axis| before.target[axis] + shift[axis]);
        let after = after.within(recipe);
        self.orbit = Some(after.into());
        self.offset = [after.target[0] - width / 2.0, after.target[1] - height / 2.0];
    }
}

/// Whether the recipe is a pattern such as clouds: it varies along z, stays within [0, 1], and has no signs of land.
fn is_a_pattern(recipe: &Recipe) -> bool {
    command_line::nodes_with_depth(recipe).next().is_some()
        && recipe.layers().is_empty()
        && topology::erosion(recipe).is_none()
        && !topology::reads_files(recipe)
        && Terrain::new(recipe).is_ok_and(|terrain| terrain.bounds()[0] >= 0.0 && terrain.bounds()[1] <= 1.0)
}

/// How far the camera's target moves, in world units, when the picture slides by this many pixels.
fn ground_shift(camera: &Camera, pixels: [u32; 2], slide: [f64; 2]) -> [f64; 2] {
    let units_per_pixel = camera.distance * FIELD_OF_VIEW / f64::from(pixels[1]);
    // The ground is foreshortened. The limit keeps a low camera from shooting off towards the horizon.
    let foreshortening = camera.elevation.to_radians().sin().max(0.4);
    let right = slide[0] * units_per_pixel;
    let back = slide[1] * units_per_pixel / foreshortening;
    let (east, north) = camera.azimuth.to_radians().sin_cos();
    [back * east - right * north, -back * north - right * east]
}

/// The usual elevation over a globe, in degrees. The camera looks down at 89 from afar, and levels off to 18 as it lands.
fn globe_elevation(distance: f64, world_width: f64) -> f64 {
    18.0 + 71.0 * (distance / world_width * 3.0).min(1.0).sqrt()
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
