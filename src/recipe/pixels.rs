//! The pixels of an `image` node, made whole and smooth.

mod gaps;
mod terraces;

use std::sync::{Arc, Weak};

use crate::{Error, Result};

const MAX_PIXELS: u64 = 1 << 28;
/// Shaders count pixels along a side in 16 bits.
const LONGEST_SIDE: u32 = 65_535;
/// Surveys mark missing data with numbers beyond this.
const LARGEST_VALUE: f32 = 1e30;

/// One channel of a picture, row 0 first, for [`Recipe::with_pixels`](super::Recipe::with_pixels). It is cheap to clone.
///
/// ```
/// use terrane::{Recipe, Terrain, nodes::Image, recipe::Pixels};
///
/// let pixels = Pixels::from_floats([2, 1], vec![0.25, 0.75])?;
/// let recipe = Recipe::new().with_node("land", Image::new().file("mine")).with_pixels("mine", pixels);
/// assert_eq!(Terrain::new(&recipe)?.height(512.0, 0.0)?, 0.75);
/// # Ok::<(), terrane::Error>(())
/// ```
#[derive(Clone)]
pub struct Pixels(Arc<Stored>);

#[derive(Clone)]
struct Stored {
    size: [u32; 2],
    values: Vec<f32>,
    extremes: [f32; 2],
    filled: u64,
}

/// Recognises pixels without keeping them alive.
#[derive(Clone, Debug)]
pub(crate) struct WeakPixels(Weak<Stored>);

impl Pixels {
    /// Values as they are. Any that is NaN or beyond ±10³⁰ is missing, and is filled from its neighbours.
    pub fn from_floats(size: [u32; 2], mut values: Vec<f32>) -> Result<Self> {
        check(size, values.len())?;
        let mut filled = 0;
        for value in values.iter_mut().filter(|value| !(-LARGEST_VALUE..=LARGEST_VALUE).contains(*value)) {
            (*value, filled) = (f32::NAN, filled + 1);
        }
        if filled == values.len() as u64 {
            return Err(Error::argument("pixels", "none has a value: all are NaN or marked as no data"));
        } else if filled > 0 {
            gaps::fill(size.map(|side| side as usize), &mut values);
        }
        let extremes =
            values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
        Ok(Self(Arc::new(Stored { size, values, extremes, filled })))
    }

    /// Levels as 0 to 1. The terraces that so few levels leave are smoothed, which moves no pixel by over half a level.
    pub fn from_levels(size: [u32; 2], levels: &[u8]) -> Result<Self> {
        check(size, levels.len())?;
        let buffers = [room_for(levels.len())?, room_for(levels.len())?];
        Self::from_floats(size, terraces::smoothed(size.map(|side| side as usize), levels, buffers))
    }

    /// Columns and rows.
    pub fn size(&self) -> [u32; 2] {
        self.0.size
    }

    /// The least and greatest value.
    pub fn bounds(&self) -> [f64; 2] {
        self.0.extremes.map(f64::from)
    }

    pub(crate) fn values(&self) -> &[f32] {
        &self.0.values
    }

    pub(crate) fn upside_down(self) -> Self {
        let mut stored = Arc::unwrap_or_clone(self.0);
        stored.values.reverse();
        stored.values.chunks_mut(stored.size[0] as usize).for_each(<[f32]>::reverse);
        Self(Arc::new(stored))
    }

    /// How many were missing.
    pub(crate) fn filled(&self) -> u64 {
        self.0.filled
    }

    pub(crate) fn downgrade(&self) -> WeakPixels {
        WeakPixels(Arc::downgrade(&self.0))
    }
}

impl WeakPixels {
    pub fn upgrade(&self) -> Option<Pixels> {
        self.0.upgrade().map(Pixels)
    }

    pub fn is(&self, pixels: &Pixels) -> bool {
        self.0.as_ptr() == Arc::as_ptr(&pixels.0)
    }
}

impl PartialEq for Pixels {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.size(), self.values()) == (other.size(), other.values())
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Pixels").field("size", &self.size()).finish_non_exhaustive()
    }
}

fn room_for(count: usize) -> Result<Vec<f32>> {
    bytemuck::allocation::try_zeroed_vec(count)
        .map_err(|()| Error::argument("pixels", format!("{count} do not fit in memory")))
}

fn check(size: [u32; 2], count: usize) -> Result<()> {
    let needed = check_image_size(size.map(u64::from)).map_err(|problem| Error::argument("pixels", problem))?;
    if count == needed {
        Ok(())
    } else {
        Err(Error::argument("pixels", format!("there are {count}, and {}x{} needs {needed}", size[0], size[1])))
    }
}

/// Gives the number of pixels.
pub(crate) fn check_image_size([width, height]: [u64; 2]) -> std::result::Result<usize, String> {
    if width.min(height) == 0 {
        Err(format!("it is {width}x{height}, which is no pixels"))
    } else if width.max(height) > LONGEST_SIDE.into() || width * height > MAX_PIXELS {
        Err(format!("it is {width}x{height}, and the limit is 16384x16384 pixels in all, and {LONGEST_SIDE} a side"))
    } else {
        Ok((width * height) as usize)
    }
}
