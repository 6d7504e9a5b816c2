//! A temporary folder, and a shell in it that has huff on its path.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

use crate::common::samples::text;

pub const HUFF: &str = env!("CARGO_BIN_EXE_huff");

pub struct Sandbox(TempDir);

impl Sandbox {
    /// Starts with `in.txt`, which has this many bytes.
    pub fn with_text(len: usize) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("in.txt", text(len));
        sandbox
    }

    pub fn new() -> Self {
        Self::with_text(5000)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Everything in the folder, hidden or not, in order and with spaces between.
    pub fn names(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|it| it.unwrap().file_name().display().to_string()));
        names.sort();
        names.join(" ")
    }

    pub fn program(&self, name: impl AsRef<OsStr>) -> Command {
        let folder = Path::new(HUFF).parent().unwrap().display();
        let mut command = Command::new(name);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        for variable in ["HUFF_KERNEL", "HUFF_LEVEL", "HUFF_THREADS"] {
            command.env_remove(variable);
        }
        command.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        command
    }

    /// The shell stops at the first command that fails.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.program("sh");
        command.args(["-ec", script]);
        command
    }

    /// The same for a user whom permissions bind. Root hands the folder over to nobody.
    pub fn shell_without_privileges(&self, script: &str) -> Command {
        const NOBODY: u32 = 65_534;
        let mut command = self.shell(script);
        if self.0.path().metadata().unwrap().uid() == 0 {
            self.ok(&format!("chown -R {NOBODY}:{NOBODY} ."));
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    /// Returns standard output and standard error, after checking the exit code.
    #[track_caller]
    pub fn exits(&self, code: i32, script: &str) -> (String, String) {
        let Output { status, stdout, stderr } = self.shell(script).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        assert_eq!(status.code(), Some(code), "{script}\n{stderr}");
        (stdout, stderr)
    }

    /// Returns standard output. Success must leave standard error empty.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let (stdout, stderr) = self.exits(0, script);
        assert_eq!(stderr, "", "{script}");
        stdout
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(script)).unwrap()
    }

    /// Expects exit code 1, one line with these words, and every file as it was.
    #[track_caller]
    pub fn refuses(&self, script: &str, words: &str) {
        let before = self.contents();
        let (_, stderr) = self.exits(1, script);
        assert!(stderr.starts_with("huff: ") && stderr.lines().count() == 1, "{script}\n{stderr}");
        assert!(stderr.contains(words), "{script}\n{stderr}");
        assert!(self.contents() == before, "{script} changed a file: {}", self.names());
    }

    fn contents(&self) -> std::collections::BTreeMap<PathBuf, Option<Vec<u8>>> {
        let paths = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), path.is_file().then(|| fs::read(path).unwrap()))).collect()
    }
}
