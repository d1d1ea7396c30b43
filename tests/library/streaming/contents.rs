//! What the textures hold, whoever makes the tiles.

use terrane::stream::{Chunk, Job};
use terrane::{BackendKind, Channel, Error, Recipe, Region, Streamer, Terrain, wgpu};

use super::{CELLS, Game, MAX_UPDATES, small_options};
use crate::common::*;

/// The heights, normals, colours and first four weights of each chunk.
fn texels(Game { gpu, streamer }: &Game) -> Vec<[Vec<f32>; 4]> {
    let textures = streamer.textures();
    let read = |texture: &wgpu::Texture| {
        let texel_bytes = texture.format().block_copy_size(None).unwrap();
        let row_bytes = (texture.width() * texel_bytes).next_multiple_of(256);
        let buffer = gpu
            .buffer((row_bytes * texture.height()).into(), wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        let mut encoder = gpu.encoder();
        let size = wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            size,
        );
        gpu.run(encoder);
        let bytes: Vec<u8> = bytemuck::cast_slice(&gpu.read(&buffer)).to_vec();
        let is_kept = texture.width() > 1;
        move |chunk: &Chunk| {
            let [x, y] = chunk.texel();
            if is_kept {
                crop(&bytes, row_bytes, [x * texel_bytes, y], [(CELLS + 1) * texel_bytes, CELLS + 1])
            } else {
                Vec::new()
            }
        }
    };
    let [heights, normals, colors, weights] =
        [&textures.heights, &textures.normals, &textures.colors, &textures.weights].map(read);
    let halves =
        |bytes: Vec<u8>| bytes.as_chunks().0.iter().map(|&pair| half::f16::from_le_bytes(pair).to_f32()).collect();
    let fractions = |bytes: Vec<u8>| bytes.iter().map(|&byte| f32::from(byte) / 255.0).collect();
    let of_chunk =
        |chunk| [floats(&heights(chunk)), halves(normals(chunk)), fractions(colors(chunk)), fractions(weights(chunk))];
    streamer.chunks().iter().map(of_chunk).collect()
}

fn without_fourth(values: &[f32]) -> Vec<f32> {
    values.chunks(4).flat_map(|vector| &vector[..3]).copied().collect()
}

#[test]
fn each_chunk_holds_the_channels_of_its_region_from_every_backend() {
    let terrain = Terrain::preset("highlands").unwrap();
    let height_scale = terrain.recipe().height_scale() as f32;
    let channels =
        [Channel::Heights, Channel::Normals, Channel::LayerColor, Channel::Weights { first_layer: 0 }, Channel::Rivers];
    for backend in [BackendKind::Gpu, BackendKind::Cpu, BackendKind::Reference] {
        let mut game =
            Game::new(&terrain, small_options().with_levels(2).with_detail(2.0).with_border(2).with_backend(backend));
        game.settle([512.0, 500.0, 100.0]);
        assert_eq!(game.streamer.backend(), backend);
        let mut river_cover = 0.0;
        for (chunk, [heights, normals, colors, weights]) in game.streamer.chunks().iter().zip(texels(&game)) {
            let expected = CPU.generate_channels(&terrain, &chunk.region(), &channels).unwrap();
            let values = Vec::from_iter(heights.iter().map(|height| height / height_scale));
            assert_close("heights", &values, &expected[0], 9, TOLERANCE);
            assert_close("normals", &without_fourth(&normals), &without_fourth(&expected[1]), 27, 1e-3);
            assert_close("weights", &weights, &expected[3], 36, 1.0 / 255.0);
            for index in (0..values.len()).filter(|&index| values[index] > 1e-4) {
                let with_river = [&expected[2][4 * index..][..3], &[expected[4][index]]].concat();
                assert_close("colours", &colors[4 * index..][..4], &with_river, 4, 1.0 / 255.0);
                river_cover += expected[4][index];
            }
            let [lowest, highest] = chunk.bounds();
            assert!(heights.iter().all(|&height| (lowest..=highest).contains(&height.into())));
            assert!(
                chunk.region().step() == 4.0
                    || (heights.contains(&(lowest as f32)) && heights.contains(&(highest as f32)))
            );
        }
        assert!(river_cover > 1.0);
    }
}

