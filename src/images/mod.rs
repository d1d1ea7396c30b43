//! Reading one channel of an image file.
//!
//! Each format has a module with an `open` function. That reads only the header, so a file's size is checked before any
//! memory is spent on its pixels.

mod array;
mod cache;
mod decoding;
mod exr;
mod headerless;
mod npy;
mod orientation;
mod picture;
mod pixel_layout;
mod tiff;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use self::decoding::{Depth, Opened, Result, message};
pub(crate) use self::headerless::is_size_guessed;
use crate::nodes::ImageChannel;
use crate::recipe::{Pixels, check_image_size};

/// A file, and how to read it.
#[derive(Clone, PartialEq)]
pub(crate) struct Request {
    pub path: PathBuf,
    pub channel: ImageChannel,
    /// The width over the height of the area that it covers. A file with no header may take its size from this.
    pub aspect: f64,
    pub is_upside_down: bool,
}

/// The pixels of a file. They are shared with any terrain that has read the same file since it last changed.
pub(crate) fn load(request: &Request) -> Result<Pixels> {
    load_through_cache(request).map_err(|problem| format!("{}: {problem}", request.path.display()))
}

/// The columns and rows of a file, from its header alone.
pub(crate) fn size(request: &Request) -> Result<[u32; 2]> {
    Ok(open(request)?.size.map(|side| side as u32))
}

fn load_through_cache(request: &Request) -> Result<Pixels> {
    let opened = open(request)?;
    let metadata = request.path.metadata().map_err(message)?;
    let key = cache::Key {
        path: request.path.canonicalize().map_err(message)?,
        channel: request.channel,
        is_upside_down: request.is_upside_down,
        size: opened.size,
        file_length: metadata.len(),
        modified: metadata.modified().ok(),
    };
    if let Some(pixels) = cache::find(&key) {
        return Ok(pixels);
    }
    let mut pixels = decode(opened, request.channel)?;
    if request.is_upside_down {
        pixels = pixels.upside_down();
    }
    cache::insert(key, &pixels);
    Ok(pixels)
}

/// Reads a file's header. Its first bytes say which format it has, unless its extension says that it has no header.
fn open(request: &Request) -> Result<Opened> {
    const UNKNOWN_FORMAT: &str =
        "it is not a PNG, JPEG, TIFF, EXR or npy file; one with no header must be named .r16, .raw or .f32";
    let path = &request.path;
    if !path.metadata().map_err(message)?.is_file() {
        return Err("it is not a file".into());
    }
    let mut reader = BufReader::new(File::open(path).map_err(message)?);
    let opened = match reader.fill_buf().map_err(message)? {
        [] => return Err("it is empty".into()),
        _ if let Some(sample_type) = headerless::sample_type(path) => {
            headerless::open(reader, path, sample_type, request.aspect)?
        }
        [0x89, b'P', b'N', b'G', ..] => picture::open(reader, image::ImageFormat::Png)?,
        [0xff, 0xd8, ..] => picture::open(reader, image::ImageFormat::Jpeg)?,
        // A TIFF starts with its byte order. Then comes 42, or 43 for a BigTIFF.
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open(reader)?,
        [0x76, 0x2f, 0x31, 0x01, ..] => exr::open(reader)?,
        [0x93, b'N', b'U', b'M', ..] => npy::open(reader)?,
        _ => return Err(UNKNOWN_FORMAT.into()),
    };
    check_image_size(opened.size)?;
    Ok(opened)
}

/// Reads the pixels, and smooths them if they have only 256 levels.
fn decode(opened: Opened, channel: ImageChannel) -> Result<Pixels> {
    let count = check_image_size(opened.size)?;
    let size = opened.size.map(|side| side as u32);
    let values = (opened.decode)(count, channel)?;
    let has_byte_levels = match opened.depth {
        Depth::Byte => true,
        // A painting may have been saved with more bits than it was made with.
        Depth::Word => values.iter().all(|&value| f32::from(nearest_level(value)) / 255.0 == value),
        Depth::Other => false,
    };
    if !has_byte_levels || values.iter().any(|value| value.is_nan()) {
        return Pixels::from_floats(size, values).map_err(message);
    }
    let levels: Vec<u8> = values.iter().map(|&value| nearest_level(value)).collect();
    // Smoothing needs two more buffers of this size.
    drop(values);
    Pixels::from_levels(size, &levels).map_err(message)
}

fn nearest_level(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}
