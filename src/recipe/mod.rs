//! Recipes, and the parameter table that editors and docs are made from.

mod assign;
mod choices;
mod edit;
mod edit_nodes;
mod files;
mod format;
mod graph;
mod key_path;
mod kind;
pub(crate) mod layer;
mod node;
mod node_type;
pub mod nodes;
mod output;
mod parameter;
mod parameter_kind;
mod parameters;
mod pixels;
mod presets;
mod read;
mod rivers;
mod root_squares;
mod setting;
pub(crate) mod settings;
pub(crate) mod table;
mod validate;
mod value;
mod write;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use choices::Wrap;
pub(crate) use choices::words;
#[doc(hidden)]
pub use kind::{Category, NodeKind};
pub use layer::Layer;
#[doc(hidden)]
pub use layer::MAX_LAYERS;
pub use node::Node;
pub use node_type::NodeType;
pub(crate) use parameter::KeyError;
pub use parameter::Parameter;
#[doc(hidden)]
pub use parameter::Port;
pub use parameter_kind::{Limits, ParameterKind};
pub(crate) use parameter_kind::{MAX_CURVE_POINTS, MAX_STROKE_POINTS};
pub(crate) use parameters::MAX_OCTAVES;
pub use pixels::Pixels;
pub(crate) use pixels::WeakPixels;
#[cfg(feature = "images")]
pub(crate) use pixels::check_image_size;
pub use presets::Preset;
pub(crate) use settings::Settings;
pub use value::Value;

use self::parameter::Keys;
use self::setting::KeyReader;
use crate::{Error, spelling};

/// A description of a world: a seed, a size and wrap, a graph of named nodes, and perhaps layers.
///
/// A recipe may be incomplete while it is edited. [`Terrain::new`](crate::Terrain::new) checks it as a whole.
///
/// ```
/// let mut recipe = terrane::Recipe::from_toml("[nodes.hills]\ntype = 'perlin'\nscale = 512")?;
/// recipe.set("hills.octaves", 8)?;
/// assert!(recipe.to_toml().contains("octaves = 8"));
/// # Ok::<(), terrane::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    seed: u64,
    output: Option<String>,
    world: Keys,
    nodes: Vec<(String, Node)>,
    layers: Vec<Layer>,
    layout: BTreeMap<String, [i32; 2]>,
    /// The pixels that the caller has handed in, by the `file` that they stand for.
    pixels: BTreeMap<String, Pixels>,
    source: Source,
}

/// Where a recipe was read from, so that later errors can point there.
#[derive(Clone, Debug, Default)]
struct Source {
    file: Option<PathBuf>,
    /// The line of each key and table, by its full path, such as `nodes.hills.scale`.
    lines: BTreeMap<String, usize>,
    /// What each node has been called before, the oldest first, so that its comments follow it.
    former_names: BTreeMap<String, Vec<String>>,
}

/// The order of the nodes makes no difference, and nor does the file that a recipe came from.
impl PartialEq for Recipe {
    fn eq(&self, other: &Self) -> bool {
        self.seed == other.seed
            && self.output == other.output
            && self.world == other.world
            && self.layers == other.layers
            && self.layout == other.layout
            && self.pixels == other.pixels
            && self.nodes.len() == other.nodes.len()
            && self.nodes().all(|(name, node)| other.node(name) == Some(node))
    }
}

impl Recipe {
    /// A recipe with no nodes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed that every node's randomness starts from.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the world's width and height, in world units.
    #[must_use]
    pub fn with_size(self, size: [f64; 2]) -> Self {
        self.with_world("size", size.into())
    }

    /// Sets which edges of the world join.
    #[must_use]
    pub fn with_wrap(self, wrap: Wrap) -> Self {
        self.with_world("wrap", wrap.into())
    }

    /// Sets how many world units a value of 1 rises, for normals, shading and erosion.
    #[must_use]
    pub fn with_height_scale(self, height_scale: f64) -> Self {
        self.with_world("height_scale", height_scale.into())
    }

    /// Sets the value up to which colour maps show water, and down to which erosion cuts.
    #[must_use]
    pub fn with_sea_level(self, sea_level: f64) -> Self {
        self.with_world("sea_level", sea_level.into())
    }

    /// Adds a node, or replaces the one of that name.
    #[must_use]
    pub fn with_node(mut self, name: &str, node: impl Into<Node>) -> Self {
        self.insert_node(name, node);
        self
    }

