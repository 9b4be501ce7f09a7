//! What an address names.

use std::ffi::OsStr;
use std::fs::File;
use std::sync::Arc;

#[cfg(feature = "http")]
use lca_net::object::Object;

use super::origin::{Observer, Origin};
use crate::store::scratch::Scratch;
use crate::{Error, ReadOptions};

pub(crate) enum Reached {
    Graph(Arc<dyn Origin>),
    /// A file that is no store, and its name.
    #[cfg_attr(not(feature = "http"), allow(dead_code))]
    Download(File, String),
}

/// Opens `spec`, if it is an address.
pub(crate) fn reach(
    spec: &OsStr,
    options: &ReadOptions,
    scratch: &Scratch,
    observe: Observer,
) -> Result<Option<Reached>, Error> {
    let Some(spec) = spec.to_str() else { return Ok(None) };
    match scheme(spec) {
        Some("postgres" | "postgresql") => table(spec, options).map(Reached::Graph).map(Some),
        Some(_) => file(spec, options, scratch, observe).map(Some),
        None => Ok(None),
    }
}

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
/// let table = "postgres://ann:secret@db/shop?table=pairs&password=secret";
/// assert_eq!(without_secrets(table), "postgres://ann@db/shop?table=pairs");
/// assert_eq!(without_secrets("https://ann:secret@files/g.lcag?sig=secret"), "https://files/g.lcag");
/// ```
pub fn without_secrets(spec: &str) -> String {
    let Some(scheme) = scheme(spec).filter(|&scheme| scheme != "s3") else { return spec.into() };
    let rest = &spec[scheme.len() + 3..];
    if scheme.starts_with("http") {
        let place = rest.split(['?', '#']).next().unwrap_or_default();
        let login = place[..place.find('/').unwrap_or(place.len())].rfind('@');
        return format!("{scheme}://{}", &place[login.map_or(0, |at| at + 1)..]);
    }
    // A password may hold any sign, so the query starts at the mark before the table's name.
    let end = ["?table=", "&table="].iter().find_map(|name| rest.find(name)).unwrap_or(rest.len());
    let query_start = rest[..rest.len().min(end + 1)].rfind('?').filter(|_| end < rest.len());
    let (user, rest) = match rest[..query_start.unwrap_or(rest.len())].rsplit_once('@') {
        Some((login, _)) => {
            (format!("{}@", login.split(':').next().unwrap_or_default()), &rest[login.len() + 1..])
        }
        None => (String::new(), rest),
    };
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let kept: Vec<_> = query.split('&').filter(|part| !part.starts_with("password=")).collect();
    format!("{scheme}://{user}{place}?{}", kept.join("&")).trim_end_matches('?').into()
}

#[cfg(feature = "postgres")]
fn table(spec: &str, options: &ReadOptions) -> Result<Arc<dyn Origin>, Error> {
    Ok(Arc::new(crate::database::postgres::Database::open(spec, options)?))
}

#[cfg(not(feature = "postgres"))]
fn table(_: &str, _: &ReadOptions) -> Result<Arc<dyn Origin>, Error> {
    Err(left_out("postgres"))
}

#[cfg(feature = "http")]
fn file(
    spec: &str,
    options: &ReadOptions,
    scratch: &Scratch,
    observe: Observer,
) -> Result<Reached, Error> {
    use crate::store::ranged::{HEAD, Served, download};
    let object = object(spec, options)?;
    let name = object.to_string();
    let (head, version) = object.start(HEAD).map_err(|error| Error::remote(&name, error))?;
    if !head.is_empty() && crate::store::plain::recognise(&head, name.ends_with(".lcag")) {
        return Ok(Reached::Graph(Arc::new(Served::new(object, head, version)?)));
    }
    // Without a tag, the rest of a cut transfer might be of another version.
    let file = download(&object, version.as_ref().filter(|it| it.is_tagged()), scratch, observe)?;
    Ok(Reached::Download(file.map_err(|error| Error::remote(&name, error))?, name))
}

#[cfg(not(feature = "http"))]
fn file(_: &str, _: &ReadOptions, _: &Scratch, _: Observer) -> Result<Reached, Error> {
    Err(left_out("http"))
}

#[cfg(feature = "http")]
fn object(spec: &str, options: &ReadOptions) -> Result<Object, Error> {
    let object = Object::new(spec, options.patience());
    object.map_err(|error| {
        Error::remote(format!("the {} address", scheme(spec).unwrap_or_default()), error)
    })
}

#[cfg(not(all(feature = "http", feature = "postgres")))]
fn left_out(feature: &str) -> Error {
    Error::InvalidOption(format!("this program was built without the feature `{feature}`"))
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
            Some(("s3", _)) => Err(left_out("http")),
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
        let read = self.0.upload(file, &go_on).map_err(|error| Error::remote(&self.0, error))?;
        read.map_err(|error| scratch.failed(error))
    }

    #[cfg(not(feature = "http"))]
    pub(crate) fn send(&self, _: &File, _: &Scratch, _: Observer) -> Result<(), Error> {
        Err(left_out("http"))
    }
}
