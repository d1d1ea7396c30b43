//! Exported WGSL inside someone else's shader.

use terrane::recipe::Preset;
use terrane::{Terrain, Wrap};

use crate::common::device::Device;
use crate::common::*;
use crate::sources::cases;

/// Declares names that terrane's own shaders use too, which the prefix must keep apart.
const HOST: &str = "
@group(0) @binding(0) var<storage, read_write> parameters: array<vec4<f32>>;
struct Position { x: f32 }
fn fade(t: f32) -> f32 { return t; }
@compute @workgroup_size(1)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    parameters[id.x] = vec4(fade(land_sample_at(parameters[id.x])), other_height_at(parameters[id.x].xy), 0.0, 0.0);
}";

/// Every preset and source that needs no passes, the sources under one wrap each.
fn exportable() -> Vec<(String, Terrain)> {
    let presets = Preset::all()
        .iter()
        .filter(|preset| !["plasma", "highlands", "alps", "badlands", "desert", "continents"].contains(&preset.name()))
        .map(|preset| (preset.name().to_owned(), Terrain::preset(preset.name()).unwrap()));
    let sources = cases().into_iter().filter(|case| case.type_name != "diamond_square");
    // With a constant period of a few cells, a compiler folds much of the wrapping away.
    let few_cells = [1024, 512, 300].map(|scale| {
        let toml = format!("world.wrap = 'torus'\nnodes.n = {{ type = 'perlin', scale = {scale}, octaves = 2 }}");
        (format!("a torus at a scale of {scale}"), terrain(&toml))
    });
    presets
        .chain(few_cells)
        .chain(
            sources
                .filter(|case| case.wrap == Wrap::ALL[case.name.len() % 5] || case.name.contains("  "))
                .map(|case| (case.name, case.terrain)),
        )
        .collect()
}

#[test]
fn exported_wgsl_gives_the_reference_s_values() {
    let gpu = Device::new();
    let other = Terrain::preset("hills").unwrap();
    let shapes = "nodes = { a = { type = 'ramp' }, b = { type = 'stroke', radius = 900 }, c = { type = 'add', inputs = ['a', 'b'] } }";
    let shapes = terrain(shapes);
    let points: Vec<[f32; 4]> = (-20..20)
        .map(|index| [1.37, -0.9, 0.31, 5.0].map(|along: f32| along * (index as f32).powi(7) * 3e-3 + 40.3))
        .chain([[9e11, -9e11, 0.0, 0.0]])
        .collect();
    let pairs = exportable().into_iter().map(|(name, terrain)| (name, terrain, &other));
    for (name, terrain, other) in pairs.chain([("shapes".to_owned(), shapes.clone(), &shapes)]) {
        let wgsl = terrain.wgsl("land").unwrap() + &other.wgsl("other_").unwrap() + HOST;
        let buffer = gpu.storage(points.as_flattened());
        gpu.dispatch(&wgsl, std::slice::from_ref(&buffer), points.len() as u32);
        let expected = |point: &[f32; 4]| {
            [terrain.sample(point.map(f64::from)).unwrap(), other.sample(point.map(f64::from)).unwrap(), 0.0, 0.0]
        };
        assert_close(&name, &gpu.read(&buffer), &points.iter().flat_map(expected).collect::<Vec<_>>(), 4, TOLERANCE);
    }
}

/// A compiler that knows a position to be a whole number may reason wrongly from that.
#[test]
fn exported_wgsl_takes_a_position_that_is_made_from_an_integer() {
    const MAIN: &str = "
        @group(0) @binding(0) var<storage, read_write> heights: array<f32>;
        @compute @workgroup_size(1)
        fn main(@builtin(global_invocation_id) id: vec3<u32>) { heights[id.x] = land_height_at(vec2<f32>(id.xy) * 16.0); }";
    let gpu = Device::new();
    for preset in ["hills", "tile"] {
        let terrain = Terrain::preset(preset).unwrap();
        let buffer = gpu.storage(&[0.0; 20]);
        gpu.dispatch(&(terrain.wgsl("land").unwrap() + MAIN), std::slice::from_ref(&buffer), 20);
        let expected = Vec::from_iter((0..20).map(|index| terrain.height(16.0 * f64::from(index), 0.0).unwrap()));
        assert_close(preset, &gpu.read(&buffer), &expected, 20, TOLERANCE);
    }
}

#[test]
fn passes_and_bad_prefixes_are_refused() {
    let error = Terrain::preset("plasma").unwrap().wgsl("land").unwrap_err().to_string();
    assert!(error.contains("nodes.plasma: diamond_square needs a pass"), "{error}");
    for prefix in ["", "_a", "1a", "a b", "a(){}", "é"] {
        assert!(Terrain::preset("hills").unwrap().wgsl(prefix).unwrap_err().is_bad_input());
    }
}

/// Chromium compiles WGSL with Tint, which is stricter than naga.
#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Debian's Chromium")]
fn a_browser_accepts_exported_wgsl() {
    const FRAGMENT: &str = "@fragment fn main(@builtin(position) p: vec4f) -> @location(0) vec4f { return vec4(dpdx(land_height_at(p.xy))); }";
    let mut shaders: Vec<String> =
        exportable().iter().map(|(_, terrain)| terrain.wgsl("land").unwrap() + FRAGMENT).collect();
    let good = shaders.len();
    shaders.push("fn only_naga_takes_this(a: u32) -> u32 { return a + a & a; }".into());
    let script = "
        const device = await (await navigator.gpu.requestAdapter()).requestDevice();
        for (const code of shaders) {
            const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
            console.log('VERDICT ' + (messages.map(m => code.split('\\n')[m.lineNum - 1] + ': ' + m.message).join('; ') || 'clean'));
        }
        console.log('VERDICT end');";
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    std::fs::write(
        &page,
        format!("<script type=module>const shaders = {};{script}</script>", serde_json::json!(shaders)),
    )
    .unwrap();

    let mut chromium = std::process::Command::new("timeout");
    chromium.args([
        "120",
        "chromium",
        "--headless",
        "--enable-unsafe-webgpu",
        "--use-webgpu-adapter=swiftshader",
        "--enable-logging=stderr",
        "--no-first-run",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]);
    // Chromium does not start as root with its sandbox on.
    chromium.args((output_of(std::process::Command::new("id").arg("-u")).trim() == "0").then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path().join("profile").display())).arg(&page);
    let mut browser = chromium.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let log = std::io::BufRead::lines(std::io::BufReader::new(browser.stderr.take().unwrap())).map_while(Result::ok);
    let verdicts: Vec<String> = log
        .filter_map(|line| Some(line.split_once("VERDICT ")?.1.to_owned()))
        .take_while(|verdict| !verdict.starts_with("end"))
        .collect();
    std::process::Command::new("kill").arg(browser.id().to_string()).status().unwrap();
    browser.wait().unwrap();

    assert_eq!(verdicts.len(), good + 1, "Chromium did not compile them; tests/run.sh installs it");
    verdicts[..good].iter().for_each(|verdict| assert!(verdict.starts_with("clean"), "{verdict}"));
    assert!(!verdicts[good].starts_with("clean"));
}
