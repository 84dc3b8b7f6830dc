//! A scratch directory to run commands in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_polywire");

/// It starts with a copy of `samples/`.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        for sample in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("samples")).unwrap() {
            let sample = sample.unwrap();
            fs::copy(sample.path(), scratch.0.path().join(sample.file_name())).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("CLICOLOR_FORCE").env_remove("CLICOLOR").env_remove("NO_COLOR");
        command
    }

    /// `polywire`, with arguments that are parted by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.split(' '));
        command
    }

    /// The output of a command that succeeds without a message.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(status.success() && message.is_empty(), "{arguments}: {status}: {message}");
        String::from_utf8(stdout).unwrap().trim_end().to_owned()
    }

    /// Asserts the exit status and a part of the message, and gives standard output.
    #[track_caller]
    pub fn says(&self, arguments: &str, code: i32, part: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let message = String::from_utf8(stderr).unwrap();
        assert_eq!(status.code(), Some(code), "{arguments}: {message}");
        assert!(message.contains(part), "{arguments}: `{part}` is not in: {message}");
        String::from_utf8(stdout).unwrap()
    }

    /// Runs a line of shell. Gives whether it succeeded, and both its outputs as one.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> (bool, String) {
        let directory = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{directory}:{}", std::env::var("PATH").unwrap());
        let mut shell = self.program("sh");
        let output = shell.env("PATH", path).arg("-c").arg(format!("exec 2>&1\n{line}")).output();
        let output = output.unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    }
}
