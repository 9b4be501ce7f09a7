use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, thread};

use lca_graph_io::{ConvertOptions, GraphBuilder, ReadOptions, SourceKind, convert, open};
use lca_vicinity::{Graph, GraphError, conformance, label};
use rusqlite::Connection;
use tempfile::TempDir;

use crate::{around, describe, graph, refusal};

pub(crate) struct Fixture {
    pub(crate) writer: Connection,
    folder: TempDir,
}

impl Fixture {
    pub(crate) fn new(sql: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let writer = Connection::open(folder.path().join("g.db")).unwrap();
        writer.execute_batch(&format!("PRAGMA synchronous = OFF; {sql}")).unwrap();
        Self { writer, folder }
    }

    pub(crate) fn file(&self) -> std::path::PathBuf {
        self.folder.path().join("g.db")
    }

    pub(crate) fn with(&self, query: &str) -> String {
        format!("sqlite:{}{query}", self.file().display())
    }

    pub(crate) fn spec(&self) -> String {
        self.with("?table=e&source=a&target=b")
    }

    /// Describes the table by listing it, and checks that look-ups and `convert` agree.
    fn describe(&self, options: &ReadOptions) -> Vec<String> {
        let source = open(self.spec(), options).unwrap();
        let (live, lines) = (&**source.graph(), describe(&**source.graph()));
        let store = self.folder.path().join("g.lcag");
        convert(self.spec(), &store, options, &ConvertOptions::default()).unwrap();
        let stored = graph(&store);
        assert_eq!(describe(&*stored), lines);
        for position in 0..lines.len() as u64 {
            let text = label::of(&*stored, position).unwrap();
            let v = live.find(&text).unwrap().unwrap();
            assert_eq!(around(live, &text), around(&*stored, &text));
            assert_eq!(live.vertex_list().unwrap().vertex_at(position).unwrap(), v);
            let side = |graph: &dyn Graph, v| graph.sides().map(|sides| sides.side(v).unwrap());
            assert_eq!(side(live, v), side(&*stored, position));
            conformance::check_from(live, &[v], 1).unwrap();
        }
        lines
    }
}

#[test]
fn every_type_of_column_gives_the_graph_of_its_labels() {
    let rows = "(1, 2), (2, 1), ('2', 3), (1, 2), (4, 4), (5, NULL), ('', 6), (NULL, NULL), \
                (-1, 1), ('ann', 'Ann'), ('Ann', 3), ('it''s \"é\"', 2)";
    let mut builder = GraphBuilder::new();
    for edge in "1,2 2,3 4,4 5,5 6,6 -1,1 ann,Ann Ann,3".split(' ').chain(["it's \"é\",2"]) {
        let (a, b) = edge.split_once(',').unwrap();
        builder.add_edge(a, b).unwrap();
    }
    let expected = describe(&builder.build().unwrap());
    for kind in ["", "INTEGER", "TEXT", "REAL", "NUMERIC", "TEXT COLLATE NOCASE"] {
        for indexes in ["", "CREATE INDEX i ON e (a); CREATE INDEX j ON e (b);"] {
            let fixture = Fixture::new(&format!(
                "CREATE TABLE e (w, b {kind}, a {kind}); {indexes} INSERT INTO e (a, b) VALUES {rows}"
            ));
            assert_eq!(fixture.describe(&ReadOptions::default()), expected, "{kind}");
            let live = graph(fixture.spec());
            for absent in ["01", "+1", "1.0", "1 ", "ANN", "", "7"] {
                assert_eq!(live.find(absent).unwrap(), None, "{absent:?} in {kind}");
            }
            assert!(matches!(live.degree(7), Err(GraphError::NoSuchVertex(7))));
        }
    }
}

#[test]
fn numbers_of_every_size_and_spelling_stay_apart() {
    let fixture = Fixture::new(
        "CREATE TABLE e (a, b); INSERT INTO e VALUES (7, '007'), ('+7', 9223372036854775807), \
         ('9223372036854775808', '7')",
    );
    let lines = [
        "+7: 9223372036854775807",
        "007: 7",
        "7: 007 9223372036854775808",
        "9223372036854775807: +7",
        "9223372036854775808: 7",
    ];
    assert_eq!(fixture.describe(&ReadOptions::default()), lines);
}

#[test]
fn the_columns_can_be_balls_and_bins() {
    let fixture =
        Fixture::new("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 8), (1, 9), (NULL, 7)");
    let mut options = ReadOptions::default();
    options.bipartite = true;
    assert_eq!(
        fixture.describe(&options),
        ["1 (Ball): 8 9", "7 (Bin): ", "8 (Bin): 1", "9 (Bin): 1"]
    );
    fixture.writer.execute_batch("DELETE FROM e WHERE b > 7; INSERT INTO e VALUES (7, 7)").unwrap();
    let clash = open(fixture.spec(), &options).unwrap().graph().degree(7).unwrap_err();
    assert!(clash.to_string().contains("\"7\" is both a ball and a bin"), "{clash}");
    options.prefix_sides = true;
    assert_eq!(fixture.describe(&options), ["c7 (Bin): r7", "r7 (Ball): c7"]);
}

