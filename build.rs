//! Lists the files of `shaders/` for `src/shader.rs`, and tells the vector kernels when they will not be optimised.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=shaders");

    // `src/cpu/wide.rs` says why the kernels must know.
    println!("cargo::rustc-check-cfg=cfg(unoptimised)");
    if env::var("OPT_LEVEL").as_deref() == Ok("0") {
        println!("cargo::rustc-cfg=unoptimised");
    }

    let mut names = Vec::new();
    find_shaders(Path::new("shaders"), "", &mut names)?;
    names.sort();
    let entries: String = names.iter().map(|name| format!("shader!({name:?}),\n")).collect();
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(folder.join("shaders.rs"), format!("&[\n{entries}]\n"))
}

/// Adds the name of each WGSL file under `folder`, which is its path after `prefix` with no extension.
fn find_shaders(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            find_shaders(&entry.path(), &format!("{name}/"), names)?;
        } else if let Some(stem) = name.strip_suffix(".wgsl") {
            names.push(stem.to_owned());
        }
    }
    Ok(())
}
