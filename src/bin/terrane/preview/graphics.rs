//! The window's surface, and drawing egui's output.

use std::path::PathBuf;
use std::sync::Arc;

use terrane::wgpu;
use winit::window::Window;

use super::{damage, no_window};
use crate::failure::Outcome;
use crate::renderer::Picture;
use crate::renderer::gpu::{Gpu, begin_pass, no_adapter};

pub struct Graphics {
    pub gpu: Gpu,
    pub adapter_name: String,
    renderer: egui_wgpu::Renderer,
    instance: wgpu::Instance,
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    /// A size of zero means that the surface must be configured.
    configuration: wgpu::SurfaceConfiguration,
    last_frame: Option<RetainedFrame>,
}

/// A copy of the last frame, so that the next one need only draw what has changed.
struct RetainedFrame {
    /// What the window shows.
    image: wgpu::TextureView,
    /// Changes are drawn here and then copied to `image`, since drawing clears its whole target.
    scratch: wgpu::TextureView,
    primitives: Vec<egui::ClippedPrimitive>,
}

/// One frame's triangles, ready to draw.
pub struct Frame {
    primitives: Vec<egui::ClippedPrimitive>,
    screen: egui_wgpu::ScreenDescriptor,
    /// The textures to free once the frame has been drawn.
    spent_textures: Vec<egui::TextureId>,
}

impl Graphics {
    pub fn new(window: Arc<Window>, adapter_name: Option<&str>) -> Outcome<Self> {
        let descriptor = wgpu::InstanceDescriptor {
            flags: wgpu::InstanceFlags::empty(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        };
        let instance = wgpu::Instance::new(descriptor.with_env());
        let surface = instance.create_surface(window.clone()).map_err(no_adapter)?;
        let adapter = choose_adapter(&instance, &surface, adapter_name)?;
        let gpu = Gpu::on(&adapter)?;
        crate::device_failure::forgive_validation_errors(&gpu.device);

        let mut configuration =
            surface.get_default_config(&adapter, 0, 0).ok_or_else(|| no_adapter("it cannot draw to this window"))?;
        let capabilities = surface.get_capabilities(&adapter);
        // Pictures and egui's colours are sRGB already, so the surface should not encode them again.
        let plain_formats = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        if let Some(&format) = capabilities.formats.iter().find(|format| plain_formats.contains(format)) {
            configuration.format = format;
        }
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        configuration.usage |= capabilities.usages & wgpu::TextureUsages::COPY_DST;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let renderer = egui_wgpu::Renderer::new(&gpu.device, configuration.format, options);
        Ok(Self {
            gpu,
            adapter_name: adapter.get_info().name,
            renderer,
            instance,
            window,
            surface,
            configuration,
            last_frame: None,
        })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    /// Uploads egui's textures and triangles, for a window of `size` pixels.
    pub fn prepare(&mut self, context: &egui::Context, output: &mut egui::FullOutput, size: [u32; 2]) -> Frame {
        for (id, deltas) in output.textures_delta.set.drain() {
            // With another texture, the same triangles may look different.
            self.last_frame = None;
            for delta in &deltas {
                self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, delta);
            }
        }
        let size_in_pixels = size.map(|side| side.min(self.gpu.device.limits().max_texture_dimension_2d));
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: output.pixels_per_point };
        let primitives = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let mut encoder = self.gpu.encoder();
        let uploads =
            self.renderer.update_buffers(&self.gpu.device, &self.gpu.queue, &mut encoder, &primitives, &screen);
        self.gpu.queue.submit(uploads.into_iter().chain([encoder.finish()]));
        Frame { primitives, screen, spent_textures: output.textures_delta.free.drain().collect() }
    }

    /// Shows the frame. It returns false if the frame did not reach the window, and is worth drawing again soon.
    pub fn present(&mut self, frame: &Frame) -> Outcome<bool> {
        use wgpu::CurrentSurfaceTexture as Current;
        if [self.configuration.width, self.configuration.height] != frame.screen.size_in_pixels {
            [self.configuration.width, self.configuration.height] = frame.screen.size_in_pixels;
            let _pause = self.gpu.pause_submissions();
            self.surface.configure(&self.gpu.device, &self.configuration);
        }
        let current = self.surface.get_current_texture();
        if !matches!(current, Current::Success(_) | Current::Timeout | Current::Occluded) {
            // The next frame will configure the surface again.
            self.configuration.width = 0;
        }
        let is_done = match current {
            Current::Success(texture) | Current::Suboptimal(texture) => {
                let mut encoder = self.gpu.encoder();
                self.draw_changes(&mut encoder, frame, &texture.texture);
                self.gpu.queue.submit([encoder.finish()]);
                self.window.pre_present_notify();
                self.gpu.queue.present(texture);
                true
            }
            Current::Lost => {
                self.surface = self.instance.create_surface(self.window.clone()).map_err(no_window)?;
                false
            }
            // The window is redrawn when it is uncovered.
            Current::Occluded => true,
            Current::Timeout | Current::Outdated | Current::Validation => false,
        };
        for id in &frame.spent_textures {
            self.renderer.free_texture(id);
        }
        Ok(is_done)
    }

