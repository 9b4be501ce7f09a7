//! Turns bytes in any encoding into UTF-8 with LF line ends.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::formats::fault::shown;

const REMEDY: &str = "save the file as UTF-8, or name its encoding with --encoding";

pub(super) struct Decoder {
    /// `None` while everything has been ASCII, which leaves the encoding open.
    decoder: Option<encoding_rs::Decoder>,
    guessed_legacy: bool,
    /// What the user says the text is, if it is not UTF-8.
    pub(super) fallback: Option<&'static Encoding>,
    decoded: String,
    /// Carriage returns whose meaning depends on whether a line feed follows.
    pending_returns: usize,
    pub(super) note: Option<String>,
}

/// The encoding that the first bytes of a file prove or declare.
pub(super) fn marked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(head).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(head))
}

/// Delimiters and line ends are ASCII, so in UTF-16 they put a zero in every high byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = head.as_chunks::<2>();
    let is_ascii = |unit: u16| matches!(unit, 9 | 10 | 13 | 32..127);
    let fits = |unit: fn([u8; 2]) -> u16| {
        let ascii = units.iter().filter(|&&bytes| is_ascii(unit(bytes))).count();
        ascii * 4 > units.len() && units.iter().all(|&b| unit(b) >= 32 || is_ascii(unit(b)))
    };
    let little = fits(u16::from_le_bytes).then_some(UTF_16LE);
    little.or_else(|| fits(u16::from_be_bytes).then_some(UTF_16BE))
}

/// The encoding named by `<?xml ... encoding="..."?>`, unless it is one that ASCII bytes belie.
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

    /// Appends the text of `bytes` to `out`. On failure `out` ends where the fault is.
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
        // No encoding turns a byte into more than three, and a few may be held from last time.
        text.reserve(3 * bytes.len() + 16);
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
        let is_utf8 =
            str::from_utf8(bytes).map_or_else(|e| !last && e.error_len().is_none(), |_| true);
        if let Some(given) = self.fallback.filter(|_| !is_utf8) {
            self.decoder = Some(given.new_decoder_without_bom_handling());
            return;
        }
        let first = Encoding::ascii_valid_up_to(bytes);
        self.guessed_legacy = str::from_utf8(&bytes[first..])
            .is_err_and(|error| error.valid_up_to() == 0 && (last || error.error_len().is_some()));
        let encoding = if self.guessed_legacy { WINDOWS_1252 } else { UTF_8 };
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
        if self.guessed_legacy {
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

    /// CR, CR LF and CR CR LF (a CR LF file written in text mode) each end one line.
    fn push_text(&mut self, mut text: &str, last: bool, out: &mut String) -> Result<(), String> {
        while !text.is_empty() {
            let end = memchr::memchr2(b'\r', 0, text.as_bytes()).unwrap_or(text.len());
            if text.starts_with('\n') {
                self.pending_returns = 0;
            } else if end > 0 || self.pending_returns >= 2 {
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
