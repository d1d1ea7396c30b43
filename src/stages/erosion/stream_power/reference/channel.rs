//! The twin of `channel.wgsl`: what the rivers near a sample do to it. Lengths are in trunk cells.

use super::float::{max, min, saturate};
use crate::stages::erosion::stream_power::plan::{POSITION_BITS, Segment, SurfaceParameters};
use crate::stages::erosion::stream_power::tuning::{BANK_PER_HALF_WIDTH, BED_STEEPNESS, SPRING_FADE_RATE};

/// The water level of a sample with no river near it. It lies above any ground.
pub const NO_WATER_LEVEL: f32 = 1e18;
/// A river has no effect beyond this fraction of the way across its bank.
pub const BANK_END: f32 = 0.999;
/// A bank would be infinitely high at this fraction of the way across it, just past its end.
pub const BANK_POLE: f32 = 1.001;

#[inline(always)]
pub fn bank_width(surface: &SurfaceParameters, half_width: f32) -> f32 {
    surface.min_bank_width + BANK_PER_HALF_WIDTH * half_width
}

/// The combined effect of some segments on one sample. `channel.wgsl` describes the fields.
#[derive(Clone, Copy)]
pub struct Channel {
    pub weight: f32,
    pub level: f32,
    pub depth: f32,
    pub cover: f32,
}

impl Channel {
    pub const DRY: Self = Self { weight: 0.0, level: NO_WATER_LEVEL, depth: 0.0, cover: 0.0 };

    /// One iteration of the shader's `channel_at`, for the sample at `position`.
    ///
    /// A segment that is far away, or has been added already, changes nothing. The SIMD path relies on that, since it
    /// gives each lane the segments of all sixteen.
    #[inline(always)]
    pub fn with(self, segment: &Segment, surface: &SurfaceParameters, position: [u32; 2], datum: i32) -> Self {
        let from_start =
            |axis: usize| position[axis].wrapping_sub(segment.start[axis]) as i32 as f32 / (1 << POSITION_BITS) as f32;
        let x = from_start(0);
        let y = from_start(1);
        let [dx, dy] = segment.span;
        // This is negative behind the segment's start. The tiny terms in divisors only keep them from being 0.
        let ahead = min((x * dx + y * dy) * (1.0 / (dx * dx + dy * dy + 1e-12)), 1.0);
        let along = max(ahead, 0.0);
        let interpolate = |[start, end]: [f32; 2]| start + along * (end - start);
        let away_x = x - along * dx;
        let away_y = y - along * dy;
        let distance = (away_x * away_x + away_y * away_y).sqrt();
        let half_width = interpolate(segment.half_widths);

        let covered = min(distance + half_width, surface.edge_blur) - max(distance - half_width, -surface.edge_blur);
        let up_bank = saturate((distance - half_width) / bank_width(surface, half_width));
        let across_bed = distance / (half_width + 1e-6);
        let water_level = (segment.water_level - datum) as f32 - ahead * segment.fall;
        let level = water_level + segment.bank_rise * up_bank / (BANK_POLE - up_bank);
        let weight =
            saturate(SPRING_FADE_RATE * half_width) * (1.0 - up_bank) * (1.0 - up_bank) * (1.0 + 2.0 * up_bank);
        let depth = interpolate(segment.depths) * saturate(BED_STEEPNESS - BED_STEEPNESS * across_bed * across_bed);
        let is_near = up_bank < BANK_END;
        Self {
            weight: if is_near { max(self.weight, weight) } else { self.weight },
            level: if is_near { min(self.level, level) } else { self.level },
            depth: max(self.depth, depth),
            cover: max(self.cover, covered * (0.5 / surface.edge_blur)),
        }
    }
}
