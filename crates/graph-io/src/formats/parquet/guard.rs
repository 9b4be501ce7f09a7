//! Turns every failure of the Parquet library into a refusal.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use parquet::errors::ParquetError;

use crate::formats::fault::{Parsed, refuse};

/// The library may quote the damaged bytes at any length.
const LONGEST_CAUSE: usize = 200;

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`. The library trusts some of what a damaged file says, and then panics.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, ParquetError>) -> Parsed<T> {
    keep_caught_panics_quiet();
    IS_DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_DECODING.set(false);
    let cause = match outcome {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(ParquetError::External(error))) => error.to_string(),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it cannot be decoded".into(),
    };
    let cause = cause.trim_start_matches("Parquet error: ").replace(char::is_control, " ");
    let cause: String = cause.chars().take(LONGEST_CAUSE).collect();
    refuse!(file: "the Parquet data is damaged, or uses a feature that cannot be read ({cause})")
}

/// A panic that becomes an error should not be printed too. Others go to the hook that was there.
fn keep_caught_panics_quiet() {
    static INSTALLED: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALLED.call_once(|| {
        let earlier_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_DECODING.get() || cfg!(panic = "abort") {
                earlier_hook(info);
            }
        }));
    });
}
