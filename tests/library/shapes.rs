//! Images, strokes, ramps, slopes and curvatures: what they give, and every promise.

use terrane::recipe::Pixels;
use terrane::{Recipe, Region, Terrain, Wrap};

use crate::common::frozen::speckles;
use crate::common::*;
use crate::promises::{backends_agree_near_and_far, pieces_have_no_seams, wraps_hold};
use crate::sources::{Case, WORLD};

fn recipe(nodes: &str) -> Recipe {
    Recipe::from_toml(&format!("[nodes]\n{nodes}")).unwrap().with_size(WORLD).with_pixels("speckles", speckles())
}

fn built(nodes: &str) -> Terrain {
    Terrain::new(&recipe(nodes)).unwrap()
}

#[test]
fn each_keeps_every_promise_under_each_wrap_that_it_takes() {
    use Wrap::{None, Poles, Sphere, Torus, X};
    // Each measure is divided by no more than the factor by which docs/promises.md says that it magnifies errors.
    let measure = |land: &str, measure: &str, most: u32| {
        format!(
            "land = {{ {land} }}\nm = {{ type = '{measure}', input = 'land', radius = 3 }}\nn = {{ type = 'remap', input = 'm', from = [0, {most}] }}"
        )
    };
    let hills = "type = 'perlin', scale = 40";
    let crags = "type = 'diamond_square', size = 16";
    let table: [(String, &[Wrap]); 13] = [
        ("n = { type = 'image', file = 'speckles' }".into(), Wrap::ALL),
        ("n = { type = 'image', file = 'speckles', area = [60.3, 9, 50, 31], edges = 'zero', to = [0.5, -1] }".into(), Wrap::ALL),
        ("n = { type = 'image', file = 'speckles', area = [3, 1, 32, 16], edges = 'repeat' }".into(), &[None, X, Torus]),
        ("n = { type = 'image', file = 'speckles', area = [999999999990, -1e12, 24.7, 16] }".into(), &[None]),
        ("i = { type = 'image', file = 'speckles' }\nn = { type = 'warp', input = 'i', strength = 6, scale = 40 }".into(), Wrap::ALL),
        ("n = { type = 'stroke', points = [[90, 3], [110, 30], [70, 50]], radius = 17 }".into(), Wrap::ALL),
        ("n = { type = 'stroke', points = [80, 20], radius = 50, profile = 'flat' }".into(), Wrap::ALL),
        ("n = { type = 'stroke', points = [[1e12, -1e12], [999999999990, -999999999990]], radius = 9, profile = 'cone' }".into(), &[None]),
        ("n = { type = 'ramp', start = [5, 9], end = [5, 40] }".into(), &[None, X, Poles, Sphere]),
        ("n = { type = 'ramp', start = [999999999980, -1e12], end = [1e12, -999999999990] }".into(), &[None]),
        (measure(hills, "slope", 90), Wrap::ALL),
        (measure(hills, "curvature", 21), Wrap::ALL),
        (measure(crags, "slope", 90), &[None, X, Torus, Poles]),
    ];
    for (nodes, wraps) in table {
        for &wrap in wraps {
            let name = format!("{nodes} {wrap}");
            let terrain = Terrain::new(&recipe(&nodes).with_wrap(wrap)).unwrap();
            let case = Case { name, type_name: "", wrap, terrain };
            backends_agree_near_and_far(&case);
            for backend in backends() {
                let what = format!("{} on {}", case.name, backend.kind());
                pieces_have_no_seams(&what, &case, backend);
                wraps_hold(&what, &case, &|region| backend.generate(&case.terrain, &region).unwrap());
            }
        }
    }
}

