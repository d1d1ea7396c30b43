//! `--target`.

use crate::common::*;
use crate::formats::through_openexr;
use crate::shell::*;

#[test]
fn unity_gets_raw_tiles_with_the_bottom_row_first_and_shared_edges() {
    let (shell, map) = (Shell::new(), "hills --size 2049x1025 --step 2");
    let said = shell.run(&format!("generate {map} --target unity --heights -100,500 -o tiles/"));
    assert!(
        said.contains("Resolution: 1025")
            && said.contains("Terrain Size: X 2048, Y 600, Z 2048")
            && said.contains("Position Y: -100"),
        "{said}"
    );
    assert_eq!(shell.names("tiles"), ["manifest.json", "tile_x0_y0.raw", "tile_x1_y0.raw"]);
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
        ("godot --size 64 -o a.png", "as exr"),
        ("godot --size 20000 -o a.exr", "the nearest is 16384"),
    ] {
        shell.refuses(&format!("generate --target {flags}"), expected);
    }
    assert!(shell.names(".").is_empty());
}
