#!/usr/bin/env bash
# Runs a command in a folder that holds Debian 13, which has Wine 10 and Mesa 25: trixie.sh COMMAND…
# tests/platforms.sh makes that folder. The project, its builds and /tmp keep their paths there.
set -euo pipefail
source "$(dirname "$0")/folders.sh"

if [[ ${1-} != --mount ]]; then
    # The mounts belong to a namespace of their own, so they end with the command.
    options=(--mount)
    ((EUID == 0)) || options+=(--map-root-user)
    exec unshare "${options[@]}" "$0" --mount "$@"
fi
shift

for folder in /proc /dev /sys /tmp "$project" "$target"; do
    mkdir -p "$trixie$folder"
    [[ $folder == /proc || $folder == /dev || $folder == /sys ]] && bind=--rbind || bind=--bind
    mount "$bind" "$folder" "$trixie$folder"
done
# The machine's own drivers are not there.
export VK_ICD_FILENAMES=/usr/share/vulkan/icd.d/lvp_icd.json VK_DRIVER_FILES=/usr/share/vulkan/icd.d/lvp_icd.json
exec unshare --root="$trixie" --wd="$PWD" env PATH=/usr/bin:/usr/sbin "$@"
