//! The recipes that `terrane check` tries. They come from the tables of nodes and presets, so new ones are picked up.

use terrane::nodes::{Add, Erode, Perlin, Warp};
use terrane::recipe::{Node, NodeType, ParameterKind, Pixels, Preset};
use terrane::{Recipe, Result, Wrap};

pub const WORLD: [f64; 2] = [256.0, 128.0];
const RANDOM_GRAPHS: u64 = 4;
const NODES_A_RANDOM_GRAPH: usize = 7;

/// Keys that put each kind of node to work in a world of this size. A node takes those that it has.
const KEYS: [&str; 10] = [
    "scale=37.3",
    "octaves=5",
    "size=64",
    "center=100,60",
    "min_radius=20",
    "max_radius=55",
    "strength=0.8",
    "file=pixels",
    "start=0,10",
    "end=0,100",
];

pub struct Case {
    pub name: String,
    pub recipe: Recipe,
}

fn world(wrap: Wrap) -> Result<Recipe> {
    let pixels = Pixels::from_floats([7, 5], (0..35u8).map(|index| f32::from(index * 3 % 11) / 11.0).collect())?;
    Ok(Recipe::new().with_seed(20).with_size(WORLD).with_wrap(wrap).with_pixels("pixels", pixels))
}

fn noise(seed: u64) -> Perlin {
    Perlin::new().scale(41.0).octaves(4).seed(seed)
}

fn has_key(node_type: &NodeType, name: &str) -> bool {
    node_type.parameters().iter().any(|key| key.name() == name)
}

/// Adds a node, and feeds each of its inputs from whichever node `feed` names.
fn add_node(
    recipe: &mut Recipe,
    name: &str,
    node_type: &'static NodeType,
    mut feed: impl FnMut() -> String,
) -> Result<()> {
    recipe.insert_node(name, Node::new(node_type));
    for assignment in KEYS.iter().filter(|assignment| has_key(node_type, assignment.split('=').next().unwrap_or(""))) {
        recipe.assign(&format!("{name}.{assignment}"))?;
    }
    for key in node_type.parameters() {
        match key.kind() {
            ParameterKind::Input => recipe.assign(&format!("{name}.{}={}", key.name(), feed()))?,
            ParameterKind::Inputs => recipe.assign(&format!("{name}.{}={},{}", key.name(), feed(), feed()))?,
            _ => {}
        }
    }
    Ok(())
}

/// Each type of node, fed by noise.
pub fn nodes() -> Result<Vec<Case>> {
    let case = |node_type: &'static NodeType| {
        let mut recipe = world(Wrap::None)?.with_node("first", noise(1)).with_node("second", noise(2));
        let mut feeds = ["first", "second"].into_iter().cycle();
        if node_type.name() == "erosion_map" {
            recipe.insert_node("eroded", Erode::new().input("first").scale(32.0));
            feeds = ["eroded"; 2].into_iter().cycle();
        }
        add_node(&mut recipe, "node", node_type, || feeds.next().unwrap_or_default().to_owned())?;
        Ok(Case { name: format!("node {}", node_type.name()), recipe: recipe.with_output("node") })
    };
    NodeType::all().iter().map(case).collect()
}

/// Each noise in each number of dimensions, and all the noises together under each wrap.
pub fn noises() -> Result<Vec<Case>> {
    let noise_types = Vec::from_iter(NodeType::all().iter().filter(|node_type| has_key(node_type, "dimensions")));
    let sum = |wrap: Wrap, keys: &[&str]| {
        let mut recipe = world(wrap)?;
        for node_type in &noise_types {
            add_node(&mut recipe, node_type.name(), node_type, String::new)?;
            // A noise that has no such key or value keeps its default.
            keys.iter().for_each(|key| drop(recipe.assign(&format!("{}.{key}", node_type.name()))));
        }
        Ok(recipe.with_node("sum", Add::new().inputs(noise_types.iter().map(|node_type| node_type.name()))))
    };
    let wrapped = Wrap::ALL.iter().map(|&wrap| (format!("noises, wrap {wrap}"), sum(wrap, &[])));
    let others: [&[&str]; 3] = [
        &["dimensions=1", "fade=cubic", "fractal=billow"],
        &["dimensions=3", "fade=cosine", "feature=edge", "fractal=ridged"],
        &["dimensions=4", "gradients=axes", "feature=cell"],
    ];
    let others = others.map(|keys| (format!("noises, {}", keys.join(" ")), sum(Wrap::None, keys)));
    wrapped.chain(others).map(|(name, recipe): (String, Result<Recipe>)| Ok(Case { name, recipe: recipe? })).collect()
}

/// Graphs that take the kernels which no single node does.
pub fn kernels() -> Result<Vec<Case>> {
    const WARPS: usize = 33;
    let mut chain = world(Wrap::None)?.with_node("0", noise(1));
    for number in 1..=WARPS {
        chain.insert_node(&number.to_string(), Warp::new().input((number - 1).to_string()).strength(0.2));
    }
    let mut slope =
        world(Wrap::X)?.with_node("noise", noise(1)).with_node("eroded", Erode::new().input("noise").scale(16.0));
    slope.insert_node("slope", terrane::nodes::Slope::new().input("eroded").radius(3.0));
    Ok(vec![
        Case { name: "a graph cut into parts".into(), recipe: chain },
        Case { name: "slope of erosion".into(), recipe: slope },
    ])
}

pub fn presets() -> Result<Vec<Case>> {
    let case = |preset: &Preset| {
        Ok(Case { name: format!("preset {}", preset.name()), recipe: Recipe::preset(preset.name())? })
    };
    Preset::all().iter().map(case).collect()
}

/// Seeded, so that every machine tries the same ones.
pub fn random_graphs() -> Result<Vec<Case>> {
    // Stages cannot be warped, and have their own cases.
    let is_fused = |node_type: &&NodeType| !["erode", "erosion_map", "diamond_square"].contains(&node_type.name());
    let node_types = Vec::from_iter(NodeType::all().iter().filter(is_fused));
    let case = |seed: u64| {
        let mut draws = 0;
        let mut below = |limit: usize| {
            draws += 1;
            xxhash_rust::xxh3::xxh3_64_with_seed(&[draws], seed) as usize % limit
        };
        let mut recipe = world(Wrap::None)?.with_seed(seed).with_node("0", noise(1));
        for number in 1..NODES_A_RANDOM_GRAPH {
            let node_type = node_types[below(node_types.len())];
            add_node(&mut recipe, &number.to_string(), node_type, || format!("'{}'", below(number)))?;
        }
        let every_node = (0..NODES_A_RANDOM_GRAPH).map(|number| number.to_string());
        Ok(Case {
            name: format!("random graph {seed}"),
            recipe: recipe.with_node("sum", Add::new().inputs(every_node)),
        })
    };
    (1..=RANDOM_GRAPHS).map(case).collect()
}
