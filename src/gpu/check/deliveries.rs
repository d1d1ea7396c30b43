//! Probing the delivery shader for each kind of target, on made-up planes.

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::comparison::{Comparison, PROMISED_TOLERANCE};
use super::probe::{CheckBuilder, random_values};
use crate::channel::{Content, Planes};
use crate::gpu::buffers::{LABEL, WORD_BYTES, new_buffer, upload};
use crate::gpu::completion::CompletionMarker;
use crate::gpu::deliver::{Layout, Variant};
use crate::gpu::readback::Readback;
use crate::gpu::record::read::read_back;
use crate::gpu::record::recorder::Recorder;
use crate::gpu::record::transfer::{self, Output, TileOfRegion, Transfer};
use crate::gpu::target::{BufferTarget, Target, TextureTarget};
use crate::{Recipe, Region, Result, Terrain, Wrap};

/// The size of the tile. In every format a row of it is a multiple of 256 bytes, as a copy from a texture requires.
const SIZE: [u32; 2] = [64, 6];
const PLANE_COUNT: usize = 4;
/// This is just over one step of a 16-bit float near 1.
const HALF_FLOAT_TOLERANCE: f32 = 1e-3;

/// Probes each variant of the shader that delivers this content.
pub(super) fn probe_deliveries(builder: &mut CheckBuilder<'_>, content: Content) -> Result<()> {
    let context = builder.context;
    // Normals on a sphere run all of the shader. The tile starts at a pole, whose row has a rule of its own.
    let recipe = Recipe::new().with_wrap(Wrap::Sphere).with_node("level", crate::nodes::Constant::new());
    let terrain = Terrain::new(&recipe)?;
    let tile = Region::new(SIZE).with_step(recipe.size()[1] / 8.0);
    let samples = random_values(PLANE_COUNT * tile.with_halo().sample_count() as usize);
    // A single plane is not taken from the start, so that the shader has to honour `source_first`.
    let planes = if content == Content::Four { 0..PLANE_COUNT } else { 1..2 };

    let on_host = Planes { terrain: &terrain, region: tile.with_halo(), has_halo: true, samples: &samples };
    let zeros = vec![0.0; tile.sample_count() as usize * content.packed_floats()];
    let cpu_values = on_host.gather(content, planes.clone(), zeros);

    let buffer = upload(context.device(), bytemuck::cast_slice(&samples), BufferUsages::STORAGE)?;
    let source = TileOfRegion { tile, first: [0; 2], region_width: SIZE[0], has_halo: true };
    let deliver = |recorder: &mut Recorder<'_>, target: Target<'_>| {
        let output = Output { content, planes: planes.clone(), target };
        // Two bands of rows make a batch.
        let transfers = Transfer::in_bands(&terrain, &source, &output, SIZE[1] - 2);
        transfer::record(context, recorder.pass_for(0.0), &buffer, &transfers)
    };

    let subject = if content == Content::Normal { "normals" } else { "copying values to their target" };
    for variant in Variant::all_for(content) {
        let program = context.deliveries.program(&context.pipelines, variant)?;
        if builder.covers(&program) {
            continue;
        }
        let expected = as_stored(&cpu_values, variant);
        let readback = match variant.layout {
            Layout::Texture { format, is_array } => read_texture(builder, format, is_array, deliver)?,
            Layout::Packed | Layout::Interleaved => {
                read_back(context, builder.encoder, expected.len() as u64, |recorder, buffer| {
                    let mut target = BufferTarget::new(buffer);
                    if variant.layout == Layout::Interleaved {
                        target = target.with_element_stride(WORD_BYTES as u32 * content.interleaved_floats());
                    }
                    deliver(recorder, target.into())
                })?
            }
        };
        builder.add(subject, vec![program], readback, move |words| compare(words, &expected, variant.layout));
    }
    Ok(())
}

/// Makes a texture, lets `record` fill it, and reads back its bytes. In an array, the second layer is used.
fn read_texture(
    builder: &mut CheckBuilder<'_>,
    format: TextureFormat,
    is_array: bool,
    record: impl FnOnce(&mut Recorder<'_>, Target<'_>) -> Result<()>,
) -> Result<Readback> {
    let context = builder.context;
    let device = context.device();
    let [width, height] = SIZE;
    let layer = u32::from(is_array);
    let layer_size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: LABEL,
        size: wgpu::Extent3d { depth_or_array_layers: layer + 1, ..layer_size },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let mut marker = CompletionMarker::new(&context.pipelines)?;
    let target = TextureTarget::new(&texture).with_layer(layer);
    record(&mut Recorder::new(context, builder.encoder, Some(&mut marker)), target.into())?;

    let row_bytes = width * format.block_copy_size(None).expect("it is a colour format");
    let bytes = row_bytes * height;
    let staging = new_buffer(device, bytes.into(), BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
    let destination = wgpu::TexelCopyBufferInfo { buffer: &staging, layout };
    let origin = wgpu::Origin3d { x: 0, y: 0, z: layer };
    let source = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
    builder.encoder.copy_texture_to_buffer(source, destination, layer_size);
    Ok(Readback::new(builder.encoder, staging, bytes as usize / size_of::<f32>(), marker))
}

/// The values that this variant's target should hold, given the packed ones.
fn as_stored(packed: &[f32], Variant { content, layout }: Variant) -> Vec<f32> {
    match (content, layout) {
        (Content::Normal, Layout::Interleaved) => packed.chunks(4).flat_map(|normal| &normal[..3]).copied().collect(),
        (Content::Normal, Layout::Texture { format: TextureFormat::Rgba8Unorm, .. }) => {
            packed.iter().map(|component| 0.5 + 0.5 * component).collect()
        }
        _ => packed.to_vec(),
    }
}

/// Compares the raw words of a target with the values that it should hold. They may differ by one step of its format.
fn compare(words: &[f32], expected: &[f32], layout: Layout) -> Comparison {
    let bytes: &[u8] = bytemuck::cast_slice(words);
    let comparison = match layout {
        Layout::Texture { format: TextureFormat::Rgba8Unorm, .. } => {
            let found = Vec::from_iter(bytes.iter().map(|&byte| f32::from(byte) / 255.0));
            Comparison::within(1.0 / 255.0, &found, expected)
        }
        Layout::Texture { format: TextureFormat::Rgba8Snorm, .. } => {
            let found = Vec::from_iter(bytes.iter().map(|&byte| f32::from(byte as i8) / 127.0));
            Comparison::within(1.0 / 127.0, &found, expected)
        }
        Layout::Texture { format: TextureFormat::Rgba16Float, .. } => {
            let halves: &[u16] = bytemuck::cast_slice(words);
            let found = Vec::from_iter(halves.iter().map(|&bits| half::f16::from_bits(bits).to_f32()));
            Comparison::within(HALF_FLOAT_TOLERANCE, &found, expected)
        }
        _ => Comparison::within(PROMISED_TOLERANCE, words, expected),
    };
    // A probe that passes reports no difference. Its format's coarseness is not the GPU's doing, and would hide the
    // differences that other probes find.
    if comparison.is_wrong { comparison } else { Comparison::default() }
}
