//! `check` on solutions as other programs write them.

use crate::Folder;

/// Each case is an algorithm, its answers on a path, and the exit status.
#[track_caller]
fn assert_statuses(path: &str, cases: &[(&str, &str, i32)]) {
    let folder = Folder::with(&[("path.tsv", path)]);
    for &(algorithm, answers, status) in cases {
        folder.write("answers", answers);
        let output = folder.run(&format!("check {algorithm} path.tsv answers --no-header"));
        assert_eq!(output.status.code(), Some(status), "{algorithm} on {answers:?}: {output:?}");
    }
}

#[test]
fn headers_separators_and_spellings() {
    assert_statuses(
        "1\t2\n2\t3\n",
        &[
            ("mis", "vertex,in_set\n1,1\n2,0\n3,1\n", 0),
            ("mis", "vertex,in_set\n1,1\n2,1\n3,0\n", 1),
            ("mis", "\"id\";\"kept\"\r\n\"1\";\"TRUE\"\r\n2;FALSE\r\n3; T\r\n", 0),
            ("mis", ",0\n1,False\n2,True\n3,False\n", 0),
            ("mis", "1  no\n2 yes\n3 0.0\n", 0),
            ("mis", "9,1\n1,1\n2,0\n3,1\n", 2),
            ("mis", "x,true\n1,1\n2,0\n3,1\n", 2),
            ("mis", "a,b\nc,d\n1,1\n2,0\n3,1\n", 2),
            ("mis", "1,2\n2,0\n3,1\n", 2),
            ("matching", "node,mate\n1,2.0\n2,1.0\n3,\n", 0),
            ("matching", "1,NA\n2,3\n3,2\n", 0),
            ("matching", "1,NA\n2,NA\n3,NA\n", 1),
            ("edge-coloring", "u,v,color\n1,2,0\n3,2,1\n", 0),
        ],
    );
}

#[test]
fn only_the_members_or_the_pairs() {
    assert_statuses(
        "a, b\tc\nc\td e\n",
        &[
            ("mis", "a, b\nd e\n", 0),
            ("mis", "IID\nc\n", 0),
            ("mis", "a, b\n", 1),
            ("mis", "c\nd e\n", 1),
            ("mis", "c\nc\n", 1),
            ("mis", "", 1),
            ("mis", "c\nx\n", 2),
            ("mis", "c\nd e\tfalse\n", 2),
            ("mis", "\"a, b\",0\nc,1\nd e,0\n", 0),
            ("vertex-cover", "c\n", 0),
            ("matching", "\"a, b\",c\n", 0),
            ("matching", "a, b\tc\nc\td e\n", 1),
            ("matching", "a, b\td e\n", 1),
        ],
    );
}

#[test]
fn our_own_json() {
    let folder = Folder::with(&[]);
    let (torus, bins) = ("gen:torus:w=3,h=5", "gen:choices:balls=9,bins=4,choices=2");
    let algorithms = ["mis", "matching", "clustering", "coloring", "edge-coloring"];
    for (algorithm, graph) in
        algorithms.map(|it| (it, torus)).into_iter().chain([("balance", bins)])
    {
        let lines = folder.stdout(&format!("query {algorithm} {graph} --all --format json"));
        let check = |lines: &str| {
            folder.write("answers", lines);
            folder.run(&format!("check {algorithm} {graph} answers")).status.code()
        };
        assert_eq!(check(&lines), Some(0), "{algorithm}");
        assert_eq!(check(&lines.replacen("\"answer\"", "\"error\":\"budget\",\"x\"", 1)), Some(1));
        assert_eq!(check(&lines.replacen("\"answer\"", "\"x\"", 1)), Some(2));
    }
}
