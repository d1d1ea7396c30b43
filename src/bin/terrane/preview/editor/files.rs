//! Choosing, opening and saving files, and leaving a recipe behind.

use std::path::{Path, PathBuf};

use super::{Dialog, Editor};
use crate::preview::chooser::{self, Answer, Leaving, Purpose, Question};
use crate::preview::document::heightmap::Heightmap;
use crate::preview::document::{Source, wiring};
use crate::renderer::give_way;

impl Editor {
    fn in_background<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        let (sender, wake) = (self.sequels.0.clone(), self.wake.clone());
        std::thread::spawn(move || {
            let outcome = work();
            sender.send(Box::new(move |editor: &mut Self| then(editor, outcome))).ok();
            wake();
        });
    }

    pub fn choose(&mut self, purpose: Purpose) {
        let folder = if matches!(purpose, Purpose::ExportFolder) {
            PathBuf::from(&self.exporter.folder)
        } else {
            self.document.recipe().image_path(".")
        };
        let name =
            if matches!(purpose, Purpose::SaveAs(_)) { self.document.source().stem() + ".toml" } else { String::new() };
        let question = Question {
            purpose,
            folder: folder.canonicalize().or_else(|_| std::env::current_dir()).unwrap_or_default(),
            name,
        };
        self.dialog = Some(Dialog::Waiting);
        self.in_background(chooser::begin(&question), |editor, answer| {
            editor.dialog.take_if(|dialog| matches!(dialog, Dialog::Waiting));
            match answer {
                Answer::Chosen(path) => editor.take_answer(question, &path, true),
                Answer::Unasked => editor.dialog = Some(Dialog::Browse(question, None)),
                Answer::Cancelled => {}
            }
        });
    }

    /// An answer that will not do keeps the question open. `may_replace` says that the user has seen what is there.
    pub fn take_answer(&mut self, question: Question, path: &Path, may_replace: bool) {
        let outcome = match question.purpose.clone() {
            Purpose::SaveAs(then) => {
                let is_named = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
                let named = if is_named { path.to_owned() } else { path.with_added_extension("toml") };
                if named.exists() && !(may_replace && is_named) {
                    let (folder, name) = (
                        named.parent().unwrap_or(path).to_owned(),
                        named.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                    );
                    self.dialog = Some(Dialog::Browse(Question { folder, name, ..question }, None));
                    return;
                }
                self.save_to(&named, then)
            }
            Purpose::ExportFolder => {
                self.exporter.folder = path.display().to_string();
                Ok(())
            }
            _ if !path.is_file() => Err(format!("There is no file {}", path.display())),
            Purpose::Open => terrane::Recipe::load(path)
                .map(|_| self.ask_to_leave(Leaving::Open(Source::File(path.to_owned()))))
                .map_err(|error| error.to_string()),
            purpose => {
                self.bring_in(path.to_owned(), purpose);
                Ok(())
            }
        };
        if let Err(problem) = outcome {
            self.dialog = Some(Dialog::Browse(question, Some(problem)));
        }
    }

    /// A recipe is opened, and an image becomes a node.
    pub fn take_dropped(&mut self, path: PathBuf) {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            self.ask_to_leave(Leaving::Open(Source::File(path)));
        } else {
            self.bring_in(path, Purpose::Image(None));
        }
    }

    fn bring_in(&mut self, path: PathBuf, purpose: Purpose) {
        self.announce(Ok(format!("Reading {}", path.display())));
        self.in_background(
            move || {
                give_way();
                Heightmap::read(&path)
            },
            |editor, read| {
                editor.message = None;
                match (read, purpose) {
                    (Err(problem), _) => editor.announce(Err(problem)),
                    (Ok(heightmap), Purpose::Image(Some(node))) => {
                        editor.document.edit("image", |recipe| heightmap.fit(recipe, &node))
                    }
                    (Ok(heightmap), Purpose::Image(None)) => {
                        let name = wiring::free_name(editor.document.recipe(), "image");
                        editor.document.edit("add", |recipe| {
                            wiring::pin_output(recipe, &recipe.clone());
                            heightmap.fit(recipe, &name);
                        });
                        editor.present_new(&name);
                    }
                    (Ok(heightmap), _) => editor.ask_to_leave(Leaving::Open(heightmap.into_source())),
                }
            },
        );
    }

    pub fn save(&mut self, then: Option<Leaving>) {
        match self.document.path().map(Path::to_owned) {
            Some(path) => self.save_to(&path, then).unwrap_or_else(|problem| self.announce(Err(problem))),
            None => self.choose(Purpose::SaveAs(then)),
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Leaving>) -> Result<(), String> {
        if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(format!("Not saved: there is no folder {}", folder.display()));
        }
        let is_default_name = self.exporter.name == self.document.source().stem();
        self.document.save(path).map_err(|error| format!("Not saved: {error}"))?;
        if is_default_name {
            self.exporter.name = self.document.source().stem();
        }
        self.exporter.usual_place[1] = self.document.source().stem();
        self.viewed = self.document.source().identity();
        self.remember();
        self.announce(Ok(format!("Saved {}", path.display())));
        then.into_iter().for_each(|leaving| self.leave(leaving));
        Ok(())
    }

    pub fn ask_to_quit(&mut self) {
        if self.exporter.progress().is_some() {
            self.dialog = Some(Dialog::QuitDuringExport)
        } else {
            self.ask_to_leave(Leaving::Quit)
        }
    }

    pub fn ask_to_leave(&mut self, leaving: Leaving) {
        if self.document.has_unsaved_changes() {
            self.dialog = Some(Dialog::Unsaved(leaving))
        } else {
            self.leave(leaving)
        }
    }

    pub fn leave(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Quit => self.quitting = true,
            Leaving::Open(source) => {
                self.document.switch_to(source).unwrap_or_else(|error| self.announce(Err(error.to_string())))
            }
        }
    }

    pub fn file_changed(&mut self) {
        let recipe = self.document.recipe();
        self.reloads += u64::from(recipe.nodes().any(|(name, _)| wiring::type_of(recipe, name) == "image"));
        match (self.document.reread(), self.document.has_unsaved_changes()) {
            (true, true) => self.dialog = Some(Dialog::ChangedOnDisk),
            (true, false) => self.document.resolve_reread(true),
            (false, _) => {}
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
        let (project, (waker, woken)) = (Path::new(env!("CARGO_MANIFEST_DIR")), channel());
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
