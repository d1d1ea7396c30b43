//! `--target`.

use crate::common::*;
use crate::formats::through_openexr;
use crate::shell::*;

#[test]
fn unity_gets_raw_tiles_with_the_bottom_row_first_and_shared_edges() {
    let shell = Shell::new();
    let map = "hills --size 2049x1025 --step 2";
    let said = shell.run(&format!("generate {map} --target unity --heights -100,500 -o tiles/"));
    assert!(
        said.contains("Resolution: 1025")
            && said.contains("Terrain Size: X 2048, Y 600, Z 2048")
            && said.contains("Position Y: -100"),
        "{said}"
    );
    assert_eq!(shell.names("tiles"), ["import_settings.txt", "manifest.json", "tile_x0_y0.raw", "tile_x1_y0.raw"]);
    let whole = levels(&shell.floats(map), [-1.0, 1.0]);
    for column in 0..2 {
        let upright: Vec<u16> =
            words(&shell.read(&format!("tiles/tile_x{column}_y0.raw"))).chunks(1025).rev().flatten().copied().collect();
        assert!(upright == crop(&whole, 2049, [1024 * column, 0], [1025; 2]));
    }
    shell.run("generate hills --target unity -o one.raw");
    assert_eq!(shell.read("one.raw").len(), 2 * 1025 * 1025);
}

