//! A walker, kept on the ground by terrane's queries on the CPU, and the camera behind them.

use bevy::math::DVec2;
use bevy::prelude::*;

use crate::Land;
use crate::chunks::Chunk;

/// A ridge far from the origin, to show that it makes no difference.
const START: DVec2 = DVec2::new(5e11 - 66.0, -3e11 - 660.0);
const HEIGHT: f32 = 1.0;
const UNITS_A_SECOND: f64 = 7.0;
const RADIANS_A_SECOND: f64 = 1.6;
const CAMERA_BEHIND: f64 = 9.0;

#[derive(Component)]
pub struct Player {
    /// On the map.
    pub place: DVec2,
    heading: f64,
}

pub fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        Player { place: START, heading: 0.8 },
        Mesh3d(meshes.add(Capsule3d::new(0.2 * HEIGHT, 0.6 * HEIGHT))),
        MeshMaterial3d(materials.add(Color::srgb(0.9, 0.3, 0.15))),
    ));
}

pub fn walk(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    land: Res<Land>,
    mut player: Single<&mut Player>,
) -> Result {
    use KeyCode::*;
    let held = |either: [KeyCode; 2]| f64::from(keys.any_pressed(either));
    let seconds = time.delta_secs_f64();
    player.heading += (held([ArrowRight, KeyD]) - held([ArrowLeft, KeyA])) * RADIANS_A_SECOND * seconds;
    let pace = (held([ArrowUp, KeyW]) - held([ArrowDown, KeyS])) * (1.0 + 7.0 * held([ShiftLeft, ShiftRight]));
    // The pace is along the slope, so steep ground is slower on the map.
    let [_, _, up] = land.normal(player.place.x, player.place.y, 1.0)?;
    let stride = DVec2::from_angle(player.heading) * pace * UNITS_A_SECOND * seconds * f64::from(up);
    player.place += stride;
    Ok(())
}

pub fn stand(
    land: Res<Land>,
    player: Single<(&Player, &mut Transform)>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Player>)>,
) -> Result {
    let (player, mut body) = player.into_inner();
    // The ground there, or the water over it.
    let surface = |place: DVec2| -> terrane::Result<Vec3> {
        let altitude = land.height(place.x, place.y)?.max(0.0) * land.recipe().height_scale() as f32;
        let offset = (place - Chunk::at(player.place).origin()).as_vec2();
        Ok(Vec3::new(offset.x, altitude, offset.y))
    };
    let feet = surface(player.place)?;
    body.translation = feet + Vec3::Y * HEIGHT / 2.0;

    let behind = surface(player.place - DVec2::from_angle(player.heading) * CAMERA_BEHIND)?;
    let eye = behind.with_y(behind.y.max(feet.y) + 3.0 * HEIGHT);
    **camera = Transform::from_translation(eye).looking_at(feet + Vec3::Y * 2.0 * HEIGHT, Vec3::Y);
    Ok(())
}
