//! How few levels will do: the relevant and the containing vicinity against L.

use anyhow::Result;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Error, Probe, Vertex, vicinity};

use crate::paper::lab::{Estimate, Lab, Model, Plan, Population, Ranks, relevant_size};
use crate::plot::{Axis, Plot};

const D: u32 = 4;
/// The containing vicinity blows up as L falls to d. Below this L, which is 2d, it is too skewed
/// for a tight check.
const TAME: u64 = 8;
/// The formula is for infinite graphs, so a finite one may be off by this share.
const SLACK: f64 = 0.03;
// The places of the two vicinities in a row that `sweep` gives.
const RELEVANT: usize = 0;
const CONTAINING: usize = 1;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let level_counts: &[u64] =
        lab.pick(&[2, 8, 128, 1 << 16], &[2, 4, 8, 16, 32, 128, 1024, 1 << 16]);
    let mut plots = ["Relevant", "Containing"].map(|name| {
        Plot::new(&format!("{name} vicinity"), Axis::log2("levels, L"), Axis::log("mean vertices"))
    });
    for model in Model::CONSECUTIVE.into_iter().chain(Model::light(D)) {
        let population = model.large(lab)?;
        let consecutive = Model::CONSECUTIVE.contains(&model);
        let random = sweep(lab, &population, Ranks::RANDOM, level_counts)?;
        for ranks in Ranks::VARIANTS.into_iter().filter(|ranks| ranks.mixer || consecutive) {
            let rows = sweep(lab, &population, ranks, level_counts)?;
            let pairs = || level_counts.iter().zip(rows.iter().zip(&random));
            let relevant =
                pairs().map(|(_, (row, control))| row[RELEVANT].against(control[RELEVANT], 0.0));
            let containing = pairs().filter(|(levels, _)| **levels >= TAME);
            let containing = containing
                .map(|(_, (row, control))| row[CONTAINING].against(control[CONTAINING], 0.0));
            lab.agree(format!("{model}, {ranks}: as random ranks"), relevant.chain(containing));
            if ranks == Ranks::DEFAULT {
                for (i, plot) in plots.iter_mut().enumerate() {
                    let means =
                        level_counts.iter().zip(&rows).map(|(&l, row)| (l as f64, row[i].mean));
                    lab.line(plot, &model.to_string(), means);
                }
                check_theory(lab, model, level_counts, &rows);
            }
        }
        if consecutive {
            let plan = Plan { rankings: 64, roots: 10 };
            let [constant] = lab.sample(&population, Ranks::CONSTANT, plan, relevant_size)?;
            let control = random[random.len() - 1][RELEVANT];
            lab.reject(format!("{model}, constant hash"), constant.against(control, 0.0));
        }
        let plan = Plan { rankings: 16, roots: 10 };
        let [share] = lab.sample(&population, Ranks::DEFAULT.levels(16), plan, fits_definitions)?;
        lab.at_least(format!("{model}: share that fits the definitions"), share.mean, 1.0);
    }
    for plot in &mut plots {
        plot.mark("the paper's L = 24d", (24 * D).into());
        plot.mark("L = d", D.into());
    }
    Ok(plots.into())
}

/// The mean relevant and containing vicinity at each number of levels.
fn sweep(
    lab: &mut Lab,
    population: &Population,
    ranks: Ranks,
    level_counts: &[u64],
) -> Result<Vec<[Estimate; 2]>> {
    let containing =
        |probe: &mut Probe, root| Ok([vicinity::containing(probe, &Vertices, root)?.len() as f64]);
    let plan = Plan { rankings: 128, roots: lab.pick(20, 100) };
    let row = |&levels: &u64| {
        let [relevant] = lab.sample(population, ranks.levels(levels), plan, relevant_size)?;
        // No check reads this figure, and it is costly.
        if levels < TAME && ranks != Ranks::DEFAULT {
            return Ok([relevant, Estimate::exact(f64::NAN)]);
        }
        Ok([relevant, lab.sample(population, ranks.levels(levels), plan, containing)?[0]])
    };
    level_counts.iter().map(row).collect()
}

/// Checks the containing vicinity against its formula, which a torus lacks.
fn check_theory(lab: &mut Lab, model: Model, level_counts: &[u64], rows: &[[Estimate; 2]]) {
    if model == Model::Torus {
        return;
    }
    let tame = level_counts.iter().zip(rows).filter(|(levels, _)| **levels >= TAME);
    let exact = tame
        .filter_map(|(&l, row)| Some(row[CONTAINING].against(model.vicinity(l as f64)?, SLACK)));
    lab.agree(format!("{model}: the containing vicinity is the formula's"), exact);
    if model != Model::Path {
        let claim = format!("{model}: the containing vicinity blows up at L = 2");
        lab.at_least(claim, rows[0][CONTAINING].mean, 1000.0);
    }
}

/// Whether the containing vicinity is the iterated levelhood, and holds the relevant vicinity.
fn fits_definitions(probe: &mut Probe, root: Vertex) -> Result<[f64; 1], Error> {
    let mut iterated = vec![root];
    for level in (0..=probe.ranking().level(probe.key(root)?)).rev() {
        iterated = vicinity::levelhood(probe, &iterated, level)?;
    }
    let mut containing = vicinity::containing(probe, &Vertices, root)?;
    iterated.sort_unstable();
    containing.sort_unstable();
    let relevant = vicinity::relevant(probe, &Vertices, root)?;
    let contained = relevant.iter().all(|v| containing.binary_search(v).is_ok());
    Ok([f64::from(contained && iterated == containing)])
}
