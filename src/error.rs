//! What can go wrong, for every part of the crate.

use std::path::{Path, PathBuf};

/// The result of any terrane call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call was refused, or why it failed while it ran.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A recipe is malformed, or asks for something with no meaning.
    #[error("{}{problem}", location(file, line, key))]
    #[non_exhaustive]
    Recipe {
        /// The file that the recipe came from.
        file: Option<PathBuf>,
        /// The line at fault, counting from 1.
        line: Option<usize>,
        /// The key at fault, such as `nodes.hills.scale`; empty for the recipe as a whole.
        key: String,
        /// The cause, and what would be valid.
        problem: String,
    },
    /// An OBJ file is malformed.
    #[error("{}{problem}", location(file, line, ""))]
    #[non_exhaustive]
    Mesh {
        /// The file that the mesh came from.
        file: Option<PathBuf>,
        /// The line at fault, counting from 1.
        line: Option<usize>,
        /// The cause.
        problem: String,
    },
    /// A region, point or option is out of range, or conflicts with another.
    #[error("{name}: {problem}")]
    #[non_exhaustive]
    Argument {
        /// What was wrong, such as `step`.
        name: &'static str,
        /// The value given, and what is needed.
        problem: String,
    },
    /// A buffer or texture does not suit the call.
    #[error(transparent)]
    Target(#[from] TargetError),
    /// No adapter could be opened, or the device failed.
    #[error("{problem}")]
    #[non_exhaustive]
    Gpu {
        /// What sort of failure it was.
        kind: GpuErrorKind,
        /// The cause.
        problem: String,
    },
    /// Reading or writing a file failed.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// The caller cancelled the work.
    #[error("cancelled")]
    Cancelled,
}

/// The ways in which a GPU can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GpuErrorKind {
    /// No adapter was found or could be opened, or this platform cannot do what was asked.
    Unavailable,
    /// A shader did not compile. The driver may have given up the device as well.
    Compilation,
    /// The device is out of memory.
    OutOfMemory,
    /// The device was lost, or dropped its work, as after a reset of its driver. A new device may work.
    DeviceLost,
    /// wgpu refused the work.
    Refused,
    /// The device gave values that differ from the CPU's by more than rounding can explain.
    Mismatch,
}

/// How a buffer or texture differs from what a call needs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's fields are the value found and the one needed")]
pub enum TargetError {
    /// The buffer lacks a usage.
    #[error("the buffer has usage {found:?}, and needs {needed:?}")]
    BufferUsage { found: wgpu::BufferUsages, needed: wgpu::BufferUsages },
    /// The buffer is too short. Both sizes are in bytes.
    #[error("the buffer holds {found} bytes, and needs {needed}")]
    BufferSize { found: u64, needed: u64 },
    /// The byte offset does not fall on a sample.
    #[error("the offset is {found} bytes, and must be a multiple of {needed}")]
    BufferOffset { found: u64, needed: u64 },
    /// Rows would overlap. Both strides are in samples.
    #[error("the row stride is {found} samples, and must be at least {needed}")]
    RowStride { found: u32, needed: u32 },
    /// Elements would overlap, be misaligned for a float, or lie too far apart. Both strides are in bytes.
    #[error("the element stride is {found} bytes, and must be a multiple of 4 from {needed} to 2048")]
    ElementStride { found: u64, needed: u64 },
    /// The texture lacks a usage.
    #[error("the texture has usage {found:?}, and needs {needed:?}")]
    TextureUsage { found: wgpu::TextureUsages, needed: wgpu::TextureUsages },
    /// The texture's format cannot hold this output.
    #[error("the texture is {found:?}, and must be one of {needed:?}")]
    TextureFormat { found: wgpu::TextureFormat, needed: &'static [wgpu::TextureFormat] },
    /// The texture is 1D or 3D.
    #[error("the texture is {found:?}, and must be D2")]
    TextureDimension { found: wgpu::TextureDimension },
    /// The region does not fit at its offset. Both sizes are a width, a height and a number of array layers.
    #[error("the texture has width, height and layers {found:?}, and needs {needed:?}")]
    TextureSize { found: [u64; 3], needed: [u64; 3] },
    /// The texture has no such mip level.
    #[error("the texture has {found} mip levels, and needs {needed}")]
    MipLevels { found: u32, needed: u64 },
}

impl Error {
    /// Whether the input was at fault, so that the same call can never succeed.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Gpu { .. } | Self::Io { .. } | Self::Cancelled)
    }

    /// Whether it is about the node of this name, or about one of that node's keys.
    #[doc(hidden)]
    pub fn is_about_node(&self, name: &str) -> bool {
        let Self::Recipe { key, .. } = self else { return false };
        let Some(path) = key.strip_prefix("nodes.") else { return false };
        path == name || path.rsplit_once('.').is_some_and(|(node, _)| node == name)
    }

    /// An error in a recipe. [`Self::in_file`] can add the file.
    pub(crate) fn recipe(line: Option<usize>, key: &str, problem: impl Into<String>) -> Self {
        Self::Recipe { file: None, line, key: key.to_owned(), problem: problem.into() }
    }

    pub(crate) fn argument(name: &'static str, problem: impl Into<String>) -> Self {
        Self::Argument { name, problem: problem.into() }
    }

    pub(crate) fn gpu(kind: GpuErrorKind, problem: impl Into<String>) -> Self {
        Self::Gpu { kind, problem: problem.into() }
    }

    /// Names the file that a recipe or mesh error came from.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        if let Self::Recipe { file, .. } | Self::Mesh { file, .. } = &mut self {
            *file = Some(path.to_owned());
        }
        self
    }
}

/// The start of a message, such as "my.toml: line 3: nodes.hills.scale: ". It leaves out what is not known.
fn location(file: &Option<PathBuf>, line: &Option<usize>, key: &str) -> String {
    let file = file.as_ref().map(|file| file.display().to_string());
    let line = line.map(|line| format!("line {line}"));
    let key = (!key.is_empty()).then(|| crate::spelling::printable(key));
    [file, line, key].into_iter().flatten().map(|part| part + ": ").collect()
}
