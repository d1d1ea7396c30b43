//! Every format, read back by other people's programs.

use terrane::{Region, Terrain};

use crate::common::*;
use crate::shell::*;

/// Odd, and several pieces and TIFF tiles each way.
const ODD: &str = "mountains --size 4203x301 --step 0.7 --origin -5,-9 --backend cpu";

fn odd_heights() -> Vec<f32> {
    CPU.generate(
        &Terrain::preset("mountains").unwrap(),
        &Region::new([4203, 301]).with_step(0.7).with_origin([-5.0, -9.0]),
    )
    .unwrap()
}

pub fn through_gdal(shell: &Shell, name: &str) -> Vec<f32> {
    output_of(&mut shell.script(&format!("gdal_translate -q -of ENVI -ot Float32 -co INTERLEAVE=BIP {name} gdal.bin")));
    floats(&shell.read("gdal.bin"))
}

/// OpenEXR's own tool rewrites the file with no compression, which leaves each row's channels plain at its end.
pub fn through_openexr(shell: &Shell, name: &str, [width, height]: [usize; 2], channels: usize) -> Vec<f32> {
    output_of(&mut shell.script(&format!("exrmaketiled -z none -t {width} 1 {name} plain.exr")));
    let bytes = shell.read("plain.exr");
    let row = 20 + 4 * width * channels;
    bytes[bytes.len() - height * row..].chunks(row).flat_map(|row| floats(&row[20..])).collect()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GDAL")]
fn every_format_holds_the_right_values_at_odd_sizes() {
    let shell = Shell::new();
    let heights = odd_heights();
    for name in ["map.png", "map.r16", "map.raw", "map.f32", "map.npy", "map.tif", "map.exr"] {
        assert_eq!(shell.run(&format!("generate {ODD} -o {name}")).lines().count(), 1, "only the backend is named");
    }
    let levels = levels(&heights, [-1.0, 1.0]);
    assert!(
        words(&shell.read("map.r16")) == levels
            && shell.read("map.raw") == shell.read("map.r16")
            && shell.picture("map.png").samples == levels
    );
    assert_same_bits(
        "png",
        &through_gdal(&shell, "map.png"),
        &levels.iter().map(|&level| level.into()).collect::<Vec<_>>(),
    );
    assert_same_bits("f32", &floats(&shell.read("map.f32")), &heights);
    assert_same_bits("tif", &through_gdal(&shell, "map.tif"), &heights);
    assert_same_bits("exr", &through_openexr(&shell, "map.exr", [4203, 301], 1), &heights);
    assert!(output_of(&mut shell.script("gdalinfo map.tif")).contains("Block=256x256 Type=Float32"));
    let numpy =
        "import numpy; a = numpy.load('map.npy'); print(a.shape, a.dtype, a.tobytes() == open('map.f32', 'rb').read())";
    assert_eq!(output_of(shell.program(python()).args(["-c", numpy])), "(301, 4203) float32 True\n");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GDAL")]
fn three_channel_maps_keep_their_channels_in_order() {
    let shell = Shell::new();
    let normals = shell.floats("mountains --size 301x7 --map normal");
    ["normal.tif", "normal.exr", "normal.npy"]
        .iter()
        .for_each(|name| drop(shell.run(&format!("generate mountains --size 301x7 --map normal -o {name}"))));
    ["color.tif", "color.png"]
        .iter()
        .for_each(|name| drop(shell.run(&format!("generate mountains --size 301x7 --map color -o {name}"))));
    assert_same_bits("tif", &through_gdal(&shell, "normal.tif"), &normals);
    let blue_first: Vec<f32> = normals
        .chunks(903)
        .flat_map(|row| [2, 1, 0].into_iter().flat_map(|channel| row[channel..].iter().step_by(3)))
        .copied()
        .collect();
    assert_same_bits("exr", &through_openexr(&shell, "normal.exr", [301, 7], 3), &blue_first);
    assert!(String::from_utf8_lossy(&shell.read("normal.npy")[..100]).contains("(7, 301, 3)"));
    assert_same_bits("colour", &through_gdal(&shell, "color.tif"), &through_gdal(&shell, "color.png"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GDAL")]
fn a_tiff_that_could_pass_four_gibibytes_is_a_bigtiff() {
    let shell = Shell::new();
    shell.write("flat.toml", "nodes.n = { type = 'constant', value = 0.25 }");
    shell.run("generate flat.toml --size 4200000x1 --step 1 -o big.tif");
    assert_eq!(shell.read("big.tif")[..4], *b"II\x2b\0");
    assert_eq!(output_of(&mut shell.script("gdallocationinfo -valonly big.tif 4199999 0")), "0.25\n");
}

#[test]
fn standard_output_and_pieces_of_work_give_the_same_bytes() {
    let shell = Shell::new();
    for (format, backend) in [("png", "cpu"), ("npy", "gpu"), ("r16", "reference")] {
        let args = format!("generate hills --size 531x1100 --backend {backend} --format {format}");
        assert!(shell.run(&format!("{args} -o file")).starts_with(&format!("backend: {backend} (")));
        let piped = shell.command(&format!("{args} --tile 77 -o -")).env("RAYON_NUM_THREADS", "5").output().unwrap();
        assert!(piped.stdout == shell.read("file"), "{format}");
    }
}

#[test]
fn range_and_heights_scale_the_values_and_saturation_is_counted() {
    let shell = Shell::new();
    let heights = odd_heights();
    let [low, high] = heights
        .iter()
        .fold([9.0, -9.0], |[low, high]: [f64; 2], &value| [low.min(value.into()), high.max(value.into())]);
    assert!(shell.run(&format!("generate {ODD} --range auto -o auto.r16")).contains(&format!("range: {low},{high}")));
    assert!(words(&shell.read("auto.r16")) == levels(&heights, [low, high]));

    let outside = heights
        .iter()
        .filter(|&&value| !(-0.5 / 65535.0..=1.0 + 0.5 / 65535.0).contains(&(f64::from(value) / 0.5)))
        .count();
    assert!(
        shell
            .run(&format!("generate {ODD} --range 0,0.5 -o cut.r16"))
            .contains(&format!("{outside} of 1265103 samples"))
            && outside > 0
    );
    assert!(words(&shell.read("cut.r16")) == levels(&heights, [0.0, 0.5]));

    let metres: Vec<f32> = heights.iter().map(|&value| (f64::from(value) * 2000.0 - 100.0) as f32).collect();
    assert_same_bits("metres", &shell.floats(&format!("{ODD} --range 0,0.5 --heights -100,900")), &metres);
    shell.write("flat.toml", "nodes.n.type = 'constant'");
    shell.run("generate flat.toml --size 2 --range auto -o flat.r16");
    assert_eq!(words(&shell.read("flat.r16")), [32768; 4]);
}

#[test]
fn size_and_step_choose_the_region_as_the_design_says() {
    let shell = Shell::new();
    let world = terrain("world.size = [40, 20]\nnodes.n = { type = 'perlin', scale = 9 }");
    shell.write("small.toml", world.recipe().to_toml());
    for (flags, size, step) in [
        ("", [40, 20], 1.0),
        ("--size 10", [10, 5], 4.0),
        ("--size 10x7", [10, 7], 4.0),
        ("--size 10 --step 0.5", [10, 5], 0.5),
        ("--step 3", [14, 7], 3.0),
    ] {
        assert_same_bits(
            flags,
            &shell.floats(&format!("small.toml --backend cpu {flags}")),
            &CPU.generate(&world, &Region::new(size).with_step(step)).unwrap(),
        );
    }
}

#[test]
fn the_small_commands_print_what_the_library_knows() {
    let shell = Shell::new();
    let clouds = Terrain::new(&terrane::Recipe::preset("clouds").unwrap().with_seed(3)).unwrap();
    assert_eq!(
        shell.stdout("sample clouds -5 -1e12 -.5 --seed 3"),
        format!("{}\n", clouds.sample([-5.0, -1e12, -0.5]).unwrap())
    );
    assert_eq!(shell.stdout("wgsl clouds --seed 3"), clouds.wgsl("terrane").unwrap());
    assert_eq!(shell.stdout("presets world").as_bytes(), std::fs::read(project().join("presets/world.toml")).unwrap());
    assert_eq!(shell.stdout("presets").lines().count(), project().join("presets").read_dir().unwrap().count());
    assert!(
        shell.stdout("info").contains(&format!("adapter: {}", GPU.device_name()))
            && shell.stdout("info").contains("auto takes: ")
    );
    assert!(
        shell.stdout("completions bash").contains("hillshade") && shell.stdout("generate --help").contains("Examples:")
    );
    let table = shell.stdout("bench --size 64");
    assert!(table.contains("kernel (") && table.matches("diamond-square").count() >= 2, "{table}");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Vulkan to be the only API")]
fn with_no_driver_auto_says_so_and_gpu_says_what_to_install() {
    let shell = Shell::new();
    let without = |args: &str| {
        shell.command(args).env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json").output().unwrap()
    };
    assert!(
        expect(without("generate world --size 64 --map color -o world.png"), 0).contains("no hardware GPU was found")
    );
    assert_eq!(shell.picture("world.png").size, [64, 32]);
    assert!(expect(without("generate --backend gpu -o x.png"), 1).contains("mesa-vulkan-drivers"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs util-linux's script")]
fn a_terminal_gets_a_progress_bar_and_no_binary() {
    let shell = Shell::new();
    let shown = output_of(shell.script("script -qec 'stty cols 100; terrane generate planet --backend reference --size 1024 -o p.png' /dev/null").env("TERM", "xterm"));
    assert!(shown.contains("Msamples/s") && shown.contains(" left"), "{shown}");
    assert!(
        output_of(&mut shell.script("script -qc 'terrane generate --format f32 -o -' /dev/null"))
            .contains("standard output is a terminal")
    );
}
