//! The plugin's scheme works in its command, as a built-in one does.

use std::process::{Command, Output};

fn my_lca(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_my-lca")).args(arguments).output().unwrap()
}

fn printed(arguments: &[&str]) -> String {
    let output = my_lca(arguments);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn its_answers_are_those_of_its_store() {
    let store = format!("{}/hypercube.lcag", env!("CARGO_TARGET_TMPDIR"));
    printed(&["convert", "hypercube:6", &store]);
    let answers = printed(&["solve", "k-dominating", "hypercube:6"]);
    assert_eq!(answers.lines().count(), 64);
    assert_eq!(answers, printed(&["solve", "k-dominating", &store]));
    assert!(printed(&["info", "hypercube:6"]).contains("plugin"));
}

#[test]
fn a_huge_one_is_never_listed() {
    let answer = printed(&["query", "mis", "hypercube:40", "1099511627775"]);
    assert!(answer.starts_with("1099511627775\t"), "{answer}");
}

#[test]
fn a_bad_specification_is_explained() {
    let output = my_lca(&["info", "hypercube:64"]);
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("dimensions below 64"));
}
