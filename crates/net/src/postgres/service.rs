//! libpq's service files, in which a name stands for a group of settings.
//!
//! ```text
//! [shop]
//! host=db.example.org
//! sslmode=verify-full
//! ```

use std::path::{Path, PathBuf};

use crate::Error;
use crate::environment::{Environment, read_if_present};

/// The settings of a service, from the user's file or else the system's. `is_known` tells which
/// names a setting may have.
pub(super) fn read(
    service: &str,
    given_file: Option<&str>,
    environment: &Environment,
    is_known: impl Fn(&str) -> bool,
) -> Result<Vec<(String, String)>, Error> {
    let users_file = match given_file.or_else(|| environment.variable("PGSERVICEFILE")) {
        Some(file) => Some(PathBuf::from(file)),
        None => environment.in_home(".pg_service.conf"),
    };
    let systems_file = environment
        .variable("PGSYSCONFDIR")
        .map(|folder| Path::new(folder).join("pg_service.conf"));
    for file in [users_file, systems_file].into_iter().flatten() {
        let Some(text) = read_if_present(&file)? else { continue };
        let found = section(&text, service, &is_known).map_err(|number| {
            let fault = "is not NAME=VALUE with the name of a setting";
            Error::Address(format!("{}: line {number} {fault}", file.display()))
        })?;
        if let Some(settings) = found {
            return Ok(settings);
        }
    }
    Err(Error::Address(format!("the service file has no service {service:?}")))
}

/// The settings under `[service]`, if it is there. The error is the number of a line that is wrong.
fn section(
    text: &str,
    service: &str,
    is_known: impl Fn(&str) -> bool,
) -> Result<Option<Vec<(String, String)>>, usize> {
    let title = format!("[{service}]");
    let mut lines = text.lines().map(str::trim).zip(1..);
    if !lines.any(|(line, _)| line.starts_with(&title)) {
        return Ok(None);
    }
    let mut settings = Vec::new();
    for (line, number) in lines.take_while(|(line, _)| !line.starts_with('[')) {
        if line.is_empty() || line.starts_with(['#', ';']) {
            continue;
        }
        let (name, value) = line.split_once('=').ok_or(number)?;
        let name = name.trim();
        // One service cannot bring in another.
        if !is_known(name) || name == "service" {
            return Err(number);
        }
        settings.push((name.into(), value.trim().into()));
    }
    Ok(Some(settings))
}
