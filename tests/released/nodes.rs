//! Recipes: every builder, key and choice, and the table that describes them.

use terrane::nodes::*;
use terrane::recipe::{Limits, Node, NodeType, Parameter, ParameterKind, Preset, Value};
use terrane::{Recipe, Terrain, Wrap};

const SAVED: &str = include_str!("../frozen/recipe_v1.toml");

#[rustfmt::skip]
fn built() -> Recipe {
    Recipe::new().with_seed(7).with_size([2048.0, 1024.0]).with_wrap(Wrap::None).with_height_scale(90.0).with_sea_level(-0.1)
        .with_node("perlin", Perlin::new().scale(300.0).octaves(5).lacunarity(2.1).gain(0.45).fractal(Fractal::Ridged)
            .fade(Fade::Cubic).gradients(Gradients::Axes).dimensions(4).z(3.0).w(-5.0).seed(1))
        .with_node("simplex", Simplex::new().scale(170.0).octaves(3).lacunarity(1.9).gain(0.55).fractal(Fractal::Billow)
            .dimensions(4).z(7.0).w(9.0).seed(2))
        .with_node("value", ValueNoise::new().scale(90.0).octaves(2).lacunarity(3.0).gain(0.3).fractal(Fractal::Fbm)
            .fade(Fade::Cosine).dimensions(3).z(11.0).w(0.0).seed(3))
        .with_node("cellular", Cellular::new().scale(210.0).octaves(2).lacunarity(2.2).gain(0.4).fractal(Fractal::Fbm)
            .jitter(0.8).feature(Feature::Edge).dimensions(3).z(13.0).seed(4))
        .with_node("squares", DiamondSquare::new().size(512).hurst(0.7).amplitude(0.3).edges(Edges::Average)
            .corners([0.1, 0.2, -0.3, 0.4]).seed(5))
        .with_node("island", Island::new().center([400.0, 450.0]).min_radius(200.0).max_radius(500.0).lobes(11)
            .basis(Basis::Simplex).seed(6))
        .with_node("constant", Constant::default().value(0.125))
        .with_node("warp", Warp::new().input("perlin").strength(40.0).scale(200.0).octaves(2).seed(7))
        .with_node("multiply", Multiply::new().inputs([Input::from("warp"), String::from("simplex").into(), 0.9.into()]))
        .with_node("min", Min::new().inputs(["value", "cellular"]))
        .with_node("max", Max::new().inputs(["value", "squares"]))
        .with_node("mix", Mix::new().a("min").b("max").mask("island"))
        .with_node("remap", Remap::new().input("mix").from([-2.0, 1.0]).to([-1.0, 1.0]))
        .with_node("clamp", Clamp::new().input("remap").min(-0.8).max(0.7))
        .with_node("abs", Abs::new().input("multiply"))
        .with_node("power", Power::new().input("abs").exponent(1.5))
        .with_node("curve", Curve::new().input("clamp").points([[-1.0, -0.5], [0.0, 0.1], [1.0, 0.3]])
            .interpolation(Interpolation::Smooth))
        .with_node("terrace", Terrace::new().input("simplex").steps(5.0).sharpness(0.3))
        .with_node("out", Add::new().inputs(["power", "curve", "terrace", "constant", "squares"]))
        .with_output("out")
}

#[test]
fn the_builders_make_the_saved_recipe() {
    let (recipe, folder) = (built(), tempfile::tempdir().unwrap());
    assert_eq!(recipe, Recipe::from_toml(SAVED).unwrap());
    assert_eq!(recipe, Recipe::from_toml(&recipe.to_toml()).unwrap());
    assert_eq!(recipe.to_toml_over(SAVED), SAVED);
    recipe.save(folder.path().join("saved.toml"), "").unwrap();
    assert_eq!(recipe, Recipe::load(folder.path().join("saved.toml")).unwrap());
    assert_eq!((recipe.seed(), recipe.size(), recipe.wrap()), (7, [2048.0, 1024.0], Wrap::None));
    assert_eq!((recipe.height_scale(), recipe.sea_level(), recipe.output().unwrap()), (90.0, -0.1, "out"));
    assert_eq!(Vec::from_iter(recipe.node("mix").unwrap().inputs()), ["min", "max", "island"]);
    assert_eq!(recipe.nodes().count(), 19);
}

