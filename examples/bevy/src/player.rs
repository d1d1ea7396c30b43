//! A walker who stands on terrane's `Ground`, and the camera behind them.

use bevy::math::DVec2;
use bevy::prelude::*;
use terrane::Ground;

use crate::land::{Origin, SEA_LEVEL};

/// A ridge far from the map's origin, to show that it makes no difference.
const START: DVec2 = DVec2::new(5e11 - 66.0, -3e11 - 660.0);
const START_HEADING: f64 = 0.8;
const HEIGHT: f32 = 1.0;
const UNITS_PER_SECOND: f64 = 7.0;
const RUNNING_FACTOR: f64 = 8.0;
const RADIANS_PER_SECOND: f64 = 1.6;
const CAMERA_BEHIND: f64 = 9.0;
const CAMERA_ABOVE: f32 = 3.0;
/// The camera looks at the point this far above the player's feet.
const FOCUS_ABOVE: f32 = 2.0;
/// The ground is made in the background this far round the player, so that a frame need not wait for it.
const PREFETCH_DISTANCE: f64 = 64.0;

pub struct PlayerPlugin {
    pub ground: Ground,
}

impl Plugin for PlayerPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(Floor(self.ground.clone()))
            .add_systems(Startup, spawn)
            .add_systems(Update, (walk, stand).chain());
    }
}

#[derive(Resource, Deref)]
struct Floor(Ground);

#[derive(Component)]
struct Player {
    /// The position on the map, which is too large for a `Transform`.
    position: DVec2,
    heading: f64,
}

fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    commands.spawn((
        Player { position: START, heading: START_HEADING },
        Mesh3d(meshes.add(Capsule3d::new(0.2 * HEIGHT, 0.6 * HEIGHT))),
        MeshMaterial3d(materials.add(Color::srgb(0.9, 0.3, 0.15))),
    ));
}

/// Moves the player over the map, and Bevy's origin with them.
fn walk(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    floor: Res<Floor>,
    mut origin: ResMut<Origin>,
    mut player: Single<&mut Player>,
) -> Result {
    use KeyCode::*;
    let held = |either: [KeyCode; 2]| f64::from(keys.any_pressed(either));
    let turn = held([ArrowRight, KeyD]) - held([ArrowLeft, KeyA]);
    let advance = held([ArrowUp, KeyW]) - held([ArrowDown, KeyS]);
    let gait = if keys.any_pressed([ShiftLeft, ShiftRight]) { RUNNING_FACTOR } else { 1.0 };
    // The speed is along the slope, so steep ground is slower on the map.
    let [_, _, slope_cosine] = floor.at(player.position.x, player.position.y)?.normal;
    let distance = advance * gait * slope_cosine * UNITS_PER_SECOND * time.delta_secs_f64();

    player.heading += turn * RADIANS_PER_SECOND * time.delta_secs_f64();
    let position = player.position + DVec2::from_angle(player.heading) * distance;
    player.position = position;
    origin.keep_near(position);
    floor.prefetch((position - PREFETCH_DISTANCE).into(), (position + PREFETCH_DISTANCE).into())?;
    Ok(())
}

/// Puts the player on the ground or the water, and the camera above it.
fn stand(
    floor: Res<Floor>,
    origin: Res<Origin>,
    player: Single<(&Player, &mut Transform)>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Player>)>,
) -> Result {
    let (player, mut body) = player.into_inner();
    let surface = |position: DVec2| -> terrane::Result<Vec3> {
        let height = floor.at(position.x, position.y)?.height.max(SEA_LEVEL);
        Ok(origin.to_bevy(position.extend(height)))
    };
    let feet = surface(player.position)?;
    body.translation = feet + Vec3::Y * HEIGHT / 2.0;

    let behind = surface(player.position - DVec2::from_angle(player.heading) * CAMERA_BEHIND)?;
    let eye = behind.with_y(behind.y.max(feet.y) + CAMERA_ABOVE);
    **camera = Transform::from_translation(eye).looking_at(feet + Vec3::Y * FOCUS_ABOVE, Vec3::Y);
    Ok(())
}
