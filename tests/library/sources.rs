//! Every source under every wrap, made from the node table so that a new type of node is picked up.

use terrane::recipe::{Node, NodeType, ParameterKind};
use terrane::{Recipe, Terrain, Wrap};

pub const WORLD: [f64; 2] = [96.0, 64.0];

pub struct Case {
    pub name: String,
    pub type_name: &'static str,
    pub wrap: Wrap,
    pub terrain: Terrain,
}

fn is_source(node_type: &NodeType) -> bool {
    node_type.parameters().iter().any(|key| key.name() == "seed")
        && node_type.parameters().iter().all(|key| key.kind() != ParameterKind::Input)
}

/// The type's defaults, then each other choice and each other number of dimensions.
fn variants(node_type: &NodeType) -> Vec<Vec<String>> {
    let mut variants = vec![vec![]];
    for key in node_type.parameters() {
        match key.kind() {
            ParameterKind::Choice(words) => {
                variants.extend(words[1..].iter().map(|word| vec![format!("{}={word}", key.name())]))
            }
            ParameterKind::Whole(limits) if key.name() == "dimensions" => {
                let counts = (limits.valid[0] as u32..=limits.valid[1] as u32).filter(|&count| count != 2);
                variants.extend(counts.map(|count| vec![format!("dimensions={count}")]));
            }
            _ => {}
        }
    }
    let pairs: &[[&str; 2]] = match node_type.name() {
        "perlin" => &[["gradients=axes", "dimensions=4"]],
        "cellular" => &[["feature=cell", "dimensions=3"]],
        "diamond_square" => &[["edges=average", "corners=0.1,-0.2,0.2,0"]],
        "island" => &[["max_radius=47", "center=3,5"]],
        _ => &[],
    };
    variants.extend(pairs.iter().map(|pair| pair.map(str::to_owned).to_vec()));
    variants
}

/// The combinations that have no meaning, and must be refused.
fn is_meaningless(type_name: &str, wrap: Wrap, keys: &[String]) -> bool {
    let has = |key: &str| keys.iter().any(|given| given == key);
    match wrap {
        Wrap::Sphere => {
            type_name == "diamond_square"
                || has("dimensions=1")
                || has("dimensions=4")
                || (type_name == "cellular" && has("dimensions=3"))
        }
        Wrap::Poles => has("edges=average") || has("edges=wrap"),
        Wrap::X | Wrap::Torus => has("edges=average"),
        _ => false,
    }
}

pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for node_type in NodeType::all().iter().filter(|node_type| is_source(node_type)) {
        for (keys, &wrap) in variants(node_type).iter().flat_map(|keys| Wrap::ALL.iter().map(move |wrap| (keys, wrap)))
        {
            let mut recipe =
                Recipe::new().with_seed(11).with_size(WORLD).with_wrap(wrap).with_node("source", Node::new(node_type));
            // Awkward numbers, for whichever of these keys the type has.
            let awkward = [
                "scale=13.7",
                "octaves=2",
                "lacunarity=1.87",
                "gain=0.6",
                "z=-3.3",
                "w=1e9",
                "jitter=0.9",
                "size=16",
                "center=80,20",
            ];
            awkward.iter().for_each(|key| drop(recipe.assign(&format!("source.{key}"))));
            keys.iter().for_each(|key| recipe.assign(&format!("source.{key}")).unwrap());
            let type_name = node_type.name();
            let name = format!("{} {} {wrap}", node_type.name(), keys.join(" "));
            match Terrain::new(&recipe) {
                Ok(terrain) if !is_meaningless(type_name, wrap, keys) => {
                    cases.push(Case { name, type_name, wrap, terrain })
                }
                Err(error) if is_meaningless(type_name, wrap, keys) => {
                    assert!(error.to_string().contains("nodes.source"), "{error}")
                }
                outcome => panic!("{name}: {:?}", outcome.map(drop)),
            }
        }
    }
    cases
}

/// Each type that makes a stage of its `input`, at its default keys, under each flat wrap.
pub fn stage_cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for node_type in NodeType::all() {
        for wrap in [Wrap::None, Wrap::X, Wrap::Torus, Wrap::Poles] {
            let noise = terrane::nodes::Perlin::new().scale(40.0).octaves(2);
            let mut recipe =
                Recipe::new().with_size(WORLD).with_wrap(wrap).with_sea_level(-1.0).with_node("noise", noise);
            recipe = recipe.with_node("stage", Node::new(node_type));
            let Ok(terrain) = recipe.assign("stage.input=noise").and_then(|_| Terrain::new(&recipe)) else { continue };
            // Of the nodes that take an input, only stages cannot be exported.
            if terrain.wgsl("exported").is_err() {
                let type_name = node_type.name();
                cases.push(Case { name: format!("{type_name} {wrap}"), type_name, wrap, terrain });
            }
        }
    }
    cases
}
