//! Works out what a specification names, without reading more than a header.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use crate::computed::generate::Generator;
use crate::formats::{Content, Parts};
use crate::source::options::Scope;
use crate::source::{self, Observer, Origin, Reached};
use crate::store::ranged::PackedFile;
use crate::store::scratch::Scratch;
use crate::store::{packed, plain};
use crate::{Error, ReadOptions, Store};

pub(crate) enum Input {
    Generator(Generator),
    Store(Store),
    Sqlite(crate::database::sqlite::Database),
    /// A table, a store on a server, or a packed store.
    Remote(Arc<dyn Origin>),
    Text {
        content: Content<'static>,
        name: String,
        bytes: Option<u64>,
    },
}

impl Input {
    /// A store that arrives through a pipe cannot be mapped, so it is copied to `scratch`.
    pub(crate) fn resolve(
        spec: &OsStr,
        options: &ReadOptions,
        scratch: &Scratch,
        downloading: Observer,
    ) -> Result<Self, Error> {
        match source::reach(spec, options, scratch, downloading)? {
            Some(Reached::Graph(origin)) => return Ok(Self::Remote(origin)),
            Some(Reached::Download(file, name)) => {
                let bytes = file.metadata().ok().map(|metadata| metadata.len());
                return Ok(Self::Text { content: Content::Stream(Box::new(file)), name, bytes });
            }
            None => {}
        }
        if let Some(generator) = spec.to_string_lossy().strip_prefix("gen:") {
            return Generator::parse(generator).map(Self::Generator);
        }
        if spec.as_encoded_bytes().starts_with(b"sqlite:") {
            return crate::database::sqlite::Database::open(spec, options).map(Self::Sqlite);
        }
        if spec == "-" {
            return Self::from_pipe(io::stdin(), "standard input".into(), scratch);
        }
        let path = Path::new(spec);
        if let Some(parts) = Parts::at(path)? {
            let (name, bytes) = (path.display().to_string(), Some(parts.bytes()));
            return Ok(Self::Text { content: Content::Parts(parts), name, bytes });
        }
        let failed = |error| Error::io(path.display(), error);
        let (file, name) = (File::open(path).map_err(failed)?, path.display().to_string());
        let metadata = file.metadata().map_err(failed)?;
        if !metadata.is_file() {
            return Self::from_pipe(file, name, scratch);
        }
        let head = plain::read_head(&file).map_err(failed)?;
        if plain::recognise(&head, path.extension().is_some_and(|end| end == "lcag")) {
            return Self::from_store(file, name, packed::recognise(&head));
        }
        let content = Content::Stream(Box::new(Cursor::new(head).chain(file)));
        Ok(Self::Text { content, name, bytes: Some(metadata.len()) })
    }

    fn from_pipe(
        mut pipe: impl Read + 'static,
        name: String,
        scratch: &Scratch,
    ) -> Result<Self, Error> {
        let head = plain::read_head(&mut pipe).map_err(|error| Error::io(&name, error))?;
        let (is_store, is_packed) = (plain::recognise(&head, false), packed::recognise(&head));
        let mut stream = Cursor::new(head).chain(pipe);
        if !is_store {
            return Ok(Self::Text {
                content: Content::Stream(Box::new(stream)),
                name,
                bytes: None,
            });
        }
        let mut copy = scratch.file()?;
        io::copy(&mut stream, &mut copy).map_err(|error| scratch.failed(error))?;
        Self::from_store(copy, name, is_packed)
    }

    fn from_store(file: File, name: String, is_packed: bool) -> Result<Self, Error> {
        match is_packed {
            true => Ok(Self::Remote(Arc::new(PackedFile::open(&file, &name)?))),
            false => Store::from_file(file, name).map(Self::Store),
        }
    }

    /// The file behind `spec`, if it may hold more than the graph, such as weights or other tables.
    pub(crate) fn lossy_file<'a>(
        &'a self,
        spec: &'a OsStr,
        options: &ReadOptions,
    ) -> Option<&'a Path> {
        match self {
            Self::Store(_) | Self::Remote(_) if options.has_threshold() => Some(Path::new(spec)),
            Self::Generator(_) | Self::Store(_) | Self::Remote(_) => None,
            Self::Sqlite(database) => Some(database.path()),
            Self::Text { .. } if spec == "-" => Some(Path::new("/dev/stdin")),
            Self::Text { .. } => Some(Path::new(spec)),
        }
    }

    /// A note for the user, if they gave options that do nothing here.
    pub(crate) fn unused(&self, options: &ReadOptions) -> Option<String> {
        let (kind, scope) = match self {
            Self::Text { .. } => return None,
            Self::Sqlite(_) => ("a database", Scope::Tables),
            Self::Remote(origin) if origin.facts().file.is_none() => ("a database", Scope::Tables),
            Self::Generator(_) => ("a generated graph", Scope::Everything),
            _ => ("a store, which keeps what it was converted with", Scope::Everything),
        };
        options
            .has_any_outside(scope)
            .then(|| format!("options for reading a text file have no effect on {kind}"))
    }
}
