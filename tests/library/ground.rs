//! `Ground`, and channels at points.

use std::task::Poll;

use terrane::nodes::{Constant, Perlin};
use terrane::{Channel, Error, Ground, Recipe, Region, Terrain, Wrap};

use crate::common::*;

/// Seeded fractions in [0, 1).
pub fn fractions(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

fn rough_hills() -> Terrain {
    Terrain::new(&Recipe::new().with_height_scale(30.0).with_node("hills", Perlin::new().scale(40.0).octaves(5)))
        .unwrap()
}

#[test]
fn its_vertices_are_a_map_s_samples_and_it_is_flat_between_them() {
    for (preset, step, origin) in
        [("alps", 1.0, [-40.0, 10.0]), ("alps", 8.0, [1e12 - 512.0, -1e12]), ("planet", 0.5, [7.0, -3.0])]
    {
        let terrain = Terrain::preset(preset).unwrap();
        let ground = Ground::new(&terrain, step).unwrap();
        let region = Region::new([41; 2]).with_step(step).with_origin(origin);
        let maps = CPU.generate_channels(&terrain, &region, &[Channel::Heights, Channel::Normals]).unwrap();
        let height =
            |column: usize, row: usize| f64::from(maps[0][row * 41 + column]) * terrain.recipe().height_scale();
        let at = |x: f64, y: f64| ground.at(origin[0] + x * step, origin[1] + y * step).unwrap();
        for (column, row) in (0..40).flat_map(|row| (0..40).map(move |column| (column, row))) {
            let [x, y] = [column as f64, row as f64];
            assert_eq!(at(x, y).height, height(column, row));
            assert_close(
                preset,
                &at(x, y).normal.map(|part| part as f32),
                &maps[1][4 * (row * 41 + column)..][..3],
                3,
                1e-6,
            );
            let on_diagonal = 0.25 * (height(column, row) + height(column + 1, row + 1));
            assert!((at(x + 0.75, y + 0.25).height - on_diagonal - 0.5 * height(column + 1, row)).abs() < 1e-9);
            assert!((at(x + 0.25, y + 0.75).height - on_diagonal - 0.5 * height(column, row + 1)).abs() < 1e-9);
        }
    }
}

#[test]
fn no_answer_depends_on_the_cache_or_on_other_threads_and_memory_is_bounded() {
    let terrain = Terrain::preset("highlands").unwrap();
    let mut random = fractions(1);
    let points = Vec::from_iter((0..150).map(|_| [200.0 + 600.0 * random(), 200.0 + 600.0 * random()]));
    let roomy = Ground::new(&terrain, 0.7).unwrap();
    let expected = Vec::from_iter(points.iter().map(|&[x, y]| roomy.at(x, y).unwrap()));
    let cramped = Ground::new(&Terrain::preset("highlands").unwrap(), 0.7).unwrap().with_memory(1_400_000);
    // This fills the cache, so that every later tile evicts another.
    cramped.bounds([-500.0; 2], [0.0; 2]).unwrap();
    std::thread::scope(|scope| {
        for skip in 0..3 {
            let (points, expected, cramped) = (&points, &expected, &cramped);
            scope.spawn(move || {
                for (&[x, y], expected) in points.iter().zip(expected).rev().cycle().skip(40 * skip).take(150) {
                    assert!(cramped.try_at(y, x).is_ok());
                    assert_eq!(cramped.at(x, y).unwrap(), *expected);
                }
            });
        }
    });
    assert!((1_000_000..=1_400_000).contains(&cramped.memory()) && roomy.memory() > 500_000);
}

#[test]
fn a_ray_stops_where_it_first_meets_the_surface() {
    let mut random = fractions(2);
    let mut hit_count = 0;
    for (step, centre) in [(1.0, 0.0), (0.3, -5e3), (2.0, 1e12 - 1e4)] {
        let ground = Ground::new(&rough_hills(), step).unwrap();
        // Far from the origin a position is rounded to an eighth of a thousandth.
        let slack = if centre > 1e9 { 2e-3 } else { 1e-6 };
        for index in 0..200 {
            let [x, y] = [0; 2]
                .map(|_| centre + if index % 5 == 0 { (20.0 * random()).floor() * step } else { 300.0 * random() });
            let from = [x, y, ground.at(x, y).unwrap().height + 0.01 + 40.0 * random().powi(3)];
            let mut direction = [random() - 0.5, random() - 0.5, 0.4 * random() - 0.3];
            match index % 10 {
                0 => direction[1] = direction[0],
                1 | 5 => direction[index % 4 / 2] = 0.0,
                2 => direction[2] = 0.0,
                _ => {}
            }
            let length = direction.iter().map(|part| part * part).sum::<f64>().sqrt();
            let clearance = |distance: f64| {
                let [x, y, height] = [0, 1, 2].map(|axis| from[axis] + distance * direction[axis] / length);
                height - ground.at(x, y).unwrap().height
            };
            let hit = ground.raycast(from, direction, 150.0).unwrap();
            let clear_for = hit.map_or(150.0, |hit| hit.distance);
            assert!(
                (0..1000).all(|sample| clearance(clear_for * f64::from(sample) / 1000.0) > -slack),
                "{from:?} {direction:?}"
            );
            let Some(hit) = hit else { continue };
            hit_count += 1;
            assert!(clearance(hit.distance).abs() < slack && hit.distance <= 150.0, "{from:?} {direction:?}");
            let spot = ground.at(hit.place[0], hit.place[1]).unwrap();
            assert!((spot.height - hit.place[2]).abs() < slack && (spot.normal[2] - hit.normal[2]).abs() < slack);
            assert!(index % 5 == 0 || (0..3).map(|axis| hit.face_normal[axis] * direction[axis]).sum::<f64>() < 0.0);
            assert_eq!(ground.raycast(hit.place, [0.0, 0.0, 1.0], f64::INFINITY).unwrap(), None);
        }
    }
    assert!((250..550).contains(&hit_count), "{hit_count}");
}

#[test]
fn odd_rays_and_areas_get_an_error_or_a_sensible_answer() {
    let level =
        Terrain::new(&Recipe::new().with_height_scale(10.0).with_node("level", Constant::new().value(0.5))).unwrap();
    let ground = Ground::new(&level, 1.0).unwrap();
    let distance = |from, direction, reach| ground.raycast(from, direction, reach).unwrap().map(|hit| hit.distance);
    assert_eq!(distance([0.0, 0.0, 1e9], [0.0, 0.0, -1e-300], f64::INFINITY).map(f64::round), Some(1e9 - 5.0));
    assert_eq!(distance([0.0, 0.0, 9.0], [0.0, 0.0, -1e300], 4.0), Some(4.0));
    assert_eq!(distance([0.0, 0.0, 9.0], [0.0, 0.0, -1.0], 0.0), None);
    assert_eq!(distance([0.0, 0.0, -70.0], [1.0, 0.0, 1.0], 0.0), Some(0.0));
    assert_eq!(distance([0.0, 0.0, -70.0], [1.0, 0.0, -1.0], 9.0), Some(0.0));
    assert_eq!(distance([0.0, 0.0, 5.0], [1.0, 2.0, 0.0], 500.0), None);
    assert_eq!(distance([0.0, 0.0, 6.0], [1.0, 2.0, 0.0], f64::INFINITY), None);
    assert_eq!(distance([1e12, 0.0, 1e12], [1.0, 0.0, -1.0], f64::INFINITY), None);

    fn blamed<T: std::fmt::Debug>(result: terrane::Result<T>) -> &'static str {
        match result {
            Err(Error::Argument { name, .. }) => name,
            other => panic!("{other:?}"),
        }
    }
    for direction in [[0.0; 3], [f64::NAN, 0.0, 1.0], [f64::INFINITY, 0.0, 0.0]] {
        assert_eq!(blamed(ground.raycast([0.0; 3], direction, 1.0)), "direction");
    }
    assert_eq!(blamed(ground.raycast([f64::NAN; 3], [1.0; 3], 1.0)), "from");
    assert_eq!(blamed(ground.try_raycast([0.0; 3], [1.0; 3], -1.0)), "reach");
    assert_eq!(blamed(ground.raycast([0.0, 0.0, 5.001], [1.0, 0.0, 0.0], f64::INFINITY)), "reach");
    assert_eq!(blamed(ground.at(2e12, 0.0)), "point");
    assert_eq!(blamed(ground.bounds([-1e12; 2], [1e12; 2])), "area");
    assert_eq!(blamed(ground.prefetch([0.0; 2], [f64::NAN; 2])), "area");
    assert_eq!([0.0, -1.0, f64::NAN, 1e9].map(|step| blamed(Ground::new(&level, step))), ["step"; 4]);
}

