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
use crate::device_failure::{forget_failure, guarded};
use crate::failure::{Failure, Outcome};
use crate::terminal::note;

/// Text editors save in several steps, so a file is read only once it has been left alone for this long.
const RELOAD_DELAY: Duration = Duration::from_millis(80);
/// A frame that did not reach the window is drawn again after this long.
const RETRY_DELAY: Duration = Duration::from_millis(80);

/// Why another thread wakes the event loop.
pub enum Wake {
    /// There is something new to show.
    Frame,
    /// The recipe's file, or one of its images, has been touched.
    FileChanged,
}

pub struct App<'a> {
    args: &'a Preview,
    pub editor: Editor,
    /// The failure that ended the event loop.
    pub failure: Option<Failure>,
    proxy: EventLoopProxy<Wake>,
    open: Option<OpenWindow>,
    watcher: Watcher,
    reload_at: Option<Instant>,
    redraw_at: Option<Instant>,
}

/// All that exists only while the window does.
struct OpenWindow {
    window: Arc<Window>,
    graphics: Graphics,
    input: egui_winit::State,
    widgets: Widgets,
    title: String,
    /// The scale factor that winit last announced.
    announced_scale: f64,
    /// The factor that egui's zoom has been multiplied by, to make up for a stale scale factor.
    zoom_correction: f64,
}

impl OpenWindow {
    /// Under X11, winit announces a new DPI setting but its window goes on reporting the old scale factor. This makes
    /// up the difference with egui's zoom.
    fn correct_zoom(&mut self) {
        let correction = self.announced_scale / self.window.scale_factor();
        let change = correction / self.zoom_correction;
        self.zoom_correction = correction;
        if change != 1.0 {
            self.input.egui_ctx().options_mut(|options| options.zoom_factor *= change as f32);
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

    fn open_window(&self, event_loop: &ActiveEventLoop) -> Outcome<OpenWindow> {
        let size = winit::dpi::LogicalSize::<f32>::from(self.editor.sizes.window);
        let attributes = Window::default_attributes().with_title("terrane").with_inner_size(size);
        self.start_drawing(Arc::new(event_loop.create_window(attributes).map_err(no_window)?))
    }

    /// Opens a device that draws to the window, and makes all that rests on that device.
    fn start_drawing(&self, window: Arc<Window>) -> Outcome<OpenWindow> {
        let graphics = Graphics::new(window.clone(), self.args.adapter.as_deref())?;
        note(format_args!("adapter: {}", graphics.adapter_name));
        if self.args.share_device || graphics.gpu.device.adapter_info().device_type != terrane::wgpu::DeviceType::Cpu {
            self.editor.painter.share(&graphics.gpu);
        }
        let context = egui::Context::default();
        widgets::apply_theme(&context);
        let max_texture_side = graphics.gpu.device.limits().max_texture_dimension_2d as usize;
        let mut input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(max_texture_side),
        );
        // A window that gets a new device has announced its focus already, and egui takes no text without it.
        input.egui_input_mut().focused = window.has_focus();
        Ok(OpenWindow {
            widgets: Widgets::new(&graphics),
            announced_scale: window.scale_factor(),
            window,
            graphics,
            input,
            title: String::new(),
            zoom_correction: 1.0,
        })
    }

    fn request_redraw(&self) {
        if let Some(open) = &self.open {
            open.window.request_redraw();
        }
    }

    fn draw_frame(&mut self) -> Outcome {
        if self.failure.is_some() {
            return Ok(());
        }
        let Some(open) = &mut self.open else { return Ok(()) };
        let editor = &mut self.editor;
        let start = Instant::now();
        editor.begin_frame()?;
        let size = open.window.inner_size();
        if size.width == 0 || size.height == 0 || open.window.is_minimized() == Some(true) {
            return Ok(());
        }
        open.correct_zoom();
        editor.sizes.window = size.to_logical::<f32>(open.announced_scale).into();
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
        let was_presented = open.graphics.present(&frame)?;

        // When egui wants no further frame its delay is `Duration::MAX`, so the addition overflows to `None`.
        let viewport = output.viewport_output.get(&egui::ViewportId::ROOT);
        let repaint_delay = viewport.map_or(Duration::MAX, |viewport| viewport.repaint_delay);
        let delay = if was_presented { repaint_delay } else { repaint_delay.min(RETRY_DELAY) };
        self.redraw_at = Instant::now().checked_add(delay);
        if open.title != editor.title() {
            open.title = editor.title();
            open.window.set_title(&open.title);
        }
        if self.args.log_frames {
            let widgets = open.widgets.report(&context);
            note(format_args!(
                "frame ms={:.1} again={} pending={} window={}x{} {} {widgets}",
                start.elapsed().as_secs_f64() * 1e3,
                repaint_delay.is_zero(),
                self.pending_work(repaint_delay.is_zero() || !was_presented),
                size.width,
                size.height,
                self.editor.report(),
            ));
        }
        Ok(())
    }

    /// For `--log-frames`: everything that will cause another frame without any input, or "none".
    fn pending_work(&self, needs_repaint: bool) -> String {
        let mut pending = self.editor.pending_work();
        if self.reload_at.is_some() {
            pending.push("reload");
        }
        if needs_repaint {
            pending.push("repaint");
        } else if self.redraw_at.is_some() {
            pending.push("timer");
        }
        if pending.is_empty() { "none".into() } else { pending.join(",") }
    }

    /// A driver may lose its device over a terrain's shader. So if the GPU was making the terrain, this opens a new device
    /// and has the CPU make it. It says whether that worked.
    fn go_on_with_cpu(&mut self, failure: &Failure) -> bool {
        if !self.editor.painter.give_up_on_gpu(failure) {
            return false;
        }
        let Some(window) = self.open.as_ref().map(|open| open.window.clone()) else { return false };
        self.stop_drawing();
        forget_failure();
        self.open = guarded(|| self.start_drawing(window)).ok();
        self.editor.painter.restart();
        self.request_redraw();
        self.open.is_some()
    }

    /// Drops the window, and all that rests on its device.
    fn stop_drawing(&mut self) {
        // Dropping the swapchain of a lost device may panic.
        guarded(|| {
            self.editor.painted.picture = None;
            self.open = None;
            Ok(())
        })
        .ok();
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
        if self.reload_at.take_if(is_due).is_some() {
            self.editor.file_changed();
            self.request_redraw();
        }
        if self.redraw_at.take_if(is_due).is_some() {
            self.request_redraw();
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, wake: Wake) {
        match wake {
            Wake::Frame => self.request_redraw(),
            Wake::FileChanged => self.reload_at = Some(Instant::now() + RELOAD_DELAY),
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        if let WindowEvent::ScaleFactorChanged { scale_factor, .. } = event {
            open.announced_scale = scale_factor;
        }
        match event {
            WindowEvent::RedrawRequested => {
                if let Err(failure) = guarded(|| self.draw_frame())
                    && !self.go_on_with_cpu(&failure)
                {
                    self.fail(event_loop, failure);
                }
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
            event => {
                let response = open.input.on_window_event(&open.window, &event);
                if response.repaint {
                    open.window.request_redraw();
                }
            }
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

    /// This drops the window, since its surface must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.editor.update_recovery_copy();
        self.stop_drawing();
    }
}
