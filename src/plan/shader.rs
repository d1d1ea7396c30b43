//! Naming a file of `shaders/`, and declaring the Rust side of a uniform.

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))
    };
}
pub(crate) use shader;

/// A uniform's name and size, and the offset of each field, for tests to hold against the shader's.
#[cfg(test)]
pub(crate) type Layout = (&'static str, usize, &'static [(&'static str, usize)]);

macro_rules! uniform {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty,)+ } padding: $padding:literal) => {
        $(#[$doc])*
        #[repr(C)]
        #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $name {
            $(pub $field: $type,)+
            pub padding: [u32; $padding],
        }

        #[cfg(test)]
        impl $name {
            pub const LAYOUT: $crate::plan::shader::Layout = (
                stringify!($name),
                size_of::<$name>(),
                &[$((stringify!($field), std::mem::offset_of!($name, $field))),+],
            );
        }
    };
}
pub(crate) use uniform;
