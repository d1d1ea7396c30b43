//! Twin of `erosion/channel.wgsl`.

use super::surface::{greater, lesser, saturate};
use crate::stages::erosion::plan::{Look, PLACE_BITS, Segment};

#[inline(always)]
pub fn bank_width(look: &Look, half_width: f32) -> f32 {
    look.bank + 0.5 * half_width
}

#[derive(Clone, Copy)]
pub struct Channel {
    pub hold: f32,
    pub level: f32,
    pub depth: f32,
    pub cover: f32,
}

impl Channel {
    pub const DRY: Self = Self { hold: 0.0, level: 1e18, depth: 0.0, cover: 0.0 };

    /// A segment that is out of reach, or has been added already, changes nothing.
    #[inline(always)]
    pub fn with(self, segment: &Segment, look: &Look, place: [u32; 2], datum: i32) -> Self {
        let from_start =
            |axis: usize| place[axis].wrapping_sub(segment.start[axis]) as i32 as f32 / (1 << PLACE_BITS) as f32;
        let (x, y, [dx, dy]) = (from_start(0), from_start(1), segment.span);
        let ahead = lesser((x * dx + y * dy) * (1.0 / (dx * dx + dy * dy + 1e-12)), 1.0);
        let along = greater(ahead, 0.0);
        let between = |[start, end]: [f32; 2]| start + along * (end - start);
        let (x, y, half_width) = (x - along * dx, y - along * dy, between(segment.half_widths));
        let away = (x * x + y * y).sqrt();

        let covered = lesser(away + half_width, look.blur) - greater(away - half_width, -look.blur);
        let (ashore, across) =
            (saturate((away - half_width) / bank_width(look, half_width)), away / (half_width + 1e-6));
        let level = (segment.level - datum) as f32 - ahead * segment.fall + segment.climb * ashore / (1.001 - ashore);
        let is_near = ashore < 0.999;
        let hold = saturate(256.0 * half_width) * (1.0 - ashore) * (1.0 - ashore) * (1.0 + 2.0 * ashore);
        Self {
            hold: if is_near { greater(self.hold, hold) } else { self.hold },
            level: if is_near { lesser(self.level, level) } else { self.level },
            depth: greater(self.depth, between(segment.depths) * saturate(2.0 - 2.0 * across * across)),
            cover: greater(self.cover, covered * (0.5 / look.blur)),
        }
    }
}
