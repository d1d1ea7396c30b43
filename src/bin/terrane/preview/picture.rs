//! Pictures: textures that are drawn into, then shown on the canvas.

use egui::Rect;
use terrane::wgpu;

use super::graphics::Graphics;
use super::shading::shaders;

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const WGSL: &str = shaders!("preview/blit");

/// The picture in `slot`, made anew unless it has this size.
pub fn sized<'a>(
    slot: &'a mut Option<wgpu::TextureView>,
    graphics: &Graphics,
    size: [u32; 2],
) -> &'a wgpu::TextureView {
    slot.take_if(|old| [old.texture().width(), old.texture().height()] != size);
    slot.get_or_insert_with(|| {
        graphics.texture(size, FORMAT, wgpu::TextureUsages::TEXTURE_BINDING).create_view(&Default::default())
    })
}

/// Shows pictures with one texture read a pixel. egui's own shader costs a software adapter several times that.
pub struct Blitter(wgpu::RenderPipeline);

struct Blit(wgpu::RenderPipeline, wgpu::BindGroup);

impl Blitter {
    pub fn new(graphics: &Graphics) -> Self {
        Self(graphics.pipeline(&graphics.module(WGSL), ["blit_vertex", "blit_fragment"], graphics.format(), None))
    }

    /// Shows `picture` at `place`, as far as that lies on the painter's canvas.
    pub fn show(&self, graphics: &Graphics, painter: &egui::Painter, picture: &wgpu::TextureView, place: Rect) {
        let canvas = painter.clip_rect();
        let [first, last] = [place.min, place.max].map(|corner| (corner - canvas.min) / canvas.size());
        let resources =
            [wgpu::BindingResource::TextureView(picture), wgpu::BindingResource::Sampler(&graphics.smooth_sampler)];
        let bindings = graphics.bind(&self.0, bytemuck::bytes_of(&[first.x, first.y, last.x, last.y]), &resources);
        painter.add(egui_wgpu::Callback::new_paint_callback(canvas, Blit(self.0.clone(), bindings)));
    }
}

impl egui_wgpu::CallbackTrait for Blit {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, &self.1, &[]);
        pass.draw(0..4, 0..1);
    }
}
