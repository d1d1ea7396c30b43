//! Each library's fastest way to do each kind of work.

use fastnoise_lite::{FastNoiseLite, FractalType, NoiseType};
use fastnoise2::SafeNode;
use fastnoise2::generator::DistanceFunction;
use fastnoise2::generator::cellular::{CellularDistanceReturnType, cellular_distance};
use fastnoise2::generator::prelude::*;
use noise::{MultiFractal, NoiseFn};
use quick_noise::simd::SimdSliceIterExt;
use quick_noise::{BatchNoise, Cellular, Fbm, Grid, Perlin, Simplex};

/// The warp that benches/speed.rs gives terrane: three octaves from a 256-sample cell.
const WARP_OCTAVES: usize = 3;
const WARP_CELL: f32 = 256.0;
const WARP_STRENGTH: f32 = 32.0;

#[derive(Clone, Copy)]
pub struct Noise {
    pub octaves: usize,
    pub cell: f32,
}

/// Fills a block, given its first sample and its size.
pub type Blocks = Box<dyn Fn([usize; 2], [usize; 2], &mut [f32]) + Sync>;
/// Fills values, given their x, y and z.
pub type Points = Box<dyn Fn([&[f32]; 3], &mut [f32]) + Sync>;

pub fn blocks(library: &str, work: &str, noise: Noise) -> Blocks {
    let Noise { octaves, cell } = noise;
    let grid = |[x, y]: [usize; 2], [width, height]: [usize; 2]| {
        Grid::<2>::new(width, height).sample_position(x as f64, y as f64)
    };
    match (library, work) {
        ("quick-noise", "perlin") => Box::new(move |first, size, block| {
            grid(first, size).builder::<Fbm, Perlin>().octaves(octaves).frequency(1.0 / cell).fill(block);
        }),
        ("quick-noise", "cellular") => Box::new(move |first, size, block| {
            grid(first, size).builder::<Fbm, Cellular>().octaves(octaves).frequency(1.0 / cell).fill(block);
        }),
        ("quick-noise", "simplex") => Box::new(move |first, size, block| {
            let grid = grid(first, size);
            BatchNoise::<2, Fbm, Simplex>::builder(grid.x_iter(), grid.y_iter())
                .octaves(octaves)
                .frequency(1.0 / cell)
                .fill(block);
        }),
        ("quick-noise", "warped") => Box::new(move |first, size, block| {
            let grid = grid(first, size);
            let push = |seed| {
                grid.builder::<Fbm, Perlin>().octaves(WARP_OCTAVES).frequency(1.0 / WARP_CELL).seed(seed).into_iter()
            };
            grid.warp_builder::<Fbm, Perlin>(WARP_STRENGTH, push(1), push(2))
                .octaves(octaves)
                .frequency(1.0 / cell)
                .fill(block);
        }),
        ("fastnoise2", _) => {
            let node = fastnoise2_node(work, noise);
            Box::new(move |[x, y], [width, height], block| {
                node.gen_uniform_grid_2d(block, x as i32, y as i32, width as i32, height as i32, 1.0 / cell, 0);
            })
        }
        ("fastnoise-lite", "perlin") => {
            let mut lite = FastNoiseLite::new();
            lite.set_noise_type(Some(NoiseType::Perlin));
            lite.set_fractal_type(Some(FractalType::FBm));
            lite.set_fractal_octaves(Some(octaves as i32));
            lite.set_frequency(Some(1.0 / cell));
            sample_by_sample(move |x, y| lite.get_noise_2d(x as f32, y as f32))
        }
        ("noise-rs", "perlin") => {
            let fbm = noise::Fbm::<noise::Perlin>::new(0)
                .set_octaves(octaves)
                .set_frequency(1.0 / f64::from(cell))
                .set_lacunarity(2.0);
            sample_by_sample(move |x, y| fbm.get([x as f64, y as f64]) as f32)
        }
        _ => panic!("{library} has no {work} on a grid"),
    }
}

/// FastNoise2 takes its points already in cells, so it is spared the scaling.
pub fn points(library: &str, work: &str, noise: Noise) -> Points {
    let Noise { octaves, cell } = noise;
    match (library, work) {
        ("quick-noise", "simplex") => Box::new(move |[x, y, _], values| {
            BatchNoise::<2, Fbm, Simplex>::builder(x.simd_iter_static(), y.simd_iter_static())
                .octaves(octaves)
                .frequency(1.0 / cell)
                .fill(values);
        }),
        ("quick-noise", "perlin3") => Box::new(move |[x, y, z], values| {
            let builder =
                BatchNoise::<3, Fbm, Perlin>::builder(x.simd_iter_static(), y.simd_iter_static(), z.simd_iter_static());
            builder.octaves(octaves).frequency(1.0 / cell).fill(values);
        }),
        ("quick-noise", "warped") => Box::new(move |[x, y, _], values| {
            let strength = quick_noise::simd::StaticSimd::<f32>::splat(WARP_STRENGTH);
            let pushed = |along: &[f32], seed| {
                let builder = BatchNoise::<2, Fbm, Perlin>::builder(x.simd_iter_static(), y.simd_iter_static());
                let push = builder.octaves(WARP_OCTAVES).frequency(1.0 / WARP_CELL).seed(seed).into_iter();
                push.zip(along.simd_iter_static())
                    .map(|(push, along)| push.mul_add(strength, along))
                    .collect::<Vec<_>>()
                    .into_iter()
            };
            BatchNoise::<2, Fbm, Perlin>::builder(pushed(x, 1), pushed(y, 2))
                .octaves(octaves)
                .frequency(1.0 / cell)
                .fill(values);
        }),
        ("fastnoise2", "perlin3") => {
            let node = fastnoise2_node(work, noise);
            Box::new(move |[x, y, z], values| _ = node.gen_position_array_3d(values, x, y, z, 0.0, 0.0, 0.0, 0))
        }
        ("fastnoise2", _) => {
            let node = fastnoise2_node(work, noise);
            Box::new(move |[x, y, _], values| _ = node.gen_position_array_2d(values, x, y, 0.0, 0.0, 0))
        }
        _ => panic!("{library} has no {work} at points"),
    }
}

/// Its warp is its own kind, which is cheaper than two Perlin fields.
fn fastnoise2_node(work: &str, Noise { octaves, cell }: Noise) -> SafeNode {
    let fbm = perlin().fbm(0.5, 0.0, octaves as i32, 2.0);
    match work {
        "simplex" => simplex().fbm(0.5, 0.0, octaves as i32, 2.0).build().0,
        "cellular" => {
            let cells = cellular_distance(1.0, DistanceFunction::Euclidean, 0, 1, CellularDistanceReturnType::Index0);
            cells.fbm(0.5, 0.0, octaves as i32, 2.0).build().0
        }
        "warped" => {
            fbm.domain_warp_gradient(WARP_STRENGTH / cell, cell / WARP_CELL)
                .domain_warp_independant(0.5, 0.0, WARP_OCTAVES as i32, 2.0)
                .build()
                .0
        }
        _ => fbm.build().0,
    }
}

fn sample_by_sample(value: impl Fn(usize, usize) -> f32 + Sync + 'static) -> Blocks {
    Box::new(move |[left, top], [width, _], block| {
        for (y, row) in block.chunks_mut(width).enumerate() {
            row.iter_mut().enumerate().for_each(|(x, sample)| *sample = value(left + x, top + y));
        }
    })
}
