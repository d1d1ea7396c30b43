//! Twin of `erosion/channel.wgsl`.

use super::surface::{greater, lesser, saturate};
use crate::plan::erosion::{Bin, PLACE_BITS, Window};

/// In trunk cells, beyond the river's own half-width.
pub const BANK: f32 = 1.0 / 24.0;

#[derive(Clone, Copy, Default)]
pub struct Channel {
    pub hold: f32,
    pub level: f32,
    pub depth: f32,
    pub cover: f32,
}

#[inline(always)]
pub fn channel(window: &Window, bin: Bin, place: [u32; 2], datum: i32) -> Channel {
    let (mut found, blur) = (Channel { level: f32::MAX, ..Channel::default() }, window.look.blur);
    for &number in &window.listed[bin.first as usize..bin.end as usize] {
        let segment = &window.segments[number as usize];
        let from_start =
            |axis: usize| place[axis].wrapping_sub(segment.start[axis]) as i32 as f32 / (1 << PLACE_BITS) as f32;
        let (x, y, [dx, dy]) = (from_start(0), from_start(1), segment.span);
        let along = saturate((x * dx + y * dy) / (dx * dx + dy * dy + 1e-12));
        let between = |[start, end]: [f32; 2]| start + along * (end - start);
        let (x, y, half_width) = (x - along * dx, y - along * dy, between(segment.half_widths));
        let distance = (x * x + y * y).sqrt();

        let covered = lesser(distance + half_width, blur) - greater(distance - half_width, -blur);
        found.cover = greater(found.cover, covered / (2.0 * blur));
        let ashore = greater(distance - half_width, 0.0) / (BANK + half_width);
        if ashore < 0.999 {
            let level = (segment.level - datum) as f32 - along * segment.fall;
            let across = distance / (half_width + 1e-6);
            found.hold =
                greater(found.hold, saturate(256.0 * half_width) * (1.0 - ashore * ashore * (3.0 - 2.0 * ashore)));
            found.level = lesser(found.level, level + segment.climb * ashore / (1.0 - ashore));
            found.depth = greater(found.depth, between(segment.depths) * saturate(2.0 - 2.0 * across * across));
        }
    }
    Channel { level: if found.hold > 0.0 { found.level } else { 0.0 }, ..found }
}
