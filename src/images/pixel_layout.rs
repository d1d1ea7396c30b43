//! From the samples of a pixel to the one channel that a node reads.

use crate::nodes::ImageChannel;

// These are the weights of Rec. 709 luma. Green has the rest.
const RED_WEIGHT: f32 = 0.2126;
const BLUE_WEIGHT: f32 = 0.0722;

/// What the samples of a pixel are.
#[derive(Clone, Copy)]
pub struct PixelLayout {
    /// The number of samples in a pixel.
    pub samples: usize,
    /// Whether the first three are red, green and blue. Otherwise the first is grey.
    is_colored: bool,
    /// The index of the sample that is its opacity.
    alpha: Option<usize>,
    /// Whether its colours have yet to be multiplied by its alpha.
    has_straight_alpha: bool,
}

impl PixelLayout {
    /// One to four samples are grey, grey and alpha, RGB, and RGBA. More are RGB, and some that are ignored.
    pub fn new(samples: usize, has_straight_alpha: bool) -> Self {
        let alpha = matches!(samples, 2 | 4).then(|| samples - 1);
        Self { samples, is_colored: samples >= 3, alpha, has_straight_alpha }
    }

    /// One channel of a pixel. `sample` gives the pixel's sample at an index.
    #[inline(always)]
    pub fn pick(self, channel: ImageChannel, sample: impl Fn(usize) -> f32) -> f32 {
        let color = |index: usize| sample(if self.is_colored { index } else { 0 });
        let alpha = || self.alpha.map_or(1.0, &sample);
        match channel {
            ImageChannel::Red => color(0),
            ImageChannel::Green => color(1),
            ImageChannel::Blue => color(2),
            ImageChannel::Alpha => alpha(),
            ImageChannel::Gray => {
                let green = color(1);
                // Weighing the differences from green lets a grey come out exactly.
                let gray = if self.is_colored {
                    green + RED_WEIGHT * (color(0) - green) + BLUE_WEIGHT * (color(2) - green)
                } else {
                    green
                };
                if self.has_straight_alpha { gray * alpha().clamp(0.0, 1.0) } else { gray }
            }
        }
    }
}
