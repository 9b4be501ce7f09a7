//! Counters, in Prometheus's text format. No label of the user's enters them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use hyper::StatusCode;
use lca_algorithms::ask::Sort;

const CODES: [u16; 9] = [200, 400, 403, 404, 405, 413, 422, 500, 503];
const MISSES: [Sort; 4] = [Sort::Unknown, Sort::Budget, Sort::Malformed, Sort::Backend];
/// The upper ends of the histogram's buckets.
const SECONDS: [f64; 7] = [0.0001, 0.001, 0.01, 0.1, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub(crate) struct Metrics {
    responses: [AtomicU64; CODES.len()],
    /// The requests in each bucket alone. Prometheus wants running totals, which `text` makes.
    durations: [AtomicU64; SECONDS.len()],
    nanoseconds: AtomicU64,
    answers: AtomicU64,
    misses: [AtomicU64; MISSES.len()],
    lists: AtomicU64,
}

impl Metrics {
    pub(crate) fn count_response(&self, status: StatusCode, took: Duration) {
        if let Some(at) = CODES.iter().position(|&code| code == status) {
            self.responses[at].fetch_add(1, Relaxed);
        }
        let bucket = SECONDS.partition_point(|&most| most < took.as_secs_f64());
        self.durations[bucket].fetch_add(1, Relaxed);
        self.nanoseconds.fetch_add(took.as_nanos() as u64, Relaxed);
    }

    pub(crate) fn count_answers(&self, answers: usize, lists: u64) {
        self.answers.fetch_add(answers as u64, Relaxed);
        self.lists.fetch_add(lists, Relaxed);
    }

    pub(crate) fn count_miss(&self, sort: Sort) {
        if let Some(at) = MISSES.iter().position(|&known| known == sort) {
            self.misses[at].fetch_add(1, Relaxed);
        }
    }

    pub(crate) fn text(&self, waiting: usize) -> String {
        let mut text = heading("responses_total", "counter", "Responses, by status.");
        for (code, count) in CODES.iter().zip(&self.responses) {
            text += &format!("lca_responses_total{{code=\"{code}\"}} {}\n", count.load(Relaxed));
        }

        text += &heading("inquiries_total", "counter", "Inquiries, by outcome.");
        let misses = MISSES.map(Sort::name).into_iter().zip(&self.misses);
        for (outcome, count) in [("answered", &self.answers)].into_iter().chain(misses) {
            text +=
                &format!("lca_inquiries_total{{outcome=\"{outcome}\"}} {}\n", count.load(Relaxed));
        }

        text += &heading("lists_total", "counter", "Adjacency lists that answers have read.");
        text += &format!("lca_lists_total {}\n", self.lists.load(Relaxed));

        text +=
            &heading("waiting_requests", "gauge", "Requests that have a worker or wait for one.");
        text += &format!("lca_waiting_requests {waiting}\n");

        text += &heading("request_seconds", "histogram", "From a request's head to its response.");
        let mut count = 0;
        for (most, within) in SECONDS.iter().zip(&self.durations) {
            count += within.load(Relaxed);
            let most = if most.is_finite() { most.to_string() } else { "+Inf".into() };
            text += &format!("lca_request_seconds_bucket{{le=\"{most}\"}} {count}\n");
        }
        let sum = Duration::from_nanos(self.nanoseconds.load(Relaxed)).as_secs_f64();
        text + &format!("lca_request_seconds_sum {sum}\nlca_request_seconds_count {count}\n")
    }
}

fn heading(name: &str, kind: &str, help: &str) -> String {
    format!("# HELP lca_{name} {help}\n# TYPE lca_{name} {kind}\n")
}
