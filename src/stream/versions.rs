//! The versions of a terrain that is being edited: the one that is shown, and the one that is being made to replace it.
//!
//! Tiles of two versions would not meet, so a new one is made out of sight, and then shown all at once.

use std::sync::Arc;

use super::making::job::Generation;
use super::making::source::Source;
use super::making::supply::Supply;
use crate::Wrap;

pub(super) struct Version {
    pub generation: Arc<Generation>,
    /// Where the camera last was on its tiles' map.
    pub last_position: Option<[f64; 2]>,
}

pub(super) struct Versions {
    pub shown: Option<Version>,
    pub incoming: Option<Version>,
    /// The latest edit, if it has not been begun.
    pub queued: Option<Source>,
    /// Whether the incoming version took the place of another that was never shown.
    has_skipped_one: bool,
    /// Whether the next version is to be shown as soon as it covers the view.
    pub is_hurried: bool,
}

impl Versions {
    pub fn new(source: Source) -> Self {
        Self { shown: None, incoming: None, queued: Some(source), has_skipped_one: false, is_hurried: false }
    }

    /// Begins the queued edit, if its turn has come. A `sphere` is a planet for a camera, and is flat for a map.
    pub fn begin_queued(&mut self, supply: &mut Supply, is_map: bool) {
        let is_planet = |source: &Source| !is_map && source.space().wrap == Wrap::Sphere;
        let suits_the_view = |version: &Version| version.generation.is_planet == is_planet(&version.generation.source);
        if !self.shown.iter().chain(&self.incoming).all(suits_the_view) {
            let versions = [self.incoming.take(), self.shown.take()];
            for Version { generation, .. } in versions.into_iter().flatten() {
                supply.slots.remove_generation(generation.number);
                self.queued.get_or_insert_with(|| generation.source.clone());
            }
            self.has_skipped_one = false;
        }

        // If every edit replaced the last, a terrain that is edited in every frame would never be seen to change.
        if self.queued.is_some() && self.has_skipped_one {
            return;
        }
        let Some(source) = self.queued.take() else { return };
        if let Some(skipped) = self.incoming.take() {
            supply.slots.remove_generation(skipped.generation.number);
            self.has_skipped_one = true;
        }
        let has_same_periods =
            |shown: &&Version| shown.generation.source.space().map_periods() == source.space().map_periods();
        let last_position = self.shown.as_ref().filter(has_same_periods).and_then(|shown| shown.last_position);
        let is_planet = is_planet(&source);
        let version = Some(Version { generation: supply.begin(source, is_planet), last_position });
        if self.shown.is_none() {
            self.shown = version;
            self.is_hurried = false;
        } else {
            self.incoming = version;
        }
    }

    /// The version whose tiles are being made.
    pub fn newest(&mut self) -> &mut Version {
        self.incoming.as_mut().or(self.shown.as_mut()).expect("one has begun")
    }

    pub fn show_incoming(&mut self, supply: &mut Supply) {
        if let Some(old) = std::mem::replace(&mut self.shown, self.incoming.take()) {
            supply.slots.remove_generation(old.generation.number);
        }
        self.has_skipped_one = false;
        self.is_hurried &= self.queued.is_some();
    }

    /// Whether the version that is shown is the latest.
    pub fn is_up_to_date(&self) -> bool {
        self.incoming.is_none() && self.queued.is_none()
    }
}
