//! Prints the table, in Markdown.

#[derive(Clone, Copy)]
pub enum Target {
    /// Ours over the reference.
    AtMost(f64),
    /// The reference over ours.
    Faster(f64),
    /// The reference over ours, with no bound.
    Speedup,
}

pub fn header() {
    println!("| work | ours | reference | ratio | target |");
    println!("| --- | --- | --- | --- | --- |");
}

/// Prints a row of two times, which are given in seconds. `name` says what the reference is.
pub fn compare(work: &str, ours: f64, (name, reference): (&str, f64), target: Target) {
    let slower = ours / reference;
    let faster = reference / ours;
    let (ratio, bound) = match target {
        Target::AtMost(most) => {
            (format!("{slower:.2}"), verdict(format!("≤ {most}"), slower <= most))
        }
        Target::Faster(least) => {
            (format!("{faster:.2}× faster"), verdict(format!("≥ {least}"), faster >= least))
        }
        Target::Speedup => (format!("{faster:.2}× faster"), String::new()),
    };
    println!("| {work} | {} | {name}: {} | {ratio} | {bound} |", time(ours), time(reference));
}

/// Prints a row with no reference. A target is its wording, and whether it is met.
pub fn figure(work: &str, ours: &str, target: Option<(&str, bool)>) {
    let bound = target.map_or(String::new(), |(bound, met)| verdict(bound.into(), met));
    println!("| {work} | {ours} | | | {bound} |");
}

fn verdict(bound: String, met: bool) -> String {
    if met { bound } else { format!("{bound}, **missed**") }
}

/// Three significant digits, in a fitting unit.
pub fn time(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| seconds >= unit).unwrap_or((1e-9, "ns"));
    let value = seconds / unit;
    let decimals = match value {
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{value:.decimals$} {name}")
}
