//! Counters, in Prometheus's text format. No label of the user's enters them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use hyper::StatusCode;

use crate::answers::Outcome;

const CODES: [u16; 9] = [200, 400, 403, 404, 405, 413, 422, 500, 503];
const SECONDS: [f64; 7] = [0.0001, 0.001, 0.01, 0.1, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub(crate) struct Metrics {
    responses: [AtomicU64; CODES.len()],
    /// Not cumulative.
    durations: [AtomicU64; SECONDS.len()],
    nanoseconds: AtomicU64,
    inquiries: [AtomicU64; Outcome::NAMES.len()],
    lists: AtomicU64,
}

impl Metrics {
    pub(crate) fn count_response(&self, status: StatusCode, took: Duration) {
        if let Some(at) = CODES.iter().position(|&code| code == status) {
            self.responses[at].fetch_add(1, Relaxed);
        }
        self.durations[SECONDS.partition_point(|&most| most < took.as_secs_f64())]
            .fetch_add(1, Relaxed);
        self.nanoseconds.fetch_add(took.as_nanos() as u64, Relaxed);
    }

    pub(crate) fn count_inquiry(&self, outcome: &Outcome) {
        self.inquiries[outcome.number()].fetch_add(1, Relaxed);
        if let Outcome::Answered(_, work, _) = outcome {
            self.lists.fetch_add(work.lists, Relaxed);
        }
    }

    pub(crate) fn text(&self, waiting: usize) -> String {
        let mut text = String::new();
        let mut family = |name: &str, kind: &str, help: &str, samples: Vec<String>| {
            text += &format!("# HELP lca_{name} {help}\n# TYPE lca_{name} {kind}\n");
            text.extend(samples.iter().map(|sample| format!("lca_{name}{sample}\n")));
        };
        let by = |label: &str, values: &[String], counts: &[AtomicU64]| {
            let sample = |(value, count): (_, &AtomicU64)| {
                format!("{{{label}=\"{value}\"}} {}", count.load(Relaxed))
            };
            values.iter().zip(counts).map(sample).collect()
        };
        let responses = by("code", &CODES.map(|code| code.to_string()), &self.responses);
        family("responses_total", "counter", "Responses, by status.", responses);
        let inquiries = by("outcome", &Outcome::NAMES.map(String::from), &self.inquiries);
        family("inquiries_total", "counter", "Inquiries, by outcome.", inquiries);
        let lists = vec![format!(" {}", self.lists.load(Relaxed))];
        family("lists_total", "counter", "Adjacency lists that answers have read.", lists);
        family(
            "waiting_requests",
            "gauge",
            "Requests that have a worker or wait for one.",
            vec![format!(" {waiting}")],
        );
        let (mut samples, mut count) = (Vec::new(), 0);
        for (most, within) in SECONDS.iter().zip(&self.durations) {
            count += within.load(Relaxed);
            samples.push(format!("_bucket{{le=\"{most}\"}} {count}").replace("inf", "+Inf"));
        }
        let sum = self.nanoseconds.load(Relaxed) as f64 / 1e9;
        samples.extend([format!("_sum {sum}"), format!("_count {count}")]);
        family("request_seconds", "histogram", "From a request's head to its response.", samples);
        text
    }
}
