//! Making tiles on the GPU: compiling and checking its shaders, and recording batches of planned tiles.

use std::sync::Arc;

use wgpu::{BufferUsages, CommandEncoder};

use super::format::{Texture, TileFormat};
use super::pack::{CubePatch, PACK_SHADER, Pack, Packing};
use super::source::{Planned, Source};
use crate::cpu::paint::Palette;
use crate::gpu::buffers::{LABEL, WORD_BYTES, new_buffer, upload, upload_batch};
use crate::gpu::check::{self, CheckBuilder, Comparison, PROMISED_TOLERANCE, random_values};
use crate::gpu::context::Context;
use crate::gpu::failure::catch_errors;
use crate::gpu::pipelines::{Program, READ, UNIFORM, WRITE};
use crate::gpu::prepared::{DevicePlan, Prepared};
use crate::gpu::record::batch::{BatchRecorder, dispatch_kernel};
use crate::gpu::record::load::{Load, batches};
use crate::gpu::record::read::read_back;
use crate::gpu::record::recorder::Recorder;
use crate::gpu::record::tiling::max_samples_per_dispatch;
use crate::gpu::span::Placement;
use crate::gpu::uniforms::Tile;
use crate::plan::{Position, Space};
use crate::stream::key::{TileBounds, TileKey};
use crate::{Check, Error, GpuErrorKind, Readback, Region, Result, Wrap};

/// The `@workgroup_size` of the entry point `pack`.
const PACK_FOOTPRINT: [u32; 2] = [32, 4];
const BOUNDS_WORDS: usize = size_of::<TileBounds>() / WORD_BYTES as usize;

/// The compiled shaders for the tiles of one source.
#[derive(Clone)]
pub(super) struct Shaders {
    kernel: Arc<Prepared>,
    pack: Arc<Program>,
}

/// A check against the CPU that has yet to be submitted.
pub(super) struct RecordedCheck {
    pub commands: wgpu::CommandBuffer,
    pub check: Check,
}

/// Compiles all that a source's tiles need, and records a check of whatever has not passed one yet.
pub(super) fn prepare(context: &Context, source: &Source, is_planet: bool) -> Result<(Shaders, Option<RecordedCheck>)> {
    let terrain = &source.terrain;
    let plan = terrain.plan();
    let kernel = if is_planet { context.prepare_for_points(terrain)? } else { context.prepare_for_regions(terrain)? };
    if source.format.sample_count() > max_samples_per_dispatch(plan, kernel.slot_count) {
        let problem = "one tile of this terrain is too much work for a GPU's watchdog; use fewer cells, or the CPU";
        return Err(Error::gpu(GpuErrorKind::Unavailable, problem));
    }
    let pack = context.pipelines.pinned_program(&PACK_SHADER.linked(), &[UNIFORM, READ, WRITE, WRITE])?;
    let device_plan = DevicePlan { plan, prepared: &kernel };
    if pack.verified.get() && check::all_programs_verified(context, device_plan)? {
        return Ok((Shaders { kernel, pack }, None));
    }
    let recorded = catch_errors(context.device(), || {
        let mut encoder = context.device().create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        let mut builder = CheckBuilder::new(context, &mut encoder);
        check::probe_plan(&mut builder, device_plan, None)?;
        probe_pack(&mut builder, &pack)?;
        let check = builder.finish();
        Ok(RecordedCheck { commands: encoder.finish(), check })
    })?;
    Ok((Shaders { kernel, pack }, Some(recorded)))
}

