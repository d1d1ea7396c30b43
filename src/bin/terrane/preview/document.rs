//! The recipe that is being edited: its file, its history, and the last good terrain made from it.

use std::path::{Path, PathBuf};

use terrane::nodes::Constant;
use terrane::recipe::Preset;
use terrane::{Recipe, Terrain};

use crate::args::{Changes, preset_named};
use crate::failure::Outcome;

const MOST_UNDO_STEPS: usize = 500;

/// Where a recipe came from, or was last saved to.
#[derive(Clone)]
pub enum Source {
    Preset(Preset),
    File(PathBuf),
}

pub struct Document {
    source: Source,
    /// The source's text when it was opened, whose comments a removed node gets back after an undo.
    first_text: String,
    /// What the source holds.
    stored: Recipe,
    /// What there is no need to save: `stored`, or that with the command line's changes.
    clean: Recipe,
    recipe: Recipe,
    undo: Vec<Recipe>,
    redo: Vec<Recipe>,
    /// What the gesture in progress is changing; its edits make one step of history.
    gesture: Option<String>,
    /// The node to show in place of the output.
    solo: Option<String>,
    terrain: Terrain,
    /// Counts the changes that alter heights.
    revision: u64,
    recipe_error: Option<String>,
    file_error: Option<String>,
}

impl Source {
    fn read(&self) -> terrane::Result<Recipe> {
        match self {
            Self::Preset(preset) => Recipe::preset(preset.name()),
            Self::File(path) => Recipe::load(path),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Preset(preset) => preset.toml().to_owned(),
            Self::File(path) => String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned(),
        }
    }

    /// The same from any folder.
    pub fn identity(&self) -> String {
        match self {
            Self::Preset(_) => self.name(),
            Self::File(path) => path.canonicalize().unwrap_or_else(|_| path.clone()).display().to_string(),
        }
    }

    /// As a RECIPE argument.
    pub fn name(&self) -> String {
        match self {
            Self::Preset(preset) => preset.name().to_owned(),
            Self::File(path) => path.display().to_string(),
        }
    }
}

impl Document {
    pub fn open(name: &Path, changes: &Changes) -> Outcome<Self> {
        let source = preset_named(name)?.map_or(Source::File(name.to_owned()), Source::Preset);
        let stored = source.read()?;
        Ok(Self::new(source, changes.apply(stored.clone())?, stored)?)
    }

    pub fn of_preset(preset: Preset) -> terrane::Result<Self> {
        let stored = Source::Preset(preset).read()?;
        Self::new(Source::Preset(preset), stored.clone(), stored)
    }

    /// Work in progress can be saved, so a recipe that is wrong as a whole opens too: as flat sea under its error.
    fn new(source: Source, recipe: Recipe, stored: Recipe) -> terrane::Result<Self> {
        let (built, clean) = (Terrain::new(&recipe), recipe.clone());
        let recipe_error = built.as_ref().err().map(ToString::to_string);
        let terrain = built.or_else(|_| Terrain::new(&Recipe::new().with_node("sea", Constant::new().value(-0.5))))?;
        Ok(Self {
            first_text: source.text(),
            source,
            stored,
            clean,
            recipe,
            undo: vec![],
            redo: vec![],
            gesture: None,
            solo: None,
            terrain,
            revision: 0,
            recipe_error,
            file_error: None,
        })
    }

