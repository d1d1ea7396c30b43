//! Finding the size of an `.r16`, `.raw` or `.f32` file, which has no header.

use std::path::Path;

use super::array::{Array, NumberKind, SampleType};
use super::decoding::{Opened, Reader, Result, damaged, file_length};
use crate::text::Text;

const MAX_SIDECAR_BYTES: u64 = 4096;
/// A size is guessed from a ratio of width to height only within this range.
const PLAUSIBLE_ASPECTS: std::ops::Range<f64> = 1e-5..1e5;
const MAX_WIDTHS_TRIED: usize = 64;

/// What a file of this name holds, if it is of a kind that has no header.
pub fn sample_type(path: &Path) -> Option<SampleType> {
    match &*path.extension()?.to_string_lossy().to_lowercase() {
        "r16" | "raw" => Some(SampleType { kind: NumberKind::Unsigned, bytes: 2, is_big_endian: false }),
        "f32" => Some(SampleType { kind: NumberKind::Float, bytes: 4, is_big_endian: false }),
        _ => None,
    }
}

pub fn is_size_guessed(path: &Path) -> bool {
    sample_type(path).is_some() && size_in_sidecar(path).is_none()
}

/// Takes the size from Unreal's sidecar. With no sidecar, it tries the proportions `aspect`, and then a square.
pub fn open(reader: Reader, path: &Path, sample_type: SampleType, aspect: f64) -> Result<Opened> {
    let length = file_length(&reader)?;
    let given_size = size_in_sidecar(path);
    // Floats may also be RGB or RGBA.
    let sample_counts: &[usize] = if sample_type.kind == NumberKind::Float { &[1, 3, 4] } else { &[1] };
    for &samples_per_pixel in sample_counts {
        let pixel_bytes = (samples_per_pixel * sample_type.bytes) as u64;
        let candidates = match given_size {
            Some(size) => vec![size],
            None => [aspect, 1.0].map(|aspect| sizes_near(length / pixel_bytes, aspect)).concat(),
        };
        let fits = |&[width, height]: &[u64; 2]| width.saturating_mul(height).saturating_mul(pixel_bytes) == length;
        if let Some(size) = candidates.into_iter().find(fits) {
            return Ok(Array { size, samples_per_pixel, sample_type, is_column_major: false }.open(reader));
        }
    }
    Err(match given_size {
        Some([width, height]) => {
            damaged(format!("its {length} bytes are not the {width}x{height} samples that its .json says"))
        }
        None => format!(
            "its {length} bytes are not a square of {}-byte samples, nor in the proportions of its area. It may be cut short; if not, \
             put its size in a .json of the same name, as {{\"width\": 1009, \"height\": 505}}",
            sample_type.bytes
        ),
    })
}

/// The width and height in the `.json` file of the same name.
fn size_in_sidecar(path: &Path) -> Option<[u64; 2]> {
    let text = Text::read(&path.with_extension("json"), MAX_SIDECAR_BYTES).ok()?;
    let sidecar: serde_json::Value = serde_json::from_str(&text.content).ok()?;
    Some([sidecar["width"].as_u64()?, sidecar["height"].as_u64()?])
}

/// Some sizes with about `count` pixels, whose ratio of width to height is about `aspect`.
fn sizes_near(count: u64, aspect: f64) -> Vec<[u64; 2]> {
    if !PLAUSIBLE_ASPECTS.contains(&aspect) {
        return Vec::new();
    }
    let ideal_width = (count as f64 * aspect).sqrt().round() as u64;
    // The height is a whole number, and each row more or less changes the width that suits it by `aspect`.
    let slack = 2 * aspect.ceil() as u64;
    let widths = ideal_width.saturating_sub(slack).max(1)..=ideal_width + slack;
    widths.take(MAX_WIDTHS_TRIED).map(|width| [width, (width as f64 / aspect).round() as u64]).collect()
}
