//! Twin of `diamond_square.wgsl`.

use super::hash::{hash_corner, hash_value};
use crate::plan::{DiamondSquare, Level, Pyramid, Tap};

/// The values of one level's rectangle.
struct Points {
    width: usize,
    values: Vec<f64>,
}

impl Points {
    fn new([width, height]: [usize; 2], value: impl Fn(usize, usize) -> f64) -> Self {
        Self { width, values: (0..width * height).map(|index| value(index % width, index / width)).collect() }
    }

    fn at(&self, x: usize, y: usize) -> f64 {
        self.values[y * self.width + x]
    }
}

/// The samples of a pyramid's window, row by row.
pub fn diamond_square(node: &DiamondSquare, pyramid: &Pyramid) -> Vec<f64> {
    let finest = pyramid.levels[1..]
        .iter()
        .fold(root(node, &pyramid.levels[0]), |above, level| square(level, &diamond(level, &above)));
    let [columns, rows] = &pyramid.taps;
    Points::new([columns.len(), rows.len()], |x, y| resample(&finest, columns[x], rows[y])).values
}

pub fn offset(level: &Level, x: usize, y: usize) -> f64 {
    let [row_hash, view] = level.rows[y];
    level.amplitude * hash_value(hash_corner(level.columns[x][view as usize] ^ row_hash))
}

fn root(node: &DiamondSquare, level: &Level) -> Points {
    Points::new(level.size(), |x, y| {
        node.corners.map_or_else(|| offset(level, x, y), |corners| corners[x % 2 + y % 2 * 2])
    })
}

/// Keeps the corners, and sets each square's centre.
fn diamond(level: &Level, above: &Points) -> Points {
    Points::new(level.size(), |x, y| {
        let corner = |right: usize, down: usize| {
            above.at(level.parent_first[0] + x / 2 + right, level.parent_first[1] + y / 2 + down)
        };
        match (x % 2, y % 2) {
            (0, 0) => corner(0, 0),
            (1, 1) => (corner(0, 0) + corner(1, 0) + corner(0, 1) + corner(1, 1)) / 4.0 + offset(level, x, y),
            _ => 0.0,
        }
    })
}

/// Sets each edge's midpoint from the neighbours that exist. On the rectangle's rim that is the rule of `average`
/// edges; for the others the rim is never read.
fn square(level: &Level, points: &Points) -> Points {
    let [width, height] = level.size();
    Points::new(level.size(), |x, y| {
        if x % 2 == y % 2 {
            return points.at(x, y);
        }
        let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        let inside = || around.into_iter().filter(|&(x, y)| x < width && y < height);
        inside().map(|(x, y)| points.at(x, y)).sum::<f64>() / inside().count() as f64 + offset(level, x, y)
    })
}

fn resample(points: &Points, column: Tap, row: Tap) -> f64 {
    let blend = |[a, b]: [f64; 2], tap: Tap| a + (b - a) * f64::from(tap.share);
    blend(row.points.map(|y| blend(column.points.map(|x| points.at(x as usize, y as usize)), column)), row)
}
