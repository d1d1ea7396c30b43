//! The recipe that is being edited: its file and its history. Nothing here knows of a window.

pub mod command_line;
pub mod heightmap;
pub mod layout;
pub mod looks;
pub mod recovery;
mod source;
pub mod wiring;

use std::path::Path;

use terrane::Recipe;
use terrane::nodes::Remap;
use terrane::recipe::{Layer, Value};

use self::source::Origin;
pub use self::source::Source;

const MAX_UNDO_STEPS: usize = 500;

pub struct Document {
    origin: Origin,
    recipe: Recipe,
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// What the gesture in progress is changing; its edits make one step of history.
    gesture: Option<String>,
    /// The node to show in place of the output.
    solo: Option<String>,
    file_error: Option<String>,
    /// Why the last edit was refused or changed, for the user.
    pub complaint: Option<String>,
    /// History has led back to a file that may have changed meanwhile.
    pub was_unwatched: bool,
}

/// What to go back to. Only opening another recipe changes the origin.
struct Step(Recipe, Option<Origin>);

impl Document {
    /// `change` is no reason to save. Work in progress can be saved, so a recipe that is wrong as a whole opens too.
    pub fn open<E: From<terrane::Error>>(
        source: Source,
        change: impl FnOnce(Recipe) -> Result<Recipe, E>,
    ) -> Result<Self, E> {
        let stored = source.read()?;
        let recipe = change(stored.clone())?;
        let origin = Origin { first_text: source.text(), source, stored, clean: recipe.clone() };
        Ok(Self {
            origin,
            recipe,
            undo: vec![],
            redo: vec![],
            gesture: None,
            solo: None,
            file_error: None,
            complaint: None,
            was_unwatched: false,
        })
    }

    /// Opens another recipe, as a step of history.
    pub fn switch_to(&mut self, source: Source) -> terrane::Result<()> {
        let other = Self::open(source, Ok::<_, terrane::Error>)?;
        let left = self.take_step(Step(other.recipe, Some(other.origin)));
        self.undo.push(left);
        self.redo.clear();
        self.was_unwatched = false;
        Ok(())
    }

    pub fn source(&self) -> &Source {
        &self.origin.source
    }

    pub fn stored(&self) -> &Recipe {
        &self.origin.stored
    }

    pub fn path(&self) -> Option<&Path> {
        if let Source::File(path) = self.source() { Some(path) } else { None }
    }

    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    pub fn file_error(&self) -> Option<&str> {
        self.file_error.as_deref()
    }

    pub fn has_unsaved_changes(&self) -> bool {
        self.recipe != self.origin.clean
    }

    pub fn solo(&self) -> Option<&str> {
        self.solo.as_deref().filter(|solo| self.recipe.node(solo).is_some())
    }

    pub fn show_alone(&mut self, node: Option<&str>) {
        self.solo = node.map(str::to_owned);
    }

    /// What the view shows: the recipe, a node of it as land, or a mask on its land. It has no sun and no layout.
    pub fn shown(&self) -> Recipe {
        let mut shown = self.recipe.clone();
        shown.layout_mut().clear();
        shown.reset("world.sun").ok();
        let Some(solo) = self.solo() else { return shown };
        shown.layers_mut().clear();
        if !wiring::is_a_mask(&self.recipe, solo) {
            return shown.with_output(solo);
        }
        let from = match shown.node(solo).map(|node| node.node_type().name()) {
            Some("slope") => [0.0, 70.0],
            Some("curvature") => [-1.0, 1.0],
            _ => [0.0, 1.0],
        };
        let mask = wiring::free_name(&shown, "shown");
        wiring::pin_output(&mut shown, &self.recipe);
        shown
            .layers_mut()
            .extend([Layer::new("off", [64, 68, 78], 1.0), Layer::new("on", [255, 214, 130], mask.as_str())]);
        shown.with_node(&mask, Remap::new().input(solo).from(from))
    }

