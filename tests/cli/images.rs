//! Reading image files: our own, other tools', and broken ones.

use crate::common::*;
use crate::formats::through_gdal;
use crate::shell::*;

/// The file's pixels through an `image` node, sample for sample.
fn read(shell: &Shell, file: &str, [width, height]: [u32; 2], keys: &str) -> Vec<f32> {
    shell.write(
        "read.toml",
        format!("world.size = [{width}, {height}]\n[nodes.n]\ntype = 'image'\nfile = '{file}'\n{keys}"),
    );
    shell.floats("read.toml")
}

fn gdal(shell: &Shell, args: &str) {
    output_of(&mut shell.script(&format!("gdal_translate -q {args}")));
}

#[test]
fn all_that_generate_writes_reads_back() {
    let shell = Shell::new();
    let map = "mountains --size 301x77 --step 3";
    let heights = shell.floats(map);
    let normals = shell.floats(&format!("{map} --map normal"));
    for (format, keys, tolerance) in [
        ("png", "to = [-1, 1]", 1.6e-5),
        ("r16", "to = [-1, 1]", 1.6e-5),
        ("f32", "", 0.0),
        ("npy", "", 0.0),
        ("tif", "", 0.0),
        ("exr", "", 0.0),
    ] {
        shell.run(&format!("generate {map} -o map.{format}"));
        assert_close(format, &read(&shell, &format!("map.{format}"), [301, 77], keys), &heights, 301, tolerance);
        if format != "r16" {
            shell.run(&format!(
                "generate {map} --map normal {} -o normal.{format}",
                if format == "png" { "--bits 16" } else { "" }
            ));
            let green = read(&shell, &format!("normal.{format}"), [301, 77], &format!("channel = 'green'\n{keys}"));
            assert_close(format, &green, &Vec::from_iter(normals.chunks(3).map(|normal| normal[1])), 301, tolerance);
        }
    }
}

