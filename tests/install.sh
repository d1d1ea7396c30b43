#!/usr/bin/env bash
# Installs terrane as its users would, outside the checkout: from the package archive, from a git URL, and as a library.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The project's own folder of builds, so that dependencies are not compiled again.
CARGO_TARGET_DIR=$(cd "$project" && realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR

cargo package --quiet --manifest-path "$project/Cargo.toml" --locked --allow-dirty --no-verify
cd "$scratch"
tar -xmf "$CARGO_TARGET_DIR"/package/terrane-*.crate
mv terrane-* unpacked

check_world() {
    "$1/bin/terrane" generate world -o w.png
    gdalinfo w.png | grep 'Size is 2048, 1024'
    "$1/bin/terrane" generate world --backend gpu --size 64 -o gpu.png
    VK_ICD_FILENAMES=none.json VK_DRIVER_FILES=none.json "$1/bin/terrane" generate world -o no-driver.png
    gdalinfo no-driver.png | grep 'Size is 2048, 1024'
    rm ./*.png
}
cargo install --quiet --debug --locked --root from-archive --path unpacked
check_world from-archive
cargo install --quiet --debug --locked --root from-git --git "file://$project" terrane
check_world from-git

cargo new --quiet --vcs none embedder
cd embedder
cp ../unpacked/Cargo.lock .
cat >>Cargo.toml <<'END'
terrane = { path = "../unpacked", default-features = false }
pollster = "0.4"
END
awk '/^```$/ { inside = 0 } inside; /^```rust$/ { inside = 1 }' ../unpacked/README.md >src/main.rs
cargo run --quiet | grep 'the ground under the player is at'
echo "installed and ran from the archive, from git, and as a library"