#[test]
fn a_planet_s_normals_are_those_of_its_surface_on_the_gpu_and_on_the_cpu() {
    let terrain = Terrain::preset("planet").unwrap();
    let radius = 2048.0 / std::f64::consts::TAU;
    let [on_gpu, on_cpu] = [BackendKind::Gpu, BackendKind::Cpu].map(|backend| {
        let mut game = Game::new(&terrain, small_options().with_step(0.02).with_detail(1.0).with_backend(backend));
        game.settle([1700.0, 330.0, 0.0]);
        game
    });
    for (found, expected) in texels(&on_gpu).iter().zip(texels(&on_cpu)) {
        assert_close("planet heights", &found[0], &expected[0], 9, 42.0 * TOLERANCE);
        assert_close("planet normals", &found[1], &expected[1], 36, 3e-3);
        assert_close("planet colours", &found[2], &expected[2], 36, 2.5 / 255.0);
    }

    // The first chunk is fine enough for the surface to be smooth, so its normals follow from three points of that.
    let mut game = on_cpu;
    game.settle([1700.0, 330.0, f64::from(terrain.height(1700.0, 330.0).unwrap()) * 42.0]);
    let chunk = game.streamer.chunks()[0];
    assert_eq!(chunk.face(), Some(2));
    let point = |column: f64, row: f64| {
        let [across, down] =
            [0, 1].map(|axis| chunk.region().origin()[axis] + [column, row][axis] * chunk.region().step() - radius);
        let up = glam::dvec3(down, radius, across).normalize();
        let height = terrain.height((-up.y).atan2(up.x) * radius, up.z.acos() * radius).unwrap();
        up * (radius + 42.0 * f64::from(height))
    };
    let expected = (point(5.0, 4.0) - point(3.0, 4.0)).cross(point(4.0, 5.0) - point(4.0, 3.0)).normalize();
    let cosine = expected.dot(point(4.0, 4.0).normalize());
    assert!(cosine < 0.999, "the ground must slope there");
    assert_close(
        "a planet's normal",
        &texels(&game)[0][1][4 * 40..][..4],
        &expected.extend(cosine).as_vec4().to_array(),
        4,
        3e-3,
    );
}

#[test]
fn workers_that_share_no_memory_give_the_same_tiles() {
    for (preset, backend) in [("alps", BackendKind::Gpu), ("alps", BackendKind::Cpu), ("planet", BackendKind::Gpu)] {
        let terrain = Terrain::preset(preset).unwrap();
        let options = small_options().with_step(16.0).with_levels(2).with_detail(1.5).with_backend(backend);
        let camera = [-9e11, 40.0, 0.0];
        let mut local = Game::new(&terrain, options.clone());
        local.settle(camera);

        let far_away = Terrain::new(&Recipe::from_toml(&terrain.recipe().to_toml()).unwrap()).unwrap();
        let mut remote = Game::new(&terrain, options);
        let mut last_answer = Vec::new();
        for frame in 0..MAX_UPDATES {
            remote.frame(camera, 0);
            let Some(job) = remote.streamer.take_job() else {
                if remote.streamer.is_settled() { break } else { continue }
            };
            let Some(request) = job.request() else {
                job.run();
                continue;
            };
            assert!(
                Job::answer(&Terrain::preset("hills").unwrap(), &request).is_err()
                    && Job::answer(&far_away, &request[1..]).is_err()
            );
            if frame % 5 == 4 {
                assert!(matches!(job.finish(&last_answer), Err(Error::Argument { name: "answer", .. })));
            } else {
                last_answer = Job::answer(&far_away, &request).unwrap();
                job.finish(&last_answer).unwrap();
            }
        }
        assert!(remote.streamer.is_settled() && texels(&remote) == texels(&local), "{preset} on {backend}");
    }
}

#[test]
fn a_map_gets_the_samples_at_its_own_step_over_coarser_ones() {
    let terrain = Terrain::preset("planet").unwrap();
    let mut game = Game::new(&terrain, small_options().with_backend(BackendKind::Gpu).with_budget(2000));
    // A camera first, so that the streamer must turn from a planet to a map.
    game.settle([0.0, 0.0, 5000.0]);
    let region = Region::new([100, 60]).with_step(1.5).with_origin([-30.0, -12.0]);
    let covers_the_map = |streamer: &Streamer| {
        (0..100 * 60).all(|index| {
            let position = [index % 100, index / 100].map(|sample| 1.5 * f64::from(sample));
            let holds =
                |[min, max]: [[f64; 3]; 2]| (0..2).all(|axis| (min[axis]..=max[axis]).contains(&position[axis]));
            streamer.chunks().iter().any(|chunk| holds(chunk.bounding_box()))
        })
    };
    let mut coarse_frames = 0;
    for _ in 0..MAX_UPDATES {
        let mut encoder = game.gpu.encoder();
        game.streamer.update_map(&mut encoder, &region).unwrap();
        game.gpu.run(encoder);
        game.work(4);
        assert!(!game.streamer.is_covered() || covers_the_map(&game.streamer));
        assert!(game.streamer.chunks().is_sorted_by_key(|chunk| -chunk.region().step()));
        if game.streamer.is_settled() {
            break;
        }
        coarse_frames += usize::from(game.streamer.is_covered());
    }
    assert!(coarse_frames > 3 && game.streamer.is_settled());
    for (chunk, [heights, normals, ..]) in game.streamer.chunks().iter().zip(texels(&game)) {
        assert_eq!((chunk.region().step(), chunk.bounding_box()[0][0]), (1.5, chunk.region().origin()[0] + 30.0));
        let expected = GPU.generate_channels(&terrain, &chunk.region(), &[Channel::Heights, Channel::Normals]).unwrap();
        assert_close(
            "a map's heights",
            &Vec::from_iter(heights.iter().map(|height| height / 42.0)),
            &expected[0],
            9,
            TOLERANCE,
        );
        assert_close("a map's normals", &without_fourth(&normals), &without_fourth(&expected[1]), 27, 1e-3);
    }
}