    /// Sets one key, or complains.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) {
        self.try_edit(path, |recipe| recipe.set(path, value).map_err(|error| error.to_string()));
    }

    pub fn edit<T>(&mut self, gesture: &str, change: impl FnOnce(&mut Recipe) -> T) -> T {
        let before = self.recipe.clone();
        let outcome = change(&mut self.recipe);
        if self.recipe != before {
            if self.gesture.replace(gesture.to_owned()).as_deref() != Some(gesture) {
                self.undo.drain(..self.undo.len().saturating_sub(MAX_UNDO_STEPS));
                self.undo.push(Step(before, None));
            }
            self.redo.clear();
        }
        outcome
    }

    /// An edit that happens whole, or else becomes a complaint.
    pub fn try_edit<T>(&mut self, gesture: &str, change: impl FnOnce(&mut Recipe) -> Result<T, String>) -> Option<T> {
        let mut changed = self.recipe.clone();
        let outcome = change(&mut changed).map_err(|problem| self.complaint = Some(problem)).ok()?;
        self.edit(gesture, |recipe| *recipe = changed);
        Some(outcome)
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    /// How many steps there are to undo, and to redo.
    pub fn history(&self) -> [usize; 2] {
        [self.undo.len(), self.redo.len()]
    }

    pub fn undo(&mut self) {
        let left = self.undo.pop().map(|step| self.take_step(step));
        self.redo.extend(left);
    }

    pub fn redo(&mut self) {
        let left = self.redo.pop().map(|step| self.take_step(step));
        self.undo.extend(left);
    }

    /// Gives the step that leads back.
    fn take_step(&mut self, Step(recipe, origin): Step) -> Step {
        if let Some(Origin { source, .. }) = &origin {
            (self.solo, self.file_error, self.was_unwatched) = (None, None, matches!(source, Source::File(_)));
        }
        self.gesture = None;
        Step(
            std::mem::replace(&mut self.recipe, recipe),
            origin.map(|origin| std::mem::replace(&mut self.origin, origin)),
        )
    }

    pub fn save(&mut self, path: &Path) -> terrane::Result<()> {
        let template = if self.path() == Some(path) { self.origin.first_text.clone() } else { self.source().text() };
        self.recipe.save_like(path, &template)?;
        self.recipe = self.recipe.moved_to(path);
        (self.origin.source, self.file_error) = (Source::File(path.to_owned()), None);
        (self.origin.stored, self.origin.clean) = (self.recipe.clone(), self.recipe.clone());
        Ok(())
    }

    /// Reads the file again, and says whether it now holds another recipe. One that cannot be read only sets the error.
    pub fn reread(&mut self) -> bool {
        let read = self.source().read();
        self.file_error = read.as_ref().err().map(ToString::to_string);
        read.is_ok_and(|read| std::mem::replace(&mut self.origin.stored, read) != self.origin.stored)
    }

    /// Takes what the file holds as a step of history, or else keeps the recipe, which then counts as unsaved.
    pub fn resolve_reread(&mut self, take_the_file: bool) {
        self.origin.clean = self.origin.stored.clone();
        if take_the_file {
            let stored = self.origin.stored.clone();
            self.edit("reload", |recipe| *recipe = stored);
            self.end_gesture();
        }
    }
}

/// The numbers of a key, in order, however they are nested.
pub fn numbers(recipe: &Recipe, path: &str) -> Vec<f64> {
    recipe.get(path).iter().flat_map(Value::items).flat_map(Value::items).filter_map(Value::as_number).collect()
}

#[cfg(test)]
mod tests {
    use terrane::Terrain;
    use terrane::recipe::Preset;

    use super::*;

    fn preset(name: &str) -> Source {
        Source::Preset(Preset::named(name).unwrap())
    }

    fn open(source: Source) -> Document {
        Document::open(source, Ok::<_, terrane::Error>).unwrap()
    }

