//! A `postgres://` address, completed as libpq would complete it.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crate::Error;
use crate::habits::{self, decode, variable};

/// Each of libpq's settings that is honoured, and its variable.
const SETTINGS: [(&str, &str); 15] = [
    ("host", "PGHOST"),
    ("port", "PGPORT"),
    ("user", "PGUSER"),
    ("dbname", "PGDATABASE"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("service", "PGSERVICE"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
];
const CHOICES: [(&str, &[&str]); 2] = [
    ("sslmode", &["disable", "allow", "prefer", "require", "verify-ca", "verify-full"]),
    ("channel_binding", &["disable", "prefer", "require"]),
];
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

/// Where a database is, and how to log in. It displays without the password and the parameters.
#[derive(Clone)]
pub struct Address {
    values: BTreeMap<String, String>,
    pub(super) port: u16,
}

impl Address {
    /// Reads `postgres://USER:PASSWORD@HOST:PORT/DB?NAME=VALUE&...`, in which every part is optional.
    /// What it leaves out comes from a service file, the `PG*` variables and libpq's defaults.
    ///
    /// `own` names the caller's parameters, beside those of libpq.
    pub fn parse(url: &str, own: &[&str]) -> Result<Self, Error> {
        let mut values = given(url, own)?;
        if let Some(name) = values.get("service").cloned().or_else(|| variable("PGSERVICE")) {
            let file = habits::file("PGSERVICEFILE", ".pg_service.conf");
            let service = file.and_then(|file| habits::section(&file, &name));
            let missing = || Error::Address(format!("the service file has no service {name:?}"));
            for (name, value) in service.ok_or_else(missing)? {
                values.entry(name).or_insert(value);
            }
        }
        for (name, value) in SETTINGS.iter().filter_map(|(name, it)| Some((name, variable(it)?))) {
            values.entry((*name).into()).or_insert(value);
        }
        Self::complete(values)
    }

    fn complete(mut values: BTreeMap<String, String>) -> Result<Self, Error> {
        let refuse = |fault: &str| Error::Address(fault.into());
        if values.get("host").is_some_and(|host| host.contains(',')) {
            return Err(refuse("give one host, not a list"));
        }
        let port = values.get("port").map_or(Ok(5432), |port| port.parse());
        let port = port.map_err(|_| refuse("the port is not a number up to 65535"))?;
        for (name, choices) in CHOICES {
            if values.get(name).is_some_and(|value| !choices.contains(&&**value)) {
                return Err(refuse(&format!("`{name}` must be one of {}", choices.join(", "))));
            }
        }
        let account = || ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(variable);
        let user = values.get("user").cloned().or_else(account);
        let user = user.ok_or_else(|| refuse("give a user, as in postgres://USER@HOST/DB"))?;
        values.entry("dbname".into()).or_insert_with(|| user.clone());
        values.insert("user".into(), user);
        values.entry("host".into()).or_insert_with(|| {
            let listens = |it: &&str| Path::new(&format!("{it}/.s.PGSQL.{port}")).exists();
            SOCKET_FOLDERS.into_iter().find(listens).unwrap_or("localhost").into()
        });
        Ok(Self { values, port })
    }

    /// The value of a parameter, the caller's or libpq's.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    /// `host`, `user` or `dbname`, which always have values.
    pub(super) fn part(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }

    pub(super) fn is_socket(&self) -> bool {
        self.part("host").starts_with('/')
    }
}

/// What the address itself says. No error repeats any of it, as a slip can put a password anywhere.
fn given(url: &str, own: &[&str]) -> Result<BTreeMap<String, String>, Error> {
    let rest = ["postgres://", "postgresql://"].iter().find_map(|start| url.strip_prefix(start));
    let rest =
        rest.ok_or_else(|| Error::Address("the address must start with postgres://".into()))?;
    let names = || own.iter().copied().chain(SETTINGS.map(|setting| setting.0));
    // A password may hold any sign, and so may a parameter.
    let known = names().filter_map(|name| rest.find(&format!("?{name}="))).min();
    let (login, rest) = match rest[..known.unwrap_or(rest.len())].rfind('@') {
        Some(at) => (&rest[..at], &rest[at + 1..]),
        None => ("", rest),
    };
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (place, dbname) = rest.split_once('/').unwrap_or((rest, ""));
    let (host, port) = match place.strip_prefix('[').and_then(|place| place.split_once(']')) {
        Some((host, port)) => (host, port.strip_prefix(':').unwrap_or(port)),
        None => place.rsplit_once(':').unwrap_or((place, "")),
    };
    let mut values = BTreeMap::new();
    let parts = [
        ("user", user),
        ("password", password),
        ("host", host),
        ("port", port),
        ("dbname", dbname),
    ];
    for (name, value) in parts.into_iter().filter(|(_, value)| !value.is_empty()) {
        values.insert(name.into(), decode(value, &format!("`{name}`"))?);
    }
    let mut seen = Vec::new();
    for (index, part) in query.split('&').filter(|part| !part.is_empty()).enumerate() {
        let pair = part.split_once('=').filter(|(name, _)| names().any(|known| known == *name));
        let Some((name, value)) = pair else {
            let (number, names) = (index + 1, names().collect::<Vec<_>>().join(", "));
            let fault =
                format!("parameter {number} is not NAME=VALUE with one of the names {names}");
            return Err(Error::Address(fault));
        };
        if seen.contains(&name) {
            return Err(Error::Address(format!("`{name}` is given twice")));
        }
        seen.push(name);
        values.insert(name.into(), decode(value, &format!("`{name}`"))?);
    }
    Ok(values)
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [user, host, dbname] = ["user", "host", "dbname"].map(|name| self.part(name));
        let host = if host.contains(':') { format!("[{host}]") } else { host.replace('/', "%2F") };
        write!(f, "postgres://{user}@{host}:{}/{dbname}", self.port)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Address({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(url: &str) -> Result<Address, Error> {
        Address::complete(given(url, &["table"])?)
    }

    #[test]
    fn a_password_may_hold_any_sign_and_is_never_shown() {
        let address = parse("postgresql://ann:p@s/s?w#%25@[::1]:6432/shop?table=a@b").unwrap();
        assert_eq!(address.get("password"), Some("p@s/s?w#%"));
        assert_eq!(address.get("table"), Some("a@b"));
        assert_eq!(format!("{address:?}"), "Address(postgres://ann@[::1]:6432/shop)");
    }

    #[test]
    fn errors_repeat_nothing() {
        for url in
            ["ann:secret/db", "a@h/db?password=x&secret", "a@h?sslmode=secret", "a:secret%ff@h"]
        {
            let error = parse(&format!("postgres://{url}")).unwrap_err().to_string();
            assert!(!error.contains("secret"), "{error}");
        }
    }
}
