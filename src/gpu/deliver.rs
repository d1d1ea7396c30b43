//! The shader of the *delivery* pass, which copies finished planes from a scratch buffer into the caller's buffer or texture.
//!
//! It also makes normals from a plane of heights. Its file is `kernels/deliver.wgsl`, and `record::transfer` dispatches it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use wgpu::TextureFormat;

use super::cache::lock;
use super::pipelines::{Pipelines, Program, READ, UNIFORM, WRITE};
use crate::Result;
use crate::channel::Content;
use crate::shader::{Module, shader};

/// One version of the delivery shader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub content: Content,
    pub layout: Layout,
}

/// How a target stores its samples.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Layout {
    /// A buffer of samples that lie back to back.
    Packed,
    /// A buffer with other data between its samples.
    Interleaved,
    Texture {
        format: TextureFormat,
        /// Arrays need a shader of their own. DirectX 12 has no plain view of any layer but the first, and OpenGL has no
        /// array view of a plain texture.
        is_array: bool,
    },
}

/// The variants of the delivery shader that one device has compiled.
#[derive(Default)]
pub(crate) struct Deliveries(Mutex<HashMap<Variant, Arc<Program>>>);

impl Deliveries {
    pub fn program(&self, pipelines: &Pipelines, variant: Variant) -> Result<Arc<Program>> {
        if let Some(program) = lock(&self.0).get(&variant) {
            return Ok(program.clone());
        }
        let output_binding = match variant.layout {
            Layout::Packed | Layout::Interleaved => WRITE,
            Layout::Texture { format, is_array } => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format,
                view_dimension: view_dimension(is_array),
            },
        };
        let program = pipelines.program(&variant.wgsl(), &[UNIFORM, READ, output_binding])?;
        lock(&self.0).insert(variant, program.clone());
        Ok(program)
    }
}

pub(super) fn view_dimension(is_array: bool) -> wgpu::TextureViewDimension {
    if is_array { wgpu::TextureViewDimension::D2Array } else { wgpu::TextureViewDimension::D2 }
}

impl Variant {
    /// A variant for each kind of target that can hold this content.
    pub fn all_for(content: Content) -> Vec<Self> {
        let mut layouts = vec![Layout::Packed, Layout::Interleaved];
        for &format in content.formats() {
            layouts.extend([false, true].map(|is_array| Layout::Texture { format, is_array }));
        }
        layouts.into_iter().map(|layout| Self { content, layout }).collect()
    }

    /// The whole module: `deliver.wgsl`, the binding `output`, and the function `deliver` that writes to it.
    pub fn wgsl(self) -> String {
        let value_function = match self.content {
            Content::Single => "single",
            Content::Four => "four",
            Content::Normal => "normal",
        };
        let mut module = Module::default();
        module.add_replacing(shader!("kernels/deliver"), "VALUE", value_function);
        module.add_generated(&format!("\n@group(0) @binding(2) {};\n", self.output_declaration()));
        module.add_generated(&format!("fn deliver(at: vec2<u32>, value: vec4<f32>) {{ {}; }}\n", self.store()));
        module.into_wgsl()
    }

    fn output_declaration(self) -> String {
        match self.layout {
            Layout::Packed if self.content != Content::Single => {
                "var<storage, read_write> output: array<vec4<f32>>".into()
            }
            Layout::Packed | Layout::Interleaved => "var<storage, read_write> output: array<f32>".into(),
            Layout::Texture { format, is_array } => {
                let dimension = if is_array { "2d_array" } else { "2d" };
                let format = format!("{format:?}").to_lowercase();
                format!("var output: texture_storage_{dimension}<{format}, write>")
            }
        }
    }

    /// The statements that write `value` as the sample `at`.
    fn store(self) -> String {
        match self.layout {
            Layout::Packed if self.content == Content::Single => "output[index_of(at)] = value.x".into(),
            Layout::Packed => "output[index_of(at)] = value".into(),
            Layout::Interleaved => {
                let store = |component| format!("output[index_of(at) + {component}u] = value[{component}]");
                Vec::from_iter((0..self.content.interleaved_floats()).map(store)).join("; ")
            }
            Layout::Texture { format, is_array } => {
                let layer = if is_array { "delivery.layer, " } else { "" };
                let is_unsigned_normal = self.content == Content::Normal && format == TextureFormat::Rgba8Unorm;
                let texel = if is_unsigned_normal { "0.5 + 0.5 * value" } else { "value" };
                format!("textureStore(output, delivery.destination + at, {layer}{texel})")
            }
        }
    }
}
