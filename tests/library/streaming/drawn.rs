//! Cracks and popping, on rendered frames and on the vertices that the shader gives.

use std::collections::HashMap;

use glam::{DVec3, Mat4, Vec3};
use terrane::{Ground, Recipe, Terrain};

use super::viewer::{Frame, Viewer};
use super::{CELLS, Game, small_options};
use crate::common::*;
use crate::ground::fractions;

/// Looks down at an angle, so that ground fills the picture and any crack would show.
fn looking_down() -> Mat4 {
    Mat4::perspective_rh(0.9, 1.0, 1.0, 5000.0)
        * Mat4::look_to_rh(Vec3::ZERO, Vec3::new(0.8, -1.0, 0.3).normalize(), Vec3::Y)
}

/// Looks straight down on a square of the map, whose middle is at `offset` from the camera.
fn from_above([x, y]: [f64; 2], half_side: f32) -> Mat4 {
    let view = Mat4::look_to_rh(Vec3::new(x as f32, 0.0, y as f32), Vec3::NEG_Y, Vec3::NEG_Z);
    Mat4::orthographic_rh(-half_side, half_side, -half_side, half_side, -2000.0, 2000.0) * view
}

/// The edges of chunks that no other chunk has too, bit for bit. A watertight surface has them only on its outline.
fn open_edges(chunks: &[Vec<[f32; 4]>]) -> Vec<[f32; 3]> {
    let last = CELLS as usize;
    let mut counts: HashMap<[[u32; 3]; 2], usize> = HashMap::new();
    for vertices in chunks {
        // Adding 0 turns -0 into 0.
        let bits = |index: usize| [0, 1, 2].map(|axis| (vertices[index][axis] + 0.0).to_bits());
        for (first, stride) in [(0, 1), (last * (last + 1), 1), (0, last + 1), (last, last + 1)] {
            for index in (0..last).map(|along| first + along * stride) {
                let mut edge = [bits(index), bits(index + stride)];
                edge.sort_unstable();
                if edge[0] != edge[1] {
                    *counts.entry(edge).or_default() += 1;
                }
            }
        }
    }
    counts.into_iter().filter(|&(_, count)| count != 2).map(|(edge, _)| edge[0].map(f32::from_bits)).collect()
}

fn assert_within_boxes(game: &Game, chunks: &[Vec<[f32; 4]>]) {
    for (chunk, vertices) in game.streamer.chunks().iter().zip(chunks) {
        let [min, max] = chunk.bounding_box();
        let [lowest, highest] = chunk.bounds();
        let is_within = |value: f32, low: f64, high: f64| (low - 1e-3..=high + 1e-3).contains(&value.into());
        for vertex in vertices {
            assert!(
                (0..3).all(|axis| is_within(vertex[axis], min[axis], max[axis])),
                "{vertex:?} is outside {chunk:?}"
            );
            assert!(is_within(vertex[3], lowest, highest));
        }
    }
}

#[test]
fn eroded_land_has_no_crack_however_the_camera_moves_and_whichever_tiles_are_late() {
    let terrain = Terrain::preset("alps").unwrap();
    let edited = Terrain::new(&terrain.recipe().clone().with_seed(5)).unwrap();
    // The second has an awkward step, and too little memory for its detail.
    for (start, options) in
        [([0.0; 2], small_options()), ([1e12 - 5e3, -1e12], small_options().with_step(4.1).with_memory(800_000))]
    {
        let mut game = Game::new(&terrain, options.with_fade(4));
        let viewer = Viewer::new(&game);
        let mut random = fractions(3);
        let mut camera = [start[0], start[1], 260.0];
        game.settle(camera);
        for frame in 0..120 {
            let stride = if frame % 30 == 29 { 300.0 } else { 9.0 };
            camera = [camera[0] + stride * random(), camera[1] + stride * (random() - 0.5), camera[2]];
            if frame == 70 {
                game.streamer.set_terrain(&edited).unwrap();
            }
            game.frame(camera, 0);
            // Some jobs are done out of turn, and the others are dropped.
            for job in Vec::from_iter(std::iter::from_fn(|| game.streamer.take_job()).take(8)) {
                if random() < 0.6 {
                    job.run();
                }
            }
            let chunks = viewer.vertices(&game);
            let inner_edges = open_edges(&chunks).into_iter().filter(|&[x, y, _]| x.hypot(y) < 450.0);
            assert_eq!(Vec::from_iter(inner_edges), Vec::<[f32; 3]>::new(), "in frame {frame}");
            assert_within_boxes(&game, &chunks);
            if frame % 10 == 0 {
                let picture = viewer.draw(&game, looking_down());
                picture.save(&format!("stream_cracks_{frame}"));
                assert_eq!(picture.holes(), 0, "in frame {frame}");
            }
        }
    }
}

