//! Working on a renderer's own vertices: interleaved targets, points on the GPU, normals at a place, and compiling ahead.

use terrane::wgpu::{BufferUsages, TextureFormat, TextureUsages};
use terrane::{BufferTarget, Channel, Error, Generator, PointBuffer, Region, TargetError, Terrain};

use crate::common::device::Device;
use crate::common::*;

/// Some floats of each element.
fn attribute(floats: &[f32], stride: usize, parts: std::ops::Range<usize>) -> Vec<f32> {
    floats.chunks(stride).flat_map(|element| &element[parts.clone()]).copied().collect()
}

#[test]
fn attributes_are_interleaved_and_the_bytes_between_are_left() {
    let gpu = Device::new();
    let terrain = Terrain::preset("highlands").unwrap();
    let generator = Generator::new(&gpu.device);
    let mut encoder = gpu.encoder();
    let region = Region::new([37, 5]).with_origin([400.0; 2]);
    let vertices = gpu.storage(&[9.0; 11 * 40 * 5]);
    let packed = [1, 4, 4].map(|floats| gpu.storage(&vec![0.0; floats * 37 * 5]));
    let at = |float: u64| {
        BufferTarget::new(&vertices).with_element_stride(44).with_row_stride(40).with_offset(4 * float).into()
    };
    let channels = [Channel::Heights, Channel::Normals, Channel::Weights { first_layer: 0 }];
    for targets in [[at(1), at(3), at(7)], packed.each_ref().map(Into::into)] {
        generator
            .record_channels(&mut encoder, &terrain, &region, &Vec::from_iter(channels.into_iter().zip(targets)))
            .unwrap();
    }
    gpu.run(encoder);
    let all = gpu.read(&vertices);
    let written = crop(&all, 11 * 40, [0, 0], [11 * 37, 5]);
    assert_same_bits("heights", &attribute(&written, 11, 1..2), &gpu.read(&packed[0]));
    assert_same_bits("normals", &attribute(&written, 11, 3..6), &attribute(&gpu.read(&packed[1]), 4, 0..3));
    assert_same_bits("weights", &attribute(&written, 11, 7..11), &gpu.read(&packed[2]));
    assert_eq!(all.iter().filter(|&&float| float != 9.0).count(), 8 * 37 * 5);
}

#[test]
fn vertices_are_lifted_in_place_however_far_out_and_under_any_wrap() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let vertices = Vec::from_iter(
        (0..300)
            .flat_map(|index| [index as f32 * 1.375 - 200.0, 9.0, 90.5 - index as f32 * 0.625, 0.25 * index as f32]),
    );
    for (wrap, origin) in [("none", [1e11, -3e9]), ("torus", [-7e8, 12.5]), ("sphere", [0.0, 300.0])] {
        let terrain = terrain(&format!(
            "world = {{ size = [1000, 700], wrap = '{wrap}' }}\nnodes.n = {{ type = 'perlin', scale = 40, dimensions = 3 }}"
        ));
        let buffer = gpu.storage(&vertices);
        let packed = gpu.storage(&[0.0; 299]);
        let mut encoder = gpu.encoder();
        let points = PointBuffer::new(&buffer, 299).with_offset(16).with_axes([0, 2, 3]).with_origin(origin);
        generator
            .record_points_from(
                &mut encoder,
                &terrain,
                points,
                BufferTarget::new(&buffer).with_offset(20).with_element_stride(16),
            )
            .unwrap();
        generator.record_points_from(&mut encoder, &terrain, points, &packed).unwrap();
        gpu.run(encoder);
        let mut expected = vertices.clone();
        for [x, height, y, z] in &mut expected.as_chunks_mut().0[1..] {
            *height = terrain.sample([origin[0] + f64::from(*x), origin[1] + f64::from(*y), f64::from(*z)]).unwrap();
        }
        assert_close(wrap, &gpu.read(&buffer), &expected, 4, TOLERANCE);
        assert_same_bits(wrap, &gpu.read(&packed), &attribute(&gpu.read(&buffer)[4..], 4, 1..2));
    }
}

