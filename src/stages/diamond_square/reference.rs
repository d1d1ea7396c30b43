//! Twin of `diamond_square.wgsl`.

use super::pyramid::{DiamondSquare, Level, Pyramid, Tap};
use crate::reference::hash::{hash_corner, hash_value};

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

/// Sets each edge's midpoint from the neighbours that exist. On the rectangle's halo that is the rule of `average`
/// edges; for the others the halo is never read.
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

#[cfg(test)]
mod tests {
    use super::DiamondSquare;
    use crate::plan::seed;
    use crate::recipe::Settings;
    use crate::{Backend, BackendKind, Recipe, Region, Terrain};

    const SIDE: i32 = 32;

    /// The textbook algorithm on one whole array, `roots` squares a side. Only the offsets come from the crate.
    fn naive(terrain: &Terrain, roots: i32, corners: Option<[f64; 4]>, wraps: bool) -> Vec<Vec<f64>> {
        let recipe = terrain.recipe();
        let Settings::DiamondSquare(settings) = recipe.settings(recipe.node("n").unwrap()) else { unreachable!() };
        let node = DiamondSquare::new(&settings, seed::of_node(0, "diamond_square", 0), &terrain.plan().space);
        let last = roots * SIDE;
        let offset = |spacing: i32, x: i32, y: i32| {
            let [column, row] = [x, y].map(|at| std::iter::once(i128::from(at / spacing)));
            super::offset(&node.level((SIDE / spacing).ilog2(), column, row), 0, 0)
        };
        let mut map = vec![vec![f64::NAN; last as usize + 1]; last as usize + 1];
        let points = |spacing: i32| (0..=last / spacing).flat_map(move |y| (0..=last / spacing).map(move |x| (x, y)));
        for (x, y) in points(SIDE) {
            map[(y * SIDE) as usize][(x * SIDE) as usize] =
                corners.map_or(offset(SIDE, x * SIDE, y * SIDE), |given| given[(x + 2 * y) as usize]);
        }
        for half in [16, 8, 4, 2, 1] {
            let diamond = (2, [(-1, -1), (1, -1), (-1, 1), (1, 1)]);
            let square = (1, [(-1, 0), (1, 0), (0, -1), (0, 1)]);
            for (odd_coordinates, around) in [diamond, square] {
                for (x, y) in points(half).filter(|(x, y)| x % 2 + y % 2 == odd_coordinates) {
                    let place = |at: i32| {
                        if wraps {
                            Some((at * half).rem_euclid(last) as usize)
                        } else {
                            usize::try_from(at * half).ok()
                        }
                    };
                    let neighbours: Vec<f64> = around
                        .iter()
                        .filter_map(|(dx, dy)| map.get(place(y + dy)?)?.get(place(x + dx)?).copied())
                        .collect();
                    map[(y * half) as usize][(x * half) as usize] =
                        neighbours.iter().sum::<f64>() / neighbours.len() as f64 + offset(half, x * half, y * half);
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
            let (expected, first) =
                (naive(&terrain, roots, corners, keys.contains("wrap")), (roots / 2 * SIDE) as usize);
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