/// The largest changes of height and of brightness in any pixel from one frame to the next, in a flight past one square.
fn largest_changes(fade: u32) -> [f32; 2] {
    let mut game = Game::new(&Terrain::preset("alps").unwrap(), small_options().with_fade(fade));
    let viewer = Viewer::new(&game);
    game.settle([-500.0, 0.0, 120.0]);
    let mut largest = [0.0f32; 2];
    let mut last: Option<Frame> = None;
    for frame in 0..200 {
        let x = 5.0 * f64::from(frame) - 500.0;
        // For a while no tile arrives, so that they all come late.
        game.frame([x, 0.0, 120.0], if (50..100).contains(&frame) { 0 } else { 4 });
        let picture = viewer.draw(&game, from_above([-x, 0.0], 128.0));
        assert_eq!(picture.holes(), 0);
        if frame % 25 == 0 {
            picture.save(&format!("stream_fade_{fade}_{frame:03}"));
        }
        for (channel, largest) in largest.iter_mut().enumerate() {
            let change =
                last.as_ref().map_or(0.0, |last| largest_difference(&last.channel(channel), &picture.channel(channel)));
            *largest = largest.max(change);
        }
        last = Some(picture);
    }
    largest
}

#[test]
fn nothing_pops_even_when_tiles_come_late() {
    let [[height_pop, light_pop], [height_change, light_change]] = [0, 16].map(largest_changes);
    assert!(height_pop > 5.0 && light_pop > 0.1, "with no fade the test must see pops: {height_pop}, {light_pop}");
    assert!(
        height_change < height_pop / 8.0 && light_change < light_pop / 8.0,
        "{height_change} of {height_pop}, {light_change} of {light_pop}"
    );
}

#[test]
fn the_land_under_the_camera_is_the_ground_and_stands_still_far_from_the_origin() {
    let terrain = Terrain::preset("alps").unwrap();
    let ground = Ground::new(&terrain, 4.0).unwrap();
    let mut game = Game::new(&terrain, small_options());
    let viewer = Viewer::new(&game);
    let [x, y] = [1e12 - 2000.0, 3000.0 - 1e12];
    let height = ground.at(x, y).unwrap().height + 2.0;
    let expected = Vec::from_iter((0..256 * 256).map(|index| {
        let [right, down] = [index % 256, index / 256].map(|pixel| (f64::from(pixel) - 127.5) / 4.0);
        ground.at(x + right, y + down).unwrap().height as f32
    }));
    for shift in [0.0, 0.125, 3.0, 9.875] {
        game.settle([x + shift, y - shift, height]);
        let heights = viewer.draw(&game, from_above([-shift, shift], 32.0)).channel(0);
        assert_close("the drawn ground", &heights, &expected, 256, 0.01);
    }
}

