//! The best picture through a camera, drawn a band of columns at a time so that its memory does not grow with it.

use std::collections::HashSet;
use std::time::Duration;

use super::flight::{Band, max_leaves};
use super::{Lens, Picture, Quality, Renderer, Shot};
use crate::failure::Outcome;

/// A tile takes half a megabyte once it is lit.
const LEAVES_A_BAND: usize = 230;
/// A band also needs the tiles that reach into it from either side.
const SPARE_LEAVES: usize = LEAVES_A_BAND / 2;
/// A picture that may have no more tiles than this is drawn whole.
const MAX_LEAVES_AT_ONCE: usize = 400;
/// The eye's height is settled on a picture this many times smaller each way.
const SKETCH_REDUCTION: u32 = 8;

impl Renderer {
    /// The best picture, however long it takes.
    pub fn render(&mut self, shot: &Shot) -> Outcome<Picture> {
        let (camera, size @ [width, height]) = match shot.lens {
            Lens::Through(camera, size) if max_leaves(size) > MAX_LEAVES_AT_ONCE => (camera, size),
            _ => return self.render_at_once(shot),
        };
        // The eye keeps above the tiles that there are, and must not move from one band to the next.
        let sketch = Shot { lens: Lens::Through(camera, size.map(|side| side.div_ceil(SKETCH_REDUCTION))), ..*shot };
        self.gather_all(&sketch)?;
        let ground = self.flight(&sketch)?.ground;

        let band_count = max_leaves(size).div_ceil(LEAVES_A_BAND) as u32;
        let band_width = width.div_ceil(band_count);
        let max_leaves = max_leaves(size) / band_count as usize + SPARE_LEAVES;
        let mut picture =
            Picture { size, pixels: vec![[0; 4]; width as usize * height as usize], heights: vec![], clearance: 0.0 };
        for first in (0..width).step_by(band_width as usize) {
            self.band = Some(Band { columns: [first, width.min(first + band_width)], max_leaves, ground });
            let drawn = self.drop_unneeded_tiles(shot).and_then(|()| self.render_at_once(shot));
            self.band = None;
            picture.paste(&drawn?, first);
        }
        Ok(picture)
    }

    fn render_at_once(&mut self, shot: &Shot) -> Outcome<Picture> {
        self.gather_all(shot)?;
        Ok(self.draw(shot, Quality::FINEST, &|| false)?.expect("nothing stops it"))
    }

    fn gather_all(&mut self, shot: &Shot) -> Outcome {
        while !self.gather(shot, Duration::from_millis(500), &|| false)? {}
        Ok(())
    }

    fn drop_unneeded_tiles(&mut self, shot: &Shot) -> Outcome {
        let needed = HashSet::<_>::from_iter(self.flight(shot)?.tiles(&self.tiles, 0, false).needed);
        self.tiles.retain(|key, _| needed.contains(key));
        Ok(())
    }
}

impl Picture {
    /// Copies in a band of the same height, from column `first` on.
    fn paste(&mut self, band: &Self, first: u32) {
        let rows = self.pixels.chunks_mut(self.size[0] as usize);
        for (row, band_row) in rows.zip(band.pixels.chunks(band.size[0] as usize)) {
            row[first as usize..][..band_row.len()].copy_from_slice(band_row);
        }
        self.clearance = band.clearance;
    }
}
