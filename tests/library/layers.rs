//! Layers, the channels that are made side by side, and what an editor asks of a recipe.

use terrane::nodes::Constant;
use terrane::recipe::{Pixels, Preset};
use terrane::{Channel, Generator, Recipe, Region, Terrain};

use crate::common::device::Device;
use crate::common::*;

const PAINTED: &str = r##"version = 1
output = "land"

# the ground
[nodes.land]
type = "perlin" # gently
scale = 40

[nodes.east]
type = "ramp"
end = [60, 0]

[[layers]] # first
name = "grass"
color = "#336600"

[[layers]]
name = "rock"
color = "#999" # grey
mask = "land"

[[layers]]
name = "snow"
color = "#ffffff"
mask = "east"
"##;

#[test]
fn a_weight_is_its_mask_times_one_minus_each_later_one() {
    let painted = terrain(PAINTED);
    let region = Region::new([70, 9]).with_origin([-3.0, 11.0]);
    let channels = [
        Channel::Heights,
        Channel::Node("east"),
        Channel::Weights { first_layer: 0 },
        Channel::LayerColor,
        Channel::Weights { first_layer: 2 },
    ];
    for backend in backends() {
        let made = backend.generate_channels(&painted, &region, &channels).unwrap();
        assert_close("heights", &made[0], &backend.generate(&painted, &region).unwrap(), 70, 1e-6);
        let weights = |(land, snow): (&f32, &f32)| {
            [(1.0 - land.max(0.0)) * (1.0 - snow), land.max(0.0) * (1.0 - snow), *snow, 0.0]
        };
        let expected = Vec::from_iter(made[0].iter().zip(&made[1]).map(weights));
        assert_close("weights", &made[2], expected.as_flattened(), 280, 1e-6);
        let albedo = expected.iter().flat_map(|[grass, rock, snow, _]| {
            [0.2, 0.4, 0.0, 1.0].map(|own| if own == 1.0 { 1.0 } else { own * grass + 0.6 * rock + snow })
        });
        assert_close("albedo", &made[3], &Vec::from_iter(albedo), 280, 1e-6);
        assert_close(
            "the last",
            &made[4],
            &Vec::from_iter(made[1].iter().flat_map(|&snow| [snow, 0.0, 0.0, 0.0])),
            280,
            1e-6,
        );
    }
    for (channel, expected) in [(Channel::Weights { first_layer: 3 }, "more layers"), (Channel::Node("lnad"), "`land`")]
    {
        assert!(CPU.generate_channels(&painted, &region, &[channel]).unwrap_err().to_string().contains(expected));
    }
}

#[test]
fn a_generator_records_the_channels_that_a_backend_makes() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let eroded =
        [Channel::Normals, Channel::Rivers, Channel::Heights, Channel::Weights { first_layer: 4 }, Channel::LayerColor];
    for (preset, origin, channels) in
        [("highlands", [150.0, 290.0], &eroded[..]), ("planet", [9.0, -6.0], &eroded[..3])]
    {
        let land = Terrain::preset(preset).unwrap();
        let region = Region::new([50, 40]).with_step(2.0).with_origin(origin);
        let expected = GPU.generate_channels(&land, &region, channels).unwrap();
        let buffers = Vec::from_iter(expected.iter().map(|values| gpu.storage(&vec![9.0; values.len()])));
        let mut encoder = gpu.encoder();
        let targets = Vec::from_iter(channels.iter().copied().zip(buffers.iter().map(Into::into)));
        generator.record_channels(&mut encoder, &land, &region, &targets).unwrap();
        gpu.run(encoder);
        for ((buffer, expected), channel) in buffers.iter().zip(&expected).zip(channels) {
            assert_close(&format!("{preset} {channel:?}"), &gpu.read(buffer), expected, 50, TOLERANCE);
        }
    }
}

#[test]
fn every_layer_of_every_preset_shows_somewhere() {
    for preset in Preset::all() {
        let land = Terrain::preset(preset.name()).unwrap();
        for (number, layer) in land.recipe().layers().iter().enumerate() {
            let made = CPU
                .generate_channels(
                    &land,
                    &Region::whole_world(land.recipe(), 400),
                    &[Channel::Weights { first_layer: number }],
                )
                .unwrap();
            assert!(
                made[0].iter().step_by(4).filter(|&&weight| weight > 0.3).count() > 30,
                "{} of {}",
                layer.name,
                preset.name()
            );
        }
    }
    assert!(Terrain::preset("desert").unwrap().rivers().is_none());
}