#[test]
fn points_that_outgrow_a_binding_are_taken_in_turns_and_wild_ones_give_a_value_in_range() {
    let gpu = Device::new();
    let terrain = Terrain::preset("hills").unwrap();
    let count = 70_000;
    let mut floats = vec![0.0; 512 * count];
    floats.chunks_mut(512).enumerate().for_each(|(index, point)| point[0] = index as f32);
    [floats[1], floats[513], floats[1025]] = [f32::NAN, f32::INFINITY, 1e30];
    let generator = Generator::new(&gpu.device);
    let buffer = gpu.storage(&floats);
    let mut encoder = gpu.encoder();
    let points = PointBuffer::new(&buffer, count as u32);
    let values = BufferTarget::new(&buffer).with_offset(2044);
    generator
        .record_points_from(&mut encoder, &terrain, points.with_element_stride(2048), values.with_element_stride(2048))
        .unwrap();
    gpu.run(encoder);
    let found = attribute(&gpu.read(&buffer), 512, 511..512);
    assert!(found[..3].iter().all(|value| value.abs() <= 1.0), "{:?}", &found[..3]);
    assert_close(
        "row",
        &found[3..],
        &CPU.generate(&terrain, &Region::new([count as u32, 1])).unwrap()[3..],
        1,
        TOLERANCE,
    );
}

#[test]
fn a_bad_stride_or_point_buffer_says_what_is_needed() {
    let gpu = Device::new();
    let terrain = Terrain::preset("hills").unwrap();
    let region = Region::new([4, 2]);
    let generator = Generator::new(&gpu.device);
    let buffer = gpu.storage(&[0.0; 64]);
    let mut encoder = gpu.encoder();
    let fault = |outcome: terrane::Result<()>| match outcome {
        Err(Error::Target(fault)) => fault,
        other => panic!("{other:?}"),
    };
    for found in [0, 8, 14, 2052] {
        let normals = BufferTarget::new(&buffer).with_element_stride(found);
        let outcome = generator.record_with_normals(&mut encoder, &terrain, &region, &buffer, normals);
        assert_eq!(fault(outcome), TargetError::ElementStride { found: found.into(), needed: 12 });
    }
    let outcome = generator.record(&mut encoder, &terrain, &region, BufferTarget::new(&buffer).with_element_stride(40));
    assert_eq!(fault(outcome), TargetError::BufferSize { found: 256, needed: 284 });

    let points = PointBuffer::new(&buffer, 8);
    let vertices = gpu.buffer(64, BufferUsages::VERTEX);
    let mut record = |terrain: &Terrain, points| generator.record_points_from(&mut encoder, terrain, points, &buffer);
    assert_eq!(
        fault(record(&terrain, PointBuffer::new(&buffer, 33))),
        TargetError::BufferSize { found: 256, needed: 264 }
    );
    assert_eq!(fault(record(&terrain, points.with_offset(2))), TargetError::BufferOffset { found: 2, needed: 4 });
    assert_eq!(
        fault(record(&terrain, points.with_axes([0, 2]).with_element_stride(8))),
        TargetError::ElementStride { found: 8, needed: 12 }
    );
    assert!(matches!(fault(record(&terrain, PointBuffer::new(&vertices, 1))), TargetError::BufferUsage { .. }));
    assert!(record(&terrain, points.with_origin([f64::NAN, 0.0])).unwrap_err().to_string().starts_with("origin: "));
    assert!(record(&Terrain::preset("plasma").unwrap(), points).unwrap_err().to_string().contains("use a region"));
    record(&terrain, PointBuffer::new(&buffer, 0)).unwrap();
    gpu.run(encoder);
}

