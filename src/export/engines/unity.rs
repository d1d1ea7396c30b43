//! Unity's Import Raw.

use super::{Import, short, short_level};
use crate::export::job::Job;
use crate::export::layout::Layout;

pub const SIDES: [u32; 8] = [33, 65, 129, 257, 513, 1025, 2049, 4097];
/// The terrain's inspector cuts a greater width or height down to these.
const WIDEST: f64 = 100_000.0;
const TALLEST: f64 = 10_000.0;

pub fn import(job: &Job, layout: Option<&Layout>) -> Import {
    let ([low, high], side) = (job.range.map(|end| job.in_metres(end)), job.file_size[0]);
    let (width, height) = (f64::from(side - 1) * job.region.step(), high - low);
    let pitch = short(width);
    let mut settings = vec![
        "Unity: Terrain Settings > Import Raw".into(),
        "Depth: Bit 16".into(),
        format!("Resolution: {side}"),
        "Byte Order: Windows".into(),
        "Flip Vertically: off".into(),
        format!("Terrain Size: X {pitch}, Y {}, Z {pitch}", short(height)),
        format!("Position Y: {}", short_level(low, height)),
        format!("The sea lies at Y {}", short_level(job.in_metres(job.sea_level), height)),
    ];
    settings.extend(layout.map(|layout| {
        format!("Tile x, y goes to Position X = x * {pitch}, Z = ({} - y) * {pitch}", layout.count()[1] - 1)
    }));
    let too_large = (width > WIDEST || height > TALLEST).then(|| {
        format!(
            "Unity's inspector keeps a terrain within {WIDEST} m across and {TALLEST} m high, and this one is larger"
        )
    });
    Import { settings, notes: too_large.into_iter().collect() }
}
