#!/usr/bin/env bash
# Tests other platforms from x86-64 Linux: tests/platforms.sh [PLATFORM]… It installs what is missing first.
# docs/platforms.md says what each one runs.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/packages.sh
source tests/platforms/folders.sh
source tests/platforms/install.sh

# The library's tests that use a GPU. Those left out need a real device's limits, run cargo, or take too long to compile.
GPU_TESTS=(
    frozen::the_gpu promises:: graphs:: shapes:: shortcuts:: layers:: embedding:: vertices:: checks:: standalone::exported
    batches:: streaming::contents hostile::extreme_numbers_never_yield_nan_on_the_gpu
    --skip the_core_depends_on --skip at_the_limits --skip outlasts_any_number --skip several_passes
)
# Between them these take every node, wrap, preset and shape of kernel.
QUICK_TESTS=(frozen::the_gpu graphs::random_graphs promises::no_bit checks::a_check)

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

# through_proxy COMPILER TEST…: the library's tests, and the shaders that draw.
through_proxy() {
    TERRANE_PROXY=$1 cargo test --locked --test library -- "${@:2}"
    TERRANE_PROXY=$1 cargo test --locked --test proxied
}

# Apple's compiler uses fast maths unless it is told otherwise.
metal() {
    install_clang
    through_proxy metal-fast-math "${GPU_TESTS[@]}"
    through_proxy metal "${QUICK_TESTS[@]}"
}

dxc() (
    install_clang
    start_wine
    through_proxy dxc "${GPU_TESTS[@]}"
)

fxc() (
    install_target $WINDOWS
    start_wine
    local terrane=(tests/platforms/wine.sh "$target/$WINDOWS/debug/terrane.exe")
    export WGPU_BACKEND=dx12 CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=$project/tests/platforms/wine.sh
    cargo test --locked --target $WINDOWS --test library -- streaming::drawn "${GPU_TESTS[@]}"
    "${terrane[@]}" info | grep 'on Dx12'
    check_pictures fxc "${terrane[@]}"
)

# It is a benchmark, and not a test. PROFILE=dev spares a release build, and changes only the last column.
compile-times() (
    install_clang
    start_wine
    MESA_SHADER_CACHE_DISABLE=true cargo bench --locked --profile "${PROFILE:-bench}" --bench compilers
)

mesa25() (
    install_trixie
    local terrane=(tests/platforms/trixie.sh "$target/debug/terrane")
    export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER=$project/tests/platforms/trixie.sh
    cargo test --locked --test library -- streaming::drawn "${GPU_TESTS[@]}"
    "${terrane[@]}" info | grep 'Mesa 25'
    check_pictures mesa25 "${terrane[@]}"
)

# check_pictures NAME COMMAND…: its GPU passes `terrane check`, and gives the reference's map and our own 3D view.
check_pictures() {
    local folder=$work/$1-pictures
    install_packages imagemagick mesa-vulkan-drivers libvulkan1
    cargo build --locked
    mkdir -p "$folder"
    "${@:2}" check
    "${@:2}" generate continents --map color --backend gpu -o "$folder/map.png"
    "${@:2}" render highlands --size 480x270 -o "$folder/view.png"
    "$target/debug/terrane" generate continents --map color --backend reference -o "$folder/our_map.png"
    env -u WGPU_BACKEND "$target/debug/terrane" render highlands --size 480x270 -o "$folder/our_view.png"
    # The map may differ by a level of 255. Rasterisers also differ along the edges of triangles.
    python3 tests/platforms/same_picture.py "$folder/map.png" "$folder/our_map.png" 1 0
    python3 tests/platforms/same_picture.py "$folder/view.png" "$folder/our_view.png" 4 0.005
}

windows() (
    local triple=$WINDOWS
    make_our_own
    install_packages gcc-mingw-w64-x86-64-win32 wine wine64 mesa-vulkan-drivers libvulkan1
    install_target $triple
    start_screen
    trap 'wineserver --kill || true; kill $screen' EXIT
    # This Wine's DirectX 12 drops its work.
    export WGPU_BACKEND=vulkan WINEPREFIX=$work/wine WINEDEBUG=-all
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
    make_our_own
    install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
    install_target $triple
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=${qemu[*]}
    # qemu has no GPU.
    cargo test --locked --target $triple --no-default-features --features cli --test library -- frozen:: --skip the_gpu_gives
    check_command arm "reference cpu" "${qemu[@]}" "$target/$triple/debug/terrane"
)

web() (
    make_our_own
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

PLATFORMS=(fxc dxc metal mesa25 windows arm web macos)
(($#)) || set -- "${PLATFORMS[@]}"
for platform; do
    [[ " ${PLATFORMS[*]} compile-times " == *" $platform "* ]] || { echo "usage: $0 [${PLATFORMS[*]} compile-times]…" >&2 && exit 2; }
done
for platform; do
    "$platform"
    echo "$platform passed"
done
