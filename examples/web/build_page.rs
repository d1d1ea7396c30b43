//! Builds the page into `site/`: `cargo run --manifest-path examples/web/Cargo.toml`.
//!
//! With `-- checks` it builds `tests/platforms/browser.rs` into `target/checks/` instead, and with `-- checks debug` unoptimised.

use std::error::Error;
use std::path::Path;
use std::process::{Command, ExitCode};

const TARGET: &str = "wasm32-unknown-unknown";

fn main() -> ExitCode {
    build().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn build() -> Result<(), Box<dyn Error>> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let [checks, debug] = ["checks", "debug"].map(|word| std::env::args().any(|given| given == word));
    // Without rustup the target may be there already, and cargo says so if it is not.
    Command::new("rustup").args(["--quiet", "target", "add", TARGET]).status().ok();

    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(here).args(["build", "--locked", "--target-dir", "target", "--target", TARGET]);
    cargo.arg(if checks { "--example=checks" } else { "--lib" });
    if !debug {
        // Every browser that can draw on a canvas from a worker has SIMD.
        cargo.arg("--release").env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS", "-C target-feature=+simd128");
    }
    if !cargo.status()?.success() {
        return Err("cargo could not build the WebAssembly".into());
    }

    let built = here.join("target").join(TARGET).join(if debug { "debug" } else { "release" });
    let (module, folder) =
        if checks { ("examples/checks.wasm", "target/checks") } else { ("terrane_web.wasm", "site/built") };
    let mut bindings = wasm_bindgen_cli_support::Bindgen::new();
    bindings.input_path(built.join(module)).web(true)?.omit_default_module_path(false).remove_name_section(!debug);
    bindings.generate(here.join(folder))?;
    if !checks {
        let site = here.join("site");
        println!("The page is the folder {}. Any static host will do, such as:", site.display());
        println!("    python3 -m http.server --bind 127.0.0.1 --directory \"{}\"", site.display());
    }
    Ok(())
}
