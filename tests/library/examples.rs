//! The examples, run as a user runs them.

use terrane::{Region, Terrain};

use crate::common::screen::Screen;
use crate::common::*;

fn picture_from(name: &str) -> Picture {
    let path = evidence(&format!("{name}.png"));
    output_of(example(name).arg(&path));
    decode_png(&std::fs::read(path).unwrap())
}

#[test]
fn the_shortest_embedding_runs() {
    let height = 110.0 * f64::from(Terrain::preset("mountains").unwrap().height(1e9 + 20.5, -500.0).unwrap());
    assert_eq!(output_of(&mut example("embed")), format!("the ground under the player is at {height:.2}\n"));
}

#[test]
fn the_fragment_shader_draws_the_reference_s_heights() {
    let drawn: Vec<f32> =
        picture_from("fragment").samples.iter().step_by(4).map(|&red| f32::from(red) / 127.5 - 1.0).collect();
    let expected = CPU.generate(&Terrain::preset("island").unwrap(), &Region::new([512, 512]).with_step(2.0)).unwrap();
    assert_close("fragment", &drawn, &expected, 512, 1.01 / 255.0);
}

#[test]
fn the_flyover_has_sky_above_its_ground_and_no_crack_in_it() {
    let is_sky: Vec<bool> =
        picture_from("flyover").samples.chunks(4).map(|pixel| pixel == [184, 207, 235, 255]).collect();
    assert!(is_sky[..1280].iter().all(|&sky| sky));
    assert_eq!(is_sky[1280 * 280..].iter().filter(|&&sky| sky).count(), 0);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Xvfb")]
fn the_flyover_keeps_flying_in_a_window() {
    let screen = Screen::new();
    let mut flight = screen.show_on(&mut example("flyover")).spawn().unwrap();
    let window = screen.xdotool("search --sync --onlyvisible --name flyover");
    let mut pictures = std::collections::HashSet::new();
    wait_until("three different frames have shown", || {
        assert_eq!(flight.try_wait().unwrap(), None);
        pictures.insert(
            screen
                .show_on(std::process::Command::new("xwd").args(["-silent", "-id", window.trim()]))
                .output()
                .unwrap()
                .stdout,
        );
        pictures.len() > 3
    });
    flight.kill().unwrap();
    flight.wait().unwrap();
}
