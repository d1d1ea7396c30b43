//! Bringing an image file in, fitted to the world.

use std::path::{Path, PathBuf};

use terrane::nodes::{Image, Input, Min, Mix, Ramp};
use terrane::{Recipe, Terrain};

use super::{Source, looks, wiring};

pub const EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "tif", "tiff", "exr", "npy", "r16", "raw", "f32"];

/// A file that has been read.
pub struct Heightmap {
    path: PathBuf,
    size: [f64; 2],
    /// What brings its values within ±1.
    to: [f64; 2],
}

impl Heightmap {
    pub fn read(path: &Path) -> Result<Self, String> {
        let path = std::path::absolute(path).map_err(|error| error.to_string())?;
        let alone = Terrain::new(&Recipe::new().with_node("image", Image::new().file(path.to_string_lossy())));
        let alone = alone.map_err(|error| {
            if let terrane::Error::Recipe { problem, .. } = error { problem } else { error.to_string() }
        })?;
        let pixels = alone.pixels_of_node("image").ok_or("it has no pixels")?;
        let [low, high] = pixels.bounds();
        let to = match low.abs().max(high.abs()) {
            // A survey far above the sea is brought down to it.
            _ if high > 2.0 && low > 0.0 && high > low => {
                [0.0, 1.0].map(|value| 1.0 - 0.98 * (high - value) / (high - low))
            }
            largest if largest > 2.0 => [0.0, 1.0 / largest],
            // Black is then sea.
            _ if low >= 0.0 => [-0.02, 1.0],
            _ => [0.0, 1.0],
        };
        Ok(Self { path, size: pixels.size().map(f64::from), to })
    }

    /// A world of its own.
    pub fn into_source(self) -> Source {
        let size = self.size.map(|side| side * (1024.0 / self.size[0].max(self.size[1])).round().max(1.0));
        let mut recipe = Recipe::new().with_size(size).with_node("heightmap", Image::new()).with_output("heightmap");
        self.fit(&mut recipe, "heightmap");
        recipe.reset("nodes.heightmap.edges").ok();
        surround_with_sea(&mut recipe, "heightmap");
        looks::apply(&mut recipe, looks::NAMES[0]).ok();
        Source::New(self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), Box::new(recipe))
    }

    /// Gives it to a node. One that is new to it takes the middle of the world, in its own proportions.
    pub fn fit(&self, recipe: &mut Recipe, node: &str) {
        let (world, file) = (recipe.size(), recipe.file_for(&self.path));
        if recipe.get(&format!("nodes.{node}.file")).is_some() && wiring::type_of(recipe, node) == "image" {
            recipe.set(&format!("nodes.{node}.file"), file).ok();
            return;
        }
        let [width, height] = self.size.map(|side| side * (world[0] / self.size[0]).min(world[1] / self.size[1]));
        let image = Image::new().file(file).to(self.to);
        let fills_the_world = recipe.wrap() != terrane::Wrap::None || [width, height] == world;
        recipe.insert_node(
            node,
            if fills_the_world {
                image
            } else {
                image.area([(world[0] - width) / 2.0, (world[1] - height) / 2.0, width, height])
            },
        );
        if recipe.wrap() == terrane::Wrap::None {
            recipe.set(&format!("nodes.{node}.edges"), "zero").ok();
        }
    }
}

/// Beyond the world an image's last pixels run on as stripes. This sinks them, and changes nothing within it.
fn surround_with_sea(recipe: &mut Recipe, land: &str) {
    let (size, sides) = (recipe.size(), ["west", "north", "east", "south"]);
    for (index, side) in sides.into_iter().enumerate() {
        let beyond = |share: f64| {
            let (axis, mut place) = (index % 2, [0.0; 2]);
            let margin = (share * size[0].max(size[1])).ceil();
            place[axis] = if index < 2 { -margin } else { size[axis] + margin };
            place
        };
        recipe.insert_node(side, Ramp::new().start(beyond(0.06)).end(beyond(0.01)));
    }
    recipe.insert_node("frame", Min::new().inputs(sides.map(Input::from)));
    recipe.insert_node("framed", Mix::new().a(-0.4).b(land).mask("frame"));
    recipe.set("output", "framed").ok();
}
