//! Every call that makes values, meshes or files.

use std::panic::{RefUnwindSafe, UnwindSafe};

use terrane::export::{Engine, Export, Format, Green, Map, Progress, Report, Tiles};
use terrane::mesh::{Along, Displacement, Mesh, Up};
use terrane::wgpu::{self, BufferUsages, TextureFormat};
use terrane::{
    Backend, BackendKind, BufferTarget, Error, Generator, Readback, Recipe, Region, Target, TargetError, Terrain,
    TextureTarget,
};

/// `hills` at 301, 402 and one step of 101 to its right.
const HEIGHTS: [f32; 2] = [-0.0692304, 0.0110548];
const POINTS: [[f64; 2]; 2] = [[301.0, 402.0], [402.0, 402.0]];

fn hills() -> (Terrain, Region) {
    let terrain = Terrain::new(&Recipe::preset("hills").unwrap()).unwrap();
    (terrain, Region::new([2, 1]).with_origin(POINTS[0]).with_step(101.0).with_slice(0.0, 0.0))
}

#[track_caller]
fn assert_heights(found: &[f32]) {
    assert!(found.len() == 2 && (0..2).all(|at| (found[at] - HEIGHTS[at]).abs() < 1e-5), "{found:?}");
}

#[test]
fn a_terrain_and_a_region_answer() {
    let (terrain, region) = hills();
    assert_heights(&[terrain.height(301.0, 402.0).unwrap(), terrain.sample([402.0, 402.0, 0.0]).unwrap()]);
    assert_eq!(terrain.bounds(), [-1.0, 1.0]);
    assert!(terrain.wgsl("own").unwrap().contains("fn own_height_at("));
    let window = region.window([-1, 2], [3, 4]);
    assert_eq!((window.size(), window.origin(), window.step()), ([3, 4], [200.0, 604.0], 101.0));
    assert_eq!((window.slice(), window.sample_count()), ([0.0; 2], 12));
    assert_eq!(Region::whole_world(terrain.recipe(), 256).step(), 4.0);
    assert!(matches!(region.with_step(0.0).check(), Err(Error::Argument { name: "step", problem: _, .. })));
}

#[test]
fn every_way_to_open_a_backend_gives_the_heights() {
    let (terrain, region) = hills();
    let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let mut backends = Vec::from_iter(BackendKind::ALL.iter().map(|&kind| Backend::open(kind).unwrap()));
    backends.push(Backend::on_adapter(&adapter).unwrap().with_tile(64));
    backends.push(Backend::on_adapter_named(&Backend::adapters()[0].get_info().name).unwrap());
    backends.push(Backend::on_device(&device, &queue));
    for backend in backends {
        let (mut grid, mut scattered) = ([0.0; 2], [0.0; 2]);
        backend.fill(&terrain, &region, &mut grid).unwrap();
        backend.fill_points(&terrain, &POINTS, &mut scattered).unwrap();
        [&grid, &scattered, &backend.generate(&terrain, &region).unwrap()[..]].into_iter().for_each(assert_heights);
        assert!(backend.to_string().contains(backend.kind().name()) && !backend.device_name().is_empty());
    }
}

#[test]
fn a_generator_records_into_each_target() {
    let (terrain, region) = hills();
    let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let new_buffer = |usage| {
        device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 768, usage, mapped_at_creation: false })
    };
    let new_texture = |format| {
        device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: 2, height: 1, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    };
    let buffer = new_buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST);
    let readable = new_buffer(BufferUsages::MAP_READ | BufferUsages::COPY_DST);
    let [heights, normals] = [TextureFormat::R32Float, TextureFormat::Rgba16Float].map(new_texture);

    let (generator, mut encoder) = (Generator::new(&device), device.create_command_encoder(&Default::default()));
    generator.prepare(&terrain).unwrap();
    assert!(generator.shaders_compiled() > 0);
    let target: Target<'_> = BufferTarget::new(&buffer).with_offset(256).with_row_stride(2).into();
    generator.record(&mut encoder, &terrain, &region, target).unwrap();
    generator.record_points(&mut encoder, &terrain, &POINTS, &buffer).unwrap();
    let part = TextureTarget::new(&heights).with_origin([0, 0]).with_layer(0).with_mip_level(0);
    generator.record_with_normals(&mut encoder, &terrain, &region, part, &normals).unwrap();
    let readbacks: [Readback; 2] = [
        generator.read_points(&mut encoder, &terrain, &POINTS).unwrap(),
        Generator::new(&device).pointwise_only().read(&mut encoder, &terrain, &region).unwrap(),
    ];
    let Err(Error::Target(fault)) = generator.record(&mut encoder, &terrain, &Region::new([20; 2]), &buffer) else {
        panic!("the buffer is too small")
    };
    assert_eq!(fault, TargetError::BufferSize { found: 768, needed: 1600 });

    let layout = wgpu::TexelCopyBufferLayout { offset: 512, ..Default::default() };
    let copy = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    encoder.copy_texture_to_buffer(heights.as_image_copy(), copy, heights.size());
    encoder.copy_buffer_to_buffer(&buffer, 0, &readable, 0, 768);
    queue.submit([encoder.finish()]);
    readable.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let values: Vec<f32> = bytemuck::pod_collect_to_vec(&readable.get_mapped_range(..).unwrap()[..]);
    values.chunks(64).for_each(|part| assert_heights(&part[..2]));
    readbacks.iter().for_each(|readback| assert_heights(&readback.try_get().unwrap().unwrap()));
}

