//! Blending each level into the next, so that the land neither cracks nor pops, whichever tiles happen to be cached.
//!
//! Each corner of a chunk has a *blend*. At 0 the chunk shows the next coarser level there, and at [`FULL_BLEND`] its own.
//! Two rules leave no cracks:
//!
//! 1. A corner's blend is 0 unless every chunk round it is there at that level.
//! 2. A tile replaces a chunk only while all four of that chunk's corners are at a full blend.
//!
//! Every update builds the tree afresh from the roots by those rules. Nothing pops, because blends change slowly, and a
//! tile that is no longer wanted stays until its blends are 0.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::selection::{FULL_BLEND, Selection};
use super::shape::Corner;
use super::sight::Sight;
use crate::stream::key::TileKey;

/// For each of a tile's four chunks, its corners among the tile's 3 × 3. Both are counted row by row.
const CORNERS_OF_CHUNKS: [[usize; 4]; 4] = [[0, 1, 3, 4], [1, 2, 4, 5], [3, 4, 6, 7], [4, 5, 7, 8]];

/// The tiles that are shown, and their blends.
#[derive(Default)]
pub(in crate::stream) struct Morph {
    /// The coarsest come first.
    pub tiles: Vec<TileKey>,
    /// There is one for each of the tiles.
    pub states: Vec<TileState>,
    indices: FxHashMap<TileKey, usize>,
    /// Whether another update from the same view would change nothing.
    pub is_at_rest: bool,
}

#[derive(Clone, Copy)]
pub(in crate::stream) struct TileState {
    /// The index of the tile that it refines. A root has none.
    pub parent: Option<usize>,
    /// For each of its chunks, whether a finer tile is drawn in that one's place.
    pub is_replaced: [bool; 4],
    /// The blends at its 3 × 3 corners. A root's are always full.
    blends: [u16; 9],
}

/// What the shown chunks round a corner ask of it.
struct CornerState {
    corner: Corner,
    chunk_count: usize,
    /// Whether a finer tile is wanted in place of one of them, or has been drawn there.
    has_finer_tile: bool,
    /// Whether one of them is no longer wanted.
    is_leaving: bool,
    /// The blend that distance alone asks for.
    by_distance: u16,
    /// Its blend in the last update.
    before: u16,
}

impl Morph {
    /// The state after this one. No blend that rule 1 leaves free changes by more than `max_change`.
    pub fn next(
        &self,
        sight: &mut Sight<'_>,
        selection: &Selection,
        is_cached: impl Fn(TileKey) -> bool,
        max_change: u16,
    ) -> Self {
        let mut next = Self { is_at_rest: true, ..Self::default() };
        next.indices.reserve(self.tiles.len());
        for &root in selection.roots().iter().filter(|&&root| is_cached(root)) {
            next.push(root, None);
        }
        let mut level = 0..next.tiles.len();
        while !level.is_empty() {
            for parent in level.clone() {
                for (quadrant, child) in next.tiles[parent].children().into_iter().enumerate() {
                    if next.states[parent].blends_of(quadrant) == [FULL_BLEND; 4]
                        && (selection.wants(child) || (self.is_fading_out(child) && !sight.is_hidden(child)))
                        && is_cached(child)
                    {
                        next.states[parent].is_replaced[quadrant] = true;
                        next.push(child, Some(parent));
                    }
                }
            }
            level = level.end..next.tiles.len();
            next.blend(level.clone(), self, sight, selection, max_change);
        }
        next.is_at_rest &= next.tiles.len() == self.tiles.len() && next.tiles.iter().all(|&tile| self.shows(tile));
        next
    }

    fn push(&mut self, tile: TileKey, parent: Option<usize>) {
        self.indices.insert(tile, self.tiles.len());
        self.tiles.push(tile);
        self.states.push(TileState { parent, is_replaced: [false; 4], blends: [FULL_BLEND; 9] });
    }

