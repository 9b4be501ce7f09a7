//! The password for an address: its own, or the first that `~/.pgpass` has for it.

use std::path::{Path, PathBuf};

use super::Address;
use crate::{Error, habits};

pub(super) fn password(address: &Address) -> Result<String, Error> {
    if let Some(password) = address.get("password") {
        return Ok(password.into());
    }
    let file = address.get("passfile").map(PathBuf::from).or_else(|| habits::home(".pgpass"));
    let mut advice = "put it in ~/.pgpass or PGPASSWORD".into();
    if let Some(file) = file.filter(|file| file.is_file()) {
        let host = if address.is_socket() { "localhost" } else { address.part("host") };
        let key = [host, &address.port.to_string(), address.part("dbname"), address.part("user")];
        if !is_private(&file) {
            advice = format!("{} is ignored as others may read it; chmod 600 it", file.display());
        } else if let Some(found) = find(&std::fs::read_to_string(&file).unwrap_or_default(), key) {
            return Ok(found);
        }
    }
    Err(Error::Address(format!("the server wants a password; {advice}")))
}

#[cfg(unix)]
fn is_private(file: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    file.metadata().is_ok_and(|it| it.permissions().mode() & 0o077 == 0)
}

#[cfg(not(unix))]
fn is_private(_: &Path) -> bool {
    true
}

fn find(text: &str, key: [&str; 4]) -> Option<String> {
    let matches = |fields: &Vec<String>| fields.iter().zip(key).all(|(it, k)| it == "*" || it == k);
    let lines = text.lines().filter(|line| !line.starts_with('#')).map(fields);
    lines.filter(matches).find_map(|fields| fields.into_iter().nth(4))
}

/// Colons separate fields, and a backslash makes the next sign plain.
fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut signs) = (Vec::new(), String::new(), line.chars());
    while let Some(sign) = signs.next() {
        match sign {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(signs.next().unwrap_or(sign)),
            _ => field.push(sign),
        }
    }
    fields.push(field);
    fields
}
