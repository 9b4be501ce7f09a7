//! The function that the triggers run. It must never make a writer fail.
//!
//! - It has the rights of its owner, so that writers need none on the log. So it runs no code that
//!   anyone else can define: `concat` prints a value without looking for a cast.
//! - It writes to the log only if that name still leads to the very table that it was made for. That
//!   is no longer so after a renaming, or in a copy of the schema such as a subscriber has. The
//!   wiring then differs too, so the next batch knows that changes were missed.
//! - If it cannot read a row, as after a column has been dropped or has changed its type, it logs a
//!   *gap*: an entry with no input, which asks for a full run. The guard of the answers does the same.
//! - The INSERT is outside the block that catches errors. Inside, each row would use up a
//!   transaction id of its own.

use lca_graph_io::session::quote;

use super::{Postgres, literal};
use crate::Error;
use crate::database::list;
use crate::input::Input;
use crate::names::OwnTable;

impl Postgres {
    /// The log must exist.
    pub(super) fn create_function(&self) -> Result<(), Error> {
        let log = self.names.of(OwnTable::Log);
        let [log_id] = self.db.integers(format!("SELECT {}::regclass::oid", literal(&log)))?;
        let function = self.function();
        self.db.execute([format!(
            "CREATE FUNCTION {function}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER \
             SET search_path = pg_catalog, pg_temp{} AS {}",
            self.output_settings(),
            literal(&self.body(&log, log_id))
        )])?;
        self.close_function()
    }

    /// Settings under which a value's text reads back as the same value, whatever the writer has
    /// chosen. Each costs time for every row, so it is left out where no column needs it.
    fn output_settings(&self) -> String {
        const PLAIN_TYPES: [&str; 7] =
            ["smallint", "integer", "bigint", "numeric", "text", "character", "uuid"];
        let mut needs_digits = false;
        let mut needs_dates = false;
        for column in &self.catalog.columns {
            let name = column.sql_type.split([' ', '(']).next().unwrap_or_default();
            needs_digits |= !PLAIN_TYPES.contains(&name);
            needs_dates |= !PLAIN_TYPES.contains(&name) && !["real", "double"].contains(&name);
        }
        let mut settings = String::new();
        if needs_digits {
            settings += " SET extra_float_digits = 3";
        }
        if needs_dates {
            settings += " SET DateStyle = ISO";
        }
        settings
    }

    fn body(&self, log: &str, log_id: i64) -> String {
        let can_log = format!(
            "to_regclass({})::oid = {log_id}::oid AND has_table_privilege({log_id}::oid, 'INSERT') \
             AND NOT row_security_active({log_id}::oid)",
            literal(log)
        );
        let branches: String = self.inputs.iter().map(read_row).collect();
        format!(
            r#"
DECLARE
    can_log boolean;
    which int2;
    old_row text[] COLLATE "C";
    new_row text[] COLLATE "C";
BEGIN
    BEGIN{branches}
        can_log := {can_log};
    EXCEPTION WHEN OTHERS THEN
        which := NULL;
        BEGIN
            can_log := {can_log};
        EXCEPTION WHEN OTHERS THEN
            RETURN NULL;
        END;
    END;
    IF can_log THEN
        INSERT INTO {log} (input, old_values, new_values) VALUES (which, old_row, new_row);
    END IF;
    RETURN NULL;
END"#
        )
    }
}

/// The part of the body that reads a changed row of one input. NULL becomes empty text.
fn read_row(input: &Input) -> String {
    let values =
        |row: &str| list(input.columns.iter().map(|name| format!("concat({row}.{})", quote(name))));
    let old = values("OLD");
    let new = values("NEW");
    let number = input.role.number();
    format!(
        "
        IF TG_ARGV[0] = '{number}' THEN
            IF TG_OP <> 'INSERT' THEN old_row := ARRAY[{old}]; END IF;
            IF TG_OP <> 'DELETE' THEN new_row := ARRAY[{new}]; END IF;
            IF old_row = new_row THEN RETURN NULL; END IF;
            which := {number};
        END IF;"
    )
}
