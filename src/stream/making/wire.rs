//! A tile's request and its answer as bytes, for workers that share no memory with the streamer.
//!
//! Each message ends in a hash. An answer's hash covers its request too, so one that is damaged or misdelivered is refused.

use std::hash::Hasher;

use super::format::TileFormat;
use super::pack::Texels;
use super::source::{Made, Maker, Planned, Source};
use crate::gpu::record::planned_tile::{PlannedStage, PlannedTile};
use crate::gpu::span::Placement;
use crate::plan::Plan;
use crate::plan::passes::{Dispatch, Passes};
use crate::stream::cube::Face;
use crate::stream::key::TileKey;
use crate::{Error, Region, Result, Terrain};

const MAKERS: [Maker; 3] = [Maker::Gpu, Maker::Cpu, Maker::Reference];
/// This stands for the face of a tile that has none.
const ON_THE_MAP: u32 = 6;

// An answer starts with one of these.
const TEXELS: u32 = 0;
const PLANNED_ON_MAP: u32 = 1;
const PLANNED_ON_CUBE: u32 = 2;

pub(super) fn write_request(source: &Source, tile: TileKey, maker: Maker) -> Vec<u8> {
    let mut writer = Writer::default();
    let TileFormat { cells, border, weight_textures } = source.format;
    let face = tile.face.map_or(ON_THE_MAP, |face| face.0.into());
    writer.put(&[cells, border, weight_textures, face, maker as u32]);
    writer.put(&[source.slice[0], source.slice[1], tile.step()]);
    writer.put(&tile.index);
    writer.seal(source.terrain.recipe().to_toml().as_bytes())
}

pub(super) fn read_request(terrain: &Terrain, request: &[u8]) -> Result<(Source, TileKey, Maker)> {
    let read = || {
        let mut reader = Reader::open(request, terrain.recipe().to_toml().as_bytes())?;
        let [cells, border, weight_textures, face, maker] = reader.take::<[u32; 5]>()?;
        let [z, w, step] = reader.take::<[f64; 3]>()?;
        let tile = TileKey::new(step, Face::ALL.get(face as usize).copied(), reader.take()?);
        Some((TileFormat { cells, border, weight_textures }, [z, w], tile, *MAKERS.get(maker as usize)?))
    };
    let wrong = || Error::argument("request", "it is damaged, or is for another recipe than this terrain's");
    let (format, slice, tile, maker) = read().ok_or_else(wrong)?;
    Ok((Source::new(terrain, slice, format)?, tile, maker))
}

pub(super) fn write_answer(request: &[u8], source: &Source, made: &Made) -> Vec<u8> {
    let mut writer = Writer::default();
    match made {
        Made::Texels(texels) => {
            writer.put(&TEXELS);
            writer.put(&texels.bounds);
            writer.put_list(&texels.words);
        }
        Made::Planned(Planned::OnMap(tile)) => {
            writer.put(&PLANNED_ON_MAP);
            write_tile(&mut writer, source.terrain.plan(), tile);
        }
        Made::Planned(Planned::OnCube(positions)) => {
            writer.put(&PLANNED_ON_CUBE);
            writer.put_list(positions);
        }
    }
    writer.seal(request)
}

pub(super) fn read_answer(request: &[u8], source: &Source, answer: &[u8]) -> Result<Made> {
    let read = || {
        let mut reader = Reader::open(answer, request)?;
        Some(match reader.take()? {
            TEXELS => Made::Texels(Box::new(Texels { bounds: reader.take()?, words: reader.take_list()? })),
            PLANNED_ON_MAP => Made::Planned(Planned::OnMap(read_tile(&mut reader, source.terrain.plan())?)),
            PLANNED_ON_CUBE => Made::Planned(Planned::OnCube(reader.take_list()?)),
            _ => return None,
        })
    };
    read().ok_or_else(wrong_answer)
}

pub(super) fn wrong_answer() -> Error {
    Error::argument("answer", "it is damaged, or is the answer to another request")
}

fn write_tile(writer: &mut Writer, plan: &Plan, tile: &PlannedTile) {
    writer.put(&tile.region.to_bits());
    for (stage_use, PlannedStage { passes, inputs }) in plan.stages.iter().zip(&tile.stages) {
        writer.put_list(&passes.tables);
        writer.put(&passes.scratch_words);
        writer.put(&(passes.dispatches.len() as u32));
        for Dispatch { entry_point, size, uniform } in &passes.dispatches {
            let earlier = stage_use.stage_type.entry_points.iter().take_while(|other| other.name != entry_point.name);
            writer.put(&[earlier.count() as u32, size[0], size[1]]);
            writer.put_list(uniform);
        }
        writer.put(&(inputs.len() as u32));
        for (input, placement) in inputs {
            writer.put(&[placement.first, placement.row_stride]);
            write_tile(writer, stage_use.stage.inner_plan().expect("only an inner plan has tiles"), input);
        }
    }
}

fn read_tile(reader: &mut Reader<'_>, plan: &Plan) -> Option<PlannedTile> {
    let region = Region::from_bits(reader.take()?);
    let mut stages = Vec::new();
    for stage_use in &plan.stages {
        let mut passes = Passes { tables: reader.take_list()?, scratch_words: reader.take()?, ..Passes::default() };
        for _ in 0..reader.take::<u32>()? {
            let [index, width, height] = reader.take::<[u32; 3]>()?;
            let entry_point = *stage_use.stage_type.entry_points.get(index as usize)?;
            passes.dispatches.push(Dispatch { entry_point, size: [width, height], uniform: reader.take_list()? });
        }
        let mut inputs = Vec::new();
        for _ in 0..reader.take::<u32>()? {
            let [first, row_stride] = reader.take::<[u32; 2]>()?;
            inputs.push((
                read_tile(reader, stage_use.stage.inner_plan()?)?,
                Placement { first, row_stride, plane_stride: 0 },
            ));
        }
        stages.push(PlannedStage { passes, inputs });
    }
    Some(PlannedTile { region, stages })
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn put<T: bytemuck::Pod>(&mut self, value: &T) {
        self.0.extend_from_slice(bytemuck::bytes_of(value));
    }

    fn put_list<T: bytemuck::Pod>(&mut self, values: &[T]) {
        self.put(&(values.len() as u32));
        self.0.extend_from_slice(bytemuck::cast_slice(values));
    }

    /// Ends the message with a hash of it, and of a `context` that the reader must have too.
    fn seal(mut self, context: &[u8]) -> Vec<u8> {
        self.put(&hash(&self.0, context));
        self.0
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn open(message: &'a [u8], context: &[u8]) -> Option<Self> {
        let (body, seal) = message.split_last_chunk()?;
        (hash(body, context) == u64::from_ne_bytes(*seal)).then_some(Self(body))
    }

    fn take<T: bytemuck::Pod>(&mut self) -> Option<T> {
        self.0.split_off(..size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    fn take_list<T: bytemuck::Pod>(&mut self) -> Option<Vec<T>> {
        let count = self.take::<u32>()? as usize;
        self.0.split_off(..count.checked_mul(size_of::<T>())?).map(bytemuck::pod_collect_to_vec)
    }
}

fn hash(body: &[u8], context: &[u8]) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    for part in [env!("CARGO_PKG_VERSION").as_bytes(), context, body] {
        hasher.write(part);
    }
    hasher.finish()
}