/// Records tiles, which leave their texels in `texels`, one tile after another. Their bounds are read back.
pub(super) fn record(
    context: &Context,
    encoder: &mut CommandEncoder,
    (source, shaders): (&Source, &Shaders),
    tiles: &[(TileKey, Planned)],
    texels: &wgpu::Buffer,
) -> Result<Readback> {
    let plan = source.terrain.plan();
    let device_plan = DevicePlan { plan, prepared: &shaders.kernel };
    let sample_count = source.format.sample_count();
    let words_per_tile = sample_count * plan.outputs.len() as u32;
    let load_of = |(_, planned): &(TileKey, Planned)| match planned {
        Planned::OnMap(tile) => Load::of_tile(tile),
        Planned::OnCube(_) => Load::of_size([sample_count, 1]),
    };
    read_back(context, encoder, (tiles.len() * BOUNDS_WORDS) as u64, |recorder, bounds| {
        let mut recorded_count = 0;
        for batch in batches(device_plan, tiles, load_of) {
            let planes =
                context.planes_scratch.at_least(context.device(), u64::from(words_per_tile) * batch.len() as u64)?;
            record_planes(recorder, device_plan, source.format, batch, &planes)?;
            let uniform =
                |(index, &(tile, _))| source.packing(tile).uniform(recorded_count + index, index * words_per_tile);
            let uniforms = Vec::from_iter((0..).zip(batch).map(uniform));
            record_pack(recorder, &shaders.pack, &uniforms, [&planes, texels, bounds])?;
            recorded_count += batch.len() as u32;
        }
        Ok(())
    })
}

/// The bounds of each tile, from what [`record`] reads back.
pub(super) fn bounds_of_tiles(values: &[f32]) -> Vec<TileBounds> {
    bytemuck::cast_slice(values).to_vec()
}

/// Records a batch of tiles, whose planes go into `planes`, one tile after another.
fn record_planes(
    recorder: &mut Recorder<'_>,
    device_plan: DevicePlan<'_>,
    format: TileFormat,
    batch: &[(TileKey, Planned)],
    planes: &wgpu::Buffer,
) -> Result<()> {
    let context = recorder.context;
    let sample_count = format.sample_count();
    let pass = recorder.pass_for(f64::from(sample_count) * batch.len() as f64 * device_plan.plan.cost());
    let mut on_map = Vec::new();
    let mut on_cube = Vec::new();
    let mut positions: Vec<Position> = Vec::new();
    for (index, (_, planned)) in (0..).zip(batch) {
        let first = index * sample_count * device_plan.plan.outputs.len() as u32;
        match planned {
            Planned::OnMap(tile) => on_map.push((tile, Placement::packed(first, [format.side(); 2]))),
            Planned::OnCube(points) => {
                let tile = Tile::of_points(sample_count).stored_at(Placement::packed(first, [sample_count, 1]));
                on_cube.push(Tile { input_first: positions.len() as u32, ..tile });
                positions.extend(points);
            }
        }
    }
    if on_cube.is_empty() {
        return BatchRecorder::new(context, device_plan).record(pass, &on_map, planes.as_entire_binding());
    }
    let positions = upload(context.device(), bytemuck::cast_slice(&positions), BufferUsages::STORAGE)?;
    dispatch_kernel(context, pass, device_plan.prepared, &mut on_cube, planes.as_entire_binding(), Some(&positions))
}

fn record_pack(
    recorder: &mut Recorder<'_>,
    program: &Program,
    tiles: &[Pack],
    [planes, texels, bounds]: [&wgpu::Buffer; 3],
) -> Result<()> {
    let device = recorder.context.device();
    let uniforms = upload_batch(device, tiles)?;
    let bind_group = program.bind(device, [&uniforms, planes, texels, bounds].map(wgpu::Buffer::as_entire_binding));
    let pass = recorder.pass_for(0.0);
    pass.set_bind_group(0, &bind_group, &[]);
    let sizes = tiles.iter().map(|tile| tile.source.size.map(|side| side + 2));
    program.pipeline_named("pack").dispatch(pass, sizes, PACK_FOOTPRINT);
    program.pipeline_named("measure").dispatch(pass, tiles.iter().map(|_| [1; 2]), [1; 2]);
    Ok(())
}

