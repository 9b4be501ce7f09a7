//! What `lca sync` must do in either database. The edges are in a table `(id, a, b)`.

mod kept_ids;
mod kept_linkage;

use std::process::{Command, Output, Stdio};
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

/// Runs statements that `; ` separates, and returns their rows.
pub(crate) type Sql = Box<dyn FnMut(&str) -> Vec<Vec<String>>>;

pub(crate) struct Kept<'a> {
    pub(crate) address: String,
    pub(crate) algorithm: &'a str,
    pub(crate) has_ids: bool,
    pub(crate) edges: &'a str,
    pub(crate) answers: &'a str,
    pub(crate) connect: &'a (dyn Fn() -> Sql + Sync),
    /// Begins a transaction that will write.
    pub(crate) begin: &'a str,
}

pub(crate) fn draws(seed: u64) -> impl FnMut(u64) -> u64 {
    let mut words = lca_algorithms::Ranking::new(seed).seed().words();
    move |below| words.next().unwrap() % below
}

impl<'a> Kept<'a> {
    pub(crate) fn new(
        address: String,
        [edges, answers]: [&'a str; 2],
        connect: &'a (dyn Fn() -> Sql + Sync),
        begin: &'a str,
    ) -> Self {
        Self { address, algorithm: "matching", has_ids: false, edges, answers, connect, begin }
    }

    pub(crate) fn with_ids(self, algorithm: &'a str) -> Self {
        Self { algorithm, has_ids: true, ..self }
    }

    pub(crate) fn sql(&self, sql: &str) -> Vec<Vec<String>> {
        (self.connect)()(&sql.replace("EDGES", self.edges).replace("ANSWERS", self.answers))
    }

    pub(crate) fn command(&self, flags: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lca"));
        command.args(["sync", self.algorithm, &self.address, "--into", self.answers]).args(flags);
        if self.has_ids {
            command.arg("--ids");
        }
        command
    }

    pub(crate) fn run(&self, flags: &[&str]) -> Output {
        self.command(flags).output().unwrap()
    }

    #[track_caller]
    pub(crate) fn refusal(&self, flags: &[&str]) -> String {
        let output = self.run(flags);
        assert_eq!(output.status.code(), Some(2));
        String::from_utf8(output.stderr).unwrap()
    }

    pub(crate) fn is_current(&self) -> bool {
        let mut solve = Command::new(env!("CARGO_BIN_EXE_lca"));
        let solved = solve.args(["solve", self.algorithm, &self.address]).output().unwrap();
        assert!(solved.status.success());
        let mut expected: Vec<_> = str::from_utf8(&solved.stdout).unwrap().lines().collect();
        let mut stored: Vec<_> = self
            .sql("SELECT vertex, answer FROM ANSWERS")
            .iter()
            .map(|row| row.join("\t"))
            .collect();
        expected.sort_unstable();
        stored.sort_unstable();
        stored == expected
    }

    /// Returns whether it took a full run.
    #[track_caller]
    pub(crate) fn catch_up(&self) -> bool {
        let output = self.run(&["--once"]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(self.is_current());
        output.stdout.ends_with(b"full run\n")
    }

    #[track_caller]
    pub(crate) fn await_current(&self) {
        let start = Instant::now();
        while !self.is_current() {
            assert!(start.elapsed() < Duration::from_secs(60), "the table stays stale");
            sleep(Duration::from_millis(20));
        }
    }

    /// How many labels the random rows draw from. Clusters need more, or nearly all would be one.
    fn labels(&self) -> u64 {
        if self.has_ids { 2000 } else { 400 }
    }

    pub(crate) fn fill(&self) {
        let mut draw = draws(0);
        let labels = self.labels();
        let rows: Vec<_> =
            (0..600).map(|id| format!("({id}, {}, {})", draw(labels), draw(labels))).collect();
        self.sql(&format!("INSERT INTO EDGES (id, a, b) VALUES {}", rows.join(", ")));
    }

    /// Each writer has rows of its own, and holds its transactions open for a random time.
    fn write(&self, writer: u64, (turn, stop): (&RwLock<()>, &AtomicBool)) {
        let (mut sql, mut draw, edges) = ((self.connect)(), draws(1 + writer), self.edges);
        while !stop.load(SeqCst) {
            let held = turn.read().unwrap();
            let (id, a, b) = (3 * draw(250) + writer, draw(self.labels()), draw(self.labels()));
            sql(self.begin);
            sql(&match draw(4) {
                0 => format!("DELETE FROM {edges} WHERE id = {id}"),
                1 => format!("UPDATE {edges} SET b = {b} WHERE id = {id}"),
                _ => format!(
                    "INSERT INTO {edges} VALUES ({id}, {a}, {b}) ON CONFLICT (id) DO UPDATE SET a = {a}"
                ),
            });
            sleep(Duration::from_micros(draw(8000)));
            sql(if draw(10) == 0 { "ROLLBACK" } else { "COMMIT" });
            drop(held);
            sleep(Duration::from_micros(draw(60_000)));
        }
    }

    /// Half of a batch would leave a vertex whose partner has another.
    fn read(&self, stop: &AtomicBool) {
        let (mut sql, answers) = ((self.connect)(), self.answers);
        let torn = format!(
            "SELECT own.vertex FROM {answers} own LEFT JOIN {answers} other ON other.vertex = own.answer \
             WHERE own.answer IS NOT NULL AND coalesce(other.answer, '') <> own.vertex"
        );
        while !stop.load(SeqCst) {
            if self.has_ids {
                self.check_events();
                sleep(Duration::from_millis(50));
                continue;
            }
            assert_eq!(sql(&torn), Vec::<Vec<String>>::new());
            sleep(Duration::from_millis(2));
        }
    }

    pub(crate) fn outlives_writers_and_kills(&self) {
        struct Stopper<'a>(&'a AtomicBool);
        impl Drop for Stopper<'_> {
            fn drop(&mut self) {
                self.0.store(true, SeqCst);
            }
        }
        self.fill();
        assert!(self.catch_up());
        let (turn, stop, mut draw) = (&RwLock::new(()), &AtomicBool::new(false), draws(9));
        let mut reports = String::new();
        // Clusters that no writer touches.
        self.sql(
            "INSERT INTO EDGES VALUES (900, 5000, 5001), (901, 5001, 5002), (902, 5003, 5004)",
        );
        // A kill may come at any time within about two runs, however slow the machine is.
        let start = Instant::now();
        assert!(self.run(&["--once"]).status.success());
        let longest_life = (2 * start.elapsed().as_micros() as u64).max(90_000);
        let untouched = "SELECT * FROM ANSWERS WHERE vertex LIKE '500_' ORDER BY vertex";
        let rows_at_first = self.sql(untouched);
        scope(|scope| {
            let _stopper = Stopper(stop);
            (0..3).for_each(|writer| _ = scope.spawn(move || self.write(writer, (turn, stop))));
            scope.spawn(|| self.read(stop));
            for round in 0..100 {
                let start = || {
                    self.command(&[]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
                };
                for mut sync in [start(), start()] {
                    sleep(Duration::from_micros(draw(longest_life)));
                    sync.kill().unwrap();
                    let output = sync.wait_with_output().unwrap();
                    assert_ne!(
                        output.status.code(),
                        Some(2),
                        "{}",
                        String::from_utf8_lossy(&output.stderr)
                    );
                    reports += str::from_utf8(&output.stdout).unwrap();
                }
                if round % 5 == 4 {
                    let _still = turn.write().unwrap();
                    self.catch_up();
                }
            }
        });
        self.catch_up();
        assert_eq!(self.sql(untouched), rows_at_first);
        if self.has_ids {
            assert_eq!(
                Vec::from_iter(self.check_events()),
                ["created", "merged", "removed", "split"]
            );
        }
        // Full runs would mend a lost change, and so hide it.
        assert!(reports.lines().count() > 3 * reports.matches("full run").count(), "{reports}");
    }

    /// `schema` lists all that the database holds, and `spoilers` change rows behind the triggers' back.
    pub(crate) fn guards_its_table(&self, schema: &str, spoilers: &[&str]) {
        self.fill();
        self.sql("CREATE TABLE ANSWERS (vertex text, answer text)");
        assert!(self.refusal(&["--once"]).contains("did not make it"));
        self.sql("DROP TABLE ANSWERS");
        let before = self.sql(schema);
        assert!(self.catch_up());
        self.sql(
            "INSERT INTO EDGES VALUES (700, 1000, 1001), (701, 1001, 1000), (702, 1002, NULL)",
        );
        assert!(!self.catch_up());
        self.sql("DELETE FROM EDGES WHERE id IN (700, 702)");
        assert_eq!(self.run(&["--once"]).stdout, b"0 written, 1 removed\n");
        assert!(self.refusal(&["--once", "--seed", "7"]).contains("seed=0, not seed=7"));
        assert!(
            self.run(&["--once", "--seed", "7", "--rebuild"]).status.success()
                && !self.is_current()
        );
        assert!(self.run(&["--once", "--rebuild"]).status.success());

        let mut sync = self.command(&[]).stdout(Stdio::null()).spawn().unwrap();
        let followed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            for spoiler in ["UPDATE ANSWERS SET answer = 'x'"].iter().chain(spoilers) {
                self.sql(spoiler);
                self.await_current();
                self.sql("INSERT INTO EDGES SELECT max(id) + 1, max(id) + 5000, 7 FROM EDGES");
                self.await_current();
            }
        }));
        sync.kill().and_then(|()| sync.wait()).unwrap();
        followed.unwrap();

        assert!(self.run(&["--uninstall"]).status.success() && self.is_current());
        self.sql("DROP TABLE ANSWERS");
        assert_eq!(self.sql(schema), before);
    }
}
