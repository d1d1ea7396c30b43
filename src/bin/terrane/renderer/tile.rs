//! Tiles: squares of samples on a grid of their step. See `preview/tile.wgsl`.

use std::sync::Arc;
use std::time::Instant;

use terrane::{Backend, Channel, Region, Terrain, wgpu};

use super::Look;
use super::gpu::{FORMAT, Gpu};
use super::light::Exposure;
use crate::failure::Outcome;

/// Many sizes of mesh divide it, and with its halo a tile is just under a block of the CPU backend.
pub const CELLS: usize = 120;
pub const HALO: usize = 3;
pub const SIDE: usize = CELLS + 1 + 2 * HALO;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key {
    /// The bits of its step, which order as it does.
    step: u64,
    pub index: [i64; 2],
}

impl Key {
    pub fn new(step: f64, index: [i64; 2]) -> Self {
        Self { step: step.to_bits(), index }
    }

    /// All at this step that reach into a rectangle, but for any that lie beyond the world's reach.
    pub fn covering(step: f64, [least, most]: [[f64; 2]; 2]) -> impl Iterator<Item = Self> {
        let [columns, rows] = [0, 1].map(|axis| {
            let [first, last] = [least, most].map(|end| (end[axis] / (step * CELLS as f64)).floor() as i64);
            first..=last
        });
        rows.flat_map(move |y| columns.clone().map(move |x| Self::new(step, [x, y])))
            .filter(|key| key.region().check().is_ok())
    }

    pub fn step(self) -> f64 {
        f64::from_bits(self.step)
    }

    pub fn width(self) -> f64 {
        self.step() * CELLS as f64
    }

    /// The place of its first sample inside the halo.
    pub fn origin(self) -> [f64; 2] {
        self.index.map(|index| index as f64 * self.width())
    }

    pub fn middle(self) -> [f64; 2] {
        self.origin().map(|first| first + self.width() / 2.0)
    }

    pub fn parent(self) -> Self {
        Self::new(2.0 * self.step(), self.index.map(|index| index >> 1))
    }

    pub fn children(self) -> [Self; 4] {
        [0, 1, 2, 3].map(|corner| {
            Self::new(self.step() / 2.0, [2 * self.index[0] + (corner & 1), 2 * self.index[1] + (corner >> 1)])
        })
    }

    /// Where it starts among the samples of an ancestor, and how many of them a step of its own is.
    pub fn within(self, ancestor: Self) -> ([f64; 2], f64) {
        let share = self.step() / ancestor.step();
        (
            [0, 1].map(|axis| {
                (self.index[axis] - ancestor.index[axis] * (1.0 / share) as i64) as f64 * share * CELLS as f64
            }),
            share,
        )
    }

    /// Of its picture: left, top, right and bottom, as shares of a picture with a pixel for each sample of `region`.
    pub fn corners_in(self, region: &Region) -> [f32; 4] {
        let scale = self.step() / region.step();
        [(0, -0.5), (1, -0.5), (0, CELLS as f64 + 0.5), (1, CELLS as f64 + 0.5)].map(|(axis, samples)| {
            let first = (self.origin()[axis] - region.origin()[axis]) / region.step();
            ((if scale == 1.0 { first.round() } else { first } + samples * scale + 0.5)
                / f64::from(region.size()[axis])) as f32
        })
    }

    fn region(self) -> Region {
        Region::new([1; 2])
            .with_step(self.step())
            .with_origin(self.origin())
            .window([-(HALO as i32); 2], [SIDE as u32; 2])
    }
}

pub struct Heights {
    key: Key,
    /// With the halo.
    pub values: Vec<f32>,
    pub bounds: [f32; 2],
}

impl Heights {
    /// The nearest sample to a place that it covers.
    pub fn at(&self, place: [f64; 2]) -> Option<f32> {
        let [x, y] = [0, 1].map(|axis| ((place[axis] - self.key.origin()[axis]) / self.key.step()).round());
        [x, y]
            .iter()
            .all(|at| (0.0..=CELLS as f64).contains(at))
            .then(|| self.values[(y as usize + HALO) * SIDE + x as usize + HALO])
    }
}

pub struct Tile {
    pub heights: Arc<Heights>,
    pub samples: wgpu::Buffer,
    pub exposure: Option<Exposure>,
    pub picture: wgpu::TextureView,
    /// What the picture was made with: a look, and perhaps the exposure of that time.
    pub shaded: Option<(Look, Option<Instant>)>,
    pub used: Instant,
    pub is_draft: bool,
}

impl Tile {
    pub fn new(gpu: &Gpu, backend: &Backend, terrain: &Terrain, key: Key, time: f64) -> Outcome<Self> {
        let channels = &[Channel::Heights, Channel::Rivers, Channel::LayerColor]
            [..if terrain.recipe().layers().is_empty() { 2 } else { 3 }];
        let mut made = backend.generate_channels(terrain, &key.region().with_slice(time, 0.0), channels)?;
        let sample = |index: usize| {
            let [red, green, blue] = [0, 1, 2].map(|part| made.get(2).map_or(0.0, |albedo| albedo[4 * index + part]));
            [made[0][index].to_bits(), packed([red, green]), packed([blue, made[1][index]])]
        };
        let samples = gpu.buffer(&Vec::from_iter((0..SIDE * SIDE).map(sample)), wgpu::BufferUsages::STORAGE);
        let values = made.swap_remove(0);
        let bounds = values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
        let (heights, picture) = (Arc::new(Heights { key, values, bounds }), gpu.target([CELLS as u32 + 1; 2], FORMAT));
        Ok(Self { heights, samples, exposure: None, picture, shaded: None, used: Instant::now(), is_draft: false })
    }
}

/// As WGSL's `pack2x16unorm`.
pub fn packed(fractions: [f32; 2]) -> u32 {
    let [low, high] = fractions.map(|fraction| u32::from((fraction * 65535.0 + 0.5) as u16));
    low | high << 16
}
