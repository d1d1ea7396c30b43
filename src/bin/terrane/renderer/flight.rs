//! Where a camera's eye is, and the tree of tiles that it sees: finer toward it.

use std::collections::{BinaryHeap, HashMap, HashSet};

use glam::{DMat3, DVec3};
use terrane::export::Map;
use terrane::{Backend, BackendKind, Region, Terrain};

use super::camera::{FIELD_OF_VIEW, Space, direction};
use super::choice::Choice;
use super::tile::{CELLS, Key};
use super::{Lens, Quality, Shot, Tiles};
use crate::failure::Outcome;

/// How often the roots may be halved.
const MAX_LEVELS: i32 = 12;

/// Some columns of a picture, which are drawn by themselves.
#[derive(Clone, Copy)]
pub struct Band {
    /// The first, and the one after the last.
    pub columns: [u32; 2],
    pub max_leaves: usize,
    /// The height that the eye keeps above.
    pub ground: f64,
}

/// The most tiles that a picture of this size shows.
pub fn max_leaves([width, height]: [u32; 2]) -> usize {
    (width as usize * height as usize / 2000).clamp(400, 1800)
}

pub struct Flight {
    pub space: Space,
    pub pixels: [u32; 2],
    pub eye: DVec3,
    /// Right, above and ahead, as columns, scaled to reach the picture's edges.
    pub axes: DMat3,
    /// The height of the ground round the eye, and of the eye above that.
    pub ground: f64,
    pub clearance: f64,
    pub near: f64,
    /// The distances at which haze begins, and hides all.
    pub haze: [f64; 2],
    /// Toward the sun.
    pub sun: DVec3,
    /// The least value that shows.
    pub floor: f64,
    bounds: [f64; 2],
    /// The place that it looks at.
    focus: [f64; 2],
    roots: Vec<Key>,
    band: Band,
}

/// The visible tiles, each after its parent, the most blurred first.
struct Tree {
    order: Vec<Key>,
    /// For each tile that is split: the pixels that one of its samples would cover, and its visible children.
    splits: HashMap<Key, (f64, Vec<Key>)>,
    roots: Vec<Key>,
}

impl Flight {
    pub fn new(terrain: &Terrain, shot: &Shot, tiles: &Tiles, band: Option<Band>) -> Outcome<Self> {
        let Lens::Through(camera, pixels) = shot.lens else { unreachable!("only a camera flies") };
        let (space, camera, cpu) =
            (Space::new(terrain.recipe()), camera.within(terrain.recipe()), Backend::open(BackendKind::Cpu)?);
        let floor = if shot.look.map == Map::Color { space.sea_level } else { -1e30 };
        let around = |place: [f64; 2], reach: f64| -> Outcome<Vec<f64>> {
            let region = Region::new([5; 2]).with_step((reach / 2.0).max(1e-6)).with_origin(place.map(|at| at - reach));
            let values = cpu.generate(terrain, &region.with_slice(shot.time, 0.0))?;
            Ok(values.into_iter().map(|value| space.height_of(floor.max(value.into()))).collect())
        };
        let pivot = around(camera.target, camera.distance.min(space.scale / 2.0) / 3.0)?.iter().sum::<f64>() / 25.0;
        let (frame, target) = (space.frame(camera.target), space.point(camera.target, pivot));
        let back = frame * direction([camera.azimuth, camera.elevation]);
        let (below, height) = space.under(target + back * camera.distance);

        // The eye stays above the ground itself, and above the finest tile that stands for it.
        let margin = camera.distance / 16.0;
        let drawn =
            tiles.iter().filter_map(|(key, tile)| Some((key, tile.heights.at(below)?))).min_by_key(|&(key, _)| key);
        let is_high = height > space.height_of(terrain.bounds()[1].max(floor)) + margin;
        let nearby = if is_high { vec![pivot] } else { around(below, margin)? };
        let ground = nearby.into_iter().chain(drawn.map(|(_, value)| space.height_of(value))).fold(f64::MIN, f64::max);
        let band = band.unwrap_or(Band { columns: [0, pixels[0]], max_leaves: max_leaves(pixels), ground });
        let ground = band.ground;
        let eye = space.point(below, height.max(ground + margin));
        // Where a hill has lifted it, it still looks out as well as down.
        let ahead = ((target - eye).normalize() - back).normalize();
        let (right, reach) = (ahead.cross(frame.z_axis).normalize(), (FIELD_OF_VIEW / 2.0).tan());
        let axes = DMat3::from_cols(
            right * reach * f64::from(pixels[0]) / f64::from(pixels[1]),
            right.cross(ahead) * reach,
            ahead,
        );

        let far = 2.0 * camera.distance
            + 2.0 * space.size[0].min(space.size[1]).clamp(space.scale / 4.0, space.scale)
            + 2.0 * (height.max(ground) - pivot).abs();
        let roots = match space.radius {
            Some(_) => Key::covering(
                space.size[0].max(space.size[1]) / (2 * CELLS) as f64,
                [[0.0; 2], space.size.map(|side| 0.999_999 * side)],
            )
            .collect(),
            None => Key::covering(
                (space.scale / CELLS as f64).log2().ceil().exp2(),
                [-1.0, 1.0].map(|sign| below.map(|at| at + sign * far.min(8.0 * space.scale))),
            )
            .collect(),
        };
        // A globe is lit from beside the viewer, so that no side stays dark.
        let sun = frame * direction(shot.look.sun);
        let (clearance, haze) = (space.under(eye).1 - ground, [0.6 * camera.distance, far]);
        Ok(Self {
            space,
            pixels,
            eye,
            axes,
            ground,
            clearance,
            near: margin / 8.0,
            haze,
            sun,
            floor,
            bounds: terrain.bounds(),
            focus: camera.target,
            roots,
            band,
        })
    }

