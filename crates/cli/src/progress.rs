//! The progress bar.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use lca_graph_io::Progress;

/// A callback that shows each report on `bar`: as a share if the total is known, and else as a count.
pub(crate) fn draw(bar: ProgressBar) -> Result<impl Fn(Progress) + Send + Sync> {
    let bounded = ProgressStyle::with_template("{msg:18} {wide_bar} {percent:>3}% {elapsed:>4}")?;
    let endless = ProgressStyle::with_template("{msg:18} {spinner} {human_pos} {elapsed:>4}")?;
    Ok(move |Progress { stage, done, total, .. }| {
        let stage = stage.to_string();
        if bar.message() != stage {
            bar.set_style(if total.is_some() { bounded.clone() } else { endless.clone() });
            bar.set_message(stage);
        }
        bar.update(|state| {
            state.set_len(total.unwrap_or(u64::MAX));
            state.set_pos(done);
        });
    })
}
