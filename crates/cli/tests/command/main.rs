//! Runs the real binary, as scripts and people do.

mod agreement;
#[cfg(feature = "serve")]
#[path = "../both/client.rs"]
mod client;
mod dialogue;
mod following;
mod guards;
#[cfg(unix)]
mod guests;
#[path = "../both/kept.rs"]
mod kept;
mod keys;
mod linkage;
mod live;
mod outputs;
mod pipes;
mod points;
mod reading;
mod readme;
mod reviewing;
#[cfg(feature = "serve")]
#[path = "../both/served.rs"]
mod served;
#[cfg(feature = "serve")]
mod serving;
#[cfg(feature = "serve")]
mod serving_limits;
mod strangers;
mod syncing;
mod transcripts;

use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

const FRIENDS: &str = "from,to\nann,bob\nbob,cy\ncy,ann\ncy,di\ndi,ed\nflo,flo\n";

/// A temporary folder in which the command runs.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// `line` is the arguments, separated by spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lca"));
        command.current_dir(self.0.path()).args(line.split(' ')).stdin(Stdio::null());
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The output of a run that must succeed.
    #[track_caller]
    fn stdout(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "lca {line}: {}", text(&output.stderr));
        text(&output.stdout).into()
    }

    /// Each command with its output, its messages after `!`, and any exit status but 0.
    fn transcript(&self, lines: &[&str]) -> String {
        let entry = |line: &&str| {
            let Output { status, stdout, stderr } = self.run(line);
            let messages: String = text(&stderr).lines().map(|it| format!("! {it}\n")).collect();
            let status = match status.code().unwrap() {
                0 => String::new(),
                code => format!("exit {code}\n"),
            };
            format!("$ lca {line}\n{}{messages}{status}", without_counts(text(&stdout)))
        };
        lines.iter().map(entry).collect::<Vec<_>>().join("\n")
    }
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

/// Work counters may change with tuning, so only their names are pinned.
fn without_counts(output: &str) -> String {
    ["\"lists\":", "\"entries\":", "\"degrees\":"].iter().fold(output.into(), |output, name| {
        let mut pieces: Vec<_> = output.split(name).collect();
        pieces[1..]
            .iter_mut()
            .for_each(|piece| *piece = piece.trim_start_matches(char::is_numeric));
        pieces.join(&format!("{name}N"))
    })
}
