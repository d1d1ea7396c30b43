//! A virtual screen, and the preview window on it, driven as a user would drive it.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{output_of, wait_until};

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

    pub fn word(&self, key: &str) -> &str {
        self.fields.get(key).map_or("", String::as_str)
    }

    /// Whether it has every `key=value` of `fields`.
    pub fn has(&self, fields: &str) -> bool {
        fields.split_whitespace().filter_map(|field| field.split_once('=')).all(|(key, value)| self.word(key) == value)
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
    pub fn open(program: &str, folder: &Path, args: &str) -> Self {
        Self::start(Command::new(program), folder, args)
    }

    /// The window keeps its own files in `state`, inside `folder`.
    pub fn start(mut command: Command, folder: &Path, args: &str) -> Self {
        let screen = Screen::new();
        // With no bus and no zenity, the window uses its own file dialog.
        command
            .env("TERRANE_STATE_DIR", folder.join("state"))
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env("PATH", folder);
        let mut process = screen
            .show_on(
                command
                    .args(["preview", "--log-frames"])
                    .args(shlex::split(args).unwrap())
                    .current_dir(folder)
                    .stderr(Stdio::piped()),
            )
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
        preview.wait("");
        preview.window = preview.screen.xdotool("search --name terrane$").trim().to_owned();
        preview.act(&format!("windowfocus --sync {}", preview.window));
        preview.move_to([300, 200]);
        preview
    }

    pub fn act(&self, commands: &str) {
        self.screen.xdotool(commands);
    }

    /// The middle of a control, once it shows.
    #[track_caller]
    pub fn place(&self, name: &str) -> [i32; 2] {
        let key = format!("@{name}");
        let place = self.wait_for(&key, |frame| frame.has("again=false") && !frame.word(&key).is_empty()).numbers(&key);
        [place[0] as i32, place[1] as i32]
    }

    #[track_caller]
    pub fn move_to(&self, [x, y]: [i32; 2]) {
        self.act(&format!("mousemove {x} {y}"));
        self.wait(&format!("pointer={x},{y} again=false"));
    }

    /// Waits until the window has taken that many more presses.
    #[track_caller]
    pub fn press(&self, commands: &str, presses: usize) -> Frame {
        let before = self.wait("").number("presses");
        self.act(commands);
        self.wait_for(commands, |frame| frame.number("presses") >= before + presses as f64 && frame.has("again=false"))
    }

    #[track_caller]
    pub fn key(&self, key: &str) -> Frame {
        self.press(&format!("key {key}"), 1)
    }

    #[track_caller]
    pub fn type_in(&self, text: &str) -> Frame {
        self.press(&format!("type -- {text}"), text.chars().filter(|letter| letter.is_ascii_alphanumeric()).count())
    }

    /// Moves there first, since a control only takes a click once it has been drawn under the pointer.
    #[track_caller]
    pub fn click(&self, name: &str) -> Frame {
        self.move_to(self.place(name));
        self.press("click 1", 1);
        self.wait("down=false again=false")
    }

    /// Types into a field, and enters it.
    #[track_caller]
    pub fn enter(&self, name: &str, text: &str) -> Frame {
        self.click(name);
        self.type_in(text);
        self.key("Return")
    }

    #[track_caller]
    pub fn drag(&self, from: [i32; 2], to: [i32; 2], button: u8) -> Frame {
        self.move_to(from);
        self.press(&format!("mousedown {button}"), 1);
        self.move_to([0, 1].map(|axis| from[axis].midpoint(to[axis])));
        self.move_to(to);
        self.act(&format!("mouseup {button}"));
        self.wait("down=false again=false")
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
