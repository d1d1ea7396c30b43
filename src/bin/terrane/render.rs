//! `terrane render`: draws the window's 3D view into a PNG.

use std::fmt::Display;

use terrane::Recipe;
use terrane::export::{Map, check_writable, write_atomically};

use crate::args::Render;
use crate::device_failure::{forget_failure, guarded};
use crate::failure::{Failure, Outcome};
use crate::inputs::{note_images, refuse_to_replace_inputs};
use crate::renderer::{Camera, GpuWork, Lens, Look, MAX_PICTURE_SIDE, MAX_TARGET_COORDINATE, Maker, Renderer, Shot};
use crate::terminal::note;
use crate::values::Size;

pub fn run(args: &Render) -> Outcome {
    let pixels = picture_size(args.size)?;
    if !args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        let output = args.output.display();
        return Err(Failure::usage(format!("output: the picture is a PNG, so {output} must end in .png")));
    }
    let terrain = args.changes.terrain(&args.recipe)?;
    refuse_to_replace_inputs(&args.recipe, terrain.recipe(), &args.output, &[])?;
    note_images(&terrain);
    let mut recipe = terrain.recipe().clone();
    if let Some(sun) = args.sun {
        check_angles("sun", sun, 0.0)?;
        recipe.set("world.sun", sun)?;
    }
    check_camera_flags(args)?;
    let camera = camera(args, &recipe, pixels);
    let failed = |error: &dyn Display| Failure::at_work(format!("{}: {error}", args.output.display()));
    // An output that cannot be written is found before the work, and not after it.
    check_writable(&args.output).map_err(|error| failed(&error.kind()))?;

    let maker = if args.adapter.is_some() { Maker::Gpu } else { Maker::Auto };
    let mut renderer = Renderer::new(Renderer::open_gpu(args.adapter.as_deref())?, maker, &terrain);
    note(format_args!("backend: {}", renderer.backend()?));
    let look = Look { map: Map::Color, sun: recipe.sun() };
    // The file is written only once the device is known to have raised no error.
    let shot = Shot { lens: Lens::Through(camera, pixels), look, time: 0.0 };
    let draw = |renderer: &mut Renderer| {
        guarded(|| {
            renderer.check_shading(Map::Color)?;
            renderer.render(&shot)
        })
    };
    let picture = match draw(&mut renderer) {
        // wgpu may lose the device over a shader that does not compile, so the CPU takes over on a new one.
        Err(failure) if maker == Maker::Auto => {
            let GpuWork::Failed(cause) = renderer.close() else { return Err(failure) };
            forget_failure();
            renderer = Renderer::new(Renderer::open_gpu(None)?, maker, &terrain);
            renderer.give_up_on_gpu(cause);
            draw(&mut renderer)?
        }
        outcome => outcome?,
    };
    if renderer.gpu_failure().is_some() {
        note(format_args!("backend: {}", renderer.backend()?));
    }
    let png = picture.to_png().map_err(|error| failed(&error))?;
    write_atomically(&args.output, &png).map_err(|error| failed(&error))
}

/// The picture's width and height. Without a height it is 16:9.
fn picture_size(Size { width, height }: Size) -> Outcome<[u32; 2]> {
    let height = height.unwrap_or((width * 9 / 16).max(1));
    if width.max(height) > MAX_PICTURE_SIDE {
        return Err(Failure::usage(format!(
            "size: {width}x{height} is too large; the limit is {MAX_PICTURE_SIDE} a side"
        )));
    }
    Ok([width, height])
}

fn check_camera_flags(args: &Render) -> Outcome {
    if let Some(angles) = args.camera {
        check_angles("camera", angles, 1.0)?;
    }
    if args.distance.is_some_and(|distance| distance <= 0.0) {
        return Err(Failure::usage("distance: it must be more than 0"));
    }
    if let Some([x, y]) = args.look_at
        && x.abs().max(y.abs()) > MAX_TARGET_COORDINATE
    {
        return Err(Failure::usage(format!("look-at: {x:e},{y:e} is out of range; the limit is ±1e12 world units")));
    }
    Ok(())
}

fn check_angles(name: &str, [azimuth, elevation]: [f64; 2], min_elevation: f64) -> Outcome {
    if azimuth.abs() <= 360.0 && (min_elevation..=90.0).contains(&elevation) {
        return Ok(());
    }
    Err(Failure::usage(format!(
        "{name}: {azimuth},{elevation} is out of range; \
         give an azimuth within ±360 and an elevation of {min_elevation} to 90 degrees"
    )))
}

/// The window's first camera, changed as the flags say. A note tells of any change that the world's limits force.
fn camera(args: &Render, recipe: &Recipe, pixels: [u32; 2]) -> Camera {
    let default = Camera::initial(recipe, pixels);
    let [azimuth, elevation] = args.camera.unwrap_or([default.azimuth, default.elevation]);
    let requested = Camera {
        target: args.look_at.unwrap_or(default.target),
        azimuth,
        elevation,
        distance: args.distance.unwrap_or(default.distance),
    };
    let camera = requested.within(recipe);
    if camera.distance != requested.distance {
        note(format_args!("note: that distance is out of range in this world, so {} is used", camera.distance));
    }
    if camera.target[1] != requested.target[1] {
        note(format_args!("note: that place is beyond a pole, so y = {} is used", camera.target[1]));
    }
    camera
}
