//! The generator on someone else's device.

use terrane::nodes::{Curve, Perlin, Warp};
use terrane::wgpu::{BufferUsages, TextureFormat, TextureUsages};
use terrane::{BufferTarget, Error, Generator, Recipe, Region, Target, TargetError, Terrain, TextureTarget};

use crate::common::device::Device;
use crate::common::*;

const WRITABLE: TextureUsages = TextureUsages::STORAGE_BINDING.union(TextureUsages::COPY_SRC);

fn reference(terrain: &Terrain, region: &Region) -> Vec<f32> {
    REFERENCE.generate(terrain, region).unwrap()
}

#[test]
fn many_chunks_from_many_threads_share_one_submit() {
    fn is_send_and_sync(_: &(impl Send + Sync)) {}
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    is_send_and_sync(&generator);
    let chunk = |index: u32| {
        let kind =
            if index.is_multiple_of(2) { "type = 'diamond_square', size = 64" } else { "type = 'perlin', scale = 9" };
        (
            terrain(&format!("seed = {index}\nnodes.n = {{ {kind} }}")),
            Region::new([37, 21]).with_origin([f64::from(index) * 100.0, -7.0]),
        )
    };
    let buffer = gpu.storage(&[9.0; 8 * 37 * 21]);
    // Without `COPY_DST` wgpu zeroes a new layer in a render pass, and for layer 0 Wine's DirectX 12 then clears them all.
    let atlas = gpu.texture([64, 21, 8], TextureFormat::R32Float, WRITABLE | TextureUsages::COPY_DST);
    let record = |indices: std::ops::Range<u32>| {
        let mut encoder = gpu.encoder();
        for (index, (terrain, region)) in indices.map(|index| (index, chunk(index))) {
            generator
                .record(
                    &mut encoder,
                    &terrain,
                    &region,
                    BufferTarget::new(&buffer).with_offset(u64::from(index) * 4 * 37 * 21),
                )
                .unwrap();
            generator
                .record(
                    &mut encoder,
                    &terrain,
                    &region,
                    TextureTarget::new(&atlas).with_layer(index).with_origin([5, 0]),
                )
                .unwrap();
        }
        encoder.finish()
    };
    let commands = std::thread::scope(|scope| {
        [4..8, 0..4].map(|indices| scope.spawn(|| record(indices))).map(|thread| thread.join().unwrap())
    });
    assert_eq!(gpu.read(&buffer), [9.0; 8 * 37 * 21], "the generator submitted by itself");
    gpu.queue.submit(commands);

    let expected: Vec<f32> = (0..8).map(chunk).flat_map(|(terrain, region)| reference(&terrain, &region)).collect();
    let texels = floats(&gpu.read_texture(&atlas, 0));
    assert_close("buffer", &gpu.read(&buffer), &expected, 37, TOLERANCE);
    assert_close("layers", &crop(&texels, 64, [5, 0], [37, 8 * 21]), &expected, 37, TOLERANCE);
    assert_eq!(crop(&texels, 64, [42, 0], [22, 8 * 21]), [0.0; 22 * 8 * 21]);
}

#[test]
fn a_part_of_a_buffer_or_a_mip_level_is_all_that_is_written() {
    let gpu = Device::new();
    let terrain = Terrain::preset("hills").unwrap();
    let region = Region::new([7, 5]).with_origin([3.0, 14.0]);
    let generator = Generator::new(&gpu.device);
    let mut encoder = gpu.encoder();
    let buffer = gpu.storage(&[9.0; 200]);
    let texture = gpu.texture([128, 16, 1], TextureFormat::R32Float, WRITABLE);
    generator
        .record(&mut encoder, &terrain, &region, BufferTarget::new(&buffer).with_offset(4 * 83).with_row_stride(20))
        .unwrap();
    generator
        .record(&mut encoder, &terrain, &region, TextureTarget::new(&texture).with_mip_level(1).with_origin([57, 3]))
        .unwrap();
    gpu.run(encoder);
    let written = gpu.read(&buffer);
    assert_close("part", &crop(&written, 20, [3, 4], [7, 5]), &reference(&terrain, &region), 7, TOLERANCE);
    assert_eq!(written.iter().filter(|&&value| value == 9.0).count(), 200 - 35);
    assert_same_bits(
        "mip",
        &crop(&floats(&gpu.read_texture(&texture, 1)), 64, [57, 3], [7, 5]),
        &crop(&written, 20, [3, 4], [7, 5]),
    );
}

