# Sourced by the scripts that test other platforms: where they keep what they install and make.
project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
target=$(cd "$project" && realpath -m "${CARGO_TARGET_DIR:-target}")
work=$target/platforms
trixie=$work/trixie
