//! Our docs, followed in GDAL and in Blender.

use terrane::Terrain;

use crate::common::*;
use crate::docs::blocks;
use crate::formats::through_gdal;
use crate::shell::*;

fn info(shell: &Shell, name: &str) -> serde_json::Value {
    serde_json::from_str(&output_of(&mut shell.script(&format!("gdalinfo -json -stats {name}")))).unwrap()
}

/// Each pixel's place, as GDAL gives it, and its value.
fn pixels(shell: &Shell, name: &str) -> Vec<[f64; 3]> {
    output_of(&mut shell.script(&format!("gdal_translate -q -of XYZ {name} /vsistdout/")))
        .lines()
        .map(|line| line.split(' ').map(|number| number.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap())
        .collect()
}

#[test]
fn a_planet_spans_the_globe_exactly_and_each_pixel_holds_the_value_at_its_place() {
    let shell = Shell::new();
    let planet = Terrain::preset("planet").unwrap();
    for width in [36, 70, 360] {
        assert!(!shell.run(&format!("generate planet --size {width} -o p.tif")).contains("note"));
        let corners = &info(&shell, "p.tif")["cornerCoordinates"];
        assert_eq!((&corners["upperLeft"], &corners["lowerRight"]), (&[-180.0, 90.0].into(), &[180.0, -90.0].into()));
        output_of(&mut shell.script("gdalwarp -q -overwrite -t_srs ESRI:54009 p.tif mollweide.tif"));
    }
    shell.run("generate planet --size 36 --split 10 --format tif -o tiles");
    output_of(&mut shell.script("gdalbuildvrt -q all.vrt tiles/*.tif"));
    shell.run("generate planet --size 20x9 --step 7 --origin 900,300 -o window.tif");
    for [longitude, latitude, value] in [pixels(&shell, "all.vrt"), pixels(&shell, "window.tif")].concat() {
        let expected = planet.height((longitude + 180.0) / 360.0 * 2048.0, (90.0 - latitude) / 180.0 * 1024.0).unwrap();
        assert!((value as f32 - expected).abs() <= TOLERANCE, "{value} at {longitude}, {latitude}");
    }
    shell.run("generate planet --size 64x32 --step 8 -o corner.tif");
    assert_same_bits("a window", &through_gdal(&shell, "corner.tif"), &shell.floats("planet --size 64x32 --step 8"));
    assert!(shell.run("generate planet --size 35 -o odd.tif").contains("reach past a pole"));
}

#[test]
fn a_folder_whose_samples_start_on_the_pole_resumes_on_that_grid() {
    let shell = Shell::new();
    let args = "generate planet --size 32 --split 16 --format tif --resume -o tiles";
    shell.run(&format!("{args} --shard 9/9"));
    let mut manifest: serde_json::Value = serde_json::from_slice(&shell.read("tiles/manifest.json")).unwrap();
    manifest["region"]["origin"] = [0, 0].into();
    shell.write("tiles/manifest.json", manifest.to_string());
    shell.run(args);
    assert_same_bits(
        "tile",
        &through_gdal(&shell, "tiles/tile_x0_y0.tif"),
        &shell.floats("planet --size 16x16 --step 64"),
    );
    assert_eq!(pixels(&shell, "tiles/tile_x1_y0.tif")[0][..2], [0.0, 90.0]);
}

#[test]
fn a_resume_keeps_tiles_that_other_tools_have_edited() {
    for (format, edit) in [
        ("tif", "gdaladdo -q $tile 2"),
        ("tif", "gdal_translate -q -a_srs EPSG:32633 -co ENDIANNESS=BIG $tile new.tif; mv new.tif $tile"),
        ("png", "echo a note >> $tile"),
        ("exr", "exrmaketiled $tile new.exr; mv new.exr $tile"),
        ("obj", "sed -i /^#/d $tile"),
    ] {
        let shell = Shell::new();
        let args = format!("generate hills --size 41 --split 21 --format {format} --resume -o tiles");
        shell.run(&args);
        output_of(&mut shell.script(&format!("tile=tiles/tile_x0_y0.{format}; {edit}")));
        assert!(shell.run(&args).contains("0 written, 4 kept"), "{edit}");
    }
}

#[test]
fn a_plane_s_tiff_has_its_origin_and_spacing_so_gdal_finds_our_slopes() {
    let shell = Shell::new();
    let map = "mountains --size 64x48 --step 4 --origin -30,100 --heights -110,110";
    shell.run(&format!("generate {map} -o m.tif"));
    let mountains = Terrain::preset("mountains").unwrap();
    for [east, north, metres] in pixels(&shell, "m.tif") {
        assert!(
            (metres as f32 / 110.0 - mountains.height(east, -north).unwrap()).abs() <= TOLERANCE,
            "{east}, {north}"
        );
    }
    output_of(&mut shell.script("gdaldem slope -q -alg ZevenbergenThorne m.tif slope.tif"));
    let inside = |slopes: Vec<f32>| crop(&slopes, 64, [1, 1], [62, 46]);
    assert_close(
        "slope",
        &inside(through_gdal(&shell, "slope.tif")),
        &inside(shell.floats(&format!("{map} --map slope"))),
        62,
        1e-3,
    );
}

#[test]
fn the_blender_steps_give_the_map_s_heights() {
    let shell = Shell::new();
    let commands = blocks("sh").concat();
    let command = commands.lines().find(|line| line.ends_with("-o volcano.exr")).unwrap();
    output_of(&mut shell.script(command));
    let map = command.strip_prefix("terrane generate ").unwrap().strip_suffix("-o volcano.exr").unwrap();
    let heights = shell.floats(map);
    let side = 513;
    let step = 2.0;
    shell.write("steps.py", blocks("python").iter().find(|script| script.contains("volcano.exr")).unwrap());
    let save = project().join("tests/cli/blender_heights.py");
    output_of(
        shell
            .program("blender")
            .args(["-b", "--factory-startup", "--python-exit-code", "1", "-P"])
            .arg(shell.path("steps.py"))
            .arg("-P")
            .arg(save),
    );

    let mut found = vec![f32::NAN; side * side];
    for &[x, y, z] in floats(&shell.read("vertices.f32")).as_chunks().0 {
        let [column, row] = [x, -y].map(|along| (along / step).round() as isize + side as isize / 2);
        found[row as usize * side + column as usize] = z;
    }
    assert!(heights.iter().any(|&height| height < -10.0) && heights.iter().any(|&height| height > 10.0));
    assert_close("blender", &found, &heights, side as u32, 1e-4);
}
