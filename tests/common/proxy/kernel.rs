//! Turning an entry point into a shared library, and running its workgroups. `tests/platforms/proxy.h` has the ABI.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex};

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use wgpu::custom::*;

use super::device::Layout;
use super::memory::{Buffer, TextureView};
use super::{Compiler, dxc, metal};
use crate::common::project;

/// Bindings have numbers below this one, which Metal gives to the table of their sizes.
pub const MAX_BINDINGS: usize = 30;

#[derive(Debug)]
pub struct Shader {
    pub module: naga::Module,
    pub info: ModuleInfo,
    pub checks: wgpu::ShaderRuntimeChecks,
}

#[derive(Clone, Debug)]
pub enum Resource {
    Buffer(Buffer),
    Texture(TextureView),
}

#[derive(Clone, Debug)]
pub struct Pipeline {
    /// A library has global variables, so one dispatch at a time may use it.
    library: Arc<Mutex<libloading::Library>>,
    workgroup_size: [u32; 3],
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Binding {
    bytes: *mut u8,
    size: u32,
    texture: *const TextureView,
    store_texel: extern "C" fn(&TextureView, u32, u32, u32, &[f32; 4]),
}

#[repr(C)]
struct Invocation {
    bindings: *const Binding,
    workgroup_id: [u32; 3],
    global_id: [u32; 3],
    local_index: u32,
}

impl Shader {
    pub fn new(source: wgpu::ShaderSource<'_>, checks: wgpu::ShaderRuntimeChecks) -> Self {
        let module = match source {
            wgpu::ShaderSource::Wgsl(wgsl) => naga::front::wgsl::parse_str(&wgsl).unwrap(),
            wgpu::ShaderSource::Naga(module) => module.into_owned(),
            other => panic!("the proxy cannot read {other:?}"),
        };
        Self::validated(module, checks)
    }

    fn validated(module: naga::Module, checks: wgpu::ShaderRuntimeChecks) -> Self {
        let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module).unwrap();
        Self { module, info, checks }
    }

    /// The shader with one entry point and only what that uses, as wgpu gives it to a back end.
    pub fn narrowed_to(&self, entry_point: Option<&str>) -> Self {
        let mut module = self.module.clone();
        module.entry_points.retain(|entry| entry_point.is_none_or(|name| name == entry.name));
        assert_eq!(module.entry_points.len(), 1, "no single entry point is {entry_point:?}");
        naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
        Self::validated(module, self.checks)
    }
}

impl ShaderModuleInterface for Shader {
    unsupported! {
        fn get_compilation_info(&Self) -> Pin<Box<dyn ShaderCompilationInfoFuture>>;
    }
}

impl Pipeline {
    pub fn new(compiler: Compiler, shader: &Shader, entry_point: Option<&str>) -> Self {
        let shader = shader.narrowed_to(entry_point);
        let path = match compiler {
            Compiler::Metal { fast_math } => metal::build(&shader, fast_math),
            Compiler::Dxc => dxc::build(&shader),
        };
        Self { library: load(path), workgroup_size: shader.module.entry_points[0].workgroup_size }
    }

    /// No shader of ours has a barrier, so each invocation can run to its end before the next starts.
    pub fn run(&self, resources: &[(u32, Resource)], workgroups: [u32; 3]) {
        let unbound = Binding { bytes: std::ptr::null_mut(), size: 0, texture: std::ptr::null(), store_texel };
        let mut bindings = [unbound; MAX_BINDINGS];
        for (number, resource) in resources {
            bindings[*number as usize] = match resource {
                Resource::Buffer(buffer) => Binding { bytes: buffer.pointer(), size: buffer.len() as u32, ..unbound },
                Resource::Texture(texture) => Binding { texture, ..unbound },
            };
        }

        let library = self.library.lock().unwrap();
        // SAFETY: this is the signature in proxy.h.
        let invoke = unsafe { library.get::<extern "C" fn(&Invocation)>(b"invoke") }.unwrap();
        for workgroup_id in grid(workgroups) {
            for (local_id, local_index) in grid(self.workgroup_size).zip(0..) {
                let global_id = [0, 1, 2].map(|axis| workgroup_id[axis] * self.workgroup_size[axis] + local_id[axis]);
                invoke(&Invocation { bindings: bindings.as_ptr(), workgroup_id, global_id, local_index });
            }
        }
    }
}

impl ComputePipelineInterface for Pipeline {
    fn get_bind_group_layout(&self, _: u32) -> DispatchBindGroupLayout {
        DispatchBindGroupLayout::custom(Layout)
    }
}

extern "C" fn store_texel(texture: &TextureView, x: u32, y: u32, layer: u32, value: &[f32; 4]) {
    texture.store([x, y], layer, *value);
}

/// Every place in a box of this size, with x changing fastest.
fn grid([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..depth).flat_map(move |z| (0..height).flat_map(move |y| (0..width).map(move |x| [x, y, z])))
}

fn load(path: PathBuf) -> Arc<Mutex<libloading::Library>> {
    static LOADED: LazyLock<Mutex<HashMap<PathBuf, Arc<Mutex<libloading::Library>>>>> = LazyLock::new(Mutex::default);
    // SAFETY: the library is a compiled shader, whose initialisers only set its own constants.
    let open = |path: &PathBuf| Arc::new(Mutex::new(unsafe { libloading::Library::new(path) }.unwrap()));
    LOADED.lock().unwrap().entry(path).or_insert_with_key(open).clone()
}

/// A file of `tests/platforms`.
pub fn support_file(name: &str) -> PathBuf {
    project().join("tests/platforms").join(name)
}

/// The file that `make` writes from `inputs`. It is kept from run to run, under the hash of those.
pub fn cached(inputs: impl Hash, extension: &str, make: impl FnOnce(&Path)) -> PathBuf {
    let mut hasher = DefaultHasher::new();
    inputs.hash(&mut hasher);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("proxy");
    let path = folder.join(format!("{:016x}.{extension}", hasher.finish()));
    if !path.exists() {
        std::fs::create_dir_all(&folder).unwrap();
        let unfinished = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
        make(&unfinished);
        unfinished.persist(&path).unwrap();
    }
    path
}

/// A file that holds this text.
pub fn saved(text: &str, extension: &str) -> PathBuf {
    cached(text, extension, |path| std::fs::write(path, text).unwrap())
}

/// Clang, set to make code for this machine, with its fused multiply-add as GPUs have.
pub fn clang() -> Command {
    let mut command = Command::new(std::env::var_os("CLANG").unwrap_or("clang".into()));
    command.args(["-O1", "-march=native", "-fPIC", "-fno-math-errno", "-w"]);
    command
}