#[test]
fn regions_beyond_the_device_s_limits_are_cut_into_tiles() {
    let gpu = Device::new();
    let terrain = Terrain::preset("hills").unwrap();
    let generator = Generator::new(&gpu.device);
    let mut encoder = gpu.encoder();
    // Wider than a dispatch, and with rows so far apart that they outgrow one binding.
    let region = Region::new([70_001, 3]);
    let stride = 20_000_000;
    let buffer = gpu.buffer(4 * (2 * 20_000_000 + 70_001), BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    generator.record(&mut encoder, &terrain, &region, BufferTarget::new(&buffer).with_row_stride(stride)).unwrap();
    let tall = generator.read(&mut encoder, &terrain, &Region::new([2, 70_001])).unwrap();
    gpu.run(encoder);
    assert_close(
        "wide",
        &crop(&gpu.read(&buffer), stride, [0, 0], region.size()),
        &CPU.generate(&terrain, &region).unwrap(),
        70_001,
        TOLERANCE,
    );
    assert_close(
        "tall",
        &tall.try_get().unwrap().unwrap(),
        &CPU.generate(&terrain, &Region::new([2, 70_001])).unwrap(),
        2,
        TOLERANCE,
    );
}

#[test]
fn normals_follow_the_heights_in_every_format_and_on_a_sphere() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    for (preset, stretch) in [("mountains", 1.0), ("planet", 1.0 / (std::f32::consts::PI * 200.0 / 1024.0).sin())] {
        let terrain = Terrain::preset(preset).unwrap();
        let region = Region::new([64, 1]).with_step(2.0).with_origin([0.0, 200.0]);
        let around = reference(&terrain, &region.window([-1, -1], [66, 3]));
        let scale = terrain.recipe().height_scale() as f32 / 4.0;
        let normal = |x: usize| {
            glam::vec3(
                (around[66 + x] - around[68 + x]) * scale * stretch,
                (around[1 + x] - around[133 + x]) * scale,
                1.0,
            )
            .normalize()
        };
        let expected: Vec<f32> = (0..64).flat_map(|x| normal(x).extend(1.0).to_array()).collect();

        let heights = gpu.storage(&[0.0; 64]);
        let normals = gpu.storage(&[0.0; 256]);
        let mut encoder = gpu.encoder();
        generator.record_with_normals(&mut encoder, &terrain, &region, &heights, &normals).unwrap();
        let formats = [
            TextureFormat::Rgba32Float,
            TextureFormat::Rgba8Snorm,
            TextureFormat::Rgba8Unorm,
            TextureFormat::Rgba16Float,
        ];
        let textures = formats.map(|format| gpu.texture([64, 1, 1], format, WRITABLE));
        textures.iter().for_each(|texture| {
            generator.record_with_normals(&mut encoder, &terrain, &region, &heights, texture).unwrap()
        });
        gpu.run(encoder);

        assert_close("heights", &gpu.read(&heights), &around[67..131], 64, TOLERANCE);
        assert_close("normals", &gpu.read(&normals), &expected, 4, 2.0 * scale * stretch * TOLERANCE);
        let [wide, signed, unsigned, half] = textures.each_ref().map(|texture| gpu.read_texture(texture, 0));
        let from_half = |bits: u16| {
            f32::from_bits(u32::from(bits & 0x8000) << 16 | u32::from(bits & 0x7fff) << 13) * 2f32.powi(112)
        };
        assert_same_bits("float", &floats(&wide), &gpu.read(&normals));
        assert_close(
            "snorm",
            &signed.iter().map(|&byte| f32::from(byte as i8) / 127.0).collect::<Vec<_>>(),
            &expected,
            4,
            1.0 / 127.0,
        );
        assert_close(
            "unorm",
            &unsigned.iter().map(|&byte| f32::from(byte) / 127.5 - 1.0).collect::<Vec<_>>(),
            &expected,
            4,
            1.0 / 127.0,
        );
        assert_close(
            "half",
            &half.as_chunks().0.iter().map(|&pair| from_half(u16::from_le_bytes(pair))).collect::<Vec<_>>(),
            &expected,
            4,
            1e-3,
        );
    }
}