/// Probes the packing shader on made-up planes, with a tile at a map's pole and a tile of a planet.
fn probe_pack(builder: &mut CheckBuilder<'_>, program: &Arc<Program>) -> Result<()> {
    const PLANE_COUNT: u32 = 10;
    let format = TileFormat { cells: 6, border: 2, weight_textures: 2 };
    let on_map = Packing {
        format,
        region: Region::new([format.side(); 2]).with_origin([0.0, -2.0]),
        space: Space { wrap: Wrap::Sphere, size: [64.0, 32.0] },
        on_cube: None,
        height_scale: 0.9,
        palette: Palette { sea_level: 0.3, range: [0.0, 1.0] },
        has_layers: false,
        weight_count: 0,
    };
    let patch =
        CubePatch { corner: [-0.9, 0.1, 1.0], across: [1.0, 0.0, 0.0], down: [0.0, 1.0, 0.0], cell: 0.05, radius: 3.0 };
    let flat = Space { wrap: Wrap::None, ..on_map.space };
    let on_cube = Packing { space: flat, on_cube: Some(patch), has_layers: true, weight_count: 5, ..on_map };

    let context = builder.context;
    let device = context.device();
    let samples = random_values((PLANE_COUNT * format.sample_count()) as usize);
    let planes = upload(device, bytemuck::cast_slice(&samples), BufferUsages::STORAGE)?;
    let uniforms = [on_map.uniform(0, 0), on_cube.uniform(1, 0)];
    let texel_words = 2 * u64::from(format.words());
    let unread = new_buffer(device, WORD_BYTES * texel_words, BufferUsages::STORAGE)?;
    let texels = read_back(context, builder.encoder, texel_words, |recorder, texels| {
        record_pack(recorder, program, &uniforms, [&planes, texels, &unread])
    })?;
    let bounds = read_back(context, builder.encoder, 2 * BOUNDS_WORDS as u64, |recorder, bounds| {
        record_pack(recorder, program, &uniforms, [&planes, &unread, bounds])
    })?;

    let expected = [on_map, on_cube].map(|packing| packing.pack(&samples));
    let expected_bounds = expected.each_ref().map(|texels| texels.bounds);
    builder.add("the bounds of chunks", Vec::new(), bounds, move |found| {
        Comparison::within(PROMISED_TOLERANCE, found, bytemuck::cast_slice(&expected_bounds))
    });
    builder.add("the texels of chunks", vec![program.clone()], texels, move |found| {
        let tiles = bytemuck::cast_slice::<f32, u32>(found).chunks(format.words() as usize);
        let mut comparisons = tiles.zip(&expected).flat_map(|(found, expected)| {
            format.textures().map(move |texture| compare_texture(format, texture, found, &expected.words))
        });
        // A format's coarseness is not the GPU's doing, so a probe that passes reports no difference.
        comparisons.find(|comparison| comparison.is_wrong).unwrap_or_default()
    });
    Ok(())
}

/// Compares one texture of a tile. Its texels may differ by one step of their format.
fn compare_texture(format: TileFormat, texture: Texture, found: &[u32], expected: &[u32]) -> Comparison {
    let unpacked = |tile: &[u32]| -> Vec<f32> {
        let words = &tile[format.start(texture) as usize..][..(format.side() * format.pitch(texture)) as usize];
        match texture {
            Texture::Heights => bytemuck::cast_slice(words).to_vec(),
            Texture::Colors | Texture::Weights(_) => {
                bytemuck::cast_slice::<_, u8>(words).iter().map(|&byte| f32::from(byte) / 255.0).collect()
            }
            Texture::Normals => {
                bytemuck::cast_slice(words).iter().map(|&bits| half::f16::from_bits(bits).to_f32()).collect()
            }
        }
    };
    let tolerance = match texture {
        Texture::Heights => PROMISED_TOLERANCE,
        Texture::Colors | Texture::Weights(_) => 1.5 / 255.0,
        Texture::Normals => 1e-3,
    };
    Comparison::within(tolerance, &unpacked(found), &unpacked(expected))
}