#[test]
fn unreal_gets_a_sixteen_bit_png_and_its_scales() {
    let shell = Shell::new();
    let said = shell.run("generate hills --target unreal --size 505 --step 2 --heights -200,824 -o map.png");
    assert!(
        said.contains("Scale: X 200, Y 200, Z 200")
            && said.contains("Location Z: 31200")
            && said.contains("63x63 Quads"),
        "{said}"
    );
    assert!(shell.picture("map.png").samples == levels(&shell.floats("hills --size 505 --step 2"), [-1.0, 1.0]));
    shell.run("generate hills --target unreal --size 505 --map normal -o unreal.png");
    shell.run("generate hills --green directx --size 505 --map normal -o directx.png");
    assert!(shell.read("unreal.png") == shell.read("directx.png"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs exrheader")]
fn godot_gets_an_rgb_float_exr_in_metres() {
    let shell = Shell::new();
    assert!(
        shell
            .run("generate hills --target godot --size 33x5 --step 4 --heights 0,300 -o map.exr")
            .contains("Vertex Spacing: 4")
    );
    let header = output_of(&mut shell.script("exrheader map.exr"));
    assert!(
        ["R", "G", "B"].iter().all(|name| header.contains(&format!("{name}, 32-bit floating-point")))
            && !header.contains(" A, "),
        "{header}"
    );
    let thrice: Vec<f32> =
        shell.floats("hills --size 33x5 --step 4 --heights 0,300").chunks(33).flat_map(|row| row.repeat(3)).collect();
    assert_same_bits("metres", &through_openexr(&shell, "map.exr", [33, 5], 3), &thrice);
}

#[test]
fn a_size_or_format_that_an_engine_cannot_import_is_refused_with_the_nearest() {
    let shell = Shell::new();
    for (flags, expected) in [
        ("unity --size 1000 -o a.raw", "the nearest is 1025"),
        ("unity world --size 513 -o a.raw", "the nearest is 513x513"),
        ("unity --size 8193 -o a.raw", "the nearest is 4097, or split the map"),
        ("unity --size 2000 --split 513 -o a", "the nearest is 2049x2049"),
        ("unity --size 2049 --split 512 -o a", "the nearest is 513"),
        ("unity --size 2049 --split 513 --overlap 0 -o a", "unity needs 1, not 0"),
        ("unity --size 513 -o a.png", "unity imports a height map as r16, not as png"),
        ("unreal --size 1024 -o a.png", "the nearest is 1009"),
        ("unreal --size 8192 -o a.r16", "the nearest is 8129"),
        ("unreal --size 1026 --split 513 -o a", "the nearest is 1009x1009"),
        ("unreal --size 1009 --split 512 -o a", "try 505"),
        ("unreal --size 1009 --split 505 --overlap 2 -o a", "unreal needs 0 or 1, not 2"),
        ("godot --size 64 -o a.png", "as exr"),
        ("godot --size 20000 -o a.exr", "the nearest is 16384"),
    ] {
        shell.refuses(&format!("generate --target {flags}"), expected);
    }
    assert!(shell.names(".").is_empty());
}

/// The tiles side by side, as Unreal 5 joins them.
fn joined(shell: &Shell, folder: &str, count: u32, side: u32) -> Vec<u16> {
    let tile = |x: u32, y: u32| shell.picture(&format!("{folder}/tile_x{x}_y{y}.png"));
    let band = |y: u32| {
        let tiles = Vec::from_iter((0..count).map(|x| tile(x, y)).inspect(|tile| assert_eq!(tile.size, [side; 2])));
        Vec::from_iter(
            (0..side).flat_map(|row| tiles.iter().flat_map(move |tile| crop(&tile.samples, side, [0, row], [side, 1]))),
        )
    };
    (0..count).flat_map(band).collect()
}

#[test]
fn unreal_s_tiles_abut_and_have_one_size_unless_they_are_to_share_edges() {
    let shell = Shell::new();
    let args = "generate hills --target unreal --size 1009 --step 1 --split 505";
    let whole = levels(&shell.floats("hills --size 1010 --step 1"), [-1.0, 1.0]);
    for (folder, flags) in [("usual", ""), ("asked", "--overlap 0")] {
        let said = shell.run(&format!("{args} {flags} -o {folder}"));
        assert!(
            said.contains("Number of Components: 8 x 8") && said.contains("Overall Resolution: 1009 x 1009"),
            "{said}"
        );
        assert!(joined(&shell, folder, 2, 505) == whole);
    }
    assert!(shell.run(&format!("{args} --overlap 1 -o shared")).contains("World Composition"));
    assert!(shell.picture("shared/tile_x1_y1.png").samples == crop(&whole, 1010, [504; 2], [505; 2]));

    let small = "generate plasma --seed 1 --size 127 --step 1 --target unreal --range auto";
    let _ = shell.run(&format!("{small} -o one.png"));
    let said = shell.run(&format!("{small} --split 10 -o padded"));
    assert!(crop(&joined(&shell, "padded", 13, 10), 130, [1, 1], [127; 2]) == shell.picture("one.png").samples);
    assert!(!said.contains("warning"), "{said}");

    // A folder with shared edges goes on that way with no flag.
    let before = shell.files("shared");
    std::fs::remove_file(shell.path("shared/tile_x1_y0.png")).unwrap();
    assert!(shell.run(&format!("{args} --resume -o shared")).contains("would double a row"));
    assert!(shell.files("shared") == before);
}

#[test]
fn unreal_s_raw_file_gets_its_sidecar_but_no_other_file_is_replaced() {
    let shell = Shell::new();
    for (size, expected) in
        [("253x127", r#"{"width":253,"height":127,"bpp":16}"#), ("127", r#"{"width":127,"height":127,"bpp":16}"#)]
    {
        shell.run(&format!("generate hills --target unreal --size {size} -o u.r16"));
        assert_eq!(shell.read("u.json").trim_ascii(), expected.as_bytes());
    }
    shell.run("generate hills --size 9 -o u.r16");
    assert!(shell.read("u.json").starts_with(br#"{"width":9,"#), "an old one is not left to mislead");
    shell.write("u.json", r#"{"mine": 1}"#);
    assert!(shell.run("generate hills --target unreal --size 127 -o u.raw").contains("u.json, which is another file"));
    assert_eq!(shell.read("u.json"), br#"{"mine": 1}"#);
}

#[test]
fn every_import_says_where_the_sea_lies() {
    for (flags, expected) in [
        ("--target unreal --size 127 -o a.png", "sea lies at Z 10000"),
        ("--target unity --size 33 -o a.raw", "sea lies at Y 100"),
        ("--target godot --size 33 --step 1 -o a.exr", "sea lies at Y 100"),
        ("--size 33 -o a.tif", "sea lies at 100 m"),
    ] {
        let said = Shell::new().run(&format!("generate island --heights -200,400 {flags}"));
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
fn every_setting_for_godot_and_unity_is_one_that_it_takes() {
    // No tile falls to this shard, so only the settings are made.
    const NONE: &str = "--shard 9999/9999 -o tiles";
    for (flags, expected) in [
        ("godot --size 8192x2 --step 1 -o a.exr".into(), &["Region Size: 256", "Import Position: -4096, 0"][..]),
        ("godot --size 8193x2 --step 1 -o a.exr".into(), &["Region Size: 512", "Import Position: -4096, 0"]),
        ("godot --size 16384x2 --step 1 -o a.exr".into(), &["Region Size: 512", "Import Position: -8192, 0"]),
        (
            format!("godot --size 20480 --step 1 --split 4096 {NONE}"),
            &["Region Size: 1024", "-8192 + x * 4096, -8192 + y * 4096"],
        ),
        (
            format!("godot --size 65536 --step 1 --split 4096 {NONE}"),
            &["Region Size: 2048", "Vector3(-32768 + x * 4096"],
        ),
        (format!("godot --size 16384x8 --step 1 --split 256 {NONE}"), &["Region Size: 512", "split by 512"]),
        (format!("godot --size 8192x64 --step 1 --split 1000 {NONE}"), &["overwrite each other; split by 1024"]),
        (format!("godot --size 1024 --step 1 --split 384 {NONE}"), &["Region Size: 128"]),
        (format!("godot --size 70000 --step 1 --split 4096 {NONE}"), &["needs several"]),
        ("godot --size 8 --step 400 -o a.exr".into(), &["Vertex Spacing: 100", "Import Scale: 0.25"]),
        ("unity --size 33 --step 4000 -o a.raw".into(), &["within 100000 m across"]),
        (format!("unreal --size 131071 --step 1 {NONE}/"), &["Max Components: 257"]),
    ] {
        let said = Shell::new().run(&format!("generate hills --target {flags}"));
        assert!(expected.iter().all(|line| said.contains(line)), "{flags}: {said}");
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs exrheader")]
fn an_exr_that_would_overflow_godot_s_loader_has_one_channel() {
    let shell = Shell::new();
    shell.write("flat.toml", "nodes.flat = { type = 'constant' }");
    shell.run("generate flat.toml --target godot --size 13378 -o big.exr");
    let header = output_of(&mut shell.script("exrheader big.exr"));
    assert!(header.contains("R, 32-bit floating-point") && header.matches("32-bit").count() == 1, "{header}");
}

#[test]
fn a_folder_keeps_the_import_settings_and_names_what_an_earlier_export_left() {
    let shell = Shell::new();
    for (engine, size) in [("unity", 33), ("unreal", 127), ("godot", 64)] {
        for (recipe, folder) in [("highlands", "set"), ("hills", "tiles")] {
            let said = shell.run(&format!("generate {recipe} --size {size} --target {engine} -o {engine}_{folder}/"));
            let saved = String::from_utf8(shell.read(&format!("{engine}_{folder}/import_settings.txt"))).unwrap();
            assert!(said.contains(&saved) && saved.contains("The sea lies at") && !said.contains("earlier"), "{said}");
        }
    }
    shell.write("plain.toml", "nodes.land = { type = 'perlin' }\nlayers = [{ name = 'all', color = '#444' }]");
    let one_layer = "generate plain.toml --size 33";
    let said = shell.run(&format!("{one_layer} --target unity -o unity_set/"));
    assert!(said.contains("not part of this one: splat_1.png\n"), "{said}");
    assert!(
        shell.run("generate --size 8 --map height,color -o godot_set/").contains("height.exr, import_settings.txt")
    );
    shell.run("generate highlands --size 33 --map splat -o weights.png");
    assert!(shell.run(&format!("{one_layer} --map splat -o weights.png")).contains("this one: weights_1.png"));
}

#[test]
fn a_sea_at_zero_is_said_to_be_there_whatever_the_range() {
    let shell = Shell::new();
    for (engine, size, file) in [("unity", 33, "a.raw"), ("unreal", 127, "a.png"), ("godot", 8, "a.exr")] {
        for range in ["-0.3,0.7", "-0.123,0.877", "-0.7,0.1", "auto"] {
            let said = shell.run(&format!(
                "generate --set world.sea_level=0 --size {size} --target {engine} --range {range} -o {file}"
            ));
            assert!(said.lines().any(|line| line.contains("The sea lies at") && line.ends_with(" 0")), "{said}");
        }
    }
}

#[test]
fn godot_s_albedo_has_the_alpha_that_leaves_roughness_alone() {
    let shell = Shell::new();
    shell.run("generate --size 70 --map albedo --target godot -o godot.png");
    shell.run("generate --size 70 --map albedo -o plain.png");
    let with_alpha =
        Vec::from_iter(shell.picture("plain.png").samples.chunks(3).flat_map(|color| [color, &[128]].concat()));
    assert_eq!(shell.picture("godot.png").samples, with_alpha);

    // A folder that an earlier release began has no such key, and is finished as it was begun.
    let tiles = "generate --size 64 --map albedo --target godot --split 64 -o tiles";
    shell.run(tiles);
    assert_eq!(shell.picture("tiles/tile_x0_y0.png").channels, 4);
    let mut manifest: serde_json::Value = serde_json::from_slice(&shell.read("tiles/manifest.json")).unwrap();
    manifest.as_object_mut().unwrap().remove("alpha").unwrap();
    shell.write("tiles/manifest.json", manifest.to_string());
    shell.run(tiles);
    assert_eq!(shell.picture("tiles/tile_x0_y0.png").channels, 3);

    shell.run("generate --size 70 --map albedo --target godot -o godot.exr");
    let pixels = crate::formats::through_openexr(&shell, "godot.exr", [70; 2], 4);
    // A row has one channel after another, alpha first.
    assert!(pixels.chunks(4 * 70).all(|row| row[..70] == [0.5; 70] && row[70..140] != [0.5; 70]));
}
