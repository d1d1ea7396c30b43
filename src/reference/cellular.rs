//! Cellular (Worley) noise. One point strays from each lattice corner, and a sample measures the nearest two.
//!
//! This is the twin of `noise/cellular.wgsl`.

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
    // With their final tests, the loops along z, y and x take 2 + 4 + 12 in 2D, and 4 + 12 + 36 in 3D.
    loop_iterations: [18, 52],
    peak: |_dimensions, _gradients| 1.0,
    twin: |fractal, position| sum_octaves(fractal, position, cellular_noise),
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

/// Points lie on a grid of this many steps to a cell. The nearest point is found in integers on that grid, so that
/// every backend gives a sample to the same one.
pub const POINT_GRID: i32 = 1 << 14;

/// The point that is nearest on the point grid. Owners are ordered by distance, and the hash breaks ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Owner {
    grid_square: i64,
    hash: u32,
}

/// How far a corner's point strays along x, y and z, in steps of the point grid.
///
/// `jitter` is from 0 to 65536. At its greatest, the point strays up to half a cell either way.
fn stray(corner: Corner, jitter: u32) -> [i32; 3] {
    let [x, y, z] = [22, 12, 2].map(|shift| {
        let bits = (rehash(corner.hash) >> shift) & 1023;
        // The first term is in [0, jitter / 4), and the second centres it on 0.
        ((bits * jitter) >> 12) as i32 - (jitter >> 3) as i32
    });
    [x, if corner.mirrored { -y } else { y }, z]
}

/// One octave, in [-1, 1]. Only the block of points round the nearest corner is visited, so distances stop at 1.
fn cellular_noise(fractal: &Fractal, site: &Site) -> f64 {
    let style = &fractal.style;
    let z_reach = i32::from(style.dimensions == 3);
    let used_axes = [1, 1, z_reach];
    // The shader moves the site to the nearest corner. Here the steps to that corner are added to each neighbour's.
    let nearest = [0, 1, 2].map(|axis| (site[axis].fraction >> 31) as i32);
    let position = [0, 1, 2].map(|axis| site[axis].within() - f64::from(nearest[axis]));
    let on_grid = position.map(|along| (along * f64::from(POINT_GRID) + 0.5).floor() as i64);

    let mut nearest_square = 1.0f64;
    let mut second_square = 1.0f64;
    let mut owner = Owner { grid_square: i64::MAX, hash: 0 };
    for z in -z_reach..=z_reach {
        for y in -1..=1 {
            for x in -1..=1 {
                let corner = corner_at(style, site, [nearest[0] + x, nearest[1] + y, nearest[2] + z, 0]);
                let steps = [x, y, z];
                let strayed = stray(corner, fractal.jitter);
                let point = [0, 1, 2].map(|axis| (steps[axis] * POINT_GRID + strayed[axis]) * used_axes[axis]);

                let offset = [0, 1, 2].map(|axis| position[axis] - f64::from(point[axis]) / f64::from(POINT_GRID));
                let square = dot(offset, offset);
                second_square = square.clamp(nearest_square, second_square);
                nearest_square = nearest_square.min(square);

                let grid_square = (0..3).map(|axis| (on_grid[axis] - i64::from(point[axis])).pow(2)).sum();
                owner = owner.min(Owner { grid_square, hash: corner.hash });
            }
        }
    }
    match style.feature {
        Feature::Distance => 2.0 * nearest_square.sqrt() - 1.0,
        Feature::Edge => 2.0 * (second_square.sqrt() - nearest_square.sqrt()) - 1.0,
        Feature::Cell => hash_value(owner.hash),
    }
}
