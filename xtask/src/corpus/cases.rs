//! Checks a folder's `CASES.tsv`: command lines for `lca solve`, and what each must do.
//!
//! A row has `arguments`, and one or more of three outcomes, any of which is right: the `output`,
//! with `;` between lines and a space for a tab; a `refusal` that has this text; or success with a
//! `note` that has this text.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

pub const TABLE: &str = "CASES.tsv";
/// With this variable set, this program is `lca`. So the cases never run an old build of it.
pub const AS_COMMAND: &str = "XTASK_AS_LCA";
const REFUSED: i32 = 2;

#[derive(Clone, Copy)]
struct Case<'a> {
    arguments: &'a str,
    output: &'a str,
    refusal: &'a str,
    note: &'a str,
}

/// Returns the number of cases that fail.
pub fn check(folder: &Path) -> Result<usize> {
    let path = folder.join(TABLE);
    let table = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let mut lines = table.lines().filter(|line| !line.is_empty());
    ensure!(lines.next() == Some("arguments\toutput\trefusal\tnote"), "{TABLE} has another header");
    let mut checked = 0;
    let mut failures = 0;
    for line in lines {
        let mut fields = line.split('\t');
        let [arguments, output, refusal, note] = [(); 4].map(|()| fields.next().unwrap_or(""));
        checked += 1;
        match run(folder, Case { arguments, output, refusal, note }) {
            Ok(outcome) => println!("ok    {arguments}: {outcome}"),
            Err(error) => {
                failures += 1;
                println!("FAIL  {arguments}: {error:#}");
            }
        }
    }
    ensure!(checked > 0, "{} lists no cases", path.display());
    println!("{}: {} of {checked} cases hold", folder.display(), checked - failures);
    Ok(failures)
}

fn run(folder: &Path, case: Case) -> Result<&'static str> {
    let mut command = Command::new(std::env::current_exe()?);
    command.env(AS_COMMAND, "1").current_dir(folder).arg("solve").args(case.arguments.split(' '));
    let done = command.output()?;
    judge(case, done.status.code(), str::from_utf8(&done.stdout)?, str::from_utf8(&done.stderr)?)
}

fn judge(case: Case, status: Option<i32>, printed: &str, messages: &str) -> Result<&'static str> {
    let says = |text: &str| !text.is_empty() && messages.contains(text);
    let output = Vec::from_iter(printed.lines()).join(";").replace('\t', " ");
    match status {
        Some(0) if !case.output.is_empty() && output == case.output => Ok("the right output"),
        Some(0) if says(case.note) => Ok("a note"),
        Some(REFUSED) if says(case.refusal) && printed.is_empty() => Ok("refused"),
        _ => {
            bail!("the status is {status:?}, the output {output:?}, and the messages {messages:?}")
        }
    }
}

#[test]
fn only_a_listed_outcome_passes() {
    let case = Case { arguments: "", output: "a a;b a", refusal: "Delta", note: "" };
    assert!(judge(case, Some(0), "a\ta\nb\ta\n", "").is_ok());
    assert!(judge(case, Some(2), "", "a Delta table").is_ok());
    assert!(judge(case, Some(0), "a\ta\nb\tb\n", "a Delta table").is_err());
    assert!(judge(case, Some(2), "", "no such file").is_err());
    assert!(judge(case, None, "", "a Delta table").is_err());
    let noted = Case { output: "", refusal: "", note: "no edge", ..case };
    assert!(judge(noted, Some(0), "a\ta\n", "leaves no edge").is_ok());
    assert!(judge(noted, Some(0), "", "").is_err());
    assert!(judge(noted, Some(2), "", "leaves no edge").is_err());
}
