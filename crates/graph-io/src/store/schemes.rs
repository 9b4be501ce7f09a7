//! The schemes `http://`, `https://` and `s3://`: a store that is read by ranges, or a file to download.

use crate::backend::{Context, Found, Scheme};
use crate::{Error, register_scheme};

register_scheme!(Scheme::new("http://", open));
register_scheme!(Scheme::new("https://", open));
register_scheme!(Scheme::new("s3://", open));

#[cfg(feature = "http")]
fn open(spec: &str, context: &Context) -> Result<Found, Error> {
    use std::sync::Arc;

    use super::plain;
    use super::ranged::{FIRST_REQUEST_BYTES, RemoteStore, download};
    use crate::SourceKind;
    use crate::database::network;
    use crate::formats::Content;
    use crate::source::address::object;
    use crate::source::input::Input;
    use crate::source::requested::Requested;

    let object = object(spec, context.options())?;
    let name = object.to_string();
    let (head, version) =
        object.start(FIRST_REQUEST_BYTES).map_err(|error| network::failure(&name, error))?;
    if !head.is_empty() && plain::recognise(&head, name.ends_with(".lcag")) {
        let store = Arc::new(RemoteStore::new(object, head, version)?);
        return Ok(Found::backend(Requested::new(store, SourceKind::Store)));
    }
    // Without a tag, the rest of a cut transfer might be of another version.
    let tagged = version.as_ref().filter(|version| version.is_tagged());
    let file = download(&object, tagged, &context.scratch, context.observer())?;
    let file = file.map_err(|error| network::failure(&name, error))?;
    let bytes = file.metadata().ok().map(|metadata| metadata.len());
    Ok(Found(Input::Text { content: Content::Stream(Box::new(file)), name, bytes }))
}

#[cfg(not(feature = "http"))]
fn open(_: &str, _: &Context) -> Result<Found, Error> {
    Err(Error::left_out("http"))
}
