//! The size of a solution, or its histogram, from the answers at a random sample.
//!
//! ```
//! use lca_algorithms::{Options, Solution, estimate::estimate};
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("mis", source.graph().clone(), &Options::seeded(7))?;
//! let share = estimate(&solution, 10_000, 0.99)?.share.unwrap();
//! assert!(share.low < 0.4323 && 0.4323 < share.high);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each interval holds the true value for this seed's solution with at least the stated confidence.
//! An inquiry that ran out of budget counts against the lower end and for the upper end.

mod edges;
mod interval;
mod mean;
mod report;
mod sampler;

use std::collections::BTreeMap;

pub use mean::Amount;
pub use report::{Bucket, Estimate, Population, Share, Size};
pub use sampler::Sampler;

use self::mean::Moments;
use crate::{Answer, Batch, Error, InquiryError, Kind, Query, Reply, Side, Sides, Solution};

/// Samples that put a share within about 0.003 at the default confidence.
pub const DEFAULT_SAMPLES: u64 = 100_000;
/// The usual confidence.
pub const DEFAULT_CONFIDENCE: f64 = 0.95;

/// The most queries that are held at once.
const MOST_HELD: u64 = 1 << 16;
/// So many bins in a row end the search for balls.
const PATIENCE: usize = 1 << 22;
/// Numbers that agree in this many leading bits share a bucket, which bounds the histogram.
const BUCKET_BITS: u32 = 8;

/// Estimates from this many samples.
///
/// # Errors
///
/// If there are no samples, the confidence is not strictly between 0 and 1, or the graph cannot be
/// sampled or read. A spent budget is no error.
pub fn estimate(solution: &Solution, samples: u64, confidence: f64) -> Result<Estimate, Error> {
    if samples == 0 {
        return Err(Error::parameter("samples", "an estimate needs at least one"));
    }
    tail(confidence)?;
    let mut estimator = Estimator::new(solution)?;
    estimator.sample(samples)?;
    estimator.estimate(confidence)
}

/// An [`estimate`] in instalments, for progress reports and interruptions.
///
/// How the samples are split changes nothing. Fix their total beforehand: stopping once the
/// interval looks right voids its promise.
#[derive(Debug)]
pub struct Estimator<'a> {
    solution: &'a Solution,
    batch: Batch<'a>,
    sampler: Sampler,
    tally: Tally,
    /// The samples that the batch has been told to expect, and that are still to come.
    announced: u64,
}

impl<'a> Estimator<'a> {
    /// Starts with no samples.
    ///
    /// # Errors
    ///
    /// If the graph cannot be [sampled](Sampler::new).
    pub fn new(solution: &'a Solution) -> Result<Self, Error> {
        let sampler = if solution.registration().kind.traits().places {
            Sampler::bins(solution.graph().clone(), solution.ranking())?
        } else {
            Sampler::new(solution)?
        };
        Ok(Self {
            solution,
            batch: solution.batch(),
            sampler,
            tally: Tally::default(),
            announced: 0,
        })
    }

    /// Says how many samples there will be in all, so that the cheaper way to answer them is chosen early.
    pub fn expect(&mut self, samples: u64) {
        self.announced = samples;
        self.batch.expect(samples);
    }

    /// Asks about this many more samples, on all of the solution's threads.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read. A spent budget is no error.
    pub fn sample(&mut self, mut samples: u64) -> Result<(), Error> {
        let kind = self.solution.registration().kind;
        self.batch.expect(samples.saturating_sub(self.announced));
        self.announced = self.announced.saturating_sub(samples);
        let mut queries = Vec::new();
        while samples > 0 {
            let wanted = samples.min(MOST_HELD);
            self.draw(wanted as usize, &mut queries)?;
            for part in self.batch.ask_chunks(&queries, |asked, got| Tally::of(kind, asked, got)) {
                self.tally.add(part?);
            }
            let has_run_dry = (queries.len() as u64) < wanted;
            samples = if has_run_dry { 0 } else { samples - wanted };
        }
        Ok(())
    }

