//! Still pictures at the best quality. A large 3D view is drawn a band of columns at a time, so that the memory for its
//! tiles does not grow with it.

use std::collections::HashSet;
use std::time::Duration;

use super::Renderer;
use super::camera_view::{Band, max_leaves};
use super::lod::quadtree::CameraLod;
use super::picture::Picture;
use super::shot::{Lens, Quality, Shot};
use super::tile_key::TileKey;
use crate::failure::Outcome;

/// A band's part of the picture's quadtree. A tile takes half a megabyte once it is lit.
const LEAVES_PER_BAND: usize = 230;
/// A band also needs the tiles that reach into it from either side.
const OVERLAP_LEAVES: usize = LEAVES_PER_BAND / 2;
/// A picture whose quadtree has at most this many leaves is drawn whole.
const MAX_LEAVES_AT_ONCE: usize = 400;
/// The eye's height is settled on a picture this many times smaller each way.
const SKETCH_REDUCTION: u32 = 8;
/// How long tiles are generated before they are selected again.
const GATHER_BUDGET: Duration = Duration::from_millis(500);

impl Renderer {
    /// Makes the best picture, however long that takes.
    pub fn render(&mut self, shot: &Shot) -> Outcome<Picture> {
        let (camera, size @ [width, height]) = match shot.lens {
            Lens::Through(camera, size) if max_leaves(size) > MAX_LEAVES_AT_ONCE => (camera, size),
            _ => return self.render_at_once(shot),
        };
        // The eye's height depends on the cached tiles, and must not change from one band to the next.
        let sketch_size = size.map(|side| side.div_ceil(SKETCH_REDUCTION));
        let sketch = Shot { lens: Lens::Through(camera, sketch_size), ..*shot };
        self.gather_all(&sketch)?;
        let ground_height = self.camera_view(&sketch)?.band.ground_height;

        let band_count = max_leaves(size).div_ceil(LEAVES_PER_BAND);
        let band_width = width.div_ceil(band_count as u32);
        let max_leaves = max_leaves(size) / band_count + OVERLAP_LEAVES;
        let pixels = vec![[0; 4]; width as usize * height as usize];
        let mut picture = Picture { size, pixels, heights: vec![], clearance: 0.0 };
        for first_column in (0..width).step_by(band_width as usize) {
            let columns = [first_column, width.min(first_column + band_width)];
            self.band = Some(Band { columns, max_leaves, ground_height });
            let band_picture = self.drop_unneeded_tiles(shot).and_then(|()| self.render_at_once(shot));
            self.band = None;
            picture.paste(&band_picture?, first_column);
        }
        Ok(picture)
    }

    fn render_at_once(&mut self, shot: &Shot) -> Outcome<Picture> {
        self.gather_all(shot)?;
        Ok(self.draw(shot, Quality::FINEST, &|| false)?.expect("nothing stops it"))
    }

    fn gather_all(&mut self, shot: &Shot) -> Outcome {
        while !self.gather(shot, GATHER_BUDGET, &|| false)? {}
        Ok(())
    }

    fn drop_unneeded_tiles(&mut self, shot: &Shot) -> Outcome {
        let view = self.camera_view(shot)?;
        let selection = CameraLod::new(&view, &self.tiles).select(0, false);
        let needed: HashSet<TileKey> = selection.needed.into_iter().collect();
        self.tiles.keep_only(&needed);
        Ok(())
    }
}
