//! The recipes that `terrane check` tries. They come from the tables of nodes and presets, so new ones are picked up.

use terrane::nodes::{Add, Erode, Perlin, Slope, Warp};
use terrane::recipe::{Node, NodeKind, NodeType, Pixels, Preset};
use terrane::{Recipe, Result, Wrap};

const WORLD_SIZE: [f64; 2] = [256.0, 128.0];
const RANDOM_GRAPHS: u64 = 4;
const NODES_PER_RANDOM_GRAPH: usize = 7;

/// Keys and values that give each type of node something to do in a world of `WORLD_SIZE`.
const SETTINGS: [(&str, &str); 10] = [
    ("scale", "37.3"),
    ("octaves", "5"),
    ("size", "64"),
    ("center", "100,60"),
    ("min_radius", "20"),
    ("max_radius", "55"),
    ("strength", "0.8"),
    ("file", "pixels"),
    ("start", "0,10"),
    ("end", "0,100"),
];

/// Settings that are tried on all the noises, one group to a case.
const NOISE_VARIANTS: [&[&str]; 3] = [
    &["dimensions=1", "fade=cubic", "fractal=billow"],
    &["dimensions=3", "fade=cosine", "feature=edge", "fractal=ridged"],
    &["dimensions=4", "gradients=axes", "feature=cell"],
];

pub struct Case {
    pub name: String,
    pub recipe: Recipe,
}

/// A case for each type of node, fed by noise.
pub fn nodes() -> Result<Vec<Case>> {
    NodeType::all().iter().map(node_case).collect()
}

fn node_case(node_type: &'static NodeType) -> Result<Case> {
    let mut recipe = empty_world(Wrap::None)?.with_node("first", noise(1)).with_node("second", noise(2));
    let inputs: &[&str] = match required_input(node_type) {
        None => &["first", "second"],
        Some(NodeKind::Erode) => {
            recipe.insert_node("eroded", Erode::new().input("first").scale(32.0));
            &["eroded"]
        }
        Some(kind) => {
            add_node(&mut recipe, "required", kind.node_type(), || "first".to_owned())?;
            &["required"]
        }
    };
    let mut inputs = inputs.iter().copied().cycle();
    add_node(&mut recipe, "node", node_type, || inputs.next().expect("a cycle has no end").to_owned())?;
    Ok(Case { name: format!("node {}", node_type.name()), recipe: recipe.with_output("node") })
}

/// The sum of all the noises: under each wrap, and then in each of `NOISE_VARIANTS`.
pub fn noises() -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for &wrap in Wrap::ALL {
        cases.push(Case { name: format!("noises, wrap {wrap}"), recipe: sum_of_noises(wrap, &[])? });
    }
    for settings in NOISE_VARIANTS {
        let name = format!("noises, {}", settings.join(" "));
        cases.push(Case { name, recipe: sum_of_noises(Wrap::None, settings)? });
    }
    Ok(cases)
}

fn sum_of_noises(wrap: Wrap, settings: &[&str]) -> Result<Recipe> {
    let mut recipe = empty_world(wrap)?;
    let mut names = Vec::new();
    // The noises are the types of node that have a number of dimensions.
    for node_type in NodeType::all().iter().filter(|node_type| has_key(node_type, "dimensions")) {
        let name = node_type.name();
        add_node(&mut recipe, name, node_type, String::new)?;
        for setting in settings {
            // A noise that has no such key or value keeps its default.
            recipe.assign(&format!("{name}.{setting}")).ok();
        }
        names.push(name);
    }
    Ok(recipe.with_node("sum", Add::new().inputs(names)))
}