    /// Of what is drawn, which may be a band of the picture.
    pub fn drawn_size(&self) -> [u32; 2] {
        [self.band.columns[1] - self.band.columns[0], self.pixels[1]]
    }

    /// Where what is drawn begins and ends across the picture, whose edges are -1 and 1.
    pub fn drawn_span(&self) -> [f64; 2] {
        self.band.columns.map(|column| 2.0 * f64::from(column) / f64::from(self.pixels[0]) - 1.0)
    }

    /// The pixels that one of a tile's samples covers, if any of it can be seen.
    fn blur(&self, key: Key, bounds: [f64; 2]) -> Option<f64> {
        let (space, [left, top]) = (&self.space, key.origin());
        if space.radius.is_some() && (left >= space.size[0] || top >= space.size[1]) {
            return None;
        }
        let heights = bounds.map(|value| space.height_of(value.max(self.floor)));
        let at = |index: u8| {
            [left + f64::from(index % 3) * key.width() / 2.0, top + f64::from(index / 3) * key.width() / 2.0]
        };
        let points =
            Vec::from_iter((0..9).flat_map(|index| heights.map(|height| space.point(at(index), height) - self.eye)));
        // A globe bulges between those points.
        let bulge = space.radius.map_or(0.0, |radius| (key.width() / 2.0).powi(2) / (4.0 * radius));
        let DMat3 { x_axis: right, y_axis: above, z_axis: ahead } = self.axes;
        let is_outside = |(side, reach): (DVec3, f64)| {
            let inward = (ahead * reach - side / side.length_squared()).normalize();
            points.iter().all(|point| point.dot(inward) < -bulge)
        };
        let [least, most] =
            points.iter().fold([DVec3::MAX, DVec3::MIN], |[least, most], point| [least.min(*point), most.max(*point)]);
        let distance = DVec3::ZERO.clamp(least - bulge, most + bulge).length().max(self.near);
        let to_horizon = |radius: f64, from: f64| (from * from - radius * radius).max(0.0).sqrt();
        let farthest = space.radius.map_or(self.haze[1], |radius| {
            let lowest = (radius + space.height_of(self.bounds[0].max(self.floor))).max(radius / 2.0);
            to_horizon(lowest, self.eye.length()) + to_horizon(lowest, radius + heights[1])
        });
        let [start, end] = self.drawn_span();
        let sides = [(right, end), (-right, -start), (above, 1.0), (-above, 1.0)];
        if distance > farthest || sides.into_iter().any(is_outside) {
            return None;
        }
        let focal_length = f64::from(self.pixels[1]) / 2.0 / above.length();
        // Haze and deep water hide detail, and a globe's samples crowd together toward its poles.
        let clarity = if space.radius.is_some() { 0.8 } else { 1.0 - 0.8 * distance / self.haze[1] };
        let depth = if bounds[1] < self.floor - 0.1 * (self.floor - self.bounds[0]) { 0.3 } else { 1.0 };
        let crowding = space.radius.map_or(1.0, |_| space.frame(key.middle()).y_axis.z.sqrt().max(0.2));
        Some(key.step() / distance * focal_length * clarity * depth * crowding)
    }