#[test]
fn what_would_leave_a_seam_is_refused_with_what_to_do() {
    for (nodes, wrap, expected) in [
        ("n = { type = 'ramp' }", Wrap::Torus, "use a stroke"),
        ("n = { type = 'ramp', end = [9, 9] }", Wrap::X, "only run up or down"),
        ("n = { type = 'ramp', end = [0, 0] }", Wrap::None, "nodes.n.end: it lies at start"),
        ("n = { type = 'image', file = 'speckles', area = [0, 0, 50, 50] }", Wrap::X, "nodes.n.edges"),
        ("n = { type = 'image', file = 'speckles', area = [0, 0, 0, 5] }", Wrap::None, "nodes.n.area"),
        (
            "n = { type = 'image', file = 'speckles', area = [0, -9, 50, 50], edges = 'zero' }",
            Wrap::Sphere,
            "clear of the poles",
        ),
        ("n = { type = 'stroke', radius = 200 }", Wrap::X, "right round the world"),
    ] {
        let error = Terrain::new(&recipe(nodes).with_wrap(wrap)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(built("n = { type = 'image', file = 'speckles' }").wgsl("t").unwrap_err().to_string().contains("nodes.n"));
}

#[test]
fn an_image_passes_through_its_pixels_and_never_overshoots() {
    let pixels: Vec<f32> = (0..96).map(|index| (index * index * 37 % 101) as f32 / 100.0).collect();
    let image = |edges: &str| {
        built(&format!("n = {{ type = 'image', file = 'speckles', area = [-6, 10, 36, 4], edges = '{edges}' }}"))
    };
    for backend in backends() {
        let fine =
            backend.generate(&image("clamp"), &Region::new([72, 8]).with_step(0.5).with_origin([-6.0, 10.0])).unwrap();
        assert_same_bits("pixels", &Vec::from_iter(fine.iter().step_by(6).copied()), &pixels);
        for (row, pixels) in fine.chunks(72).zip(pixels.chunks(12)) {
            for (between, ends) in row.chunks(6).zip(pixels.windows(2)) {
                assert!(
                    between
                        .iter()
                        .all(|value| (ends[0].min(ends[1]) - 1e-6..=ends[0].max(ends[1]) + 1e-6).contains(value))
                );
            }
        }
    }
    let outside = ["clamp", "repeat", "zero"].map(|edges| image(edges).height(-6.0 + 36.0 * 5.0 + 3.0, 10.5).unwrap());
    assert_eq!(outside, [pixels[23], pixels[13], 0.0]);
}

#[test]
fn an_eight_bit_slope_loses_its_terraces_and_gaps_are_filled() {
    let exact = |index: usize| (index % 256) as f32 * 0.11 + (index / 256) as f32 * 0.04;
    let levels = Vec::from_iter((0..256 * 64).map(|index| exact(index).round() as u8));
    let read = |pixels: Pixels| {
        let size = pixels.size();
        let whole =
            recipe("n = { type = 'image', file = 'a' }").with_size(size.map(f64::from)).with_pixels("a", pixels);
        let terrain = Terrain::new(&whole).unwrap();
        (CPU.generate(&terrain, &Region::new(size)).unwrap(), terrain.notes())
    };
    let smooth =
        Vec::from_iter(read(Pixels::from_levels([256, 64], &levels).unwrap()).0.iter().map(|value| value * 255.0));
    assert!(smooth.iter().zip(&levels).all(|(value, &level)| (value - f32::from(level)).abs() <= 0.501));
    assert!(
        crop(&smooth, 256, [32, 24], [192, 16])
            .chunks(192)
            .flat_map(|row| row.windows(2))
            .all(|pair| (0.08..0.14).contains(&(pair[1] - pair[0])))
    );

    let dome = |index: usize| {
        40.0 * (-[index % 256, index / 256].map(|at| (at as f32 - 128.0).powi(2)).iter().sum::<f32>() / 9000.0).exp()
    };
    let (smooth, _) = read(
        Pixels::from_levels([256; 2], &Vec::from_iter((0..65536).map(|index| dome(index).round() as u8))).unwrap(),
    );
    let slope_errors = Vec::from_iter(
        (1..65536)
            .filter(|index| index % 256 > 0)
            .map(|index| 255.0 * (smooth[index] - smooth[index - 1]) - (dome(index) - dome(index - 1))),
    );
    assert!(deviation(&slope_errors) < 0.03, "{}", deviation(&slope_errors));

    let (filled, notes) = read(Pixels::from_floats([3, 2], vec![2.0, f32::NAN, 4.0, 2.0, -3e38, 4.0]).unwrap());
    assert!(
        filled[0] == 2.0
            && [1, 4].iter().all(|&gap| (2.1..3.9).contains(&filled[gap]))
            && notes[0].starts_with("2 pixels"),
        "{filled:?}"
    );
    assert!(Pixels::from_floats([2, 1], vec![f32::NAN; 2]).is_err() && Pixels::from_levels([2, 2], &[0; 3]).is_err());
}

#[test]
fn strokes_and_ramps_have_their_profiles() {
    let at = |nodes: &str, places: [[f64; 2]; 4]| places.map(|[x, y]| built(nodes).height(x, y).unwrap());
    for (profile, expected) in
        [("smooth", [1.0, 0.84375, 0.15625, 0.0]), ("cone", [1.0, 0.75, 0.25, 0.0]), ("flat", [1.0, 1.0, 0.5, 0.0])]
    {
        let stroke = format!(
            "n = {{ type = 'stroke', points = [[10, 10], [50, 10], [50, 40]], radius = 8, profile = '{profile}' }}"
        );
        assert_close(
            profile,
            &at(&stroke, [[30.0, 10.0], [52.0, 30.0], [4.0, 10.0], [50.0, 48.0]]),
            &expected,
            4,
            1e-6,
        );
    }
    let ramp = at(
        "n = { type = 'ramp', start = [10, 10], end = [40, 50] }",
        [[-1e9, 0.0], [25.0, 30.0], [425.0, -270.0], [0.0, 1e12]],
    );
    assert_close("ramp", &ramp, &[0.0, 0.5, 0.5, 1.0], 4, 1e-6);
}

#[test]
fn slope_is_in_degrees_and_curvature_is_positive_on_crests() {
    let tilted = recipe(
        "r = { type = 'ramp', start = [0, 0], end = [60, 80] }\nn = { type = 'slope', input = 'r', radius = 2 }",
    );
    assert!((Terrain::new(&tilted.with_height_scale(100.0)).unwrap().height(30.0, 30.0).unwrap() - 45.0).abs() < 1e-3);
    let bend = built(
        "s = { type = 'stroke', points = [40, 30], radius = 20 }\nn = { type = 'curvature', input = 's', radius = 3 }",
    );
    let [top, foot, plain] = [40.0, 58.0, 90.0].map(|x| bend.height(x, 30.0).unwrap());
    assert!(top > 0.1 && foot < -0.05 && plain == 0.0, "{top} {foot} {plain}");
}

#[test]
fn measures_of_eroded_land_keep_the_promises_and_follow_it() {
    let land = Terrain::preset("alps").unwrap();
    for (node, most) in [("slope", 90.0), ("bend", 1.0)] {
        let measure = land.with_output(node).unwrap();
        for origin in [[700.0, 900.0], [1e12 - 64.0, -1e12]] {
            let region = Region::new([41, 37]).with_origin(origin);
            let expected = REFERENCE.generate(&measure, &region).unwrap();
            assert!((measure.height(origin[0] + 3.0, origin[1]).unwrap() - expected[3]).abs() < 1e-3 * most);
            for backend in [&*GPU, &*CPU] {
                let fine = backend.generate(&measure, &region).unwrap();
                // Differences over the radius magnify the heights' error by height_scale / radius.
                assert_close(node, &fine, &expected, 41, TOLERANCE * 215.0 / 2.5 * most);
                assert_same_bits(
                    node,
                    &backend.generate(&measure, &region.window([9, 5], [20, 20])).unwrap(),
                    &crop(&fine, 41, [9, 5], [20, 20]),
                );
                let every_fourth: Vec<f32> =
                    fine.chunks(41).step_by(4).flat_map(|row| row.iter().step_by(4)).copied().collect();
                let coarse =
                    backend.generate(&measure, &Region::new([11, 10]).with_origin(origin).with_step(4.0)).unwrap();
                assert_close(node, &coarse, &every_fourth, 11, TOLERANCE * most);
            }
        }
    }
    let region = Region::new([200, 200]).with_step(2.5).with_origin([700.0, 900.0]);
    let made =
        CPU.generate_channels(&land, &region, &[terrane::Channel::Normals, terrane::Channel::Node("slope")]).unwrap();
    let from_normals = Vec::from_iter(made[0].chunks(4).map(|normal| normal[2].acos().to_degrees()));
    assert!(correlation(&from_normals, &made[1]) > 0.95);
}

#[test]
fn an_image_too_large_for_one_binding_has_no_seam_between_its_bands() {
    let values =
        (0..8192 * 4200).map(|index: u32| (index.wrapping_mul(2_654_435_761) >> 8) as f32 / 16_777_216.0).collect();
    let large = recipe("n = { type = 'image', file = 'a' }").with_size([8192.0, 4200.0]);
    let terrain = Terrain::new(&large.with_pixels("a", Pixels::from_floats([8192, 4200], values).unwrap())).unwrap();
    let region = Region::new([9, 420]).with_step(0.3).with_origin([8190.0, 4080.0]);
    let expected = REFERENCE.generate(&terrain, &region).unwrap();
    assert!(expected.iter().all(|&value| value > 0.0));
    [&*GPU, &*CPU].iter().for_each(|backend| {
        assert_close("bands", &backend.generate(&terrain, &region).unwrap(), &expected, 9, TOLERANCE)
    });
}

/// A radius that does not divide the period gives the stage's lattice another step along x than along y.
#[test]
fn measures_of_eroded_land_agree_whatever_the_radius_and_the_wrap() {
    for (wrap, radius) in [("x", 3.0), ("torus", 7.0), ("poles", 11.0)] {
        let terrain = terrain(&format!(
            "world = {{ size = [1024, 300], wrap = '{wrap}' }}
             [nodes]
             noise = {{ type = 'perlin', scale = 76, octaves = 3 }}
             pushed = {{ type = 'warp', input = 'noise' }}
             both = {{ type = 'add', inputs = ['noise', 'pushed'] }}
             eroded = {{ type = 'erode', input = 'both', scale = 16 }}
             slope = {{ type = 'slope', input = 'eroded', radius = {radius} }}"
        ));
        let region = Region::new([64, 64]);
        let expected = REFERENCE.generate(&terrain, &region).unwrap();
        let tolerance = 81.0 * 4.0 * TOLERANCE * (terrain.recipe().height_scale() / radius) as f32;
        for backend in [&*GPU, &*CPU] {
            assert_close(wrap, &backend.generate(&terrain, &region).unwrap(), &expected, 64, tolerance);
        }
    }
}