    #[test]
    fn one_gesture_is_one_step_of_history_and_so_is_opening_a_preset() {
        let mut document = open(preset("hills"));
        [300.0, 200.0, 100.0].into_iter().for_each(|scale| document.set("hills.scale", scale));
        document.end_gesture();
        document.set("world.sun", [90.0, 20.0]);
        document.switch_to(preset("alps")).unwrap();
        assert!(!document.has_unsaved_changes() && document.history() == [3, 0]);
        document.undo();
        assert_eq!((document.source().name(), document.recipe().sun()), ("hills".into(), [90.0, 20.0]));
        document.undo();
        assert_eq!(
            (document.recipe().get("hills.scale"), document.recipe().sun()),
            (Some(100.0.into()), [315.0, 45.0])
        );
        document.undo();
        assert!(!document.has_unsaved_changes());
        (0..3).for_each(|_| document.redo());
        assert_eq!(document.source().name(), "alps");
    }

    #[test]
    fn whatever_is_saved_opens_again_and_undo_brings_comments_back() {
        let folder = tempfile::tempdir().unwrap();
        let (path, volcano) = (folder.path().join("my.toml"), Preset::named("volcano").unwrap().toml());
        std::fs::write(&path, volcano).unwrap();
        let mut document = open(Source::File(path.clone()));
        document.edit("remove", |recipe| wiring::remove(recipe, "cone"));
        document.save(&path).unwrap();
        document.undo();
        document.set("world.wrap", "sphere");
        document.save(&path).unwrap();

        let saved = std::fs::read_to_string(&path).unwrap();
        assert!(volcano.lines().all(|line| saved.contains(line)), "{saved}");
        assert!(open(Source::File(path)).recipe() == document.recipe() && Terrain::new(document.recipe()).is_err());
    }

    #[test]
    fn comments_in_any_encoding_survive_saving_under_another_name() {
        let (folder, text) = (tempfile::tempdir().unwrap(), "# H\u{f6}he\n[nodes.land]\ntype = 'perlin' # s\u{fc}d\n");
        let utf16 =
            |bytes_of: fn(u16) -> [u8; 2]| Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(bytes_of));
        let latin1 = Vec::from_iter(text.chars().map(|letter| letter as u8));
        let files: [(Vec<u8>, &[u8]); 3] = [
            (utf16(u16::to_le_bytes), "s\u{fc}d".as_bytes()),
            (utf16(u16::to_be_bytes), "H\u{f6}he".as_bytes()),
            (latin1, b"H\xf6he"),
        ];
        for (number, (bytes, comment)) in files.into_iter().enumerate() {
            let [old, new] = ["old", "new"].map(|name| folder.path().join(format!("{name}{number}.toml")));
            std::fs::write(&old, bytes).unwrap();
            open(Source::File(old)).save(&new).unwrap();
            assert!(std::fs::read(&new).unwrap().windows(comment.len()).any(|part| part == comment), "{number}");
            assert!(Recipe::load(&new).unwrap().node("land").is_some());
        }
    }

    #[test]
    fn any_node_can_be_shown_alone_and_neither_sun_nor_layout_changes_what_is_shown() {
        let mut document = open(preset("highlands"));
        let before = document.shown();
        document.set("world.sun", [90.0, 20.0]);
        document.edit("move", |recipe| layout::move_node(recipe, "bays", [9, 9]));
        assert_eq!(document.shown(), before);
        for (name, _) in before.nodes() {
            document.show_alone(Some(name));
            let shown = Terrain::new(&document.shown()).unwrap();
            assert_eq!(
                shown.recipe().output().unwrap(),
                if wiring::is_a_mask(&before, name) { "highlands" } else { name }
            );
        }
        assert!(wiring::is_a_mask(&before, "snow") && !wiring::is_a_mask(&before, "mask"));
    }
}
