//! Nobody may learn from our tables what the watched ones hide.
//!
//! `ALTER DEFAULT PRIVILEGES` can open each new table and function to others. The tables that only
//! `sync` uses are closed to all but their owner. The answers and the events stay readable for those
//! who may read every row of every watched table. Their owner can grant more afterwards.

use lca_graph_io::session::Statement;

use super::{Postgres, array};
use crate::Error;
use crate::input::Input;
use crate::names::OwnTable;

/// How a role is written in REVOKE, given its number as `grantee`.
const GRANTEE: &str = "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END";

/// For each right of others on the table `$1`: whose it is, its name, whether default privileges
/// give it, and whether that role may read all the tables in `$2`.
fn table_rights() -> String {
    format!(
        "SELECT {GRANTEE}, privilege_type,
            EXISTS (SELECT FROM pg_default_acl, aclexplode(defaclacl) AS usual
                WHERE defaclrole = relowner AND defaclobjtype = 'r'
                    AND defaclnamespace IN (0, relnamespace) AND usual.grantee = held.grantee
                    AND usual.privilege_type = held.privilege_type),
            (SELECT bool_and(has_table_privilege(role, watched.oid, 'SELECT')
                    AND has_schema_privilege(role, watched.relnamespace, 'USAGE'))
                FROM pg_class watched WHERE watched.oid = ANY($2::regclass[]))
        FROM pg_class, aclexplode(relacl) AS held,
            LATERAL (SELECT CASE grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(grantee) END)
                AS named (role)
        WHERE pg_class.oid = $1::regclass AND grantee <> relowner"
    )
}

impl Postgres {
    /// On answers that are not new, what the user has granted by hand is left alone.
    pub(super) fn restrict_rights(&self, table: OwnTable, is_new: bool) -> Result<(), Error> {
        let name = self.names.of(table);
        let is_for_users = matches!(table, OwnTable::Answers | OwnTable::Events);
        let has_row_security = self.catalog.has_row_security;
        let watched = array(self.inputs.iter().map(Input::name));
        let mut statements = Vec::new();
        for row in self.db.query([Statement::new(table_rights(), [name.clone(), watched])])? {
            let [role, right, is_default, reads_inputs] = &row[..] else { continue };
            let is_harmless = right == "SELECT" && reads_inputs == "t" && !has_row_security;
            let is_granted_by_hand = is_default != "t";
            if !(is_for_users && (is_harmless || is_granted_by_hand)) {
                statements.push(format!("REVOKE {right} ON {name} FROM {role} CASCADE"));
            }
        }
        // With no policy this hides every row, also after a GRANT on all the tables of a schema.
        if has_row_security && (is_new || !is_for_users) {
            statements.push(format!("ALTER TABLE {name} ENABLE ROW LEVEL SECURITY"));
        }
        self.db.execute(statements)
    }

    /// Whoever may run the function could fill the log from a table of their own.
    pub(super) fn close_function(&self) -> Result<(), Error> {
        let function = format!("{}()", self.function());
        let query = format!(
            "SELECT {GRANTEE} FROM pg_proc, aclexplode(proacl) \
             WHERE oid = $1::regprocedure AND grantee <> proowner"
        );
        let mut roles = self.db.query([Statement::new(query, [function.clone()])])?.concat();
        roles.push("PUBLIC".into());
        self.db.execute([format!("REVOKE ALL ON FUNCTION {function} FROM {}", roles.join(", "))])
    }
}
