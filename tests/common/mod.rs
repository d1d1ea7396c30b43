//! What the test programs share.
#![allow(dead_code, reason = "each test program uses its own part")]

pub mod device;
pub mod frozen;
#[cfg(target_os = "linux")]
pub mod proxy;
pub mod screen;
pub mod stand_ins;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use terrane::{Backend, BackendKind, Recipe, Terrain};

/// The design's bound between backends.
pub const TOLERANCE: f32 = 1e-5;

pub static GPU: LazyLock<Backend> = LazyLock::new(|| Backend::on_adapter(&adapter()).unwrap());
pub static CPU: LazyLock<Backend> = LazyLock::new(|| Backend::open(BackendKind::Cpu).unwrap());
pub static REFERENCE: LazyLock<Backend> = LazyLock::new(|| Backend::open(BackendKind::Reference).unwrap());

/// The machine's first adapter, or the proxy that `TERRANE_PROXY` names. Without one every GPU test fails.
pub fn adapter() -> wgpu::Adapter {
    #[cfg(target_os = "linux")]
    if let Some(proxy) = proxy::adapter() {
        return proxy;
    }
    Backend::adapters().into_iter().next().expect("a GPU adapter; tests/run.sh installs one")
}

pub fn backends() -> [&'static Backend; 3] {
    [&GPU, &CPU, &REFERENCE]
}

pub fn terrain(toml: &str) -> Terrain {
    Terrain::new(&Recipe::from_toml(toml).unwrap()).unwrap()
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// An example's program, which `cargo test` builds beside the tests.
pub fn example(name: &str) -> std::process::Command {
    let path = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("examples").join(name);
    let path = path.with_extension(std::env::consts::EXE_EXTENSION);
    assert!(path.exists(), "{} is missing; run `cargo build --examples` first", path.display());
    std::process::Command::new(path)
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn output_of(command: &mut std::process::Command) -> String {
    let output =
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; tests/run.sh installs what tests need"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Waits for something that another process does. The limit only ends a test that would hang.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !holds() {
        assert!(start.elapsed().as_secs() < 120, "gave up waiting until {what}");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

/// Where failed comparisons and screenshots are kept.
pub fn evidence(name: &str) -> PathBuf {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' }).collect();
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name[name.len().saturating_sub(120)..])
}

pub fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, |most, difference| if difference > most || difference.is_nan() { difference } else { most })
}

/// On failure, writes both maps and their difference side by side as a picture.
#[track_caller]
pub fn assert_close(what: &str, found: &[f32], expected: &[f32], width: u32, tolerance: f32) {
    let worst = largest_difference(found, expected);
    if worst <= tolerance {
        return;
    }
    let path = evidence(&format!("{what}.png"));
    let grey = |value: &f32| (value * 127.5 + 127.5) as u8;
    let mut pixels = Vec::new();
    for (found, expected) in found.chunks(width as usize).zip(expected.chunks(width as usize)) {
        pixels.extend(found.iter().chain(expected).map(grey));
        pixels.extend(found.iter().zip(expected).map(|(a, b)| ((a - b).abs() / worst * 255.0) as u8));
    }
    let encoder = png::Encoder::new(std::fs::File::create(&path).unwrap(), 3 * width, found.len() as u32 / width);
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    panic!("{what}: off by {worst:e}, where {tolerance:e} is allowed; see {}", path.display());
}

#[track_caller]
pub fn assert_same_bits(what: &str, found: &[f32], expected: &[f32]) {
    assert_eq!(found.len(), expected.len(), "{what}");
    let first = found.iter().zip(expected).position(|(a, b)| a.to_bits() != b.to_bits());
    assert_eq!(first, None, "{what}: differs by up to {:e}", largest_difference(found, expected));
}

