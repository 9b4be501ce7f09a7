//! The bodies of requests and responses, whose total size is bounded.

use std::sync::Arc;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::{Body, Incoming};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::limits;
use crate::reply::Refusal;

/// The room for all bodies: a permit for each byte.
#[derive(Clone)]
pub(crate) struct Buffers(Arc<Semaphore>);

/// A body, which gives its room back when it is dropped.
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    room: OwnedSemaphorePermit,
}

impl Buffers {
    pub(crate) fn new() -> Self {
        Self(Arc::new(Semaphore::new(limits::BUFFERED)))
    }

    pub(crate) fn empty(&self) -> Result<Buffer, Refusal> {
        Ok(Buffer { bytes: Vec::new(), room: take_room(&self.0, 0)? })
    }

    pub(crate) fn hold(&self, bytes: Vec<u8>) -> Result<Bytes, Refusal> {
        let room = take_room(&self.0, bytes.len())?;
        Ok(Bytes::from_owner(Buffer { bytes, room }))
    }

    /// Takes room as the bytes come, so that a slow client holds no more than it has sent.
    pub(crate) async fn receive(&self, mut body: Incoming) -> Result<Buffer, Refusal> {
        let mut received = self.empty()?;
        while received.bytes.len() as u64 + body.size_hint().lower() <= limits::BODY as u64 {
            let Some(frame) = body.frame().await else { return Ok(received) };
            let frame = frame.map_err(|error| Refusal::malformed(error.to_string()))?;
            received.push(&frame.into_data().unwrap_or_default())?;
        }
        Err(Refusal::too_large(limits::BODY, "bytes"))
    }
}

impl Buffer {
    pub(crate) fn push(&mut self, more: &[u8]) -> Result<(), Refusal> {
        self.room.merge(take_room(self.room.semaphore(), more.len())?);
        self.bytes.extend_from_slice(more);
        Ok(())
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

fn take_room(room: &Arc<Semaphore>, bytes: usize) -> Result<OwnedSemaphorePermit, Refusal> {
    let bytes = bytes.try_into().unwrap_or(u32::MAX);
    room.clone().try_acquire_many_owned(bytes).map_err(|_| Refusal::busy())
}
