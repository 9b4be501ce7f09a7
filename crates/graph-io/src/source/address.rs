//! Addresses: how they are shown without their secrets, and where an output is sent.

use std::ffi::OsStr;
use std::fs::File;

#[cfg(feature = "http")]
use lca_net::object::Object;

use super::origin::Observer;
use super::scheme::Scheme;
use crate::store::scratch::Scratch;
use crate::{Error, ReadOptions};

/// The parameters of a `postgres://` address that hold secrets.
const SECRET_PARAMETERS: [&str; 5] =
    ["password", "sslpassword", "oauth_client_secret", "scram_client_key", "scram_server_key"];

fn scheme(spec: &str) -> Option<&str> {
    let known = ["postgres", "postgresql", "http", "https", "s3"];
    spec.split_once("://").map(|parts| parts.0).filter(|scheme| known.contains(scheme))
}

/// An address without its password or its signed query, which is safe to show and to keep.
/// Anything else that [`open`](crate::open) takes comes back as it is.
///
/// ```
/// use lca_graph_io::without_secrets;
///
/// let table = "postgres://ann:secret@db/shop?table=pairs&password=secret&sslpassword=secret";
/// assert_eq!(without_secrets(table), "postgres://ann@db/shop?table=pairs");
/// assert_eq!(without_secrets("https://ann:secret@files/g.lcag?sig=secret"), "https://files/g.lcag");
/// ```
pub fn without_secrets(spec: &str) -> String {
    if let Ok(Some(Scheme { hide_secrets: Some(hide), .. })) = Scheme::of(spec.as_ref()) {
        return hide(spec);
    }
    match spec.split_once("://") {
        Some((scheme @ ("http" | "https"), rest)) => format!("{scheme}://{}", public_url(rest)),
        Some((scheme @ ("postgres" | "postgresql"), rest)) => {
            format!("{scheme}://{}", public_database(rest))
        }
        _ => spec.into(),
    }
}

/// What follows `http://`, without the login and the query.
fn public_url(url: &str) -> &str {
    let place = url.split(['?', '#']).next().unwrap_or_default();
    let authority = place.split('/').next().unwrap_or_default();
    match authority.rfind('@') {
        Some(at) => &place[at + 1..],
        None => place,
    }
}

/// What follows `postgres://`, without the password.
fn public_database(address: &str) -> String {
    // A password may hold any character, so the query starts at the last mark before the table's name.
    let table = ["?table=", "&table="].iter().find_map(|name| address.find(name));
    let query_start = table.and_then(|table| address[..=table].rfind('?'));
    let before_query = &address[..query_start.unwrap_or(address.len())];
    let mut public = String::new();
    let mut rest = address;
    if let Some((login, _)) = before_query.rsplit_once('@') {
        let user = login.split(':').next().unwrap_or_default();
        public = format!("{user}@");
        rest = &address[login.len() + 1..];
    }
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let is_secret = |part: &&str| {
        part.split_once('=').is_some_and(|(name, _)| SECRET_PARAMETERS.contains(&name))
    };
    let kept: Vec<_> = query.split('&').filter(|part| !is_secret(part)).collect();
    format!("{public}{place}?{}", kept.join("&")).trim_end_matches('?').into()
}

#[cfg(feature = "http")]
pub(crate) fn object(spec: &str, options: &ReadOptions) -> Result<Object, Error> {
    let object = Object::new(spec, options.patience())
        .map(|object| object.stopping_when(crate::database::network::should_stop));
    object.map_err(|error| {
        Error::remote(format!("the {} address", scheme(spec).unwrap_or_default()), error)
    })
}

/// An object that a finished file is sent to.
pub(crate) struct Destination(#[cfg(feature = "http")] Object);

impl Destination {
    /// `None` if `out` is a path.
    pub(crate) fn new(out: &OsStr, _options: &ReadOptions) -> Result<Option<Self>, Error> {
        match out.to_str().and_then(|out| Some((scheme(out)?, out))) {
            None => Ok(None),
            #[cfg(feature = "http")]
            Some(("s3", out)) => object(out, _options).map(Self).map(Some),
            #[cfg(not(feature = "http"))]
            Some(("s3", _)) => Err(Error::left_out("http")),
            Some((scheme, _)) => Err(Error::InvalidOption(format!(
                "the output must be a path or s3://, not {scheme}://"
            ))),
        }
    }

    #[cfg(feature = "http")]
    pub(crate) fn send(
        &self,
        file: &File,
        scratch: &Scratch,
        observe: Observer,
    ) -> Result<(), Error> {
        let go_on = |done, total| {
            observe(done, total);
            lca_vicinity::interrupt::poll().map_err(std::io::Error::other)
        };
        let read = self
            .0
            .upload(file, &go_on)
            .map_err(|error| crate::database::network::failure(&self.0, error))?;
        read.map_err(|error| scratch.failed(error))
    }

    #[cfg(not(feature = "http"))]
    pub(crate) fn send(&self, _: &File, _: &Scratch, _: Observer) -> Result<(), Error> {
        Err(Error::left_out("http"))
    }
}
