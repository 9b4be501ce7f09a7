//! What the command prints, pinned.

use insta::assert_snapshot;
use serde_json::Value;

use crate::{FRIENDS, Folder};

const JOBS: &str = "ball,bin\nj1,s1\nj1,s2\nj2,s1\nj2,s2\nj3,s2\nj3,s1\n";
/// A path with every kind of awkward label.
const AWKWARD: &str = "# lca edge list, escaped\n-x\t-7\n-7\ta\\tb\na\\tb\tc\\nd\nc\\nd\te\\\\t\n\
    e\\\\t\t<b>&\"\n<b>&\"\t\\u{1b}[31m\n\\u{1b}[31m\t\\e\n\\e\t\\u{20}é\\u{20}\n\\u{20}é\\u{20}\t\\#1\n";

fn object(folder: &Folder, line: &str) -> Value {
    serde_json::from_str(&folder.stdout(&format!("{line} --format json"))).unwrap()
}

#[test]
fn answers() {
    let folder = Folder::with(&[
        ("friends.csv", FRIENDS),
        ("jobs.csv", JOBS),
        ("asked.txt", "\u{feff}ed\r\n\r\n \"ann\" \t\r\ndi\tcy"),
        ("first.csv", "name,priority\ncy,-1\nann,2.5\n"),
        ("empty.csv", ""),
        ("servers.csv", "s1,10\ns2,1\n"),
    ]);
    let transcript = folder.transcript(&[
        "query mis gen:regular:n=1e12,d=4 7 123456789012",
        "query matching friends.csv flo --edge bob ann cy --from asked.txt --edge ed di",
        "query matching friends.csv flo --edge bob ann cy --format json",
        "query edge-coloring friends.csv --sample 3 --seed 18446744073709551615",
        "query mis friends.csv --sample 3 --hash mrrr --independence 4 --levels 16",
        "solve edge-coloring friends.csv",
        "solve clustering friends.csv --format json",
        "solve luby-mis friends.csv --param rounds=1",
        "solve balance-weighted jobs.csv --bipartite --capacities servers.csv",
        "solve balance-weighted jobs.csv --bipartite --param capacities=servers.csv --format json",
        "order friends.csv --priority first.csv",
        "order friends.csv --priority empty.csv",
        "order friends.csv --edges --order degree --format json",
        "convert friends.csv friends.lcag",
        "convert friends.lcag friends.tsv --memory 1M --format json",
    ]);
    assert_snapshot!(transcript);
}

#[test]
fn bad_input() {
    let folder = Folder::with(&[
        ("friends.csv", FRIENDS),
        ("jobs.csv", JOBS),
        ("unknown.txt", "ann\n\nzed\nbob\n"),
        ("pairs.txt", "ann\tbob\nann\ted\nbob\tcy\n"),
        ("commas.txt", "ann,bob\n"),
        ("wide.txt", "ann\tbob\tcy\n"),
        ("stranger.csv", "ann,1\nzed,2\n"),
        ("words.csv", "ann,1\nbob,soon\n"),
        ("servers.csv", "s1,1\ns2,0\n"),
        ("short.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 x\n"),
    ]);
    let transcript = folder.transcript(&[
        "query mis friends.csv ann zed",
        "query mis friends.csv --from unknown.txt",
        "query matching friends.csv --from pairs.txt",
        "query matching friends.csv --from wide.txt",
        "query matching friends.csv --from commas.txt",
        "query mis friends.csv --edge ann bob",
        "query edge-coloring friends.csv ann",
        "query mis friends.csv",
        "query mis short.mtx 1",
        "query mis - --from -",
        "check mis friends.csv - --priority -",
        "solve mis friends.csv --priority stranger.csv",
        "solve mis friends.csv --priority words.csv",
        "solve mis friends.csv --priority words.csv --order degree",
        "solve mis friends.csv --levels 3",
        "solve mis friends.csv --independence 0",
        "solve mis friends.csv --seed -1",
        "solve mis friends.csv --threads 0",
        "solve mis friends.csv --explorer eager",
        "solve mis friends.csv --param rounds=1",
        "solve luby-mis friends.csv --param rounds=many",
        "solve mis gen:path:n=1e12",
        "solve balance jobs.csv",
        "solve balance-weighted jobs.csv --bipartite --capacities servers.csv",
        "solve balance-weighted jobs.csv --bipartite --capacities stranger.csv",
        "estimate mis friends.csv --samples 0",
        "explain mis friends.csv ann --svg ./friends.csv",
        "info friends.csv --verify",
        "convert friends.csv friends.xlsx",
        "convert friends.csv friends.lcag --memory 512",
    ]);
    assert_snapshot!(transcript);
}

