//! Saves one frame of the finished land, and leaves.

use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};

use crate::land::IsSettled;

/// Bevy takes this many frames to make its pipelines and draw with them.
const WARM_UP_FRAMES: u32 = 3;

/// Returns a system that draws nothing while tiles still arrive, and then saves a frame.
pub fn save_when_settled(path: String) -> impl FnMut(Commands, Res<IsSettled>, Single<&mut Camera>, Local<u32>) {
    move |mut commands, is_settled, mut camera, mut frames_drawn| {
        camera.is_active = is_settled.0;
        *frames_drawn += u32::from(camera.is_active);
        if *frames_drawn == WARM_UP_FRAMES {
            commands.spawn(Screenshot::primary_window()).observe(save_to_disk(path.clone())).observe(leave);
        }
    }
}

fn leave(_: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>) {
    exit.write(AppExit::Success);
}
