//! Which tiles a view needs, and where each lies on the screen. Places stay in f64 until they are relative to the view.

use terrane::Region;

/// Neighbours share the samples on their edge, so that filtering shows no seam.
pub const CELLS: u32 = 256;
pub const SAMPLES: u32 = CELLS + 1;
const MAX_TILES_IN_VIEW: f64 = 96.0;

pub struct View {
    pub center: [f64; 2],
    /// World units a pixel.
    pub scale: f64,
    pub size: [u32; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tile {
    /// Its step is 2 to this power.
    pub level: i32,
    index: [i64; 2],
}

fn side_at(level: i32) -> f64 {
    f64::from(CELLS) * 2f64.powi(level)
}

impl Tile {
    pub fn region(self) -> Region {
        Region::new([SAMPLES; 2])
            .with_step(2f64.powi(self.level))
            .with_origin(self.index.map(|index| index as f64 * side_at(self.level)))
    }
}

impl View {
    /// About a sample a pixel, or fewer on a very large screen.
    pub fn level(&self) -> i32 {
        let count = |level: i32| {
            self.size.map(|pixels| f64::from(pixels) * self.scale / side_at(level) + 2.0).iter().product::<f64>()
        };
        (self.scale.log2().round() as i32..).find(|&level| count(level) <= MAX_TILES_IN_VIEW).unwrap_or(0)
    }

    /// The middle ones first.
    pub fn tiles(&self) -> Vec<Tile> {
        let level = self.level();
        let [columns, rows] = [0, 1].map(|axis| {
            let edge = |side: f64| {
                ((self.center[axis] + side * self.scale * f64::from(self.size[axis])) / side_at(level)).floor() as i64
            };
            edge(-0.5)..=edge(0.5)
        });
        let mut tiles = Vec::from_iter(rows.flat_map(|y| columns.clone().map(move |x| Tile { level, index: [x, y] })));
        tiles.sort_by_key(|tile| {
            let [x, y] = [0, 1].map(|axis| tile.index[axis] as f64 + 0.5 - self.center[axis] / side_at(level));
            (16.0 * x.hypot(y)) as u32
        });
        tiles
    }

    /// Left, top, right and bottom, with the screen from -1 to 1; `None` when it is out of sight.
    pub fn corners(&self, tile: Tile) -> Option<[f32; 4]> {
        let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(axis, far)| {
            let place = (tile.index[axis] + far) as f64 * side_at(tile.level) - self.center[axis];
            (2.0 * place / self.scale / f64::from(self.size[axis])) as f32
        });
        (corners[0] <= 1.0 && corners[1] <= 1.0 && corners[2] > -1.0 && corners[3] > -1.0).then_some(corners)
    }
}
