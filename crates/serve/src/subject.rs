//! What a request asks about.

use std::fmt;

use lca_algorithms::Solution;
use lca_algorithms::ask::{self, Question};
use serde_core::de::{Deserializer, IgnoredAny, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::limits;
use crate::reply::Refusal;

#[derive(Clone)]
pub(crate) enum Subject {
    Vertex(String),
    Edge([String; 2]),
    /// An element of a batch that is neither.
    Malformed,
}

impl Subject {
    pub(crate) fn labels(&self) -> &[String] {
        match self {
            Self::Vertex(label) => std::slice::from_ref(label),
            Self::Edge(ends) => ends,
            Self::Malformed => &[],
        }
    }

    /// The query that this names, or why there is none.
    pub(crate) fn find(&self, solution: &Solution) -> Question {
        match self {
            Self::Vertex(label) => ask::find(solution, &[label]),
            Self::Edge([u, v]) => ask::find(solution, &[u, v]),
            Self::Malformed => ask::find(solution, &[]),
        }
    }

    /// From `vertex=V`, or `source=U&target=V`. Any other parameter is refused.
    pub(crate) fn of_query(query: &str) -> Result<Self, Refusal> {
        let form = || Refusal::malformed("ask with ?vertex=V, or with ?source=U&target=V");
        let mut vertex = None;
        let mut source = None;
        let mut target = None;
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            let slot = match &*name {
                "vertex" => &mut vertex,
                "source" => &mut source,
                "target" => &mut target,
                _ => return Err(form()),
            };
            if slot.replace(value.into_owned()).is_some() {
                return Err(form());
            }
        }
        match (vertex, source, target) {
            (Some(label), None, None) => Ok(Self::Vertex(label)),
            (None, Some(u), Some(v)) => Ok(Self::Edge([u, v])),
            _ => Err(form()),
        }
    }

    /// The query string that names this.
    pub(crate) fn query(&self) -> String {
        let names: &[_] =
            if self.labels().len() == 1 { &["vertex"] } else { &["source", "target"] };
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(names.iter().zip(self.labels())).finish()
    }

    /// From a JSON array of labels and pairs.
    pub(crate) fn all_of_json(body: &[u8]) -> Result<Vec<Self>, Refusal> {
        array_of_json(body, "inquiries", Self::of_json)
    }

    fn of_json(element: &RawValue) -> Self {
        let pair = || {
            let (u, v) = serde_json::from_str(element.get()).ok()?;
            Some(Self::Edge([label_of_json(u)?, label_of_json(v)?]))
        };
        label_of_json(element).map(Self::Vertex).or_else(pair).unwrap_or(Self::Malformed)
    }
}

/// A string, or an integer, which stands for its digits.
pub(crate) fn label_of_json(value: &RawValue) -> Option<String> {
    match value.get() {
        text if text.starts_with('"') => serde_json::from_str(text).ok(),
        text => text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-')).then(|| text.into()),
    }
}

/// What `parse` makes of each element of a JSON array. `what` is their name in messages.
pub(crate) fn array_of_json<T>(
    body: &[u8],
    what: &'static str,
    parse: fn(&RawValue) -> T,
) -> Result<Vec<T>, Refusal> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    let malformed = |error| Refusal::malformed(format!("the body: {error}"));
    let mut json = serde_json::Deserializer::from_slice(body);
    let elements = json.deserialize_seq(BoundedArray { what, parse }).map_err(malformed)?;
    json.end().map_err(malformed)?;
    elements.ok_or_else(|| Refusal::too_large(limits::BATCH, what))
}

/// Gives `None` for an array that is too long, and does not keep the rest of it.
struct BoundedArray<T> {
    what: &'static str,
    parse: fn(&RawValue) -> T,
}

impl<'de, T> Visitor<'de> for BoundedArray<T> {
    type Value = Option<Vec<T>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an array of {}", self.what)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Self::Value, A::Error> {
        let mut parsed = Vec::new();
        while let Some(element) = elements.next_element()? {
            if parsed.len() == limits::BATCH {
                while elements.next_element::<IgnoredAny>()?.is_some() {}
                return Ok(None);
            }
            parsed.push((self.parse)(element));
        }
        Ok(Some(parsed))
    }
}
