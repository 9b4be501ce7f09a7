//! Algorithms of several stages.

use lca_algorithms::plugin::*;
use lca_algorithms::{Options, Solution};

/// Counts its earlier neighbours, plus what the stage that it reads said.
#[derive(Clone)]
struct Count(Option<usize>);

impl Rule for Count {
    type State = u64;

    fn start(&self, probe: &mut Probe, v: Vertex) -> Result<u64, InquiryError> {
        let Some(stage) = self.0 else { return Ok(0) };
        Ok(probe.stage(stage, Query::Vertex(v))?.number().unwrap())
    }

    fn observe(&self, count: &mut u64, _: Vertex, _: Answer) {
        *count += 1;
    }

    fn finish(&self, _: &mut Probe, _: Vertex, count: u64) -> Result<Answer, InquiryError> {
        Ok(Answer::Number(count))
    }
}

fn counting(reads: &[Option<usize>]) -> Result<Box<dyn Algorithm>, Error> {
    let stages =
        reads.iter().fold(Stages::new(), |stages, &read| stages.then(Vertices, Count(read)));
    Ok(Box::new(Online::staged(stages, |_| Ok(()))))
}

fn solution(build: fn(&Setup) -> Result<Box<dyn Algorithm>, Error>) -> Solution {
    let entry = Registration::new("counting", Kind::Number, "", build);
    Solution::of(&entry, crate::generated("gnp:n=30,d=3"), &Options::default()).unwrap()
}

#[test]
fn each_stage_reads_the_one_before_and_the_trace_spans_them() {
    let (once, thrice) =
        (solution(|_| counting(&[None])), solution(|_| counting(&[None, Some(0), Some(1)])));
    for (query, answer) in once.solve().unwrap().iter() {
        let expected = Answer::Number(3 * answer.number().unwrap());
        assert_eq!(thrice.ask(query).answer.unwrap(), expected);
        assert_eq!(thrice.solve().unwrap().get(query), Some(expected));
        assert_eq!(
            thrice.explain(query).unwrap().steps.len(),
            3 * once.explain(query).unwrap().steps.len()
        );
    }
}

#[test]
fn a_stage_cannot_read_itself_and_there_must_be_one() {
    let error = solution(|_| counting(&[None, Some(1)])).get("0").unwrap_err();
    assert_eq!(error.to_string(), "stage 1 is not an earlier stage");
    let error = solution(|_| counting(&[])).solve().unwrap_err();
    assert_eq!(error.to_string(), "an algorithm has 1 to 256 stages");
}

#[test]
fn luby_has_every_explorer() {
    let [lazy, labeled] = [Explorer::Lazy, Explorer::Labeled].map(|explorer| {
        let options = Options::default().explorer(explorer).parameter("rounds", 1);
        let solution =
            Solution::new("luby-mis", crate::generated("regular:n=1e9,d=6"), &options).unwrap();
        (0..200).map(|v| solution.ask(Query::Vertex(v)).work.lists).sum::<u64>()
    });
    assert!(lazy < labeled, "{lazy} against {labeled}");
}
