//! Works out what a specification names, without reading more than a header.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::backend::{Backend, Context, Scheme};
use super::options::Scope;
use crate::formats::{Content, Parts};
use crate::store::{self, plain};
use crate::{Error, ReadOptions, SourceKind};

/// A source that is open, and has not been read.
pub(crate) enum Input {
    Backend(Arc<dyn Backend>),
    /// What has to be parsed, and can be read only once.
    Text {
        content: Content<'static>,
        name: String,
        bytes: Option<u64>,
    },
}

impl Input {
    pub(crate) fn resolve(spec: &OsStr, context: &Context) -> Result<Self, Error> {
        if let Some(scheme) = Scheme::of(spec)? {
            return scheme.open(spec, context);
        }
        if spec == "-" {
            return Self::from_stream(io::stdin(), "standard input".into(), context);
        }
        Self::from_path(Path::new(spec), context)
    }

    fn from_path(path: &Path, context: &Context) -> Result<Self, Error> {
        let name = path.display().to_string();
        if let Some(parts) = Parts::at(path)? {
            let bytes = Some(parts.bytes());
            return Ok(Self::Text { content: Content::Parts(parts), name, bytes });
        }
        let failed = |error| Error::io(path.display(), error);
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if !metadata.is_file() {
            return Self::from_stream(file, name, context);
        }
        let head = plain::read_head(&file).map_err(failed)?;
        let is_named_as_store = path.extension().is_some_and(|end| end == "lcag");
        if plain::recognise(&head, is_named_as_store) {
            return store::backend::open(file, name, &head).map(Self::Backend);
        }
        let content = Content::Stream(Box::new(Cursor::new(head).chain(file)));
        Ok(Self::Text { content, name, bytes: Some(metadata.len()) })
    }

    /// A store that arrives as a stream cannot be mapped, so it is copied to a temporary file.
    pub(super) fn from_stream(
        mut stream: impl Read + 'static,
        name: String,
        context: &Context,
    ) -> Result<Self, Error> {
        let head = plain::read_head(&mut stream).map_err(|error| Error::io(&name, error))?;
        let mut whole = Cursor::new(head.clone()).chain(stream);
        if !plain::recognise(&head, false) {
            return Ok(Self::Text { content: Content::Stream(Box::new(whole)), name, bytes: None });
        }
        let mut copy = context.scratch.file()?;
        io::copy(&mut whole, &mut copy).map_err(|error| context.scratch.failed(error))?;
        store::backend::open(copy, name, &head).map(Self::Backend)
    }

    /// The file behind `spec`, if it may hold more than the graph, such as weights or other tables.
    pub(crate) fn lossy_file(&self, spec: &OsStr, options: &ReadOptions) -> Option<PathBuf> {
        match self {
            Self::Backend(backend) => {
                let description = backend.describe();
                let is_cut_store = description.kind == SourceKind::Store && options.has_threshold();
                if is_cut_store { Some(spec.into()) } else { description.file }
            }
            Self::Text { .. } if spec == "-" => Some("/dev/stdin".into()),
            Self::Text { .. } => Some(spec.into()),
        }
    }

    /// A note for the user, if they gave options that do nothing here.
    pub(crate) fn unused(&self, options: &ReadOptions) -> Option<String> {
        let Self::Backend(backend) = self else { return None };
        let description = backend.describe();
        let mut options = options.clone();
        if description.sharing.is_some() {
            // A table of records makes use of these.
            options.missing.clear();
        }
        let (kind, scope) = match description.kind {
            SourceKind::Sqlite | SourceKind::Postgres => ("a database", Scope::Tables),
            SourceKind::Generator => ("a generated graph", Scope::Everything),
            SourceKind::Store => {
                ("a store, which keeps what it was converted with", Scope::Everything)
            }
            // A plugin is given the options, and may use any of them.
            SourceKind::Text | SourceKind::Plugin => return None,
        };
        options
            .has_any_outside(scope)
            .then(|| format!("options for reading a text file have no effect on {kind}"))
    }
}
