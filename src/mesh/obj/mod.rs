//! Reading and writing Wavefront OBJ. Every statement that a displacement does not change is kept as it was written.

mod read;
mod syntax;
mod write;
