//! Endless eroded mountains in Bevy. Walk with the arrow keys or WASD, and run with Shift.
//!
//! `cargo run --release --manifest-path examples/bevy/Cargo.toml`; add `-- frame.png` to save one frame and leave.

mod land;
mod player;
mod screenshot;

use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::view::Tonemapping;
use terrane::{Ground, StreamOptions, Terrain};

use crate::land::{LandPlugin, Reach};
use crate::player::PlayerPlugin;

/// The distance between the nearest vertices. With the same step, the ground is the very surface that is drawn.
const STEP: f64 = 1.0;
/// Each level reaches `DETAIL` of its own chunks from the camera, and a chunk has `CELLS` along a side.
const LEVELS: u32 = 4;
const CELLS: u32 = 64;
const DETAIL: f64 = 7.0;
/// The fraction of the land's colour that shows through the fog where the land ends.
const CONTRAST_AT_REACH: f32 = 0.005;
const SKY: Color = Color::srgb(0.70, 0.80, 0.91);
const SUNLIGHT_DIRECTION: Vec3 = Vec3::new(0.8, -0.42, -0.35);
/// A weak light from the other side gives a shape to land in shadow, which ambient light alone would leave flat.
const SKYLIGHT_DIRECTION: Vec3 = Vec3::new(-0.5, -0.8, 0.3);
const SHADOW_DISTANCE: f32 = 1500.0;

fn main() -> terrane::Result<AppExit> {
    let terrain = Terrain::preset("alps")?;
    let ground = Ground::new(&terrain, STEP)?;
    let options = StreamOptions::default().with_step(STEP).with_levels(LEVELS).with_cells(CELLS).with_detail(DETAIL);
    let screenshot_path = std::env::args().nth(1);
    let renderer = RenderPlugin { synchronous_pipeline_compilation: screenshot_path.is_some(), ..default() };

    let mut app = App::new();
    app.add_plugins((DefaultPlugins.set(renderer), LandPlugin { terrain, options }, PlayerPlugin { ground }))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight { color: SKY, brightness: 300.0, ..default() })
        .add_systems(Startup, (spawn_camera, spawn_lights));
    if let Some(path) = screenshot_path {
        app.add_systems(Update, screenshot::save_when_settled(path));
    }
    Ok(app.run())
}

/// The fog hides the edge of the streamed land.
fn spawn_camera(mut commands: Commands, reach: Res<Reach>) {
    commands.spawn((
        Camera3d::default(),
        Tonemapping::Linear,
        Projection::from(PerspectiveProjection { fov: 0.95, far: reach.0, ..default() }),
        DistanceFog {
            color: SKY,
            falloff: FogFalloff::from_visibility_contrast_squared(reach.0, CONTRAST_AT_REACH),
            ..default()
        },
    ));
}

fn spawn_lights(mut commands: Commands) {
    let cascades =
        CascadeShadowConfigBuilder { first_cascade_far_bound: 30.0, maximum_distance: SHADOW_DISTANCE, ..default() };
    commands.spawn((
        DirectionalLight { illuminance: 4200.0, shadow_maps_enabled: true, ..default() },
        cascades.build(),
        Transform::default().looking_to(SUNLIGHT_DIRECTION, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight { color: SKY, illuminance: 1500.0, ..default() },
        Transform::default().looking_to(SKYLIGHT_DIRECTION, Vec3::Y),
    ));
}
