//! PostgreSQL: row triggers log labels, and the catalogue's row versions make the stamp.

use lca_graph_io::session::{Layout, Statement};

use super::{Dialect, Found, Inspection, MARK, Names, Purpose, VIEW, mark, qualified, quote};
use crate::Error;
use crate::database::Database;

const ROWS_AT_ONCE: usize = 50_000;
/// Waiting for a lock makes the user's writers wait too, so it is given up soon and tried again.
const LOCK_TIMEOUT: &str = "SET LOCAL lock_timeout = '1s'";

/// A kind, a version and two facts of each thing that the answers depend on.
const PARTS: &str = "
    WITH RECURSIVE tree (id, depth) AS (
        SELECT to_regclass($1)::oid, 0
        UNION ALL SELECT inhrelid, depth + 1 FROM pg_inherits JOIN tree ON inhparent = id
    ), logger AS (
        SELECT oid, xmin FROM pg_proc WHERE oid = to_regprocedure($2) AND prosrc = $3
    ), triggers AS (
        SELECT tgrelid, t.xmin::text || ':' || logger.xmin::text AS version, tgtype & 1 = 1 AS each_row
        FROM pg_trigger t JOIN logger ON tgfoid = logger.oid WHERE tgenabled = 'A'
    )
    SELECT 'edges', concat_ws(':', c.oid, relfilenode, version), version IS NOT NULL,
        CASE WHEN relkind NOT IN ('r', 'p') THEN 'view'
            WHEN depth > 0 AND NOT relispartition THEN 'children'
            WHEN relpersistence <> 'p' THEN 'unlogged'
            WHEN depth = 0 AND row_security_active(c.oid) THEN 'policy' END
    FROM tree JOIN pg_class c ON c.oid = id LEFT JOIN triggers ON tgrelid = id AND each_row
    UNION ALL
    SELECT 'column', attnum || ':' || xmin::text, true, NULL FROM pg_attribute
    WHERE attrelid = to_regclass($1) AND attname IN ($4, $5, $6)
    UNION ALL
    SELECT kind, concat_ws(':', c.oid, relfilenode, version),
        EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND conname = $10),
        concat(CASE WHEN version IS NOT NULL THEN 'guarded' END,
            (SELECT 'edges' FROM pg_attribute WHERE attrelid = c.oid AND attname = 'source'))
    FROM (VALUES ('answers', $7), ('log', $8), ('state', $9)) AS own (kind, name)
        JOIN pg_class c ON c.oid = to_regclass(name)
        LEFT JOIN triggers ON tgrelid = c.oid AND NOT each_row
    ORDER BY 1, 2";

pub(super) struct Postgres(pub(super) Names);

impl Postgres {
    fn function(&self) -> String {
        format!("{}()", qualified(&self.0.schema, &self.0.part("note")))
    }

    /// A column that is renamed or dropped must not fail the user's writes; it changes the stamp.
    fn body(&self, layout: &Layout) -> String {
        let row = |record: &str| {
            let label = |end: usize| {
                let [before, after] = &layout.spellings[end];
                format!("{before}{record}.{}{after}", quote(&layout.ends[end]))
            };
            let weight = layout.weight.as_ref().map(|it| format!("{record}.{}", quote(it)));
            let weight = weight.unwrap_or("NULL".into());
            format!("ARRAY[{}, {}, {weight}::text]", label(0), label(1))
        };
        let (old, new, log, spoil) = (row("OLD"), row("NEW"), self.0.log(), self.0.spoil_stamp());
        let note = |sign: i8, row: &str| {
            format!(
                "IF {row} IS NOT NULL THEN INSERT INTO {log} (sign, source, target, weight) \
                 VALUES ({sign}, {row}[1], {row}[2], {row}[3]); END IF;"
            )
        };
        format!(
            "
DECLARE gone text[] COLLATE \"C\"; come text[] COLLATE \"C\";
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN {spoil}; RETURN NULL; END IF;
    BEGIN
        IF TG_OP <> 'INSERT' THEN gone := {old}; END IF;
        IF TG_OP <> 'DELETE' THEN come := {new}; END IF;
    EXCEPTION WHEN undefined_column OR undefined_function OR datatype_mismatch THEN RETURN NULL;
    END;
    IF gone = come THEN RETURN NULL; END IF;
    {}
    {}
    RETURN NULL;
END",
            note(-1, "gone"),
            note(1, "come")
        )
    }

    fn parts(&self, layout: &Layout) -> Statement {
        let ([source, target], weight) = (layout.ends.clone(), layout.weight.clone());
        let parameters = [
            [edges(layout), self.function(), self.body(layout)],
            [source, target, weight.unwrap_or_default()],
            [self.0.answers(), self.0.log(), self.0.state()],
        ];
        Statement::new(PARTS, parameters.into_iter().flatten().chain([MARK.into()]))
    }

    /// Replicas fire only the triggers that are enabled always.
    fn trigger(&self, name: &str, when: &str, table: &str, each: &str) -> [String; 2] {
        let (name, function) = (quote(&self.0.part(name)), self.function());
        [
            format!(
                "CREATE TRIGGER {name} {when} ON {table} FOR EACH {each} EXECUTE FUNCTION {function}"
            ),
            format!("ALTER TABLE {table} ENABLE ALWAYS TRIGGER {name}"),
        ]
    }
}

