#!/usr/bin/env bash
# Makes docs/images/gallery.jpg. Needs terrane on the PATH, and ImageMagick.
set -euo pipefail
gallery=$(cd "$(dirname "$0")" && pwd)/images/gallery.jpg
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

for preset in world planet mountains canyons island volcano archipelago plasma hills; do
    terrane generate $preset --map color -o $preset.png
done
terrane generate clouds --range 0,1 -o clouds.png

style=(-background '#181b22' -fill '#dddddd' -pointsize 17 -label %t)
montage "${style[@]}" world.png planet.png -tile 2x -geometry 648x324+4+4 top.png
montage "${style[@]}" {mountains,canyons,island,volcano,archipelago,plasma,hills,clouds}.png -tile 4x -geometry 320x320+4+4 rest.png
convert top.png rest.png -append -quality 88 "$gallery"
