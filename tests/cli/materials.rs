//! Albedo, weights, several maps in one run, and whole engine imports.

use crate::common::*;
use crate::docs::{fenced, page};
use crate::formats::through_openexr;
use crate::shell::*;

const LAND: &str = "highlands --step 2 --origin 150,280";

#[test]
fn several_maps_are_those_of_separate_runs_whole_or_in_tiles() {
    let shell = Shell::new();
    let maps = ["height", "normal", "color", "albedo", "slope"];
    shell.run(&format!("generate {LAND} --size 90x70 --map {},splat -o all", maps.join(",")));
    assert_eq!(
        shell.names("all"),
        ["albedo.png", "color.png", "height.png", "normal.png", "slope.png", "splat_0.png", "splat_1.png"]
    );
    for (map, name) in maps.map(|map| (map, map)).into_iter().chain([("splat", "splat_0")]) {
        shell.run(&format!("generate {LAND} --size 90x70 --map {map} -o one.png"));
        assert!(shell.picture("one.png").samples == shell.picture(&format!("all/{name}.png")).samples, "{map}");
    }
    assert!(shell.picture("one_1.png").samples == shell.picture("all/splat_1.png").samples);

    let tiles = format!("generate {LAND} --size 90x70 --map height,splat --split 50 --resume -o tiles");
    shell.run(&tiles);
    assert!(
        shell.picture("tiles/splat_1_x1_y1.png").samples
            == crop(&shell.picture("all/splat_1.png").samples, 360, [200, 50], [160, 20])
    );
    let before = shell.files("tiles");
    std::fs::remove_file(shell.path("tiles/splat_0_x0_y1.png")).unwrap();
    assert!(shell.run(&tiles).contains("3 written, 9 kept") && shell.files("tiles") == before);
    shell.refuses(&format!("{tiles} --set layers.rock.color=#000"), "layers.rock.color");
}

#[test]
fn weights_sum_exactly_and_albedo_is_their_blend() {
    let shell = Shell::new();
    for (bits, most) in [(8, 255), (16, 65535)] {
        shell.run(&format!("generate desert --size 200 --map splat,albedo --bits {bits} -o maps"));
        let [first, second, albedo] =
            ["splat_0", "splat_1", "albedo"].map(|name| shell.picture(&format!("maps/{name}.png")));
        assert_eq!((first.bits, first.channels, albedo.bits), (bits, 4, bits));
        let recipe = terrane::Recipe::preset("desert").unwrap();
        for ((first, second), color) in
            first.samples.chunks(4).zip(second.samples.chunks(4)).zip(albedo.samples.chunks(3))
        {
            let weights = first.iter().chain(second).map(|&weight| u32::from(weight));
            assert_eq!(weights.clone().sum::<u32>(), most);
            let red =
                weights.zip(recipe.layers()).map(|(weight, layer)| weight * u32::from(layer.color[0])).sum::<u32>()
                    / 255;
            assert!(red.abs_diff(color[0].into()) <= 2);
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs OpenEXR")]
fn each_engine_gets_a_whole_import() {
    let shell = Shell::new();
    let weights = |side: u32| {
        shell.run(&format!("generate {LAND} --size {side} --map splat -o plain"));
        let [first, second] = [0, 1].map(|number| shell.picture(&format!("plain/splat_{number}.png")).samples);
        Vec::from_iter(first.chunks(4).zip(second.chunks(4)).map(|(first, second)| [first, second].concat()))
    };
    let said = shell.run(&format!("generate {LAND} --size 127 --target unreal -o unreal"));
    assert!(
        said.contains("Landscape Layer Blend of grass, heather")
            && said.contains("Scale: X 200")
            && shell.names("unreal").len() == 12,
        "{said}"
    );
    let heather = shell.picture("unreal/weight_heather.png");
    assert!(
        (heather.bits, heather.channels) == (8, 1) && heather.samples.iter().eq(weights(127).iter().map(|all| &all[1]))
    );
    assert!(
        shell.picture("unreal/height.png").samples == levels(&shell.floats(&format!("{LAND} --size 127")), [-1.0, 1.0])
    );

    assert!(
        shell
            .run(&format!("generate {LAND} --size 513 --target unity -o unity"))
            .contains("Terrain Layers, in order: 0 grass, 1 heather")
    );
    shell.run(&format!("generate {LAND} --size 513 --target unity -o alone.raw"));
    assert!(shell.read("unity/height.raw") == shell.read("alone.raw"));
    assert_eq!(
        shell.names("unity"),
        ["albedo.png", "height.raw", "import_settings.txt", "normal.png", "splat_0.png", "splat_1.png"]
    );
    shell.run(&format!("generate {LAND} --size 65x33 --target unity -o long"));
    assert!(shell.names("long").contains(&"splat_1_x1_y0.png".into()));

    shell.run(&format!("generate {LAND} --size 64 --target godot -o godot"));
    for (control, all) in through_openexr(&shell, "godot/control.exr", [64; 2], 1).iter().zip(weights(64)) {
        let [base, overlay, blend] =
            [(27, 31), (22, 31), (14, 255)].map(|(shift, mask)| (control.to_bits() >> shift & mask) as usize);
        assert!(
            all[if blend > 127 { overlay } else { base }] + 2 >= *all.iter().max().unwrap(),
            "{base} {overlay} {blend} of {all:?}"
        );
    }
}

#[test]
fn maps_that_cannot_be_written_as_asked_are_refused() {
    let shell = Shell::new();
    for (args, expected) in [
        ("hills --map splat -o a.png", "no [[layers]]"),
        ("desert --map height,normal -o a.png", "several maps need a folder"),
        ("desert --map splat --format png -o -", "2 files"),
        ("desert --set layers.rok.color=#f00 -o a.png", "did you mean `rock`"),
        ("desert --bits 8 -o a.exr", "it is for png"),
        ("desert --map height,normal --format r16 -o a", "r16 holds one channel"),
        ("desert --target unreal --set layers.sand.name=../../up -o a", "a layer's name"),
    ] {
        shell.refuses(&format!("generate {args} --size 127"), expected);
    }
    assert!(shell.names(".").is_empty());
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs bash")]
fn the_guide_leads_from_a_sketch_to_an_import() {
    let shell = Shell::new();
    let guide = page("docs/guide.md");
    std::fs::copy(project().join("docs/images/sketch.png"), shell.path("sketch.png")).unwrap();
    shell.write("isle.toml", fenced(&guide, "toml").concat());
    output_of(&mut shell.script(&fenced(&guide, "sh").concat()));
    assert_eq!(
        shell.names("unreal"),
        [
            "albedo.png",
            "height.png",
            "import_settings.txt",
            "normal.png",
            "weight_grass.png",
            "weight_rock.png",
            "weight_sand.png",
            "weight_valley.png"
        ]
    );
    let [sketch, heights] = ["sketch.png", "unreal/height.png"].map(|name| shell.picture(name));
    let at_the_sketch_s_pixels =
        (0..64 * 64).map(|index| heights.samples[index / 64 * 1009 / 64 * 1009 + index % 64 * 1009 / 64].into());
    assert!(
        correlation(
            &Vec::from_iter(at_the_sketch_s_pixels),
            &Vec::from_iter(sketch.samples.iter().map(|&level| f32::from(level)))
        ) > 0.95
    );
}
