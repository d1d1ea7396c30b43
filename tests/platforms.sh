#!/usr/bin/env bash
# Tests other platforms from x86-64 Linux: tests/platforms.sh [PLATFORM]… It installs what is missing first.
# docs/platforms.md says what each one runs.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/packages.sh
source tests/platforms/folders.sh
source tests/platforms/install.sh

# make_maps FOLDER BACKEND COMMAND…
make_maps() {
    local folder=$1/$2 backend=$2 preset x y step
    shift 2
    mkdir -p "$folder"
    while read -r -u 3 preset x y step; do
        "$@" generate "$preset" --backend "$backend" --size 256x256 --origin "$x,$y" --step "$step" -o "$folder/${preset}_$step.f32"
    done 3<tests/platforms/erosion.txt
}

# export_tiles FOLDER COMMAND…
export_tiles() {
    "${@:2}" generate highlands --backend reference --size 384 --split 64 --format r16 --resume -o "$1"
}

make_our_own() {
    cargo build --locked
    rm -rf "$work/linux"
    make_maps "$work/linux" reference "$target/debug/terrane"
    export_tiles "$work/linux/tiles" "$target/debug/terrane"
}

# check_command NAME BACKENDS COMMAND…: its erosion is ours, and it finishes our tiles with our bytes.
check_command() {
    local folder=$work/$1 backend
    rm -rf "$folder"
    for backend in $2; do make_maps "$folder/maps" "$backend" "${@:3}"; done
    python3 tests/platforms/compare.py "$work/linux" "$folder/maps"

    cp -r "$work/linux/tiles" "$folder"
    rm "$folder"/tiles/tile_x[14]_*
    truncate --size 100 "$folder/tiles/tile_x2_y2.r16"
    export_tiles "$folder/tiles" "${@:3}" 2>&1 | grep '13 written, 23 kept'
    diff -r "$work/linux/tiles" "$folder/tiles"
}

windows() (
    local triple=x86_64-pc-windows-gnu
    install_packages gcc-mingw-w64-x86-64-win32 wine wine64 xvfb mesa-vulkan-drivers libvulkan1
    install_target $triple
    # Wine's Vulkan needs a screen, and its DX12 cannot compile shaders.
    exec 4< <(exec Xvfb -displayfd 1 -nolisten tcp -noreset)
    screen=$!
    trap 'wineserver --kill || true; kill $screen' EXIT
    read -r -u 4 display
    export DISPLAY=:$display WGPU_BACKEND=vulkan WINEPREFIX=$work/wine WINEDEBUG=-all
    wine wineboot --init
    local random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -f $random ]] || x86_64-w64-mingw32-gcc -shared tests/platforms/process_prng.c -ladvapi32 -o "$random"

    # The test that is left out runs cargo itself.
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine cargo test --locked --no-fail-fast --target $triple \
        -- --skip the_core_depends_on
    check_command windows "reference cpu gpu" wine "$target/$triple/debug/terrane.exe"
)

arm() (
    local triple=aarch64-unknown-linux-gnu qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
    install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
    install_target $triple
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=${qemu[*]}
    # qemu has no GPU.
    cargo test --locked --target $triple --no-default-features --features cli --test library -- frozen:: --skip the_gpu_gives
    check_command arm "reference cpu" "${qemu[@]}" "$target/$triple/debug/terrane"
)

web() (
    install_packages chromium
    command -v npm >/dev/null || install_packages npm
    install_target wasm32-unknown-unknown
    npm install --silent --no-save --prefix "$work/node" playwright-core@1 pngjs@7
    export NODE_PATH=$work/node/node_modules TERRANE=$target/debug/terrane PICTURES=$work/web
    local build=(cargo run --locked --manifest-path examples/web/Cargo.toml --)
    rm -rf "$work/web"
    mkdir -p "$work/web"

    echo "Unoptimised, as in an embedder's debug build, with 4 GB for each compiler"
    (ulimit -d 4000000 && "${build[@]}" checks debug)
    node --test tests/platforms/browser.js

    "${build[@]}" checks
    MAPS=$work/web/maps node --test tests/platforms/browser.js
    python3 tests/platforms/compare.py "$work/linux" "$work/web/maps"

    "${build[@]}"
    node --test tests/platforms/page.js
)

macos() {
    install_target aarch64-apple-darwin
    cargo clippy --locked --all-targets --target aarch64-apple-darwin -- -D warnings
}

(($#)) || set -- windows arm web macos
for platform; do
    [[ $platform =~ ^(windows|arm|web|macos)$ ]] || { echo "usage: $0 [windows|arm|web|macos]…" >&2 && exit 2; }
done
[[ $* == macos ]] || make_our_own
for platform; do
    "$platform"
    echo "$platform passed"
done
