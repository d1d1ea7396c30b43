//! Probing the shaders that move planes and their normals into each kind of target, on made-up planes.

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::{Comparison, Prober, scattered_values};
use crate::channel::{Content, Planes};
use crate::gpu::batch::Batch;
use crate::gpu::deliver::{self, Layout, Parcel};
use crate::gpu::pipelines::{LABEL, new_buffer, upload};
use crate::gpu::readback::{Readback, Receipt};
use crate::gpu::target::{BufferTarget, Target, TextureTarget};
use crate::{Recipe, Region, Result, Terrain, Wrap};

/// A row of this many texels is a whole number of the 256 bytes that copying a texture asks for.
const SIZE: [u32; 2] = [64, 6];
const PLANES: usize = 4;

impl Prober<'_> {
    pub(super) fn probe_deliveries(&mut self, content: Content) -> Result<()> {
        let generator = self.generator;
        // Normals on a sphere take all of the shader. The region starts at a pole, whose row has a rule of its own.
        let recipe = Recipe::new().with_wrap(Wrap::Sphere).with_node("level", crate::nodes::Constant::new());
        let (terrain, tile) = (Terrain::new(&recipe)?, Region::new(SIZE).with_step(recipe.size()[1] / 8.0));
        let samples = scattered_values(PLANES * tile.with_halo().sample_count() as usize);
        let planes = if content == Content::Four { 0..PLANES } else { 1..2 };
        let blank = vec![0.0; tile.sample_count() as usize * content.bytes() as usize / size_of::<f32>()];
        let made = Planes { terrain: &terrain, region: tile.with_halo(), has_halo: true, samples: &samples };
        let delivered = made.gather(content, planes.clone(), blank);

        let heights = &upload(generator.device(), bytemuck::cast_slice(&samples), BufferUsages::STORAGE)?;
        let parcel = Parcel { terrain: &terrain, heights, has_halo: true, tile, first: [0; 2], region_width: SIZE[0] };
        let record = |batch: &mut Batch<'_>, target: Target<'_>| {
            let output = (content, planes.clone());
            generator.deliveries.record(&generator.pipelines, batch.pass_for(0.0), &parcel, output, target)
        };
        for (_, layout) in deliver::variants(content) {
            let program = generator.deliveries.program(&generator.pipelines, (content, layout))?;
            if self.has_covered(&program) {
                continue;
            }
            let expected = as_laid_out(&delivered, content, layout);
            let readback = match layout {
                Layout::Texture { format, is_array } => self.read_texture(format, is_array, record)?,
                Layout::Packed | Layout::Interleaved => {
                    generator.read_back(self.encoder, expected.len() as u64, |batch, buffer| {
                        let packed = BufferTarget::new(buffer);
                        let interleaved = packed.with_element_stride(4 * content.interleaved_floats());
                        record(batch, if layout == Layout::Packed { packed } else { interleaved }.into())
                    })?
                }
            };
            let compare = move |words: &[f32]| {
                let (found, tolerance) = decoded(words, layout);
                // A target's own coarseness is no difference of the GPU's, and would hide those that are.
                Some(Comparison::within(tolerance, &found, &expected))
                    .filter(|found| found.is_wrong)
                    .unwrap_or_default()
            };
            let subject = if content == Content::Normal { "normals" } else { "copying values to their target" };
            self.add(subject, vec![program], readback, Box::new(compare));
        }
        Ok(())
    }

    /// Reads back the bytes of a texture that `record` fills. Of an array it fills the second layer.
    fn read_texture(
        &mut self,
        format: TextureFormat,
        is_array: bool,
        record: impl FnOnce(&mut Batch<'_>, Target<'_>) -> Result<()>,
    ) -> Result<Readback> {
        let device = self.generator.device();
        let layer = u32::from(is_array);
        let layer_size = wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 };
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
        let mut receipt = Receipt::new(&self.generator.pipelines)?;
        let target = TextureTarget::new(&texture).with_layer(layer);
        record(&mut Batch::new(self.generator, self.encoder, Some(&mut receipt)), target.into())?;

        let row_bytes = SIZE[0] * format.block_copy_size(None).expect("it is a colour format");
        let bytes = row_bytes * SIZE[1];
        let staging = new_buffer(device, bytes.into(), BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &staging, layout };
        let origin = wgpu::Origin3d { x: 0, y: 0, z: layer };
        let source = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        self.encoder.copy_texture_to_buffer(source, destination, layer_size);
        Ok(receipt.fetch_with(self.encoder, staging, bytes as usize / size_of::<f32>()))
    }
}

/// The values that a target of this layout should hold.
fn as_laid_out(values: &[f32], content: Content, layout: Layout) -> Vec<f32> {
    match (content, layout) {
        (Content::Normal, Layout::Interleaved) => values.chunks(4).flat_map(|normal| &normal[..3]).copied().collect(),
        (Content::Normal, Layout::Texture { format: TextureFormat::Rgba8Unorm, .. }) => {
            values.iter().map(|part| 0.5 + 0.5 * part).collect()
        }
        _ => values.to_vec(),
    }
}

/// The values in a target's words, and how far from exact they may be: one step of its format, or the promised 1e-5.
fn decoded(words: &[f32], layout: Layout) -> (Vec<f32>, f32) {
    let bytes: &[u8] = bytemuck::cast_slice(words);
    match layout {
        Layout::Texture { format: TextureFormat::Rgba8Unorm, .. } => {
            (bytes.iter().map(|&byte| f32::from(byte) / 255.0).collect(), 1.0 / 255.0)
        }
        Layout::Texture { format: TextureFormat::Rgba8Snorm, .. } => {
            (bytes.iter().map(|&byte| f32::from(byte as i8) / 127.0).collect(), 1.0 / 127.0)
        }
        Layout::Texture { format: TextureFormat::Rgba16Float, .. } => {
            (bytemuck::cast_slice(words).iter().map(|&bits| half::f16::from_bits(bits).to_f32()).collect(), 1e-3)
        }
        _ => (words.to_vec(), 1e-5),
    }
}