    /// Brings the retained frame up to date, and copies it to `surface`. A surface that takes no copy is drawn whole.
    fn draw_changes(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame, surface: &wgpu::Texture) {
        if !surface.usage().contains(wgpu::TextureUsages::COPY_DST) {
            return self.draw(encoder, &frame.primitives, &frame.screen, surface);
        }
        let size = frame.screen.size_in_pixels;
        let mut changed = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(size[0] as f32, size[1] as f32));
        let mut retained = match self.last_frame.take() {
            Some(last) if last.image.texture().size() == surface.size() => {
                let damage = damage::between(&last.primitives, &frame.primitives) * frame.screen.pixels_per_point;
                changed = damage.intersect(changed);
                last
            }
            _ => RetainedFrame {
                image: self.gpu.target(size, self.format()),
                scratch: self.gpu.target(size, self.format()),
                primitives: Vec::new(),
            },
        };
        let changed = egui::Rect::from_min_max(changed.min.floor(), changed.max.ceil());
        if changed.is_positive() {
            self.redraw_area(encoder, frame, &retained, changed);
        }
        encoder.copy_texture_to_texture(
            retained.image.texture().as_image_copy(),
            surface.as_image_copy(),
            surface.size(),
        );
        retained.primitives.clone_from(&frame.primitives);
        self.last_frame = Some(retained);
    }

    /// Draws the part of `frame` that lies in `area` into the retained image. `area` is in whole pixels.
    fn redraw_area(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
        retained: &RetainedFrame,
        area: egui::Rect,
    ) {
        let mut clipped = frame.primitives.clone();
        for primitive in &mut clipped {
            primitive.clip_rect = primitive.clip_rect.intersect(area / frame.screen.pixels_per_point);
        }
        self.draw(encoder, &clipped, &frame.screen, retained.scratch.texture());

        let origin = wgpu::Origin3d { x: area.min.x as u32, y: area.min.y as u32, z: 0 };
        let from = wgpu::TexelCopyTextureInfo { origin, ..retained.scratch.texture().as_image_copy() };
        let to = wgpu::TexelCopyTextureInfo { origin, ..retained.image.texture().as_image_copy() };
        let extent =
            wgpu::Extent3d { width: area.width() as u32, height: area.height() as u32, depth_or_array_layers: 1 };
        encoder.copy_texture_to_texture(from, to, extent);
    }

    fn draw(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        primitives: &[egui::ClippedPrimitive],
        screen: &egui_wgpu::ScreenDescriptor,
        target: &wgpu::Texture,
    ) {
        let mut pass = begin_pass(encoder, &target.create_view(&Default::default()), None, true).forget_lifetime();
        self.renderer.render(&mut pass, primitives, screen);
    }

    /// Writes `terrane-N.png` in the current folder, with the first number that is free. Returns what to tell the user.
    pub fn screenshot(&self, frame: &Frame) -> Result<String, String> {
        let channel_order = match self.format().remove_srgb_suffix() {
            wgpu::TextureFormat::Rgba8Unorm => [0, 1, 2, 3],
            wgpu::TextureFormat::Bgra8Unorm => [2, 1, 0, 3],
            other => return Err(format!("The window is {other:?}, and a screenshot needs 8-bit colour")),
        };
        let size = frame.screen.size_in_pixels;
        let target = self.gpu.target(size, self.format());
        let mut encoder = self.gpu.encoder();
        self.draw(&mut encoder, &frame.primitives, &frame.screen, target.texture());
        let pixels = self.gpu.read(encoder, target.texture()).map_err(|failure| failure.message)?;
        let pixels = pixels.iter().map(|pixel| channel_order.map(|channel| pixel[channel])).collect();
        let png = Picture { size, pixels }.to_png().map_err(std::io::Error::other);
        let path = (1..)
            .map(|number| PathBuf::from(format!("terrane-{number}.png")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        png.and_then(|png| terrane::export::write_atomically(&path, &png))
            .map_err(|error| format!("The screenshot failed: {error}"))?;
        Ok(format!("Saved {}", path.display()))
    }
}

/// The adapter that `--adapter` names, or else the fastest one that can draw to the surface.
fn choose_adapter(
    instance: &wgpu::Instance,
    surface: &wgpu::Surface<'_>,
    name: Option<&str>,
) -> Outcome<wgpu::Adapter> {
    let Some(name) = name else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            compatible_surface: Some(surface),
            ..Default::default()
        };
        return pollster::block_on(instance.request_adapter(&options)).map_err(no_adapter);
    };
    let name = terrane::Backend::on_adapter_named(name)?.device_name();
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    let found =
        adapters.into_iter().find(|adapter| adapter.get_info().name == name && adapter.is_surface_supported(surface));
    found.ok_or_else(|| no_adapter(format!("{name} cannot draw to this window")))
}
