//! The password for an address: its own, or the first that `~/.pgpass` has for it.
//!
//! A line of that file is `HOST:PORT:DATABASE:USER:PASSWORD`, and `*` matches anything.

use std::path::Path;

use super::Address;
use crate::Error;
use crate::environment::read_if_present;

pub(super) fn password(address: &Address) -> Result<String, Error> {
    if let Some(password) = address.get("password") {
        return Ok(password.into());
    }
    let missing = |advice: &str| Error::Address(format!("the server wants a password; {advice}"));
    if let Some(file) = address.file("passfile").filter(|file| file.is_file()) {
        if !is_private(&file) {
            let file = file.display();
            return Err(missing(&format!("{file} is ignored as others may read it; chmod 600 it")));
        }
        let text = read_if_present(&file)?.unwrap_or_default();
        if let Some(password) = text.lines().find_map(|line| password_in(line, address)) {
            return Ok(password);
        }
    }
    Err(missing("put it in ~/.pgpass or PGPASSWORD"))
}

#[cfg(unix)]
fn is_private(file: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    const GROUP_AND_OTHERS: u32 = 0o077;
    file.metadata().is_ok_and(|metadata| metadata.permissions().mode() & GROUP_AND_OTHERS == 0)
}

#[cfg(not(unix))]
fn is_private(_: &Path) -> bool {
    true
}

/// The password on this line, if the line is for this address.
fn password_in(line: &str, address: &Address) -> Option<String> {
    if line.starts_with('#') {
        return None;
    }
    let fields = split_fields(line);
    let [host, port, database, user, password, ..] = fields.as_slice() else { return None };
    let matches = |field: &str, value: &str| field == "*" || field == value;
    let is_for_address = (matches(host, address.host())
        || address.is_socket() && host == "localhost")
        && matches(port, &address.port.to_string())
        && matches(database, address.database())
        && matches(user, address.user());
    is_for_address.then(|| password.clone())
}

/// Colons separate fields, and a backslash makes the next character plain.
fn split_fields(line: &str) -> Vec<String> {
    let mut fields = Vec::new();
    let mut field = String::new();
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or(character)),
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields
}
