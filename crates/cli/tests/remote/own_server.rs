//! A PostgreSQL server that belongs to one test, which may change anything about it.

use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use lca_net::Deadline;
use lca_net::postgres::{Address, Connection};
use tempfile::TempDir;

use crate::support::setting;

pub(crate) struct OwnServer {
    parent: TempDir,
    pub(crate) port: u16,
}

impl OwnServer {
    /// Its table `edges` has the edge 1 - 2 only for a session that is encrypted.
    pub(crate) fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Self { parent: tempfile::tempdir().unwrap(), port };
        // The server may run as another user.
        server.shell("chmod 755 .");
        server.script("start");
        server.as_superuser(
            "lca",
            "CREATE VIEW edges AS SELECT 1 AS a, 2 AS b FROM pg_stat_ssl \
             WHERE pid = pg_backend_pid() AND ssl; GRANT SELECT ON edges TO PUBLIC",
        );
        server
    }

    /// A file in the folder in which [`shell`](Self::shell) runs.
    pub(crate) fn file(&self, name: &str) -> String {
        self.parent.path().join(name).to_str().unwrap().into()
    }

    pub(crate) fn address(&self, user: &str, database: &str, table: &str) -> String {
        let place = format!("{user}:{}@127.0.0.1:{}", setting("PASSWORD"), self.port);
        format!("postgres://{place}/{database}?table={table}&source=a&target=b")
    }

    #[track_caller]
    pub(crate) fn shell(&self, commands: &str) {
        let mut shell = Command::new("sh");
        let output = shell.args(["-ec", commands]).current_dir(&self.parent).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    /// Runs statements that `; ` separates, each in a transaction of its own.
    #[track_caller]
    pub(crate) fn as_superuser(&self, database: &str, sql: &str) {
        let socket = self.folder().join("postgres");
        let url =
            format!("postgres://postgres@:{}/{database}?host={}", self.port, socket.display());
        let deadline = Deadline::after(Duration::from_secs(60));
        let mut connection =
            Connection::open(&Address::parse(&url, &[]).unwrap(), deadline).unwrap();
        for statement in sql.split("; ") {
            connection.collect(&[statement.into()], deadline).unwrap();
        }
    }

    /// Restarts with `NAME.key`, and with `NAME.crt` followed by the certificates of `issuers`.
    pub(crate) fn present(&self, name: &str, issuers: &[&str]) {
        let issuers: String = issuers.iter().map(|issuer| format!(" {issuer}.crt")).collect();
        self.shell(&format!(
            "cat {name}.crt{issuers} >servers/postgres/server.crt
             cat {name}.key >servers/postgres/server.key"
        ));
        self.restart();
    }

    pub(crate) fn restart(&self) {
        self.script("restart-postgres");
    }

    fn folder(&self) -> PathBuf {
        self.parent.path().join("servers")
    }

    fn script(&self, verb: &str) {
        let status = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/servers"))
            .env("SERVERS", "postgres")
            .env("FIRST_PORT", self.port.to_string())
            .arg(verb)
            .arg(self.folder())
            .status();
        assert!(status.unwrap().success() || std::thread::panicking());
    }
}

impl Drop for OwnServer {
    fn drop(&mut self) {
        self.script("stop");
    }
}
