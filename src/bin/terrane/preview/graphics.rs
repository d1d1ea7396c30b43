//! The window's surface, and drawing egui's output.

use std::path::PathBuf;
use std::sync::Arc;

use terrane::wgpu;
use winit::window::Window;

use super::{damage, no_window};
use crate::failure::Outcome;
use crate::renderer::Picture;
use crate::renderer::gpu::{Gpu, begin_pass, no_adapter};
use crate::whole_file::write_whole;

pub struct Graphics {
    pub gpu: Gpu,
    pub adapter_name: String,
    renderer: egui_wgpu::Renderer,
    instance: wgpu::Instance,
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    /// A size of zero means that the surface must be configured.
    configuration: wgpu::SurfaceConfiguration,
    /// What the window shows, a texture to draw changes in, and what was last drawn.
    kept: Option<([wgpu::TextureView; 2], Vec<egui::ClippedPrimitive>)>,
}

/// One frame's triangles, ready to draw.
pub struct Frame {
    primitives: Vec<egui::ClippedPrimitive>,
    screen: egui_wgpu::ScreenDescriptor,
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
        // Pictures and egui's colours are sRGB already.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        configuration.format = surface
            .get_capabilities(&adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        configuration.usage |= surface.get_capabilities(&adapter).usages & wgpu::TextureUsages::COPY_DST;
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
            kept: None,
        })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    pub fn prepare(&mut self, context: &egui::Context, output: &mut egui::FullOutput, size: [u32; 2]) -> Frame {
        for (id, deltas) in output.textures_delta.set.drain() {
            self.kept = None;
            deltas.iter().for_each(|delta| self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, delta));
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

    /// Whether the frame reached the window; if not, it is worth trying again soon.
    pub fn present(&mut self, frame: &Frame) -> Outcome<bool> {
        use wgpu::CurrentSurfaceTexture as Current;
        if [self.configuration.width, self.configuration.height] != frame.screen.size_in_pixels {
            [self.configuration.width, self.configuration.height] = frame.screen.size_in_pixels;
            self.surface.configure(&self.gpu.device, &self.configuration);
        }
        let current = self.surface.get_current_texture();
        if !matches!(current, Current::Success(_) | Current::Timeout | Current::Occluded) {
            self.configuration.width = 0;
        }
        let done = match current {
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
        frame.spent_textures.iter().for_each(|id| self.renderer.free_texture(id));
        Ok(done)
    }

    fn draw_changes(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame, window: &wgpu::Texture) {
        if !window.usage().contains(wgpu::TextureUsages::COPY_DST) {
            return self.draw(encoder, frame, window);
        }
        let (size, scale) = (frame.screen.size_in_pixels, frame.screen.pixels_per_point);
        let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(size[0] as f32, size[1] as f32));
        let (textures, changed) =
            match self.kept.take().filter(|([shown, _], _)| shown.texture().size() == window.size()) {
                Some((textures, before)) => {
                    (textures, (damage::between(&before, &frame.primitives) * scale).intersect(whole))
                }
                None => ([(); 2].map(|()| self.gpu.target(size, self.format())), whole),
            };
        let ([shown, spare], changed) = (
            textures.each_ref().map(wgpu::TextureView::texture),
            egui::Rect::from_min_max(changed.min.floor(), changed.max.ceil()),
        );
        if changed.is_positive() {
            let clipped = |drawn: &egui::ClippedPrimitive| egui::ClippedPrimitive {
                clip_rect: drawn.clip_rect.intersect(changed / scale),
                ..drawn.clone()
            };
            self.draw(
                encoder,
                &Frame {
                    primitives: frame.primitives.iter().map(clipped).collect(),
                    screen: egui_wgpu::ScreenDescriptor { ..frame.screen },
                    spent_textures: vec![],
                },
                spare,
            );
            let origin = wgpu::Origin3d { x: changed.min.x as u32, y: changed.min.y as u32, z: 0 };
            let [from, to] =
                [spare, shown].map(|texture| wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() });
            encoder.copy_texture_to_texture(
                from,
                to,
                wgpu::Extent3d {
                    width: changed.width() as u32,
                    height: changed.height() as u32,
                    depth_or_array_layers: 1,
                },
            );
        }
        encoder.copy_texture_to_texture(shown.as_image_copy(), window.as_image_copy(), window.size());
        self.kept = Some((textures, frame.primitives.clone()));
    }

    fn draw(&self, encoder: &mut wgpu::CommandEncoder, frame: &Frame, target: &wgpu::Texture) {
        let mut pass = begin_pass(encoder, &target.create_view(&Default::default()), None, true).forget_lifetime();
        self.renderer.render(&mut pass, &frame.primitives, &frame.screen);
    }

    /// Writes `terrane-N.png` in the current folder, with the first number that is free. Gives what to tell the user.
    pub fn screenshot(&self, frame: &Frame) -> Result<String, String> {
        let order = match self.format().remove_srgb_suffix() {
            wgpu::TextureFormat::Rgba8Unorm => [0, 1, 2, 3],
            wgpu::TextureFormat::Bgra8Unorm => [2, 1, 0, 3],
            other => return Err(format!("The window is {other:?}, and a screenshot needs 8-bit colour")),
        };
        let (size, mut encoder) = (frame.screen.size_in_pixels, self.gpu.encoder());
        let target = self.gpu.target(size, self.format());
        self.draw(&mut encoder, frame, target.texture());
        let pixels = self.gpu.read(encoder, target.texture()).map_err(|failure| failure.message)?;
        let pixels = pixels.iter().map(|pixel| order.map(|channel| pixel[channel])).collect();
        let png = Picture { size, pixels, heights: vec![], clearance: 0.0 }.to_png().map_err(std::io::Error::other);
        let path = (1..)
            .map(|number| PathBuf::from(format!("terrane-{number}.png")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        png.and_then(|png| write_whole(&path, Some(&png)))
            .map_err(|error| format!("The screenshot failed: {error}"))?;
        Ok(format!("Saved {}", path.display()))
    }
}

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
