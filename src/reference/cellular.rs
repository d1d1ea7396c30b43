//! Twin of `cellular.wgsl`.

use super::fractal::sum_octaves;
use super::gradient::dot;
use super::hash::{hash_value, rehash};
use super::lattice::{Corner, Site, corner_at};
use crate::nodes::Feature;
use crate::plan::{Fractal, FractalKeys, Lattice, NoiseNode, NoiseType};
use crate::recipe::{NodeKind, settings};
use crate::shader::shader;

pub static TYPE: NoiseType = NoiseType {
    kind: NodeKind::Cellular,
    shader: shader!("noise/cellular"),
    lattice: Lattice::Square,
    loop_iterations: [18, 52],
    peak: |_, _| 1.0,
    twin: |fractal, position| sum_octaves(fractal, position, noise),
};

impl NoiseNode for settings::Cellular {
    fn fractal_keys(&self) -> FractalKeys {
        FractalKeys {
            scale: self.scale,
            octaves: self.octaves,
            lacunarity: self.lacunarity,
            gain: self.gain,
            fractal: self.fractal,
            dimensions: self.dimensions,
            z: self.z,
            jitter: self.jitter,
            feature: self.feature,
            ..FractalKeys::plain(&TYPE)
        }
    }
}

/// Points lie on a grid of this many to a cell.
pub const POINT_GRID: i32 = 1 << 14;

fn stray(corner: Corner, jitter: u32) -> [i32; 3] {
    let along = |shift: u32| (((rehash(corner.hash) >> shift & 1023) * jitter) >> 12) as i32 - (jitter >> 3) as i32;
    [along(22), if corner.mirrored { -along(12) } else { along(12) }, along(2)]
}

pub fn noise(Fractal { style, jitter, .. }: &Fractal, site: &Site) -> f64 {
    // From here on, relative to the nearest corner.
    let nearest = [0, 1, 2].map(|axis| (site[axis].fraction >> 31) as i32);
    let place = [0, 1, 2].map(|axis| site[axis].within() - f64::from(nearest[axis]));
    let grid_place = place.map(|along| (along * f64::from(POINT_GRID) + 0.5).floor() as i64);

    let mut squares = [1.0f64; 2];
    let mut owner = (i64::MAX, 0);
    for neighbour in 0..3i32.pow(style.dimensions) {
        let used = [1, 1, i32::from(style.dimensions == 3)];
        let steps = [neighbour % 3 - 1, neighbour / 3 % 3 - 1, (neighbour / 9 - 1) * used[2]];
        let corner = corner_at(style, site, [nearest[0] + steps[0], nearest[1] + steps[1], nearest[2] + steps[2], 0]);
        let stray = stray(corner, *jitter);
        let point = [0, 1, 2].map(|axis| (steps[axis] * POINT_GRID + stray[axis]) * used[axis]);

        let offset = [0, 1, 2].map(|axis| place[axis] - f64::from(point[axis]) / f64::from(POINT_GRID));
        let square = dot(offset, offset);
        squares = [squares[0].min(square), square.clamp(squares[0], squares[1])];
        let grid_square = (0..3).map(|axis| (grid_place[axis] - i64::from(point[axis])).pow(2)).sum();
        owner = owner.min((grid_square, corner.hash));
    }
    match style.feature {
        Feature::Distance => 2.0 * squares[0].sqrt() - 1.0,
        Feature::Edge => 2.0 * (squares[1].sqrt() - squares[0].sqrt()) - 1.0,
        Feature::Cell => hash_value(owner.1),
    }
}
