//! Rewriting a shader that draws or reads textures as one that the proxy can run.

/// These stand in for the texture functions. A texture's name becomes a constant, which holds its number.
const FORMULAS: &str = "
var<private> stored: array<vec4<f32>, 8>;
fn pattern(texture: u32, at: vec2<f32>) -> vec4<f32> {
    let phase = vec4(0.0, 1.0, 2.0, 3.0) + f32(texture);
    return 0.3 + 0.45 * sin(at.x / 11.0 + phase) + 0.25 * cos(at.y / 7.0 - phase);
}
fn load_stored(texture: u32, texel: vec2<u32>) -> vec4<f32> { return pattern(texture, vec2<f32>(texel)); }
fn load(texture: u32, texel: vec2<u32>, level: i32) -> vec4<f32> { return load_stored(texture, texel); }
fn sample(texture: u32, filtering: u32, uv: vec2<f32>, level: f32) -> vec4<f32> { return pattern(texture, 99.0 * uv); }
fn sample_layer(texture: u32, filtering: u32, uv: vec2<f32>, layer: u32, level: f32) -> vec4<f32> {
    return pattern(texture + layer, 99.0 * uv);
}
fn store(texture: u32, texel: vec2<u32>, value: vec4<f32>) { stored[texture] = value + 0.01 * vec2<f32>(texel).xyxy; }
";

/// Entry points become plain functions, and formulas take the place of textures. The buffers move into one bind group,
/// in the order of their declarations. `stored[NAME]` is what an invocation last stored in a texture.
pub fn as_functions(wgsl: &str) -> String {
    let mut rewritten = String::new();
    let mut calls = Vec::new();
    let mut buffer_count = 0;
    let mut texture_count = 0;
    for line in
        wgsl.lines().filter(|line| !["@vertex", "@fragment", "@compute"].iter().any(|stage| line.starts_with(stage)))
    {
        let Some(declaration) = line.strip_prefix("@group(").and_then(|rest| Some(&rest[rest.find("var")?..])) else {
            rewritten += &format!("{line}\n");
            continue;
        };
        let Some((name, kind)) = declaration.strip_prefix("var ").and_then(|rest| rest.split_once(": ")) else {
            rewritten += &format!("@group(0) @binding({buffer_count}) {declaration}\n");
            buffer_count += 1;
            continue;
        };
        rewritten += &format!("const {name} = {texture_count}u;\n");
        texture_count += 1;
        if kind.starts_with("texture_storage") {
            calls.push((format!("textureLoad({name},"), format!("load_stored({name},")));
        } else if kind.starts_with("texture_2d_array") {
            calls.push((format!("textureSampleLevel({name},"), format!("sample_layer({name},")));
        }
    }
    let general = [("textureLoad(", "load("), ("textureSampleLevel(", "sample("), ("textureStore(", "store(")];
    calls.extend(general.map(|(old, new)| (old.to_owned(), new.to_owned())));
    for (old, new) in calls {
        rewritten = rewritten.replace(&old, &new);
    }
    while let Some(start) = rewritten.find("@builtin(").or(rewritten.find("@location(")) {
        let end = start + rewritten[start..].find(')').unwrap();
        rewritten.replace_range(start..=end, "");
    }
    rewritten + FORMULAS
}