#[test]
fn changing_a_number_or_the_seed_compiles_nothing() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let buffer = gpu.storage(&[0.0; 64]);
    let mut encoder = gpu.encoder();
    let numbered = |n: u32| {
        let x = f64::from(n);
        let recipe = Recipe::new()
            .with_seed(n.into())
            .with_size([100.0 * x, 50.0])
            .with_node("a", Perlin::new().scale(x).octaves(n).gain(x / 30.0));
        let recipe = recipe.with_node("b", Warp::new().input("a").strength(x).octaves(n));
        Terrain::new(&recipe.with_node("c", Curve::new().input("b").points((0..=n).map(|point| [f64::from(point), x]))))
            .unwrap()
    };
    generator.prepare(&numbered(1)).unwrap();
    for n in 1..=24 {
        generator
            .record(&mut encoder, &numbered(n), &Region::new([8, 8]).with_step(f64::from(n).powi(3) / 100.0), &buffer)
            .unwrap();
    }
    gpu.run(encoder);
    assert_eq!((generator.shaders_compiled(), gpu.read(&buffer)), (1, vec![24.0; 64]));
}

#[test]
fn readback_never_blocks_and_agrees_with_the_cpu_query() {
    let gpu = Device::new();
    let terrain = Terrain::preset("world").unwrap();
    let generator = Generator::new(&gpu.device);
    let mut encoder = gpu.encoder();
    let grid = generator.read(&mut encoder, &terrain, &Region::new([2, 1]).with_origin([10.5, 20.0])).unwrap();
    let points = generator.read_points(&mut encoder, &terrain, &[[10.5, 20.0], [11.5, 20.0]]).unwrap();
    let none = generator.read_points::<3>(&mut encoder, &terrain, &[]).unwrap();
    assert_eq!(grid.try_get().unwrap(), None);
    gpu.run(encoder);
    let expected = [10.5, 11.5].map(|x| terrain.height(x, 20.0).unwrap());
    [grid, points]
        .iter()
        .for_each(|readback| assert_close("readback", &readback.try_get().unwrap().unwrap(), &expected, 2, TOLERANCE));
    assert_eq!(none.try_get().unwrap(), Some(vec![]));
}

#[test]
fn a_wrong_target_is_a_typed_error_before_wgpu_can_panic() {
    let gpu = Device::new();
    let terrain = Terrain::preset("hills").unwrap();
    let region = Region::new([8, 8]);
    let generator = Generator::new(&gpu.device);
    let mut encoder = gpu.encoder();
    let buffer = gpu.storage(&[0.0; 64]);
    let vertices = gpu.buffer(256, BufferUsages::VERTEX);
    let texture = gpu.texture([8, 8, 1], TextureFormat::R32Float, WRITABLE);
    let sampled = gpu.texture([8, 8, 1], TextureFormat::R32Float, TextureUsages::TEXTURE_BINDING);
    let colours = gpu.texture([8, 8, 1], TextureFormat::Rgba8Unorm, WRITABLE);
    let cases: [(Target, TargetError); 11] = [
        ((&vertices).into(), TargetError::BufferUsage { found: BufferUsages::VERTEX, needed: BufferUsages::STORAGE }),
        (BufferTarget::new(&buffer).with_offset(4).into(), TargetError::BufferSize { found: 256, needed: 260 }),
        (
            BufferTarget::new(&buffer).with_offset(u64::MAX - 3).into(),
            TargetError::BufferSize { found: 256, needed: u64::MAX },
        ),
        (BufferTarget::new(&buffer).with_offset(2).into(), TargetError::BufferOffset { found: 2, needed: 4 }),
        (BufferTarget::new(&buffer).with_row_stride(7).into(), TargetError::RowStride { found: 7, needed: 8 }),
        (
            (&sampled).into(),
            TargetError::TextureUsage { found: TextureUsages::TEXTURE_BINDING, needed: TextureUsages::STORAGE_BINDING },
        ),
        (
            (&colours).into(),
            TargetError::TextureFormat { found: TextureFormat::Rgba8Unorm, needed: &[TextureFormat::R32Float] },
        ),
        (
            TextureTarget::new(&texture).with_origin([u32::MAX, 0]).into(),
            TargetError::TextureSize { found: [8, 8, 1], needed: [(1 << 32) + 7, 8, 1] },
        ),
        (
            TextureTarget::new(&texture).with_layer(1).into(),
            TargetError::TextureSize { found: [8, 8, 1], needed: [8, 8, 2] },
        ),
        (
            TextureTarget::new(&texture).with_mip_level(1).into(),
            TargetError::TextureSize { found: [4, 4, 1], needed: [8, 8, 1] },
        ),
        (TextureTarget::new(&texture).with_mip_level(2).into(), TargetError::MipLevels { found: 2, needed: 3 }),
    ];
    for (target, expected) in cases {
        assert!(
            matches!(generator.record(&mut encoder, &terrain, &region, target), Err(Error::Target(found)) if found == expected),
            "{expected}"
        );
    }
    let short = generator.record_with_normals(&mut encoder, &terrain, &region, &texture, &buffer).unwrap_err();
    assert_eq!(short.to_string(), "the buffer holds 256 bytes, and needs 1024");
    assert!(generator.record(&mut encoder, &terrain, &Region::new([0, 8]), &buffer).unwrap_err().is_bad_input());
    assert!(generator.read(&mut encoder, &terrain, &Region::new([1 << 20; 2])).unwrap_err().is_bad_input());
    gpu.run(encoder);
}