#[test]
fn bounds_are_those_of_the_vertices_that_an_area_touches() {
    let ground = Ground::new(&rough_hills(), 0.5).unwrap();
    for (from, to) in [([-20.2, 3.0], [31.0, 16.0]), ([16.0, 16.0], [16.0, 16.0]), ([5.3, 5.3], [5.1, -0.1])] {
        let vertices = |axis: usize| {
            (2.0 * f64::min(from[axis], to[axis])).floor() as i32..=(2.0 * f64::max(from[axis], to[axis])).ceil() as i32
        };
        let height = |x: i32, y: i32| ground.at(f64::from(x) / 2.0, f64::from(y) / 2.0).unwrap().height;
        let heights = vertices(1).flat_map(|y| vertices(0).map(move |x| height(x, y)));
        let expected = heights.fold([f64::MAX, f64::MIN], |[low, high], height| [low.min(height), high.max(height)]);
        assert_eq!(ground.bounds(from, to).unwrap(), expected);
    }
}

#[test]
fn the_forms_that_never_wait_give_nothing_at_first_and_then_the_same_answers() {
    let terrain = rough_hills();
    let [waiting, hasty] = [0; 2].map(|_| Ground::new(&terrain, 1.0).unwrap());
    let (from, direction) = ([900.0, 0.0, 28.0], [1.0, 0.4, -0.05]);
    assert_eq!(hasty.try_at(5.5, 5.5).unwrap(), None);
    assert_eq!(hasty.try_bounds([200.0; 2], [300.0; 2]).unwrap(), None);
    assert_eq!(hasty.try_raycast(from, direction, 900.0).unwrap(), Poll::Pending);
    let hit = waiting.raycast(from, direction, 900.0).unwrap();
    assert!(hit.is_some());
    wait_until("the spot is there", || hasty.try_at(5.5, 5.5).unwrap() == waiting.at(5.5, 5.5).ok());
    wait_until("the bounds are there", || {
        hasty.try_bounds([200.0; 2], [300.0; 2]).unwrap() == waiting.bounds([200.0; 2], [300.0; 2]).ok()
    });
    wait_until("the ray has hit", || hasty.try_raycast(from, direction, 900.0).unwrap() == Poll::Ready(hit));

    let fetching = Ground::new(&terrain, 1.0).unwrap();
    let whole = Ground::new(&terrain, 1.0).unwrap();
    whole.bounds([0.0; 2], [200.0; 2]).unwrap();
    fetching.prefetch([0.0; 2], [200.0; 2]).unwrap();
    wait_until("every tile is there", || fetching.memory() == whole.memory());
    assert!(fetching.try_at(199.0, 1.0).unwrap().is_some());
}

