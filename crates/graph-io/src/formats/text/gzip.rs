//! A whole gzip file: every member, less the zeros with which tape and archive tools pad it.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

pub(super) struct Members<R> {
    /// Absent at the end of the file.
    decoder: Option<GzDecoder<R>>,
    /// Whether the current member has given no data so far.
    is_empty: bool,
}

impl<R: BufRead> Members<R> {
    pub(super) fn new(packed: R) -> Self {
        Self { decoder: Some(GzDecoder::new(packed)), is_empty: true }
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let count = decoder.read(buffer)?;
            if count > 0 {
                self.is_empty = false;
                return Ok(count);
            }
            // A member has ended. bgzip writes many, so a file that was cut between two looks
            // whole; but it marks each with this extra field, and ends the file with an empty one.
            let extra = decoder.header().and_then(flate2::GzHeader::extra);
            let is_bgzip = extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"));
            if skip_zeros(decoder.get_mut())? {
                self.decoder = self.decoder.take().map(|ended| GzDecoder::new(ended.into_inner()));
                self.is_empty = true;
            } else if is_bgzip && !self.is_empty {
                let cause = "it is bgzip, and lacks the empty block that ends such a file";
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
            } else {
                self.decoder = None;
            }
        }
        Ok(0)
    }
}

/// Skips padding, and returns whether anything follows it.
fn skip_zeros(packed: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let block = packed.fill_buf()?;
        match block.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!block.is_empty()),
            zeros => packed.consume(zeros),
        }
    }
}
