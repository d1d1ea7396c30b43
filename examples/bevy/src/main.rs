//! Endless eroded mountains in Bevy. Walk with the arrow keys or WASD, and run with Shift.
//!
//! `cargo run --release --manifest-path examples/bevy/Cargo.toml`; add `-- frame.png` to save one frame and leave.

mod chunks;
mod fill;
mod player;

use bevy::light::{CascadeShadowConfigBuilder, NotShadowCaster};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::view::Tonemapping;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use terrane::nodes::{ErosionMap, ErosionMapKind, Input, Multiply};
use terrane::{Recipe, Terrain};

const SKY: Color = Color::srgb(0.70, 0.80, 0.91);
/// The node that gives heights in world units.
const ALTITUDE: &str = "world_units";

#[derive(Resource, Clone, Deref)]
struct Land(Terrain);

fn main() -> terrane::Result<AppExit> {
    let picture = std::env::args().nth(1);
    let renderer = RenderPlugin { synchronous_pipeline_compilation: picture.is_some(), ..default() };
    let mut app = App::new();
    app.insert_resource(Land(alps()?))
        .insert_resource(ClearColor(SKY))
        .add_plugins((DefaultPlugins.set(renderer), fill::FillPlugin))
        .add_systems(Startup, (spawn_scene, player::spawn))
        .add_systems(Update, (player::walk, player::stand, chunks::stream, chunks::place).chain());
    if let Some(path) = picture {
        app.add_systems(Update, save_frame(path).after(chunks::stream));
    }
    Ok(app.run())
}

fn alps() -> terrane::Result<Terrain> {
    let recipe = Recipe::preset("alps")?;
    let altitude = Multiply::new().inputs([Input::from("alps"), recipe.height_scale().into()]);
    let rivers = ErosionMap::new().input("eroded").map(ErosionMapKind::River);
    let recipe = recipe.with_node(ALTITUDE, altitude).with_node("streams", rivers);
    Terrain::new(&recipe.with_layer("water", [74, 122, 150], "streams"))
}

fn spawn_scene(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let reach = chunks::SIGHT as f32;
    commands.spawn((
        Camera3d::default(),
        Tonemapping::Linear,
        Projection::from(PerspectiveProjection { fov: 0.95, far: reach, ..default() }),
        DistanceFog { color: SKY, falloff: FogFalloff::Linear { start: 0.5 * reach, end: reach }, ..default() },
    ));
    commands.insert_resource(GlobalAmbientLight { color: SKY, brightness: 500.0, ..default() });
    commands.spawn((
        DirectionalLight { illuminance: 3600.0, shadow_maps_enabled: true, ..default() },
        CascadeShadowConfigBuilder {
            num_cascades: 3,
            first_cascade_far_bound: 30.0,
            maximum_distance: reach,
            ..default()
        }
        .build(),
        Transform::default().looking_to(Vec3::new(0.45, -0.65, 0.6), Vec3::Y),
    ));
    // The player is never more than a chunk from Bevy's origin, so one sheet of water is enough.
    let water = StandardMaterial { base_color: Color::srgb(0.2, 0.4, 0.52), perceptual_roughness: 0.3, ..default() };
    commands.spawn((
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, Vec2::splat(2.0 * reach)))),
        MeshMaterial3d(materials.add(water)),
        NotShadowCaster,
    ));
}

type NewChunks<'w, 's> = Query<'w, 's, (), Added<chunks::Chunk>>;

/// A system that draws nothing while chunks still come, and saves the third frame after them.
fn save_frame(path: String) -> impl FnMut(Commands, NewChunks, Single<&mut Camera>, Local<u32>) {
    move |mut commands, new_chunks, mut camera, mut calm_frames| {
        *calm_frames = if new_chunks.is_empty() { *calm_frames + 1 } else { 0 };
        camera.is_active = *calm_frames > 0;
        if *calm_frames == 3 {
            commands.spawn(Screenshot::primary_window()).observe(save_to_disk(path.clone())).observe(
                |_: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
                    exit.write(AppExit::Success);
                },
            );
        }
    }
}
