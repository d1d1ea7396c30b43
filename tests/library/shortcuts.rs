//! The quick ways that kernels take where the numbers allow, on either side of where each one ends.

use terrane::{Region, Terrain};

use crate::common::*;

/// Against the reference, and against itself in pieces.
fn holds_on_a_grid(toml: &str, terrain: &Terrain, region: &Region, tolerance: f32) {
    let expected = REFERENCE.generate(terrain, region).unwrap();
    for backend in [&*GPU, &*CPU] {
        let what = format!("{toml} on {}", backend.kind());
        let found = backend.generate(terrain, region).unwrap();
        assert_close(&what, &found, &expected, region.size()[0], tolerance);
        assert_same_bits(&what, &backend.clone().with_tile(53).generate(terrain, region).unwrap(), &found);
    }
}

#[test]
fn a_single_octave_is_exact_at_every_size_of_cell() {
    let region = Region::new([139, 101]).with_origin([1e11, -37.0]);
    for (noise, wrap, fractal) in [
        ("perlin", "none", "fbm"),
        ("perlin", "poles", "ridged"),
        ("simplex", "none", "fbm"),
        ("simplex", "torus", "billow"),
        ("simplex", "poles", "fbm"),
    ] {
        // A world of 7 rows is gone round more than twice in a strip.
        for (height, scale) in [2.0, 3.4, 3.5, 3.99, 4.0, 9.0, 15.9, 16.0, 18.4, 18.6, 70.0]
            .map(|scale| (90, scale))
            .into_iter()
            .chain([(7, 4.0)])
        {
            let toml = format!(
                "world = {{ size = [120, {height}], wrap = '{wrap}' }}
                 nodes.n = {{ type = '{noise}', scale = {scale}, octaves = 1, fractal = '{fractal}' }}"
            );
            holds_on_a_grid(&toml, &terrain(&toml), &region, TOLERANCE);
        }
    }
}

#[test]
fn a_warp_is_exact_however_many_cells_it_pushes_across() {
    let region = Region::new([150, 140]).with_origin([-1e12, -70.0]);
    for (noise, wrap, fractal) in [
        ("perlin", "none", "fbm"),
        ("perlin", "none", "ridged"),
        ("perlin", "x", "fbm"),
        ("perlin", "poles", "fbm"),
        ("simplex", "none", "ridged"),
    ] {
        for (scale, strength) in
            [(300.0, 0.0), (300.0, 47.0), (300.0, 49.0), (60.0, 30.0), (16.0, 5.0), (16.0, 90.0), (0.3, 50.0)]
        {
            let toml = format!(
                "world = {{ size = [96, 64], wrap = '{wrap}' }}
                 nodes.n = {{ type = '{noise}', scale = {scale}, octaves = 4, fractal = '{fractal}' }}
                 nodes.w = {{ type = 'warp', input = 'n', scale = 70, strength = {strength} }}"
            );
            // The promised bound: no sum of four octaves rises by more than 16 in its first cell.
            holds_on_a_grid(
                &toml,
                &terrain(&toml),
                &region,
                TOLERANCE + 1e-6 * strength * 16.0 / f32::min(scale, 64.0),
            );
        }
    }
}

#[test]
fn a_point_s_value_does_not_depend_on_the_rest_of_its_batch() {
    for keys in ["type = 'perlin'", "type = 'simplex'", "type = 'perlin', dimensions = 3, z = -700"] {
        let terrain = terrain(&format!("nodes.n = {{ {keys}, scale = 900, octaves = 7 }}"));
        for (start, spread) in [(-300.0, 600.0), (1e12 - 2e4, 2e4), (-7e9, 2.6e4)] {
            let point = |index: u32| {
                [0.618_034, 0.754_878, 0.569_84].map(|stride| start + (f64::from(index) * stride).fract() * spread)
            };
            let close = Vec::from_iter((0..700).map(point));
            let among_far_ones = Vec::from_iter(close.iter().flat_map(|&point| [point, [5e11; 3]]));
            let [mut expected, mut together, mut apart] = [700, 700, 1400].map(|count| vec![0.0; count]);
            REFERENCE.fill_points(&terrain, &close, &mut expected).unwrap();
            CPU.fill_points(&terrain, &close, &mut together).unwrap();
            CPU.fill_points(&terrain, &among_far_ones, &mut apart).unwrap();
            assert_close(keys, &together, &expected, 700, TOLERANCE);
            assert_same_bits(keys, &Vec::from_iter(apart.into_iter().step_by(2)), &together);
        }
    }
}

#[test]
fn diamond_square_is_exact_whichever_levels_the_host_makes() {
    for (size, step) in [(8, 1.0), (16, 1.0), (32, 1.0), (256, 0.5), (256, 3.0), (256, 0.7), (4, 4.0), (4, 20.0)] {
        for edges in ["endless", "average"] {
            let toml = format!("nodes.n = {{ type = 'diamond_square', size = {size}, edges = '{edges}' }}");
            for origin in [0.0, -6.0] {
                holds_on_a_grid(
                    &toml,
                    &terrain(&toml),
                    &Region::new([135, 70]).with_step(step).with_origin([origin; 2]),
                    TOLERANCE,
                );
            }
        }
    }
}
