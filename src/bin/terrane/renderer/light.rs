//! How much of the sun and of the sky each sample of a tile sees.
//!
//! A tile knows only its own square, so it starts from what a coarser one has found: the shadows that reach its edge,
//! and the larger hollows that it lies in.

use std::time::Instant;

use terrane::wgpu;

use super::Tiles;
use super::camera::{Space, direction};
use super::gpu::Gpu;
use super::tile::{CELLS, HALO, Key, SIDE, packed};

pub struct Exposure {
    /// The height below which each sample is in shadow, in steps of its tile.
    ceilings: Vec<f32>,
    /// Above 0 in hollows, and below on crests.
    enclosure: Vec<f32>,
    pub shares: wgpu::Buffer,
    pub made: Instant,
    /// The sun, and when the coarser tile's was made.
    made_from: ([f64; 2], Option<Instant>),
}

/// Brings a tile's exposure up to date, and first its ancestors'.
pub fn expose(gpu: &Gpu, space: &Space, sun: [f64; 2], key: Key, tiles: &mut Tiles) {
    let mut ancestors = std::iter::successors(Some(key.parent()), |key| Some(key.parent()))
        .take_while(|key| key.width() <= 2.0 * space.scale);
    let ancestor =
        ancestors.find(|key| tiles.contains_key(key)).inspect(|&ancestor| expose(gpu, space, sun, ancestor, tiles));
    let (tile, coarser) =
        (&tiles[&key], ancestor.and_then(|ancestor| Some((key.within(ancestor), tiles[&ancestor].exposure.as_ref()?))));
    let made_from = (sun, coarser.map(|(_, exposure)| exposure.made));
    if tile.exposure.as_ref().is_some_and(|exposure| exposure.made_from == made_from) {
        return;
    }
    let heights = Vec::from_iter(
        tile.heights.values.iter().map(|&value| (space.height_of(value).max(0.0) / key.step()).min(1e15) as f32),
    );
    let inherited = |values: fn(&Exposure) -> &[f32], index: usize| {
        let (([left, top], share), exposure) = coarser?;
        let place = |first: f64, at: usize| (first + (at as f64 - HALO as f64) * share) as f32 + HALO as f32;
        Some((between(values(exposure), [place(left, index % SIDE), place(top, index / SIDE)]), share as f32))
    };
    let ceilings = ceilings(&heights, sun, |index| {
        inherited(|coarser| &coarser.ceilings, index).map_or(0.0, |(ceiling, share)| ceiling / share)
    });
    let (mut enclosure, mut shares) = (vec![0.0; SIDE * SIDE], vec![0; SIDE * SIDE]);
    for index in (HALO..=HALO + CELLS).flat_map(|y| (HALO..=HALO + CELLS).map(move |x| y * SIDE + x)) {
        enclosure[index] = 0.8 * inherited(|coarser| &coarser.enclosure, index).map_or(0.0, |(larger, _)| larger)
            + hollowness(&heights, index);
        shares[index] =
            packed([1.0 + (heights[index] - ceilings[index]) / 0.7, (0.8 - 0.62 * enclosure[index]).max(0.25)]);
    }
    let exposure = Exposure {
        ceilings,
        enclosure,
        shares: gpu.buffer(&shares, wgpu::BufferUsages::STORAGE),
        made: Instant::now(),
        made_from,
    };
    tiles.get_mut(&key).expect("it was just read").exposure = Some(exposure);
}

fn between(values: &[f32], [x, y]: [f32; 2]) -> f32 {
    let (first, [across, down]) = (y as usize * SIDE + x as usize, [x, y].map(|at| at - at as usize as f32));
    let [upper, lower] = [first, first + SIDE].map(|left| values[left] + (values[left + 1] - values[left]) * across);
    upper + (lower - upper) * down
}

/// About the mean sine of the horizon round a sample, less what a plain slope would give.
fn hollowness(heights: &[f32], index: usize) -> f32 {
    let sine = |(offset, distance): (usize, f32)| {
        let rise = (heights[index - offset].midpoint(heights[index + offset]) - heights[index]) / distance;
        rise / (1.0 + rise.abs())
    };
    [(3, 3.0), (3 * SIDE, 3.0), (2 * SIDE + 2, 2.83), (2 * SIDE - 2, 2.83)].map(sine).iter().sum::<f32>() / 4.0
}

/// Carries the shadows across the tile a line at a time, away from the sun. `entering` gives them at its edges.
fn ceilings(heights: &[f32], sun: [f64; 2], entering: impl Fn(usize) -> f32) -> Vec<f32> {
    let toward = direction([sun[0], sun[1].min(89.9)]);
    let on_map = [toward.x, -toward.y];
    let main = usize::from(on_map[1].abs() > on_map[0].abs());
    let [drift, fall] = [on_map[1 - main].abs(), toward.z].map(|part| (part / on_map[main].abs()) as f32);
    // Lines, and places along a line, are both counted from the sun's side.
    let index = |line: usize, along: usize| {
        let counted = |axis: usize, at: usize| [1, SIDE][axis] * if on_map[axis] > 0.0 { SIDE - 1 - at } else { at };
        counted(main, line) + counted(1 - main, along)
    };
    let mut ceilings = vec![0.0f32; SIDE * SIDE];
    for (line, along) in (0..SIDE).flat_map(|line| (0..SIDE).map(move |along| (line, along))) {
        ceilings[index(line, along)] = if line == 0 || along == 0 {
            entering(index(line, along))
        } else {
            let [straight, aside] = [along, along - 1]
                .map(|along| index(line - 1, along))
                .map(|before| ceilings[before].max(heights[before]));
            straight + (aside - straight) * drift - fall
        };
    }
    ceilings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tower_s_shadow_points_away_from_the_sun_and_is_as_long_as_its_height_says() {
        let mut heights = vec![0.0; SIDE * SIDE];
        (55..66).for_each(|y| heights[y * SIDE + 55..][..11].fill(20.0));
        for (azimuth, [across, down]) in
            [(0.0, [0, 1]), (90.0, [-1, 0]), (180.0, [0, -1]), (315.0, [1, 1]), (225.0, [1, -1])]
        {
            let ceilings = ceilings(&heights, [azimuth, 45.0], |_| 0.0);
            let is_shaded =
                |away: i32| ceilings[((60 + down * away) * SIDE as i32 + 60 + across * away) as usize] > 0.0;
            let length = if across * down == 0 { 20 } else { 14 };
            assert!(is_shaded(5 + length - 1) && !is_shaded(5 + length + 1) && !is_shaded(-7), "{azimuth}");
        }
    }
}