/// Graphs that need kernels which no single node needs.
pub fn kernels() -> Result<Vec<Case>> {
    /// Each warp has two noises, and this many are more than one kernel may have.
    const WARPS: usize = 33;
    let mut warps = empty_world(Wrap::None)?.with_node("0", noise(1));
    for index in 1..=WARPS {
        warps.insert_node(&index.to_string(), Warp::new().input((index - 1).to_string()).strength(0.2));
    }
    let slope = empty_world(Wrap::X)?
        .with_node("noise", noise(1))
        .with_node("eroded", Erode::new().input("noise").scale(16.0))
        .with_node("slope", Slope::new().input("eroded").radius(3.0));
    Ok(vec![
        Case { name: "a graph cut into parts".into(), recipe: warps },
        Case { name: "slope of erosion".into(), recipe: slope },
    ])
}

pub fn presets() -> Result<Vec<Case>> {
    let case = |preset: &Preset| {
        Ok(Case { name: format!("preset {}", preset.name()), recipe: Recipe::preset(preset.name())? })
    };
    Preset::all().iter().map(case).collect()
}

/// The graphs are seeded, so that every machine tries the same ones.
pub fn random_graphs() -> Result<Vec<Case>> {
    (1..=RANDOM_GRAPHS).map(random_graph).collect()
}

/// The sum of some random nodes, each of which is fed by earlier ones.
fn random_graph(seed: u64) -> Result<Case> {
    // Any node here may feed a warp, which a stage cannot do, and may be fed by any other.
    let fits_anywhere = |node_type: &&NodeType| !node_type.is_stage() && required_input(node_type).is_none();
    let node_types: Vec<&NodeType> = NodeType::all().iter().filter(fits_anywhere).collect();

    let mut draws: u8 = 0;
    let mut random_below = |limit: usize| {
        draws += 1;
        xxhash_rust::xxh3::xxh3_64_with_seed(&[draws], seed) as usize % limit
    };
    let mut recipe = empty_world(Wrap::None)?.with_seed(seed).with_node("0", noise(1));
    for index in 1..NODES_PER_RANDOM_GRAPH {
        let node_type = node_types[random_below(node_types.len())];
        // Without its quotes, a name of digits would be read as a constant.
        add_node(&mut recipe, &index.to_string(), node_type, || format!("'{}'", random_below(index)))?;
    }
    let every_node = (0..NODES_PER_RANDOM_GRAPH).map(|index| index.to_string());
    Ok(Case { name: format!("random graph {seed}"), recipe: recipe.with_node("sum", Add::new().inputs(every_node)) })
}

/// A recipe with no nodes, and with a small image named `pixels` for an image node to read.
fn empty_world(wrap: Wrap) -> Result<Recipe> {
    let values = (0..35u8).map(|index| f32::from(index * 3 % 11) / 11.0).collect();
    let pixels = Pixels::from_floats([7, 5], values)?;
    Ok(Recipe::new().with_seed(20).with_size(WORLD_SIZE).with_wrap(wrap).with_pixels("pixels", pixels))
}

fn noise(seed: u64) -> Perlin {
    Perlin::new().scale(41.0).octaves(4).seed(seed)
}

fn has_key(node_type: &NodeType, key: &str) -> bool {
    node_type.parameters().iter().any(|parameter| parameter.name() == key)
}

/// The type of node that must feed this type, if no other will do.
fn required_input(node_type: &NodeType) -> Option<NodeKind> {
    node_type.ports().find_map(|port| port.accepts)
}

/// Adds a node with those of `SETTINGS` that suit it. `next_input` names the node for each input in turn, and a list of
/// inputs gets two.
fn add_node(
    recipe: &mut Recipe,
    name: &str,
    node_type: &'static NodeType,
    mut next_input: impl FnMut() -> String,
) -> Result<()> {
    recipe.insert_node(name, Node::new(node_type));
    for (key, value) in SETTINGS {
        if has_key(node_type, key) {
            // A node whose key of this name takes other values keeps its default.
            recipe.assign(&format!("{name}.{key}={value}")).ok();
        }
    }
    for port in node_type.ports() {
        let inputs = if port.is_list { format!("{},{}", next_input(), next_input()) } else { next_input() };
        recipe.assign(&format!("{name}.{}={inputs}", port.key))?;
    }
    Ok(())
}
