//! Chunks that share their dispatches, and chunks that are planned ahead.

use terrane::nodes::{Perlin, Slope, Warp};
use terrane::{BufferTarget, Channel, Error, Generator, Recipe, Region, Terrain, TextureTarget, Wrap, wgpu};

use crate::common::device::Device;
use crate::common::*;

fn terrains() -> Vec<(&'static str, Terrain)> {
    let mut cut_into_parts = Recipe::new().with_node("0", Perlin::new().octaves(1));
    for number in 1..34 {
        cut_into_parts =
            cut_into_parts.with_node(&number.to_string(), Warp::new().input((number - 1).to_string()).octaves(1));
    }
    let plasma = Recipe::preset("plasma").unwrap().with_wrap(Wrap::Torus);
    let output = plasma.output().unwrap().to_owned();
    let slope = plasma.clone().with_node("steep", Slope::new().input(output)).with_output("steep");
    let mut terrains =
        Vec::from_iter(["hills", "highlands", "planet"].map(|name| (name, Terrain::preset(name).unwrap())));
    terrains.extend(
        [("parts", cut_into_parts), ("plasma", plasma), ("slope", slope)]
            .map(|(name, recipe)| (name, Terrain::new(&recipe).unwrap())),
    );
    terrains
}

#[test]
fn a_batch_gives_the_bits_of_single_calls_whatever_the_sizes_and_steps() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let steps = [1.0, 1.0, 2.0, 0.37, 16.0, 300.0, 1.0];
    let regions = Vec::from_iter((0..).zip(steps).map(|(index, step)| {
        Region::new([9 + 7 * index, 40 - 5 * index])
            .with_step(step)
            .with_origin([170.0 * f64::from(index) - 5.0, 500.0])
    }));
    for (name, terrain) in terrains() {
        for channels in [&[Channel::Heights][..], &[Channel::Normals, Channel::Rivers]] {
            let make = |is_batched: bool| {
                let buffer = gpu.storage(&vec![9.0; 1 << 17]);
                let mut encoder = gpu.encoder();
                let mut batch = generator.batch(&mut encoder);
                for (index, region) in (0..).zip(&regions) {
                    let target =
                        |channel: u64| BufferTarget::new(&buffer).with_offset((2 * index + channel) << 15).into();
                    batch
                        .record_channels(
                            &terrain,
                            region,
                            &Vec::from_iter(channels.iter().copied().zip((0..).map(target))),
                        )
                        .unwrap();
                    if !is_batched {
                        drop(batch);
                        batch = generator.batch(&mut encoder);
                    }
                }
                drop(batch);
                gpu.run(encoder);
                gpu.read(&buffer)
            };
            let single = make(false);
            assert!(single.iter().filter(|&&value| value != 9.0).count() > 4000);
            assert_same_bits(name, &make(true), &single);
        }
    }
}

