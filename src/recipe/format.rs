//! What reading and writing a recipe file both need to know of its format.

use crate::spelling;

/// The newest recipe format, and the one that is written.
pub(super) const FORMAT_VERSION: u64 = 1;
pub(super) const MAX_FILE_BYTES: u64 = 1 << 20;

/// A key at the top level of a recipe file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RootKey {
    Version,
    Seed,
    Output,
    World,
    Nodes,
    Layers,
    Layout,
}

impl RootKey {
    const ALL: [Self; 7] =
        [Self::Version, Self::Seed, Self::Output, Self::World, Self::Nodes, Self::Layers, Self::Layout];

    pub fn name(self) -> &'static str {
        match self {
            Self::Version => "version",
            Self::Seed => "seed",
            Self::Output => "output",
            Self::World => "world",
            Self::Nodes => "nodes",
            Self::Layers => "layers",
            Self::Layout => "layout",
        }
    }

    /// The key that a user has typed, if it is one.
    pub fn find(typed: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|key| spelling::same(typed, key.name()))
    }

    /// The message for something that is not one of these keys.
    pub fn unknown(typed: &str) -> String {
        spelling::unknown("key", typed, Self::ALL.map(Self::name))
    }
}
