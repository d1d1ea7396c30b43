#!/usr/bin/env bash
# Runs a Windows program under Wine 10, with DirectX 12 on lavapipe and Microsoft's FXC: wine.sh PROGRAM…
# `tests/platforms.sh fxc` installs all that. DirectX also needs DISPLAY to name a screen.
set -euo pipefail
source "$(dirname "$0")/folders.sh"

export WINEPREFIX=$work/wine10 WINEDEBUG=-all WINE_D3D_CONFIG=renderer=vulkan
# Wine has a d3dcompiler_47.dll of its own, which is another compiler. The other two would offer to download themselves.
export WINEDLLOVERRIDES='d3dcompiler_47=n;mscoree=;mshtml='
exec "$project/tests/platforms/trixie.sh" wine "$@"