#[test]
fn a_raw_file_s_size_and_way_up_are_never_silently_wrong() {
    let shell = Shell::new();
    shell.run("generate --size 33 --target unity -o unity.raw");
    assert_close(
        "unity",
        &read(&shell, "unity.raw", [33; 2], "to = [-1, 1]\nfirst_row = 'bottom'"),
        &shell.floats("--size 33"),
        33,
        1.6e-5,
    );
    assert!(shell.run("generate read.toml -o a.png").contains("was read as 33x33"));
    shell.write("unity.json", r#"{"width": 34, "height": 34}"#);
    shell.refuses("generate read.toml -o a.png", "not the 34x34 samples");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GDAL")]
fn surveys_come_in_sample_for_sample_however_gdal_stores_them() {
    let shell = Shell::new();
    shell.run("generate mountains --size 300x270 --heights -900,3000 -o survey.tif");
    for (options, white) in [
        ("-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2", 1.0),
        ("-ot Int32 -co TILED=YES -co ENDIANNESS=BIG -co COMPRESS=DEFLATE", 1.0),
        ("-ot UInt16 -co COMPRESS=PACKBITS -co BIGTIFF=YES", 65535.0),
        ("-ot Float64", 1.0),
        ("-of COG -co PREDICTOR=YES -co BLOCKSIZE=128", 1.0),
        ("-b 1 -b 1 -b 1 -co INTERLEAVE=BAND -co PHOTOMETRIC=RGB", 1.0),
    ] {
        gdal(&shell, &format!("{options} survey.tif other.tif"));
        let expected = Vec::from_iter(through_gdal(&shell, "-b 1 other.tif").iter().map(|value| value / white));
        assert_same_bits(options, &read(&shell, "other.tif", [300, 270], ""), &expected);
    }
    output_of(&mut shell.script("gdalwarp -q -dstalpha survey.tif masked.tif"));
    assert_same_bits("masked", &read(&shell, "masked.tif", [300, 270], ""), &through_gdal(&shell, "survey.tif"));
    assert!(shell.run("generate read.toml --map color -o a.png").contains("try --range auto"));
    gdal(&shell, "-ot Int16 -a_nodata -32768 -srcwin -4 0 300 270 survey.tif gaps.tif");
    let filled = read(&shell, "gaps.tif", [300, 270], "");
    assert!(filled.chunks(300).all(|row| (row[3] - row[4]).abs() < 400.0));
    assert!(shell.run("generate read.toml -o a.f32").contains("1080 pixels of the image `n` had no data"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GDAL")]
fn paintings_of_every_kind_are_read_within_half_a_level() {
    let shell = Shell::new();
    shell.run("generate hills --size 90x50 --bits 8 -o grey.png");
    shell.run("generate world --size 90x50 --map color -o color.png");
    let expected = |name: &str, band: u32| {
        Vec::from_iter(through_gdal(&shell, &format!("-b {band} {name}")).iter().map(|level| level / 255.0))
    };
    gdal(&shell, "-b 1 -b 2 -b 3 -b 2 color.png clear.png");
    gdal(&shell, "-co QUALITY=95 grey.png grey.jpg");
    for (file, channel, band, levels) in [
        ("grey.png", "gray", 1, 0.5),
        ("color.png", "blue", 3, 0.5),
        ("clear.png", "alpha", 4, 0.5),
        ("grey.jpg", "gray", 1, 1.5),
    ] {
        assert_close(
            file,
            &read(&shell, file, [90, 50], &format!("channel = '{channel}'")),
            &expected(file, band),
            90,
            (levels + 0.01) / 255.0,
        );
    }
    gdal(&shell, "-ot UInt16 -scale 0 255 0 65535 grey.png deep.png");
    assert_same_bits("deep", &read(&shell, "deep.png", [90, 50], ""), &read(&shell, "grey.png", [90, 50], ""));
    for (color, depth, data) in [
        (png::ColorType::Grayscale, png::BitDepth::One, 0b0100_0000),
        (png::ColorType::Indexed, png::BitDepth::Four, 0x01),
    ] {
        let mut encoder = png::Encoder::new(std::fs::File::create(shell.path("few.png")).unwrap(), 2, 1);
        encoder.set_color(color);
        encoder.set_depth(depth);
        if color == png::ColorType::Indexed {
            encoder.set_palette(vec![0, 0, 0, 255, 255, 255]);
        }
        encoder.write_header().unwrap().write_image_data(&[data]).unwrap();
        assert_close("few", &read(&shell, "few.png", [2, 1], ""), &[0.0, 1.0], 2, 0.51 / 255.0);
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs ulimit")]
fn a_bad_image_is_refused_with_its_path_and_its_cause_under_a_cap_on_memory() {
    let shell = Shell::new();
    let refused = |file: &str, cause: &str| {
        shell.write("read.toml", format!("nodes.n = {{ type = 'image', file = '{file}' }}"));
        let said = expect(shell.script("ulimit -v 1000000; terrane sample read.toml 0 0").output().unwrap(), 2);
        assert!(said.contains("nodes.n.file") && said.contains(file) && said.contains(cause), "{file}: {said}");
    };
    refused("missing.png", "No such file");
    for format in ["png", "tif", "exr", "npy", "r16", "jpg"] {
        let name = format!("cut.{format}");
        if format == "jpg" {
            shell.run("generate --size 200 --bits 8 -o grey.png");
            gdal(&shell, "grey.png cut.jpg");
        } else {
            shell.run(&format!("generate --size 200 -o {name}"));
        }
        let whole = shell.read(&name);
        shell.write(&name, &whole[..whole.len() * 2 / 3]);
        refused(&name, "cut short");
    }
    let encoder = png::Encoder::new(std::fs::File::create(shell.path("huge.png")).unwrap(), 60_000, 60_000);
    encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &[0x78, 1]).unwrap();
    refused("huge.png", "60000x60000, and the limit is 16384x16384");
    shell.write("nan.f32", f32::NAN.to_le_bytes().repeat(16));
    refused("nan.f32", "all are NaN");
    shell.write("words.png", "no picture");
    refused("words.png", "not a PNG");
}

#[test]
fn an_image_is_found_beside_its_recipe_is_never_overwritten_and_must_not_change_under_a_resume() {
    let shell = Shell::new();
    let tiles = "generate art/land.toml --size 64 --split 32 --resume -o tiles";
    std::fs::create_dir(shell.path("art")).unwrap();
    shell.run("generate --size 16 -o art/height.png");
    shell.write("art/land.toml", "nodes.sketch = { type = 'image', file = 'height.png' }");
    shell.run(tiles);
    shell.run("generate --size 16 -o art/height.png");
    assert!(shell.run(tiles).contains("4 kept"));
    shell.run("generate --size 16 --seed 1 -o art/height.png");
    shell.refuses(tiles, "the image of sketch was");
    shell.refuses("generate art/land.toml -o art/height.png", "one of the recipe's images");
    shell.refuses("generate art/land.toml --map height,normal -o art", "one of the recipe's images");
}
