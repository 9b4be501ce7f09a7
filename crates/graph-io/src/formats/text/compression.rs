//! Recognises and undoes compression.

use std::io::{self, BufRead, Read};

use crate::formats::Compression;
use crate::formats::fault::Parsed;

pub(super) fn recognise(head: &[u8]) -> Option<Compression> {
    match head {
        [0x1f, 0x8b, ..] => Some(Compression::Gzip),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Some(Compression::Zstd)
        }
        // "BZh9" alone could be a label, so the magic number of a block or of the end must follow.
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17\x72\x45\x38") =>
        {
            Some(Compression::Bzip2)
        }
        _ => None,
    }
}

/// Decompresses every member of `packed`, and fails if the last one is cut short.
#[allow(unreachable_patterns, unused_variables, unreachable_code)] // Depends on the features.
pub(super) fn unpack<'a>(
    compression: Compression,
    packed: impl BufRead + 'a,
) -> Parsed<Box<dyn Read + 'a>> {
    let decoder: Box<dyn Read + 'a> = match compression {
        #[cfg(feature = "gzip")]
        Compression::Gzip => Box::new(super::gzip::Members::new(packed)),
        #[cfg(feature = "xz")]
        Compression::Xz => {
            /// A file chooses the size of its dictionary, so that needs a limit: 256 MiB.
            const MEMORY_KIB: u32 = 256 << 10;
            Box::new(lzma_rust2::XzReader::new_mem_limit(packed, true, MEMORY_KIB))
        }
        #[cfg(feature = "zstd")]
        Compression::Zstd => Box::new(super::zstd::Frames::new(packed)),
        #[cfg(feature = "bzip2")]
        Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
        _ => crate::formats::fault::refuse!(file:
            "it is compressed, and this build lacks the cargo feature `{compression}`"
        ),
    };
    Ok(Box::new(Explained { compression, decoder }))
}

/// Adds the name of the compression to a decoder's errors, which seldom say what was being decoded.
struct Explained<'a> {
    compression: Compression,
    decoder: Box<dyn Read + 'a>,
}

impl Read for Explained<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => {
                let message = format!(
                    "the {} data is truncated or damaged, or passes a limit ({error})",
                    self.compression
                );
                io::Error::new(error.kind(), message)
            }
        })
    }
}
