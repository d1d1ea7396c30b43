//! Choosing, opening and saving files, and leaving a recipe.

use std::path::{Path, PathBuf};

use super::{Dialog, Editor};
use crate::preview::chooser::{self, Answer, FileRequest, Leaving, Purpose};
use crate::preview::document::heightmap::Heightmap;
use crate::preview::document::{Source, topology, wiring};
use crate::renderer::lower_thread_priority;

fn has_toml_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

impl Editor {
    /// Asks for a file or a folder, in the system's dialog if there is one, and else in the window's own.
    pub fn choose(&mut self, purpose: Purpose) {
        let folder = match purpose {
            Purpose::ExportFolder => PathBuf::from(&self.exporter.folder),
            _ => self.document.recipe().image_path("."),
        };
        let folder = folder.canonicalize().or_else(|_| std::env::current_dir()).unwrap_or_default();
        let name = match purpose {
            Purpose::SaveAs(_) => self.document.source().stem() + ".toml",
            _ => String::new(),
        };
        let request = FileRequest { purpose, folder, name };
        self.dialog = Some(Dialog::Waiting);
        self.in_background(chooser::open_system_dialog(&request), |editor, answer| {
            if matches!(editor.dialog, Some(Dialog::Waiting)) {
                editor.dialog = None;
            }
            match answer {
                Answer::Chosen(path) => editor.use_chosen_path(request, &path, true),
                Answer::Unavailable => editor.dialog = Some(Dialog::Browse { request, problem: None }),
                Answer::Cancelled => {}
            }
        });
    }

    /// Does what a path was asked for. If the path will not do, the window's own dialog says why and asks again.
    ///
    /// `may_replace` says that the user has agreed to replace any file at exactly this path.
    pub fn use_chosen_path(&mut self, request: FileRequest, path: &Path, may_replace: bool) {
        let outcome = match request.purpose.clone() {
            Purpose::SaveAs(then) => {
                let is_complete = has_toml_extension(path);
                let target = if is_complete { path.to_owned() } else { path.with_added_extension("toml") };
                if target.exists() && !(may_replace && is_complete) {
                    // The dialog opens on the existing file, and so asks whether to replace it.
                    let folder = target.parent().unwrap_or(path).to_owned();
                    let name = target.file_name().unwrap_or_default().to_string_lossy().into_owned();
                    let request = FileRequest { folder, name, ..request };
                    self.dialog = Some(Dialog::Browse { request, problem: None });
                    return;
                }
                self.save_to(&target, then)
            }
            Purpose::ExportFolder => {
                self.exporter.folder = path.display().to_string();
                Ok(())
            }
            _ if !path.is_file() => Err(format!("There is no file {}", path.display())),
            Purpose::Open => self.open_if_readable(path),
            purpose @ (Purpose::Heightmap | Purpose::Image(_)) => {
                self.import_image(path.to_owned(), purpose);
                Ok(())
            }
        };
        if let Err(problem) = outcome {
            self.dialog = Some(Dialog::Browse { request, problem: Some(problem) });
        }
    }

    fn open_if_readable(&mut self, path: &Path) -> Result<(), String> {
        terrane::Recipe::load(path).map_err(|error| error.to_string())?;
        self.ask_to_leave(Leaving::Open(Source::File(path.to_owned())));
        Ok(())
    }

    /// Takes a file that was dropped on the window. A recipe is opened, and an image becomes a node.
    pub fn take_dropped(&mut self, path: PathBuf) {
        if has_toml_extension(&path) {
            self.ask_to_leave(Leaving::Open(Source::File(path)));
        } else {
            self.import_image(path, Purpose::Image(None));
        }
    }

    /// Reads an image in the background, and then uses it.
    fn import_image(&mut self, path: PathBuf, purpose: Purpose) {
        self.announce(Ok(format!("Reading {}", path.display())));
        let read = move || {
            lower_thread_priority();
            Heightmap::read(&path)
        };
        self.in_background(read, |editor, outcome| {
            editor.message = None;
            match outcome {
                Ok(heightmap) => editor.use_image(heightmap, purpose),
                Err(problem) => editor.announce(Err(problem)),
            }
        });
    }

