//! The command, run as a user runs it.

mod docs;
mod everyday;
mod experiments;
mod files;
mod long_runs;
#[cfg(feature = "mpi")]
mod mpi;
mod objects;
mod placed;
mod release;
mod search;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

/// `.ci/platforms` names a script that runs the command under an emulator.
const PROGRAM: &str = match option_env!("ENUMERANT_PROGRAM") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_enumerant"),
};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A scratch folder with a copy of `examples/`, in which commands run.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::create_dir(desk.path("examples")).unwrap();
        for file in fs::read_dir(project("examples")).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), desk.path("examples").join(file.file_name())).unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `program` with the words of `line`, split as a shell would.
    fn start(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(line).unwrap()).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str) -> Output {
        self.start(PROGRAM, line).output().unwrap()
    }

    /// The output of a command that must succeed.
    #[track_caller]
    fn ok(&self, line: &str) -> String {
        succeeded(line, self.run(line))
    }

    /// The same, and what it wrote to standard error.
    #[track_caller]
    fn said(&self, line: &str) -> (String, String) {
        let output = self.run(line);
        let said = text(&output.stderr).to_owned();
        (succeeded(line, output), said)
    }

    #[track_caller]
    fn ok_with_input(&self, line: &str, input: &str) -> String {
        self.write("input", input);
        let input = fs::File::open(self.path("input")).unwrap();
        succeeded(line, self.start(PROGRAM, line).stdin(input).output().unwrap())
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(line)).unwrap()
    }

    /// Checks that a command exits with status 2, prints no result and names the cause.
    #[track_caller]
    fn refuses(&self, line: &str, cause: &str) {
        let output = self.run(line);
        let message = text(&output.stderr);
        assert_eq!(
            (output.status.code(), text(&output.stdout)),
            (Some(2), ""),
            "{line}: {message}"
        );
        assert!(message.contains(cause), "{line}: no {cause:?} in {message}");
    }
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[track_caller]
fn succeeded(line: &str, output: Output) -> String {
    assert!(output.status.success(), "{line}: {}: {}", output.status, text(&output.stderr));
    text(&output.stdout).to_owned()
}

/// One search of each kind, small enough to run many times.
const SEARCHES: [&str; 4] = [
    "search examples/us-states.csv --choose 6 --where 'electors >= 120' --minimize population --top 40",
    "search examples/us-states.csv --choose 5 --maximize 'electors / sqrt(population)' --top 9",
    "search examples/us-states.csv --choose 7 --where 'electors == 101' --count",
    "search examples/us-states.csv --choose 6 --where 'electors == 160' --all",
];
