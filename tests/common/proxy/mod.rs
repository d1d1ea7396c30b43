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
mod dxc;
mod kernel;
mod memory;
mod metal;

/// What stands between WGSL and the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compiler {
    /// Clang, standing in for Apple's compiler.
    Metal { fast_math: bool },
    /// Microsoft's own DXC, with clang standing in for the driver that would compile its DXIL.
    Dxc,
}

/// The adapter that `TERRANE_PROXY` asks for, if it is set.
pub fn adapter() -> Option<wgpu::Adapter> {
    let compiler = match std::env::var("TERRANE_PROXY").ok()?.as_str() {
        "metal" => Compiler::Metal { fast_math: false },
        "metal-fast-math" => Compiler::Metal { fast_math: true },
        "dxc" => Compiler::Dxc,
        other => panic!("TERRANE_PROXY is `{other}`; it must be metal, metal-fast-math or dxc"),
    };
    Some(wgpu::Adapter::from_custom(device::Adapter(compiler)))
}