    /// The sides, if only balls count.
    fn sides(&self) -> Option<&'a dyn Sides> {
        let traits = self.solution.registration().kind.traits();
        self.solution.graph().sides().filter(|_| traits.needs_sides && !traits.places)
    }

    /// Replaces `queries` by this many draws, or by fewer if there is nothing more to draw.
    fn draw(&mut self, count: usize, queries: &mut Vec<Query>) -> Result<(), Error> {
        queries.clear();
        let Some(sides) = self.sides() else { return self.sampler.draw_many(count, queries) };
        let mut bins_in_a_row = 0;
        while queries.len() < count && bins_in_a_row < PATIENCE {
            let Some(query) = self.sampler.next().transpose()? else { break };
            if sides.side(query.ends()[0])? == Side::Ball {
                queries.push(query);
                bins_in_a_row = 0;
            } else {
                bins_in_a_row += 1;
            }
        }
        Ok(())
    }

    /// What the samples so far say.
    ///
    /// # Errors
    ///
    /// If the confidence is not strictly between 0 and 1.
    pub fn estimate(&self, confidence: f64) -> Result<Estimate, Error> {
        let tail = tail(confidence)?;
        let kind = self.solution.registration().kind;
        let &Tally { samples, unanswered, hits, .. } = &self.tally;
        let total = self.sampler.population().filter(|_| self.sides().is_none());
        // `credited` is how many of the unanswered samples the best guess counts as hits.
        let share = |count: u64, credited: f64| Share {
            count,
            fraction: match samples {
                0 => 0.0,
                _ if unanswered == samples => f64::NAN,
                _ => (count as f64 + credited) / samples as f64,
            },
            low: interval::lower_bound(count, samples, tail),
            high: match total {
                Some(0) => 0.0,
                _ => interval::upper_bound(count + unanswered, samples, tail),
            },
        };
        let (population, counted) = report::wording(kind);
        let headline = counted.map(|_| share(hits, unanswered as f64 / 2.0));
        // A matching's edges are half of its vertices.
        let each = if kind.traits().pairs { 0.5 } else { 1.0 };
        let known = headline.filter(|share| !share.fraction.is_nan());
        let size = known.zip(total).zip(counted).map(|((share, total), (_, unit))| {
            let scale = total as f64 * each;
            Size {
                unit,
                value: (share.fraction * scale).round() as u64,
                low: (share.low * scale).floor() as u64,
                high: (share.high * scale).ceil() as u64,
            }
        });
        let bucket = |(&first, &count)| Bucket {
            first,
            last: first | spread(first),
            share: share(count, 0.0),
        };
        let mean = self.tally.moments.mean(tail, unanswered);
        Ok(Estimate {
            mean,
            sum: mean.zip(total).map(|(mean, total)| mean.times(total)),
            kind,
            confidence,
            samples,
            unanswered,
            population,
            population_size: total,
            share: headline,
            size,
            histogram: self.tally.numbers.iter().map(bucket).collect(),
        })
    }
}

/// The chance of missing on each side.
fn tail(confidence: f64) -> Result<f64, Error> {
    if confidence > 0.0 && confidence < 1.0 {
        return Ok((1.0 - confidence) / 2.0);
    }
    Err(Error::parameter("confidence", format!("{confidence} is not between 0 and 1, as 0.95 is")))
}

/// The low bits that a number's bucket ignores.
fn spread(number: u64) -> u64 {
    u64::MAX.unbounded_shr(number.leading_zeros() + BUCKET_BITS)
}

/// What some samples have answered.
#[derive(Debug, Default)]
struct Tally {
    samples: u64,
    unanswered: u64,
    /// The samples that count towards [`Estimate::share`].
    hits: u64,
    /// By the first number of each bucket.
    numbers: BTreeMap<u64, u64>,
    /// The real answers of one chunk, in order. Adding the chunk folds them into `moments`.
    reals: Vec<f64>,
    moments: Moments,
}

impl Tally {
    fn of(kind: Kind, queries: &[Query], replies: Vec<Reply>) -> Result<Self, InquiryError> {
        let mut tally = Self { samples: queries.len() as u64, ..Self::default() };
        let traits = kind.traits();
        // Nearly all numbers have a bucket to themselves, and an array counts those faster.
        let mut small_numbers = [0; 1 << BUCKET_BITS];
        for (&query, reply) in queries.iter().zip(replies) {
            match reply.answer {
                Ok(Answer::Number(number)) => {
                    match usize::try_from(number).ok().and_then(|at| small_numbers.get_mut(at)) {
                        Some(count) => *count += 1,
                        None => *tally.numbers.entry(number & !spread(number)).or_default() += 1,
                    }
                    tally.hits += u64::from(number > 0 || !traits.places);
                }
                Ok(Answer::Real(real)) => tally.reals.push(real.get()),
                Ok(Answer::Vertex(v)) => {
                    tally.hits += u64::from(!traits.groups || query == Query::Vertex(v));
                }
                Ok(answer) => tally.hits += u64::from(answer.is_true()),
                Err(InquiryError::Budget { .. }) => tally.unanswered += 1,
                Err(error) => return Err(error),
            }
        }
        tally.numbers.extend((0..).zip(small_numbers).filter(|&(_, count)| count > 0));
        Ok(tally)
    }

    fn add(&mut self, other: Self) {
        self.samples += other.samples;
        self.unanswered += other.unanswered;
        self.hits += other.hits;
        for real in other.reals {
            self.moments.add(real);
        }
        for (first, count) in other.numbers {
            *self.numbers.entry(first).or_default() += count;
        }
    }
}
