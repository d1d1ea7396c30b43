//! `terrane preview`: the live window.
//!
//! | module | its job |
//! | --- | --- |
//! | `window` | runs the event loop, and draws a frame when something has changed |
//! | `widgets` | draws the controls with egui, and turns input into calls on the editor |
//! | `editor` | holds all state but the graphics, and the actions that buttons and keys share |
//! | `document` | holds the recipe, its file and its undo history |
//! | `painter` | generates the terrain and draws its picture, on another thread |
//! | `graphics` | puts egui's output on the window's surface |

mod chooser;
mod damage;
mod document;
mod editor;
mod export;
mod graphics;
mod memory;
mod painter;
mod view;
mod watcher;
mod widgets;
mod window;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use winit::event_loop::EventLoop;

use self::document::{Document, Source};
use self::window::Wake;
use crate::args::Preview;
use crate::failure::{Failure, Outcome};
use crate::inputs::preset_named;
use crate::terminal::note;

const WITHOUT_A_WINDOW: &str = "To make a picture with no window: terrane render highlands -o land.png, or terrane generate continents --map color -o world.png";
const NEEDS_A_DISPLAY: &str = "It needs a desktop session (DISPLAY or WAYLAND_DISPLAY); under X11 on Debian or Ubuntu, \
                               install libxkbcommon-x11-0, libxcursor1, libxi6 and libx11-xcb1";

/// Asks for a frame, from any thread.
type Waker = Arc<dyn Fn() + Send + Sync>;

pub fn run(args: &Preview) -> Outcome {
    let source = preset_named(&args.recipe)?.map_or(Source::File(args.recipe.clone()), Source::Preset);
    let document = Document::open(source, |recipe| args.changes.apply(recipe))?;
    let event_loop = match build_event_loop() {
        Ok(event_loop) => event_loop,
        Err(cause) => {
            // With no window to show it in, an error in the recipe is reported here, and comes first.
            terrane::Terrain::new(document.recipe())?;
            return Err(no_window(cause));
        }
    };
    let proxy = event_loop.create_proxy();
    let wake = Arc::new(move || proxy.send_event(Wake::Frame).unwrap_or(()));
    let editor = editor::Editor::new(document, args.adapter.clone(), wake);
    let mut app = window::App::new(args, editor, event_loop.create_proxy());
    // winit panics when one of the libraries that it loads is missing.
    let outcome = match catch_unwind(AssertUnwindSafe(|| event_loop.run_app(&mut app))) {
        Ok(loop_outcome) => match app.failure.take() {
            Some(failure) => Err(failure),
            None => loop_outcome.map_err(no_window),
        },
        Err(_) => Err(no_window("see the message above")),
    };
    app.editor.update_recovery_copy();
    app.editor.remember();
    if outcome.is_err() && app.editor.document.has_unsaved_changes() {
        note(format_args!(
            "# The recipe had unsaved changes. They will be offered when it is next opened, and here they are:\n{}",
            app.editor.document.recipe().to_toml()
        ));
    }
    outcome
}

fn build_event_loop() -> Result<EventLoop<Wake>, winit::error::EventLoopError> {
    let mut builder = EventLoop::with_user_event();
    // The default menu's Cmd-Q would end the process without asking about unsaved changes.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    builder.build()
}

/// The failure for a window that could not be opened or kept open, with advice.
fn no_window(cause: impl std::fmt::Display) -> Failure {
    // winit's errors start with a file and a line of its own source, which mean nothing to a user.
    let cause = cause.to_string();
    let cause = cause.rsplit(": ").next().unwrap_or_default();
    Failure::at_work(format!("the window failed: {cause}\n{NEEDS_A_DISPLAY}.\n{WITHOUT_A_WINDOW}"))
}
