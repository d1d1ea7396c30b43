//! The recipe that is being edited, with its file and its undo history. Nothing here knows of a window.

pub mod command_line;
pub mod heightmap;
pub mod layout;
pub mod looks;
pub mod recovery;
mod source;
pub mod topology;
pub mod wiring;

use std::path::Path;

use terrane::Recipe;
use terrane::nodes::Remap;
use terrane::recipe::{Layer, NodeKind, Value};

use self::source::Origin;
pub use self::source::Source;

const MAX_UNDO_STEPS: usize = 500;
/// The colours of the land where a mask that is shown alone is 0, and where it is 1.
const MASK_OFF_COLOR: [u8; 3] = [64, 68, 78];
const MASK_ON_COLOR: [u8; 3] = [255, 214, 130];

pub struct Document {
    origin: Origin,
    recipe: Recipe,
    undo: Vec<Snapshot>,
    redo: Vec<Snapshot>,
    /// The name of the gesture in progress, such as the drag of one slider. All its edits make one step of history.
    gesture: Option<String>,
    /// The node to show in place of the output.
    solo: Option<String>,
    /// Why the file could not be read again after it changed.
    file_error: Option<String>,
    /// Why the last edit was refused. The editor takes this and shows it.
    pub refusal: Option<String>,
    /// Set when undo or redo returns to a file, which may have changed while nothing was watching it.
    pub needs_reread: bool,
}

/// A state that undo or redo returns to.
struct Snapshot {
    recipe: Recipe,
    /// Only a step that opened another recipe has this.
    origin: Option<Origin>,
}

/// How many steps there are to undo, and to redo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct History {
    pub undo: usize,
    pub redo: usize,
}

impl Document {
    /// Reads a source, and applies `change` to it, which does not count as an unsaved change.
    ///
    /// Work in progress can be saved, so a recipe that makes no valid terrain opens too.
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
            refusal: None,
            needs_reread: false,
        })
    }

    /// Opens another recipe, as a step of history.
    pub fn switch_to(&mut self, source: Source) -> terrane::Result<()> {
        let other = Self::open(source, Ok::<_, terrane::Error>)?;
        let previous = self.restore(Snapshot { recipe: other.recipe, origin: Some(other.origin) });
        self.undo.push(previous);
        self.redo.clear();
        self.needs_reread = false;
        Ok(())
    }

    pub fn source(&self) -> &Source {
        &self.origin.source
    }

    /// The recipe as its source holds it, without any edits.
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

    /// The node that is shown alone, if it still exists.
    pub fn solo(&self) -> Option<&str> {
        self.solo.as_deref().filter(|solo| self.recipe.node(solo).is_some())
    }

    pub fn show_alone(&mut self, node: Option<&str>) {
        self.solo = node.map(str::to_owned);
    }

    /// The recipe that the view shows: the whole one, one node as land, or one node as a mask on the land.
    ///
    /// It has no sun and no layout, so that changing those builds no new terrain.
    pub fn shown(&self) -> Recipe {
        let mut shown = self.recipe.clone();
        shown.layout_mut().clear();
        shown.reset("world.sun").ok();
        let Some(solo) = self.solo() else { return shown };
        if !topology::is_a_mask(&self.recipe, solo) {
            shown.layers_mut().clear();
            return shown.with_output(solo);
        }
        let range = match topology::kind_of(&shown, solo) {
            // A slope is in degrees.
            Some(NodeKind::Slope) => [0.0, 70.0],
            Some(NodeKind::Curvature) => [-1.0, 1.0],
            _ => [0.0, 1.0],
        };
        let mask = topology::free_name(&shown, "shown");
        wiring::pin_output(&mut shown);
        *shown.layers_mut() =
            vec![Layer::new("off", MASK_OFF_COLOR, 1.0), Layer::new("on", MASK_ON_COLOR, mask.as_str())];
        shown.with_node(&mask, Remap::new().input(solo).from(range))
    }

    /// Sets one key. A value that will not do becomes the refusal.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) {
        self.try_edit(path, |recipe| recipe.set(path, value).map_err(|error| error.to_string()));
    }

    /// Changes the recipe. Edits in a row with the same `gesture` make one step of history, until the gesture is ended.
    pub fn edit<T>(&mut self, gesture: &str, change: impl FnOnce(&mut Recipe) -> T) -> T {
        let before = self.recipe.clone();
        let outcome = change(&mut self.recipe);
        if self.recipe == before {
            return outcome;
        }
        if self.gesture.as_deref() != Some(gesture) {
            self.gesture = Some(gesture.to_owned());
            let excess = self.undo.len().saturating_sub(MAX_UNDO_STEPS);
            self.undo.drain(..excess);
            self.undo.push(Snapshot { recipe: before, origin: None });
        }
        self.redo.clear();
        outcome
    }

    /// Like [`Self::edit`], but if `change` fails the recipe stays as it was, and the error becomes the refusal.
    pub fn try_edit<T>(&mut self, gesture: &str, change: impl FnOnce(&mut Recipe) -> Result<T, String>) -> Option<T> {
        let mut changed = self.recipe.clone();
        match change(&mut changed) {
            Ok(outcome) => {
                self.edit(gesture, |recipe| *recipe = changed);
                Some(outcome)
            }
            Err(problem) => {
                self.refusal = Some(problem);
                None
            }
        }
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn history(&self) -> History {
        History { undo: self.undo.len(), redo: self.redo.len() }
    }

    pub fn undo(&mut self) {
        if let Some(snapshot) = self.undo.pop() {
            let previous = self.restore(snapshot);
            self.redo.push(previous);
        }
    }

    pub fn redo(&mut self) {
        if let Some(snapshot) = self.redo.pop() {
            let previous = self.restore(snapshot);
            self.undo.push(previous);
        }
    }

    /// Swaps the present state for a snapshot, and returns the snapshot that leads back.
    fn restore(&mut self, mut snapshot: Snapshot) -> Snapshot {
        self.gesture = None;
        std::mem::swap(&mut self.recipe, &mut snapshot.recipe);
        if let Some(origin) = &mut snapshot.origin {
            std::mem::swap(&mut self.origin, origin);
            self.solo = None;
            self.file_error = None;
            self.needs_reread = self.path().is_some();
        }
        snapshot
    }

    /// Writes the recipe with its source's comments, and makes `path` its source.
    pub fn save(&mut self, path: &Path) -> terrane::Result<()> {
        let template = if self.path() == Some(path) { self.origin.first_text.clone() } else { self.source().text() };
        self.recipe.save_like(path, &template)?;
        self.recipe = self.recipe.moved_to(path);
        self.origin.source = Source::File(path.to_owned());
        self.origin.stored = self.recipe.clone();
        self.origin.clean = self.recipe.clone();
        self.file_error = None;
        Ok(())
    }

    /// Reads the file again, and says whether it now holds another recipe. One that cannot be read only sets the error.
    ///
    /// If it does hold another, call [`Self::accept_reread`] or [`Self::reject_reread`] next.
    pub fn reread(&mut self) -> bool {
        match self.source().read() {
            Ok(read) => {
                let has_changed = read != self.origin.stored;
                self.origin.stored = read;
                self.file_error = None;
                has_changed
            }
            Err(error) => {
                self.file_error = Some(error.to_string());
                false
            }
        }
    }

    /// Takes what the file now holds, as a step of history.
    pub fn accept_reread(&mut self) {
        let stored = self.origin.stored.clone();
        self.origin.clean = stored.clone();
        self.edit("reload", |recipe| *recipe = stored);
        self.end_gesture();
    }

    /// Keeps the edited recipe, which counts as unsaved wherever it differs from what the file now holds.
    pub fn reject_reread(&mut self) {
        self.origin.clean = self.origin.stored.clone();
    }
}

