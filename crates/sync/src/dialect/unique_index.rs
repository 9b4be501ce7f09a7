//! The parts of a `CREATE INDEX` that SQLite keeps only as text.

#[derive(Debug, Default, PartialEq)]
pub(super) struct Definition {
    /// The columns and expressions, with no ASC or DESC.
    pub(super) terms: Vec<String>,
    /// What follows the WHERE of a partial index.
    pub(super) condition: Option<String>,
}

impl Definition {
    pub(super) fn parse(sql: &str) -> Self {
        let (mut terms, mut text, mut depth, mut is_past) = (Vec::new(), String::new(), 0, false);
        for token in tokens(sql) {
            depth += i32::from(token == "(") - i32::from(token == ")");
            match (token, depth) {
                _ if is_past => text += token,
                ("(", 1) => text.clear(),
                (",", 1) | (")", 0) => {
                    terms.push(without_direction(std::mem::take(&mut text).trim()).into());
                    is_past = token == ")";
                }
                _ => text += token,
            }
        }
        let condition = text.trim().get("WHERE".len()..).map(|rest| rest.trim().into());
        Self { terms, condition }
    }
}

/// Whether an expression may use this column. A needless yes does no harm.
pub(super) fn mentions(term: &str, column: &str) -> bool {
    column.contains(['"', '`', '\'']) || term.to_lowercase().contains(&column.to_lowercase())
}

fn without_direction(term: &str) -> &str {
    let rest = term.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let is_direction = ["asc", "desc"].iter().any(|it| term[rest.len()..].eq_ignore_ascii_case(it));
    if is_direction && !rest.is_empty() { rest.trim_end() } else { term }
}

/// Each quoted text whole, each comment as a space, and the rest one character at a time.
fn tokens(mut sql: &str) -> impl Iterator<Item = &str> {
    let pairs = [("--", "\n"), ("/*", "*/"), ("'", "'"), ("\"", "\""), ("`", "`"), ("[", "]")];
    std::iter::from_fn(move || {
        let pair = pairs.iter().position(|(open, _)| sql.starts_with(open));
        let length = match pair.map(|at| pairs[at]) {
            Some((open, close)) => {
                sql[open.len()..].find(close).map_or(sql.len(), |at| open.len() + at + close.len())
            }
            None => sql.chars().next()?.len_utf8(),
        };
        let token;
        (token, sql) = sql.split_at(length);
        Some(if matches!(pair, Some(0 | 1)) { " " } else { token })
    })
}

#[test]
fn quotes_comments_and_brackets_hide_no_term() {
    let sql = "CREATE UNIQUE INDEX \"a(\" ON [t,] (min(a, b) DESC, /* ) */ 'x)' || describe, \
               c COLLATE NOCASE asc) where (w > 0) -- why";
    let terms = ["min(a, b)", "'x)' || describe", "c COLLATE NOCASE"].map(String::from).into();
    assert_eq!(Definition::parse(sql), Definition { terms, condition: Some("(w > 0)".into()) });
    assert_eq!(Definition::parse(""), Definition::default());
}
