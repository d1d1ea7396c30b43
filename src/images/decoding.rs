//! What the reader of each format takes and gives.

use std::fmt::Display;
use std::fs::File;
use std::io::BufReader;

use crate::nodes::ImageChannel;

/// The error is a message for the user.
pub type Result<T> = std::result::Result<T, String>;
pub type Reader = BufReader<File>;

/// A file whose header has been read.
pub struct Opened {
    /// The columns and rows that the header claims, once the picture is upright.
    pub size: [u64; 2],
    pub depth: Depth,
    /// Reads one channel, row by row, with NaN for each missing pixel. It is given the number of pixels, once that has
    /// been checked against the limits.
    pub decode: Box<dyn FnOnce(usize, ImageChannel) -> Result<Vec<f32>>>,
}

/// How many levels a file's samples have. This decides whether its terraces are smoothed.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Unsigned samples of up to 8 bits.
    Byte,
    /// A 16-bit PNG, which may still use only 256 levels.
    Word,
    Other,
}

/// Zeros that cost no memory until they are written, so that a file which breaks off early costs little.
pub fn zeroed_floats(count: usize) -> Result<Vec<f32>> {
    const FLOATS_PER_MIB: usize = (1 << 20) / size_of::<f32>();
    bytemuck::allocation::try_zeroed_vec(count)
        .map_err(|()| format!("its {} MiB do not fit in memory", count / FLOATS_PER_MIB))
}

/// The length of the whole file, in bytes.
pub fn file_length(reader: &Reader) -> Result<u64> {
    Ok(reader.get_ref().metadata().map_err(message)?.len())
}

/// An error's own words.
pub fn message(error: impl Display) -> String {
    error.to_string()
}

pub fn damaged(error: impl Display) -> String {
    format!("it is damaged or cut short: {error}")
}