#[test]
fn keys_are_read_and_set_by_path() {
    let mut recipe = Recipe::default();
    let perlin: &'static NodeType = NodeType::all().iter().find(|each| each.name() == "perlin").unwrap();
    recipe.insert_node("n", Node::new(perlin));
    recipe.set("n.octaves", 3).unwrap();
    recipe.set("n.seed", 4u64).unwrap();
    recipe.set("n.fade", Fade::Linear).unwrap();
    recipe.set("world.size", [64.0, 32.5]).unwrap();
    recipe.assign("n.gain=0.25").unwrap();
    assert_eq!(recipe.get("n.octaves"), Some(Value::Whole(3)));
    assert_eq!(recipe.get("n.gain"), Some(Value::Number(0.25)));
    assert_eq!(recipe.get("n.fade").unwrap().as_text(), Some("linear"));
    assert_eq!(recipe.get("world.size").unwrap().items()[1].as_number(), Some(32.5));
    recipe.reset("n.gain").unwrap();
    assert_eq!(recipe.get("n.gain").unwrap().to_string(), "0.5");
    assert_eq!(recipe.remove_node("n").unwrap().node_type().name(), "perlin");
    let list = Value::from_iter([Value::from(2u32), String::from("a").into(), Input::from("b").into()]);
    assert_eq!(list, Value::List(vec![Value::Whole(2), Value::Text("a".into()), "b".into()]));
}

#[test]
fn the_table_describes_each_key() {
    let key = |node: &str, name: &str| -> Parameter {
        let node_type = NodeType::all().iter().find(|each| each.name() == node).unwrap();
        assert!(!node_type.help().is_empty());
        *node_type.parameters().iter().find(|key| key.name() == name).unwrap()
    };
    let octaves = key("perlin", "octaves");
    assert!(matches!(octaves.kind(), ParameterKind::Whole(Limits { valid: [1.0, 24.0], usual: _, .. })));
    assert!(octaves.default_text().is_some() && !octaves.help().is_empty());
    assert!(octaves.kind().to_string().contains("24"));
    assert!(matches!(key("perlin", "scale").kind(), ParameterKind::Number(_)));
    assert!(matches!(key("diamond_square", "size").kind(), ParameterKind::PowerOfTwo(_)));
    assert!(matches!(key("island", "center").kind(), ParameterKind::Numbers(2, _)));
    assert!(matches!(key("island", "basis").kind(), ParameterKind::Choice(["perlin", "simplex", ..])));
    let kinds = [("warp", "seed"), ("warp", "input"), ("add", "inputs"), ("curve", "points")];
    let expected = [ParameterKind::Seed, ParameterKind::Input, ParameterKind::Inputs, ParameterKind::Points];
    assert_eq!(kinds.map(|(node, name)| key(node, name).kind()), expected);
    assert!(Recipe::world_parameters().iter().any(|key| key.name() == "sea_level"));
}

#[test]
fn every_preset_is_there() {
    for name in "archipelago canyons clouds hills island mountains planet plasma tile volcano world".split(' ') {
        let preset = Preset::named(name).unwrap();
        assert!(Preset::all().iter().any(|each| each.name() == name) && !preset.summary().is_empty());
        assert_eq!(Recipe::from_toml(preset.toml()).unwrap(), Recipe::preset(name).unwrap());
        assert_eq!(*Terrain::preset(name).unwrap().recipe(), Recipe::preset(name).unwrap());
    }
}

#[test]
fn every_choice_keeps_its_word() {
    use terrane::BackendKind;
    use terrane::export::{Engine, Format, Green, Map};
    use terrane::mesh::{Along, Up};
    macro_rules! check {
        ($($choice:ident: $($variant:ident)+;)+) => {$($(
            let word = stringify!($variant).to_lowercase();
            assert_eq!(word.parse::<$choice>().unwrap(), $choice::$variant);
            assert_eq!(($choice::$variant.name(), &$choice::$variant.to_string()), (&word[..], &word));
            assert!($choice::ALL.contains(&$choice::$variant));
        )+)+};
    }
    check! {
        Wrap: None X Torus Poles Sphere;
        Fractal: Fbm Ridged Billow;
        Fade: Quintic Cubic Cosine Linear;
        Gradients: Circle Axes;
        Feature: Distance Edge Cell;
        Edges: Endless Average Wrap;
        Basis: Perlin Simplex;
        Interpolation: Smooth Linear;
        BackendKind: Auto Gpu Cpu Reference;
        Format: Png R16 F32 Npy Tif Exr;
        Map: Height Color Hillshade Normal Slope;
        Green: OpenGl DirectX;
        Engine: Unity Unreal Godot;
        Along: Normal Vector;
        Up: Z Y;
    }
}
