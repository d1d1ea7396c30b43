#!/usr/bin/env bash
# Every check and test. It installs what is missing first.
set -euo pipefail
cd "$(dirname "$0")/.."
tests/setup.sh

# The examples' lock files list this crate's dependencies too.
for example in web bevy; do
    cargo update --quiet --workspace --locked --manifest-path "examples/$example/Cargo.toml"
done
cargo fmt --check
rustfmt --check --edition 2024 benches/peers/src/main.rs examples/{web/src/lib,web/build_page,bevy/src/main}.rs tests/platforms/browser.rs
cargo clippy --locked --all-targets --test proxied --bench compilers -- -D warnings
for features in "" export images cli; do
    cargo clippy --locked --all-targets --no-default-features --features "$features" -- -D warnings
done
cargo clippy --locked --manifest-path examples/web/Cargo.toml --target wasm32-unknown-unknown --lib --examples -- -D warnings
RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps
python=${CARGO_TARGET_DIR:-target}/python/bin
"$python/ruff" check --no-cache
"$python/mypy" --cache-dir=/dev/null examples/dask_shards.py

cargo test --locked --no-fail-fast

echo "The agreement tests again, on a second driver: SwiftShader"
swiftshader=${SWIFTSHADER_ICD:-/usr/lib/chromium/vk_swiftshader_icd.json}
export VK_ICD_FILENAMES=$swiftshader VK_DRIVER_FILES=$swiftshader
"${CARGO_TARGET_DIR:-target}/debug/terrane" info | grep SwiftShader
# It takes seconds to compile each strip kernel, so the frozen values and the largest graphs are left to lavapipe.
cargo test --locked --test library -- promises:: graphs:: nodes:: shapes:: embedding:: \
    --skip too_large_for_a_uniform --skip loop_turns --skip at_the_limits --skip several_passes --skip each_wrap_that
unset VK_ICD_FILENAMES VK_DRIVER_FILES

echo "And as MSL, through a proxy of Metal's compiler"
tests/platforms.sh metal

tests/install.sh
