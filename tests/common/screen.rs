//! A virtual screen, and the preview window on it, driven as a user would drive it.
//!
//! The window runs with `--log-frames`, so it reports its state after every frame. Each wait here is for a condition in
//! that report, and never for time to pass. docs/preview.md explains the report's fields.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::{output_of, wait_until};

/// The mouse's buttons, as xdotool numbers them. Buttons 4 and 5 turn the wheel up and down.
pub const LEFT: u8 = 1;
pub const RIGHT: u8 = 3;

/// An X server of its own, which ends when this is dropped.
pub struct Screen {
    server: Child,
    pub display: String,
}

impl Screen {
    pub fn new() -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"])
            // Keys do not repeat, however long a busy machine takes to release them.
            .arg("-r")
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = xvfb.spawn().expect("Xvfb; tests/run.sh installs it");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { server, display: format!(":{number}") }
    }

    pub fn show_on<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY")
    }

    /// Runs a chain of xdotool commands.
    pub fn xdotool(&self, commands: &str) -> String {
        output_of(self.show_on(Command::new("xdotool").args(commands.split_whitespace())))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // A plain kill would leave its socket behind.
        Command::new("kill").arg(self.server.id().to_string()).status().ok();
        self.server.wait().ok();
    }
}

/// One line of `--log-frames`.
#[derive(Clone, Debug)]
pub struct Frame {
    /// When the line was read.
    pub at: Instant,
    fields: HashMap<String, String>,
}

impl Frame {
    fn parse(line: &str) -> Option<Self> {
        let fields = line.strip_prefix("frame ")?.split(' ').filter_map(|field| field.split_once('='));
        Some(Self { at: Instant::now(), fields: fields.map(|(key, value)| (key.into(), value.into())).collect() })
    }

    /// The number of the latest request for a picture.
    pub fn request(&self) -> f64 {
        self.number("wish")
    }

    pub fn numbers(&self, key: &str) -> Vec<f64> {
        self.fields[key].split(',').map(|number| number.parse().unwrap()).collect()
    }

    pub fn number(&self, key: &str) -> f64 {
        self.numbers(key)[0]
    }

    /// A field's value, which is empty if there is no such field.
    pub fn word(&self, key: &str) -> &str {
        self.fields.get(key).map_or("", String::as_str)
    }

    /// Whether it has every `key=value` of `fields`.
    pub fn has(&self, fields: &str) -> bool {
        fields.split_whitespace().filter_map(|field| field.split_once('=')).all(|(key, value)| self.word(key) == value)
    }
}

/// A running `terrane preview`, on a screen of its own.
pub struct Preview {
    pub process: Child,
    /// The window's X11 id.
    pub window: String,
    frames: Arc<Mutex<Vec<Frame>>>,
    /// Every line that it has printed, other than its frames and its adapter's name.
    pub complaints: Arc<Mutex<Vec<String>>>,
    pub screen: Screen,
}

impl Preview {
    pub fn open(program: &str, folder: &Path, args: &str) -> Self {
        Self::start(Command::new(program), folder, args)
    }

    /// Opens the window in `folder`, and gives it the keyboard. It keeps its own files in `state`, inside that folder.
    pub fn start(mut command: Command, folder: &Path, args: &str) -> Self {
        let screen = Screen::new();
        command.args(["preview", "--log-frames"]).args(shlex::split(args).unwrap());
        command.current_dir(folder).env("TERRANE_STATE_DIR", folder.join("state")).stderr(Stdio::piped());
        // With no bus and no zenity, the window uses its own file dialog.
        command.env("DBUS_SESSION_BUS_ADDRESS", "disabled:").env("PATH", folder);
        let process = screen.show_on(&mut command).spawn().unwrap();
        let mut preview =
            Self { process, window: String::new(), frames: Arc::default(), complaints: Arc::default(), screen };
        preview.start_reading_its_log();
        preview.wait_for("the first frame is drawn", |_| true);
        preview.window = preview.screen.xdotool("search --name terrane$").trim().to_owned();
        preview.send(&format!("windowfocus --sync {}", preview.window));
        preview.move_to([300, 200]);
        preview
    }

    fn start_reading_its_log(&mut self) {
        let log = BufReader::new(self.process.stderr.take().unwrap());
        let frames = self.frames.clone();
        let complaints = self.complaints.clone();
        std::thread::spawn(move || {
            for line in log.lines().map_while(Result::ok) {
                if let Some(frame) = Frame::parse(&line) {
                    frames.lock().unwrap().push(frame);
                } else if !line.starts_with("adapter: ") {
                    eprintln!("{line}");
                    complaints.lock().unwrap().push(line);
                }
            }
        });
    }

