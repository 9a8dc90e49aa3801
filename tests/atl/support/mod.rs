//! Runs the `atl` binary in a scratch folder, and reads the library's answers.

pub mod adtool;
pub mod answers;
pub mod dice;
pub mod generators;
pub mod lsp_client;
pub mod networks;
pub mod shapes;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use atl::{Model, Value};

pub const ATL: &str = env!("CARGO_BIN_EXE_atl");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this ending in a folder of the project and below it, in order.
pub fn files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut waiting = vec![project(folder)];
    while let Some(path) = waiting.pop() {
        if let Ok(entries) = std::fs::read_dir(&path) {
            waiting.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path.to_string_lossy().ends_with(ending) {
            found.push(path);
        }
    }
    found.sort();
    assert!(!found.is_empty(), "no {ending} files in {folder}");
    found
}

/// The text of a file of the project.
pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(project("").join(path)).unwrap()
}

/// What stands between the first `open` and the next `close`.
pub fn between<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(open)?;
    rest.split(close).next()
}

/// The arguments of a command line that needs no quotes.
pub fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(mut command: Command, input: &[u8]) -> Run {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let out = String::from_utf8(output.stdout).unwrap();
        let err = String::from_utf8(output.stderr).unwrap();
        let Some(status) = output.status.code() else {
            panic!("killed by a signal: {err}");
        };
        Run { status, out, err }
    }

    /// The output of a run that must succeed.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.out, self.err);
        self.out
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}", self.out))
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder::new();
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn with_examples() -> Folder {
        let folder = Folder::new();
        for path in [files("examples", ".atl"), files("examples", ".csv")].concat() {
            let name = path.strip_prefix(project("")).unwrap();
            folder.write(name, std::fs::read(&path).unwrap());
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("NO_COLOR")
            .env("ATL_HISTORY", self.path("history"));
        command
    }

    pub fn atl(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(ATL, arguments), input.as_ref())
    }

    /// The top event's probability in an Open-PSA file, as SCRAM works it out with these `arguments`.
    pub fn scram_probability(&self, arguments: &[&str]) -> f64 {
        let report = Run::of(self.command("scram", arguments), b"").ok();
        let probability = between(&report, " probability=\"", "\"").unwrap();
        probability.parse().unwrap()
    }

    /// Runs a line of the shell with `atl` on the path, and with both streams in `out`.
    pub fn shell(&self, line: &str, input: &str) -> Run {
        let mut command = self.command("sh", &["-c", &format!("exec 2>&1; {line}")]);
        let binaries = Path::new(ATL).parent().unwrap().display();
        let path = std::env::var("PATH").unwrap();
        command.env("PATH", format!("{binaries}:{path}"));
        Run::of(command, input.as_bytes())
    }
}

#[track_caller]
pub fn model(text: impl AsRef<[u8]>) -> Model {
    Model::parse("model", text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn ask(model: &Model, query: &str) -> atl::Answer {
    model
        .query(query)
        .unwrap_or_else(|error| panic!("{query}: {error}"))
}

/// The value of a query as it is printed, or `none`.
#[track_caller]
pub fn shown(model: &Model, query: &str) -> String {
    match ask(model, query).value {
        Some(value) => value.to_string(),
        None => "none".to_owned(),
    }
}

pub fn number(value: &Option<Value>) -> Option<f64> {
    value.as_ref().map(|value| match value {
        Value::Number(number) => *number,
        Value::Bool(truth) => f64::from(*truth),
        Value::Level(level) => level.trim_start_matches('l').parse().unwrap(),
        other => other.to_string().parse().unwrap(),
    })
}

/// The codes of the diagnostics of a model that must be refused.
#[track_caller]
pub fn refusal(text: impl AsRef<[u8]>) -> Vec<&'static str> {
    Model::parse("model", text)
        .unwrap_err()
        .diagnostics()
        .iter()
        .map(atl::Diagnostic::code)
        .collect()
}
