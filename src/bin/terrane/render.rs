//! `terrane render`.

use terrane::export::Map;

use crate::args::Render;
use crate::device_failure::guarded;
use crate::failure::{Failure, Outcome};
use crate::inputs::{note_images, refuse_to_replace_inputs};
use crate::renderer::{Camera, FARTHEST, LONGEST_SIDE, Lens, Look, OnGpuFault, Renderer, Shot};
use crate::terminal::note;
use crate::whole_file::write_whole;

pub fn run(args: &Render) -> Outcome {
    let (width, height) = args.size;
    let pixels = [width, height.unwrap_or((width * 9 / 16).max(1))];
    if pixels.iter().any(|&side| side > LONGEST_SIDE) {
        return Err(Failure::usage(format!(
            "size: {}x{} is too large; the limit is {LONGEST_SIDE} a side",
            pixels[0], pixels[1]
        )));
    } else if !args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Failure::usage(format!(
            "output: the picture is a PNG, so {} must end in .png",
            args.output.display()
        )));
    }
    let terrain = args.changes.terrain(&args.recipe)?;
    refuse_to_replace_inputs(&args.recipe, terrain.recipe(), &args.output, &[])?;
    note_images(&terrain);
    let mut recipe = terrain.recipe().clone();
    args.sun.map_or(Ok(()), |sun| check_angles("sun", sun, [0.0, 90.0]))?;
    args.sun.map_or(Ok(()), |sun| recipe.set("world.sun", sun))?;
    args.camera.map_or(Ok(()), |angles| check_angles("camera", angles, [1.0, 90.0]))?;
    if args.distance.is_some_and(|distance| distance <= 0.0) {
        return Err(Failure::usage("distance: it must be more than 0"));
    }
    if let Some([x, y]) = args.look_at.filter(|place| place.iter().any(|coordinate| coordinate.abs() > FARTHEST)) {
        return Err(Failure::usage(format!("look-at: {x:e},{y:e} is out of range; the limit is ±1e12 world units")));
    }
    let first = Camera::first(&recipe, pixels);
    let [azimuth, elevation] = args.camera.unwrap_or([first.azimuth, first.elevation]);
    let asked = Camera {
        target: args.look_at.unwrap_or(first.target),
        azimuth,
        elevation,
        distance: args.distance.unwrap_or(first.distance),
    };
    let camera = asked.within(&recipe);
    if camera.distance != asked.distance {
        note(format_args!("note: that distance is out of range in this world, so {} is used", camera.distance));
    }
    if camera.target[1] != asked.target[1] {
        note(format_args!("note: that place is beyond a pole, so y = {} is used", camera.target[1]));
    }
    let failed = |error: &dyn std::fmt::Display| Failure::at_work(format!("{}: {error}", args.output.display()));
    // A place that cannot be written is found before the work.
    write_whole(&args.output, None).map_err(|error| failed(&error))?;

    let mut renderer = Renderer::open(args.adapter.as_deref(), &terrain, OnGpuFault::Fail)?;
    let first_kind = renderer.backend().kind();
    note(format_args!("backend: {}", renderer.backend()));
    let look = Look { map: Map::Color, sun: recipe.sun() };
    // The file is written only once the device is known to have raised no error.
    let picture = guarded(|| {
        renderer.check_shading(Map::Color)?;
        renderer.render(&Shot { lens: Lens::Through(camera, pixels), look, time: 0.0 })
    })?;
    if renderer.backend().kind() != first_kind {
        note(format_args!("backend: {}", renderer.backend()));
    }
    write_whole(&args.output, Some(&picture.to_png().map_err(|error| failed(&error))?)).map_err(|error| failed(&error))
}

fn check_angles(name: &str, [azimuth, elevation]: [f64; 2], [lowest, highest]: [f64; 2]) -> Outcome {
    if azimuth.abs() <= 360.0 && (lowest..=highest).contains(&elevation) {
        return Ok(());
    }
    Err(Failure::usage(format!(
        "{name}: {azimuth},{elevation} is out of range; give an azimuth within ±360 and an elevation of {lowest} to {highest} degrees"
    )))
}
