//! What `lca info` says of records that share keys.

use anyhow::Result;
use lca_algorithms::{InquiryError, VertexList};
use lca_vicinity::records::{Records, SharedKey, Sharing};
use serde_json::{Value, json};

const KEYS_SHOWN: usize = 10;

pub(super) struct Keys {
    records: u64,
    sharing: Sharing,
    most_shared: Vec<SharedKey>,
    /// Why the graph cannot be surveyed, if it cannot.
    pub(super) too_many_pairs: Option<Box<str>>,
}

impl Keys {
    pub(super) fn of(records: &Records) -> Result<Self> {
        let too_many_pairs = match records.require_few_pairs() {
            Ok(()) => None,
            Err(InquiryError::Unsupported(refusal)) => Some(refusal),
            Err(error) => return Err(error.into()),
        };
        Ok(Self {
            records: records.vertex_count()?,
            sharing: records.sharing().clone(),
            most_shared: records.most_shared(KEYS_SHOWN)?,
            too_many_pairs,
        })
    }

    /// In the columns of a survey.
    pub(super) fn lines(&self) -> String {
        let settings = self.sharing.settings().into_iter();
        let settings: Vec<_> =
            settings.map(|(name, value)| format!("{name} {}", value.escape_debug())).collect();
        let mut text = format!("records     {} ({})\n", self.records, settings.join(", "));
        for (at, key) in self.most_shared.iter().enumerate() {
            let heading = if at == 0 { "most shared" } else { "" };
            let remark = if self.sharing.counts(key.records) { "" } else { " (ignored)" };
            text += &format!("{heading:<11} {} records: {key}{remark}\n", key.records);
        }
        text
    }

    pub(super) fn add_to(&self, object: &mut Value) {
        let key = |SharedKey { column, value, records, .. }: &SharedKey| {
            let is_ignored = !self.sharing.counts(*records);
            json!({ "column": column, "value": value, "records": records, "ignored": is_ignored })
        };
        object["vertices"] = self.records.into();
        object["keys"] = json!(self.sharing.columns);
        object["max_shared"] = json!(self.sharing.max_shared);
        object["most_shared"] = self.most_shared.iter().map(key).collect();
    }
}