/// The numbers that a key holds, in order, whether it is a number, a list, or a list of pairs.
pub fn numbers_at(recipe: &Recipe, path: &str) -> Vec<f64> {
    recipe.get(path).iter().flat_map(Value::items).flat_map(Value::items).filter_map(Value::as_number).collect()
}

/// The value of a key that is a list of pairs.
pub fn pairs_at(recipe: &Recipe, path: &str) -> Vec<[f64; 2]> {
    let numbers = numbers_at(recipe, path);
    let (pairs, _) = numbers.as_chunks();
    pairs.to_vec()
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
        for scale in [300.0, 200.0, 100.0] {
            document.set("hills.scale", scale);
        }
        document.end_gesture();
        document.set("world.sun", [90.0, 20.0]);
        document.switch_to(preset("alps")).unwrap();
        assert!(!document.has_unsaved_changes());
        assert_eq!(document.history(), History { undo: 3, redo: 0 });
        document.undo();
        assert_eq!(document.source().name(), "hills");
        assert_eq!(document.recipe().sun(), [90.0, 20.0]);
        document.undo();
        assert_eq!(document.recipe().get("hills.scale"), Some(100.0.into()));
        assert_eq!(document.recipe().sun(), [315.0, 45.0]);
        document.undo();
        assert!(!document.has_unsaved_changes());
        for _ in 0..3 {
            document.redo();
        }
        assert_eq!(document.source().name(), "alps");
    }

    #[test]
    fn whatever_is_saved_opens_again_and_undo_brings_comments_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("my.toml");
        let volcano = Preset::named("volcano").unwrap().toml();
        std::fs::write(&path, volcano).unwrap();
        let mut document = open(Source::File(path.clone()));
        document.edit("remove", |recipe| wiring::remove(recipe, "cone"));
        document.save(&path).unwrap();
        document.undo();
        document.set("world.wrap", "sphere");
        document.save(&path).unwrap();

        let saved = std::fs::read_to_string(&path).unwrap();
        assert!(volcano.lines().all(|line| saved.contains(line)), "{saved}");
        assert!(open(Source::File(path)).recipe() == document.recipe());
        assert!(Terrain::new(document.recipe()).is_err());
    }

    #[test]
    fn comments_in_any_encoding_survive_saving_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let text = "# H\u{f6}he\n[nodes.land]\ntype = 'perlin' # s\u{fc}d\n";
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
                if topology::is_a_mask(&before, name) { "highlands" } else { name }
            );
        }
        assert!(topology::is_a_mask(&before, "snow") && !topology::is_a_mask(&before, "mask"));
    }
}
