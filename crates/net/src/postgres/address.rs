//! A `postgres://` address, completed as libpq would complete it.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::service;
use super::settings::{self, SETTINGS};
use crate::environment::Environment;
use crate::{Error, percent};

const DEFAULT_PORT: u16 = 5432;
/// Where a server on this machine usually has its socket.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];
/// The settings that name a file, each with the file in the home directory that serves by default.
const DEFAULT_FILES: [(&str, &str); 5] = [
    ("passfile", ".pgpass"),
    ("sslrootcert", ".postgresql/root.crt"),
    ("sslcrl", ".postgresql/root.crl"),
    ("sslcert", ".postgresql/postgresql.crt"),
    ("sslkey", ".postgresql/postgresql.key"),
];

type Values = BTreeMap<String, String>;

/// Where a database is, and how to log in. It displays without the password and the parameters.
#[derive(Clone)]
pub struct Address {
    values: Values,
    pub(super) port: u16,
    default_files: BTreeMap<&'static str, PathBuf>,
}

impl Address {
    /// Reads `postgres://USER:PASSWORD@HOST:PORT/DB?NAME=VALUE&...`, in which every part is optional.
    /// What it leaves out comes from a service file, the `PG*` variables and libpq's defaults.
    ///
    /// `own` names the caller's parameters, beside those of libpq.
    ///
    /// # Errors
    ///
    /// If the address or the service file is malformed, or a setting cannot be honoured.
    pub fn parse(url: &str, own: &[&str]) -> Result<Self, Error> {
        Self::parse_in(url, own, &Environment::of_process())
    }

    pub(super) fn parse_in(
        url: &str,
        own: &[&str],
        environment: &Environment,
    ) -> Result<Self, Error> {
        let mut values = Values::new();
        add_missing(&mut values, split_url(url, own)?)?;

        let given = |name| values.get(name).map(String::as_str).filter(|value| !value.is_empty());
        if let Some(name) = given("service").or_else(|| environment.variable("PGSERVICE")) {
            let is_known = |name: &str| own.contains(&name) || settings::find(name).is_some();
            let from_service = service::read(name, given("servicefile"), environment, is_known)?;
            add_missing(&mut values, from_service)?;
        }

        let mut from_variables = Vec::new();
        for setting in SETTINGS {
            if let Some(value) = environment.variable(setting.variable) {
                from_variables.push((setting.name.into(), value.into()));
            }
        }
        add_missing(&mut values, from_variables)?;

        // An empty value has now done its job, which is to hide the variable.
        values.retain(|name, value| !value.is_empty() || own.contains(&name.as_str()));
        let address = Self::with_defaults(values, environment)?;
        address.check_combinations()?;
        Ok(address)
    }

    fn with_defaults(mut values: Values, environment: &Environment) -> Result<Self, Error> {
        let port = match values.get("port") {
            Some(port) => {
                port.parse().map_err(|_| refusal("the port is not a number up to 65535"))?
            }
            None => DEFAULT_PORT,
        };

        let account = environment.first_variable(&["USER", "LOGNAME", "USERNAME"]);
        let user = values.get("user").cloned().or(account.map(String::from));
        let user = user.ok_or_else(|| refusal("give a user, as in postgres://USER@HOST/DB"))?;
        values.entry("dbname".into()).or_insert_with(|| user.clone());
        values.insert("user".into(), user);

        // With `hostaddr`, the host is only a name to check the server's certificate against.
        let host = match (values.get("host"), values.get("hostaddr")) {
            (Some(host), None) => host.clone(),
            (Some(host), Some(_)) if !host.starts_with('/') => host.clone(),
            (_, Some(ip)) => ip.clone(),
            (None, None) if values.contains_key("requirepeer") => SOCKET_FOLDERS[0].into(),
            (None, None) => local_host(port).into(),
        };
        values.insert("host".into(), host);

        let default_files = DEFAULT_FILES
            .iter()
            .filter_map(|&(setting, file)| Some((setting, environment.in_home(file)?)))
            .collect();
        Ok(Self { values, port, default_files })
    }

    fn check_combinations(&self) -> Result<(), Error> {
        if self.host().contains(',') {
            return Err(refusal("give one host, not a list"));
        }
        if self.is_socket() && self.get("requirepeer").is_some() {
            let fault = "`requirepeer` cannot be honoured: the owner of a socket is not checked";
            return Err(refusal(fault));
        }
        let may_be_plain = matches!(self.ssl_mode(), "disable" | "allow" | "prefer");
        if may_be_plain && self.get("sslnegotiation") == Some("direct") {
            return Err(refusal("sslnegotiation=direct needs sslmode=require, or a stricter one"));
        }
        if self.ssl_mode() != "verify-full" && self.get("sslrootcert") == Some("system") {
            // Anyone can get a certificate for some name from a public authority.
            return Err(refusal("sslrootcert=system needs sslmode=verify-full"));
        }
        Ok(())
    }

