//! The device, and the canvas that it draws on.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use terrane::wgpu;
use wasm_bindgen::JsError;

pub struct Canvas {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    frames_in_flight: Arc<AtomicU32>,
    /// The first error that the device has reported.
    failure: Arc<OnceLock<String>>,
}

/// A frame that is being recorded.
pub struct Frame {
    pub encoder: wgpu::CommandEncoder,
    pub view: wgpu::TextureView,
    /// Its width and height, in pixels.
    pub size: [u32; 2],
    texture: wgpu::SurfaceTexture,
}

impl Canvas {
    pub async fn open(canvas: web_sys::OffscreenCanvas) -> Result<Self, JsError> {
        let instance = wgpu::Instance::default();
        let adapter = instance.request_adapter(&Default::default()).await?;
        let (device, queue) = adapter.request_device(&Default::default()).await?;
        let failure = Arc::new(OnceLock::new());
        let on_error = failure.clone();
        let on_loss = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, message| drop(on_loss.set(message)));

        let surface = instance.create_surface(wgpu::SurfaceTarget::OffscreenCanvas(canvas))?;
        let configuration = surface
            .get_default_config(&adapter, 0, 0)
            .ok_or_else(|| JsError::new("the GPU cannot draw on this canvas"))?;
        Ok(Self { device, queue, surface, configuration, frames_in_flight: Arc::default(), failure })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    /// The frames that the GPU has yet to finish. It fails once the device has.
    pub fn frames_in_flight(&self) -> Result<u32, JsError> {
        match self.failure.get() {
            Some(failure) => Err(JsError::new(failure)),
            None => Ok(self.frames_in_flight.load(Ordering::Relaxed)),
        }
    }

    /// Begins a frame of this size, or of the nearest that the device allows.
    pub fn begin_frame(&mut self, size: [u32; 2]) -> Result<Frame, JsError> {
        let size = size.map(|side| side.clamp(1, self.device.limits().max_texture_dimension_2d));
        if [self.configuration.width, self.configuration.height] != size {
            [self.configuration.width, self.configuration.height] = size;
            self.surface.configure(&self.device, &self.configuration);
        }
        let wgpu::CurrentSurfaceTexture::Success(texture) = self.surface.get_current_texture() else {
            return Err(JsError::new("the canvas has no texture to draw on"));
        };
        let view = texture.texture.create_view(&Default::default());
        Ok(Frame { encoder: self.device.create_command_encoder(&Default::default()), view, size, texture })
    }

    pub fn present(&self, Frame { encoder, texture, .. }: Frame) {
        let frames_in_flight = self.frames_in_flight.clone();
        frames_in_flight.fetch_add(1, Ordering::Relaxed);
        encoder.on_submitted_work_done(move || _ = frames_in_flight.fetch_sub(1, Ordering::Relaxed));
        self.queue.submit([encoder.finish()]);
        self.queue.present(texture);
    }
}
