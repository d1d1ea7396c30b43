//! The ground under a running game: heights, normals, ray casts and bounds, from a cache of tiles.

mod cache;
mod ray;
mod tile;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::task::Poll;

use self::cache::{Cache, Urgency};
use self::ray::Ray;
use self::tile::{Grid, TILE_BYTES, TILE_CELLS};
use crate::plan::check_coordinates;
use crate::plan::patch::{Cell, Rect};
use crate::spelling::number;
use crate::{Error, Result, Terrain};

const DEFAULT_MEMORY: u64 = 64 << 20;
/// At a coarser step, a tile at the edge of the world would reach beyond the range of positions.
const STEPS: std::ops::RangeInclusive<f64> = 1e-6..=1e8;
/// The most tiles that one ray or one area may need. Making them takes some seconds.
const MAX_TILES_PER_QUERY: usize = 8192;
/// A ray that meets a missing tile asks for up to this many along its way, since it is likely to need them too.
const MAX_REQUESTS_PER_RAY: usize = 64;

/// The surface of a terrain's mesh at one step, for collision and gameplay. It needs no GPU.
///
/// Its vertices lie at the multiples of the step, and each cell is cut along the diagonal from its first corner to its
/// last. So it is the very surface that a [`Streamer`](crate::Streamer) draws near its camera on a flat world, with quads of that size.
///
/// Heights are in world units, and vectors run along the map's x, its y and up. That holds on a `sphere` too.
///
/// It makes tiles of 32 × 32 cells as they are needed, and keeps those in use within a fixed memory. No answer depends on
/// what is cached. It is cheap to clone, and any number of threads may share one.
///
/// A browser has no background threads, so there the calls that would not wait make their tiles at once.
///
/// ```
/// let ground = terrane::Ground::new(&terrane::Terrain::preset("mountains")?, 1.0)?;
/// let spot = ground.at(120.5, -40.0)?;
/// let hit = ground.raycast([120.5, -40.0, spot.height + 50.0], [0.0, 0.0, -1.0], 100.0)?.expect("it points down");
/// assert!((hit.distance - 50.0).abs() < 1e-9);
/// # Ok::<(), terrane::Error>(())
/// ```
#[derive(Clone)]
pub struct Ground(Arc<Cache>);

/// The ground at one position.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spot {
    /// The height of the surface.
    pub height: f64,
    /// The unit normal. It is blended between the vertices' normals, so it has no creases.
    pub normal: [f64; 3],
}

/// Where a ray meets the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The distance from the ray's start, in world units.
    pub distance: f64,
    /// The x, y and height of the point.
    pub place: [f64; 3],
    /// The normal that [`Ground::at`] gives there.
    pub normal: [f64; 3],
    /// The unit normal of the triangle that was hit, as for a bounce.
    pub face_normal: [f64; 3],
}

impl Ground {
    /// The ground whose vertices are `step` world units apart. It keeps up to 64 MiB of tiles.
    pub fn new(terrain: &Terrain, step: f64) -> Result<Self> {
        if !STEPS.contains(&step) {
            return Err(Error::argument(
                "step",
                format!("{} is out of range; it must be from 1e-6 to 1e8", number(step)),
            ));
        }
        Ok(Self::with(Grid { terrain: terrain.clone(), step, slice: [0.0; 2] }, DEFAULT_MEMORY))
    }

    fn with(grid: Grid, memory: u64) -> Self {
        Self(Arc::new(Cache::new(grid, usize::try_from(memory / TILE_BYTES).unwrap_or(usize::MAX))))
    }

