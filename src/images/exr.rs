//! OpenEXR, a block at a time. It reads the first layer's R, G, B and A, or its one grey channel.

use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::{ChannelList, SampleType};
use exr::meta::header::Header;
use exr::prelude::{Vec2, f16};

use super::decoding::{Depth, Opened, Reader, Result, damaged, zeroed_floats};
use super::pixel_layout::PixelLayout;
use crate::nodes::ImageChannel;

/// The names of the channels that serve as grey in a file that lacks one of R, G and B, with the best first.
const GRAY_NAMES: [&str; 4] = ["Y", "R", "Z", "V"];

type File = exr::block::reader::Reader<Reader>;

pub fn open(reader: Reader) -> Result<Opened> {
    let file = exr::block::read(reader, false).map_err(explain)?;
    let header = file.headers().first().ok_or_else(|| damaged("it has no layer"))?.clone();
    let Vec2(width, height) = header.layer_size;
    let decode = move |count: usize, channel: ImageChannel| read(file, &header, count, channel);
    Ok(Opened { size: [width as u64, height as u64], depth: Depth::Other, decode: Box::new(decode) })
}

fn read(file: File, header: &Header, count: usize, channel: ImageChannel) -> Result<Vec<f32>> {
    let wanted = wanted_channels(&header.channels);
    let layout = PixelLayout::new(wanted.len(), false);
    let width = header.layer_size.width();
    let mut values = zeroed_floats(count)?;
    let mut pixels_read = 0;

    // Only the first layer's full-size level is read.
    let blocks = file.filter_chunks(false, |_, _, block| block.layer == 0 && block.level == Vec2(0, 0));
    let outcome = blocks.map_err(explain)?.decompress_sequential(false, |_, block| {
        let mut planes = Vec::new();
        for &index in &wanted {
            planes.push(samples_of(&block, &header.channels, index)?);
        }
        let value_of = |pixel: usize| layout.pick(channel, |sample| planes[sample][pixel]);
        let Vec2(left, top) = block.index.pixel_position;
        let Vec2(columns, rows) = block.index.pixel_size;
        for pixel in 0..columns * rows {
            let x = left + pixel % columns;
            let y = top + pixel / columns;
            values[y * width + x] = value_of(pixel);
        }
        pixels_read += columns * rows;
        Ok(())
    });
    outcome.map_err(explain)?;
    if pixels_read == count { Ok(values) } else { Err(damaged("some of its pixels are not there")) }
}

/// The indices of the channels to read, in the order of a [`PixelLayout`].
fn wanted_channels(channels: &ChannelList) -> Vec<usize> {
    // A name may have a prefix, as in `diffuse.R`.
    let named =
        |name: &str| channels.list.iter().position(|channel| channel.name.to_string().rsplit('.').next() == Some(name));
    let mut wanted = match ["R", "G", "B"].map(named) {
        [Some(red), Some(green), Some(blue)] => vec![red, green, blue],
        _ => vec![GRAY_NAMES.into_iter().find_map(named).unwrap_or(0)],
    };
    if let Some(alpha) = named("A") {
        wanted.push(alpha);
    }
    wanted
}

/// A block's samples of the channel at `index`, row by row. Integers are read as 0 to 1.
fn samples_of(block: &UncompressedBlock, channels: &ChannelList, index: usize) -> exr::error::Result<Vec<f32>> {
    let mut values = Vec::with_capacity(block.index.pixel_size.area());
    for line in block.lines(channels).filter(|line| line.location.channel == index) {
        match channels.list[index].sample_type {
            SampleType::F16 => {
                for sample in line.read_samples::<f16>() {
                    values.push(sample?.into());
                }
            }
            SampleType::F32 => {
                for sample in line.read_samples::<f32>() {
                    values.push(sample?);
                }
            }
            SampleType::U32 => {
                for sample in line.read_samples::<u32>() {
                    values.push(sample? as f32 / u32::MAX as f32);
                }
            }
        }
    }
    Ok(values)
}

fn explain(error: exr::error::Error) -> String {
    match error {
        exr::error::Error::NotSupported(kind) => {
            format!("this kind of EXR cannot be read ({kind}); save it with ZIP compression")
        }
        other => damaged(other),
    }
}
