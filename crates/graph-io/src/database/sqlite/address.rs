//! The text `sqlite:FILE?table=T&source=A&target=B`, with optional parameters such as `&weight=W`.

use percent_encoding::percent_decode_str;

pub(super) const FORM: &str = "sqlite:FILE?table=T&source=A&target=B";
pub(super) const PARAMETERS: [&str; 6] =
    ["table", "source", "target", "weight", "vertices", "corrections"];

pub(super) struct Address<'a> {
    pub(super) file: &'a str,
    parameters: Vec<(&'a str, String)>,
}

impl<'a> Address<'a> {
    /// Errors are sentences for the user. A parameter that is missing is reported later, with the
    /// names that the database has.
    pub(super) fn parse(text: &'a str, parameters: &[&str]) -> Result<Self, String> {
        let text = text.strip_prefix("sqlite:").unwrap_or(text);
        // Both the path and the names may hold a question mark.
        let before_known =
            parameters.iter().filter_map(|name| text.find(&format!("?{name}="))).min();
        let (file, query) = match before_known.or_else(|| text.rfind('?')) {
            Some(mark) => (&text[..mark], &text[mark + 1..]),
            None => (text, ""),
        };
        if file.is_empty() {
            return Err("the file is missing".into());
        }
        let mut address = Self { file, parameters: Vec::new() };
        for part in query.split('&').filter(|part| !part.is_empty()) {
            let (name, value) =
                part.split_once('=').ok_or_else(|| format!("`{part}` is not name=value"))?;
            if !parameters.contains(&name) {
                return Err(format!("there is no parameter `{name}`"));
            }
            let value = percent_decode_str(value).decode_utf8();
            let value = value.map_err(|_| format!("`{name}` is not UTF-8; write % as %25"))?;
            if address.get(name).is_some() {
                return Err(format!("`{name}` is given twice"));
            }
            address.parameters.push((name, value.into_owned()));
        }
        Ok(address)
    }

    pub(super) fn get(&self, parameter: &str) -> Option<&str> {
        self.parameters.iter().find(|(name, _)| *name == parameter).map(|(_, value)| value.as_str())
    }
}
