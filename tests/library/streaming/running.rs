//! Budgets, memory, wraps, threads, and cameras and options that make no sense.

use terrane::{BackendKind, Error, Recipe, StreamOptions, Streamer, Terrain, Wrap};

use super::{CELLS, Game, MAX_UPDATES, small_options};
use crate::common::device::Device;
use crate::common::*;

fn hills() -> Terrain {
    Terrain::preset("hills").unwrap()
}

/// Asserts that each of many positions within `reach` of the camera lies in exactly one chunk.
fn assert_covers_once(streamer: &Streamer, [x, y, _]: [f64; 3], reach: f64) {
    for index in 0..500 {
        let (sine, cosine) = f64::from(index).sin_cos();
        let distance = reach * (f64::from(index + 1) / 501.0).powi(2);
        let position = [x + distance * cosine, y + distance * sine];
        let holds = |region: terrane::Region| {
            let side = region.step() * f64::from(region.size()[0] - 1);
            (0..2).all(|axis| (0.0..side).contains(&(position[axis] - region.origin()[axis])))
        };
        assert_eq!(streamer.chunks().iter().filter(|chunk| holds(chunk.region())).count(), 1, "at {position:?}");
    }
}

#[test]
fn its_own_threads_settle_it_at_default_options_and_so_does_having_none() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Streamer, terrane::Ground, terrane::PlannedChunk)>();
    for options in [
        StreamOptions::default(),
        small_options().with_workers(0),
        small_options().with_workers(3).with_backend(BackendKind::Gpu),
    ] {
        let mut game = Game::new(&hills(), options);
        assert!(!game.streamer.is_settled() && game.streamer.chunks().is_empty());
        for camera in [[10.0, 20.0, 0.0], [-1e12, 1e12, 30.0]] {
            wait_until("it has settled", || game.frame(camera, 0) == 0 && game.streamer.is_settled());
            assert_covers_once(&game.streamer, camera, game.streamer.reach());
            let steps = Vec::from_iter(game.streamer.chunks().iter().map(|chunk| chunk.region().step()));
            assert!(steps[0] <= 4.0 && steps[steps.len() - 1] >= 32.0);
        }
    }
}

#[test]
fn a_budget_too_small_for_one_chunk_still_allows_one_tile_in_each_update() {
    let mut game = Game::new(&hills(), small_options().with_levels(1).with_budget(0));
    game.frame([0.0; 3], usize::MAX);
    for tile_count in 1..=10 {
        game.frame([0.0; 3], usize::MAX);
        assert_eq!(game.streamer.chunks().len(), 4 * tile_count);
    }
    game.streamer.set_budget(u64::MAX);
    game.frame([0.0; 3], 0);
    assert!(game.streamer.is_covered());
}

#[test]
fn with_little_memory_it_is_coarser_but_whole_even_through_edits_and_long_flights() {
    let roomy = {
        let mut game = Game::new(&hills(), small_options());
        game.settle([0.0; 3]);
        game.streamer.chunks().len()
    };
    let mut game = Game::new(&hills(), small_options().with_memory(240_000));
    assert!((180_000..=240_000).contains(&game.streamer.memory()));
    for leg in 0..6 {
        let camera = [700.0 * f64::from(leg), 0.0, 0.0];
        game.settle(camera);
        game.streamer.set_terrain(&Terrain::new(&hills().recipe().clone().with_seed(leg as u64)).unwrap()).unwrap();
        for _ in 0..60 {
            game.frame(camera, 3);
            assert_covers_once(&game.streamer, camera, game.streamer.reach());
        }
        game.settle(camera);
        assert!(game.streamer.chunks().len() < roomy);
    }
}

#[test]
fn with_far_too_little_memory_its_reach_shrinks_and_it_is_still_finer_near_the_camera() {
    for (memory, detail) in [(80_000, 4.0), (600_000, 40.0)] {
        let mut game = Game::new(&hills(), small_options().with_memory(memory).with_detail(detail));
        let camera = [500.0, -250.0, 0.0];
        game.settle(camera);
        assert!((1.0..detail * f64::from(CELLS) * 32.0).contains(&game.streamer.reach()));
        assert_covers_once(&game.streamer, camera, game.streamer.reach());
        assert!(game.streamer.chunks()[0].region().step() < 32.0);
    }
}

#[test]
fn a_camera_that_wraps_its_coordinates_needs_no_new_tile() {
    let terrain = Terrain::new(&hills().recipe().clone().with_size([1000.5, 700.0]).with_wrap(Wrap::Torus)).unwrap();
    let mut game = Game::new(&terrain, small_options());
    game.settle([1000.0, 1.0, 0.0]);
    let before = game.streamer.chunks().to_vec();
    let camera = [-0.5, 701.0, 0.0];
    assert!(game.frame(camera, usize::MAX) == 0 && game.streamer.is_settled());
    assert_covers_once(&game.streamer, camera, game.streamer.reach());
    for (before, after) in before.iter().zip(game.streamer.chunks()) {
        assert_eq!((before.bounding_box(), before.texel()), (after.bounding_box(), after.texel()));
    }
    let [before, after] =
        [before[0], game.streamer.chunks()[0]].map(|chunk| CPU.generate(&terrain, &chunk.region()).unwrap());
    assert_close("the same land", &after, &before, 9, TOLERANCE);
}