    /// Sets the blends of the tiles with these indices, which are all those of one level.
    fn blend(
        &mut self,
        level: Range<usize>,
        last: &Self,
        sight: &mut Sight<'_>,
        selection: &Selection,
        max_change: u16,
    ) {
        let (corners, corners_of_tiles) = last.corners_of(&self.tiles[level.clone()], sight, selection);
        let mut blends = Vec::with_capacity(corners.len());
        for state in corners {
            let mut tiles_around = sight.viewpoint.shape.chunks_around(state.corner).map(TileKey::parent);
            let is_surrounded =
                state.chunk_count == 4 || tiles_around.all(|tile| self.shows(tile) || sight.is_hidden(tile));
            let blend = if is_surrounded { state.next_blend(max_change) } else { 0 };
            self.is_at_rest &= blend == state.before;
            blends.push(blend);
        }
        for (state, corners) in self.states[level].iter_mut().zip(corners_of_tiles) {
            state.blends = corners.map(|corner| blends[corner]);
        }
    }

    /// The corners of the next update's tiles of one level, and for each tile the indices of its own among them.
    fn corners_of(
        &self,
        tiles: &[TileKey],
        sight: &Sight<'_>,
        selection: &Selection,
    ) -> (Vec<CornerState>, Vec<[usize; 9]>) {
        // Tiles share their corners, so there are seldom more than this many for each.
        let capacity = 6 * tiles.len();
        let mut states = Vec::with_capacity(capacity);
        let mut indices = FxHashMap::with_capacity_and_hasher(capacity, Default::default());
        let mut corners_of_tiles = Vec::with_capacity(tiles.len());
        for &tile in tiles {
            let corners = sight.viewpoint.shape.corners_in(tile);
            let own_indices = corners.map(|corner| {
                *indices.entry(corner).or_insert_with(|| {
                    states.push(CornerState::new(corner));
                    states.len() - 1
                })
            });
            let before = self.state_of(tile);
            let by_distance = selection.blends_by_distance(tile, &corners, &sight.viewpoint);
            for (place, index) in own_indices.into_iter().enumerate() {
                let state = &mut states[index];
                state.before = state.before.max(before.map_or(0, |before| before.blends[place]));
                match by_distance {
                    Some(blends) => state.by_distance = state.by_distance.max(blends[place]),
                    None => state.is_leaving = true,
                }
            }
            for (quadrant, chunk) in tile.children().into_iter().enumerate() {
                let has_finer_tile =
                    before.is_some_and(|before| before.is_replaced[quadrant]) || selection.wants(chunk);
                for place in CORNERS_OF_CHUNKS[quadrant] {
                    let state = &mut states[own_indices[place]];
                    state.chunk_count += 1;
                    state.has_finer_tile |= has_finer_tile;
                }
            }
            corners_of_tiles.push(own_indices);
        }
        (states, corners_of_tiles)
    }

    /// Whether a tile is shown, and differs from the chunk that it replaces.
    fn is_fading_out(&self, tile: TileKey) -> bool {
        self.state_of(tile).is_some_and(|state| state.is_replaced.contains(&true) || state.blends != [0; 9])
    }

    fn state_of(&self, tile: TileKey) -> Option<&TileState> {
        self.indices.get(&tile).map(|&index| &self.states[index])
    }

    fn shows(&self, tile: TileKey) -> bool {
        self.indices.contains_key(&tile)
    }
}

impl TileState {
    /// The blends at the corners of one of its chunks, row by row.
    pub fn blends_of(&self, quadrant: usize) -> [u16; 4] {
        CORNERS_OF_CHUNKS[quadrant].map(|place| self.blends[place])
    }
}

impl CornerState {
    fn new(corner: Corner) -> Self {
        Self { corner, chunk_count: 0, has_finer_tile: false, is_leaving: false, by_distance: 0, before: 0 }
    }

    fn next_blend(&self, max_change: u16) -> u16 {
        let goal = match (self.has_finer_tile, self.is_leaving) {
            (true, _) => FULL_BLEND,
            (false, true) => 0,
            (false, false) => self.by_distance,
        };
        goal.clamp(self.before.saturating_sub(max_change), self.before.saturating_add(max_change))
    }
}