    /// The value of a parameter, the caller's or libpq's.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    /// A host's name, an IP address, or the folder of a socket.
    pub(super) fn host(&self) -> &str {
        self.get("host").unwrap_or_default()
    }

    pub(super) fn user(&self) -> &str {
        self.get("user").unwrap_or_default()
    }

    pub(super) fn database(&self) -> &str {
        self.get("dbname").unwrap_or_default()
    }

    pub(super) fn is_socket(&self) -> bool {
        self.host().starts_with('/')
    }

    /// The `sslmode`, whose default is strict once the system's authorities are trusted.
    pub(super) fn ssl_mode(&self) -> &str {
        match self.get("sslmode") {
            Some(mode) => mode,
            None if self.get("sslrootcert") == Some("system") => "verify-full",
            None => "prefer",
        }
    }

    /// The value of a setting that is a count or a time. Zero or less stands for the default.
    pub(super) fn positive(&self, name: &str) -> Option<u32> {
        self.get(name)?.trim().parse().ok().filter(|&number| number > 0)
    }

    /// The file that a setting names, or else libpq's default if that exists.
    pub(super) fn file(&self, setting: &str) -> Option<PathBuf> {
        match self.get(setting) {
            Some(file) => Some(file.into()),
            None => self.default_files.get(setting).filter(|file| file.exists()).cloned(),
        }
    }
}

fn refusal(fault: &str) -> Error {
    Error::Address(fault.into())
}

/// The folder of a socket on this machine, or else `localhost`.
fn local_host(port: u16) -> &'static str {
    let has_socket = |folder: &&str| Path::new(&format!("{folder}/.s.PGSQL.{port}")).exists();
    SOCKET_FOLDERS.into_iter().find(has_socket).unwrap_or("localhost")
}

/// Checks and adds the settings from one place, unless an earlier place has given them.
fn add_missing(values: &mut Values, settings: Vec<(String, String)>) -> Result<(), Error> {
    let mut requires_tls = false;
    for (name, value) in settings {
        if values.contains_key(&name) {
            continue;
        }
        // An empty `sslmode` is most likely a variable that a script forgot to set.
        let must_be_checked = !value.is_empty() || name == "sslmode" || name == "channel_binding";
        if let Some(setting) = settings::find(&name).filter(|_| must_be_checked) {
            setting.check(&value)?;
        }
        requires_tls |=
            (name == "ssl" && !value.is_empty()) || (name == "requiressl" && value == "1");
        values.insert(name, value);
    }
    if requires_tls {
        values.entry("sslmode".into()).or_insert("require".into());
    }
    Ok(())
}

/// What the address itself says. No error repeats any of it, as a slip can put a password anywhere.
fn split_url(url: &str, own: &[&str]) -> Result<Vec<(String, String)>, Error> {
    let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://"));
    let rest = rest.ok_or_else(|| refusal("the address must start with postgres://"))?;

    // A password may hold any character, and so may a parameter. So the login ends at the last `@`
    // before the first parameter that has a known name.
    let names = own.iter().copied().chain(SETTINGS.iter().map(|setting| setting.name));
    let query_start = names.filter_map(|name| rest.find(&format!("?{name}="))).min();
    let (login, rest) = match rest[..query_start.unwrap_or(rest.len())].rfind('@') {
        Some(at) => (&rest[..at], &rest[at + 1..]),
        None => ("", rest),
    };
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (place, dbname) = rest.split_once('/').unwrap_or((rest, ""));
    let (host, port) = match place.strip_prefix('[').and_then(|place| place.split_once(']')) {
        Some((ipv6, port)) => (ipv6, port.strip_prefix(':').unwrap_or(port)),
        None => place.rsplit_once(':').unwrap_or((place, "")),
    };

    // The parameters come first, as `?host=` wins over the host before it.
    let mut settings = split_query(query, own)?;
    let parts = [
        ("user", user),
        ("password", password),
        ("host", host),
        ("port", port),
        ("dbname", dbname),
    ];
    for (name, value) in parts {
        if !value.is_empty() {
            settings.push((name.into(), percent::decode(value, &format!("`{name}`"))?));
        }
    }
    Ok(settings)
}

