//! Decompresses a page, in memory proportional to what it really holds and not to what it claims.

use std::io::{self, Read};

use parquet::basic::Compression;

use super::thrift::damaged;

/// The most that one byte of each of these formats can stand for, rounded up.
const SNAPPY_EXPANSION: usize = 22;
const LZ4_EXPANSION: usize = 256;
/// The other formats have no useful limit. Room beyond this ratio is only given as it is filled.
const USUAL_EXPANSION: usize = 32;
/// How a Brotli stream starts if it wants a window of up to 1 GB, which Parquet does not allow.
const BROTLI_LARGE_WINDOW: u8 = 0x11;
const BROTLI_BUFFER: usize = 4096;

/// The `size` bytes that `packed` stands for. Any other number of bytes is an error.
pub(super) fn decompress(codec: Compression, packed: &[u8], size: usize) -> io::Result<Vec<u8>> {
    let is_usual = size <= packed.len().saturating_mul(USUAL_EXPANSION);
    let from_stream = |stream: &mut dyn Read| {
        let mut page = Vec::with_capacity(if is_usual { size } else { 0 });
        stream.take(size as u64 + 1).read_to_end(&mut page).map(|_| page)
    };
    let page = match codec {
        // Some writers store nothing for a page of nulls.
        _ if size == 0 => Vec::new(),
        Compression::UNCOMPRESSED => packed.to_vec(),
        Compression::SNAPPY => {
            let mut page = room(size, packed, SNAPPY_EXPANSION)?;
            let filled = snap::raw::Decoder::new().decompress(packed, &mut page)?;
            page.truncate(filled);
            page
        }
        Compression::GZIP(_) => from_stream(&mut flate2::bufread::MultiGzDecoder::new(packed))?,
        Compression::BROTLI(_) if packed.first() == Some(&BROTLI_LARGE_WINDOW) => {
            return Err(damaged("a Brotli window is too large"));
        }
        Compression::BROTLI(_) => {
            from_stream(&mut brotli::Decompressor::new(packed, BROTLI_BUFFER))?
        }
        Compression::ZSTD(_) if is_usual => zstd::bulk::decompress(packed, size)?,
        Compression::ZSTD(_) => from_stream(&mut zstd::Decoder::with_buffer(packed)?)?,
        Compression::LZ4_RAW => lz4_block(packed, size)?,
        // Writers have meant three different things by this name.
        Compression::LZ4 => lz4_from_hadoop(packed, size)
            .or_else(|_| from_stream(&mut lz4_flex::frame::FrameDecoder::new(packed)))
            .or_else(|_| lz4_block(packed, size))?,
        Compression::LZO => return Err(damaged("it is compressed with LZO")),
    };
    if page.len() != size {
        return Err(wrong_size());
    }
    Ok(page)
}

fn wrong_size() -> io::Error {
    damaged("a page is not of the size that its header gives")
}

fn room(size: usize, packed: &[u8], greatest_expansion: usize) -> io::Result<Vec<u8>> {
    if size > packed.len().saturating_mul(greatest_expansion) {
        return Err(wrong_size());
    }
    Ok(vec![0; size])
}

fn lz4_block(packed: &[u8], size: usize) -> io::Result<Vec<u8>> {
    let mut page = room(size, packed, LZ4_EXPANSION)?;
    let filled = lz4_flex::block::decompress_into(packed, &mut page).map_err(io::Error::other)?;
    page.truncate(filled);
    Ok(page)
}

/// Hadoop puts two sizes before each block: decompressed, and then compressed.
fn lz4_from_hadoop(mut packed: &[u8], size: usize) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    while !packed.is_empty() {
        let mut read_size = || {
            let mut bytes = [0; 4];
            packed.read_exact(&mut bytes).map(|()| u32::from_be_bytes(bytes) as usize)
        };
        let block_size = read_size()?;
        let packed_size = read_size()?;
        let (block, rest) = packed.split_at_checked(packed_size).ok_or_else(wrong_size)?;
        if block_size > size - page.len() {
            return Err(wrong_size());
        }
        page.extend(lz4_block(block, block_size)?);
        packed = rest;
    }
    Ok(page)
}
