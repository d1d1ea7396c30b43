//! An image on the map: where its pixels lie, and what lies beyond them.
//!
//! A sample is interpolated from four rows and four columns of pixels. Its *cell* is the pixel at or before it.

mod axis;
mod edges;
mod poles;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use self::axis::ImageAxis;
use self::axis::{MARGIN, Placement};
use self::poles::PolarRows;
use super::operator::Bounds;
use super::space::{OPEN_PERIOD, Space};
use crate::Wrap;
use crate::nodes::ImageEdges;
use crate::recipe::{KeyError, Pixels, settings};

/// One storage binding holds this many floats under wgpu's default limits.
const MAX_PIXELS_PER_BAND: usize = 1 << 25;
/// A band holds these rows besides its own, since a cell reads one row above itself and two below.
const HALO_ROWS: usize = 3;
/// The smallest width or height of an image's area, in world units.
const MIN_SIDE: f64 = 1e-3;

/// A band of an image's rows. It gives 0 for the other rows, so an image too large for one binding is the sum of several.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub pixels: Pixels,
    pub axes: [ImageAxis; 2],
    /// A pixel's value is `pixel · gain + low`.
    pub gain: f64,
    pub low: f64,
    /// The rows of cells that it serves.
    pub band: Range<i32>,
    /// An image has these if it covers the poles.
    polar_rows: Option<Arc<PolarRows>>,
}

impl Image {
    /// Places an image on the map, and gives its bands from the top down.
    pub fn bands(settings: &settings::Image, pixels: Pixels, space: &Space) -> Result<Vec<Self>, KeyError> {
        let whole = Self::whole(settings, pixels, space)?;
        let rows_per_band = MAX_PIXELS_PER_BAND / whole.axes[0].count as usize - HALO_ROWS;
        let band_from = |top: i32| {
            let bottom = whole.band.end.min(top + rows_per_band as i32);
            Self { band: top..bottom, ..whole.clone() }
        };
        Ok(whole.band.clone().step_by(rows_per_band).map(band_from).collect())
    }

    /// The image as a single band, however large.
    fn whole(settings: &settings::Image, pixels: Pixels, space: &Space) -> Result<Self, KeyError> {
        let [x, y, width, height] = settings.area;
        if width.min(height) < MIN_SIDE {
            return Err(("area", format!("its width and height must be at least {MIN_SIDE}")));
        }
        let [x_edges, y_edges] = edges::under_wrap(settings, pixels.size(), space)?;
        let [x_period, y_period, ..] = space.map_periods();
        let has_poles = matches!(space.wrap, Wrap::Poles | Wrap::Sphere);
        let across = Placement { start: x, length: width, period: x_period, wraps: x_period != OPEN_PERIOD };
        // A position beyond a pole is mirrored back onto the map before it is looked up, so y does not wrap there.
        let y_wraps = y_period != OPEN_PERIOD && !has_poles;
        let down = Placement { start: y, length: height, period: y_period, wraps: y_wraps };

        let [columns, rows] = pixels.size();
        let axes = [ImageAxis::new(columns, across, x_edges), ImageAxis::new(rows, down, y_edges)];
        let covers_poles = has_poles && y_edges != ImageEdges::Zero;
        let polar_rows = covers_poles.then(|| Arc::new(PolarRows::new(&pixels, space.wrap)));
        let [low, high] = settings.to;
        Ok(Self { pixels, axes, gain: high - low, low, band: -MARGIN..rows as i32 + MARGIN, polar_rows })
    }

    /// Everything besides the pixels that decides which rows this band reads. It is the key of a cache of those rows.
    pub fn row_key(&self) -> (Range<i32>, ImageEdges, Option<Wrap>) {
        (self.band.clone(), self.axes[1].edges, self.polar_rows.as_ref().map(|rows| rows.wrap))
    }

    /// Whether two bands read the same rows, so that one buffer can serve both.
    pub fn reads_same_rows(&self, other: &Self) -> bool {
        self.pixels.downgrade().is(&other.pixels) && self.row_key() == other.row_key()
    }

    pub fn bounds(&self) -> Bounds {
        // A negative gain makes the darkest pixel the highest.
        let [darkest, lightest] = self.pixels.bounds().map(|pixel| pixel * self.gain + self.low);
        let is_zero_outside = self.axes.iter().any(|axis| axis.edges == ImageEdges::Zero);
        let outside = if is_zero_outside { 0.0 } else { darkest };
        [darkest.min(lightest).min(outside), darkest.max(lightest).max(outside)]
    }

    /// The pixels of row `index`, which may lie outside the image. It is `None` where the edges give 0.
    #[inline(always)]
    pub fn row(&self, index: i32) -> Option<&[f32]> {
        let [width, height] = self.axes.map(|axis| axis.count);
        match &self.polar_rows {
            Some(rows) if index < 0 => Some(&rows.beyond_north),
            Some(rows) if index == 0 => Some(&rows.north),
            Some(rows) if index == height => Some(&rows.south),
            Some(rows) if index > height => Some(&rows.beyond_south),
            _ => {
                let start = self.axes[1].pixel(index)? * width as usize;
                Some(&self.pixels.values()[start..][..width as usize])
            }
        }
    }
}
