//! Importing an image file, fitted to the world.

use std::path::{Path, PathBuf};

use terrane::nodes::{Image, Input, Min, Mix, Ramp};
use terrane::recipe::NodeKind;
use terrane::{Recipe, Terrain, Wrap};

use super::{Source, looks, topology};

pub const EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "tif", "tiff", "exr", "npy", "r16", "raw", "f32"];

/// A file with values beyond this is taken to be in units of its own, such as metres.
const MAX_UNSCALED_VALUE: f64 = 2.0;
/// A small image is enlarged by a whole factor, to make a world of about this many units across.
const USUAL_WORLD_SIDE: f64 = 1024.0;
/// The height of the sea floor round an imported world.
const SEA_FLOOR: f64 = -0.4;
/// How far outside the world the land starts to sink, and reaches the sea floor, as fractions of its longer side.
const SHORE_MARGIN: f64 = 0.01;
const SEA_MARGIN: f64 = 0.06;

/// An image file that has been read and measured.
pub struct Heightmap {
    path: PathBuf,
    /// Its width and height in pixels.
    size: [f64; 2],
    /// The heights that values of 0 and 1 become. This is the image node's `to` key.
    to: [f64; 2],
}

impl Heightmap {
    pub fn read(path: &Path) -> Result<Self, String> {
        let path = std::path::absolute(path).map_err(|error| error.to_string())?;
        let recipe = Recipe::new().with_node("image", Image::new().file(path.to_string_lossy()));
        let terrain = Terrain::new(&recipe).map_err(|error| match error {
            // The key would name a node that the user has never seen.
            terrane::Error::Recipe { problem, .. } => problem,
            other => other.to_string(),
        })?;
        let pixels = terrain.pixels_of_node("image").ok_or("it has no pixels")?;
        Ok(Self { path, size: pixels.size().map(f64::from), to: height_mapping(pixels.bounds()) })
    }

    /// A new world with this image as its land.
    pub fn into_source(self) -> Source {
        let enlargement = (USUAL_WORLD_SIDE / self.size[0].max(self.size[1])).round().max(1.0);
        let size = self.size.map(|side| side * enlargement);
        let mut recipe = Recipe::new().with_size(size).with_node("heightmap", Image::new()).with_output("heightmap");
        self.assign_to(&mut recipe, "heightmap");
        recipe.reset("nodes.heightmap.edges").ok();
        surround_with_sea(&mut recipe, "heightmap");
        looks::apply(&mut recipe, looks::NAMES[0]).ok();
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Source::New(name, Box::new(recipe))
    }

    /// Makes the node of this name show the image.
    ///
    /// An image node that has a file already keeps its other keys. Otherwise the node is made anew, in the middle of the
    /// world and in the image's own proportions.
    pub fn assign_to(&self, recipe: &mut Recipe, node: &str) {
        let file = recipe.file_for(&self.path);
        let file_key = format!("nodes.{node}.file");
        if topology::kind_of(recipe, node) == Some(NodeKind::Image) && recipe.get(&file_key).is_some() {
            recipe.set(&file_key, file).ok();
            return;
        }
        let world = recipe.size();
        let units_per_pixel = (world[0] / self.size[0]).min(world[1] / self.size[1]);
        let [width, height] = self.size.map(|side| side * units_per_pixel);
        let is_wrapped = recipe.wrap() != Wrap::None;
        let mut image = Image::new().file(file).to(self.to);
        if !is_wrapped && [width, height] != world {
            image = image.area([(world[0] - width) / 2.0, (world[1] - height) / 2.0, width, height]);
        }
        recipe.insert_node(node, image);
        if !is_wrapped {
            recipe.set(&format!("nodes.{node}.edges"), "zero").ok();
        }
    }
}

/// The heights for values of 0 and 1 that suit a file whose values run from `low` to `high`.
fn height_mapping([low, high]: [f64; 2]) -> [f64; 2] {
    let largest = low.abs().max(high.abs());
    if high > MAX_UNSCALED_VALUE && low > 0.0 && high > low {
        // A DEM that lies wholly above the sea is brought down to it, and spans 0.02 to 1.
        [0.0, 1.0].map(|value| 1.0 - 0.98 * (high - value) / (high - low))
    } else if largest > MAX_UNSCALED_VALUE {
        [0.0, 1.0 / largest]
    } else if low >= 0.0 {
        // Black lies just under the sea.
        [-0.02, 1.0]
    } else {
        [0.0, 1.0]
    }
}

/// Outside the world, an image's last pixels run on as stripes. This sinks them, and changes nothing inside the world.
fn surround_with_sea(recipe: &mut Recipe, land: &str) {
    let [width, height] = recipe.size();
    let [sea, shore] = [SEA_MARGIN, SHORE_MARGIN].map(|fraction| (fraction * width.max(height)).ceil());
    let ramps = [
        ("west", [-sea, 0.0], [-shore, 0.0]),
        ("north", [0.0, -sea], [0.0, -shore]),
        ("east", [width + sea, 0.0], [width + shore, 0.0]),
        ("south", [0.0, height + sea], [0.0, height + shore]),
    ];
    for (name, start, end) in ramps {
        recipe.insert_node(name, Ramp::new().start(start).end(end));
    }
    recipe.insert_node("frame", Min::new().inputs(ramps.map(|(name, ..)| Input::from(name))));
    recipe.insert_node("framed", Mix::new().a(SEA_FLOOR).b(land).mask("frame"));
    recipe.set("output", "framed").ok();
}
