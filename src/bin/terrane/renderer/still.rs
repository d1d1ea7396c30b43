//! Still pictures at the best quality. A large 3D view is drawn a band of columns at a time, so that the memory for its
//! tiles does not grow with it.

use std::time::Duration;

use super::Renderer;
use super::camera_view::{Band, tiles_for};
use super::picture::Picture;
use super::shot::{Lens, Quality, Shot};
use crate::failure::Outcome;

/// A band's part of the picture's tiles. A tile takes nearly half a megabyte with its picture and its lighting.
const TILES_PER_BAND: usize = 340;
/// A band also needs the tiles that reach into it from either side.
const OVERLAP_TILES: usize = TILES_PER_BAND / 2;
/// A picture that needs at most this many tiles is drawn whole.
const MAX_TILES_AT_ONCE: usize = 600;

impl Renderer {
    /// Makes the best picture, however long that takes.
    pub fn render(&mut self, shot: &Shot) -> Outcome<Picture> {
        let size @ [width, height] = match shot.lens {
            Lens::Through(_, size) if tiles_for(size) > MAX_TILES_AT_ONCE => size,
            _ => return self.render_at_once(shot),
        };
        let band_count = tiles_for(size).div_ceil(TILES_PER_BAND);
        let band_width = width.div_ceil(band_count as u32);
        let tiles = tiles_for(size) / band_count + OVERLAP_TILES;
        let mut picture = Picture { size, pixels: vec![[0; 4]; width as usize * height as usize] };
        for first_column in (0..width).step_by(band_width as usize) {
            self.band = Some(Band { columns: [first_column, width.min(first_column + band_width)], tiles });
            let band_picture = self.render_at_once(shot);
            self.band = None;
            picture.paste(&band_picture?, first_column);
        }
        Ok(picture)
    }

    fn render_at_once(&mut self, shot: &Shot) -> Outcome<Picture> {
        while !self.gather(shot, Quality::FINEST, Duration::MAX, &|| false)? {}
        let drawing = self.draw(shot, Quality::FINEST, &|| false).expect("nothing stops it");
        Picture::read(&self.gpu, &drawing.texture)
    }
}