#[test]
fn bad_layers_are_refused_by_line() {
    for (from, to, expected) in [
        ("\"snow\"", "\"../snow\"", "line 23: layers.name"),
        ("\"snow\"", "\"Rock\"", "an earlier layer has this name"),
        ("\"#ffffff\"", "\"white\"", "line 24: layers.color"),
        ("\"#ffffff\"", "#ffffff", "a colour needs quotes"),
        ("mask = \"east\"", "mask = \"eats\"", "line 25: layers.snow.mask"),
        ("mask = \"east\"", "", "no `mask` key"),
    ] {
        let error = Recipe::from_toml(&PAINTED.replace(from, to)).and_then(|recipe| Terrain::new(&recipe)).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
    let many = (0..17).fold(Recipe::new().with_node("n", Constant::new()), |recipe, number| {
        recipe.with_layer(&number.to_string(), [0; 3], 0.5)
    });
    assert!(Terrain::new(&many).unwrap_err().to_string().contains("the limit is 16"));
}

#[test]
fn a_mask_never_becomes_the_output_unasked() {
    let output = |nodes: &str, masks: &[&str]| {
        let mut recipe = Recipe::from_toml("nodes.land.type = 'perlin'").unwrap().with_layer("ground", [0; 3], 1.0);
        nodes.split_whitespace().for_each(|assignment| recipe.assign(assignment).unwrap());
        let recipe = masks.iter().fold(recipe, |recipe, &mask| recipe.with_layer(mask, [0; 3], mask));
        recipe.output().map(str::to_owned).map_err(|error| error.to_string())
    };
    let snow = "snow.type=remap snow.input=land";
    let steep = "steep.type=slope steep.input=land";
    assert_eq!(output("", &["land"]).unwrap(), "land");
    assert_eq!(output(&format!("{snow} {steep}"), &["snow", "steep"]).unwrap(), "land");
    assert!(output(snow, &["snow"]).unwrap_err().contains("name the land with output"));
    assert!(output(&format!("{steep} worn.type=erode worn.input=land"), &["steep", "worn"]).is_err());
}

#[test]
fn comments_follow_nodes_and_layers_that_are_renamed_or_moved() {
    let mut recipe = Recipe::from_toml(PAINTED).unwrap();
    assert_eq!(recipe.to_toml_over(PAINTED).replace("#999999", "#999"), PAINTED);
    recipe.layout_mut().insert("land".into(), [-20, 40]);
    ["hills", "my hills"].iter().fold("land", |old, new| recipe.rename_node(old, new).map(|()| *new).unwrap());
    assert!(recipe.rename_node("east", "my hills").is_err() && recipe.rename_node("east", "").is_err());
    recipe.layers_mut().swap(1, 2);
    let written = recipe.to_toml_over(PAINTED);
    assert_eq!(Recipe::from_toml(&written).unwrap(), recipe);
    for kept in [
        "# the ground\n[nodes.\"my hills\"]\ntype = \"perlin\" # gently",
        "# grey\nmask = \"my hills\"",
        "[layout]\n\"my hills\" = [-20, 40]",
    ] {
        assert!(written.contains(kept), "{written}");
    }
    assert_eq!(terrain(&written).height(5.0, 7.0).unwrap(), terrain(PAINTED).height(5.0, 7.0).unwrap());
}

#[test]
fn an_edited_terrain_is_the_one_that_its_recipe_gives() {
    let sketch = |level: f32| Pixels::from_floats([2, 2], vec![0.1, level, 0.3, 0.9]).unwrap();
    let toml = "output = 'n'\n[nodes]\ni = { type = 'image', file = 'a' }\ne = { type = 'erode', input = 'i' }\nn = { type = 'add', inputs = ['e', 0] }";
    let mut recipe = Recipe::from_toml(toml).unwrap().with_pixels("a", sketch(0.5));
    let mut land = Terrain::new(&recipe).unwrap();
    let region = Region::new([20, 20]).with_step(9.0);
    for change in
        ["n.inputs=e,0.1", "i.to=0,0.7", "", "e.strength=0.9", "seed=3", "world.sea_level=0.1", "world.height_scale=50"]
    {
        let before = CPU.generate(&land, &region).unwrap();
        if change.is_empty() {
            recipe = recipe.with_pixels("a", sketch(0.6))
        } else {
            recipe.assign(change).unwrap()
        }
        land = land.edited(&recipe).unwrap();
        let after = CPU.generate(&land, &region).unwrap();
        assert_same_bits(change, &after, &CPU.generate(&Terrain::new(&recipe).unwrap(), &region).unwrap());
        assert!(after != before && land.pixels_of_node("i").is_some(), "{change}");
    }
}

#[test]
fn a_draft_is_like_its_terrain_on_every_backend() {
    let land = Terrain::preset("highlands").unwrap();
    let region = Region::new([100, 100]).with_step(4.0).with_origin([300.0, 300.0]);
    let draft = REFERENCE.generate(&land.draft().unwrap(), &region).unwrap();
    let [eroded, uneroded] =
        [&land, &land.with_output("uplift").unwrap()].map(|land| CPU.generate(land, &region).unwrap());
    let [missed, carved] = [&draft, &uneroded].map(|other| 1.0 - correlation(other, &eroded));
    assert!(missed < carved / 2.0, "{missed} {carved}");
    assert!(Terrain::preset("world").unwrap().draft().is_none());
    [&*GPU, &*CPU].iter().for_each(|backend| {
        assert_close("draft", &backend.generate(&land.draft().unwrap(), &region).unwrap(), &draft, 100, TOLERANCE)
    });
}
