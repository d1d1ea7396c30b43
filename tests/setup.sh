#!/usr/bin/env bash
# Installs what the tests need and this machine lacks. It knows Debian and Ubuntu; elsewhere it only lists the packages.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(
    mesa-vulkan-drivers libvulkan1                  # lavapipe
    gdal-bin openexr blender python3-numpy          # read our files back
    xvfb xdotool x11-utils x11-apps                 # a screen, and hands for it
    libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libx11-xcb1 # what winit loads
    chromium                                        # SwiftShader, and a browser's WGSL compiler
    python3-venv parallel procps bsdutils git gcc
)
command -v npm >/dev/null || packages+=(npm) # for Khronos's glTF validator
if command -v dpkg-query >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
    fi
else
    echo "No apt here; the tests need your system's equivalents of: ${packages[*]}" >&2
fi

cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1 || rustup component add rustfmt clippy

python=${CARGO_TARGET_DIR:-target}/python
if ! "$python/bin/python" -c 'import distributed, numpy' 2>/dev/null; then
    python3 -m venv --clear "$python"
    "$python/bin/pip" install --quiet 'dask[distributed]' numpy
fi

node=${CARGO_TARGET_DIR:-target}/node
[[ -d $node/node_modules/gltf-validator ]] || npm install --silent --no-save --prefix "$node" gltf-validator
