//! LOD selection for a camera: a quadtree of the visible tiles, which is split until a sample covers about a pixel.

use std::collections::{BinaryHeap, HashMap, HashSet};

use super::TileSelection;
use super::visibility::pixels_per_sample;
use crate::renderer::camera_view::CameraView;
use crate::renderer::shot::Quality;
use crate::renderer::tile_cache::TileCache;
use crate::renderer::tile_key::{CELLS, Extent, TileKey};

/// How many times a root may be split.
const MAX_DEPTH: i32 = 12;
/// A tile whose step is this many world units or fewer is never split.
const MIN_STEP: f64 = 2e-6;
/// Finer tiles may be a little higher or lower than a tile's samples, so its bounds grow by this fraction each way.
const BOUNDS_PADDING: f64 = 0.05;
/// On a plane, the roots reach at most this many times the world's scale from the eye.
const MAX_VIEW_DISTANCE: f64 = 8.0;
/// A root may be backdrop if it is farther from the camera's target than this fraction of the distance to the haze.
const BACKDROP_DISTANCE: f64 = 0.6;

/// A square of ground to draw as one mesh.
#[derive(Clone, Copy)]
pub struct Patch {
    pub square: TileKey,
    /// The cached tile that gives its heights and texture: the square's own, or an ancestor.
    pub source: TileKey,
}

/// Selects tiles for one view, given those that are cached.
pub struct CameraLod<'a> {
    view: &'a CameraView,
    tiles: &'a TileCache,
    /// The coarsest tiles, visible or not.
    roots: Vec<TileKey>,
}

/// The visible tiles.
struct Quadtree {
    roots: Vec<TileKey>,
    /// Every tile in the order that it was added. The blurriest leaf is split first, and parents precede children.
    order: Vec<TileKey>,
    splits: HashMap<TileKey, Split>,
}

/// A tile that has been split.
struct Split {
    /// How wide one of the tile's own samples would look.
    pixels_per_sample: f64,
    visible_children: Vec<TileKey>,
}

/// A leaf of a quadtree that is being built.
struct Leaf {
    key: TileKey,
    pixels_per_sample: f64,
    /// The lowest and highest values that the terrain is expected to have in it.
    bounds: [f64; 2],
}

/// A priority queue of leaves, the blurriest first.
#[derive(Default)]
struct Leaves {
    /// The priority is the bits of `pixels_per_sample`, which sort as that does.
    heap: BinaryHeap<(u64, TileKey)>,
    bounds: HashMap<TileKey, [f64; 2]>,
}

impl Leaves {
    fn len(&self) -> usize {
        self.heap.len()
    }

    fn push(&mut self, leaf: Leaf) {
        self.heap.push((leaf.pixels_per_sample.to_bits(), leaf.key));
        self.bounds.insert(leaf.key, leaf.bounds);
    }

    fn pop(&mut self) -> Option<Leaf> {
        let (priority, key) = self.heap.pop()?;
        Some(Leaf { key, pixels_per_sample: f64::from_bits(priority), bounds: self.bounds[&key] })
    }
}

impl<'a> CameraLod<'a> {
    pub fn new(view: &'a CameraView, tiles: &'a TileCache) -> Self {
        Self { view, tiles, roots: roots_of(view) }
    }

    /// The cover has at most about `affordable` tiles, and leaves out ground that some cached tile shows.
    ///
    /// If even the visible roots are more than that, and `has_backdrop` is set, the far roots become backdrop.
    pub fn select(&self, affordable: usize, has_backdrop: bool) -> TileSelection {
        let full_tree = self.full_tree();
        let needs_backdrop = has_backdrop && full_tree.roots.len() > affordable;
        let (mut backdrop, near_roots): (Vec<TileKey>, Vec<TileKey>) =
            full_tree.roots.iter().partition(|&&key| needs_backdrop && self.is_far(key));
        backdrop.retain(|&key| !self.is_covered(key));

        let coarse_tree = self.build_tree(&near_roots, affordable);
        let coarse_leaves = coarse_tree.order.iter().copied().filter(|key| !coarse_tree.splits.contains_key(key));
        let cover = coarse_leaves.filter(|&key| !self.is_covered(key)).collect();
        TileSelection { cover, backdrop, needed: full_tree.order }
    }

