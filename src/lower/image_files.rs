//! Finding the pixels of an `image` node: those that the caller handed in, or else those of its file.

use std::collections::HashMap;

use crate::nodes::FirstRow;
use crate::recipe::{Node, Pixels, Settings, settings};
use crate::{Recipe, Result};

const MAX_TOTAL_PIXELS: u64 = 1 << 30;
/// This many images fit within the total, however large each is.
const IMAGES_THAT_ALWAYS_FIT: usize = 4;

fn image_settings(recipe: &Recipe, node: &Node) -> Option<settings::Image> {
    if let Settings::Image(image) = recipe.settings(node) { Some(image) } else { None }
}

pub(super) fn pixels_of(recipe: &Recipe, image: &settings::Image) -> std::result::Result<Pixels, String> {
    match recipe.supplied_pixels(&image.file) {
        Some(pixels) if image.first_row == FirstRow::Bottom => Ok(pixels.clone().upside_down()),
        Some(pixels) => Ok(pixels.clone()),
        #[cfg(feature = "images")]
        None => crate::images::load(&request(recipe, image)),
        #[cfg(not(feature = "images"))]
        None => Err(format!(
            "this build reads no files; turn on terrane's `images` feature, or hand `{}` in with Recipe::with_pixels",
            image.file
        )),
    }
}

#[cfg(feature = "images")]
fn request(recipe: &Recipe, image: &settings::Image) -> crate::images::Request {
    let [_, _, width, height] = image.area;
    crate::images::Request {
        path: recipe.image_path(&image.file),
        channel: image.channel,
        aspect: width / height,
        is_upside_down: image.first_row == FirstRow::Bottom,
    }
}

/// Whether these are the very pixels that the node of this name would read now.
pub(super) fn is_current(recipe: &Recipe, name: &str, pixels: &Pixels) -> bool {
    let Some(image) = recipe.node(name).and_then(|node| image_settings(recipe, node)) else { return false };
    pixels_of(recipe, &image).is_ok_and(|current| current.downgrade().is(pixels))
}

/// What a user should know of how the image of this node was read.
pub(crate) fn notes(recipe: &Recipe, name: &str, pixels: &Pixels) -> Vec<String> {
    let mut notes = Vec::new();
    let image = recipe.node(name).and_then(|node| image_settings(recipe, node));
    if image.is_some_and(|image| is_size_guessed(recipe, &image)) {
        let [width, height] = pixels.size();
        notes.push(format!("the image `{name}` has no header, and was read as {width}x{height}"));
    }
    if pixels.filled() > 0 {
        let count = pixels.filled();
        notes.push(format!("{count} pixels of the image `{name}` had no data, and were filled from their neighbours"));
    }
    notes
}

fn is_size_guessed(recipe: &Recipe, image: &settings::Image) -> bool {
    match recipe.supplied_pixels(&image.file) {
        #[cfg(feature = "images")]
        None => crate::images::is_size_guessed(&recipe.image_path(&image.file)),
        _ => false,
    }
}

/// Refuses a recipe whose images are too large together. It reads only their headers.
pub(super) fn check_total(recipe: &Recipe) -> Result<()> {
    let images = recipe.nodes().filter_map(|(_, node)| image_settings(recipe, node));
    let distinct: HashMap<_, _> = images.map(|image| ((image.file.clone(), image.channel), image)).collect();
    if distinct.len() <= IMAGES_THAT_ALWAYS_FIT {
        return Ok(());
    }
    let sizes = distinct.values().filter_map(|image| size_of_image(recipe, image));
    let total: u64 = sizes.map(|[width, height]| u64::from(width) * u64::from(height)).sum();
    if total > MAX_TOTAL_PIXELS {
        let problem = format!("its images have {total} pixels in all, and the limit is {MAX_TOTAL_PIXELS} (2^30)");
        return Err(recipe.error_at("nodes", problem));
    }
    Ok(())
}

fn size_of_image(recipe: &Recipe, image: &settings::Image) -> Option<[u32; 2]> {
    match recipe.supplied_pixels(&image.file) {
        #[cfg(feature = "images")]
        None => crate::images::size(&request(recipe, image)).ok(),
        supplied_pixels => supplied_pixels.map(Pixels::size),
    }
}
