//! One update: from a view to the tiles that it wants, and from the tiles that are cached to a draw list.

use std::sync::Arc;

use super::Streamer;
use super::chunk::{DrawList, Shown};
use super::key::TileKey;
use super::lod::Wanted;
use super::lod::map::MapView;
use super::lod::morph::Morph;
use super::lod::selection::Selection;
use super::lod::shape::Shape;
use super::lod::sight::{Importance, Sight};
use super::lod::viewpoint::Viewpoint;
use super::making::job::Generation;
use super::options::Lod;
use super::slots::TileId;
use super::versions::Version;
use crate::{Region, Result};

impl Streamer {
    pub(super) fn follow_camera(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: [f64; 3],
        importance: Option<Importance<'_>>,
    ) -> Result<()> {
        self.begin_update(false)?;
        let lod = self.lod;
        let newest = self.versions.newest();
        let newest_viewpoint = newest.look_from(camera, &lod);
        let newest = newest.generation.clone();
        let shown = self.versions.shown.as_mut().expect("one has begun");
        let mut viewpoint = shown.look_from(camera, &lod);
        let mut shown = shown.generation.clone();
        // Unless an edit has changed the world's shape, both versions have the same tiles.
        let has_same_tiles = viewpoint.shape == newest_viewpoint.shape && viewpoint.on_map == newest_viewpoint.on_map;

        let similar = if has_same_tiles { &shown } else { &newest };
        let mut selection = self.with_sight(newest_viewpoint, [&newest, similar], importance, |sight| {
            Selection::new(sight, lod.detail, self.max_wanted())
        });
        self.supply.slots.keep(shown.number, &self.morph.tiles);
        // An edit that finds no room takes it from the finest tiles on show.
        let mut spare = Vec::new();
        if shown.number != newest.number {
            spare.extend(self.morph.tiles.iter().map(|&tile| (shown.number, tile)));
        }
        let stored_count = self.serve(encoder, &newest, &selection.wanted, &mut spare)?;

        // A version that has had to give up one of its roots would be drawn with a hole.
        let has_lost_a_root = self
            .morph
            .tiles
            .iter()
            .any(|&tile| viewpoint.shape.is_root(tile) && !self.supply.slots.is_resident((shown.number, tile)));
        let on_show =
            Vec::from_iter(self.morph.tiles.iter().copied().filter(|&tile| has_same_tiles && selection.wants(tile)));
        if self.show_incoming_if_ready(&selection.wanted, &on_show, has_lost_a_root) {
            shown = newest.clone();
            viewpoint = newest_viewpoint;
        } else if !has_same_tiles {
            selection = self.with_sight(viewpoint, [&shown; 2], importance, |sight| {
                Selection::new(sight, lod.detail, self.max_wanted())
            });
        }

        (self.morph, self.draw_list) = self.with_sight(viewpoint, [&shown; 2], importance, |sight| {
            let is_cached = |tile: TileKey| self.supply.slots.is_resident((shown.number, tile));
            let morph = self.morph.next(sight, &selection, is_cached, self.max_blend_change);
            let draw_list = DrawList::of_tree(self.shown(&shown), &morph, sight);
            (morph, draw_list)
        });
        self.viewpoint = Some(viewpoint);
        self.end_update(&shown, &selection.wanted, stored_count == 0 && self.morph.is_at_rest)
    }

    pub(super) fn follow_map(&mut self, encoder: &mut wgpu::CommandEncoder, region: Region) -> Result<()> {
        self.begin_update(true)?;
        let view = MapView::new(region, self.lod.cells, self.max_wanted());
        let newest = self.versions.newest().generation.clone();
        let wanted = view.wanted(|tile| self.supply.slots.is_resident((newest.number, tile)), self.max_wanted());
        self.serve(encoder, &newest, &wanted, &mut Vec::new())?;
        let on_show =
            Vec::from_iter(wanted.tiles.iter().copied().filter(|tile| self.draw_list.tile_keys.contains(tile)));
        self.show_incoming_if_ready(&wanted, &on_show, false);

        let shown = self.versions.shown.as_ref().expect("one has begun").generation.clone();
        let slots = &self.supply.slots;
        let tiles = view.shown(slots.residents(shown.number), |tile| slots.is_resident((shown.number, tile)));
        self.draw_list = DrawList::of_map(self.shown(&shown), &view, tiles);
        self.morph = Morph::default();
        self.viewpoint = None;
        self.end_update(&shown, &wanted, true)
    }

