//! Running the command in a folder of its own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::common::*;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_terrane");

pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(shlex::split(args).unwrap()).current_dir(&self.0);
        command
    }

    /// A program that finds `terrane` on its PATH.
    pub fn program(&self, name: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(name);
        let ours = Path::new(PROGRAM).parent().unwrap().to_owned();
        let path = std::env::var_os("PATH").unwrap();
        let folders = [ours].into_iter().chain(std::env::split_paths(&path));
        command.current_dir(&self.0).env("PATH", std::env::join_paths(folders).unwrap());
        command
    }

    pub fn script(&self, script: &str) -> Command {
        let mut bash = self.program("bash");
        bash.args(["-e", "-o", "pipefail", "-c", script]);
        bash
    }

    /// Runs terrane, which must succeed, and returns its standard error.
    #[track_caller]
    pub fn run(&self, args: &str) -> String {
        expect(self.command(args).output().unwrap(), 0)
    }

    #[track_caller]
    pub fn stdout(&self, args: &str) -> String {
        output_of(&mut self.command(args))
    }

    #[track_caller]
    pub fn refuses(&self, args: &str, expected: &str) {
        let said = expect(self.command(args).output().unwrap(), 2);
        assert!(said.contains(expected), "{args}\nsaid: {said}");
    }

    /// What `generate` writes as f32.
    #[track_caller]
    pub fn floats(&self, args: &str) -> Vec<f32> {
        self.run(&format!("generate {args} -o floats.f32"));
        floats(&self.read("floats.f32"))
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn picture(&self, name: &str) -> Picture {
        decode_png(&self.read(name))
    }

    /// Sorted, and hidden ones too.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<String> = self
            .path(folder)
            .read_dir()
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        self.names(folder).into_iter().map(|name| (name.clone(), self.read(&format!("{folder}/{name}")))).collect()
    }
}

/// The standard error of a run that must have ended with this code.
#[track_caller]
pub fn expect(output: Output, code: i32) -> String {
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.code() == Some(code) && !said.contains("panicked"), "{}: {said}", output.status);
    said
}

/// The Python that has Dask and NumPy.
pub fn python() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("../python/bin/python")
}

pub fn levels(values: &[f32], [low, high]: [f64; 2]) -> Vec<u16> {
    values.iter().map(|&value| ((f64::from(value) - low) / (high - low) * 65535.0).round_ties_even() as u16).collect()
}

pub fn words(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}
