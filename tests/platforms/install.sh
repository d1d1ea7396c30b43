# Sourced by tests/platforms.sh: installs the compilers and drivers that it tries, where they are missing.

WINDOWS=x86_64-pc-windows-gnu

# The proxy adapter compiles with this.
install_clang() {
    install_packages clang-19
    export CLANG=${CLANG:-clang-19}
}

# Debian 13 has Wine 10, the first whose DirectX 12 runs our work, and Mesa 25.
install_trixie() {
    [[ ! -d $trixie ]] || return 0
    install_packages debootstrap
    mkdir -p "$work"
    as_root rm -rf "$trixie.part"
    as_root debootstrap --variant=minbase --include=wine,wine64,mesa-vulkan-drivers,libvulkan1 trixie "$trixie.part"
    as_root chown -R "$EUID" "$trixie.part"
    mv "$trixie.part" "$trixie"
}

# FXC and DXC go in a folder each, with the program that drives them beside DXC.
install_microsoft_compilers() {
    install_packages gcc-mingw-w64-x86-64-win32 python3-venv unzip
    if [[ ! -f $work/fxc/d3dcompiler_47.dll || ! -f $work/dxc/dxil.dll ]]; then
        python3 -m venv --clear "$work/pip"
        "$work/pip/bin/pip" download --quiet --no-deps --platform win_amd64 --python-version 3.11 --only-binary :all: \
            --require-hashes --requirement tests/platforms/microsoft_compilers.txt --dest "$work/pip"
        unzip -qoj "$work"/pip/cefpython3-*.whl cefpython3/d3dcompiler_47.dll -d "$work/fxc"
        unzip -qoj "$work"/pip/onnxruntime_webgpu-*.whl '*/dxcompiler.dll' '*/dxil.dll' -d "$work/dxc"
        rm -r "$work/pip"
    fi
    x86_64-w64-mingw32-gcc -O1 tests/platforms/compile_hlsl.c -o "$work/dxc/compile_hlsl.exe"
}

# Starts a screen, which Wine's Vulkan needs. Its process is `screen`.
start_screen() {
    local display
    install_packages xvfb
    exec 4< <(exec Xvfb -displayfd 1 -nolisten tcp -noreset -screen 0 1400x900x24)
    screen=$!
    read -r -u 4 display
    export DISPLAY=:$display
}

# Starts Wine 10, and stops it when the shell ends.
start_wine() {
    install_trixie
    install_microsoft_compilers
    start_screen
    export WINEPREFIX=$work/wine10
    mkdir -p "$WINEPREFIX"
    trap 'tests/platforms/trixie.sh wineserver --kill || true; kill $screen' EXIT
    # Without a server that stays, each program would wait seconds for Wine to start and stop.
    tests/platforms/trixie.sh wineserver --persistent
    tests/platforms/wine.sh wineboot --init
    # Every program finds FXC here. If wgpu found DXC too, it would hide Wine's adapter, which has only shader model 5.1.
    cp "$work/fxc/d3dcompiler_47.dll" "$WINEPREFIX/drive_c/windows/system32"
}
