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
}

impl Parameter {
    /// One value, read with [`Setup::value`](crate::plugin::Setup::value).
    pub const fn value(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { name, help, default: Some(default) }
    }

    /// A number for some vertices, read with [`Setup::table`](crate::plugin::Setup::table). It is empty by default.
    pub const fn table(name: &'static str, help: &'static str) -> Self {
        Self { name, help, default: None }
    }

    /// Whether this is a [table](Self::table).
    pub fn is_table(&self) -> bool {
        self.default.is_none()
    }
}
