//! The options of `average-linkage`: thresholds, distances, corrections and sources.

use crate::Folder;

const PAIRS: &str = "\
source_l,id_l,source_r,id_r,score
crm,1,shop,1,0.9
crm,2,shop,1,0.8
crm,1,crm,2,0.7
crm,3,shop,3,0.3
";
const SOLVE: &str =
    "solve average-linkage pairs.csv --columns source_l+id_l,source_r+id_r --weight score";

fn transcript(files: &[(&str, &str)], endings: &[&str]) -> String {
    let folder = Folder::with(files);
    folder.write("pairs.csv", PAIRS);
    let lines: Vec<_> = endings.iter().map(|ending| format!("{SOLVE}{ending}")).collect();
    let lines: Vec<_> = lines.iter().map(String::as_str).collect();
    folder.transcript(&lines).replace(SOLVE, "...")
}

#[test]
fn thresholds_and_distances() {
    insta::assert_snapshot!(transcript(
        &[],
        &[
            "",
            " --threshold 0.85",
            " --threshold 85",
            " --threshold 0.85 --param threshold=0.5",
            " --distances",
            " --distances --threshold 0.75",
            " --distances --threshold 0.75 --param absent=0.5",
        ]
    ));
}

#[test]
fn corrections_and_sources() {
    let files = [
        (
            "review.csv",
            "left,right,verdict,by\ncrm:1,shop:1,different,ann\n\"crm:3\",shop:3,Same,bo\n",
        ),
        ("bare.tsv", "crm:1\tcrm:2\tsame\n"),
        ("clash.csv", "crm:1,crm:2,same\ncrm:2,shop:1,same\n\nshop:1,crm:1,different\n"),
        ("unknown.csv", "crm:1,crm:9,same\ncrm:1,crm:2,same\n#7,crm:2,different\n"),
        ("typo-first.csv", "crm:1,crm:2,smae\ncrm:3,shop:3,same\n"),
        ("typo-later.csv", "crm:3,shop:3,same\ncrm:1,crm:2,yes\n"),
    ];
    insta::assert_snapshot!(transcript(
        &files,
        &[
            " --threshold 0.5 --corrections review.csv",
            " --threshold 0.5 --one-per-source",
            " --threshold 0.5 --one-per-source --corrections bare.tsv",
            " --corrections clash.csv",
            " --corrections unknown.csv",
            " --corrections typo-first.csv",
            " --corrections typo-later.csv",
            " --corrections review.csv --output review.csv",
        ]
    ));
}

#[test]
fn other_algorithms_refuse_them_and_doubtful_options_get_notes() {
    let folder = Folder::with(&[
        ("scores.csv", "from,to,weight\nann,bob,0.9\nbob,cy,0.2\n"),
        ("p-values.csv", "ann,1e-8\n"),
    ]);
    folder.stdout("convert scores.csv scores.lcag --weighted");
    insta::assert_snapshot!(folder.transcript(&[
        "solve components scores.lcag --threshold 0.5",
        "solve components scores.lcag --one-per-source",
        "solve components scores.lcag --corrections p-values.csv",
        "solve components scores.lcag --min-weight 90",
        "solve average-linkage scores.lcag --threshold 0.5 --one-per-source",
        "solve mis scores.lcag --priority p-values.csv",
        "solve matching scores.lcag --distances --order heaviest",
    ]));
}

#[test]
fn changes_are_followed_under_restrictions() {
    let folder = Folder::with(&[
        ("pairs.csv", "from,to,weight\na:1,b:1,0.9\na:2,c:1,0.2\n"),
        ("review.csv", "b:1,c:1,different\n"),
        ("changes.tsv", "+\ta:2\tb:1\t0.95\n\n+\ta:2\tc:1\t0.9\n"),
    ]);
    let options = "--weighted --threshold 0.3 --one-per-source --corrections review.csv";
    let updates =
        folder.stdout(&format!("follow average-linkage pairs.csv {options} --changes changes.tsv"));
    // The better record of source a takes b:1, and c:1 may not join them.
    assert_eq!(updates, "+\tb:1\ta:2\n\n\n");
}
