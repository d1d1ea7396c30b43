//! What a caller asks the renderer for.

use terrane::Region;
use terrane::export::Map;

use super::camera::Camera;

/// The renderer calls this between pieces of work, and stops if it returns true.
pub type Stop<'a> = &'a dyn Fn() -> bool;

/// All that a picture depends on besides its terrain.
#[derive(Clone, Copy, PartialEq)]
pub struct Shot {
    pub lens: Lens,
    pub look: Look,
    /// This is added to every node's z.
    pub time: f64,
}

/// How the world is projected onto the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Lens {
    /// A map with a pixel for each sample of the region, whose origin must be a multiple of its step.
    Above(Region),
    /// A 3D view of this width and height in pixels.
    Through(Camera, [u32; 2]),
}

/// How the ground is coloured.
#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub map: Map,
    /// The sun's azimuth and elevation, in degrees.
    pub sun: [f64; 2],
}

/// How well a 3D view is drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Quality {
    /// How many pixels are drawn for each that is shown, along a side. Above 1 the picture is supersampled.
    pub(super) render_scale: f64,
    /// A chunk whose samples look wider than this gives way to a finer tile.
    pub(super) max_pixels_per_sample: f64,
    /// The quads along a side of a chunk's mesh.
    pub(super) quads: u32,
}

impl Quality {
    /// Every level of quality, the roughest first.
    pub const ALL: [Self; 4] = [
        Self { render_scale: 0.5, max_pixels_per_sample: 4.0, quads: 10 },
        Self { render_scale: 0.75, max_pixels_per_sample: 2.4, quads: 12 },
        Self { render_scale: 1.0, max_pixels_per_sample: 1.3, quads: 20 },
        Self::FINEST,
    ];
    pub const FINEST: Self = Self { render_scale: 2.0, max_pixels_per_sample: 1.3, quads: 30 };
}
