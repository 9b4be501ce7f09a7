//! The files in `~/.aws`, read as botocore reads them, which is with Python's `configparser`.
//!
//! ```text
//! [services local]  # Anything may follow a title.
//! s3 =
//!   endpoint_url = http://localhost:9000
//! ```

use std::collections::BTreeMap;

/// The settings under one title, with their names in lower case. A line that is indented further
/// than a setting continues its value, after a line break.
pub(super) type Section = BTreeMap<String, String>;

/// The settings under this title count for every other section.
const SHARED_TITLE: &str = "DEFAULT";

/// The titles and their sections, in order. The error is the number of a line that is malformed or
/// repeats a name, since the line itself may hold a key.
pub(super) fn parse(text: &str) -> Result<Vec<(String, Section)>, usize> {
    let mut sections: Vec<(String, Section)> = Vec::new();
    // The name and the indentation of the last setting.
    let mut last_setting: Option<(String, usize)> = None;
    for (whole_line, number) in text.lines().zip(1..) {
        let line = whole_line.trim();
        if line.is_empty() || line.starts_with(['#', ';']) {
            continue;
        }
        let indentation = whole_line.len() - whole_line.trim_start().len();
        if let Some((name, _)) = last_setting.as_ref().filter(|last| indentation > last.1) {
            let (_, section) = sections.last_mut().ok_or(number)?;
            let value = section.get_mut(name).ok_or(number)?;
            value.push('\n');
            value.push_str(line);
        } else if let Some(title) = title(line) {
            if sections.iter().any(|(earlier, _)| earlier == title) {
                return Err(number);
            }
            sections.push((title.into(), Section::new()));
            last_setting = None;
        } else {
            let (name, value) = line.split_once(['=', ':']).ok_or(number)?;
            let name = name.trim().to_lowercase();
            let (_, section) = sections.last_mut().ok_or(number)?;
            if section.insert(name.clone(), value.trim().into()).is_some() {
                return Err(number);
            }
            last_setting = Some((name, indentation));
        }
    }
    if let Some(position) = sections.iter().position(|(title, _)| title == SHARED_TITLE) {
        let (_, shared) = sections.remove(position);
        for (_, section) in &mut sections {
            for (name, value) in &shared {
                section.entry(name.clone()).or_insert_with(|| value.clone());
            }
        }
    }
    Ok(sections)
}

fn title(line: &str) -> Option<&str> {
    Some(line.strip_prefix('[')?.split_once(']')?.0)
}

/// The value of `name` among the indented lines under the setting `group`.
pub(super) fn nested<'a>(section: &'a Section, group: &str, name: &str) -> Option<&'a str> {
    let mut settings = section.get(group)?.lines().filter_map(|line| line.split_once('='));
    let (_, value) = settings.rfind(|(found, _)| found.trim().eq_ignore_ascii_case(name))?;
    Some(value.trim()).filter(|value| !value.is_empty())
}
