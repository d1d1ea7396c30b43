//! The pixels of an `image` node, with their gaps filled and their terraces smoothed.

mod gaps;
mod terraces;

use std::sync::{Arc, Weak};

use crate::{Error, Result};

const MAX_PIXELS: u64 = 1 << 28;
/// Shaders count pixels along a side in 16 bits.
const MAX_SIDE: u32 = 65_535;
/// DEMs mark missing data with numbers beyond this.
const MAX_VALUE: f32 = 1e30;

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
    /// The least and greatest value.
    bounds: [f32; 2],
    /// How many values were missing, and have been filled.
    filled: u64,
}

/// Recognises pixels without keeping them alive.
#[derive(Clone, Debug)]
pub(crate) struct WeakPixels(Weak<Stored>);

impl Pixels {
    /// Takes values as they are. Any that is NaN or beyond ±10³⁰ is missing, and is filled from its neighbours.
    pub fn from_floats(size: [u32; 2], mut values: Vec<f32>) -> Result<Self> {
        check_count(size, values.len())?;
        let mut missing = 0;
        for value in &mut values {
            if !(-MAX_VALUE..=MAX_VALUE).contains(value) {
                *value = f32::NAN;
                missing += 1;
            }
        }
        if missing == values.len() as u64 {
            return Err(Error::argument("pixels", "none has a value: all are NaN or marked as no data"));
        }
        if missing > 0 {
            gaps::fill(size.map(|side| side as usize), &mut values);
        }
        let bounds = values.iter().fold([f32::MAX, f32::MIN], |[min, max], &value| [min.min(value), max.max(value)]);
        Ok(Self(Arc::new(Stored { size, values, bounds, filled: missing })))
    }

    /// Takes 8-bit levels as 0 to 1. The terraces that so few levels leave are smoothed, which moves no pixel by over half
    /// a level.
    pub fn from_levels(size: [u32; 2], levels: &[u8]) -> Result<Self> {
        check_count(size, levels.len())?;
        let buffers = [zeroed_floats(levels.len())?, zeroed_floats(levels.len())?];
        let values = terraces::smoothed(size.map(|side| side as usize), levels, buffers);
        Self::from_floats(size, values)
    }

    /// The numbers of columns and rows.
    pub fn size(&self) -> [u32; 2] {
        self.0.size
    }

    /// The least and greatest value.
    pub fn bounds(&self) -> [f64; 2] {
        self.0.bounds.map(f64::from)
    }

    pub(crate) fn values(&self) -> &[f32] {
        &self.0.values
    }

    pub(crate) fn upside_down(self) -> Self {
        let mut stored = Arc::unwrap_or_clone(self.0);
        // Reversing all values reverses the order of the rows, but also each row.
        stored.values.reverse();
        for row in stored.values.chunks_mut(stored.size[0] as usize) {
            row.reverse();
        }
        Self(Arc::new(stored))
    }

    /// How many pixels were missing, and have been filled.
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
        Arc::ptr_eq(&self.0, &other.0) || (self.size() == other.size() && self.values() == other.values())
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Pixels").field("size", &self.size()).finish_non_exhaustive()
    }
}

fn zeroed_floats(count: usize) -> Result<Vec<f32>> {
    bytemuck::allocation::try_zeroed_vec(count)
        .map_err(|()| Error::argument("pixels", format!("{count} do not fit in memory")))
}

/// Checks a size, and that there are as many values as it needs.
fn check_count(size: [u32; 2], count: usize) -> Result<()> {
    let needed = check_image_size(size.map(u64::from)).map_err(|problem| Error::argument("pixels", problem))?;
    if count == needed {
        Ok(())
    } else {
        Err(Error::argument("pixels", format!("there are {count}, and {}x{} needs {needed}", size[0], size[1])))
    }
}

/// Checks a size against the limits, and gives its number of pixels.
pub(crate) fn check_image_size([width, height]: [u64; 2]) -> std::result::Result<usize, String> {
    if width.min(height) == 0 {
        Err(format!("it is {width}x{height}, which is no pixels"))
    } else if width.max(height) > MAX_SIDE.into() || width * height > MAX_PIXELS {
        Err(format!("it is {width}x{height}, and the limit is 16384x16384 pixels in all, and {MAX_SIDE} a side"))
    } else {
        Ok((width * height) as usize)
    }
}
