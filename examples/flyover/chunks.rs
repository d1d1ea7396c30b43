//! Which chunks to draw: a quadtree that is fine near the camera and coarse far off.

use terrane::Region;

/// Quads along a chunk's side. It has one more sample, which it shares with its neighbour.
pub const QUADS: u32 = 32;
const COARSEST_LEVEL: u32 = 6;
/// Chunks of the coarsest level on each side of the camera's.
const REACH: i64 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Chunk {
    level: u32,
    index: [i64; 2],
}

impl Chunk {
    /// A power of two, so that neighbours agree on the samples that they share.
    pub fn step(&self) -> f64 {
        f64::from(1 << self.level)
    }

    fn side(&self) -> f64 {
        self.step() * f64::from(QUADS)
    }

    pub fn origin(&self) -> [f64; 2] {
        self.index.map(|index| index as f64 * self.side())
    }

    /// Its samples, or with `level` 1 the same ground as a chunk of the next level has it.
    pub fn region(&self, level: u32) -> Region {
        Region::new([(QUADS >> level) + 1; 2]).with_step(self.step() * f64::from(1 << level)).with_origin(self.origin())
    }

    /// Splitting within more than a side's distance keeps neighbours within one level of each other.
    fn splits(&self, camera: [f64; 2]) -> bool {
        let gap = |axis: usize| (camera[axis] - self.origin()[axis] - self.side() / 2.0).abs() - self.side() / 2.0;
        self.level > 0 && gap(0).max(gap(1)) < 2.5 * self.side()
    }

    /// A bit for each of the 3 × 3 chunks round this one, row by row, that is coarser.
    pub fn coarser_neighbours(&self, camera: [f64; 2]) -> u32 {
        let is_coarser = |[dx, dy]: [i64; 2]| {
            let parent = Self { level: self.level + 1, index: [(self.index[0] + dx) >> 1, (self.index[1] + dy) >> 1] };
            self.level < COARSEST_LEVEL && !parent.splits(camera)
        };
        (0..9).map(|bit| u32::from(is_coarser([bit % 3 - 1, bit / 3 - 1])) << bit).sum()
    }
}

pub fn around(camera: [f64; 2]) -> Vec<Chunk> {
    let [x, y] = camera.map(|along| (along / f64::from(QUADS << COARSEST_LEVEL)).floor() as i64);
    let roots = (-REACH..=REACH)
        .flat_map(|dy| (-REACH..=REACH).map(move |dx| Chunk { level: COARSEST_LEVEL, index: [x + dx, y + dy] }));
    let (mut undecided, mut chunks): (Vec<Chunk>, _) = (roots.collect(), Vec::new());
    while let Some(chunk @ Chunk { level, index: [x, y] }) = undecided.pop() {
        if chunk.splits(camera) {
            undecided
                .extend((0..4).map(|child| Chunk { level: level - 1, index: [2 * x + child % 2, 2 * y + child / 2] }));
        } else {
            chunks.push(chunk);
        }
    }
    chunks
}
