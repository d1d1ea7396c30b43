//! From a position to a pixel, along one axis of an image.
//!
//! The look-up takes four steps, all in integers:
//!
//! 1. Subtract `shift` from the position, and read the result as signed.
//! 2. Clamp it between `ends`, so that a distant position cannot overflow into the image again.
//! 3. Map it to a fraction of a turn, with an [`AffineMap`].
//! 4. Multiply that by the pixels in a turn, as noise does by its cells, and subtract `first`.
//!
//! An image that repeats fills the turn exactly, so that overflow repeats it. Any other lies near the start of a turn
//! that is longer than the largest image.

use crate::nodes::ImageEdges;
use crate::plan::affine::AffineMap;
use crate::plan::fractal::Cells;
use crate::plan::space::ticks;

/// Beyond this many pixels outside the image, nothing changes any more.
pub(super) const MARGIN: i32 = 4;
/// The pixels in a turn, for an image that does not repeat. This holds the longest side, 65,535, and its margins.
const LONG_TURN_PIXELS: u32 = 1 << 17;
/// A sample's offset from its pixel keeps this many bits.
const OFFSET_BITS: u32 = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ImageAxis {
    /// Along a wrapped axis, this is the image's middle in ticks, so that signed ticks overflow on the far side of the
    /// world. Along any other it is 0.
    pub shift: u64,
    /// The least and greatest shifted position that is looked up.
    pub ends: [i64; 2],
    /// The map from a shifted position to a fraction of a turn.
    pub map: AffineMap,
    /// The number of pixels in a turn.
    pub period: Cells,
    /// The index of the image's first pixel within a turn.
    pub first: i32,
    /// The number of pixels that the image has along this axis.
    pub count: i32,
    pub edges: ImageEdges,
}

/// Where an image lies along one axis of the map, in world units.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub start: f64,
    pub length: f64,
    /// The period of the axis.
    pub period: f64,
    pub wraps: bool,
}

impl ImageAxis {
    pub(super) fn new(count: u32, placement: Placement, edges: ImageEdges) -> Self {
        let Placement { start, length, period, wraps } = placement;
        let shift = if wraps { ticks(start + length / 2.0, period) } else { 0 };
        // This is the shifted position of the first pixel.
        let zero = ticks(start, period).wrapping_sub(shift);

        let repeats = edges == ImageEdges::Repeat;
        let pixels_per_turn = if repeats { count } else { LONG_TURN_PIXELS };
        // The margin before the first pixel must lie within the turn too.
        let first = if repeats { 0 } else { 2 * MARGIN };
        let ends = if repeats { [i64::MIN, i64::MAX] } else { margin_ends(count, placement, zero) };
        let from_first_pixel = if !repeats {
            // A turn is `length / count · pixels_per_turn` long. Multiplying both lengths by `count` avoids the division.
            AffineMap::new(period * f64::from(count), length * f64::from(pixels_per_turn), zero)
        } else if wraps {
            // A whole number of copies must go round the world.
            let copies = (period / length).round().max(1.0);
            AffineMap::new(copies, 1.0, zero)
        } else {
            AffineMap::new(period, length, zero)
        };

        let one_pixel = u128::MAX / u128::from(pixels_per_turn);
        // Half of the offset's last bit rounds it to the nearest, so that a sample on a pixel lands exactly there.
        let rounding = one_pixel >> (OFFSET_BITS + 1);
        Self {
            shift,
            ends,
            map: from_first_pixel.plus(one_pixel * first as u128 + rounding),
            period: Cells::nearest(pixels_per_turn.into(), 1.0),
            first,
            count: count as i32,
            edges,
        }
    }

    /// The pixel that is read at `index`, which may lie outside the image. It is `None` where the edges give 0.
    #[inline(always)]
    pub fn pixel(&self, index: i32) -> Option<usize> {
        if (0..self.count).contains(&index) {
            return Some(index as usize);
        }
        match self.edges {
            ImageEdges::Clamp => Some(index.clamp(0, self.count - 1) as usize),
            ImageEdges::Repeat => Some(index.rem_euclid(self.count) as usize),
            ImageEdges::Zero => None,
        }
    }
}

/// The shifted positions of the outermost pixels that need looking up, as far as signed ticks reach.
/// The image's first pixel lies at `zero`.
fn margin_ends(count: u32, placement: Placement, zero: u64) -> [i64; 2] {
    let pixel_length = placement.length / f64::from(count);
    [1 - MARGIN, count as i32 + MARGIN - 1].map(|pixel| {
        let ticks_past_zero = (f64::from(pixel) * pixel_length / placement.period * 2f64.powi(64)) as i128;
        let end = i128::from(zero as i64) + ticks_past_zero;
        end.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    })
}