#[test]
fn a_normal_at_a_place_is_the_one_that_a_map_has_there() {
    for (name, origin) in
        [("mountains", [1e12 - 64.0, -8.0]), ("planet", [512.0, 0.0]), ("alps", [96.0, 200.0]), ("plasma", [-4.0, 4.0])]
    {
        let terrain = Terrain::preset(name).unwrap();
        let map = REFERENCE
            .generate_channels(&terrain, &Region::new([3, 2]).with_step(2.0).with_origin(origin), &[Channel::Normals])
            .unwrap();
        let at = |index: u32| {
            terrain.normal(origin[0] + f64::from(index % 3 * 2), origin[1] + f64::from(index / 3 * 2), 2.0).unwrap()
        };
        // A map's heights are rounded to f32 first, and beside a pole its columns are 300 times nearer.
        let tolerance = if name == "planet" { 1e-3 } else { TOLERANCE };
        assert_close(name, &Vec::from_iter((0..6).flat_map(at)), &attribute(&map[0], 4, 0..3), 3, tolerance);
    }
    let slope = terrain("world.height_scale = 30\nnodes.n = { type = 'ramp', start = [0, 0], end = [40, 0] }");
    assert_close("ramp", &slope.normal(20.0, 7.0, 1.0 / 1024.0).unwrap(), &[-0.6, 0.0, 0.8], 3, TOLERANCE);
    assert!([0.0, -1.0, f64::NAN].iter().all(|&step| slope.normal(0.0, 0.0, step).unwrap_err().is_bad_input()));
}

#[test]
fn nothing_is_compiled_after_preparing_all() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let region = Region::new([8, 8]);
    let buffer = gpu.storage(&[0.0; 1024]);
    let texture = |format| gpu.texture([8, 8, 1], format, TextureUsages::STORAGE_BINDING);
    let [single, four] = [TextureFormat::R32Float, TextureFormat::Rgba8Unorm].map(texture);
    for (name, channels) in [
        ("hills", [Channel::Node("hills"), Channel::Normals]),
        ("highlands", [Channel::Rivers, Channel::Weights { first_layer: 0 }]),
    ] {
        let terrain = Terrain::preset(name).unwrap();
        let mut encoder = gpu.encoder();
        generator.prepare_all(&terrain, &[&channels, &[]]).unwrap();
        let compiled = generator.shader_sources().len();
        let interleaved = BufferTarget::new(&buffer).with_element_stride(24);
        generator.record_with_normals(&mut encoder, &terrain, &region, &single, interleaved).unwrap();
        generator
            .record_channels(
                &mut encoder,
                &terrain,
                &region,
                &[(channels[0], interleaved.into()), (channels[1], (&four).into())],
            )
            .unwrap();
        generator.read(&mut encoder, &terrain, &region).unwrap();
        if name == "hills" {
            generator.read_points(&mut encoder, &terrain, &[[0.0, 0.0]]).unwrap();
            generator.record_points_from(&mut encoder, &terrain, PointBuffer::new(&buffer, 4), interleaved).unwrap();
        }
        assert_eq!(generator.shader_sources().len(), compiled, "{name}");
        assert!(generator.prepare_all(&terrain, &[&[Channel::Node("absent")]]).unwrap_err().is_bad_input());
    }
}

#[test]
fn what_a_live_terrain_uses_outlasts_any_number_of_other_shaders() {
    let gpu = Device::new();
    let hills = Terrain::preset("hills").unwrap();
    let generator = Generator::new(&gpu.device);
    generator.prepare_all(&hills, &[]).unwrap();
    let mut chain = terrane::Recipe::new().with_node("0", terrane::nodes::Constant::new());
    for length in 1..140 {
        chain.insert_node(&length.to_string(), terrane::nodes::Abs::new().input((length - 1).to_string()));
        generator.prepare(&Terrain::new(&chain).unwrap()).unwrap();
    }
    let compiled = generator.shaders_compiled();
    let sources = generator.shader_sources().len();
    assert!((140..compiled as usize).contains(&sources), "{sources} of {compiled} are kept");
    generator.prepare_all(&hills, &[]).unwrap();
    assert_eq!((generator.shaders_compiled(), generator.shader_sources().len()), (compiled, sources));
}
