//! Faster ways to the answers that the rules specify.

pub(crate) mod following;
pub(crate) mod full_run;
pub(crate) mod inquiry;
mod prefetch;
mod simd;
