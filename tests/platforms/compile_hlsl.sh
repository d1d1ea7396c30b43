#!/usr/bin/env bash
# Runs compile_hlsl.c under Wine; its arguments are described there. `tests/platforms.sh dxc` builds it.
set -euo pipefail
source "$(dirname "$0")/folders.sh"
exec "$project/tests/platforms/wine.sh" "$work/dxc/compile_hlsl.exe" "$@"