#[test]
fn a_planet_is_closed_and_has_no_pinch_at_its_poles() {
    let terrain = Terrain::preset("planet").unwrap();
    let radius = 2048.0 / std::f64::consts::TAU;
    let mut game = Game::new(&terrain, small_options().with_step(1.5).with_fade(3));
    let viewer = Viewer::new(&game);
    // These are the north pole, a corner of the cube, the map's join and the south pole.
    for (name, [x, y]) in
        [("north", [0.0, 0.0]), ("corner", [256.0, 311.4]), ("join", [2048.0, 500.0]), ("south", [700.0, 1024.0])]
    {
        let height = terrain.height(x, y).unwrap() as f64 * 42.0 + 25.0;
        let camera = [x, y, height];
        for _ in 0..12 {
            game.frame(camera, 7);
            if game.streamer.is_covered() {
                assert_eq!(open_edges(&viewer.vertices(&game)), Vec::<[f32; 3]>::new(), "on the way to {name}");
            }
        }
        game.settle(camera);
        let chunks = viewer.vertices(&game);
        assert_eq!(open_edges(&chunks), Vec::<[f32; 3]>::new(), "at {name}");
        assert_within_boxes(&game, &chunks);

        let [_, south, up] = game.streamer.axes().map(DVec3::from);
        let from_center = |vertex: [f32; 4]| Vec3::from_slice(&vertex).as_dvec3() + up * (radius + height);
        let nearest = &chunks[0];
        assert!(game.streamer.chunks()[0].region().step() <= 1.5);
        for (index, &vertex) in nearest.iter().enumerate() {
            let point = from_center(vertex);
            assert!((point.length() - radius - f64::from(vertex[3])).abs() < 1e-3);
            let on_map = [(-point.y).atan2(point.x) * radius, point.truncate().length().atan2(point.z) * radius];
            assert!(
                (terrain.height(on_map[0], on_map[1]).unwrap() * 42.0 - vertex[3]).abs() < 0.01,
                "vertex {index} at {name}"
            );
        }
        let side = |other: usize| from_center(nearest[0]).normalize().distance(from_center(nearest[other]).normalize());
        assert!((0.7..1.45).contains(&(side(1) / side(CELLS as usize + 1))), "cells at {name} are far from square");

        let y_up = |vector: DVec3| Vec3::new(vector.x as f32, vector.z as f32, vector.y as f32);
        let picture = viewer.draw(
            &game,
            Mat4::perspective_rh(1.9, 1.0, 0.5, 2000.0) * Mat4::look_to_rh(Vec3::ZERO, -y_up(up), -y_up(south)),
        );
        picture.save(&format!("stream_planet_{name}"));
        assert_eq!(picture.holes(), 0, "at {name}");
    }
}

#[test]
fn an_edit_never_shows_a_gap_and_is_as_fine_as_the_old_land_when_it_appears() {
    let recipe = Recipe::preset("mountains").unwrap();
    let [old, new] = [recipe.clone(), recipe.with_seed(77)].map(|recipe| Terrain::new(&recipe).unwrap());
    let camera = [300.0, 200.0, 50.0];
    let settled_picture = |terrain: &Terrain| {
        let mut game = Game::new(terrain, small_options());
        game.settle(camera);
        let picture = Viewer::new(&game).draw(&game, from_above([0.0; 2], 700.0)).channel(0);
        (game, picture)
    };
    let (_, new_picture) = settled_picture(&new);
    let (mut game, old_picture) = settled_picture(&old);
    let viewer = Viewer::new(&game);
    game.streamer.set_terrain(&new).unwrap();
    assert!(!game.streamer.is_settled() && !game.streamer.is_covered());
    let mut old_frames = 0;
    while !game.streamer.is_settled() {
        game.frame(camera, 10);
        let picture = viewer.draw(&game, from_above([0.0; 2], 700.0)).channel(0);
        if game.streamer.is_settled() {
            assert_same_bits("the new land", &picture, &new_picture);
        }
        // Levels blend by distance, which the new heights change a little.
        let expected = if game.streamer.is_covered() { &new_picture } else { &old_picture };
        assert!(largest_difference(&picture, expected) < largest_difference(&old_picture, &new_picture) / 100.0);
        old_frames += usize::from(!game.streamer.is_covered());
        assert!(old_frames < 100);
    }
    assert!(old_frames > 5);
}
