//! Every setting of libpq, PostgreSQL's own client, with the values that can be honoured here.
//!
//! A value that cannot be honoured is refused, whether it comes from the address, a service file or
//! a variable.

use std::net::IpAddr;

use crate::Error;

pub(super) struct Setting {
    pub(super) name: &'static str,
    /// The variable that gives its value, or "" if it has none.
    pub(super) variable: &'static str,
    accepts: Accepts,
}

enum Accepts {
    Anything,
    Integer,
    IpAddress,
    OneOf(&'static [&'static str]),
    /// libpq takes further values, which are refused for this reason.
    Only(&'static [&'static str], &'static str),
    LoginMethods,
}
use Accepts::*;

const SSL_MODES: &[&str] = &["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
const SERVER_KINDS: &[&str] =
    &["any", "read-write", "read-only", "primary", "standby", "prefer-standby"];
const TLS_VERSIONS: &[&str] = &["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];
const LOGIN_METHODS: &[&str] =
    &["password", "md5", "gss", "sspi", "scram-sha-256", "oauth", "none"];
const NEEDS_PASSWORD: Accepts = Only(&[], "log in with a password");

const fn setting(name: &'static str, variable: &'static str, accepts: Accepts) -> Setting {
    Setting { name, variable, accepts }
}

#[rustfmt::skip]
pub(super) const SETTINGS: &[Setting] = &[
    // Which server.
    setting("host", "PGHOST", Anything),
    setting("hostaddr", "PGHOSTADDR", IpAddress),
    setting("port", "PGPORT", Anything),
    setting("dbname", "PGDATABASE", Anything),
    setting("service", "PGSERVICE", Anything),
    setting("servicefile", "PGSERVICEFILE", Anything),
    setting("target_session_attrs", "PGTARGETSESSIONATTRS", OneOf(SERVER_KINDS)),
    setting("requirepeer", "PGREQUIREPEER", Anything),
    // Logging in.
    setting("user", "PGUSER", Anything),
    setting("password", "PGPASSWORD", Anything),
    setting("passfile", "PGPASSFILE", Anything),
    setting("require_auth", "PGREQUIREAUTH", LoginMethods),
    setting("channel_binding", "PGCHANNELBINDING", OneOf(&["disable", "prefer", "require"])),
    setting("scram_client_key", "", NEEDS_PASSWORD),
    setting("scram_server_key", "", NEEDS_PASSWORD),
    // The session.
    setting("options", "PGOPTIONS", Anything),
    setting("application_name", "PGAPPNAME", Anything),
    setting("fallback_application_name", "", Anything),
    setting("replication", "", Only(&["0", "false", "off", "no"], "this is no replication client")),
    setting("min_protocol_version", "PGMINPROTOCOLVERSION", Only(&["3.0"], "only 3.0 is spoken")),
    // The socket.
    setting("connect_timeout", "PGCONNECT_TIMEOUT", Integer),
    setting("keepalives", "", Integer),
    setting("keepalives_idle", "", Integer),
    setting("keepalives_interval", "", Integer),
    setting("keepalives_count", "", Integer),
    setting("tcp_user_timeout", "", Integer),
    // Encryption.
    setting("sslmode", "PGSSLMODE", OneOf(SSL_MODES)),
    setting("sslrootcert", "PGSSLROOTCERT", Anything),
    setting("sslcrl", "PGSSLCRL", Anything),
    setting("sslcrldir", "PGSSLCRLDIR", Anything),
    setting("sslcert", "PGSSLCERT", Anything),
    setting("sslkey", "PGSSLKEY", Anything),
    setting("sslcertmode", "PGSSLCERTMODE", OneOf(&["disable", "allow", "require"])),
    setting("sslsni", "PGSSLSNI", OneOf(&["0", "1"])),
    setting("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", OneOf(TLS_VERSIONS)),
    setting("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", OneOf(TLS_VERSIONS)),
    setting("gssencmode", "PGGSSENCMODE", Only(&["disable", "prefer"], "Kerberos is not supported")),
    // `direct` only saves a round trip, so the usual handshake serves for it.
    setting("sslnegotiation", "PGSSLNEGOTIATION", OneOf(&["postgres", "direct"])),
    // Two older spellings of `sslmode=require`.
    setting("requiressl", "PGREQUIRESSL", OneOf(&["0", "1"])),
    setting("ssl", "", Only(&["true"], "use `sslmode`")),
    // The rest change nothing here. Labels are always UTF-8, and there is one host. An encrypted
    // key, Kerberos and OAuth are each refused at the point where they would be needed.
    setting("client_encoding", "", Anything),
    setting("load_balance_hosts", "", Anything),
    setting("max_protocol_version", "", Anything),
    setting("sslcompression", "", Anything),
    setting("sslkeylogfile", "", Anything),
    setting("sslpassword", "", Anything),
    setting("krbsrvname", "", Anything),
    setting("gsslib", "", Anything),
    setting("gssdelegation", "", Anything),
    setting("oauth_issuer", "", Anything),
    setting("oauth_client_id", "", Anything),
    setting("oauth_client_secret", "", Anything),
    setting("oauth_scope", "", Anything),
];

pub(super) fn find(name: &str) -> Option<&'static Setting> {
    SETTINGS.iter().find(|setting| setting.name == name)
}

impl Setting {
    /// The error does not repeat the value, as a slip can put a password anywhere.
    pub(super) fn check(&self, value: &str) -> Result<(), Error> {
        let is_among = |choices: &[&str]| choices.iter().any(|it| it.eq_ignore_ascii_case(value));
        let fault = match self.accepts {
            Integer if value.trim().parse::<i32>().is_err() => "must be a whole number".into(),
            IpAddress if value.parse::<IpAddr>().is_err() => "must be one IP address".into(),
            OneOf(TLS_VERSIONS) if is_among(TLS_VERSIONS) => return Ok(()),
            OneOf(choices) if !choices.contains(&value) => {
                format!("must be one of {}", choices.join(", "))
            }
            Only([], reason) => format!("cannot be honoured: {reason}"),
            Only(choices, reason) if !is_among(choices) => {
                format!("can only be {}: {reason}", choices.join(" or "))
            }
            LoginMethods if !is_list_of_methods(value) => {
                format!(
                    "must list some of {}, with `!` before all or none",
                    LOGIN_METHODS.join(", ")
                )
            }
            _ => return Ok(()),
        };
        Err(Error::Address(match self.variable {
            "" => format!("`{}` {fault}", self.name),
            variable => format!("`{}` {fault} (its variable is {variable})", self.name),
        }))
    }
}

fn is_list_of_methods(list: &str) -> bool {
    let mark = if list.starts_with('!') { "!" } else { "" };
    let is_method =
        |item: &str| item.strip_prefix(mark).is_some_and(|it| LOGIN_METHODS.contains(&it));
    list.split(',').all(is_method)
}

/// Whether `require_auth` lets the server use this method. It lists either those that are allowed,
/// or, each after a `!`, those that are not.
pub(super) fn allows_method(require_auth: &str, method: &str) -> bool {
    let is_listed = require_auth.split(',').any(|item| item.trim_start_matches('!') == method);
    if require_auth.starts_with('!') { !is_listed } else { is_listed }
}
