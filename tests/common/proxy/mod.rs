//! A wgpu adapter that runs another compiler's output on the CPU, so that any GPU test can try that compiler.
//!
//! `TERRANE_PROXY` names the compiler, and `tests/platforms.sh` installs it. The shaders go through naga with the
//! options that wgpu uses, and the dispatches are the host's own. Nothing is validated, and work is done as soon as it
//! is submitted. Only what terrane's compute passes need is here; any other call panics.
#![allow(unsafe_code, reason = "it loads machine code and lends it memory")]

/// Implements methods of one of wgpu's interfaces that the proxy has no use for.
macro_rules! unsupported {
    ($($($word:ident)+ $(<$lifetime:lifetime>)? ($this:ty $(, $parameter:ty)* $(,)?) $(-> $result:ty)?;)*) => {
        $($($word)+ $(<$lifetime>)? (self: $this $(, _: $parameter)*) $(-> $result)? {
            panic!("the proxy has no `{}`", stringify!($($word)+))
        })*
    };
}

mod commands;
mod device;
pub mod dxc;
pub mod kernel;
mod memory;
pub mod metal;

/// What stands between WGSL and the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compiler {
    /// Clang, standing in for Apple's compiler.
    Metal { fast_math: bool },
    /// Microsoft's own DXC, with clang standing in for the driver that would compile its DXIL.
    Dxc,
}

fn compiler() -> Option<Compiler> {
    Some(match std::env::var("TERRANE_PROXY").ok()?.as_str() {
        "metal" => Compiler::Metal { fast_math: false },
        "metal-fast-math" => Compiler::Metal { fast_math: true },
        "dxc" => Compiler::Dxc,
        other => panic!("TERRANE_PROXY is `{other}`; it must be metal, metal-fast-math or dxc"),
    })
}

/// The adapter that `TERRANE_PROXY` asks for, if it is set.
pub fn adapter() -> Option<wgpu::Adapter> {
    compiler().map(|compiler| wgpu::Adapter::from_custom(device::Adapter(compiler)))
}

/// Compiles every entry point, of any stage, without running it. It gives their number.
pub fn compile_entry_points(wgsl: &str) -> usize {
    let whole = kernel::Shader::new(wgpu::ShaderSource::Wgsl(wgsl.into()), wgpu::ShaderRuntimeChecks::checked());
    for entry in &whole.module.entry_points {
        let shader = whole.narrowed_to(Some(&entry.name));
        match compiler().expect("TERRANE_PROXY names a compiler") {
            Compiler::Metal { fast_math } => metal::check_syntax(&shader, fast_math),
            Compiler::Dxc => drop(dxc::listing(&shader)),
        }
    }
    whole.module.entry_points.len()
}
