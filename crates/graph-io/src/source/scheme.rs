//! The schemes that this program was linked with.

use std::ffi::OsStr;
use std::fmt;
use std::io::Read;
use std::sync::Arc;

use lca_vicinity::Graph;

use super::backend::{Backend, Context, Description};
use super::input::Input;
use crate::Error;

type Open = fn(&str, &Context) -> Result<Found, Error>;

/// A kind of source, by the start of its specifications. Add one with
/// [`register_scheme!`](crate::register_scheme).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scheme {
    /// What its specifications start with, such as `gen:` or `s3://`.
    pub prefix: &'static str,
    open: Open,
    pub(super) hide_secrets: Option<fn(&str) -> String>,
}

inventory::collect!(Scheme);

impl Scheme {
    /// `open` is given the whole specification, with its prefix.
    pub const fn new(prefix: &'static str, open: Open) -> Self {
        Self { prefix, open, hide_secrets: None }
    }

    /// Gives what [`without_secrets`](crate::without_secrets) makes of this scheme's specifications.
    #[must_use]
    pub const fn with_secrets_hidden_by(self, hide: fn(&str) -> String) -> Self {
        Self { hide_secrets: Some(hide), ..self }
    }

    /// Every registered scheme, by prefix.
    pub fn all() -> Vec<&'static Self> {
        // The linker's order varies with the profile.
        let mut all: Vec<_> = inventory::iter::<Self>().collect();
        all.sort_by_key(|scheme| scheme.prefix);
        all
    }

    /// The scheme that `spec` starts with. Without one, `spec` is a path.
    pub(super) fn of(spec: &OsStr) -> Result<Option<&'static Self>, Error> {
        let starts = |scheme: &&Self| spec.as_encoded_bytes().starts_with(scheme.prefix.as_bytes());
        match Self::all().into_iter().filter(starts).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [scheme] => Ok(Some(scheme)),
            [first, second, ..] => Err(Error::InvalidOption(format!(
                "two sources are registered for this graph, as `{}` and as `{}`",
                first.prefix, second.prefix
            ))),
        }
    }

    pub(super) fn open(&self, spec: &OsStr, context: &Context) -> Result<Input, Error> {
        let Some(text) = spec.to_str() else {
            let shown = crate::without_secrets(&spec.to_string_lossy());
            return Err(Error::spec(shown, "it is not UTF-8"));
        };
        Ok((self.open)(text, context)?.0)
    }
}

/// What a [`Scheme`] has found at a specification.
pub struct Found(pub(crate) Input);

impl Found {
    /// A graph, with nothing more to say of it.
    pub fn graph(graph: impl Graph + 'static) -> Self {
        Self::backend(JustGraph(Arc::new(graph)))
    }

    /// A back end.
    pub fn backend(backend: impl Backend) -> Self {
        Self(Input::Backend(Arc::new(backend)))
    }

    /// The bytes of a file, which are read as any file is: a store, a table or another format.
    /// `name` appears in messages, and its extension breaks ties between formats.
    ///
    /// # Errors
    ///
    /// If the first bytes cannot be read, or they start a store that is damaged.
    pub fn file(bytes: impl Read + 'static, name: &str, context: &Context) -> Result<Self, Error> {
        Input::from_stream(bytes, name.into(), context).map(Self)
    }
}

impl fmt::Debug for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Found").finish_non_exhaustive()
    }
}

struct JustGraph(Arc<dyn Graph>);

impl Backend for JustGraph {
    fn describe(&self) -> Description {
        // Only a graph that can change takes snapshots, and so only such a one can fail to.
        let is_live = !matches!(self.0.snapshot(), Ok(None));
        Description { is_live, ..Description::default() }
    }

    fn graph(self: Arc<Self>, _: &Context) -> Result<Arc<dyn Graph>, Error> {
        Ok(self.0.clone())
    }
}

/// Adds a [`Scheme`](crate::backend::Scheme) to the registry of every program that links this crate.
#[macro_export]
macro_rules! register_scheme {
    ($scheme:expr) => {
        $crate::backend::inventory::submit! { $scheme }
    };
}
