//! The event loop: it sleeps until something changes, then draws one frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::{Window, WindowId};

use super::editor::Editor;
use super::graphics::Graphics;
use super::no_window;
use super::watcher::Watcher;
use super::widgets::{self, Widgets};
use crate::args::Preview;
use crate::device_failure::guarded;
use crate::failure::{Failure, Outcome};
use crate::terminal::note;

/// Editors save in several steps; the file is read once they have been quiet this long.
const SETTLING: Duration = Duration::from_millis(80);

pub enum Wake {
    Frame,
    /// The recipe's file, or one of its images, has been touched.
    FileChanged,
}

pub struct App<'a> {
    args: &'a Preview,
    pub editor: Editor,
    pub failure: Option<Failure>,
    proxy: EventLoopProxy<Wake>,
    open: Option<Open>,
    watcher: Watcher,
    reload_at: Option<Instant>,
    redraw_at: Option<Instant>,
}

struct Open {
    window: Arc<Window>,
    graphics: Graphics,
    input: egui_winit::State,
    widgets: Widgets,
    title: String,
    /// The scale factor that was last announced, and how far the zoom already makes up for the window's own.
    scale: f64,
    correction: f64,
}

impl Open {
    /// Under X11, winit announces a new DPI setting but its window goes on reporting the old scale factor.
    fn follow_scale(&mut self) {
        let (correction, context) = (self.scale / self.window.scale_factor(), self.input.egui_ctx());
        let change = correction / std::mem::replace(&mut self.correction, correction);
        if change != 1.0 {
            context.options_mut(|options| options.zoom_factor *= change as f32);
        }
    }
}

impl<'a> App<'a> {
    pub fn new(args: &'a Preview, editor: Editor, proxy: EventLoopProxy<Wake>) -> Self {
        Self {
            args,
            editor,
            failure: None,
            proxy,
            open: None,
            watcher: Watcher::default(),
            reload_at: None,
            redraw_at: None,
        }
    }

    fn open_window(&self, event_loop: &ActiveEventLoop) -> Outcome<Open> {
        let size = winit::dpi::LogicalSize::<f32>::from(self.editor.sizes.window);
        let attributes = Window::default_attributes().with_title("terrane").with_inner_size(size);
        let window = Arc::new(event_loop.create_window(attributes).map_err(no_window)?);
        let graphics = Graphics::new(window.clone(), self.args.adapter.as_deref())?;
        note(format_args!("adapter: {}", graphics.adapter_name));
        let context = egui::Context::default();
        widgets::apply_theme(&context);
        let most_texels = graphics.gpu.device.limits().max_texture_dimension_2d as usize;
        let input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(most_texels),
        );
        let (widgets, scale) = (Widgets::new(&graphics), window.scale_factor());
        Ok(Open { widgets, window, graphics, input, title: String::new(), scale, correction: 1.0 })
    }

    fn frame(&mut self) -> Outcome {
        if self.failure.is_some() {
            return Ok(());
        }
        let (Some(open), editor, start) = (&mut self.open, &mut self.editor, Instant::now()) else { return Ok(()) };
        editor.begin_frame()?;
        let size = open.window.inner_size();
        if size.width == 0 || size.height == 0 || open.window.is_minimized() == Some(true) {
            return Ok(());
        }
        open.follow_scale();
        editor.sizes.window = size.to_logical::<f32>(open.scale).into();
        let context = open.input.egui_ctx().clone();
        let mut output = context.run_ui(open.input.take_egui_input(&open.window), |ui| {
            open.widgets.show(ui, editor, &open.graphics);
            editor.end_frame(ui.ctx());
        });
        open.input.handle_platform_output(&open.window, std::mem::take(&mut output.platform_output));
        let frame = open.graphics.prepare(&context, &mut output, size.into());
        if std::mem::take(&mut editor.wants_screenshot) {
            editor.announce(open.graphics.screenshot(&frame));
        }
        let presented = open.graphics.present(&frame)?;

        let delay = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map_or(Duration::MAX, |viewport| viewport.repaint_delay);
        self.redraw_at = Instant::now().checked_add(if presented { delay } else { delay.min(SETTLING) });
        if open.title != editor.title() {
            open.title = editor.title();
            open.window.set_title(&open.title);
        }
        if self.args.log_frames {
            note(format_args!(
                "frame ms={:.1} again={} window={}x{} {} {}",
                start.elapsed().as_secs_f64() * 1e3,
                delay.is_zero(),
                size.width,
                size.height,
                editor.log(),
                open.widgets.log(&context)
            ));
        }
        Ok(())
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, failure: Failure) {
        self.failure = Some(failure);
        event_loop.exit();
    }
}

impl ApplicationHandler<Wake> for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            match guarded(|| self.open_window(event_loop)) {
                Ok(open) => self.open = Some(open),
                Err(failure) => self.fail(event_loop, failure),
            }
        }
    }

    fn new_events(&mut self, _: &ActiveEventLoop, _: StartCause) {
        let is_due = |at: &mut Instant| *at <= Instant::now();
        let reloaded = self.reload_at.take_if(is_due).map(|_| self.editor.file_changed());
        if let (Some(open), true) = (&self.open, self.redraw_at.take_if(is_due).is_some() || reloaded.is_some()) {
            open.window.request_redraw();
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, wake: Wake) {
        match wake {
            Wake::Frame => self.open.iter().for_each(|open| open.window.request_redraw()),
            Wake::FileChanged => self.reload_at = Some(Instant::now() + SETTLING),
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        if let WindowEvent::ScaleFactorChanged { scale_factor, .. } = event {
            open.scale = scale_factor;
        }
        match event {
            WindowEvent::RedrawRequested => {
                guarded(|| self.frame()).unwrap_or_else(|failure| self.fail(event_loop, failure))
            }
            WindowEvent::CloseRequested => {
                self.editor.ask_to_quit();
                open.window.request_redraw();
            }
            WindowEvent::DroppedFile(path) => {
                self.editor.take_dropped(path);
                open.window.request_redraw();
            }
            WindowEvent::Destroyed => self.fail(event_loop, Failure::at_work("the window was destroyed")),
            event if open.input.on_window_event(&open.window, &event).repaint => open.window.request_redraw(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.editor.quitting {
            event_loop.exit();
        }
        let proxy = self.proxy.clone();
        self.watcher.follow(&self.editor.document, move || proxy.send_event(Wake::FileChanged).unwrap_or(()));
        let wake_at = [self.redraw_at, self.reload_at].into_iter().flatten().min();
        event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// The surface must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.editor.keep_recovery_copy();
        // A swapchain of a lost device may panic as it goes.
        guarded(|| {
            self.open = None;
            Ok(())
        })
        .ok();
    }
}