    /// Runs xdotool commands, and does not wait for the window. Use it for input that ends the window or animates it.
    pub fn send(&self, commands: &str) {
        self.screen.xdotool(commands);
    }

    /// Waits until the window has handled all input so far, and has redrawn its controls.
    ///
    /// Input arrives in order, so this sends F12, which does nothing, and waits for the window to count it.
    #[track_caller]
    pub fn sync(&self) -> Frame {
        let before = self.latest().number("syncs");
        self.send("key F12");
        self.wait_for("the input is handled", |frame| frame.number("syncs") > before && frame.has("again=false"))
    }

    /// Runs xdotool commands, and waits until the window has handled them.
    #[track_caller]
    pub fn act(&self, commands: &str) -> Frame {
        self.send(commands);
        self.sync()
    }

    /// Waits until all input is handled and no repaint, picture, reload, export or file is pending.
    ///
    /// A timer may still be running, such as the one that takes a message away.
    #[track_caller]
    pub fn settle(&self) -> Frame {
        self.sync();
        self.wait_for("no work is pending", |frame| matches!(frame.word("pending"), "none" | "timer"))
    }

    /// Waits until the window has drawn its last frame, and will draw no other without input.
    #[track_caller]
    pub fn wait_until_idle(&self) -> Frame {
        self.sync();
        self.wait("pending=none");
        // The painter's last call for a frame may still be queued. Another round of input comes in behind it.
        self.sync();
        self.wait("pending=none")
    }

    /// The middle of a control, once it shows.
    #[track_caller]
    pub fn position_of(&self, control: &str) -> [i32; 2] {
        let key = format!("@{control}");
        let is_shown = |frame: &Frame| frame.has("again=false") && !frame.word(&key).is_empty();
        let position = self.wait_for(&format!("{control} is shown"), is_shown).numbers(&key);
        [position[0] as i32, position[1] as i32]
    }

    #[track_caller]
    pub fn move_to(&self, [x, y]: [i32; 2]) {
        self.send(&format!("mousemove {x} {y}"));
        self.wait(&format!("pointer={x},{y} again=false"));
    }

    #[track_caller]
    pub fn key(&self, key: &str) -> Frame {
        self.act(&format!("key {key}"))
    }

    #[track_caller]
    pub fn type_in(&self, text: &str) -> Frame {
        self.act(&format!("type -- {text}"))
    }

    /// Clicks a control. It moves there first, since a control takes a click only once drawn under the pointer.
    #[track_caller]
    pub fn click(&self, control: &str) -> Frame {
        self.move_to(self.position_of(control));
        self.act("click 1")
    }

    #[track_caller]
    pub fn click_each(&self, controls: &[&str]) {
        for control in controls {
            self.click(control);
        }
    }

    /// Types into a field, and enters it.
    #[track_caller]
    pub fn enter(&self, field: &str, text: &str) -> Frame {
        self.click(field);
        self.type_in(text);
        self.key("Return")
    }

    #[track_caller]
    pub fn drag(&self, from: [i32; 2], to: [i32; 2], button: u8) -> Frame {
        self.move_to(from);
        self.act(&format!("mousedown {button}"));
        self.move_to([0, 1].map(|axis| from[axis].midpoint(to[axis])));
        self.move_to(to);
        self.act(&format!("mouseup {button}"))
    }

    /// Every frame that was reported after this instant.
    pub fn frames_since(&self, start: Instant) -> Vec<Frame> {
        self.frames.lock().unwrap().iter().filter(|frame| frame.at > start).cloned().collect()
    }

    pub fn latest(&self) -> Frame {
        self.frames.lock().unwrap().last().cloned().expect("`start` waits for the first frame")
    }

    /// Waits until the latest frame has every `key=value` of `fields`.
    #[track_caller]
    pub fn wait(&self, fields: &str) -> Frame {
        self.wait_for(fields, |frame| frame.has(fields))
    }

    /// Waits until `holds` is true of the latest frame. It fails at once if the window prints an error.
    #[track_caller]
    pub fn wait_for(&self, what: &str, holds: impl Fn(&Frame) -> bool) -> Frame {
        let is_a_failure = |line: &String| line.contains("error") || line.contains("panicked");
        let mut found = None;
        wait_until(what, || {
            let has_failed = self.complaints.lock().unwrap().iter().any(is_a_failure);
            assert!(!has_failed, "the window failed before {what}");
            found = self.frames.lock().unwrap().last().filter(|frame| holds(frame)).cloned();
            found.is_some()
        });
        found.unwrap()
    }

    /// Waits for the process to end by itself, and says whether it ended well.
    pub fn has_quit(&mut self) -> bool {
        wait_until("the window closes", || self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap().success()
    }
}

impl Drop for Preview {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
