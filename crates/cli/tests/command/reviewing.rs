//! The members of a cluster, and previews of changes.

use crate::{Folder, text};

const PAIRS: &str = "a,b,score\nr10,r9,0.9\nr9,r2,0.8\nr10,r2,0.7\nr2,x,0.6\nx,y,0.95\n";
const LINKAGE: &str = "average-linkage g.csv --weight score";

#[test]
fn members_are_listed_in_natural_order() {
    let folder = Folder::with(&[("g.csv", PAIRS)]);
    let members = |what: &str| folder.stdout(&format!("query {LINKAGE} --members {what}"));
    assert_eq!(members("y r9"), "y\tx\ny\ty\nr9\tr2\nr9\tr9\nr9\tr10\n");
    assert_eq!(members("--all").lines().count(), 3 * 3 + 2 * 2);
    assert!(members("y --format json").starts_with("{\"vertex\":\"y\",\"member\":\"x\"}\n"));
    members("y --output m.csv");
    assert_eq!(std::fs::read(folder.path("m.csv")).unwrap(), b"vertex,member\ny,x\ny,y\n");

    folder.write("asked.txt", "y\nx\nnobody\nr2\n");
    let output = folder.run(&format!("query {LINKAGE} --members --from asked.txt"));
    assert!(text(&output.stderr).contains("line 3") && text(&output.stdout).lines().count() == 4);
    let output = folder.run("query components gen:path:n=1e12 5 --members --budget 99");
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(3), ""));
    assert!(text(&folder.run("query mis g.csv x --members").stderr).contains("gives no clusters"));
}

#[test]
fn each_preview_starts_from_the_graph_as_it_is() {
    let changes = "+\tnew\tx\t0.99\n+\tnew\ty\t0.99\n\n+\tnew\tr2\t0.55\n\n+\tnew\tx\t0.99\n";
    let folder = Folder::with(&[("g.csv", PAIRS), ("changes.tsv", changes)]);
    let db = rusqlite::Connection::open(folder.path("g.db")).unwrap();
    db.execute_batch("CREATE TABLE e (a, b, score)").unwrap();
    for row in PAIRS.lines().skip(1) {
        db.execute(
            "INSERT INTO e VALUES (?, ?, ? + 0)",
            rusqlite::params_from_iter(row.split(',')),
        )
        .unwrap();
    }
    let stored = std::fs::read(folder.path("g.db")).unwrap();
    for graph in ["g.csv", "sqlite:g.db?table=e&source=a&target=b"] {
        let line = format!("follow components {graph} --weight score --min-weight 0.65");
        assert_eq!(
            folder.stdout(&format!("{line} --changes changes.tsv --preview")),
            "+\tnew\tnew\n+\tx\tnew\n+\ty\tnew\n\n+\tnew\tnew\n\n+\tnew\tnew\n+\tx\tnew\n+\ty\tnew\n\n"
        );
    }
    assert_eq!(std::fs::read(folder.path("g.db")).unwrap(), stored);
}

#[cfg(feature = "serve")]
#[test]
fn members_and_previews_are_served() {
    use serde_json::json;

    use crate::serving::{parsed, serve};

    let folder = Folder::with(&[("g.csv", PAIRS)]);
    let served = serve(&folder, LINKAGE);
    let get = |target| parsed(served.client().get(target).unwrap());
    assert_eq!(get("/members?vertex=r9"), (200, json!(["r2", "r9", "r10"])));
    assert_eq!(get("/members?vertex=no"), (404, json!({ "vertex": "no", "error": "unknown" })));
    assert_eq!(
        [get("/members").0, get("/members?source=x&target=y").0, get("/preview").0],
        [400, 400, 405]
    );

    let preview = |body: &str| parsed(served.client().post_to("/preview", body).unwrap());
    let joining = r#"[["+", "z", "x", 0.9], ["+", "z", "y", 0.9], ["-", "r10"]]"#;
    let moved = json!([{ "vertex": "r10", "gone": true }, { "vertex": "z", "answer": "x" }]);
    assert_eq!(preview(joining), (200, moved));
    assert_eq!(get("/answer?vertex=z").0, 404);
    assert_eq!(preview("[]"), (200, json!([])));
    for (body, cause) in [
        (r#"[["+", "z"], ["*", "z"]]"#, "change 1: expected"),
        (r#"[["+", "z", "x", "0.9"]]"#, "change 0: expected"),
        (r#"[["+", "z", "x"]]"#, "needs a weight"),
        ("{}", "an array of changes"),
    ] {
        let (status, refusal) = preview(body);
        assert!(status == 400 && refusal["message"].as_str().unwrap().contains(cause), "{refusal}");
    }
    assert_eq!(preview(&json!(vec![["+", "z"]; 100_001]).to_string()).0, 413);

    let sets = serve(&folder, "mis gen:path:n=9");
    assert_eq!(sets.client().get("/members?vertex=1").unwrap().0, 400);
    let endless = serve(&folder, "components gen:path:n=1e12 --budget 99");
    assert_eq!(endless.client().get("/members?vertex=1").unwrap().0, 422);
}