    /// The patches to draw, the nearest first. Finer tiles are used where they are cached and a tile's samples would
    /// look wider than `max_pixels_per_sample`.
    pub fn patches(&self, max_pixels_per_sample: f64) -> Vec<Patch> {
        let tree = self.full_tree();
        let mut has_cached_descendant = HashSet::new();
        for &key in tree.order.iter().rev() {
            if self.tiles.contains(key) || has_cached_descendant.contains(&key) {
                has_cached_descendant.insert(key.parent());
            }
        }

        let mut patches = Vec::new();
        // Each entry is a square to visit, with its nearest cached ancestor.
        let mut stack: Vec<(TileKey, Option<TileKey>)> = tree.roots.iter().map(|&root| (root, None)).collect();
        while let Some((square, cached_ancestor)) = stack.pop() {
            let is_cached = self.tiles.contains(square);
            let source = if is_cached { Some(square) } else { cached_ancestor };
            if let Some(split) = tree.splits.get(&square)
                && has_cached_descendant.contains(&square)
                && (split.pixels_per_sample > max_pixels_per_sample || !is_cached)
            {
                stack.extend(split.visible_children.iter().map(|&child| (child, source)));
            } else if let Some(source) = source {
                patches.push(Patch { square, source });
            }
        }

        let distance = |patch: &Patch| self.view.space.point(patch.square.center(), 0.0).distance(self.view.eye);
        patches.sort_by_key(|patch| distance(patch).to_bits());
        patches
    }

    /// Whether this tile or one of its ancestors is cached.
    fn is_covered(&self, key: TileKey) -> bool {
        self.tiles.contains(key) || key.ancestors().take(MAX_DEPTH as usize).any(|key| self.tiles.contains(key))
    }

    fn is_far(&self, key: TileKey) -> bool {
        let gap = |axis: usize| (key.center()[axis] - self.view.target[axis]).abs() - key.width() / 2.0;
        gap(0).max(gap(1)) > BACKDROP_DISTANCE * self.view.haze_start
    }

    /// The tree of the best picture.
    fn full_tree(&self) -> Quadtree {
        self.build_tree(&self.roots, self.view.band.max_leaves)
    }

    /// Splits the blurriest leaf until all are sharp, or another split might make more than `max_leaves`.
    fn build_tree(&self, roots: &[TileKey], max_leaves: usize) -> Quadtree {
        let mut leaves = Leaves::default();
        let roots = self.add_visible(roots, self.view.value_bounds, &mut leaves);
        let mut tree = Quadtree { order: roots.clone(), roots, splits: HashMap::new() };
        // A split turns one leaf into at most four.
        while leaves.len() + 3 <= max_leaves
            && let Some(leaf) = leaves.pop()
            && leaf.pixels_per_sample > Quality::FINEST.max_pixels_per_sample
        {
            let visible_children = self.add_visible(&leaf.key.children(), leaf.bounds, &mut leaves);
            tree.order.extend(&visible_children);
            tree.splits.insert(leaf.key, Split { pixels_per_sample: leaf.pixels_per_sample, visible_children });
        }
        tree
    }

    /// Adds the visible ones of `keys` to `leaves`, and returns them. A tile that is not cached takes `parent_bounds`.
    fn add_visible(&self, keys: &[TileKey], parent_bounds: [f64; 2], leaves: &mut Leaves) -> Vec<TileKey> {
        let finest_step = self.roots.first().map_or(0.0, |root| root.step() * 2f64.powi(-MAX_DEPTH)).max(MIN_STEP);
        let mut visible = Vec::new();
        for &key in keys {
            let bounds = match self.tiles.get(key) {
                Some(tile) => padded(tile.heights.bounds.map(f64::from)),
                None => parent_bounds,
            };
            if let Some(pixels) = pixels_per_sample(self.view, key, bounds) {
                // A tile that cannot be split counts as sharp.
                let pixels_per_sample = if key.step() > finest_step { pixels } else { 0.0 };
                leaves.push(Leaf { key, pixels_per_sample, bounds });
                visible.push(key);
            }
        }
        visible
    }
}

fn padded([low, high]: [f64; 2]) -> [f64; 2] {
    let padding = BOUNDS_PADDING * (high - low);
    [low - padding, high + padding]
}

/// On a globe, two roots span the longer side of the map. On a plane, roots of about the world's size surround the eye.
fn roots_of(view: &CameraView) -> Vec<TileKey> {
    let space = &view.space;
    if space.is_globe() {
        let step = space.size[0].max(space.size[1]) / (2 * CELLS) as f64;
        // The extent stops just short of the map's far edges, where the next tiles begin.
        let extent = Extent { min: [0.0; 2], max: space.size.map(|side| 0.999_999 * side) };
        TileKey::covering(step, extent).collect()
    } else {
        let step = (space.scale / CELLS as f64).log2().ceil().exp2();
        let reach = view.haze_end.min(MAX_VIEW_DISTANCE * space.scale);
        let extent = Extent {
            min: view.below_eye.map(|coordinate| coordinate - reach),
            max: view.below_eye.map(|coordinate| coordinate + reach),
        };
        TileKey::covering(step, extent).collect()
    }
}
