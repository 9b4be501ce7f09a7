//! The settings that an algorithm declares.

/// A setting that an algorithm takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: &'static str,
    /// What it does, in one line.
    pub help: &'static str,
    /// The default, as text; `None` for a [table](Self::table).
    pub default: Option<&'static str>,
    pub(crate) is_listed_at_default: bool,
}

impl Parameter {
    /// One value, read with [`Setup::value`](crate::plugin::Setup::value).
    pub const fn value(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { name, help, default: Some(default), is_listed_at_default: true }
    }

    /// A number for some vertices, read with [`Setup::table`](crate::plugin::Setup::table). It is empty by default.
    pub const fn table(name: &'static str, help: &'static str) -> Self {
        Self { name, help, default: None, is_listed_at_default: true }
    }

    /// Keeps it out of a solution's [settings](crate::Solution::settings) while it has its default.
    /// Use this for a parameter that is added to a released algorithm: settings that were stored
    /// without it then still match.
    #[must_use]
    pub const fn unlisted_at_default(self) -> Self {
        Self { is_listed_at_default: false, ..self }
    }

    /// Whether this is a [table](Self::table).
    pub fn is_table(&self) -> bool {
        self.default.is_none()
    }
}