    /// Takes another document's place, so that pictures of the old one are known to be stale.
    pub fn replace(&mut self, other: Self) {
        *self = Self { revision: self.revision + 1, ..other };
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn stored(&self) -> &Recipe {
        &self.stored
    }

    pub fn path(&self) -> Option<&Path> {
        if let Source::File(path) = &self.source { Some(path) } else { None }
    }

    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The last one that could be made.
    pub fn terrain(&self) -> &Terrain {
        &self.terrain
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn error(&self) -> Option<&str> {
        self.file_error.as_deref().or(self.recipe_error.as_deref())
    }

    pub fn has_unsaved_changes(&self) -> bool {
        self.recipe != self.clean
    }

    pub fn solo(&self) -> Option<&str> {
        self.solo.as_deref()
    }

    pub fn show_alone(&mut self, node: Option<&str>) {
        self.solo = node.map(str::to_owned);
        self.rebuild();
    }

    /// Sets one key. A value that is out of range is ignored, as a slider's end would ignore it.
    pub fn set(&mut self, path: &str, value: impl Into<terrane::recipe::Value>) {
        self.edit(path, |recipe| recipe.set(path, value).unwrap_or(()));
    }

    pub fn edit(&mut self, gesture: &str, change: impl FnOnce(&mut Recipe)) {
        let before = self.recipe.clone();
        change(&mut self.recipe);
        if self.recipe == before {
            return;
        }
        if self.gesture.replace(gesture.to_owned()).as_deref() != Some(gesture) {
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO_STEPS));
            self.undo.push(before);
        }
        self.redo.clear();
        self.rebuild();
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    /// Whether there is something to undo, and to redo.
    pub fn history(&self) -> [bool; 2] {
        [!self.undo.is_empty(), !self.redo.is_empty()]
    }

    pub fn undo(&mut self) {
        self.redo.extend(self.undo.pop().map(|earlier| std::mem::replace(&mut self.recipe, earlier)));
        self.rebuild();
    }

    pub fn redo(&mut self) {
        self.undo.extend(self.redo.pop().map(|later| std::mem::replace(&mut self.recipe, later)));
        self.rebuild();
    }

    pub fn save(&mut self, path: &Path) -> terrane::Result<()> {
        let template = if self.path() == Some(path) { self.first_text.clone() } else { self.source.text() };
        self.recipe.save(path, &template)?;
        (self.source, self.file_error) = (Source::File(path.to_owned()), None);
        (self.stored, self.clean) = (self.recipe.clone(), self.recipe.clone());
        Ok(())
    }

    /// Reads the file again, and says whether it now holds another good recipe. A broken one only sets the error.
    pub fn reread(&mut self) -> bool {
        let read = self
            .source
            .read()
            .and_then(|read| if read == self.stored { Ok(read) } else { Terrain::new(&read).map(|_| read) });
        self.file_error = read.as_ref().err().map(ToString::to_string);
        read.is_ok_and(|read| std::mem::replace(&mut self.stored, read) != self.stored)
    }

    /// Takes what the file holds as a step of history, or else keeps the recipe, which then counts as unsaved.
    pub fn resolve_reread(&mut self, take_the_file: bool) {
        self.clean = self.stored.clone();
        if take_the_file {
            let stored = self.stored.clone();
            self.edit("reload", |recipe| *recipe = stored);
            self.end_gesture();
        }
    }

    fn rebuild(&mut self) {
        self.solo.take_if(|solo| self.recipe.node(solo).is_none());
        let shown = self.solo.iter().fold(self.recipe.clone(), |recipe, solo| recipe.with_output(solo));
        let built = Terrain::new(&shown);
        // The file's line numbers no longer fit an edited recipe.
        self.recipe_error = built.as_ref().err().map(|error| match error {
            terrane::Error::Recipe { key, problem, .. } if !key.is_empty() => format!("{key}: {problem}"),
            other => other.to_string(),
        });
        if let Ok(terrain) = built {
            let heights_of = |terrain: &Terrain| terrain.recipe().clone().with_sea_level(0.0).with_height_scale(1.0);
            let is_new = if is_eroded(terrain.recipe()) {
                terrain.recipe() != self.terrain.recipe()
            } else {
                heights_of(&terrain) != heights_of(&self.terrain)
            };
            self.revision += u64::from(is_new);
            self.terrain = terrain;
        }
    }
}

/// Then its heights depend on the sea level and the height scale too.
pub fn is_eroded(recipe: &Recipe) -> bool {
    recipe.nodes().any(|(_, node)| node.node_type().name() == "erode")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hills() -> Document {
        Document::of_preset(Preset::named("hills").unwrap()).unwrap()
    }

    #[test]
    fn one_gesture_is_one_step_of_history() {
        let mut document = hills();
        [300.0, 200.0, 100.0].into_iter().for_each(|scale| document.set("hills.scale", scale));
        document.end_gesture();
        document.set("hills.scale", 50.0);
        document.undo();
        assert_eq!(document.recipe().get("hills.scale"), Some(100.0.into()));
        document.undo();
        assert!(!document.has_unsaved_changes());
        document.redo();
        assert_eq!(document.terrain().recipe().get("hills.scale"), Some(100.0.into()));
    }

    #[test]
    fn whatever_is_saved_opens_again_and_undo_brings_comments_back() {
        let folder = tempfile::tempdir().unwrap();
        let (path, volcano) = (folder.path().join("my.toml"), Preset::named("volcano").unwrap().toml());
        std::fs::write(&path, volcano).unwrap();
        let open = || Document::open(&path, &Changes { seed: None, set: vec![] }).ok().unwrap();
        let mut document = open();
        document.edit("remove", |recipe| drop(recipe.remove_node("cone")));
        document.save(&path).unwrap();
        document.undo();
        document.set("world.wrap", "sphere");
        document.save(&path).unwrap();

        let saved = std::fs::read_to_string(&path).unwrap();
        assert!(volcano.lines().all(|line| saved.contains(line)), "{saved}");
        let mut reopened = open();
        assert!(reopened.error().unwrap().contains("nodes.mask.max_radius"));
        reopened.set("world.wrap", "none");
        assert_eq!((reopened.error(), reopened.terrain().recipe().output().unwrap()), (None, "volcano"));
    }

    #[test]
    fn a_broken_edit_keeps_the_last_good_terrain_and_shading_keys_keep_the_heights() {
        let mut document = hills();
        document.set("world.sea_level", 0.3);
        assert_eq!(document.revision(), 0);
        document.set("loose.type", "abs");
        assert!(
            document.error().unwrap().contains("nodes.loose.input")
                && document.terrain().recipe().node("loose").is_none()
        );
        document.set("loose.input", "hills");
        assert_eq!((document.error(), document.revision()), (None, 1));
    }

    #[test]
    fn eroded_heights_follow_the_sea_level_and_the_height_scale() {
        let mut document = Document::of_preset(Preset::named("highlands").unwrap()).unwrap();
        document.set("world.sea_level", 0.1);
        document.set("world.height_scale", 50.0);
        assert_eq!(document.revision(), 2);
    }
}