/// The window of `size` at `first` of a map `width` wide.
pub fn crop<T: Copy>(map: &[T], width: u32, first: [u32; 2], size: [u32; 2]) -> Vec<T> {
    let rows = map.chunks(width as usize).skip(first[1] as usize).take(size[1] as usize);
    rows.flat_map(|row| &row[first[0] as usize..][..size[0] as usize]).copied().collect()
}

pub fn mean(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64
}

pub fn deviation(values: &[f32]) -> f64 {
    let mean = mean(values);
    (values.iter().map(|&value| (f64::from(value) - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

pub fn correlation(a: &[f32], b: &[f32]) -> f64 {
    let products = a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>() / a.len() as f64;
    (products - mean(a) * mean(b)) / deviation(a) / deviation(b)
}

/// A decoded PNG, with one number for each channel of each pixel.
pub struct Picture {
    pub size: [u32; 2],
    pub channels: usize,
    pub bits: u8,
    pub samples: Vec<u16>,
}

pub fn decode_png(bytes: &[u8]) -> Picture {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.ignore_checksums(false);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut pixels).unwrap();
    reader.finish().unwrap();
    let samples = match info.bit_depth {
        png::BitDepth::Sixteen => pixels.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect(),
        _ => pixels.into_iter().map(u16::from).collect(),
    };
    Picture {
        size: [info.width, info.height],
        channels: info.color_type.samples(),
        bits: info.bit_depth as u8,
        samples,
    }
}

pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect()
}

/// A property test that runs the same cases every time.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(0x7e44_a4e0),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..Default::default()
    }
}

/// Where to cut, how many characters, and what to put there.
pub type Edit = (proptest::sample::Index, usize, &'static str);

pub fn edits() -> impl proptest::strategy::Strategy<Value = Vec<Edit>> {
    let scraps = vec![
        "",
        "\n",
        " ",
        "\"",
        "'",
        "[",
        "]",
        "{",
        "}",
        "=",
        ",",
        ".",
        "/",
        "#",
        "\\",
        "-",
        "0",
        "9",
        "nan",
        "inf",
        "1e308",
        "-0.0",
        "99999999999999999999",
        "true",
        "null",
        "\0",
        "\u{1b}[2J",
        "é",
        "[[nodes]]",
        "\nworld = 1\n",
        "\nnodes.x = {}\n",
        "\ntype = 'mix'\n",
    ];
    proptest::collection::vec(
        (proptest::prelude::any::<proptest::sample::Index>(), 0..6usize, proptest::sample::select(scraps)),
        1..4,
    )
}

pub fn mangle(text: &str, edits: &[Edit]) -> String {
    let mut letters: Vec<char> = text.chars().collect();
    for (place, length, scrap) in edits {
        let start = place.index(letters.len() + 1);
        letters.splice(start..letters.len().min(start + length), scrap.chars());
    }
    letters.into_iter().collect()
}

/// A unit sphere with UVs, normals, a group and a material. Its seam and poles have vertices that coincide.
pub fn sphere_obj(rings: usize) -> String {
    let mut obj = String::from("# a sphere\nmtllib rock.mtl\no Ball\n");
    let across = 2 * rings + 1;
    for (ring, step) in (0..=rings).flat_map(|ring| (0..across).map(move |step| (ring, step))) {
        let [(down_sine, down_cosine), (sine, cosine)] =
            [ring, step].map(|index| (index as f64 / rings as f64 * std::f64::consts::PI).sin_cos());
        let x = down_sine * cosine;
        let y = down_sine * sine;
        let z = down_cosine;
        obj += &format!(
            "v {x} {y} {z}\nvt {} {}\nvn {x:.4} {y:.4} {z:.4}\n",
            step as f32 / across as f32,
            ring as f32 / rings as f32
        );
    }
    obj += "g shell\nusemtl stone\ns 1\n";
    for first in (0..rings * across).filter(|index| index % across != across - 1) {
        obj += &format!(
            "f {}\n",
            [1, 1 + across, 2 + across, 2].map(|corner| format!("{0}/{0}/{0}", first + corner)).join(" ")
        );
    }
    obj
}