#[test]
fn a_snapshot_stands_still_and_the_next_sees_the_change() {
    let fixture = Fixture::new(
        "PRAGMA journal_mode = WAL; CREATE TABLE e (a, b); INSERT INTO e VALUES ('x', 'y')",
    );
    let live = graph(fixture.spec());
    assert_eq!(describe(&*live), ["x: y", "y: x"]);
    let (y, before) = (live.find("y").unwrap().unwrap(), live.snapshot().unwrap().unwrap());
    fixture.writer.execute_batch("UPDATE e SET b = 'z'").unwrap();
    assert_eq!(around(&*before, "x"), ["y"]);
    assert_eq!(around(&*live, "x"), ["z"]);
    assert_eq!(describe(&*before), ["x: y", "y: x"]);
    drop(before);
    assert_eq!(describe(&*live), ["x: z", "z: x"]);
    assert!(matches!(live.degree(y), Err(GraphError::NoSuchVertex(_))));
}

#[test]
fn no_thread_sees_half_a_transaction() {
    for mode in ["WAL", "DELETE"] {
        let fixture = Fixture::new(&format!(
            "PRAGMA journal_mode = {mode}; CREATE TABLE e (a, b); INSERT INTO e VALUES (0, 10), (1, 10)"
        ));
        let (live, finished) = (graph(fixture.spec()), AtomicBool::new(false));
        let read = || {
            while !finished.load(Ordering::Relaxed) {
                let snapshot = live.snapshot().unwrap().unwrap();
                assert_eq!(around(&*snapshot, "0"), around(&*snapshot, "1"));
                drop(snapshot);
                thread::sleep(std::time::Duration::from_micros(200));
            }
        };
        thread::scope(|scope| {
            scope.spawn(read);
            scope.spawn(read);
            let written =
                (0..200).try_for_each(|_| fixture.writer.execute_batch("UPDATE e SET b = b + 1"));
            finished.store(true, Ordering::Relaxed);
            written.unwrap();
        });
        assert_eq!(around(&*live, "0"), ["210"]);
    }
}

#[test]
fn odd_names_are_quoted_and_the_suggested_indexes_work() {
    let fixture = Fixture::new(
        r#"CREATE TABLE "x""; DROP TABLE e; --" ("from", "a&b?", PRIMARY KEY ("from", "a&b?"));
           INSERT INTO "x""; DROP TABLE e; --" VALUES (1, 2);
           CREATE VIEW e AS SELECT "from" AS a, "a&b?" AS b FROM "x""; DROP TABLE e; --";"#,
    );
    let spec = fixture.with("?target=a%26b?&source=FROM&table=x\"; DROP TABLE e; --");
    let notes = |spec: &str| open(spec, &ReadOptions::default()).unwrap().notes().join("\n");
    let (bytes, warning) = (fs::read(fixture.folder.path().join("g.db")).unwrap(), notes(&spec));
    assert_eq!(open(&spec, &ReadOptions::default()).unwrap().kind(), SourceKind::Sqlite);
    assert_eq!(describe(&*graph(&spec)), ["1: 2", "2: 1"]);
    assert_eq!(fs::read(fixture.folder.path().join("g.db")).unwrap(), bytes);
    assert!(notes(&fixture.spec()).contains("behind this view"));
    assert_eq!(warning.matches("CREATE INDEX").count(), 1, "{warning}");
    fixture.writer.execute_batch(warning.split_once('\n').unwrap().1).unwrap();
    assert_eq!([notes(&spec), notes(&fixture.spec())], ["", ""]);
}

#[test]
fn mistakes_are_named() {
    let fixture =
        Fixture::new("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2.5), (3, x'00'), (4, 1e19)");
    for (query, cause) in [
        ("", "`table` is missing"),
        ("?table=f&source=a&target=b", r#"no table "f"; the tables are "e""#),
        ("?table=e", "`source` is missing"),
        ("?table=e&source=a&target=c", r#"no column "c"; the columns are "a", "b""#),
        ("?table=e&source=a&target=A", "the same column"),
        ("?table=e&table=e", "given twice"),
        ("?tabel=e", "no parameter `tabel`"),
        ("?table", "not name=value"),
        (".absent?table=e&source=a&target=b", "g.db.absent"),
    ] {
        let message = refusal(fixture.with(query));
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(crate::names_in(fixture.folder.path()), ["g.db"]);
    let live = graph(fixture.spec());
    for (v, cause) in [(1, "real number 2.5"), (3, "a blob"), (4, "real number 1000")] {
        assert!(live.degree(v).unwrap_err().to_string().contains(cause));
    }
    fixture.writer.execute_batch("ALTER TABLE e RENAME b TO c").unwrap();
    assert!(live.degree(1).unwrap_err().to_string().contains("no such column"));
    fs::write(fixture.folder.path().join("g.db.txt"), "1 2\n".repeat(200)).unwrap();
    assert!(refusal(fixture.with(".txt?table=e")).contains("not a database"));
}
