//! Where an image's pixels lie on the map, and what lies beyond them.

use std::ops::Range;
use std::sync::Arc;

use super::affine::AffineMap;
use super::space::{OPEN_PERIOD, Space, ticks};
use super::{Bounds, Cells};
use crate::Wrap;
use crate::nodes::ImageEdges;
use crate::recipe::{KeyError, Pixels, settings};
use crate::spelling::number;

/// What one binding holds under wgpu's default limits.
const MAX_PIXELS_IN_A_BAND: usize = 1 << 25;
/// Beyond this many pixels outside the image, nothing changes any more.
const MARGIN: i32 = 4;

/// A band of an image: it gives 0 for the other rows, so an image too large for a binding is the sum of several.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub pixels: Pixels,
    pub axes: [ImageAxis; 2],
    /// A pixel's value is `pixel · gain + low`.
    pub gain: f64,
    pub low: f64,
    /// The rows whose cells it serves. Each cell reads one row above and two below.
    pub band: Range<i32>,
    /// Where it covers the poles: the row before the first, the first, and the two after the last.
    pub polar_rows: Option<Arc<(Wrap, [Vec<f32>; 4])>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ImageAxis {
    /// A position less `shift` is kept within `ends`, and then gauged.
    pub shift: u64,
    pub ends: [i64; 2],
    pub gauge: AffineMap,
    /// Pixels in a turn of the gauge, and the first one's number in that.
    pub period: Cells,
    pub first: i32,
    pub count: i32,
    pub edges: ImageEdges,
}

impl ImageAxis {
    fn new(count: u32, [start, length]: [f64; 2], circle: f64, wraps: bool, edges: ImageEdges) -> Self {
        let pixel = length / f64::from(count);
        let (period, first) = if edges == ImageEdges::Repeat { (count, 0) } else { (1 << 17, 2 * MARGIN) };
        let shift = if wraps { ticks(start + length / 2.0, circle) } else { 0 };
        let zero = ticks(start, circle).wrapping_sub(shift);
        let gauge = match edges {
            // Under a wrap, a whole number of copies go round.
            ImageEdges::Repeat if wraps => AffineMap::new((circle / length).round().max(1.0), 1.0, zero),
            ImageEdges::Repeat => AffineMap::new(circle, length, zero),
            _ => AffineMap::new(circle * f64::from(count), length * f64::from(period), zero),
        };
        let end = |pixels: i32| {
            let past_zero = (f64::from(pixels) * pixel / circle * 2f64.powi(64)) as i128;
            (i128::from(zero as i64) + past_zero).clamp(i64::MIN.into(), i64::MAX.into()) as i64
        };
        let ends = if edges == ImageEdges::Repeat {
            [i64::MIN, i64::MAX]
        } else {
            [end(1 - MARGIN), end(count as i32 + MARGIN - 1)]
        };
        // A fraction keeps 24 bits, and half of the last makes a sample on a pixel land exactly there.
        let a_pixel = u128::MAX / u128::from(period);
        let gauge = gauge.plus(a_pixel * first as u128 + (a_pixel >> 25));
        Self { shift, ends, gauge, period: Cells::nearest(period.into(), 1.0), first, count: count as i32, edges }
    }

    /// The pixel that stands at `index`; none where that is 0.
    #[inline(always)]
    pub fn pixel(&self, index: i32) -> Option<usize> {
        match self.edges {
            _ if (0..self.count).contains(&index) => Some(index as usize),
            ImageEdges::Clamp => Some(index.clamp(0, self.count - 1) as usize),
            ImageEdges::Repeat => Some(index.rem_euclid(self.count) as usize),
            ImageEdges::Zero => None,
        }
    }
}

impl Image {
    /// Its bands, from the top.
    pub fn bands(settings: &settings::Image, pixels: Pixels, space: &Space) -> Result<Vec<Self>, KeyError> {
        let [x, y, width, height] = settings.area;
        let [low, high] = settings.to;
        let (spans, circles) = ([[x, width], [y, height]], space.map_periods());
        if width.min(height) < 1e-3 {
            return Err(("area", "its width and height must be at least 0.001".into()));
        }
        let edges = edges_under_wrap(settings, &pixels, space)?;
        let is_polar = matches!(space.wrap, Wrap::Poles | Wrap::Sphere);
        let axes = [0, 1].map(|axis| {
            let wraps = circles[axis] != OPEN_PERIOD && !(axis == 1 && is_polar);
            ImageAxis::new(pixels.size()[axis], spans[axis], circles[axis], wraps, edges[axis])
        });
        let polar_rows =
            (is_polar && edges[1] != ImageEdges::Zero).then(|| Arc::new((space.wrap, polar_rows(&pixels, space.wrap))));
        let (rows, most) = (-MARGIN..axes[1].count + MARGIN, MAX_PIXELS_IN_A_BAND / axes[0].count as usize - 3);
        let whole = Self { pixels, axes, gain: high - low, low, band: rows.clone(), polar_rows };
        Ok(rows
            .clone()
            .step_by(most)
            .map(|top| Self { band: top..rows.end.min(top + most as i32), ..whole.clone() })
            .collect())
    }

