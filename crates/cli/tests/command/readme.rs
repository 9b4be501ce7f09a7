//! The README's commands print what it says they print.

use crate::Folder;

#[test]
fn the_console_examples_hold() {
    let readme = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../README.md"));
    let (readme, folder, mut commands) = (readme.unwrap(), Folder::with(&[]), 0);
    std::fs::create_dir(folder.path("examples")).unwrap();
    let pairs = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/pairs.csv");
    std::fs::copy(pairs, folder.path("examples/pairs.csv")).unwrap();
    for block in readme.split("```console").skip(1) {
        for example in block.split("```").next().unwrap().split("\n$ ").skip(1) {
            let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
            let programs = ["lca ", "cargo run -- "];
            let line = programs.iter().find_map(|program| command.strip_prefix(program)).unwrap();
            assert_eq!(folder.stdout(line).trim_end(), expected.trim_end(), "{command}");
            commands += 1;
        }
    }
    assert!(commands > 1);
}