#[test]
fn the_core_depends_on_no_window_ui_command_line_or_codec_crate() {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let tree = output_of(
        cargo
            .args(["tree", "--no-default-features", "--edges", "normal", "--prefix", "none", "--offline"])
            .current_dir(project()),
    );
    let crates: Vec<&str> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(crates.contains(&"wgpu"));
    for banned in ["winit", "egui", "clap", "indicatif", "notify", "png", "tiff", "exr", "image", "zlib-rs", "flate2"] {
        assert!(!crates.contains(&banned), "the core depends on {banned}");
    }
}

#[test]
fn a_batch_takes_more_chunks_than_metal_takes_passes() {
    let gpu = Device::new();
    let terrain = Terrain::preset("hills").unwrap();
    let generator = Generator::new(&gpu.device);
    let mut encoder = gpu.encoder();
    let buffer = gpu.storage(&[9.0; 4 * 2100 + 1]);
    let whole = Region::new([4, 2100]);
    let mut batch = generator.batch(&mut encoder);
    let row_target = |row: i32| BufferTarget::new(&buffer).with_offset(16 * row as u64);
    for row in 0..2100 {
        batch.record(&terrain, &whole.window([0, row], [4, 1]), row_target(row)).unwrap();
    }
    batch.record_points(&terrain, &[[0.0, 2100.0]], row_target(2100)).unwrap();
    drop(batch);
    gpu.run(encoder);
    let expected = reference(&terrain, &Region::new([4, 2101]));
    assert_close("batch", &gpu.read(&buffer), &expected[..4 * 2100 + 1], 1, TOLERANCE);
}

#[test]
fn work_that_is_cut_into_several_passes_is_whole() {
    let gpu = Device::new();
    let terrain = terrain("nodes.n = { type = 'perlin', octaves = 24, lacunarity = 1.1, dimensions = 4 }");
    let region = Region::new([2000, 1500]);
    let mut encoder = gpu.encoder();
    let readback = Generator::new(&gpu.device).read(&mut encoder, &terrain, &region).unwrap();
    gpu.run(encoder);
    assert_close(
        "passes",
        &readback.try_get().unwrap().unwrap(),
        &CPU.generate(&terrain, &region).unwrap(),
        2000,
        TOLERANCE,
    );
}

#[test]
fn a_pole_s_normals_go_on_from_the_next_row() {
    let gpu = Device::new();
    let terrain = terrain(
        "world = { wrap = 'sphere', size = [2048, 1024] }\nnodes.n = { type = 'perlin', scale = 400, octaves = 1 }",
    );
    let heights = gpu.storage(&[0.0; 2048]);
    let normals = gpu.storage(&[0.0; 4 * 2048]);
    let mut encoder = gpu.encoder();
    let region = Region::new([1024, 2]).with_step(2.0);
    Generator::new(&gpu.device).record_with_normals(&mut encoder, &terrain, &region, &heights, &normals).unwrap();
    gpu.run(encoder);
    let normals = gpu.read(&normals);
    assert!(normals[..4096].iter().step_by(4).any(|east| east.abs() > 0.05));
    assert_close("pole", &normals[..4096], &normals[4096..], 4096, 0.01);
}
