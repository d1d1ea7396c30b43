//! Deflate compression, tuned for terrain.

use std::io;

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Status, Strategy};

/// Compresses bytes that a predictor has filtered, as [`deflate_with`] does.
///
/// Filtered terrain has runs where it is flat, and hardly any other repeats. Searching for repeats that are not there
/// only costs time, so a few probes decide whether to search even for runs.
pub fn deflate(filtered: &[u8], flush: DeflateFlush, output: &mut Vec<u8>) -> io::Result<()> {
    const PROBE_BYTES: usize = 8;
    const PROBE_STRIDE: usize = 61;
    /// Runs are worth a search if more than one probe in this many is a run.
    const PROBES_PER_RUN: usize = 16;
    let probes = filtered.as_chunks::<PROBE_BYTES>().0.iter().step_by(PROBE_STRIDE);
    let runs = probes.clone().filter(|probe| **probe == [probe[0]; PROBE_BYTES]).count();
    let strategy = if PROBES_PER_RUN * runs > probes.len() { Strategy::Rle } else { Strategy::HuffmanOnly };
    deflate_with(strategy, filtered, flush, output)
}

/// Compresses `input` onto the end of `output`.
///
/// With [`DeflateFlush::Finish`] the result is a whole zlib stream. Otherwise it is raw blocks that end on a byte.
pub fn deflate_with(strategy: Strategy, input: &[u8], flush: DeflateFlush, output: &mut Vec<u8>) -> io::Result<()> {
    // With the default strategy, level 1 would use only the fixed Huffman codes.
    let level = if strategy == Strategy::Default { 2 } else { 1 };
    // A negative window size tells zlib to leave out its header and checksum.
    let window_bits = if flush == DeflateFlush::Finish { 15 } else { -15 };
    let config = DeflateConfig { level, strategy, window_bits, mem_level: 9, ..DeflateConfig::default() };
    let mut deflater = Deflate::new_with_config(config);

    let start = output.len();
    let max_len = input.len() + input.len() / 8 + 256;
    output.resize(start + max_len, 0);
    let status =
        deflater.compress(input, &mut output[start..], flush).map_err(|error| io::Error::other(error.as_str()))?;
    let end = start + deflater.total_out() as usize;
    let is_complete = deflater.total_in() == input.len() as u64 && end < output.len() && status != Status::BufError;
    output.truncate(end);
    if is_complete { Ok(()) } else { Err(io::Error::other("the compressor outgrew its bound")) }
}
