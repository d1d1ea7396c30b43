//! `terrane preview`: the live window.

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
    let mut builder = EventLoop::with_user_event();
    // That menu's Cmd-Q would end the process with no question.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    let event_loop = builder
        .build()
        .map_err(|cause| terrane::Terrain::new(document.recipe()).map_or_else(Failure::from, |_| no_window(cause)))?;
    let proxy = event_loop.create_proxy();
    let editor = editor::Editor::new(
        document,
        args.adapter.clone(),
        Arc::new(move || proxy.send_event(Wake::Frame).unwrap_or(())),
    );
    let mut app = window::App::new(args, editor, event_loop.create_proxy());
    // winit panics when one of the libraries that it loads is missing.
    let ran = catch_unwind(AssertUnwindSafe(|| event_loop.run_app(&mut app)));
    let outcome = match ran {
        Ok(ran) => app.failure.take().map_or(ran.map_err(no_window), Err),
        Err(_) => Err(no_window("see the message above")),
    };
    app.editor.keep_recovery_copy();
    app.editor.remember();
    if outcome.is_err() && app.editor.document.has_unsaved_changes() {
        note(format_args!(
            "# The recipe had unsaved changes. They will be offered when it is next opened, and here they are:\n{}",
            app.editor.document.recipe().to_toml()
        ));
    }
    outcome
}

fn no_window(cause: impl std::fmt::Display) -> Failure {
    // winit's errors start with a place in its own source.
    let cause = cause.to_string();
    let cause = cause.rsplit(": ").next().unwrap_or_default();
    Failure::at_work(format!("the window failed: {cause}\n{NEEDS_A_DISPLAY}.\n{WITHOUT_A_WINDOW}"))
}
