//! Checking the shading of tiles against the CPU's maps.
//!
//! The 3D view has no twin on the CPU, but its light is made from the same functions as the colour map.

use terrane::export::{Export, Format, Map, Progress};
use terrane::{Backend, BackendKind, Region, Terrain};

use super::tile::{CELLS, Key, Tile};
use super::{Look, Renderer, Tiles};
use crate::failure::{Failure, Outcome};

/// In levels of 255. Each side rounds once, and a GPU's conversion to bytes may be a little off.
const TOLERANCE: u8 = 2;
/// At this step a tile of the preset runs from deep sea to steep land.
const STEP: f64 = 8.0;

impl Renderer {
    /// The largest difference between a map as this adapter shades it and as the CPU does, as a share of white.
    pub fn check_shading(&mut self, map: Map) -> Outcome<f32> {
        let (terrain, cpu) = (Terrain::preset("mountains")?, Backend::open(BackendKind::Cpu)?);
        let key = Key::new(STEP, [0; 2]);
        let mut tiles = Tiles::from([(key, Tile::new(&self.gpu, &cpu, &terrain, key, 0.0)?)]);
        let look = Look { map, sun: terrain.recipe().sun() };
        self.shader.shade(&self.gpu, &terrain, look, false, &[key], &mut tiles);
        let drawn = self.gpu.read(self.gpu.encoder(), tiles[&key].picture.texture())?;

        let region = Region::new([CELLS as u32 + 1; 2]).with_step(STEP);
        let export = Export::new(&terrain, region).with_map(map).with_format(Format::Png).with_bits(8);
        let mut png = Vec::new();
        export.write_stream(&cpu, &mut png, &Progress::new())?;
        let exported =
            decoded(&png).map_err(|error| Failure::at_work(format!("a map cannot be read back: {error}")))?;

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

fn decoded(png: &[u8]) -> Result<Vec<u8>, png::DecodingError> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info()?;
    let mut levels = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut levels).map(|_| levels)
}