    fn use_image(&mut self, heightmap: Heightmap, purpose: Purpose) {
        match purpose {
            Purpose::Image(Some(node)) => self.document.edit("image", |recipe| heightmap.assign_to(recipe, &node)),
            Purpose::Image(None) => {
                let name = topology::free_name(self.document.recipe(), "image");
                self.document.edit("add", |recipe| {
                    wiring::pin_output(recipe);
                    heightmap.assign_to(recipe, &name);
                });
                self.reveal_new_node(&name);
            }
            _ => self.ask_to_leave(Leaving::Open(heightmap.into_source())),
        }
    }

    /// Saves the recipe, and asks for a path if it has none. `then` happens only once it is saved.
    pub fn save(&mut self, then: Option<Leaving>) {
        let Some(path) = self.document.path().map(Path::to_owned) else { return self.choose(Purpose::SaveAs(then)) };
        if let Err(problem) = self.save_to(&path, then) {
            self.announce(Err(problem));
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Leaving>) -> Result<(), String> {
        if let Some(folder) = path.parent()
            && !folder.as_os_str().is_empty()
            && !folder.is_dir()
        {
            return Err(format!("Not saved: there is no folder {}", folder.display()));
        }
        // An export's name follows the recipe's, unless the user has typed another.
        let export_name_follows = self.exporter.name == self.document.source().stem();
        self.document.save(path).map_err(|error| format!("Not saved: {error}"))?;
        if export_name_follows {
            self.exporter.name = self.document.source().stem();
        }
        self.exporter.default_name = self.document.source().stem();
        self.viewed_source = self.document.source().identity();
        self.remember();
        self.announce(Ok(format!("Saved {}", path.display())));
        if let Some(leaving) = then {
            self.leave(leaving);
        }
        Ok(())
    }

    pub fn ask_to_quit(&mut self) {
        if self.exporter.progress().is_some() {
            self.dialog = Some(Dialog::QuitDuringExport);
        } else {
            self.ask_to_leave(Leaving::Quit);
        }
    }

    /// Leaves the recipe, but asks first if it has unsaved changes.
    pub fn ask_to_leave(&mut self, leaving: Leaving) {
        if self.document.has_unsaved_changes() {
            self.dialog = Some(Dialog::Unsaved(leaving));
        } else {
            self.leave(leaving);
        }
    }

    pub fn leave(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Quit => self.quitting = true,
            Leaving::Open(source) => {
                if let Err(error) = self.document.switch_to(source) {
                    self.announce(Err(error.to_string()));
                }
            }
        }
    }

    /// Follows an outside change to the recipe's file or to one of its images.
    pub fn file_changed(&mut self) {
        if topology::reads_files(self.document.recipe()) {
            self.image_revision += 1;
        }
        if !self.document.reread() {
            return;
        }
        if self.document.has_unsaved_changes() {
            self.dialog = Some(Dialog::ChangedOnDisk);
        } else {
            self.document.accept_reread();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::preview::document::Document;

    #[test]
    fn a_dropped_recipe_is_opened_and_a_dropped_image_becomes_a_node() {
        let project = Path::new(env!("CARGO_MANIFEST_DIR"));
        let (waker, woken) = channel();
        let hills = Document::open(Source::File(project.join("presets/hills.toml")), Ok::<_, terrane::Error>).unwrap();
        let mut editor = Editor::new(hills, None, std::sync::Arc::new(move || waker.send(()).unwrap_or(())));
        editor.take_dropped(project.join("presets/world.toml"));
        assert_eq!(editor.document.source().stem(), "world");
        editor.take_dropped(project.join("docs/images/sketch.png"));
        while editor.document.solo().is_none() {
            woken.recv().unwrap();
            editor.begin_frame().unwrap();
        }
        assert_eq!(editor.document.recipe().get("image.file"), Some("../docs/images/sketch.png".into()));
        assert_eq!(
            terrane::Terrain::new(&editor.document.shown()).unwrap().pixels_of_node("image").unwrap().size(),
            [64; 2]
        );
    }
}
