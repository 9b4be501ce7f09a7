//! A reader of a WAL database that is not its owner, or cannot write its folder.
//!
//! Root can do anything, so under root the command runs as another user.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use rusqlite::Connection;

use crate::Folder;
use crate::dialogue::Dialogue;

const SETUP: &str = "PRAGMA journal_mode = WAL; CREATE TABLE e (a, b);
    CREATE INDEX i ON e (a); CREATE INDEX j ON e (b); INSERT INTO e VALUES (1, 2)";

struct Guest {
    data: Folder,
    /// Holds a copy of the command, where any user can run it.
    tools: Folder,
}

impl Guest {
    fn new() -> Self {
        let (data, tools) = (Folder::with(&[]), Folder::with(&[]));
        // A copy by this process could leak its open descriptor into another test's child.
        let copy =
            Command::new("cp").arg(env!("CARGO_BIN_EXE_lca")).arg(tools.path("lca")).status();
        assert!(copy.unwrap().success());
        for path in [tools.path(""), tools.path("lca"), data.path("")] {
            fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
        }
        let guest = Self { data, tools };
        guest.write(SETUP);
        guest.allow("g.db", 0o644);
        guest
    }

    fn allow(&self, name: &str, mode: u32) {
        fs::set_permissions(self.data.path(name), Permissions::from_mode(mode)).unwrap();
    }

    /// Opens, commits and closes, as many applications do for each request.
    fn write(&self, sql: &str) {
        Connection::open(self.data.path("g.db")).unwrap().execute_batch(sql).unwrap();
    }

    fn start(&self) -> Dialogue {
        let mut command = Command::new(self.tools.path("lca"));
        command.current_dir(self.data.path("")).stderr(Stdio::inherit());
        command.args("query matching sqlite:g.db?table=e&source=a&target=b --from -".split(' '));
        if fs::metadata(self.data.path("")).unwrap().uid() == 0 {
            command.uid(4001).gid(4001);
        }
        Dialogue::start(command)
    }

    fn owners(&self) -> Vec<u32> {
        let entries = fs::read_dir(self.data.path("")).unwrap();
        entries.map(|entry| entry.unwrap().metadata().unwrap().uid()).collect()
    }
}

#[test]
fn a_guest_makes_no_log_and_still_sees_commits() {
    let guest = Guest::new();
    guest.allow("", 0o777);
    // This makes a guest of the owner too.
    guest.allow("g.db", 0o444);
    let (mut reader, owner) = (guest.start(), guest.owners()[0]);
    assert_eq!(reader.ask("1"), "1\t2");
    assert_eq!(guest.owners(), [owner]);
    guest.allow("g.db", 0o644);
    for partner in 3..6 {
        guest.write(&format!("UPDATE e SET b = {partner}"));
        assert_eq!(reader.ask("1"), format!("1\t{partner}"));
    }
    assert_eq!(reader.finish(), 0);
    assert!(guest.owners().iter().all(|&user| user == owner));
}

#[test]
fn a_wal_database_is_read_in_a_read_only_folder() {
    let guest = Guest::new();
    guest.allow("", 0o555);
    let mut reader = guest.start();
    assert_eq!(reader.ask("1"), "1\t2");
    guest.allow("", 0o755);
    guest.write("UPDATE e SET b = 3");
    assert_eq!(reader.ask("1"), "1\t3");
    assert_eq!(reader.finish(), 0);
}
