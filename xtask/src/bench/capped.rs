//! Independent inquiries of `coloring-capped`, against its rule under the ordinary lazy explorer.

use anyhow::{Result, ensure};
use lca_algorithms::plugin::{
    Algorithm, Answer, Choice, Error, InquiryError, Item, Kind, Online, Oracle, Probe, Query,
    Registration, Rule, Setup, Stages, Tilt, Vertex, View,
};
use lca_algorithms::{Options, Solution};
use lca_graph_io::{ReadOptions, open};

use super::Args;
use super::report::{Target, compare};
use super::timing::{best_in_turns, random_vertices, seconds, solution};

const INQUIRIES: usize = 500;
/// The default cap.
const COLORS: u64 = 64;

pub fn run(args: &Args) -> Result<()> {
    let source = open(args.real_graph("Email-Enron.txt")?, &ReadOptions::default())?;
    let queries = random_vertices(&**source.graph(), INQUIRIES)?;
    let tuned = solution("coloring-capped", &source, Options::default())?;
    let entry = Registration::new("proposals", Kind::OptionalNumber, "", build);
    let plain = Solution::of(&entry, source.graph().clone(), &Options::default())?;

    let ask = |solution: &Solution| -> Result<Vec<Answer>> {
        queries.iter().map(|&query| Ok(solution.ask(query).answer?)).collect()
    };
    ensure!(ask(&tuned)? == ask(&plain)?, "the tuned inquiry and the rule disagree");
    let each = |solution| seconds(|| ask(solution)) / INQUIRIES as f64;
    let [ours, reference] = best_in_turns([&mut || each(&tuned), &mut || each(&plain)]);
    let work = "one independent inquiry of `coloring-capped` on Email-Enron";
    compare(work, ours, ("its rule, explored lazily", reference), Target::Faster(10.0));
    Ok(())
}

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let hubs_first = setup.ranking().tilted(Tilt::HighDegrees);
    let stages = Stages::new().then_under(hubs_first, Proposals, Proposals);
    Ok(Box::new(Online::staged(stages, |_| Ok(()))))
}

/// The greedy independent set of the pairs of a vertex and a colour, as a plugin would write it.
#[derive(Clone)]
struct Proposals;

fn palette(probe: &mut Probe, v: Vertex) -> Result<u32, InquiryError> {
    Ok(COLORS.min(probe.degree(v)? + 1) as u32)
}

fn proposals_of(probe: &mut Probe, vertex: Vertex) -> Result<Vec<Choice>, InquiryError> {
    Ok((0..palette(probe, vertex)?).map(|option| Choice { vertex, option }).collect())
}

impl View for Proposals {
    type Item = Choice;

    fn neighbors(
        &self,
        probe: &mut Probe,
        own: Choice,
        out: &mut Vec<Choice>,
    ) -> Result<(), InquiryError> {
        out.extend(proposals_of(probe, own.vertex)?.into_iter().filter(|&other| other != own));
        let mut neighbors = Vec::new();
        probe.neighbors(own.vertex, &mut neighbors)?;
        for vertex in neighbors {
            // Any neighbour has at least two colours.
            if own.option < 2 || own.option < palette(probe, vertex)? {
                out.push(Choice { vertex, ..own });
            }
        }
        Ok(())
    }
}

impl Rule<Choice> for Proposals {
    /// Whether no earlier neighbour has won.
    type State = bool;

    fn start(&self, _: &mut Probe, _: Choice) -> Result<bool, InquiryError> {
        Ok(true)
    }

    fn observe(&self, is_free: &mut bool, _: Choice, answer: Answer) {
        *is_free &= !answer.is_true();
    }

    fn finish(&self, _: &mut Probe, _: Choice, is_free: bool) -> Result<Answer, InquiryError> {
        Ok(Answer::Bool(is_free))
    }

    fn settled(&self, is_free: &bool) -> bool {
        !is_free
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        wins: &mut Oracle<Choice>,
    ) -> Result<Answer, InquiryError> {
        let proposals = proposals_of(probe, Vertex::from_query(query)?)?;
        let mut in_order = Vec::new();
        probe.sort(&proposals, &mut in_order)?;
        for proposal in in_order {
            if wins(probe, proposal.item)?.is_true() {
                return Ok(Answer::Number(proposal.item.option.into()));
            }
        }
        Ok(Answer::None)
    }
}
