//! A renderer with its own device that flies over endless eroded mountains in chunks, with levels of detail and no cracks.
//!
//! `cargo run --release --example flyover` opens a window; add `-- frame.png` to render one frame offscreen.

mod chunks;
#[path = "../shared/offscreen.rs"]
mod offscreen;
mod renderer;

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use renderer::Renderer;
use terrane::{Terrain, wgpu};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

/// Far from the origin, to show that it makes no difference.
const START: [f64; 2] = [5e11, -3e11];
const UNITS_A_SECOND: f64 = 90.0;

fn main() -> Result<(), Box<dyn Error>> {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let terrain = Terrain::preset("alps")?;
    let Some(path) = std::env::args().nth(1) else {
        return Ok(EventLoop::new()?.run_app(&mut Flight {
            instance,
            adapter,
            device,
            queue,
            terrain,
            start: Instant::now(),
            open: None,
        })?);
    };
    let mut renderer = Renderer::new(&device, offscreen::FORMAT, terrain);
    offscreen::save_frame((&device, &queue), [1280, 720], &path, |encoder, target| {
        renderer.draw(encoder, target, START)
    })
}

struct Flight {
    instance: wgpu::Instance,
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    terrain: Terrain,
    start: Instant,
    open: Option<(Arc<Window>, wgpu::Surface<'static>, wgpu::SurfaceConfiguration, Renderer)>,
}

impl winit::application::ApplicationHandler for Flight {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let window =
            Arc::new(event_loop.create_window(Window::default_attributes().with_title("flyover")).expect("a window"));
        let surface = self.instance.create_surface(window.clone()).expect("a surface");
        let mut configuration = surface.get_default_config(&self.adapter, 0, 0).expect("an adapter that can present");
        configuration.format = configuration.format.remove_srgb_suffix();
        let renderer = Renderer::new(&self.device, configuration.format, self.terrain.clone());
        self.open = Some((window, surface, configuration, renderer));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let (Some((window, surface, configuration, renderer)), WindowEvent::RedrawRequested) = (&mut self.open, &event)
        else {
            if event == WindowEvent::CloseRequested {
                self.open = None;
                event_loop.exit();
            }
            return;
        };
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
        let camera = [START[0] + UNITS_A_SECOND * self.start.elapsed().as_secs_f64(), START[1]];
        renderer.draw(&mut encoder, &frame.texture, camera).expect("a camera within the world's reach");
        self.queue.submit([encoder.finish()]);
        self.queue.present(frame);
    }
}
