//! OpenEXR, a block at a time: the first layer's R, G, B and A, or its one grey channel.

use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::{ChannelList, SampleType};
use exr::prelude::{Vec2, f16};

use super::{Bands, Depth, Opened, Reader, Result, damaged, room_for};
use crate::nodes::ImageChannel;

pub fn open(reader: Reader) -> Result<Opened> {
    let file = exr::block::read(reader, false).map_err(fault)?;
    let header = file.headers().first().ok_or_else(|| damaged("it has no layer"))?.clone();
    let Vec2(width, height) = header.layer_size;
    let named = |wanted: &str| {
        header.channels.list.iter().position(|channel| channel.name.to_string().rsplit('.').next() == Some(wanted))
    };
    let colors: Option<Vec<usize>> = ["R", "G", "B"].map(named).into_iter().collect();
    let mut wanted = colors.unwrap_or_else(|| vec![["Y", "R", "Z", "V"].into_iter().find_map(named).unwrap_or(0)]);
    wanted.extend(named("A"));
    let decode = move |count: usize, channel: ImageChannel| {
        let (bands, mut values, mut done) = (Bands::usual(wanted.len(), false), room_for(count)?, 0);
        let blocks =
            file.filter_chunks(false, |_, _, block| block.layer == 0 && block.level == Vec2(0, 0)).map_err(fault)?;
        let read = blocks.decompress_sequential(false, |_, block| {
            let planes = wanted
                .iter()
                .map(|&number| plane(&block, &header.channels, number))
                .collect::<exr::error::Result<Vec<_>>>()?;
            let (Vec2(left, top), Vec2(columns, rows)) = (block.index.pixel_position, block.index.pixel_size);
            for index in 0..columns * rows {
                values[(top + index / columns) * width + left + index % columns] =
                    bands.pick(channel, |band| planes[band][index]);
            }
            done += columns * rows;
            Ok(())
        });
        read.map_err(fault)?;
        if done == count { Ok(values) } else { Err(damaged("some of its pixels are not there")) }
    };
    Ok(Opened { size: [width as u64, height as u64], depth: Depth::Other, decode: Box::new(decode) })
}

fn plane(block: &UncompressedBlock, channels: &ChannelList, number: usize) -> exr::error::Result<Vec<f32>> {
    let lines = block.lines(channels).filter(|line| line.location.channel == number);
    let mut values = Vec::with_capacity(block.index.pixel_size.area());
    for line in lines {
        match channels.list[number].sample_type {
            SampleType::F16 => {
                line.read_samples::<f16>().try_for_each(|sample| sample.map(|sample| values.push(sample.into())))
            }
            SampleType::F32 => {
                line.read_samples::<f32>().try_for_each(|sample| sample.map(|sample| values.push(sample)))
            }
            SampleType::U32 => line
                .read_samples::<u32>()
                .try_for_each(|sample| sample.map(|sample| values.push(sample as f32 / u32::MAX as f32))),
        }?;
    }
    Ok(values)
}

fn fault(error: exr::error::Error) -> String {
    match error {
        exr::error::Error::NotSupported(kind) => {
            format!("this kind of EXR cannot be read ({kind}); save it with ZIP compression")
        }
        other => damaged(other),
    }
}
