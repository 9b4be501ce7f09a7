//! `coloring-capped`: a vertex's colour below a cap, or none.
//!
//! - **Guarantee:** neighbours differ, and every colour is below `colors` (64 by default). A vertex
//!   has none only if each of those colours is at one of its neighbours. The table `preset` fixes
//!   the colours of some vertices. Hubs choose first, after any priorities, and each vertex chooses
//!   at random, so a cap above the need does not mean that fewer are used.
//! - **Cost:** a few lists if the cap is above the degrees, and some tens on graphs with hubs.
//! - **Source:** Luby's reduction of colouring to an independent set.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let options = Options::seeded(7).parameter("colors", 2).table("preset", [(4, 0.0), (6, 1.0)]);
//! let solution = Solution::new("coloring-capped", source.graph().clone(), &options)?;
//! assert_eq!((solution.get("4")?, solution.get("5")?), (Answer::Number(0), Answer::None));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use lca_vicinity::label;

use crate::model::snapshot::on_snapshot;
use crate::plugin::*;
use crate::rules::capped::{Capped, clash};
use crate::tuned::full_run::capped_colors;
use crate::tuned::inquiry::capped::LazyCapped;

const COLORS: &str = "colors";
const PRESET: &str = "preset";

register!(
    Registration::new(
        "coloring-capped",
        Kind::OptionalNumber,
        "a proper coloring below a cap: a vertex has no color only if every color is at a neighbor",
        build,
    )
    .with_parameters(&[
        Parameter::value(COLORS, "64", "the cap: how many colors there are"),
        Parameter::table(PRESET, "the fixed colors of some vertices"),
    ])
    .with_alternative("coloring")
    .with_arrival("Arrival is by any priority, then by rank ÷ the squared degree, lowest first.")
    .with_job("give neighbors different slots")
    .with_solve_cost(100.0, 55.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let colors: u32 = setup.value(COLORS)?;
    if colors == 0 {
        return Err(Error::parameter(COLORS, "at least 1, not 0"));
    }
    let capped = Capped { colors, presets: Arc::new(presets(setup, colors)?) };
    let tilted = setup.ranking().tilted(Tilt::HighDegrees);
    let stages = Stages::new().then_under(tilted.clone(), capped.clone(), capped.clone());
    let presets = capped.presets.clone();
    let inquiries = {
        let capped = capped.clone();
        let tilted = tilted.clone();
        move || LazyCapped::new(capped.clone(), tilted.clone())
    };
    let algorithm = Online::staged(stages, move |claim| check(claim, colors.into(), &presets))
        .with_lazy(inquiries)
        .with_solver(move |probe, run| {
            capped_colors::solve(&capped, &mut probe.reordered(&tilted), run)
        });
    Ok(Box::new(algorithm))
}

/// The table of presets, once each is known to be a colour that no neighbour has too.
fn presets(setup: &Setup, colors: u32) -> Result<HashMap<Vertex, u32>, Error> {
    let table = setup.table(PRESET);
    if table.is_empty() {
        return Ok(HashMap::new());
    }
    let mut rows: Vec<_> = table.iter().map(|(&v, &color)| (v, color)).collect();
    rows.sort_unstable_by_key(|&(v, _)| v);
    on_snapshot(setup.graph(), |graph| {
        let mut neighbors = Vec::new();
        for &(v, color) in &rows {
            if color.fract() != 0.0 || !(0.0..colors.into()).contains(&color) {
                let name = label::of(graph, v)?;
                let top = colors - 1;
                let problem = format!("{name:?} has color {color}, but the colors are 0 to {top}");
                return Err(Error::parameter(PRESET, problem));
            }
            neighbors.clear();
            graph.neighbors(v, &mut neighbors)?;
            if let Some(&u) = neighbors.iter().find(|u| table.get(u) == Some(&color)) {
                return Err(Error::parameter(PRESET, clash(graph, [v, u], color as u32)?));
            }
        }
        Ok(rows.iter().map(|&(v, color)| (v, color as u32)).collect())
    })
}

fn check(claim: &Claim, colors: u64, presets: &HashMap<Vertex, u32>) -> Result<(), Error> {
    for v in claim.vertices() {
        let own = claim.at(v).number();
        let neighbors = claim.neighbors(v)?;
        if let Some(&preset) = presets.get(&v).filter(|&&preset| own != Some(preset.into())) {
            claim.reject(v, format!("does not have its preset color, {preset}"))?;
        }
        let Some(color) = own else {
            let taken: HashSet<_> =
                neighbors.iter().filter_map(|&u| claim.at(u).number()).collect();
            if let Some(free) = (0..colors).find(|color| !taken.contains(color)) {
                claim.reject(v, format!("has no color, though no neighbor has color {free}"))?;
            }
            continue;
        };
        if color >= colors {
            claim
                .reject(v, format!("has color {color}, but the colors are 0 to {}", colors - 1))?;
        } else if let Some(&u) = neighbors.iter().find(|&&u| claim.at(u).number() == own) {
            claim.reject(v, format!("and its neighbor {} have the same color", claim.name(u)))?;
        }
    }
    Ok(())
}
