#!/usr/bin/env bash
# Makes the pictures in docs/images, but for the window's. Needs terrane on the PATH, ImageMagick and the font DejaVu Sans.
set -euo pipefail
images=$(cd "$(dirname "$0")" && pwd)/images
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

for preset in continents alps highlands badlands desert world planet mountains canyons island volcano archipelago plasma hills; do
    terrane generate $preset --map color -o $preset.png
done
terrane generate clouds --range 0,1 -o clouds.png

style=(-background '#181b22' -fill '#dddddd' -font DejaVu-Sans -pointsize 17 -label %t)
montage "${style[@]}" continents.png -geometry 1304x652+4+4 row1.png
montage "${style[@]}" {alps,highlands,badlands,desert}.png -tile 2x -geometry 648x648+4+4 row2.png
montage "${style[@]}" world.png planet.png -tile 2x -geometry 648x324+4+4 row3.png
montage "${style[@]}" {mountains,canyons,island,volcano,archipelago,plasma,hills,clouds}.png -tile 4x -geometry 320x320+4+4 row4.png
convert -background '#181b22' row?.png -append -quality 88 "$images/gallery.jpg"

terrane generate alps --map hillshade --size 429 --step 3 --origin 600,700 -o far.png
terrane generate alps --map hillshade --size 429 --step 0.5 --origin 1300,1000 --set eroded.detail=0.6 -o close.png
terrane generate alps --range 0,1 --size 429 --step 1.25 --origin 1200,800 \
    --set m.type=erosion_map --set m.input=eroded --set output=m -o flow.png
montage "${style[@]}" {far,close,flow}.png -tile 3x -geometry +4+4 -quality 88 "$images/erosion.jpg"

cp "$images/sketch.png" .
awk '/^```/ { inside = /toml/; next } inside' "$images/../guide.md" > isle.toml
terrane render isle.toml --size 832x480 --camera 200,32 --distance 1100 -o isle.png
convert \( sketch.png -scale 480 -type TrueColor \) isle.png +append -type TrueColor -quality 88 "$images/guide.jpg"

terrane render highlands --size 1312x640 --distance 820 --camera 280,28 -o highlands.png
terrane render alps --size 652x400 -o alps.png
terrane render desert --size 652x400 -o desert.png
convert -background '#181b22' highlands.png \( alps.png desert.png +smush 8 \) -smush 8 -quality 88 "$images/renders.jpg"
