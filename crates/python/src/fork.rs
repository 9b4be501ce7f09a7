//! Values that a forked child must leave alone.

use std::mem::ManuallyDrop;

use crate::error::{Raised, Result};

/// A value with threads or connections, which belong to the process that made it.
///
/// A forked child inherits the value, but none of its threads, and shares its sockets with the
/// parent. So the child can neither use it nor drop it: either could hang, or end the parent's session.
pub(crate) struct ProcessBound<T> {
    value: Option<T>,
    process: u32,
}

impl<T> ProcessBound<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), process: std::process::id() }
    }

    /// The value; `None` in a forked child.
    pub(crate) fn get(&self) -> Option<&T> {
        self.value.as_ref().filter(|_| self.process == std::process::id())
    }

    /// The value. In a forked child, the error calls it `what`.
    pub(crate) fn require(&self, what: &str) -> Result<&T> {
        self.get().ok_or_else(|| {
            Raised::value(format!(
                "this {what} belongs to the process that made it; make a new one after the fork"
            ))
        })
    }
}

impl<T> Drop for ProcessBound<T> {
    fn drop(&mut self) {
        if self.get().is_none() {
            let _left_to_the_parent = ManuallyDrop::new(self.value.take());
        }
    }
}