#[test]
fn sixty_four_eroded_chunks_take_the_dispatches_of_one_and_each_lands_in_its_own_layer() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let terrain = Terrain::preset("alps").unwrap();
    let channels = [Channel::Heights, Channel::LayerColor];
    let region = |index: u32| {
        Region::new([16; 2]).with_step(2.0).with_origin([index % 8, index / 8].map(|along| 100.0 * f64::from(along)))
    };
    let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_SRC;
    let heights = gpu.texture([64, 16, 65], wgpu::TextureFormat::R32Float, usage);
    let colors = gpu.texture([128, 128, 1], wgpu::TextureFormat::Rgba8Unorm, usage);

    let plan = || Vec::from_iter((0..64).map(|index| terrain.plan_chunk(&region(index), &channels).unwrap()));
    let chunks = std::thread::scope(|scope| scope.spawn(plan).join().unwrap());
    let dispatches_for = |count: usize| {
        let before = generator.dispatches_recorded();
        let mut encoder = gpu.encoder();
        let mut batch = generator.batch(&mut encoder);
        for (index, chunk) in (0..).zip(&chunks[..count]) {
            let layer = TextureTarget::new(&heights).with_layer(64 - index);
            let slot = TextureTarget::new(&colors).with_origin([index % 8 * 16, index / 8 * 16]);
            batch.record_planned(chunk, &[layer.into(), slot.into()]).unwrap();
        }
        batch.finish().unwrap();
        gpu.run(encoder);
        generator.dispatches_recorded() - before
    };
    let [one, all] = [1, 64].map(dispatches_for);
    assert!(one > 40 && all < one * 5 / 4, "{one} and {all}");

    let layers = floats(&gpu.read_texture(&heights, 0));
    let texels = gpu.read_texture(&colors, 0);
    for index in 0..64 {
        let expected = CPU.generate_channels(&terrain, &region(index), &channels).unwrap();
        assert_close("a layer", &crop(&layers, 64, [0, 16 * (64 - index)], [16; 2]), &expected[0], 16, TOLERANCE);
        let slot = crop(&texels, 4 * 128, [index % 8 * 64, index / 8 * 16], [64, 16]);
        assert_close(
            "a slot",
            &Vec::from_iter(slot.iter().map(|&byte| f32::from(byte) / 255.0)),
            &expected[1],
            64,
            1.0 / 255.0,
        );
    }
}

#[test]
fn where_chunks_overlap_the_later_one_wins() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let terrain = Terrain::preset("hills").unwrap();
    let buffer = gpu.storage(&[0.0; 64 * 8]);
    let texture = gpu.texture(
        [64, 8, 1],
        wgpu::TextureFormat::R32Float,
        wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_SRC,
    );
    let mut expected = vec![0.0; 64 * 8];
    let mut encoder = gpu.encoder();
    let mut batch = generator.batch(&mut encoder);
    for to_buffer in [true, false] {
        for (index, left) in (0..).zip([0, 40, 10, 20, 5, 44]) {
            let region = Region::new([20, 8]).with_origin([0.0, 99.0 * f64::from(index)]);
            if to_buffer {
                batch
                    .record(&terrain, &region, BufferTarget::new(&buffer).with_offset(4 * left).with_row_stride(64))
                    .unwrap();
            } else {
                batch.record(&terrain, &region, TextureTarget::new(&texture).with_origin([left as u32, 0])).unwrap();
            }
            for (row, values) in expected.chunks_mut(64).zip(CPU.generate(&terrain, &region).unwrap().chunks(20)) {
                row[left as usize..][..20].copy_from_slice(values);
            }
        }
    }
    drop(batch);
    gpu.run(encoder);
    assert_close("buffer", &gpu.read(&buffer), &expected, 64, TOLERANCE);
    assert_close("texture", &floats(&gpu.read_texture(&texture, 0)), &expected, 64, TOLERANCE);
}

#[test]
fn a_chunk_that_cannot_be_planned_or_has_the_wrong_targets_is_an_error() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    let terrain = Terrain::preset("hills").unwrap();
    assert!(matches!(
        terrain.plan_chunk(&Region::new([1 << 24; 2]), &[Channel::Heights]),
        Err(Error::Argument { name: "size", .. })
    ));
    assert!(terrain.plan_chunk(&Region::new([8; 2]), &[Channel::Node("nowhere")]).is_err());
    let chunk = terrain.plan_chunk(&Region::new([8; 2]), &[Channel::Heights]).unwrap();
    let too_small = gpu.storage(&[0.0; 63]);
    let mut encoder = gpu.encoder();
    assert!(matches!(
        generator.record_planned(&mut encoder, &chunk, &[]),
        Err(Error::Argument { name: "targets", .. })
    ));
    assert!(matches!(generator.record_planned(&mut encoder, &chunk, &[(&too_small).into()]), Err(Error::Target(_))));
    gpu.run(encoder);
}