    /// Split until it is sharp, or has `most_leaves`.
    fn tree(&self, tiles: &Tiles, roots: &[Key], most_leaves: usize) -> Tree {
        let mut tree = Tree { order: vec![], splits: HashMap::new(), roots: vec![] };
        let (mut leaves, mut known) = (BinaryHeap::new(), HashMap::new());
        let finest = self.roots.first().map_or(0.0, |root| root.step() * 2f64.powi(-MAX_LEVELS)).max(2e-6);
        let mut unseen = (None, roots.to_vec(), self.bounds);
        loop {
            let (parent, keys, inherited) = unseen;
            let mut seen = Vec::new();
            for key in keys {
                let bounds = tiles.get(&key).map_or(inherited, |tile| tile.heights.bounds.map(f64::from));
                // Finer tiles may reach a little beyond this one.
                let spare = if tiles.contains_key(&key) { 0.05 * (bounds[1] - bounds[0]) } else { 0.0 };
                let bounds = [bounds[0] - spare, bounds[1] + spare];
                if let Some(blur) = self.blur(key, bounds) {
                    leaves.push((if key.step() > finest { blur } else { 0.0 }.to_bits(), key));
                    known.insert(key, bounds);
                    seen.push(key);
                }
            }
            tree.order.extend(&seen);
            match parent {
                Some((key, blur)) => drop(tree.splits.insert(key, (blur, seen))),
                None => tree.roots = seen,
            }
            let has_room = leaves.len() + 3 <= most_leaves;
            let worst = leaves.pop().map(|(blur, key)| (key, f64::from_bits(blur)));
            let Some((key, blur)) = worst.filter(|&(_, blur)| has_room && blur > Quality::FINEST.blur) else {
                return tree;
            };
            unseen = (Some((key, blur)), key.children().into(), known[&key]);
        }
    }

    fn whole_tree(&self, tiles: &Tiles) -> Tree {
        self.tree(tiles, &self.roots, self.band.max_leaves)
    }

    /// A cover of about `affordable` tiles for what has none. If even the roots are more, a backdrop may stand for the far ones.
    pub fn tiles(&self, tiles: &Tiles, affordable: usize, has_backdrop: bool) -> Choice {
        let is_covered = |key: &Key| {
            let mut line = std::iter::successors(Some(*key), |key| Some(key.parent())).take(MAX_LEVELS as usize + 1);
            line.any(|key| tiles.contains_key(&key))
        };
        let is_far = |key: &Key| {
            let gap = |axis: usize| (key.middle()[axis] - self.focus[axis]).abs() - key.width() / 2.0;
            gap(0).max(gap(1)) > 0.6 * self.haze[0]
        };
        let (roots, whole) = (self.tree(tiles, &self.roots, 0).roots, self.whole_tree(tiles));
        let is_short = has_backdrop && roots.len() > affordable;
        let (mut backdrop, near): (Vec<Key>, Vec<Key>) = roots.into_iter().partition(|key| is_short && is_far(key));
        backdrop.retain(|key| !is_covered(key));
        let rough = self.tree(tiles, &near, affordable);
        let cover = rough.order.iter().copied().filter(|key| !rough.splits.contains_key(key) && !is_covered(key));
        Choice { cover: cover.collect(), backdrop, needed: whole.order }
    }

    /// Each square to draw, with the tile that it is a part of, the nearest first.
    pub fn patches(&self, tiles: &Tiles, most_blur: f64) -> Vec<(Key, Key)> {
        let (tree, mut patches, mut leads_to_a_tile) = (self.whole_tree(tiles), Vec::new(), HashSet::new());
        for key in tree.order.iter().rev() {
            if tiles.contains_key(key) || leads_to_a_tile.contains(key) {
                leads_to_a_tile.insert(key.parent());
            }
        }
        let mut unseen = Vec::from_iter(tree.roots.iter().map(|&root| (root, None)));
        while let Some((key, stand_in)) = unseen.pop() {
            let is_made = tiles.contains_key(&key);
            let source = if is_made { Some(key) } else { stand_in };
            match tree
                .splits
                .get(&key)
                .filter(|(blur, _)| leads_to_a_tile.contains(&key) && (*blur > most_blur || !is_made))
            {
                Some((_, children)) => unseen.extend(children.iter().map(|&child| (child, source))),
                None => patches.extend(source.map(|source| (source, key))),
            }
        }
        patches.sort_by_key(|(_, key)| self.space.point(key.middle(), 0.0).distance(self.eye).to_bits());
        patches
    }
}
