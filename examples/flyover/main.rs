//! A renderer with its own device that flies over endless eroded mountains, with no cracks and no popping.
//!
//! `cargo run --release --example flyover` opens a window; add `-- frame.png` to render one frame offscreen.

#[path = "../shared/offscreen.rs"]
mod offscreen;
mod renderer;

use std::sync::Arc;
use std::time::Instant;

use renderer::Renderer;
use terrane::wgpu;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

/// Far from the origin, to show that it makes no difference.
const START: [f64; 2] = [5e11, -3e11];
const UNITS_PER_SECOND: f64 = 90.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let Some(path) = std::env::args().nth(1) else {
        let mut flight = Flight { instance, adapter, device, queue, start: Instant::now(), open: None };
        return Ok(EventLoop::new()?.run_app(&mut flight)?);
    };
    let mut renderer = Renderer::new(&device, &queue, offscreen::FORMAT, START)?;
    while !renderer.streamer.is_settled() {
        let mut encoder = device.create_command_encoder(&Default::default());
        renderer.fly_to(&mut encoder, START)?;
        queue.submit([encoder.finish()]);
        std::thread::sleep(std::time::Duration::from_millis(4));
    }
    offscreen::save_frame((&device, &queue), [1280, 720], &path, |encoder, target| {
        renderer.draw(encoder, target, START)
    })
}

struct Flight {
    instance: wgpu::Instance,
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    start: Instant,
    open: Option<(Arc<Window>, wgpu::Surface<'static>, wgpu::SurfaceConfiguration, Renderer)>,
}

impl winit::application::ApplicationHandler for Flight {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let attributes = Window::default_attributes().with_title("flyover");
        let window = Arc::new(event_loop.create_window(attributes).expect("a window"));
        let surface = self.instance.create_surface(window.clone()).expect("a surface");
        let mut configuration = surface.get_default_config(&self.adapter, 0, 0).expect("an adapter that can present");
        configuration.format = configuration.format.remove_srgb_suffix();
        let renderer = Renderer::new(&self.device, &self.queue, configuration.format, START).expect("a streamer");
        self.open = Some((window, surface, configuration, renderer));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if event == WindowEvent::CloseRequested {
            self.open = None;
            event_loop.exit();
        }
        let (Some(open), WindowEvent::RedrawRequested) = (&mut self.open, event) else { return };
        let (window, surface, configuration, renderer) = open;
        window.request_redraw();
        let size = [window.inner_size().width.max(1), window.inner_size().height.max(1)];
        if size != [configuration.width, configuration.height] {
            [configuration.width, configuration.height] = size;
            surface.configure(&self.device, configuration);
        }
        let wgpu::CurrentSurfaceTexture::Success(frame) = surface.get_current_texture() else {
            configuration.width = 0;
            return;
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let position = [START[0] + UNITS_PER_SECOND * self.start.elapsed().as_secs_f64(), START[1]];
        renderer.draw(&mut encoder, &frame.texture, position).expect("a working GPU");
        self.queue.submit([encoder.finish()]);
        self.queue.present(frame);
    }
}
