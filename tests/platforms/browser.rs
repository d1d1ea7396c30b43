//! The core as an embedder calls it in a browser. `browser.js` drives this, and judges what it gives.
#![cfg(target_family = "wasm")]

#[path = "../common/frozen.rs"]
mod frozen;

use std::sync::{Arc, Mutex};

use terrane::recipe::Pixels;
use terrane::wgpu::{self, util::DeviceExt};
use terrane::{
    Backend, BackendKind, BufferTarget, Channel, Generator, PointBuffer, Readback, Recipe, Region, Terrain, mesh,
};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(work: &js_sys::Function, milliseconds: u32);
    #[wasm_bindgen(js_namespace = console, js_name = error)]
    fn complain(text: &str);
}

async fn pause() {
    wasm_bindgen_futures::JsFuture::from(js_sys::Promise::new(&mut |wake, _| set_timeout(&wake, 4))).await.ok();
}

async fn arrived(readback: Readback) -> terrane::Result<Vec<f32>> {
    loop {
        match readback.try_get()? {
            Some(values) => return Ok(values),
            None => pause().await,
        }
    }
}

#[wasm_bindgen]
pub fn frozen_names() -> Vec<String> {
    frozen::lines().map(|(what, ..)| what.into()).collect()
}

#[wasm_bindgen]
pub fn frozen_values(line: usize) -> Vec<f32> {
    frozen::lines().nth(line).expect("a line").2
}

#[wasm_bindgen]
pub struct Embedder {
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    generator: Generator,
}

#[wasm_bindgen]
impl Embedder {
    pub async fn open() -> Result<Embedder, JsError> {
        std::panic::set_hook(Box::new(|panic| complain(&panic.to_string())));
        let adapter = wgpu::Instance::default().request_adapter(&Default::default()).await?;
        let (device, queue) = adapter.request_device(&Default::default()).await?;
        device.on_uncaptured_error(Arc::new(|error| complain(&error.to_string())));
        Ok(Self { generator: Generator::new(&device), adapter, device, queue })
    }

    pub async fn frozen(&self, line: usize, backend: String) -> Result<Vec<f32>, JsError> {
        let (_, recipe, _) = frozen::lines().nth(line).expect("a line");
        let terrain = Terrain::new(&recipe)?;
        let mut values = Vec::new();
        for region in frozen::regions(&recipe) {
            values.extend(self.generate(&terrain, &region, &backend).await?);
        }
        Ok(values)
    }

    pub async fn map(
        &self,
        preset: String,
        backend: String,
        x: f64,
        y: f64,
        step: f64,
        side: u32,
    ) -> Result<Vec<f32>, JsError> {
        let region = Region::new([side; 2]).with_step(step).with_origin([x, y]);
        Ok(self.generate(&Terrain::preset(&preset)?, &region, &backend).await?)
    }

    /// The heights of three points by each way that there is to ask.
    pub async fn points(&self) -> Result<js_sys::Array, JsError> {
        let terrain = Terrain::preset("hills")?;
        let points = [[1e9 + 0.5, 7.0], [1e9 - 300.0, 8.25], [1e9, -90.0]];
        self.generator.prepare_all(&terrain, &[&[Channel::Node("hills")]])?;
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let vertices = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&points.map(|[x, y]| [(x - 1e9) as f32, 9.0, y as f32])),
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        });
        let places = PointBuffer::new(&vertices, 3).with_axes([0, 2]).with_origin([1e9, 0.0]);
        let heights = BufferTarget::new(&vertices).with_offset(4).with_element_stride(12);
        self.generator.record_points_from(&mut encoder, &terrain, places, heights)?;
        let read = self.generator.read_points(&mut encoder, &terrain, &points)?;
        let none = self.generator.read_points::<2>(&mut encoder, &terrain, &[])?;
        self.queue.submit([encoder.finish()]);

        let queried = points.iter().map(|&[x, y]| terrain.height(x, y)).collect::<terrane::Result<Vec<_>>>()?;
        let mut filled = vec![0.0; 3];
        Backend::open(BackendKind::Auto)?.fill_points(&terrain, &points, &mut filled)?;
        let lifted = self.download(&vertices).await.into_iter().skip(1).step_by(3).collect();
        let ways = [queried, filled, [arrived(read).await?, arrived(none).await?].concat(), lifted];
        Ok(ways.iter().map(|values| js_sys::Float32Array::from(&values[..])).collect())
    }

    /// What each call says that a browser cannot serve.
    pub fn refusals(&self) -> Result<Vec<String>, JsError> {
        let terrain = Terrain::preset("hills")?;
        let small = Region::new([4; 2]);
        let cpu = Backend::open(BackendKind::Cpu)?;
        let waiting = Backend::on_device(&self.device, &self.queue);
        let outcomes = [
            Backend::open(BackendKind::Gpu).map(drop),
            Backend::on_adapter(&self.adapter).map(drop),
            Backend::on_adapter_named("any").map(drop),
            waiting.prepare(&terrain),
            waiting.generate(&terrain, &small).map(drop),
            waiting.generate_channels(&terrain, &small, &[Channel::Normals]).map(drop),
            waiting.fill_points(&terrain, &[[0.0]], &mut [0.0]),
            cpu.generate(&terrain, &Region::new([1 << 16; 2])).map(drop),
            cpu.generate(&terrain, &Region::new([1 << 15; 2])).map(drop),
            Pixels::from_floats([1 << 16; 2], Vec::new()).map(drop),
            Recipe::load("world.toml").map(drop),
            mesh::Mesh::load("rock.obj").map(drop),
        ];
        Ok(outcomes.map(|outcome| outcome.err().map(|error| error.to_string()).unwrap_or_default()).into())
    }

    /// What a readback says once its device is lost.
    pub async fn lose_the_device(&self) -> Result<Vec<f32>, JsError> {
        self.device.destroy();
        Ok(self.generate(&Terrain::preset("hills")?, &Region::new([4; 2]), "gpu").await?)
    }

    async fn generate(&self, terrain: &Terrain, region: &Region, backend: &str) -> terrane::Result<Vec<f32>> {
        match backend.parse()? {
            BackendKind::Gpu => {
                let mut encoder = self.device.create_command_encoder(&Default::default());
                let readback = self.generator.read(&mut encoder, terrain, region)?;
                self.queue.submit([encoder.finish()]);
                arrived(readback).await
            }
            kind => Backend::open(kind)?.generate(terrain, region),
        }
    }

    async fn download(&self, buffer: &wgpu::Buffer) -> Vec<f32> {
        let inbox = Arc::new(Mutex::new(None));
        let sender = inbox.clone();
        wgpu::util::DownloadBuffer::read_buffer(&self.device, &self.queue, &buffer.slice(..), move |bytes| {
            *sender.lock().expect("no panic") = Some(bytemuck::pod_collect_to_vec(&bytes.expect("a sound device")[..]));
        });
        loop {
            if let Some(values) = inbox.lock().expect("no panic").take() {
                return values;
            }
            pause().await;
        }
    }
}