#[test]
fn an_export_goes_to_a_stream_a_file_and_tiles() {
    let ((terrain, region), folder) = (hills(), tempfile::tempdir().unwrap());
    let (cpu, progress, mut bytes) = (Backend::open(BackendKind::Cpu).unwrap(), Progress::new(), Vec::new());
    Export::new(&terrain, region).with_format(Format::F32).write_stream(&cpu, &mut bytes, &progress).unwrap();
    assert_heights(&bytemuck::pod_collect_to_vec(&bytes));
    assert_eq!((progress.done(), progress.total()), (2, 2));

    let [azimuth, elevation] = Export::DEFAULT_SUN;
    assert_eq!([azimuth, elevation], [315.0, 45.0]);
    let export = Export::new(&terrain, Region::new([33; 2]));
    let normals = export.clone().with_map(Map::Normal).with_green(Green::DirectX).with_sun(azimuth, elevation);
    let report = normals.with_range(0.0, 1.0).write_file(&cpu, folder.path().join("map.png"), &progress).unwrap();
    let Report { format, samples, saturated: _, range, files_written, files_kept, import_settings, .. } = report;
    assert_eq!((format, samples, range), (Format::Png, 33 * 33, [0.0, 1.0]));
    assert_eq!((files_written, files_kept, import_settings), (1, 0, None));

    let tiles = Tiles::new(17).with_overlap(1).with_resume(true);
    export.write_tiles(&cpu, folder.path().join("tiles"), &tiles.with_shard(1, 2), &progress).unwrap();
    assert_eq!(export.write_tiles(&cpu, folder.path().join("tiles"), &tiles, &progress).unwrap().files_kept, 2);
    let unity = export.clone().with_engine(Engine::Unity).with_auto_range().with_heights(0.0, 300.0);
    let report = unity.write_tiles(&cpu, folder.path().join("unity"), &Tiles::for_engine(), &progress).unwrap();
    assert!(report.import_settings.unwrap().contains("300"));
    assert_eq!(Engine::Unity.nearest_size([500; 2]), [513; 2]);
    assert_eq!(Format::from_extension("raw").unwrap(), Format::R16);
    progress.cancel();
    assert!(matches!(export.write_file(&cpu, folder.path().join("no.png"), &progress), Err(Error::Cancelled)));
}

#[test]
fn a_displacement_moves_points_curves_and_meshes() {
    let displacement = Displacement::new(&hills().0, 1.0).with_up(Up::Z);
    let flat = POINTS.map(|[x, y]| [x, y, 0.0]);
    let (mut lifted, mut scattered, mut curve) = (flat, flat, [flat[0], flat[1], [500.0, 450.0, 0.0]]);
    displacement.move_along_normals(&mut lifted, &[[0.0, 0.0, 1.0]; 2]).unwrap();
    assert_heights(&lifted.map(|[_, _, z]| z as f32));
    displacement.move_points(&mut scattered).unwrap();
    displacement.move_curve(&mut curve).unwrap();
    assert!(scattered != flat && curve[..2] != flat);

    let mut mesh = Mesh::from_obj("v 301 402 0\nv 402 402 0\nv 301 500 0\nf 1 2 3\n").unwrap();
    assert!(mesh.extent() >= 101.0);
    displacement.move_mesh(&mut mesh, Along::Normal).unwrap();
    assert_heights(&[0, 1].map(|at| mesh.positions()[at][2] as f32));
    let folder = tempfile::tempdir().unwrap();
    mesh.save(folder.path().join("moved.obj")).unwrap();
    assert_eq!(Mesh::load(folder.path().join("moved.obj")).unwrap().to_obj(), mesh.to_obj());
}

#[test]
fn errors_keep_their_fields() {
    let error = Recipe::from_toml("seed = 1\n[nodes.n]\ntype = 'perlin'\noctaves = 99").unwrap_err();
    assert!(
        matches!(&error, Error::Recipe { file: None, line: Some(4), key, problem: _, .. } if key == "nodes.n.octaves")
    );
    assert!(error.is_bad_input());
    assert!(matches!(Mesh::from_obj("v x"), Err(Error::Mesh { file: None, line: Some(1), problem: _, .. })));
    let _: fn(&Error) -> bool =
        |error| matches!(error, Error::Gpu { problem: _, .. } | Error::Io { path: _, source: _, .. });
    let _: fn(&TargetError) -> bool = |error| {
        use TargetError::*;
        matches!(
            error,
            BufferUsage { found: _, needed: _ }
                | BufferOffset { found: 0u64, needed: 0u64 }
                | RowStride { found: 0u32, needed: 0u32 }
                | TextureUsage { found: _, needed: _ }
                | TextureFormat { found: _, needed: [] }
                | TextureDimension { found: _ }
                | TextureSize { found: [_, _, 0u64], needed: _ }
                | MipLevels { found: 0u32, needed: 0u64 }
        )
    };
}

// A new private field could take these away unnoticed.
const _: () = {
    const fn is_shared<T: Send + Sync + Unpin>() {}
    const fn survives_a_panic<T: UnwindSafe + RefUnwindSafe>() {}
    is_shared::<(Backend, Generator, Readback, Error, Target<'_>)>();
    is_shared::<(Recipe, Terrain, Region, Export, Tiles, Progress, Report, Displacement, Mesh)>();
    survives_a_panic::<(Recipe, Terrain, Region, Export, Tiles, Progress, Report, Displacement, Mesh)>();
};
