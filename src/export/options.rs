//! The choices of an export that take one of a few words.

use std::path::Path;

use crate::recipe::words;
use crate::{Error, Result, spelling};

words! {
    /// A file format.
    Format {
        /// PNG: 16-bit grey for heights and slopes, 8-bit for the other maps.
        Png = "png",
        /// Headerless little-endian 16-bit integers; also `.raw`.
        R16 = "r16",
        /// Headerless little-endian 32-bit floats.
        F32 = "f32",
        /// A NumPy array of 32-bit floats.
        Npy = "npy",
        /// Tiled, compressed TIFF of 32-bit floats (8-bit for colour). It is a GeoTIFF.
        Tif = "tif",
        /// OpenEXR, 32-bit floats.
        Exr = "exr",
        /// A mesh as binary glTF, with normals, UVs and the albedo.
        Glb = "glb",
        /// A mesh as Wavefront OBJ, with normals and UVs.
        Obj = "obj",
    }
}

words! {
    /// What each sample shows.
    Map {
        /// The value itself.
        Height = "height",
        /// A shaded map of sea, lowland, rock and snow, with the rivers and lakes of eroded land.
        Color = "color",
        /// How squarely the ground faces the sun, from 0 to 1.
        Hillshade = "hillshade",
        /// The unit normal: red is right, green as [`Green`] says, blue is up.
        Normal = "normal",
        /// The steepness in degrees; integer formats span 0° to 90°.
        Slope = "slope",
        /// The colour map with no shading.
        Albedo = "albedo",
        /// The layers' weights, four to a file. As integers they sum to exactly 255 or 65535.
        Splat = "splat",
    }
}

words! {
    /// Which way a normal map's green points.
    Green {
        /// Up the picture, for Unity, Godot and Blender.
        OpenGl = "opengl",
        /// Down the picture, for Unreal.
        DirectX = "directx",
    }
}

words! {
    /// A game engine whose importer the files must suit.
    Engine {
        /// Unity's terrain.
        Unity = "unity",
        /// Unreal's landscape.
        Unreal = "unreal",
        /// Godot's Terrain3D.
        Godot = "godot",
    }
}

impl Format {
    /// The format of a name or extension in any case, `raw` and `tiff` included.
    pub fn from_extension(extension: &str) -> Result<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "raw" => Ok(Self::R16),
            "tiff" => Ok(Self::Tif),
            other => other.parse().map_err(|_| {
                Error::argument("format", spelling::unknown("format", extension, Self::WORDS.iter().copied()))
            }),
        }
    }

    /// The format that a path's extension names, or `None` if it has no extension.
    pub(super) fn from_path(path: &Path) -> Result<Option<Self>> {
        path.extension().map(|extension| Self::from_extension(&extension.to_string_lossy())).transpose()
    }

    /// Whether this format holds a mesh, and not a map.
    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Glb | Self::Obj)
    }

    pub(super) fn is_compressed(self) -> bool {
        matches!(self, Self::Png | Self::Tif | Self::Exr)
    }
}
