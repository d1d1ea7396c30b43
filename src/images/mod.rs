//! Reading one channel of an image file.

mod exr;
mod picture;
mod raw;
mod tiff;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

pub(crate) use self::raw::is_size_guessed;
use crate::nodes::ImageChannel;
use crate::recipe::{Pixels, WeakPixels, check_image_size};

/// The error is the cause, for the user.
type Result<T> = std::result::Result<T, String>;
type Reader = BufReader<File>;

#[derive(Clone, PartialEq)]
pub(crate) struct Request {
    pub path: PathBuf,
    pub channel: ImageChannel,
    /// Of the area that it covers, from which a file with no header takes its size.
    pub aspect: f64,
    pub is_upside_down: bool,
}

/// A file whose header has been read.
struct Opened {
    size: [u64; 2],
    depth: Depth,
    /// Given room for the pixels, and the channel. Missing ones are NaN.
    decode: Box<dyn FnOnce(usize, ImageChannel) -> Result<Vec<f32>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// Levels out of 255.
    Byte,
    /// Of a PNG, out of 65535.
    Word,
    Other,
}

/// What a pixel's samples are.
#[derive(Clone, Copy)]
struct Bands {
    count: usize,
    is_colored: bool,
    alpha: Option<usize>,
    /// Its colours are not yet multiplied by its alpha.
    is_straight: bool,
}

impl Bands {
    /// Grey, grey and alpha, RGB, or RGBA.
    fn usual(count: usize, is_straight: bool) -> Self {
        Self { count, is_colored: count >= 3, alpha: matches!(count, 2 | 4).then(|| count - 1), is_straight }
    }

    #[inline(always)]
    fn pick(self, channel: ImageChannel, sample: impl Fn(usize) -> f32) -> f32 {
        let (color, alpha) =
            (|band: usize| sample(if self.is_colored { band } else { 0 }), || self.alpha.map_or(1.0, &sample));
        match channel {
            ImageChannel::Red => color(0),
            ImageChannel::Green => color(1),
            ImageChannel::Blue => color(2),
            ImageChannel::Alpha => alpha(),
            // Written so that a grey comes out exactly.
            ImageChannel::Gray => {
                let green = color(1);
                let gray = if self.is_colored {
                    green + 0.2126 * (color(0) - green) + 0.0722 * (color(2) - green)
                } else {
                    green
                };
                if self.is_straight { gray * alpha().clamp(0.0, 1.0) } else { gray }
            }
        }
    }
}

/// The pixels, which are shared with any terrain that has read the same file since it last changed.
pub(crate) fn load(request: &Request) -> Result<Pixels> {
    type Version = (PathBuf, (ImageChannel, bool), [u64; 2], u64, Option<SystemTime>);
    static LOADED: Mutex<Vec<(Version, WeakPixels)>> = Mutex::new(Vec::new());
    let loaded = || LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    let read = || {
        let (opened, metadata) = (open(request)?, request.path.metadata().map_err(cause)?);
        let path = request.path.canonicalize().map_err(cause)?;
        let version =
            (path, (request.channel, request.is_upside_down), opened.size, metadata.len(), metadata.modified().ok());
        if let Some(pixels) =
            loaded().iter().filter(|(known, _)| *known == version).find_map(|(_, pixels)| pixels.upgrade())
        {
            return Ok(pixels);
        }
        let pixels = decode(opened, request.channel)?;
        let pixels = if request.is_upside_down { pixels.upside_down() } else { pixels };
        loaded().retain(|(_, pixels)| pixels.upgrade().is_some());
        loaded().push((version, pixels.downgrade()));
        Ok(pixels)
    };
    read().map_err(|problem: String| format!("{}: {problem}", request.path.display()))
}

pub(crate) fn size(request: &Request) -> Result<[u32; 2]> {
    open(request).map(|opened| opened.size.map(|side| side as u32))
}

fn open(request: &Request) -> Result<Opened> {
    if !request.path.metadata().map_err(cause)?.is_file() {
        return Err("it is not a file".into());
    }
    let mut reader = BufReader::new(File::open(&request.path).map_err(cause)?);
    let opened = match reader.fill_buf().map_err(cause)? {
        [] => Err("it is empty".into()),
        _ if let Some(number) = raw::headerless_number(&request.path) => raw::open_headerless(reader, request, number),
        [0x89, b'P', b'N', b'G', ..] => picture::open(reader, image::ImageFormat::Png),
        [0xff, 0xd8, ..] => picture::open(reader, image::ImageFormat::Jpeg),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open(reader),
        [0x76, 0x2f, 0x31, 0x01, ..] => exr::open(reader),
        [0x93, b'N', b'U', b'M', ..] => raw::open_npy(reader),
        _ => {
            Err("it is not a PNG, JPEG, TIFF, EXR or npy file; one with no header must be named .r16, .raw or .f32"
                .into())
        }
    }?;
    check_image_size(opened.size).map(|_| opened)
}

fn decode(Opened { size, depth, decode }: Opened, channel: ImageChannel) -> Result<Pixels> {
    let (values, size) = (decode(check_image_size(size)?, channel)?, size.map(|side| side as u32));
    // A painting may have been saved with more bits than it was made with.
    let is_a_level = |value: &f32| f32::from((value * 255.0 + 0.5) as u8) / 255.0 == *value;
    let is_coarse = depth == Depth::Byte || (depth == Depth::Word && values.iter().all(is_a_level));
    let pixels = if is_coarse && !values.iter().any(|value| value.is_nan()) {
        let levels: Vec<u8> = values.iter().map(|value| (value * 255.0 + 0.5) as u8).collect();
        drop(values);
        Pixels::from_levels(size, &levels)
    } else {
        Pixels::from_floats(size, values)
    };
    pixels.map_err(cause)
}

/// Zeros that cost no memory until they are written, so that a file which breaks off early costs little.
fn room_for(count: usize) -> Result<Vec<f32>> {
    bytemuck::allocation::try_zeroed_vec(count).map_err(|()| format!("its {} MiB do not fit in memory", count >> 18))
}

fn cause(error: impl std::fmt::Display) -> String {
    error.to_string()
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("it is damaged or cut short: {error}")
}
