//! Checking the shading of tiles against the CPU's maps.
//!
//! The 3D view has no twin on the CPU, but its shading uses the same functions as the colour map.

use terrane::export::{Export, Format, Map, Progress};
use terrane::{Backend, BackendKind, Region, Terrain};

use super::Renderer;
use super::land::Maker;
use super::shot::{Lens, Look, Shot};
use super::tile_size::CELLS;
use crate::failure::{Failure, Outcome};

/// The largest difference that passes, out of 255. Each side rounds once, and a GPU's conversion to bytes may be a
/// little off.
const TOLERANCE: u8 = 2;
/// At this step, one tile of the `mountains` preset runs from deep sea to steep land.
const STEP: f64 = 8.0;

impl Renderer {
    /// Shades one tile of a map on this adapter and on the CPU, and fails if they differ too much.
    ///
    /// Returns the largest difference, as a fraction of white.
    pub fn check_shading(&self, map: Map) -> Outcome<f32> {
        let terrain = Terrain::preset("mountains")?;
        let cpu = Backend::open(BackendKind::Cpu)?;
        // These samples lie within one tile. They come from the CPU, so that only the shading can differ.
        let region = Region::new([CELLS - 1; 2]).with_step(STEP).with_origin([STEP; 2]);
        let shot = Shot { lens: Lens::Above(region), look: Look { map, sun: terrain.recipe().sun() }, time: 0.0 };
        let drawn = Self::new(self.gpu.clone(), Maker::Cpu, &terrain).render(&shot)?.pixels;
        let exported = shade_on_cpu(&cpu, &terrain, region, map)?;

        // A grey map is exported with a single channel.
        let channels = exported.len() / drawn.len();
        let found = drawn.iter().flat_map(|pixel| &pixel[..channels]);
        let largest = found.zip(&exported).map(|(found, expected)| found.abs_diff(*expected)).max().unwrap_or(0);
        if largest > TOLERANCE {
            let adapter = self.gpu.device.adapter_info();
            return Err(Failure::at_work(format!(
                "{} on {:?} draws wrongly: it is up to {largest} levels of 255 from the CPU in a {map} map",
                adapter.name, adapter.backend
            )));
        }
        Ok(f32::from(largest) / 255.0)
    }
}

/// The bytes of the same tile's pixels, as an export writes them.
fn shade_on_cpu(cpu: &Backend, terrain: &Terrain, region: Region, map: Map) -> Outcome<Vec<u8>> {
    let export = Export::new(terrain, region).with_map(map).with_format(Format::Png).with_bits(8);
    let mut png = Vec::new();
    export.write_stream(cpu, &mut png, &Progress::new())?;
    decode_png(&png).map_err(|error| Failure::at_work(format!("a map cannot be read back: {error}")))
}

fn decode_png(png: &[u8]) -> Result<Vec<u8>, png::DecodingError> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut bytes)?;
    Ok(bytes)
}