    /// Names the node whose values are the terrain. Needed only when several nodes feed nothing.
    #[must_use]
    pub fn with_output(mut self, name: &str) -> Self {
        self.output = Some(name.to_owned());
        self
    }

    /// Paints a layer over those before it. `color` is sRGB, and `mask` a node's name or a number.
    #[must_use]
    pub fn with_layer(mut self, name: &str, color: [u8; 3], mask: impl Into<nodes::Input>) -> Self {
        self.layers.push(Layer::new(name, color, mask));
        self
    }

    /// Supplies the pixels for every `image` node that names this `file`, so that no file is read.
    #[must_use]
    pub fn with_pixels(mut self, file: &str, pixels: Pixels) -> Self {
        self.pixels.insert(file.to_owned(), pixels);
        self
    }

    fn with_world(mut self, key: &'static str, value: Value) -> Self {
        parameter::store(&mut self.world, parameters::WORLD, key, value);
        self
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The world's width and height, in world units.
    pub fn size(&self) -> [f64; 2] {
        self.world_keys().read(&parameters::WORLD_SIZE)
    }

    /// Which edges of the world join.
    pub fn wrap(&self) -> Wrap {
        self.world_keys().read(&parameters::WRAP)
    }

    /// How many world units a value of 1 rises.
    pub fn height_scale(&self) -> f64 {
        self.world_keys().read(&parameters::HEIGHT_SCALE)
    }

    /// The value up to which colour maps show water, and down to which erosion cuts.
    pub fn sea_level(&self) -> f64 {
        self.world_keys().read(&parameters::SEA_LEVEL)
    }

    /// The light of pictures: degrees clockwise from the top of the map, and degrees above the horizon.
    pub fn sun(&self) -> [f64; 2] {
        self.world_keys().read(&parameters::SUN)
    }

    /// The keys of the `[world]` table.
    pub fn world_parameters() -> &'static [Parameter] {
        parameters::WORLD
    }

    /// Every node with its name, in the order they were added.
    pub fn nodes(&self) -> impl Iterator<Item = (&str, &Node)> {
        self.nodes.iter().map(|(name, node)| (name.as_str(), node))
    }

    /// The node of that name.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes().find(|&(other, _)| other == name).map(|(_, node)| node)
    }

    /// The layers, from the bottom up.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The layers, to add, remove, reorder or change. [`Terrain::new`](crate::Terrain::new) checks them.
    pub fn layers_mut(&mut self) -> &mut Vec<Layer> {
        &mut self.layers
    }

    /// Where an editor shows each node, from the `[layout]` table. It has no effect on the terrain.
    #[doc(hidden)]
    pub fn layout(&self) -> &BTreeMap<String, [i32; 2]> {
        &self.layout
    }

    /// The layout, to change.
    #[doc(hidden)]
    pub fn layout_mut(&mut self) -> &mut BTreeMap<String, [i32; 2]> {
        &mut self.layout
    }

    pub(crate) fn node_names(&self) -> impl Iterator<Item = &str> {
        self.nodes().map(|(name, _)| name)
    }

    /// The message for a name that is not a node's. It suggests the nearest.
    fn unknown_node(&self, name: &str) -> String {
        spelling::unknown("node", name, self.node_names())
    }

    fn world_keys(&self) -> KeyReader<'_> {
        KeyReader { recipe: self, keys: &self.world }
    }

    fn node_keys<'a>(&'a self, node: &'a Node) -> KeyReader<'a> {
        KeyReader { recipe: self, keys: &node.keys }
    }

    /// The node's keys with their types, and with defaults filled in.
    pub(crate) fn settings(&self, node: &Node) -> Settings {
        Settings::read(node.kind(), self.node_keys(node))
    }

    /// The node's own `seed` key, or 0 if its type has none.
    pub(crate) fn seed_key(&self, node: &Node) -> u64 {
        self.node_keys(node).read(&parameters::SEED)
    }

    /// An error at `key`, with the line of that key or else of its table.
    pub(crate) fn error_at(&self, key: &str, problem: impl Into<String>) -> Error {
        let lines = &self.source.lines;
        let line_of_table = || {
            let (table, _) = key.rsplit_once('.')?;
            lines.get(table)
        };
        let line = lines.get(key).or_else(line_of_table).copied();
        Error::Recipe { file: self.source.file.clone(), line, key: key.to_owned(), problem: problem.into() }
    }

    /// An error at one key of a node.
    pub(crate) fn node_error(&self, node: &str, (key, problem): KeyError) -> Error {
        self.error_at(&format!("nodes.{node}.{key}"), problem)
    }
}