#[test]
fn unknown_names_are_named() {
    let folder = Folder::with(&[("friends.csv", FRIENDS)]);
    for (line, named) in [
        ("solve matchng missing.csv", "did you mean `matching`"),
        ("solve mis missing.csv", "missing.csv"),
        ("query mis friends.csv --from missing.txt", "missing.txt"),
        ("explain mis friends.csv ann --svg missing/ann.svg", "missing/ann.svg"),
        ("query mis friends.csv \u{1b}[2J", r"\u{1b}[2J"),
        ("solve mis \u{1b}[2J", r"\u{1b}[2J"),
        ("solve mis friends.csv --seed \u{9b}2J", r"\u{9b}2J"),
    ] {
        let output = folder.run(line);
        assert_eq!((output.status.code(), &*output.stdout), (Some(2), &[][..]), "{line:?}");
        assert!(crate::text(&output.stderr).contains(named), "{line:?}: {output:?}");
    }
}

#[test]
fn spent_budgets() {
    let star: String = (1..=200).map(|leaf| format!("0 {leaf}\n")).collect();
    let folder = Folder::with(&[("star.txt", &format!("{star}900\n"))]);
    let transcript = folder.transcript(&[
        "query greedy-coloring star.txt 0 900 --budget 10 --explorer labeled",
        "query matching star.txt 0 900 --budget 10 --order degree --format json",
        "explain mis star.txt 0 --budget 10 --format json",
        "estimate mis gen:torus:w=1e6,h=1e6 --samples 20 --budget 1 --format json",
    ]);
    assert_snapshot!(transcript);
}

#[test]
fn verdicts() {
    let folder = Folder::with(&[
        ("path.txt", "1 2\n2 3\n"),
        ("good.tsv", "3\tTRUE\r\n2\tfalse\r\n\r\n1\ttrue"),
        ("adjacent.tsv", "1\ttrue\n2\ttrue\n3\tfalse\n"),
        ("short.tsv", "1\ttrue\n2\tfalse\n"),
        ("twice.tsv", "1\ttrue\n2\tfalse\n3\ttrue\n2\tfalse\n"),
        ("stranger.tsv", "1\ttrue\n4\tfalse\n"),
        ("colors.csv", "node,color\n1,1\n2,2\n3,3\n"),
        ("maybe.tsv", "1\tmaybe\n"),
        ("commas.tsv", "1,true\n"),
        ("stripped.tsv", "1\t2\n2\t1\n3\n"),
        ("quoted.tsv", "\"1\"\t\"2\"\n\"2\"\t\"1\"\n\"3\"\t\"\"\n"),
        ("edges.tsv", "3\t2\t0\n1\t2\t1\n"),
    ]);
    let transcript = folder.transcript(&[
        "check mis path.txt good.tsv",
        "check mis path.txt good.tsv --format json",
        "check mis path.txt adjacent.tsv",
        "check mis path.txt adjacent.tsv --format json",
        "check mis path.txt short.tsv",
        "check mis path.txt twice.tsv",
        "check mis path.txt stranger.tsv",
        "check mis path.txt maybe.tsv",
        "check mis path.txt commas.tsv",
        "check matching path.txt stripped.tsv",
        "check matching path.txt quoted.tsv",
        "check edge-coloring path.txt edges.tsv",
        "check edge-coloring path.txt good.tsv",
        "check coloring path.txt colors.csv",
        "check coloring path.txt colors.csv --format json",
    ]);
    assert_snapshot!(transcript);
}

