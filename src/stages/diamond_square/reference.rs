//! Diamond-square in plain `f64`. This is the twin of `stages/diamond_square.wgsl`.
//!
//! It makes every level from the root down, so it has no `copy`.
//! It also resamples even where the samples are lattice points.

use super::pyramid::{DiamondSquare, Level, Pyramid, Tap};
use crate::reference::hash::{hash_corner, hash_value};

/// The values of one level's rectangle, row by row.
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
    let mut points = root(node, &pyramid.levels[0]);
    for level in &pyramid.levels[1..] {
        points = square(level, &diamond(level, &points));
    }
    let [column_taps, row_taps] = &pyramid.taps;
    let size = [column_taps.len(), row_taps.len()];
    Points::new(size, |x, y| resample(&points, column_taps[x], row_taps[y])).values
}

/// The random displacement of a point of the level's rectangle. It is uniform in [-amplitude, amplitude).
fn displacement(level: &Level, x: usize, y: usize) -> f64 {
    let row = level.rows[y];
    let column_hash = level.columns[x][row.kind as usize];
    level.amplitude * hash_value(hash_corner(column_hash ^ row.hash))
}

/// The root level, whose points are the recipe's corners if it has any, and are otherwise hashed.
fn root(node: &DiamondSquare, level: &Level) -> Points {
    Points::new(level.size(), |x, y| node.given_corner(x, y).unwrap_or_else(|| displacement(level, x, y)))
}

/// A level that has its parent's points as corners, and the centre of each square. Its midpoints are still 0.
///
/// The shader keeps the centres apart, and leaves it to `square` to put them and the corners into the level.
fn diamond(level: &Level, parent: &Points) -> Points {
    let [left, top] = level.parent_first;
    Points::new(level.size(), |x, y| {
        let corner = |right: usize, down: usize| parent.at(left + x / 2 + right, top + y / 2 + down);
        match (x % 2, y % 2) {
            (0, 0) => corner(0, 0),
            (1, 1) => (corner(0, 0) + corner(1, 0) + corner(0, 1) + corner(1, 1)) / 4.0 + displacement(level, x, y),
            _ => 0.0,
        }
    })
}

/// The same level with the midpoints of the squares' sides, each the mean of its neighbours plus a displacement.
///
/// On the rectangle's border one neighbour is missing. The mean of the other three is then the rule of `average` edges.
/// With the other kinds of edges, no sample depends on such a point.
fn square(level: &Level, points: &Points) -> Points {
    let [width, height] = level.size();
    Points::new(level.size(), |x, y| {
        let is_midpoint = x % 2 != y % 2;
        if !is_midpoint {
            return points.at(x, y);
        }
        let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        let neighbours = around.into_iter().filter(|&(x, y)| x < width && y < height);
        let count = neighbours.clone().count();
        let sum: f64 = neighbours.map(|(x, y)| points.at(x, y)).sum();
        sum / count as f64 + displacement(level, x, y)
    })
}

/// One sample, by bilinear interpolation of the last level's points.
fn resample(points: &Points, column_tap: Tap, row_tap: Tap) -> f64 {
    let blend = |[a, b]: [f64; 2], tap: Tap| a + (b - a) * f64::from(tap.weight);
    let along_row = |y: u32| blend(column_tap.points.map(|x| points.at(x as usize, y as usize)), column_tap);
    blend(row_tap.points.map(along_row), row_tap)
}

#[cfg(test)]
mod tests {
    use super::DiamondSquare;
    use crate::plan::seed;
    use crate::recipe::Settings;
    use crate::{Backend, BackendKind, Recipe, Region, Terrain};

    const SIDE: i32 = 32;

    /// The textbook algorithm on one whole array, `roots` squares a side. Only the displacements come from the crate.
    fn naive(terrain: &Terrain, roots: i32, corners: Option<[f64; 4]>, wraps: bool) -> Vec<Vec<f64>> {
        let recipe = terrain.recipe();
        let Settings::DiamondSquare(settings) = recipe.settings(recipe.node("n").unwrap()) else { unreachable!() };
        let node = DiamondSquare::new(&settings, seed::of_node(0, "diamond_square", 0), &terrain.plan().space);
        let last = roots * SIDE;
        let displacement = |spacing: i32, x: i32, y: i32| {
            let [column, row] = [x, y].map(|at| std::iter::once(i128::from(at / spacing)));
            super::displacement(&node.level((SIDE / spacing).ilog2(), column, row), 0, 0)
        };
        let mut map = vec![vec![f64::NAN; last as usize + 1]; last as usize + 1];
        let points = |spacing: i32| (0..=last / spacing).flat_map(move |y| (0..=last / spacing).map(move |x| (x, y)));
        for (x, y) in points(SIDE) {
            map[(y * SIDE) as usize][(x * SIDE) as usize] =
                corners.map_or(displacement(SIDE, x * SIDE, y * SIDE), |given| given[(x + 2 * y) as usize]);
        }
        for half in [16, 8, 4, 2, 1] {
            // A centre has two odd coordinates and diagonal neighbours.
            // A midpoint has one, and neighbours along the axes.
            let diamond = (2, [(-1, -1), (1, -1), (-1, 1), (1, 1)]);
            let square = (1, [(-1, 0), (1, 0), (0, -1), (0, 1)]);
            for (odd_coordinates, around) in [diamond, square] {
                for (x, y) in points(half).filter(|(x, y)| x % 2 + y % 2 == odd_coordinates) {
                    let index = |at: i32| {
                        if wraps {
                            Some((at * half).rem_euclid(last) as usize)
                        } else {
                            usize::try_from(at * half).ok()
                        }
                    };
                    let neighbours: Vec<f64> = around
                        .iter()
                        .filter_map(|(dx, dy)| map.get(index(y + dy)?)?.get(index(x + dx)?).copied())
                        .collect();
                    map[(y * half) as usize][(x * half) as usize] = neighbours.iter().sum::<f64>()
                        / neighbours.len() as f64
                        + displacement(half, x * half, y * half);
                }
            }
        }
        map
    }

    #[test]
    fn every_backend_equals_the_naive_algorithm_for_all_three_edges() {
        // For endless edges, the middle square of five by five is too far from the array's border to feel it.
        let cases = [
            ("edges = 'average', corners = [0.1, 0.2, -0.3, 0.4]", 1, Some([0.1, 0.2, -0.3, 0.4])),
            ("edges = 'average'", 1, None),
            ("edges = 'wrap'", 1, None),
            ("edges = 'endless'", 5, None),
        ];
        for (keys, roots, corners) in cases {
            let recipe = Recipe::from_toml(&format!(
                "nodes.n = {{ type = 'diamond_square', size = {SIDE}, hurst = 0.6, {keys} }}"
            ));
            let terrain = Terrain::new(&recipe.unwrap()).unwrap();
            let expected = naive(&terrain, roots, corners, keys.contains("wrap"));
            let first = (roots / 2 * SIDE) as usize;
            for kind in [BackendKind::Gpu, BackendKind::Cpu, BackendKind::Reference] {
                let region = Region::new([33, 33]).with_origin([first as f64; 2]);
                let found = Backend::open(kind).unwrap().with_tile(13).generate(&terrain, &region).unwrap();
                for (index, &value) in found.iter().enumerate() {
                    let error = (f64::from(value) - expected[first + index / 33][first + index % 33]).abs();
                    assert!(error < 1e-6, "{keys} on {kind}: off by {error} at sample {index}");
                }
            }
        }
    }
}
