//! Taking the locks that triggers need, without holding up the database's other users.
//!
//! Whoever waits for a lock on a table makes all who come later wait too. So the transactions that
//! hold the tables are first awaited from outside the queue, by watching `pg_locks`.

use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_graph_io::session::Statement;
use lca_vicinity::interrupt;

use super::{Postgres, array};
use crate::Error;
use crate::input::Input;

/// The transactions that hold a lock in our way. Making a trigger on a table in `$1` or one of its
/// partitions must wait for writers. Dropping one that has the function `$2` must wait for readers too.
const HOLDERS: &str = "
    WITH RECURSIVE tree (id) AS (
        SELECT to_regclass(name)::oid FROM unnest($1::text[]) AS given (name)
        UNION ALL SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = id
    )
    SELECT virtualtransaction, coalesce('process ' || pid, 'a prepared transaction'), relation::regclass
    FROM pg_locks
    WHERE granted AND mode <> 'SIReadLock' AND pid IS DISTINCT FROM pg_backend_pid()
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        AND (relation IN (SELECT id FROM tree) AND mode NOT IN ('AccessShareLock', 'RowShareLock')
            OR relation IN (SELECT tgrelid FROM pg_trigger WHERE tgfoid = to_regprocedure($2)))
    ORDER BY 2";

const POLLING_PAUSE: Duration = Duration::from_millis(5);
/// After this long the user is told whom we are waiting for.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// The bounds on how long we stand in the queue, and so on how long others may wait behind us.
const SHORTEST_LOCK_TIMEOUT: Duration = Duration::from_millis(10);
const LONGEST_LOCK_TIMEOUT: Duration = Duration::from_millis(200);

impl Postgres {
    /// Waits until the transactions that are now in the way have ended. Returns for how long a lock
    /// may then be waited for.
    pub(super) fn wait_for_open_transactions(&self) -> Result<Duration, Error> {
        let tables = array(self.inputs.iter().map(Input::name));
        let query = Statement::new(HOLDERS, [tables, format!("{}()", self.function())]);
        let start = Instant::now();
        let mut awaited = self.db.query([query.clone()])?;
        let mut has_newcomers = false;
        while let Some([_, holder, table]) = awaited.first().map(Vec::as_slice) {
            if start.elapsed() > LONGEST_WAIT {
                return Err(Error::Busy(format!(
                    "the triggers cannot be changed while {holder} has a transaction open on {table}"
                )));
            }
            interrupt::poll()?;
            sleep(POLLING_PAUSE);
            let holders = self.db.query([query.clone()])?;
            awaited.retain(|holder| holders.contains(holder));
            has_newcomers = holders.len() > awaited.len();
        }
        // A table that is never free can only be had by queueing, for about one transaction's time.
        let transaction_time = if has_newcomers { start.elapsed() } else { Duration::ZERO };
        Ok((2 * transaction_time).clamp(SHORTEST_LOCK_TIMEOUT, LONGEST_LOCK_TIMEOUT))
    }
}
