# Sourced by the scripts beside it.

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of these Debian packages that this machine lacks; without apt, it only lists them.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "No apt here; the tests need your system's equivalents of: $*" >&2
        return
    fi
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_target() {
    [[ -d $(rustc --print target-libdir --target "$1") ]] || rustup target add "$1"
}
