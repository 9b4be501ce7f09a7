//! The ways in which a case's numbered vertices get labels and keys.

use lca_vicinity::label;

#[derive(Clone, Copy, Debug)]
pub(super) enum Labels {
    /// Decimal numbers from this one on.
    Consecutive(u64),
    NearMax,
    Text,
    /// Text labels, each beside the decimal label of its own key.
    Colliding,
    /// Text labels whose hash has only this many values.
    FewKeys(u64),
    /// Records of this many sources, and a few of none.
    Sourced(u32),
}

impl Labels {
    pub(super) fn label(self, v: u32) -> String {
        match self {
            Self::Consecutive(first) => (first + u64::from(v)).to_string(),
            Self::NearMax => (u64::MAX - u64::from(v)).to_string(),
            Self::Colliding if v % 2 == 1 => label::key(&format!("v{}", v - 1)).to_string(),
            Self::Colliding => format!("v{v}"),
            Self::Text | Self::FewKeys(_) => {
                const PREFIXES: [&str; 5] = ["", "00", "+", "c", "é "];
                let prefix = PREFIXES[v as usize % PREFIXES.len()];
                format!("{prefix}{}", v as usize / PREFIXES.len())
            }
            Self::Sourced(_) if v % 11 == 10 => format!(r"s\:{v}"),
            Self::Sourced(sources) => format!(r"s\:{}:{v}:x", v % sources),
        }
    }

    pub(super) fn key(self, text: &str) -> u64 {
        match self {
            Self::FewKeys(count) => label::key(text) % count,
            _ => label::key(text),
        }
    }

    /// Whether each key is that of its label, as in any real back end.
    pub(super) fn has_true_keys(self) -> bool {
        !matches!(self, Self::FewKeys(_))
    }
}