fn split_query(query: &str, own: &[&str]) -> Result<Vec<(String, String)>, Error> {
    let mut settings: Vec<(String, String)> = Vec::new();
    for (part, number) in query.split('&').filter(|part| !part.is_empty()).zip(1..) {
        let is_known = |name| own.contains(&name) || settings::find(name).is_some();
        let Some((name, value)) = part.split_once('=').filter(|&(name, _)| is_known(name)) else {
            let names: String = own.iter().map(|name| format!("{name}, ")).collect();
            return Err(Error::Address(format!(
                "parameter {number} is not NAME=VALUE with one of the names {names}sslmode, or \
                 another of libpq's"
            )));
        };
        if settings.iter().any(|(earlier, _)| earlier == name) {
            return Err(Error::Address(format!("`{name}` is given twice")));
        }
        settings.push((name.into(), percent::decode(value, &format!("`{name}`"))?));
    }
    let value = |wanted: &str| settings.iter().find(|(name, _)| name == wanted).map(|it| &*it.1);
    let requires_tls = value("ssl").is_some() || value("requiressl") == Some("1");
    if requires_tls && matches!(value("sslmode"), Some("disable" | "allow" | "prefer")) {
        return Err(refusal("the address both requires TLS and has an `sslmode` that does not"));
    }
    Ok(settings)
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let host = self.host();
        let host = if host.contains(':') { format!("[{host}]") } else { host.replace('/', "%2F") };
        write!(f, "postgres://{}@{host}:{}/{}", self.user(), self.port, self.database())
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

    fn parse(url: &str, variables: &[(&str, &str)]) -> Result<Address, Error> {
        Address::parse_in(url, &["table"], &Environment::made_up(variables, None))
    }

    fn with_service_file(text: &str, url: &str) -> Result<Address, Error> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("pg_service.conf"), text).unwrap();
        parse(url, &[("PGSYSCONFDIR", folder.path().to_str().unwrap())])
    }

    #[test]
    fn a_password_may_hold_any_character_and_is_never_shown() {
        let address = parse("postgresql://ann:p@s/s?w#%25@[::1]:6432/shop?table=a@b", &[]).unwrap();
        assert_eq!(address.get("password"), Some("p@s/s?w#%"));
        assert_eq!(address.get("table"), Some("a@b"));
        assert_eq!(format!("{address:?}"), "Address(postgres://ann@[::1]:6432/shop)");
    }

    #[test]
    fn errors_repeat_nothing() {
        for url in
            ["ann:secret/db", "a@h/db?password=x&secret", "a@h?sslmode=secret", "a:secret%ff@h"]
        {
            let error = parse(&format!("postgres://{url}"), &[]).unwrap_err().to_string();
            assert!(!error.contains("secret"), "{error}");
        }
    }

    #[test]
    fn what_cannot_be_honoured_is_refused_from_every_place() {
        for (name, value) in [
            ("gssencmode", "require"),
            ("requirepeer", "postgres"),
            ("require_auth", "md5,!password"),
            ("min_protocol_version", "3.2"),
            ("connect_timeout", "soon"),
            ("hostaddr", "db"),
            ("sslnegotiation", "direct"),
            ("ssl_min_protocol_version", "TLSv2"),
        ] {
            let url = "postgres://ann@%2Ftmp/shop";
            for outcome in [
                parse(&format!("{url}?{name}={value}"), &[]),
                parse(url, &[(settings::find(name).unwrap().variable, value)]),
                with_service_file(&format!("[s]\n{name}={value}"), &format!("{url}?service=s")),
            ] {
                assert!(outcome.unwrap_err().to_string().contains(name), "{name}");
            }
        }
    }

    #[test]
    fn the_older_spellings_require_tls() {
        let mode = |query: &str, variables| {
            let address = parse(&format!("postgres://ann@db?{query}"), variables);
            address.map(|address| address.ssl_mode().to_owned())
        };
        assert_eq!(mode("ssl=true", &[("PGSSLMODE", "disable")]).unwrap(), "require");
        assert_eq!(mode("", &[("PGREQUIRESSL", "1")]).unwrap(), "require");
        assert_eq!(mode("ssl=true&sslmode=verify-full", &[]).unwrap(), "verify-full");
        assert!(mode("ssl=true&sslmode=disable", &[]).is_err());
    }

    #[test]
    fn a_service_is_read_whole_or_refused() {
        let url = "postgres://ann@?service=shop";
        let address = with_service_file("[shop] # live\nhost=a\n# note\nhost=b\n[x]\n?", url);
        assert_eq!(address.unwrap().host(), "a");
        for line in ["sslmod=require", "sslmode require", "service=other"] {
            let error = with_service_file(&format!("[shop]\n{line}"), url).unwrap_err();
            assert!(error.to_string().contains("line 2"), "{error}");
        }
    }
}
