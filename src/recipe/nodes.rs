//! A typed builder for each type of node.
//!
//! ```
//! use terrane::nodes::{Fractal, Perlin, Warp};
//! use terrane::{Recipe, Terrain, Wrap};
//!
//! let recipe = Recipe::new()
//!     .with_seed(7)
//!     .with_wrap(Wrap::Torus)
//!     .with_node("ridges", Perlin::new().scale(512.0).octaves(8).fractal(Fractal::Ridged))
//!     .with_node("land", Warp::new().input("ridges").strength(40.0));
//! let terrain = Terrain::new(&recipe)?;
//! assert_eq!(terrain.height(10.0, 20.0)?, terrain.height(10.0 + 1024.0, 20.0)?);
//! # Ok::<(), terrane::Error>(())
//! ```
//!
//! Builders take any value of the right type; [`Terrain::new`](crate::Terrain::new) checks the ranges.

pub use super::choices::{
    Basis, Edges, ErosionMapKind, Fade, Feature, FirstRow, Fractal, Gradients, ImageChannel, ImageEdges, Interpolation,
    Profile, Rivers,
};
use super::kind::NodeKind;
use super::node::Node;
use super::table::node_table;
pub use super::value::Input;

/// Declares a builder's method for one key.
macro_rules! setter {
    ($key:ident: $item:ty, from) => {
        #[doc = concat!("Sets the `", stringify!($key), "` key.")]
        #[must_use]
        pub fn $key(self, $key: impl Into<$item>) -> Self {
            Self(self.0.with(stringify!($key), $key.into().into()))
        }
    };
    ($key:ident: $item:ty, each) => {
        #[doc = concat!("Sets the `", stringify!($key), "` key.")]
        #[must_use]
        pub fn $key(self, $key: impl IntoIterator<Item = impl Into<$item>>) -> Self {
            Self(self.0.with(stringify!($key), $key.into_iter().map(Into::<$item>::into).collect()))
        }
    };
    ($key:ident: $value:ty $(, optional)?) => {
        #[doc = concat!("Sets the `", stringify!($key), "` key.")]
        #[must_use]
        pub fn $key(self, $key: $value) -> Self {
            Self(self.0.with(stringify!($key), $key.into()))
        }
    };
}

macro_rules! declare_builders {
    ($($kind:ident = $name:literal {
        help: $help:literal,
        category: $category:ident,
        role: $role:ident,
        keys: { $($key:ident: $type:ty $(as $form:ident)? = $parameter:ident,)* }
    })+) => {$(
        #[doc = $help]
        #[derive(Clone, Debug)]
        pub struct $kind(Node);

        impl $kind {
            #[doc = concat!("A `", $name, "` node with every key at its default.")]
            pub fn new() -> Self {
                Self(Node::new(NodeKind::$kind.node_type()))
            }

            $(setter!($key: $type $(, $form)?);)*
        }

        impl Default for $kind {
            fn default() -> Self {
                Self::new()
            }
        }

        impl From<$kind> for Node {
            fn from(builder: $kind) -> Self {
                builder.0
            }
        }
    )+};
}
node_table!(declare_builders);
