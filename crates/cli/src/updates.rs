//! The lines that tell of moved answers.

use std::borrow::Cow;

use anyhow::{Result, bail};
use lca_algorithms::follow::{Update, Value};
use lca_graph_io::escape_label;
use serde_json::json;

use crate::output::Format;
use crate::rows::EMPTY_LABEL;

/// The lines of one batch, with the blank one that ends it.
pub(crate) fn lines(updates: &[Update], format: Format) -> Result<String> {
    let mut text = String::new();
    for update in updates {
        text += &match format {
            Format::Tsv => tsv(update)?,
            Format::Json => object(update)?.to_string(),
        };
        text.push('\n');
    }
    Ok(text + "\n")
}

fn field(label: &str) -> Cow<'_, str> {
    if label.is_empty() { EMPTY_LABEL.into() } else { escape_label(label) }
}

fn tsv(update: &Update) -> Result<String> {
    let (sign, answer) = match &update.after {
        Value::Absent => ("-", None),
        Value::Unknown => ("?", None),
        Value::None => ("+", Some("".into())),
        Value::Bool(flag) => ("+", Some(flag.to_string().into())),
        Value::Number(number) => ("+", Some(number.to_string().into())),
        Value::Label(label) => ("+", Some(field(label))),
        other => bail!("this version cannot print the answer {other:?}"),
    };
    let fields = [
        Some(sign.into()),
        Some(field(&update.vertex)),
        update.other.as_deref().map(field),
        answer,
    ];
    Ok(fields.into_iter().flatten().collect::<Vec<_>>().join("\t"))
}

fn object(update: &Update) -> Result<serde_json::Value> {
    let mut object = match &update.other {
        Some(other) => json!({ "edge": [update.vertex, other] }),
        None => json!({ "vertex": update.vertex }),
    };
    let (name, value) = match &update.after {
        Value::Absent => ("gone", json!(true)),
        Value::Unknown => ("error", json!("budget")),
        Value::None => ("answer", json!(null)),
        Value::Bool(flag) => ("answer", json!(flag)),
        Value::Number(number) => ("answer", json!(number)),
        Value::Label(label) => ("answer", json!(label)),
        other => bail!("this version cannot print the answer {other:?}"),
    };
    object[name] = value;
    Ok(object)
}