#[test]
fn keeping_going() {
    let asked = "x\n1\n1\t2\n1\t9\n1\t2\t3\n1\t3\n \"y\\t\"\n3\nz";
    let folder = Folder::with(&[("path.txt", "1 2\n2 3\n"), ("asked.txt", asked)]);
    let transcript = folder.transcript(&[
        "query matching path.txt --from asked.txt --keep-going --format json",
        "query matching path.txt 7 1 --edge 1 3 --edge 8 2 3 --keep-going",
        "query mis path.txt 2 7 --budget 1 --keep-going --format json",
        "query mis path.txt 2 --keep-going",
    ]);
    assert_snapshot!(transcript);
}

#[test]
fn labels_stay_text() {
    let folder = Folder::with(&[("awkward.tsv", AWKWARD)]);
    let transcript = folder.transcript(&[
        "solve clustering awkward.tsv --format json",
        "query matching awkward.tsv -7 --edge -x -7 -- -x a\tb e\\t",
    ]);
    assert_snapshot!(transcript);
    folder.write("labels.txt", folder.stdout("order awkward.tsv"));
    for algorithm in ["matching", "clustering", "edge-coloring"] {
        folder.write("answers.tsv", folder.stdout(&format!("solve {algorithm} awkward.tsv")));
        folder.stdout(&format!("check {algorithm} awkward.tsv answers.tsv"));
    }
    let asked = folder.stdout("query mis awkward.tsv --from labels.txt");
    let echoed: Vec<_> = asked.lines().map(|line| line.split('\t').next().unwrap()).collect();
    assert_eq!(echoed, folder.stdout("order awkward.tsv").lines().collect::<Vec<_>>());
    assert_eq!(echoed.len(), 10);
    assert!(!folder.stdout("explain matching awkward.tsv \u{1b}[31m").contains('\u{1b}'));
}

#[test]
fn reports() {
    let folder = Folder::with(&[("friends.csv", &format!("{FRIENDS}bob,ann\n"))]);
    let info = folder.stdout("info friends.csv");
    assert_snapshot!(info.lines().take(7).collect::<Vec<_>>().join("\n"));
    let info = object(&folder, "info friends.csv");
    assert_eq!([&info["vertices"], &info["edges"], &info["max_degree"]], [6, 5, 3]);
    assert_eq!([&info["read"]["repeats_merged"], &info["read"]["loops_dropped"]], [1, 1]);

    let estimate = object(&folder, "estimate mis gen:path:n=1e12 --samples 2e4 --confidence 0.999");
    let [low, high] = ["low", "high"].map(|end| estimate[end].as_f64().unwrap());
    assert!((low..high).contains(&0.4323) && high - low < 0.03, "{estimate}");
    assert_eq!(estimate["samples"], 20_000);

    let explanation = object(&folder, "explain matching friends.csv cy --svg cy.svg");
    assert_eq!(explanation["answer"], object(&folder, "query matching friends.csv cy")["answer"]);
    assert!(!explanation["steps"].as_array().unwrap().is_empty());
    let picture = std::fs::read_to_string(folder.path("cy.svg")).unwrap();
    assert_eq!(picture, folder.stdout("explain matching friends.csv cy --svg -"));
    assert!(picture.starts_with("<svg "));
}

#[test]
fn verify_finds_a_changed_byte() {
    let folder = Folder::with(&[]);
    folder.stdout("convert gen:torus:w=20,h=20 torus.lcag");
    assert_eq!(object(&folder, "info torus.lcag --verify --samples 4")["verified"], true);
    let mut bytes = std::fs::read(folder.path("torus.lcag")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    folder.write("torus.lcag", bytes);
    let output = folder.run("info torus.lcag --verify");
    assert_eq!(output.status.code(), Some(2));
    assert!(crate::text(&output.stderr).contains("checksum"));
}

#[test]
fn completions_offer_algorithms_and_options() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(folder.stdout(&format!("completions {shell}")).contains("explorer"), "{shell}");
    }
    assert!(folder.stdout("completions bash").contains("greedy-coloring"));
}