    fn begin_update(&mut self, is_map: bool) -> Result<()> {
        self.is_settled = false;
        self.versions.begin_queued(&mut self.supply, is_map);
        self.supply.slots.begin_update();
        self.supply.collect()
    }

    /// The most tiles that a view may want. The rest of the slots are for those that are fading out.
    pub(super) fn max_wanted(&self) -> usize {
        self.supply.slots.count() * 7 / 8
    }

    /// Lends `work` a view of the land. It takes a tile's bounds from the first of two versions that has the tile.
    fn with_sight<T>(
        &self,
        viewpoint: Viewpoint,
        versions: [&Arc<Generation>; 2],
        importance: Option<Importance<'_>>,
        work: impl FnOnce(&mut Sight<'_>) -> T,
    ) -> T {
        let slots = &self.supply.slots;
        let bounds_of =
            |tile: TileKey| versions.iter().find_map(|version| Some(*slots.resident((version.number, tile))?.bounds));
        work(&mut Sight::new(viewpoint, versions[0].source.bounds(), self.relief, importance, &bounds_of))
    }

    fn serve(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        newest: &Generation,
        wanted: &Wanted,
        spare: &mut Vec<TileId>,
    ) -> Result<usize> {
        self.supply.slots.keep(newest.number, &wanted.tiles);
        self.supply.serve(encoder, &wanted.tiles, spare)
    }

    /// Shows the incoming version once it covers the view, and has whichever of `on_show` the old one still has.
    fn show_incoming_if_ready(&mut self, wanted: &Wanted, on_show: &[TileKey], is_forced: bool) -> bool {
        let (Some(shown), Some(incoming)) = (&self.versions.shown, &self.versions.incoming) else { return false };
        let has = |version: &Version, tile: TileKey| self.supply.slots.is_resident((version.generation.number, tile));
        let is_covered = wanted.tiles[..wanted.cover_count].iter().all(|&tile| has(incoming, tile));
        let is_as_fine = on_show.iter().all(|&tile| has(incoming, tile) || !has(shown, tile));
        let is_ready = is_forced || (is_covered && (is_as_fine || self.versions.is_hurried));
        if is_ready {
            self.versions.show_incoming(&mut self.supply);
        }
        is_ready
    }

    fn shown<'a>(&'a self, generation: &'a Generation) -> Shown<'a> {
        Shown { generation, atlas: &self.supply.atlas, slots: &self.supply.slots, relief: self.relief }
    }

    fn end_update(&mut self, shown: &Generation, wanted: &Wanted, is_at_rest: bool) -> Result<()> {
        self.supply.slots.keep(shown.number, &self.draw_list.tile_keys);
        let has_all = |tiles: &[TileKey]| tiles.iter().all(|&tile| self.supply.slots.is_resident((shown.number, tile)));
        self.is_covered = has_all(&wanted.tiles[..wanted.cover_count]);
        self.is_settled = is_at_rest && has_all(&wanted.tiles);
        self.bindings.write(&self.queue, &self.draw_list.records, self.viewpoint.as_ref(), self.relief);
        Ok(())
    }
}

impl Version {
    fn look_from(&mut self, camera: [f64; 3], lod: &Lod) -> Viewpoint {
        let space = self.generation.source.space();
        let viewpoint = Viewpoint::new(Shape::new(lod, space), space, camera, self.last_position);
        self.last_position = Some(viewpoint.on_map);
        viewpoint
    }
}
