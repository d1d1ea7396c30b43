//! A noise's choices, as types that specialise the kernels.
//!
//! A test of an associated constant is settled before code is generated, which keeps the build quick as well.

use crate::Wrap;
use crate::nodes::{Fade, Gradients};
use crate::plan::Style;

pub trait Choices {
    /// Quintic fade and circle gradients in this many dimensions; 0 when the style must be consulted.
    const PLAIN: u32;
    const WRAPS: bool;
    const IS_2D: bool = Self::PLAIN == 2;
    const IS_GENERAL: bool = Self::PLAIN == 0;

    /// Whether this kernel can make that style.
    fn cover(style: &Style) -> bool {
        Self::known(style) == *style
    }

    /// The style, with what is known of it made constant.
    #[inline(always)]
    fn known(style: &Style) -> Style {
        let wrap = if Self::WRAPS { style.wrap } else { Wrap::None };
        match Self::PLAIN {
            0 => *style,
            dimensions => Style { dimensions, wrap, fade: Fade::Quintic, gradients: Gradients::Circle, ..*style },
        }
    }
}

impl Style {
    /// A mask for an octave's float, which folds it with no branch by dropping its sign.
    #[inline(always)]
    pub(super) fn kept_bits(&self) -> u32 {
        if self.folded { u32::MAX >> 1 } else { u32::MAX }
    }
}

pub struct Kernel<const PLAIN: u32, const WRAPS: bool>;

impl<const PLAIN: u32, const WRAPS: bool> Choices for Kernel<PLAIN, WRAPS> {
    const PLAIN: u32 = PLAIN;
    const WRAPS: bool = WRAPS;
}

pub type Open2d = Kernel<2, false>;
pub type Wrapped2d = Kernel<2, true>;
pub type Open3d = Kernel<3, false>;
pub type General = Kernel<0, true>;
