//! A virtual screen, and the preview window on it, driven as a user would drive it.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{output_of, wait_until};

/// Places in the panel at 1280x720, with the first node's card open.
pub const DICE: [i32; 2] = [228, 80];
pub const ADD_NODE: [i32; 2] = [290, 285];
pub const TERRACE_IN_THE_MENU: [i32; 2] = [345, 484];
pub const FIRST_SOLO: [i32; 2] = [260, 340];
pub const FIRST_SLIDER: [i32; 2] = [160, 383];

pub struct Screen {
    server: Child,
    pub display: String,
}

impl Screen {
    pub fn new() -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"])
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
    pub at: Instant,
    fields: HashMap<String, String>,
}

impl Frame {
    pub fn numbers(&self, key: &str) -> Vec<f64> {
        self.fields[key].split(',').map(|number| number.parse().unwrap()).collect()
    }

    pub fn number(&self, key: &str) -> f64 {
        self.numbers(key)[0]
    }

    /// Whether it has every `key=value` of `fields`.
    pub fn has(&self, fields: &str) -> bool {
        fields
            .split_whitespace()
            .filter_map(|field| field.split_once('='))
            .all(|(key, value)| self.fields[key] == value)
    }
}

pub struct Preview {
    pub process: Child,
    pub window: String,
    frames: Arc<Mutex<Vec<Frame>>>,
    pub complaints: Arc<Mutex<Vec<String>>>,
    pub screen: Screen,
}

impl Preview {
    pub fn open(program: &str, folder: &Path, recipe: &str) -> Self {
        Self::start(Command::new(program), folder, recipe)
    }

    /// The window keeps its own files in `state`, inside `folder`.
    pub fn start(mut command: Command, folder: &Path, recipe: &str) -> Self {
        let screen = Screen::new();
        command.env("TERRANE_STATE_DIR", folder.join("state"));
        let mut process = screen
            .show_on(command.args(["preview", recipe, "--log-frames"]).current_dir(folder).stderr(Stdio::piped()))
            .spawn()
            .unwrap();
        let (frames, complaints) = (Arc::new(Mutex::new(Vec::new())), Arc::new(Mutex::new(Vec::new())));
        let (log, all_frames, all_complaints) =
            (BufReader::new(process.stderr.take().unwrap()), frames.clone(), complaints.clone());
        std::thread::spawn(move || {
            for line in log.lines().map_while(Result::ok) {
                let fields = line
                    .split(' ')
                    .filter_map(|field| field.split_once('='))
                    .map(|(key, value)| (key.into(), value.into()))
                    .collect();
                if line.starts_with("frame ") {
                    all_frames.lock().unwrap().push(Frame { at: Instant::now(), fields });
                } else if !line.starts_with("adapter: ") {
                    eprintln!("{line}");
                    all_complaints.lock().unwrap().push(line);
                }
            }
        });
        let mut preview = Self { process, window: String::new(), frames, complaints, screen };
        preview.wait("sharp=true");
        preview.window = preview.screen.xdotool("search --name terrane$").trim().to_owned();
        preview.act(&format!("windowfocus --sync {} mousemove 800 400", preview.window));
        preview.settle();
        preview
    }

    pub fn act(&self, commands: &str) {
        self.screen.xdotool(commands);
    }

    /// Moves there first, since a control only takes a click once it has been drawn under the pointer.
    pub fn click(&self, [x, y]: [i32; 2]) {
        self.act(&format!("mousemove {x} {y}"));
        self.settle();
        self.act("click 1");
        self.settle();
    }

    pub fn frames(&self) -> Vec<Frame> {
        self.frames.lock().unwrap().clone()
    }

    /// Waits until the latest frame has these fields.
    #[track_caller]
    pub fn wait(&self, fields: &str) -> Frame {
        self.wait_for(fields, |frame| frame.has(fields))
    }

    #[track_caller]
    pub fn wait_for(&self, what: &str, holds: impl Fn(&Frame) -> bool) -> Frame {
        let mut found = None;
        wait_until(what, || {
            assert!(
                !self.complaints.lock().unwrap().iter().any(|line| line.contains("error") || line.contains("panicked"))
            );
            found = self.frames.lock().unwrap().last().filter(|frame| holds(frame)).cloned();
            found.is_some()
        });
        found.unwrap()
    }

    /// Waits until the picture is sharp and no frame has been drawn for a while.
    pub fn settle(&self) -> Frame {
        let start = Instant::now();
        self.wait_for("the window rests", |frame| {
            frame.has("sharp=true") && frame.at.max(start).elapsed() > Duration::from_millis(400)
        })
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
