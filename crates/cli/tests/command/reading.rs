//! The options that say how a graph, and the files beside it, are read.

use crate::{Folder, text};

/// The exit status, and all that was printed.
fn run(folder: &Folder, line: &str) -> (Option<i32>, String) {
    let output = folder.run(line);
    (output.status.code(), format!("{}{}", text(&output.stdout), text(&output.stderr)))
}

#[test]
fn samples_with_no_edge_can_have_a_priority() {
    let samples = "sample,priority\ns1,2\ns2,1\ns3,0\n";
    let folder = Folder::with(&[("g.csv", "from,to\ns1,s2\n"), ("all.csv", samples)]);
    assert!(folder.run("convert g.csv g.lcag").status.success());
    for graph in ["g.csv", "g.lcag"] {
        let line = format!("solve mis {graph} --priority all.csv");
        let (status, printed) = run(&folder, &line);
        assert!(status == Some(2) && printed.contains("--vertices FILE"), "{printed}");
        let output = folder.run(&format!("{line} --vertices all.csv"));
        assert_eq!(text(&output.stdout), "s1\tfalse\ns2\ttrue\ns3\ttrue\n");
    }
}

#[test]
fn a_vertex_with_a_bad_number_is_no_heading() {
    let folder = Folder::with(&[("g.csv", "from,to\nann,bo\n"), ("p.csv", "ann,high\nbo,2\n")]);
    let (status, printed) = run(&folder, "solve mis g.csv --priority p.csv");
    assert!(status == Some(2) && printed.contains("line 1: \"ann\" is a vertex"), "{printed}");
}

#[test]
fn the_encoding_reaches_every_file_that_is_not_utf8() {
    let folder = Folder::with(&[("utf8.txt", "а\n")]);
    folder.write("g.csv", b"from,to\n\xe0,\xe1\n");
    folder.write("first.csv", b"\xe0,-1\n");
    folder.write("asked.txt", b"\xe0\n");
    folder.write("answers.tsv", b"\xe0\ttrue\n\xe1\tfalse\n");
    for asked in ["asked.txt", "utf8.txt"] {
        let line = format!("query mis g.csv --encoding cp1251 --priority first.csv --from {asked}");
        assert_eq!(run(&folder, &line), (Some(0), "а\ttrue\n".into()));
    }
    assert_eq!(run(&folder, "check mis g.csv answers.tsv --encoding cp1251").0, Some(0));
}

#[test]
fn levels_are_written_like_other_counts() {
    let (_, printed) = run(&Folder::with(&[]), "query mis gen:cycle:n=9 1 --levels 1e3");
    assert!(printed.contains("a power of two"), "{printed}");
}

#[test]
fn weights_are_read_once_an_option_speaks_of_them() {
    let folder = Folder::with(&[("g.csv", "from,to,p\na,b,-0.5\nb,c,0.25\n")]);
    assert!(run(&folder, "solve matching g.csv").1.contains("give --weight p"));
    for (options, matched) in
        [("--order heaviest", "b\tc"), ("--order lightest", "a\tb"), ("--max-weight -1e-3", "a\tb")]
    {
        let output = folder.run(&format!("solve matching g.csv {options}"));
        assert!(text(&output.stdout).contains(matched), "{options}: {}", text(&output.stdout));
        assert!(!text(&output.stderr).contains("--weight"));
    }
}

#[test]
fn a_list_of_vertices_says_when_it_passes_over_a_column_of_ids() {
    let records = "name,unique_id\nAnn,1\nBob,2\nCy,3\n";
    let folder = Folder::with(&[("pairs.txt", "1 2\n"), ("records.csv", records)]);
    let output = folder.run("solve mis pairs.txt --vertices records.csv");
    assert!(crate::text(&output.stderr).contains("if the ids are in \"unique_id\""));
}
