//! Clopper and Pearson's interval, which never covers less often than it says.
//!
//! The usual normal and Wilson intervals do for rare answers, and a histogram is full of those.

/// Each step halves the range that holds a bound, and this many leave it far below any printed digit.
const BISECTIONS: usize = 48;

/// The least share that makes `hits` or more of `samples` likelier than `tail`.
pub(super) fn lower_bound(hits: u64, samples: u64, tail: f64) -> f64 {
    if hits == 0 {
        return 0.0;
    }
    let mut low = 0.0;
    let mut high = hits as f64 / samples as f64;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if at_least(hits, samples, middle) > tail { high = middle } else { low = middle }
    }
    low
}

/// The greatest share that makes `hits` or fewer of `samples` likelier than `tail`.
pub(super) fn upper_bound(hits: u64, samples: u64, tail: f64) -> f64 {
    1.0 - lower_bound(samples - hits, samples, tail)
}

/// The chance of at least `hits` among `samples`, if each is a hit with chance `share`.
///
/// Terms are summed outwards from the mode and then normalised, which needs no
/// factorial and no function that differs between platforms.
fn at_least(hits: u64, samples: u64, share: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-24;
    let odds = share / (1.0 - share);
    let mode = ((samples as f64 * share) as u64).min(samples);
    let mut total = 0.0;
    let mut tail = 0.0;
    // Takes in the relative chance of exactly `count` hits, and tells whether to go on.
    let mut add = |count: u64, term: f64| {
        total += term;
        tail += if count >= hits { term } else { 0.0 };
        term > NEGLIGIBLE
    };
    add(mode, 1.0);
    let mut term = 1.0;
    for count in mode..samples {
        term *= odds * (samples - count) as f64 / (count + 1) as f64;
        if !add(count + 1, term) {
            break;
        }
    }
    term = 1.0;
    for count in (0..mode).rev() {
        term *= (count + 1) as f64 / (odds * (samples - count) as f64);
        if !add(count, term) {
            break;
        }
    }
    tail / total
}
