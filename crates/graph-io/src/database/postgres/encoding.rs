//! Keeps out labels that the database's encoding lacks.
//!
//! The server converts each parameter from UTF-8, and fails the whole request if it cannot. But a
//! label that it cannot hold is simply no vertex. Only the server knows its encodings, so it is asked
//! about each character, in a block that catches the failures.

use std::collections::{BTreeSet, HashSet};

use lca_vicinity::GraphError;

use super::catalog::ServerSettings;
use super::server::{Server, Transaction};

/// The labels that the database can hold. This takes a round trip only if its encoding is not UTF-8
/// and some label is not ASCII.
pub(super) fn storable<'a>(
    server: &Server,
    settings: &ServerSettings,
    transaction: &mut Transaction,
    labels: &[&'a str],
) -> Result<Vec<&'a str>, GraphError> {
    if settings.takes_any_text || labels.iter().all(|label| label.is_ascii()) {
        return Ok(labels.into());
    }
    let characters: BTreeSet<char> =
        labels.iter().flat_map(|label| label.chars()).filter(|c| !c.is_ascii()).collect();
    // The characters travel in hexadecimal, and a block can only return something in a setting.
    let list: Vec<String> = characters.iter().map(|&character| hexadecimal(character)).collect();
    let test_each = format!(
        "DO $$ DECLARE bytes text; lacking text[] = '{{}}'; BEGIN \
             FOREACH bytes IN ARRAY '{{{}}}'::text[] LOOP \
                 BEGIN PERFORM convert_from(decode(bytes, 'hex'), 'UTF8'); \
                 EXCEPTION WHEN data_exception THEN lacking = lacking || bytes; END; \
             END LOOP; \
             PERFORM set_config('lca.lacking', lacking::text, true); \
         END $$",
        list.join(",")
    );
    let statements =
        [test_each.as_str().into(), "SELECT unnest(current_setting('lca.lacking')::text[])".into()];
    let lacking =
        server.query(transaction, &statements, |lacking: &mut HashSet<String>, row| {
            lacking.insert(row.texts()?.concat());
            Ok(())
        })?;
    let is_storable =
        |character: char| character.is_ascii() || !lacking.contains(&hexadecimal(character));
    Ok(labels.iter().copied().filter(|label| label.chars().all(is_storable)).collect())
}

/// The bytes of a character in UTF-8.
fn hexadecimal(character: char) -> String {
    character.to_string().bytes().map(|byte| format!("{byte:02x}")).collect()
}