fn edges(layout: &Layout) -> String {
    qualified(&layout.schema, &layout.table)
}

fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

fn array<'a>(items: impl Iterator<Item = &'a str>) -> String {
    let items = items.map(|item| item.replace('\\', "\\\\").replace('"', "\\\""));
    format!("{{\"{}\"}}", Vec::from_iter(items).join("\",\""))
}

fn inspection(rows: &[Vec<String>]) -> Inspection {
    let (mut found, mut is_watched) = (Inspection::default(), None);
    for row in rows {
        let [kind, version, flag, fact] = &row[..] else { continue };
        found.stamp += &format!("{version} ");
        let owner = if flag == "t" { Found::Ours } else { Found::Foreign };
        match &**kind {
            "edges" => {
                is_watched = Some(is_watched.unwrap_or(true) && flag == "t");
                found.obstacle = found.obstacle.or(obstacle(fact));
            }
            "answers" => {
                (found.answers, found.is_guarded) = (owner, fact.contains("guarded"));
                found.answers_edges = fact.contains("edges");
            }
            "log" => found.log = owner,
            "state" => found.state = owner,
            _ => {}
        }
    }
    Inspection { is_watched: is_watched == Some(true) && found.log == Found::Ours, ..found }
}

fn obstacle(code: &str) -> Option<&'static str> {
    Some(match code {
        "view" => VIEW,
        "children" => "other tables inherit from it, and its triggers do not see their rows",
        "unlogged" => "it is unlogged, so a crash would empty it and fire no trigger",
        "policy" => "row security hides rows from this role, but not from a trigger",
        _ => return None,
    })
}

impl Dialect for Postgres {
    fn names(&self) -> &Names {
        &self.0
    }

    fn begin(&self, db: &Database, purpose: Purpose) -> Result<Inspection, Error> {
        let mut statements = match purpose {
            // A snapshot from before a TRUNCATE sees an empty table, so the lock comes first.
            Purpose::Read => vec![
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".into(),
                "SET LOCAL extra_float_digits = 3".into(),
                "SET LOCAL jit = off".into(),
                LOCK_TIMEOUT.into(),
                format!("LOCK TABLE {} IN ACCESS SHARE MODE", edges(&db.layout)).into(),
            ],
            Purpose::Alter => vec![
                "BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE".into(),
                LOCK_TIMEOUT.into(),
                Statement::new("SELECT pg_advisory_xact_lock(hashtext($1))", [self.0.state()]),
            ],
        };
        statements.push(self.parts(&db.layout));
        Ok(inspection(&db.run(statements)?))
    }

    fn inspect(&self, db: &Database) -> Result<Inspection, Error> {
        Ok(inspection(&db.run([self.parts(&db.layout)])?))
    }

    fn begin_writing(&self) -> Vec<Statement> {
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ WRITE";
        vec![begin.into(), "SET LOCAL jit = off".into(), LOCK_TIMEOUT.into()]
    }

    fn watch(&self, db: &Database) -> Result<Vec<String>, Error> {
        let (function, log, body) = (self.function(), self.0.log(), self.body(&db.layout));
        let mut statements = vec![
            format!(
                "CREATE TABLE {log} (id int8 GENERATED ALWAYS AS IDENTITY PRIMARY KEY, \
                 sign int2, source text, target text, weight text, {})",
                mark()
            ),
            // With its definer's rights, so that writers need none on the log.
            format!(
                "CREATE FUNCTION {function} RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER \
                 SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS {}",
                literal(&body)
            ),
            format!("REVOKE ALL ON FUNCTION {function} FROM PUBLIC"),
        ];
        let when = "AFTER INSERT OR UPDATE OR DELETE";
        statements.extend(self.trigger("note", when, &edges(&db.layout), "ROW"));
        Ok(statements)
    }

    fn unwatch(&self) -> Vec<String> {
        vec![format!("DROP FUNCTION IF EXISTS {} CASCADE", self.function())]
    }

    fn guard(&self) -> Vec<String> {
        let (name, answers) = (quote(&self.0.part("guard")), self.0.answers());
        let when = "BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE";
        let drop = format!("DROP TRIGGER IF EXISTS {name} ON {answers}");
        [drop].into_iter().chain(self.trigger("guard", when, &answers, "STATEMENT")).collect()
    }

    fn storage(&self) -> &'static str {
        ""
    }

    fn entries(&self, _: &Database) -> Result<String, Error> {
        Ok(format!("SELECT sign, source, target, weight FROM {}", self.0.log()))
    }

    fn over(&self, rows: &[Vec<&str>], sql: &dyn Fn(&str) -> String) -> Vec<Statement> {
        let statement = |rows: &[Vec<&str>]| {
            let columns = 1..=rows[0].len();
            let list =
                |item: fn(usize) -> String| Vec::from_iter(columns.clone().map(item)).join(", ");
            let (arrays, names) =
                (list(|at| format!("${at}::text[]")), list(|at| format!("column{at}")));
            let values = columns.map(|at| array(rows.iter().map(|row| row[at - 1])));
            Statement::new(sql(&format!("unnest({arrays}) AS given ({names})")), values)
        };
        rows.chunks(ROWS_AT_ONCE).map(statement).collect()
    }
}