#[test]
fn a_terrain_that_is_edited_in_every_frame_is_seen_to_change_and_may_change_its_shape() {
    let level_at = |value: f64, wrap: Wrap| {
        let recipe = Recipe::new().with_height_scale(1.0).with_wrap(wrap);
        Terrain::new(&recipe.with_node("level", terrane::nodes::Constant::new().value(value))).unwrap()
    };
    let mut game = Game::new(&level_at(0.0, Wrap::None), small_options());
    game.settle([0.0; 3]);
    let mut heights = Vec::new();
    for frame in 1..100 {
        game.streamer.set_terrain(&level_at(frame.into(), Wrap::None)).unwrap();
        game.frame([0.0; 3], 16);
        heights.push(game.streamer.chunks()[0].bounds()[0]);
        assert!(game.streamer.chunks()[0].region().step() <= 8.0, "it has turned coarse in frame {frame}");
    }
    assert!(heights.is_sorted() && heights[heights.len() - 1] > 70.0, "{heights:?}");

    for wrap in [Wrap::Sphere, Wrap::X] {
        game.streamer.set_terrain(&level_at(-1.0, wrap)).unwrap();
        wait_until("it has settled", || {
            game.frame([0.0; 3], 4);
            assert!(!game.streamer.chunks().is_empty());
            game.streamer.is_settled()
        });
        assert!(
            game.streamer
                .chunks()
                .iter()
                .all(|chunk| chunk.bounds() == [-1.0; 2] && chunk.face().is_some() == (wrap == Wrap::Sphere))
        );
    }
}

#[test]
fn land_that_does_not_matter_is_neither_made_nor_listed() {
    let mut game = Game::new(&hills(), small_options());
    let all_round = game.settle([0.0; 3]);
    let mut game = Game::new(&hills(), small_options());
    let mut job_count = 0;
    wait_until("it has settled", || {
        let mut encoder = game.gpu.encoder();
        game.streamer.update_with(&mut encoder, [0.0; 3], |square| f64::from(square.bounding_box[1][0] > 0.0)).unwrap();
        game.gpu.run(encoder);
        job_count += game.work(usize::MAX);
        game.streamer.is_settled()
    });
    assert!(job_count <= all_round * 6 / 10 && game.streamer.chunks()[0].region().step() == 4.0);
    assert!(game.streamer.chunks().iter().all(|chunk| chunk.region().origin()[0] >= 0.0));
}

#[test]
fn tiles_in_an_encoder_that_was_never_submitted_are_made_again() {
    let mut game = Game::new(&hills(), small_options().with_backend(BackendKind::Gpu));
    for _ in 0..20 {
        game.streamer.update(&mut game.gpu.encoder(), [0.0; 3]).unwrap();
        game.gpu.run(game.gpu.encoder());
        game.work(usize::MAX);
    }
    assert!(game.streamer.chunks().is_empty());
    game.settle([0.0; 3]);
    assert_covers_once(&game.streamer, [0.0; 3], game.streamer.reach());
}

#[test]
fn a_bad_camera_is_an_error_that_changes_nothing_and_a_strange_one_settles() {
    for terrain in [hills(), Terrain::preset("planet").unwrap()] {
        let mut game = Game::new(&terrain, small_options());
        game.settle([0.0; 3]);
        let count = game.streamer.chunks().len();
        for camera in [[f64::NAN, 0.0, 0.0], [0.0, 2e12, 0.0], [0.0, 0.0, f64::INFINITY]] {
            let result = game.streamer.update(&mut game.gpu.encoder(), camera);
            assert!(matches!(result, Err(Error::Argument { name: "camera", .. })), "{result:?}");
            assert!(game.streamer.is_settled() && game.streamer.chunks().len() == count);
        }
        let planet_s_center = -2048.0 / std::f64::consts::TAU;
        for camera in [[1.09e12, -1.09e12, 0.0], [0.0, 0.0, 1e12], [5.0, -7e5, -1e12], [0.0, 0.0, planet_s_center]] {
            game.settle(camera);
            assert!(
                game.streamer.chunks().iter().all(|chunk| chunk
                    .bounding_box()
                    .as_flattened()
                    .iter()
                    .all(|part| part.is_finite()))
            );
            assert!(!game.streamer.chunks().is_empty());
        }
        // A camera that teleports in every frame leaves no work piled up.
        for frame in 0..MAX_UPDATES / 10 {
            game.frame([1e9 * frame as f64 + 313.0 * frame as f64, 77.0 * frame as f64, 0.0], 2);
        }
        assert!(game.settle([0.0; 3]) < 2 * count);
    }
}

#[test]
fn options_that_make_no_sense_are_refused_by_name() {
    let gpu = Device::new();
    let options = StreamOptions::default;
    for (expected, options) in [
        ("step", options().with_step(f64::NAN)),
        ("step", options().with_step(0.0)),
        ("step", options().with_step(1e10)),
        ("levels", options().with_levels(0)),
        ("levels", options().with_levels(u32::MAX)),
        ("cells", options().with_cells(33)),
        ("cells", options().with_cells(0)),
        ("quads", options().with_quads(0)),
        ("quads", options().with_quads(12)),
        ("detail", options().with_detail(f64::INFINITY)),
        ("border", options().with_border(0)),
        ("layers", options().with_layers(17)),
        ("memory", options().with_memory(1000)),
        ("workers", options().with_workers(usize::MAX)),
    ] {
        let result = Streamer::new(&gpu.device, &gpu.queue, &hills(), options);
        assert!(matches!(result, Err(Error::Argument { name, .. }) if name == expected), "{expected}: {result:?}");
    }
}
