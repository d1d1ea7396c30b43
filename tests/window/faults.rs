//! Displays and devices that change or fail.

use crate::*;

#[test]
fn resizing_hiding_and_a_change_of_dpi_do_not_crash_it() {
    let (_folder, mut preview) = open("hills");
    let window = preview.window.clone();
    for key in ["m", "t"] {
        preview.key(key);
        for (width, height) in [(700, 500), (1, 1), (330, 70), (1000, 640)] {
            preview.send(&format!("windowsize {window} {width} {height}"));
            preview.wait(&format!("window={width}x{height}"));
        }
        preview.send(&format!("windowunmap --sync {window} windowmap --sync {window} windowfocus --sync {window}"));
        preview.settle();
    }
    let toolbar = preview.settle().numbers("canvas")[1];
    // The setting lives on the root window, and winit reads it again when its own window is told of a change.
    for owner in ["-root".to_owned(), format!("-id {window}")] {
        let mut xprop = Command::new("xprop");
        xprop.args(owner.split(' ')).args([
            "-f",
            "RESOURCE_MANAGER",
            "8s",
            "-set",
            "RESOURCE_MANAGER",
            "Xft.dpi:\t144\n",
        ]);
        output_of(preview.screen.show_on(&mut xprop));
    }
    preview.wait_for("the toolbar grows", |frame| frame.numbers("canvas")[1] > 1.4 * toolbar);
    preview.send("key ctrl+q");
    assert!(preview.has_quit());
    assert_eq!(*preview.complaints.lock().unwrap(), [""; 0]);
}

#[test]
fn with_no_display_or_no_adapter_it_says_what_to_install() {
    let screen = Screen::new();
    let mut headless = Command::new(PROGRAM);
    headless.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let mut driverless = Command::new(PROGRAM);
    screen.show_on(&mut driverless).env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
    for (mut command, advice) in [(headless, "DISPLAY"), (driverless, "mesa-vulkan-drivers")] {
        let output = command.arg("preview").output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && said.contains(advice)
                && said.contains("terrane generate")
                && !said.contains("panicked"),
            "{said}"
        );
    }
}

#[test]
fn unsaved_work_is_offered_again_after_a_kill_or_a_lost_device() {
    let (folder, preview) = open_mine(RECIPE);
    preview.click("dice");
    let rolled = preview.wait("unsaved=true").number("seed");
    drop(preview);

    let mut flaky = Command::new(PROGRAM);
    stand_ins::on_flaky_driver(&mut flaky, "LOSE_AT=1500");
    let mut preview = Preview::start(flaky, folder.path(), "'my world.toml'");
    preview.wait("dialog=true");
    preview.send("key Return");
    preview.wait(&format!("dialog=false unsaved=true seed={rolled}"));
    // The driver loses the device after a set amount of work, so this keeps the window drawing.
    wait_until("the device is lost", || {
        preview.send("click 4 click 5 key ctrl");
        preview.process.try_wait().unwrap().is_some()
    });
    assert_eq!(preview.process.wait().unwrap().code(), Some(1));
    wait_until("it has said why", || {
        preview.complaints.lock().unwrap().iter().any(|line| line.contains("error: the GPU device was lost"))
    });
    assert!(!preview.complaints.lock().unwrap().concat().contains("panicked"));

    let mut preview = Preview::open(PROGRAM, folder.path(), "'my world.toml'");
    preview.send("key Return");
    preview.wait(&format!("unsaved=true seed={rolled}"));
    preview.send("key ctrl+s");
    preview.wait("unsaved=false");
    preview.send("key ctrl+q");
    assert!(preview.has_quit());
    assert_eq!(folder.path().join("state/recovery").read_dir().unwrap().count(), 0);
}

#[test]
fn with_an_adapter_that_fails_it_goes_on_with_the_cpu_and_says_why() {
    // The first pipeline is the terrain's. wgpu loses the device over it, which in the last case is the window's own.
    for (fault, flags, cause) in [
        ("FAIL_PIPELINE_ONLY=1", "", "did_not_compile"),
        ("MISCOMPILE=1", "", "wrongly"),
        ("FAIL_PIPELINE_ONLY=1", "--share-device", "The_CPU_makes_the_terrain"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(PROGRAM);
        stand_ins::on_flaky_driver(&mut command, fault);
        let start = std::time::Instant::now();
        let preview = Preview::start(command, folder.path(), &format!("hills --adapter llvmpipe {flags}"));
        // The message is shown for only a few seconds, so every frame is searched for it.
        wait_until(cause, || preview.frames_since(start).iter().any(|frame| frame.word("message").contains(cause)));
        preview.key("ctrl+e");
        preview.enter("size", "64");
        preview.click("Write");
        preview.wait_for("it is written", |frame| frame.word("message").ends_with("hills_height.png"));
        terrane(folder.path(), "generate hills --size 64 --range auto --backend cpu -o cpu.png");
        assert!(same_bytes(folder.path(), "hills_height.png", "cpu.png"), "{fault} {flags}");
    }
}
