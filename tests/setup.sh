#!/usr/bin/env bash
# Installs what the tests need and this machine lacks. It knows Debian and Ubuntu; elsewhere it only lists the packages.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/packages.sh

packages=(
    mesa-vulkan-drivers libvulkan1                  # lavapipe
    gdal-bin openexr blender python3-numpy          # read our files back
    xvfb xdotool x11-utils x11-apps                 # a screen, and hands for it
    libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libx11-xcb1 # what winit loads
    chromium                                        # SwiftShader, and a browser's WGSL compiler
    python3-venv parallel procps bsdutils git gcc
)
command -v npm >/dev/null || packages+=(npm) # for Khronos's glTF validator
install_packages "${packages[@]}"

cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1 || rustup component add rustfmt clippy
install_target wasm32-unknown-unknown

python=${CARGO_TARGET_DIR:-target}/python
if ! "$python/bin/python" -c 'import distributed, mypy, numpy, ruff' 2>/dev/null; then
    python3 -m venv --clear "$python"
    "$python/bin/pip" install --quiet 'dask[distributed]' mypy numpy ruff
fi

node=${CARGO_TARGET_DIR:-target}/node
[[ -d $node/node_modules/gltf-validator ]] || npm install --silent --no-save --prefix "$node" gltf-validator
