//! Turns bytes in any encoding into UTF-8 with LF line ends.
//!
//! If nothing names the encoding, the first bytes that are not ASCII decide. They are UTF-8 if they
//! can be. Otherwise the text is taken for *legacy* text, in Windows-1252, with a note. A file that
//! turns out to mix the two is refused.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::formats::fault::shown;

const REMEDY: &str = "save the file as UTF-8, or name its encoding with --encoding";
/// No encoding turns one byte into more bytes of UTF-8 than this.
const MAX_GROWTH: usize = 3;
/// Room for a character whose first bytes came with the block before.
const CARRIED_BYTES: usize = 16;

pub(super) struct Decoder {
    /// `None` while everything has been ASCII, which leaves the encoding open.
    decoder: Option<encoding_rs::Decoder>,
    guessed_legacy: bool,
    /// What the user says the text is, if it is not UTF-8.
    pub(super) fallback: Option<&'static Encoding>,
    /// Scratch space for one block.
    decoded: String,
    /// Carriage returns whose meaning depends on whether a line feed follows.
    pending_returns: usize,
    /// What the user should know of a guess.
    pub(super) note: Option<String>,
}

/// The encoding that the first bytes of a file prove or declare.
pub(super) fn marked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(head).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(head))
}

/// Recognises UTF-16 with no byte order mark. Delimiters and line ends are ASCII, so in the right
/// byte order over a quarter of its 16-bit units are ASCII, and none is a control character.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = head.as_chunks::<2>();
    let is_ascii =
        |unit: u16| matches!(u8::try_from(unit), Ok(b'\t' | b'\n' | b'\r' | b' '..=b'~'));
    let is_text = |unit: u16| unit >= b' '.into() || is_ascii(unit);
    let fits = |read_unit: fn([u8; 2]) -> u16| {
        let ascii = units.iter().filter(|&&bytes| is_ascii(read_unit(bytes))).count();
        ascii * 4 > units.len() && units.iter().all(|&bytes| is_text(read_unit(bytes)))
    };
    if fits(u16::from_le_bytes) {
        Some(UTF_16LE)
    } else if fits(u16::from_be_bytes) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// The encoding named by `<?xml ... encoding="..."?>`, unless that is UTF-8. A claim of UTF-16 is
/// ignored too, since the declaration itself was just read as ASCII.
pub(super) fn xml_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        head.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&b| b == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let name = after.split(|&b| b == b'"' || b == b'\'').nth(1)?;
    Encoding::for_label(name).map(Encoding::output_encoding).filter(|&found| found != UTF_8)
}

impl Decoder {
    pub(super) fn new(encoding: Option<&'static Encoding>) -> Self {
        Self {
            decoder: encoding.map(Encoding::new_decoder_with_bom_removal),
            guessed_legacy: false,
            fallback: None,
            decoded: String::new(),
            pending_returns: 0,
            note: None,
        }
    }

    pub(super) fn encoding(&self) -> &'static Encoding {
        self.decoder.as_ref().map_or(UTF_8, encoding_rs::Decoder::encoding)
    }

    /// Appends the text of `bytes` to `out`. `last` says that no more bytes follow. On failure
    /// `out` ends where the fault is, so that the caller can tell its line.
    pub(super) fn push(
        &mut self,
        bytes: &[u8],
        last: bool,
        out: &mut String,
    ) -> Result<(), String> {
        if self.decoder.is_none() {
            match str::from_utf8(bytes) {
                Ok(text) if text.is_ascii() => return self.push_text(text, last, out),
                _ => self.guess(bytes, last),
            }
        }
        let mixed_at = if self.guessed_legacy { first_utf8_line(bytes) } else { None };
        let bytes = &bytes[..mixed_at.unwrap_or(bytes.len())];
        let mut text = std::mem::take(&mut self.decoded);
        text.clear();
        text.reserve(MAX_GROWTH * bytes.len() + CARRIED_BYTES);
        let decoder = self.decoder.get_or_insert_with(|| UTF_8.new_decoder());
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, last);
        let failed = mixed_at.is_some() || result != DecoderResult::InputEmpty;
        self.push_text(&text, last || failed, out)?;
        self.decoded = text;
        match (failed, mixed_at) {
            (false, _) => Ok(()),
            (true, Some(_)) => Err(format!("this line is UTF-8 but earlier text is not; {REMEDY}")),
            (true, None) => {
                Err(format!("the text is not valid {}; {REMEDY}", self.encoding().name()))
            }
        }
    }

    /// Chooses by the first bytes that are not ASCII: legacy text is hardly ever valid UTF-8.
    fn guess(&mut self, bytes: &[u8], last: bool) {
        // A block may end within a character, unless it is the last.
        let is_invalid = |error: std::str::Utf8Error| last || error.error_len().is_some();
        let is_utf8 = !str::from_utf8(bytes).is_err_and(is_invalid);
        if let Some(given) = self.fallback.filter(|_| !is_utf8) {
            self.decoder = Some(given.new_decoder_without_bom_handling());
            return;
        }
        let first = Encoding::ascii_valid_up_to(bytes);
        self.guessed_legacy = str::from_utf8(&bytes[first..])
            .is_err_and(|error| error.valid_up_to() == 0 && is_invalid(error));
        let encoding = if self.guessed_legacy { WINDOWS_1252 } else { UTF_8 };
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
        if self.guessed_legacy {
            // The note shows the first word that the guess affects.
            let is_break = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric();
            let start = bytes[..first].iter().rposition(is_break).map_or(0, |at| at + 1);
            let word = bytes[start..].split(is_break).next().unwrap_or_default();
            self.note = Some(format!(
                "the text is not UTF-8 and was read as Windows-1252, which gives {}; \
                 if that is wrong, {REMEDY}",
                shown(&encoding.decode_without_bom_handling(word).0)
            ));
        }
    }

    /// Appends decoded text, with its line ends turned into LF. CR, CR LF and CR CR LF (a CR LF
    /// file written in text mode) each end one line. A zero byte is refused.
    fn push_text(&mut self, mut text: &str, last: bool, out: &mut String) -> Result<(), String> {
        while !text.is_empty() {
            let end = memchr::memchr2(b'\r', 0, text.as_bytes()).unwrap_or(text.len());
            if text.starts_with('\n') {
                // The returns before a line feed are part of its line end.
                self.pending_returns = 0;
            } else if end > 0 || self.pending_returns >= 2 {
                // Returns before other text are line ends. In a run of them, only the last two can
                // still belong to a line feed.
                let flushed = if end > 0 { self.pending_returns } else { 1 };
                out.extend(std::iter::repeat_n('\n', flushed));
                self.pending_returns -= flushed;
            }
            out.push_str(&text[..end]);
            match text.as_bytes().get(end) {
                Some(0) => return Err("a zero byte: the file is damaged, or is not text".into()),
                Some(_) => self.pending_returns += 1,
                None => break,
            }
            text = &text[end + 1..];
        }
        if last {
            out.extend(std::iter::repeat_n('\n', std::mem::take(&mut self.pending_returns)));
        }
        Ok(())
    }
}

/// Where the first whole line starts that is valid UTF-8 and not just ASCII.
fn first_utf8_line(bytes: &[u8]) -> Option<usize> {
    let mut start = None;
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes).chain([bytes.len()]) {
        if let Some(line) = start.map(|start| &bytes[start..end])
            && !line.is_ascii()
            && str::from_utf8(line).is_ok()
        {
            return start;
        }
        start = Some(end + 1);
    }
    None
}
