//! Specialising the noise kernels for the common styles at compile time.
//!
//! A kernel takes a type `K: Specialisation`, and guards what only some styles need with tests such as
//! `if const { K::IS_2D }`. Those are settled before code is generated, which keeps the build quick as well as the
//! kernel.

use crate::Wrap;
use crate::nodes::{Fade, Gradients};
use crate::plan::Style;

/// What a copy of a kernel may assume about a noise's [`Style`].
///
/// All but [`General`] assume a *plain* style, which has the quintic fade and circle gradients.
pub trait Specialisation {
    /// The number of dimensions, or 0 if the kernel assumes nothing and reads the whole style at run time.
    const DIMENSIONS: u32;
    /// Whether the lattice may wrap. Such a kernel serves an open lattice too.
    const WRAPS: bool;
    const IS_2D: bool = Self::DIMENSIONS == 2;
    const IS_GENERAL: bool = Self::DIMENSIONS == 0;

    /// Whether these assumptions hold for a style.
    fn covers(style: &Style) -> bool {
        Self::specialise(style) == *style
    }

    /// The style with a constant in each field that is assumed, so that the compiler folds every test of those fields.
    #[inline(always)]
    fn specialise(style: &Style) -> Style {
        let wrap = if Self::WRAPS { style.wrap } else { Wrap::None };
        match Self::DIMENSIONS {
            0 => *style,
            dimensions => Style { dimensions, wrap, fade: Fade::Quintic, gradients: Gradients::Circle, ..*style },
        }
    }
}

pub struct Assume<const DIMENSIONS: u32, const WRAPS: bool>;

impl<const DIMENSIONS: u32, const WRAPS: bool> Specialisation for Assume<DIMENSIONS, WRAPS> {
    const DIMENSIONS: u32 = DIMENSIONS;
    const WRAPS: bool = WRAPS;
}

pub type Open2d = Assume<2, false>;
pub type Wrapped2d = Assume<2, true>;
pub type Open3d = Assume<3, false>;
pub type General = Assume<0, true>;