    /// All that the rows which it reads depend on, besides its pixels.
    pub fn row_choice(&self) -> (Range<i32>, ImageEdges, Option<Wrap>) {
        (self.band.clone(), self.axes[1].edges, self.polar_rows.as_ref().map(|rows| rows.0))
    }

    pub fn has_the_rows_of(&self, other: &Self) -> bool {
        self.pixels.downgrade().is(&other.pixels) && self.row_choice() == other.row_choice()
    }

    pub fn bounds(&self) -> Bounds {
        let [a, b] = self.pixels.bounds().map(|pixel| pixel * self.gain + self.low);
        let outside = if self.axes.iter().any(|axis| axis.edges == ImageEdges::Zero) { 0.0 } else { a };
        [a.min(b).min(outside), a.max(b).max(outside)]
    }

    /// The pixels that stand in row `index`; none where that is 0.
    #[inline(always)]
    pub fn row(&self, index: i32) -> Option<&[f32]> {
        let [width, height] = self.axes.map(|axis| axis.count);
        match &self.polar_rows {
            Some(rows) if index <= 0 => Some(&rows.1[usize::from(index == 0)]),
            Some(rows) if index >= height => Some(&rows.1[2 + usize::from(index > height)]),
            _ => Some(&self.pixels.values()[self.axes[1].pixel(index)? * width as usize..][..width as usize]),
        }
    }
}

/// The edges along x and y. An image that spans a wrap joins itself, and one that could only leave a seam is refused.
fn edges_under_wrap(settings: &settings::Image, pixels: &Pixels, space: &Space) -> Result<[ImageEdges; 2], KeyError> {
    let ([_, top, width, height], wrap) = (settings.area, space.wrap);
    let edges = settings.edges;
    let along = |axis: usize, length: f64| match (edges, space.size[axis]) {
        (_, period) if length == period => Ok(ImageEdges::Repeat),
        (_, period) if length > period => Err((
            "area",
            format!("{} reaches round the world; the most that fits is {}", number(length), number(period)),
        )),
        (ImageEdges::Clamp, _) => Err((
            "edges",
            format!(
                "\"clamp\" would leave a seam under wrap \"{wrap}\"; use \"zero\" or \"repeat\", or let its area span the world"
            ),
        )),
        (ImageEdges::Zero, period) if length * (1.0 + 2.0 / f64::from(pixels.size()[axis])) > period => Err((
            "area",
            "it comes within two pixels of itself round the world; let it span the world, or make it smaller".into(),
        )),
        _ => Ok(edges),
    };
    match wrap {
        Wrap::None => Ok([edges; 2]),
        Wrap::X => Ok([along(0, width)?, edges]),
        Wrap::Torus => Ok([along(0, width)?, along(1, height)?]),
        _ if [top, width, height] == [0.0, space.size[0], space.size[1]] => Ok([ImageEdges::Repeat, ImageEdges::Clamp]),
        _ if edges == ImageEdges::Zero
            && top >= height / f64::from(pixels.size()[1])
            && top + height <= space.size[1] =>
        {
            Ok([along(0, width)?, edges])
        }
        _ => Err((
            "area",
            format!(
                "under wrap \"{wrap}\" an image must cover the whole world, or else keep a pixel clear of the poles with edges = \"zero\""
            ),
        )),
    }
}

/// A pole's row is the same half a turn on, and on a sphere it is one value. The row beyond it is the one before, turned.
fn polar_rows(pixels: &Pixels, wrap: Wrap) -> [Vec<f32>; 4] {
    let [width, height] = pixels.size().map(|side| side as usize);
    let row = |index: usize| &pixels.values()[index.min(height - 1) * width..][..width];
    let turned = |row: &[f32]| {
        Vec::from_iter((0..width).map(|x| row[(x + width / 2) % width].midpoint(row[(x + width.div_ceil(2)) % width])))
    };
    let pole = |row: &[f32]| match wrap {
        Wrap::Sphere => vec![(row.iter().map(|&value| f64::from(value)).sum::<f64>() / width as f64) as f32; width],
        _ => row.iter().zip(turned(row)).map(|(value, opposite)| value.midpoint(opposite)).collect(),
    };
    [turned(row(1)), pole(row(0)), pole(row(height - 1)), turned(row(height - 1))]
}