#[test]
fn channels_at_points_are_those_of_a_map() {
    let layered = |recipe: Recipe| {
        recipe.with_node("mask", Perlin::new().scale(9.0)).with_layer("a", [10, 200, 30], 1.0).with_layer(
            "b",
            [250, 0, 90],
            "mask",
        )
    };
    let on_sphere = layered(Recipe::new().with_size([256.0, 128.0]).with_wrap(Wrap::Sphere).with_height_scale(4.0));
    for (terrain, origin, backends) in [
        (Terrain::preset("highlands").unwrap(), [500.0, 480.0], vec![&*CPU, &*REFERENCE]),
        (Terrain::new(&on_sphere).unwrap(), [30.0, -2.0], backends().to_vec()),
    ] {
        let channels = [
            Channel::Weights { first_layer: 1 },
            Channel::Normals,
            Channel::Heights,
            Channel::Rivers,
            Channel::LayerColor,
        ];
        let region = Region::new([13, 9]).with_origin(origin);
        let points = Vec::from_iter(
            (0..13 * 9).map(|index| [origin[0] + f64::from(index % 13), origin[1] + f64::from(index / 13)]),
        );
        let expected = REFERENCE.generate_channels(&terrain, &region, &channels).unwrap();
        for backend in backends {
            let found = backend.sample_channels(&terrain, &points, &channels, 1.0).unwrap();
            for ((channel, found), expected) in channels.iter().zip(&found).zip(&expected) {
                // Slopes magnify the error of heights, and the layers' masks read slopes.
                let tolerance = if *channel == Channel::Heights { TOLERANCE } else { 1e-3 };
                assert_close(&format!("{channel:?} at points on {}", backend.kind()), found, expected, 13, tolerance);
            }
            assert_eq!(
                backend.sample_channels::<2>(&terrain, &[], &channels, 1.0).unwrap(),
                vec![Vec::<f32>::new(); 5]
            );
            assert!(backend.sample_channels(&terrain, &[[f64::NAN; 2]], &channels, 1.0).is_err());
        }
    }
}

#[cfg(feature = "export")]
#[test]
fn colours_in_memory_are_the_exported_colour_map() {
    use terrane::export::{Export, Format, Map, Progress};
    for preset in ["highlands", "mountains"] {
        let terrain = Terrain::preset(preset).unwrap();
        let region = Region::new([101, 70]).with_step(6.0).with_origin([100.0, 300.0]);
        let mut png = Vec::new();
        Export::new(&terrain, region)
            .with_map(Map::Color)
            .with_format(Format::Png)
            .write_stream(&CPU, &mut png, &Progress::new())
            .unwrap();
        let found = CPU.generate_color(&terrain, &region).unwrap();
        for (found, exported) in found.iter().zip(decode_png(&png).samples.chunks(3)) {
            assert!(
                (0..3).all(|channel| u16::from(found[channel]).abs_diff(exported[channel]) <= 1) && found[3] == 255
            );
        }
    }
}

#[test]
fn in_the_smallest_cache_a_call_that_never_waits_is_answered_or_refused() {
    let terrain = Terrain::preset("hills").unwrap();
    let ground = Ground::new(&terrain, 1.0).unwrap().with_memory(0);
    for corner in (0..8).map(|index| [70.0 * f64::from(index), -45.0 * f64::from(index)]) {
        let opposite = [corner[0] + 400.0, corner[1] + 200.0];
        wait_until("the area has its bounds", || ground.try_bounds(corner, opposite).unwrap().is_some());
    }
    let just_under_the_top = [0.0, 0.0, 0.99 * terrain.bounds()[1] * terrain.recipe().height_scale()];
    let cast = |reach: f64| ground.try_raycast(just_under_the_top, [1.0, 0.3, 0.0], reach);
    wait_until("a short ray has its answer", || cast(2000.0).unwrap().is_ready());
    wait_until("a long ray is refused", || cast(50_000.0).is_err());
}
