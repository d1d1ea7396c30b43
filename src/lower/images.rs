//! `image` nodes: finding their pixels, and adding their bands up.

use std::collections::BTreeMap;

use super::{LARGEST_VALUE, Lowering};
use crate::nodes::FirstRow;
use crate::plan::image::Image;
use crate::plan::{Operator, Shape, Step};
use crate::recipe::{Pixels, Role, Settings};
use crate::{Recipe, Result};

const MOST_PIXELS_IN_ALL: u64 = 1 << 30;

impl Lowering<'_> {
    pub(super) fn image(&mut self, name: &str, settings: Settings<'_>, place: usize) -> Result<usize> {
        if !self.built.images.contains_key(name) {
            let pixels = pixels_of(settings).map_err(|problem| self.fault(name, "file", problem))?;
            self.built.images.insert(name.to_owned(), pixels);
        }
        let bands = Image::bands(settings, self.built.images[name].clone(), &self.plan.space);
        let bands = bands.map_err(|(key, problem)| self.fault(name, key, problem))?;
        let bounds = bands[0].bounds();
        if bounds.iter().any(|bound| bound.abs() > LARGEST_VALUE) {
            return Err(self.fault(name, "to", format!("its values would pass the limit of {LARGEST_VALUE:e}")));
        }
        let mut sum = None;
        for band in bands {
            let value = self.source(Step::Shape { place, shape: Box::new(Shape::Image(band)) }, bounds);
            // One band at most is not 0, so the sum has the bounds of each.
            let added = |sum: usize| Step::Operator { operator: Operator::Add, inputs: vec![sum, value] };
            sum = Some(sum.map_or(value, |sum| self.source(added(sum), bounds)));
        }
        Ok(sum.expect("an image has rows"))
    }
}

/// Whether these are the very pixels that the node would read now.
pub(super) fn is_current(recipe: &Recipe, name: &str, pixels: &Pixels) -> bool {
    let now = recipe.node(name).and_then(|node| pixels_of(recipe.settings(node)).ok());
    now.is_some_and(|now| now.downgrade().is(pixels))
}

fn file_of(settings: Settings<'_>) -> String {
    settings.get("file").and_then(|file| Some(file.as_text()?.to_owned())).unwrap_or_default()
}

fn is_upside_down(settings: Settings<'_>) -> bool {
    settings.choice("first_row") == Some(FirstRow::Bottom)
}

fn pixels_of(settings: Settings<'_>) -> std::result::Result<Pixels, String> {
    let file = file_of(settings);
    match settings.recipe().handed_in(&file) {
        Some(pixels) if is_upside_down(settings) => Ok(pixels.clone().upside_down()),
        Some(pixels) => Ok(pixels.clone()),
        #[cfg(feature = "images")]
        None => crate::images::load(&request(settings)),
        #[cfg(not(feature = "images"))]
        None => Err(format!(
            "this build reads no files; turn on terrane's `images` feature, or hand `{file}` in with Recipe::with_pixels"
        )),
    }
}

#[cfg(feature = "images")]
fn request(settings: Settings<'_>) -> crate::images::Request {
    let [_, _, width, height] = settings.numbers("area");
    let channel = settings.choice("channel").unwrap_or(crate::nodes::ImageChannel::Gray);
    crate::images::Request {
        path: settings.recipe().image_path(&file_of(settings)),
        channel,
        aspect: width / height,
        is_upside_down: is_upside_down(settings),
    }
}

/// What a user should know of how this node's image was read.
pub(crate) fn notes(recipe: &Recipe, name: &str, pixels: &Pixels) -> Vec<String> {
    let (settings, [width, height]) = (recipe.node(name).map(|node| recipe.settings(node)), pixels.size());
    let read_file = settings.filter(|&settings| recipe.handed_in(&file_of(settings)).is_none());
    #[cfg(feature = "images")]
    let read_file = read_file.filter(|&settings| crate::images::is_size_guessed(&request(settings).path));
    let guess = read_file.map(|_| format!("the image `{name}` has no header, and was read as {width}x{height}"));
    let gaps =
        format!("{} pixels of the image `{name}` had no data, and were filled from their neighbours", pixels.filled());
    guess.into_iter().chain((pixels.filled() > 0).then_some(gaps)).collect()
}

/// From their headers, before any is decoded.
pub(super) fn check_total(recipe: &Recipe) -> Result<()> {
    let nodes =
        recipe.nodes().filter(|(_, node)| matches!(node.role(), Role::Image)).map(|(_, node)| recipe.settings(node));
    let distinct = BTreeMap::from_iter(
        nodes.map(|settings| ((file_of(settings), settings.get("channel").map(|word| word.to_string())), settings)),
    );
    let size = |settings: Settings<'_>| {
        let handed_in = recipe.handed_in(&file_of(settings)).map(Pixels::size);
        #[cfg(feature = "images")]
        let handed_in = handed_in.or_else(|| crate::images::size(&request(settings)).ok());
        handed_in.map_or(0, |[width, height]| u64::from(width) * u64::from(height))
    };
    // Four of the largest fit.
    let total = if distinct.len() > 4 { distinct.into_values().map(size).sum() } else { 0 };
    if total > MOST_PIXELS_IN_ALL {
        return Err(recipe.fault(
            "nodes",
            format!("its images have {total} pixels in all, and the limit is {MOST_PIXELS_IN_ALL} (2^30)"),
        ));
    }
    Ok(())
}
