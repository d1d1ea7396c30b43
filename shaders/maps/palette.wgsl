// The colour map's stops. Each is a level, and then red, green and blue in sRGB out of 255. Levels run from -1 (the
// deepest sea) through 0 (the shore) to 1 (the highest peak).
//
// src/cpu/views.rs parses these lines, so keep one stop to a line, with nothing after its comma. `view_palette` in
// views.wgsl names every stop, so it must change if their number does.
const PALETTE = array(
    vec4(-1.0, 8.0, 28.0, 66.0),
    vec4(-0.5, 15.0, 52.0, 104.0),
    vec4(-0.2, 26.0, 88.0, 143.0),
    vec4(-0.07, 44.0, 134.0, 172.0),
    vec4(-0.004, 112.0, 192.0, 196.0),
    vec4(0.002, 226.0, 212.0, 164.0),
    vec4(0.016, 204.0, 198.0, 140.0),
    vec4(0.04, 126.0, 164.0, 88.0),
    vec4(0.17, 82.0, 134.0, 70.0),
    vec4(0.3, 104.0, 128.0, 74.0),
    vec4(0.42, 146.0, 134.0, 96.0),
    vec4(0.55, 132.0, 116.0, 102.0),
    vec4(0.66, 156.0, 150.0, 148.0),
    vec4(0.74, 238.0, 241.0, 245.0),
    vec4(1.0, 255.0, 255.0, 255.0),
);