    /// The same ground with an empty cache of this many bytes. A tile takes about 5 KiB, and there is room for at least 256.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self::with(self.0.grid.clone(), bytes)
    }

    /// The ground of another slice, as [`Region::with_slice`](crate::Region::with_slice) gives, with an empty cache.
    pub fn with_slice(self, z: f64, w: f64) -> Result<Self> {
        check_coordinates("slice", &[z, w])?;
        Ok(Self::with(Grid { slice: [z, w], ..self.0.grid.clone() }, self.0.max_tiles() as u64 * TILE_BYTES))
    }

    /// The distance between its vertices.
    pub fn step(&self) -> f64 {
        self.0.grid.step
    }

    /// The bytes that its tiles take now.
    pub fn memory(&self) -> u64 {
        self.0.tile_count() as u64 * TILE_BYTES
    }

    /// The height and normal at a position.
    ///
    /// If its tile is not cached, it makes it. On eroded land in a new area that takes tens of milliseconds.
    pub fn at(&self, x: f64, y: f64) -> Result<Spot> {
        let (index, within) = self.locate([x, y])?;
        Ok(self.0.read(index, |tile| tile.spot(&self.0.grid, within)))
    }

    /// As [`at`](Self::at), but it never waits. If the tile is not cached, it gives `None` and has it made in the background.
    pub fn try_at(&self, x: f64, y: f64) -> Result<Option<Spot>> {
        let (index, within) = self.locate([x, y])?;
        Ok(self.0.try_read(index, Urgency::Now, |tile| tile.spot(&self.0.grid, within)))
    }

    /// The first point within `reach` at which a ray meets the ground. `direction` may have any length but 0.
    ///
    /// A ray that starts under the ground hits at once, and one that starts on it and leaves it does not. `reach` may be
    /// infinite. But a ray that passes over some 250,000 cells at a height where it could hit is an error.
    pub fn raycast(&self, from: [f64; 3], direction: [f64; 3], reach: f64) -> Result<Option<Hit>> {
        let ray = Ray::new(&self.0.grid, from, direction, reach)?;
        let found = ray.walk_tiles(MAX_TILES_PER_QUERY, |crossing| {
            match self.0.read(crossing.index, |tile| ray.hit_in(tile, crossing)) {
                Some(hit) => ControlFlow::Break(hit),
                None => ControlFlow::Continue(()),
            }
        });
        found.map(ControlFlow::break_value)
    }

    /// As [`raycast`](Self::raycast), but it never waits. If a tile on the ray's way is not cached, it gives `Pending` and
    /// has it made in the background. Those tiles may fill half of the cache.
    pub fn try_raycast(&self, from: [f64; 3], direction: [f64; 3], reach: f64) -> Result<Poll<Option<Hit>>> {
        let ray = Ray::new(&self.0.grid, from, direction, reach)?;
        let mut missing_count = 0;
        let found = ray.walk_tiles(self.max_tiles_at_once(), |crossing| {
            let urgency = if missing_count == 0 { Urgency::Now } else { Urgency::Later };
            match self.0.try_read(crossing.index, urgency, |tile| ray.hit_in(tile, crossing)) {
                Some(Some(hit)) => return ControlFlow::Break(Some(hit)),
                Some(None) => {}
                None => missing_count += 1,
            }
            if missing_count == MAX_REQUESTS_PER_RAY { ControlFlow::Break(None) } else { ControlFlow::Continue(()) }
        });
        if missing_count > 0 {
            return Ok(Poll::Pending);
        }
        Ok(Poll::Ready(found?.break_value().flatten()))
    }

    /// The lowest and the highest vertex of the cells that a rectangle touches. `from` and `to` are opposite corners.
    ///
    /// The rectangle may have some 8 million cells.
    pub fn bounds(&self, from: [f64; 2], to: [f64; 2]) -> Result<[f64; 2]> {
        let vertices = self.vertices_of(from, to)?;
        let tiles = tiles_of(vertices, MAX_TILES_PER_QUERY)?;
        let of_tiles = tiles.cells().map(|index| self.0.read(index, |tile| tile.bounds_within(vertices)));
        Ok(self.0.grid.in_world_units(of_tiles.fold(tile::NO_BOUNDS, tile::union)))
    }

    /// As [`bounds`](Self::bounds), but it never waits. If any tile is not cached, it gives `None` and has them made in the
    /// background. The rectangle may fill half of the cache.
    pub fn try_bounds(&self, from: [f64; 2], to: [f64; 2]) -> Result<Option<[f64; 2]>> {
        let vertices = self.vertices_of(from, to)?;
        let mut bounds = Some(tile::NO_BOUNDS);
        for index in tiles_of(vertices, self.max_tiles_at_once())?.cells() {
            let of_tile = self.0.try_read(index, Urgency::Now, |tile| tile.bounds_within(vertices));
            bounds = bounds.zip(of_tile).map(|(bounds, of_tile)| tile::union(bounds, of_tile));
        }
        Ok(bounds.map(|bounds| self.0.grid.in_world_units(bounds)))
    }

    /// Has the tiles of a rectangle made in the background, and returns at once. The rectangle may fill half of the cache.
    pub fn prefetch(&self, from: [f64; 2], to: [f64; 2]) -> Result<()> {
        for index in tiles_of(self.vertices_of(from, to)?, self.max_tiles_at_once())?.cells() {
            self.0.try_read(index, Urgency::Later, |_| ());
        }
        Ok(())
    }

    /// Tiles are spread unevenly over the cache's shards, so only half of it is sure to hold them all.
    fn max_tiles_at_once(&self) -> usize {
        (self.0.max_tiles() / 2).min(MAX_TILES_PER_QUERY)
    }

    /// The tile that holds a position, and the position within it, in cells.
    fn locate(&self, position: [f64; 2]) -> Result<(Cell, [f64; 2])> {
        check_coordinates("point", &position)?;
        Ok(self.0.grid.locate(position))
    }

    /// The vertices of the cells that a rectangle touches.
    fn vertices_of(&self, from: [f64; 2], to: [f64; 2]) -> Result<Rect> {
        check_coordinates("area", &[from, to].concat())?;
        let vertex = |position: [f64; 2], round: fn(f64) -> f64| {
            let (index, within) = self.0.grid.locate(position);
            [0, 1].map(|axis| index[axis] * TILE_CELLS as i64 + round(within[axis]) as i64)
        };
        let first = vertex([0, 1].map(|axis| from[axis].min(to[axis])), f64::floor);
        let last = vertex([0, 1].map(|axis| from[axis].max(to[axis])), f64::ceil);
        // A side is capped far above any limit on an area, so that it fits a `usize` on every platform.
        Ok(Rect::spanning(first, [0, 1].map(|axis| last[axis].min(first[axis] + i64::from(i32::MAX)))))
    }
}

/// The tiles that hold these vertices. Neighbours share the vertices on their edge.
fn tiles_of(vertices: Rect, max_tiles: usize) -> Result<Rect> {
    let tile_of = |vertex: i64| vertex.div_euclid(TILE_CELLS as i64);
    let first = vertices.first.map(tile_of);
    let tiles = Rect::spanning(first, [0, 1].map(|axis| tile_of(vertices.last()[axis] - 1).max(first[axis])));
    let count = tiles.size[0].saturating_mul(tiles.size[1]);
    if count > max_tiles {
        let problem = format!(
            "it covers {count} tiles of {TILE_CELLS}x{TILE_CELLS} cells, and the limit is {max_tiles}; take a smaller area, or a coarser step"
        );
        return Err(Error::argument("area", problem));
    }
    Ok(tiles)
}

impl std::fmt::Debug for Ground {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Ground")
            .field("step", &self.step())
            .field("memory", &self.memory())
            .finish_non_exhaustive()
    }
}
