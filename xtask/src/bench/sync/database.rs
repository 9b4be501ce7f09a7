//! A table `bench_edges (id, a, b, w, k)` in either database, and connections that write to it.

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result};
use lca_algorithms::{Options, Solution};
use lca_graph_io::{ReadOptions, Source, open};
use lca_net::Deadline;
use lca_net::postgres::{Address, Connection};
use lca_sync::AnswerTable;
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(3600);
pub const ANSWERS: &str = "bench_answers";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum System {
    Sqlite,
    Postgres,
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sqlite => "SQLite",
            Self::Postgres => "PostgreSQL",
        })
    }
}

pub struct Database {
    pub system: System,
    /// A file, or the address of a server.
    place: String,
    _folder: TempDir,
}

pub enum Writer {
    Sqlite(rusqlite::Connection),
    Postgres(Box<Connection>),
}

impl Writer {
    pub fn run(&mut self, sql: &str) -> Result<()> {
        match self {
            Self::Sqlite(db) => db.execute_batch(sql)?,
            Self::Postgres(db) => _ = db.collect(&[sql.into()], Deadline::after(PATIENCE))?,
        }
        Ok(())
    }
}

impl Database {
    pub fn new(system: System) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let place = match system {
            System::Sqlite => folder.path().join("edges.db").display().to_string(),
            System::Postgres => std::env::var("LCA_TEST_POSTGRES")
                .context("run this as `.ci/servers with cargo xtask bench sync`")?,
        };
        Ok(Self { system, place, _folder: folder })
    }

    pub fn writer(&self) -> Result<Writer> {
        Ok(match self.system {
            System::Sqlite => {
                let db = rusqlite::Connection::open(&self.place)?;
                db.busy_timeout(PATIENCE)?;
                db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
                Writer::Sqlite(db)
            }
            System::Postgres => {
                let address = Address::parse(&self.place, &[])?;
                Writer::Postgres(Box::new(Connection::open(&address, Deadline::after(PATIENCE))?))
            }
        })
    }

    /// Makes the table anew, with no triggers. `edge` gives `a`, `b` and `w` from the row's number `i`.
    pub fn create(&self, rows: u64, edge: &str) -> Result<Writer> {
        let mut writer = self.writer()?;
        writer.run("CREATE TABLE IF NOT EXISTS bench_edges (a int8, b int8)")?;
        self.forget_answers()?;
        writer.run("DROP TABLE bench_edges")?;
        writer.run("DROP TABLE IF EXISTS lca_bench_old_log")?;
        writer.run(
            "CREATE TABLE bench_edges (id INTEGER PRIMARY KEY, a int8, b int8, w float8, k int8)",
        )?;
        if rows > 0 {
            writer.run(&insert(0, rows, edge))?;
        }
        writer.run("CREATE INDEX bench_by_a ON bench_edges (a, b, w)")?;
        writer.run("CREATE INDEX bench_by_b ON bench_edges (b, a, w)")?;
        if self.system == System::Postgres && rows > 0 {
            writer.run("VACUUM ANALYZE bench_edges")?;
        }
        Ok(writer)
    }

    /// Uninstalls, and drops the answers.
    pub fn forget_answers(&self) -> Result<()> {
        lca_sync::uninstall(&self.open(&ReadOptions::default())?, ANSWERS)?;
        let mut writer = self.writer()?;
        writer.run(&format!("DROP TABLE IF EXISTS {ANSWERS}"))?;
        writer.run(&format!("DROP TABLE IF EXISTS {ANSWERS}_events"))
    }

    fn open(&self, reading: &ReadOptions) -> Result<Source> {
        let scheme = if self.system == System::Sqlite { "sqlite:" } else { "" };
        Ok(open(format!("{scheme}{}?table=bench_edges&source=a&target=b", self.place), reading)?)
    }

    /// The table of answers for an algorithm, on the graph with its weights.
    pub fn answers(&self, algorithm: &str, options: &Options) -> Result<AnswerTable> {
        let mut reading = ReadOptions::default();
        reading.weight = Some("w".into());
        let source = self.open(&reading)?;
        let solution = Solution::new(algorithm, source.graph().clone(), options)?;
        Ok(AnswerTable::new(&source, &solution, ANSWERS)?)
    }
}

/// A statement that adds `count` rows, with the ids from `first` on.
pub fn insert(first: u64, count: u64, edge: &str) -> String {
    let last = first + count - 1;
    format!(
        "WITH RECURSIVE n (i) AS (SELECT CAST({first} AS int8) UNION ALL SELECT i + 1 FROM n WHERE i < {last}) \
         INSERT INTO bench_edges (id, k, a, b, w) SELECT i, i, {edge} FROM n"
    )
}

/// SQL for a number below `bound` that looks random: a square modulo the prime 2^31 - 1.
/// Each `stream` gives other numbers.
pub fn random(stream: u64, bound: u64) -> String {
    let offset = stream * 715_827_883;
    let spread = format!("((i * 48271 + {offset}) % 2147483647)");
    format!("({spread} * {spread} % 2147483647 % {bound})")
}

/// The `edge` of [`Database::create`], for random edges among so many vertices.
pub fn random_edge(vertices: u64) -> String {
    format!("{}, {}, {} / 1000.0", random(1, vertices), random(2, vertices), random(3, 1000))
}
