//! Declaring the Rust side of a WGSL uniform.

/// A uniform's name and size, and the offset of each field. A test holds these against the shader's.
#[cfg(test)]
pub(crate) type Layout = (&'static str, usize, &'static [(&'static str, usize)]);

/// Declares a struct with the name and fields of a WGSL struct. `padding` is the number of words that WGSL adds at its end.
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
            pub const LAYOUT: $crate::uniform::Layout = (
                stringify!($name),
                size_of::<$name>(),
                &[$((stringify!($field), std::mem::offset_of!($name, $field))),+],
            );
        }
    };
}
pub(crate) use uniform;
