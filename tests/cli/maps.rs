//! The picture maps.

use crate::common::*;
use crate::shell::*;

#[test]
fn normal_slope_and_hillshade_follow_their_formulas() {
    let shell = Shell::new();
    let window = "mountains --size 40x30 --step 2";
    let heights = shell.floats("mountains --size 42x32 --step 2 --origin -2,-2");
    let normal = |index: usize, scale: f32| {
        let at = (index / 40 + 1) * 42 + index % 40 + 1;
        glam::vec3(
            (heights[at - 1] - heights[at + 1]) * scale / 4.0,
            (heights[at + 42] - heights[at - 42]) * scale / 4.0,
            1.0,
        )
        .normalize()
    };
    let check = |flags: &str, tolerance: f32, pixel: &dyn Fn(usize) -> Vec<f32>| {
        assert_close(
            flags,
            &shell.floats(&format!("{window} {flags}")),
            &(0..1200).flat_map(pixel).collect::<Vec<_>>(),
            40,
            tolerance,
        );
    };
    check("--map normal", 1e-6, &|index| normal(index, 110.0).to_array().into());
    check("--map normal --green directx --set world.height_scale=9", 1e-6, &|index| {
        (normal(index, 9.0) * glam::vec3(1.0, -1.0, 1.0)).to_array().into()
    });
    check("--map slope --heights 0,100", 1e-4, &|index| {
        vec![normal(index, 50.0).truncate().length().atan2(normal(index, 50.0).z).to_degrees()]
    });
    check("--map hillshade --sun 90,30", 1e-6, &|index| {
        vec![normal(index, 110.0).dot(glam::vec3(0.75f32.sqrt(), 0.0, 0.5)).max(0.0)]
    });
}

#[test]
fn picture_maps_are_right_across_tile_borders_and_wraps() {
    let shell = Shell::new();
    for map in ["color", "hillshade", "normal", "slope"] {
        shell.run(&format!("generate world --size 256 --map {map} -o whole.png"));
        shell.run(&format!("generate world --size 256 --map {map} --split 100 -o {map}"));
        shell.run(&format!("generate world --size 2x128 --step 8 --origin -8,0 --map {map} -o join.png"));
        let (whole, channels) = (shell.picture("whole.png"), shell.picture("whole.png").channels as u32);
        let part = |first: [u32; 2], size: [u32; 2]| {
            crop(&whole.samples, 256 * channels, [first[0] * channels, first[1]], [size[0] * channels, size[1]])
        };
        assert!(shell.picture(&format!("{map}/tile_x1_y1.png")).samples == part([100, 100], [100, 28]), "{map}");
        assert!(
            crop(&shell.picture("join.png").samples, 2 * channels, [0, 0], [channels, 128]) == part([255, 0], [1, 128]),
            "{map}"
        );
    }
    // Over a pole the ground goes on, and only what points down the map turns round.
    let normals = shell.floats("world --size 256x1 --map normal");
    let turned: Vec<f32> = normals[384..].chunks(3).flat_map(|normal| [normal[0], -normal[1], normal[2]]).collect();
    assert_close("pole", &turned, &normals[..384], 3, 1e-4);
}

#[test]
fn the_world_has_deep_and_shallow_sea_coast_lowland_rock_and_snow() {
    let shell = Shell::new();
    shell.run("generate world --map color -o world.png");
    let picture = shell.picture("world.png");
    assert_eq!((picture.size, picture.channels, picture.bits), ([2048, 1024], 3, 8));
    for colour in [[15, 52, 104], [44, 134, 172], [226, 212, 164], [82, 134, 70], [132, 116, 102], [245, 247, 250]] {
        let near = picture
            .samples
            .chunks(3)
            .filter(|pixel| pixel.iter().zip(colour).all(|(found, wanted)| found.abs_diff(wanted) < 14))
            .count();
        assert!(near > 1000, "only {near} pixels near {colour:?}");
    }
}

#[test]
fn colour_maps_draw_rivers_on_every_backend_and_in_tiles() {
    let shell = Shell::new();
    let window = "alps --size 200x120 --step 2 --origin 1400,850";
    let rivers = shell
        .floats(&format!("{window} --set m.type=erosion_map --set m.input=eroded --set m.map=river --set output=m"));
    assert!(rivers.iter().filter(|&&wet| wet == 1.0).count() > 300);
    for backend in ["cpu", "gpu"] {
        shell.run(&format!("generate {window} --map color --backend {backend} -o whole.png"));
        shell.run(&format!("generate {window} --map color --backend {backend} --split 100 -o {backend}"));
        let whole = shell.picture("whole.png").samples;
        for (pixel, &wet) in whole.chunks(3).zip(&rivers) {
            assert!(
                if wet == 1.0 { pixel == [38, 99, 171] } else { wet > 0.0 || pixel[2] < pixel[0] + 40 },
                "{pixel:?} at {wet}"
            );
        }
        assert_eq!(
            shell.picture(&format!("{backend}/tile_x1_y0.png")).samples,
            crop(&whole, 600, [300, 0], [300, 100])
        );
    }
}

#[test]
fn a_pole_s_row_of_normals_is_one_normal_that_turns_with_the_longitude() {
    let shell = Shell::new();
    shell.write(
        "ball.toml",
        "world = { wrap = 'sphere', size = [2048, 1024] }\nnodes.n = { type = 'perlin', scale = 400, octaves = 1 }",
    );
    for (top, pole) in [(0, 0), (1020, 2)] {
        let normals = shell.floats(&format!("ball.toml --size 1024x3 --step 2 --origin 0,{top} --map normal"));
        let row = |row: usize| &normals[3072 * row..][..3072];
        assert!(row(pole).iter().step_by(3).any(|east| east.abs() > 0.05));
        assert_close("pole", row(pole), row(1), 3072, 0.01);
    }
}

#[test]
fn what_is_clipped_or_interpolated_is_said_with_the_flag_that_mends_it() {
    let shell = Shell::new();
    let said = shell.run("generate volcano --size 64 --range -1,0.2 -o a.png");
    assert!(said.contains("warning: summits are cut flat") && said.contains("--range auto"), "{said}");
    let range = said.rsplit_once("--range ").unwrap().1.split(", ").next().unwrap();
    assert!(!shell.run(&format!("generate volcano --size 64 --range {range} -o a.png")).contains("warning"));

    assert!(shell.run("generate plasma --size 127 -o a.f32").contains("a step of 8, with an origin"));
    for exact in ["--size 127 --step 8", "--size 50 --step 3", "--size 128"] {
        assert!(!shell.run(&format!("generate plasma {exact} -o a.f32")).contains("interpolated"), "{exact}");
    }
}
