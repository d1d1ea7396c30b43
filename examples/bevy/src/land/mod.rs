//! Streams a terrain round the camera. Copy this folder to have the same in your own game.
//!
//! The streamer lives in the render world, since an update writes the buffers that the same frame draws from.

mod draw;
mod material;
mod origin;

use bevy::prelude::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::{Extract, MainWorld, Render, RenderApp, RenderSystems};
use terrane::{StreamOptions, Streamer, Terrain};

pub use self::origin::Origin;

/// Whatever is lower than this is drawn as level water.
pub const SEA_LEVEL: f64 = 0.0;

pub struct LandPlugin {
    pub terrain: Terrain,
    pub options: StreamOptions,
}

/// How far from the camera the land is drawn.
#[derive(Resource)]
pub struct Reach(pub f32);

/// Whether the land round the camera has all its detail.
#[derive(Resource, Default)]
pub struct IsSettled(pub bool);

/// The streamer, and the camera that it follows.
#[derive(Resource)]
struct Land {
    streamer: Streamer,
    camera_on_map: [f64; 3],
    camera_translation: Vec3,
}

impl Plugin for LandPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((material::plugin, draw::plugin)).init_resource::<Origin>().init_resource::<IsSettled>();
        app.sub_app_mut(RenderApp)
            .add_systems(ExtractSchedule, (extract_camera, report_progress))
            .add_systems(Render, update_streamer.in_set(RenderSystems::PrepareResources));
    }

    /// Bevy has a device only from now on.
    fn finish(&self, app: &mut App) {
        let device = app.world().resource::<RenderDevice>().wgpu_device();
        let queue = app.world().resource::<RenderQueue>();
        let mut streamer = Streamer::new(device, queue, &self.terrain, self.options.clone()).expect("a streamer");
        streamer.set_floor(Some(SEA_LEVEL));
        app.insert_resource(Reach(streamer.reach() as f32));
        let land = Land { streamer, camera_on_map: default(), camera_translation: default() };
        app.sub_app_mut(RenderApp).insert_resource(land);
    }
}

fn extract_camera(
    mut land: ResMut<Land>,
    origin: Extract<Res<Origin>>,
    cameras: Extract<Query<&GlobalTransform, With<Camera3d>>>,
) -> Result {
    land.camera_translation = cameras.single()?.translation();
    land.camera_on_map = origin.to_map(land.camera_translation).into();
    Ok(())
}

fn report_progress(land: Res<Land>, mut main_world: ResMut<MainWorld>) {
    main_world.resource_mut::<IsSettled>().0 = land.streamer.is_settled();
}

fn update_streamer(mut land: ResMut<Land>, device: Res<RenderDevice>, queue: Res<RenderQueue>) -> Result {
    let mut encoder = device.create_command_encoder(&default());
    let camera = land.camera_on_map;
    land.streamer.update(&mut encoder, camera)?;
    queue.submit([encoder.finish()]);
    Ok(())
}
