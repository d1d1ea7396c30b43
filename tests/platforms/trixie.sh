#!/usr/bin/env bash
# Runs a command in a folder that holds Debian 13, which has Wine 10 and Mesa 25: trixie.sh COMMAND…
# tests/platforms.sh makes that folder, and names it in TRIXIE. The project, its builds and /tmp keep their paths there.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)

if [[ ${1-} != --mount ]]; then
    # The mounts belong to a namespace of their own, so they end with the command.
    options=(--mount)
    ((EUID == 0)) || options+=(--map-root-user)
    exec unshare "${options[@]}" "$0" --mount "$@"
fi
shift

for folder in /proc /dev /sys /tmp "$project" "$(realpath "$TRIXIE/../..")"; do
    mkdir -p "$TRIXIE$folder"
    [[ $folder == /proc || $folder == /dev || $folder == /sys ]] && bind=--rbind || bind=--bind
    mount "$bind" "$folder" "$TRIXIE$folder"
done
exec unshare --root="$TRIXIE" --wd="$PWD" env PATH=/usr/bin:/usr/sbin "$@"
