//! `terrane render`.

use crate::common::*;
use crate::shell::*;

const PEAK: &str = r##"world.height_scale = 200
nodes.peak = { type = "stroke", radius = 90, profile = "cone" }
layers = [{ name = "grey", color = "#999" }]"##;

fn render(shell: &Shell, args: &str) -> impl Fn(usize, usize) -> [u16; 3] + use<> {
    expect(shell.command(&format!("render {args} --size 240x240 -o a.png")).env_remove("DISPLAY").output().unwrap(), 0);
    let picture = shell.picture("a.png");
    std::fs::copy(shell.path("a.png"), evidence(&format!("render {args}.png"))).unwrap();
    move |x, y| picture.samples.as_chunks().0[y * 240 + x]
}

#[test]
fn a_peak_throws_a_blue_shadow_away_from_the_sun_and_its_shaded_face_is_not_black() {
    let shell = Shell::new();
    shell.write("peak.toml", PEAK);
    for (sun, [shaded, lit]) in [(270, [160, 80]), (90, [80, 160])] {
        let pixel = render(&shell, &format!("peak.toml --camera 180,89 --distance 1200 --sun {sun},20"));
        let shadow = pixel(shaded, 120);
        let plain = pixel(lit, 120);
        let face = pixel(120 + shaded / 5 - 24, 120);
        assert!(
            shadow[0] + 25 < plain[0] && shadow[2] > shadow[0] + 10 && face[1] > 45,
            "{shadow:?} {plain:?} {face:?}"
        );
    }
}

#[test]
fn the_first_view_has_a_sky_and_haze_and_is_the_same_far_out() {
    let shell = Shell::new();
    let [near, far] = ["512,512", "999999999488,512"].map(|place| render(&shell, &format!("tile --look-at {place}")));
    assert!(near(120, 2)[2] > 200 && near(120, 2)[2] > near(120, 2)[0] + 15);
    let contrast = |pixel: &dyn Fn(usize, usize) -> [u16; 3], y: usize| {
        deviation(&Vec::from_iter((0..240).map(|x| f32::from(pixel(x, y)[1]))))
    };
    assert!(
        contrast(&near, 200) > 2.0 * contrast(&near, 45)
            && (contrast(&far, 200) / contrast(&near, 200) - 1.0).abs() < 0.15
    );
}

#[test]
fn odd_worlds_are_drawn_and_wrong_calls_refused() {
    let shell = Shell::new();
    for changes in [
        "size=1e-3,1e-3",
        "size=1e12,1e12",
        "size=1,1e9",
        "height_scale=1e12",
        "sea_level=9",
        "size=64,900 --set world.wrap=sphere",
    ] {
        shell.run(&format!("render hills --set world.{changes} --size 40x30 -o a.png"));
        assert_eq!(shell.picture("a.png").size, [40, 30]);
    }
    for (args, expected) in [
        ("--size 9000 -o b.png", "the limit is 8192"),
        ("-o b.jpg", "must end in .png"),
        ("--sun 0,100 -o b.png", "sun: "),
        ("--camera 0,-5 -o b.png", "camera: "),
        ("--look-at 1e30,0 -o b.png", "look-at: 1e30"),
        ("--distance 0 -o b.png", "distance: "),
    ] {
        shell.refuses(&format!("render hills {args}"), expected);
    }
    assert!(
        expect(shell.command("render hills -o nowhere/b.png").output().unwrap(), 1).contains("nowhere/b.png")
            && shell.names(".") == ["a.png"]
    );
}

#[test]
fn a_picture_that_is_drawn_in_bands_has_no_seams() {
    const SIZE: [usize; 2] = [1300, 640];
    let shell = Shell::new();
    for preset in ["mountains", "planet"] {
        shell.run(&format!("render {preset} --size {}x{} -o a.png", SIZE[0], SIZE[1]));
        let picture = shell.picture("a.png").samples;
        let change_into = |x: usize| -> u32 {
            picture.chunks(3 * SIZE[0]).map(|row| u32::from(row[3 * x + 1].abs_diff(row[3 * x - 2]))).sum()
        };
        // This size takes two bands.
        let across_seam = change_into(SIZE[0] / 2);
        let beside = change_into(SIZE[0] / 2 + 2);
        assert!(beside > 100 && across_seam < beside * 3 / 2, "{preset}: {across_seam} and {beside}");
    }
}
