//! The text `sqlite:FILE?table=T&source=A&target=B`, with an optional `&weight=W`.

use percent_encoding::percent_decode_str;

pub(super) const FORM: &str = "sqlite:FILE?table=T&source=A&target=B";
const NAMES: [&str; 4] = ["table", "source", "target", "weight"];

/// A name that is missing is reported later, with the names that the database has.
pub(super) struct Spec<'a> {
    pub(super) file: &'a str,
    pub(super) table: Option<String>,
    pub(super) source: Option<String>,
    pub(super) target: Option<String>,
    pub(super) weight: Option<String>,
}

impl<'a> Spec<'a> {
    /// Errors are sentences for the user.
    pub(super) fn parse(text: &'a str) -> Result<Self, String> {
        let text = text.strip_prefix("sqlite:").unwrap_or(text);
        // Both the path and the names may hold a question mark.
        let known = NAMES.iter().filter_map(|name| text.find(&format!("?{name}="))).min();
        let (file, query) = match known.or_else(|| text.rfind('?')) {
            Some(at) => (&text[..at], &text[at + 1..]),
            None => (text, ""),
        };
        if file.is_empty() {
            return Err("the file is missing".into());
        }
        let mut values = [None, None, None, None];
        for part in query.split('&').filter(|part| !part.is_empty()) {
            let (name, value) =
                part.split_once('=').ok_or_else(|| format!("`{part}` is not name=value"))?;
            let slot = NAMES.iter().position(|&known| known == name);
            let slot = slot.ok_or_else(|| format!("there is no parameter `{name}`"))?;
            let value = percent_decode_str(value).decode_utf8();
            let value = value.map_err(|_| format!("`{name}` is not UTF-8; write % as %25"))?;
            if values[slot].replace(value.into_owned()).is_some() {
                return Err(format!("`{name}` is given twice"));
            }
        }
        let [table, source, target, weight] = values;
        Ok(Self { file, table, source, target, weight })
    }
}
