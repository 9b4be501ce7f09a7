//! `lca serve` on G, under load from `wrk` on the same cores.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use lca_hashing::Seed;

use super::report::{Target, compare, figure};
use super::startup::build_command;
use super::timing::{best_in_turns, seconds};
use super::{Args, G, output_of};
use crate::client::Client;

const LABELS: usize = 10_000;

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(lca: &Path, store: &Path) -> Result<Self> {
        let mut command = Command::new(lca);
        command.args(["serve", "mis", "--listen", "127.0.0.1:0"]).arg(store);
        let mut child = command.stderr(Stdio::piped()).spawn()?;
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().context("no pipe")?).read_line(&mut line)?;
        let address = line.split_once("http://").with_context(|| line.clone())?.1.trim().into();
        Ok(Self { child, address })
    }

    /// The requests a second, and their 99th percentile. Both routes cost the client the same.
    fn load(&self, args: &Args, route: &str, duration: u32) -> Result<(f64, String)> {
        let script = args.dir.join("random-vertex.lua");
        let request = format!(
            "\"GET {route}?vertex=\" .. math.random(0, 9999999) .. \" HTTP/1.1\\r\\nHost: localhost\\r\\n\\r\\n\""
        );
        std::fs::write(&script, format!("request = function() return {request} end\n"))?;
        let mut wrk = Command::new("wrk");
        wrk.args([
            "--threads=1",
            "--connections=32",
            "--latency",
            &format!("--duration={duration}"),
            "--script",
        ]);
        let report = output_of(wrk.arg(script).arg(format!("http://{}", self.address)))?;
        ensure!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
        let field = |name: &str| {
            report.lines().find_map(|line| line.trim().strip_prefix(name)).map(str::trim)
        };
        let p99 = field("99%").context("no percentile")?.replace("us", " µs").replace("ms", " ms");
        Ok((field("Requests/sec:").context("no rate")?.parse()?, p99))
    }

    fn resident_megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
        Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn run(args: &Args) -> Result<()> {
    let lca = build_command()?;
    let store = args.store(G)?;
    let _warm = args.warm_store(G)?;
    let server = Server::start(&lca, &store)?;
    let mut best = [(0.0, String::new()), (0.0, String::new())];
    for turn in 0..10 {
        let measured = server.load(args, ["/answer", "/health"][turn % 2], 2)?;
        if measured.0 > best[turn % 2].0 {
            best[turn % 2] = measured;
        }
    }
    let [(answers, p99), (health, idle_p99)] = best;
    let share = answers / health;
    let rates = format!("{answers:.0} and {health:.0} ({:.0}%)", 100.0 * share);
    figure(
        "`GET /answer` and `GET /health` on G, requests a second",
        &rates,
        Some(("≥ 80%", share >= 0.8)),
    );
    figure("… p99, with 32 connections", &format!("{p99} and {idle_p99}"), None);

    let labels: Vec<_> =
        Seed::new(1).below(10_000_000).take(LABELS).map(|v| v.to_string()).collect();
    let file = args.dir.join("labels.txt");
    let body = serde_json::to_string(&labels)?;
    std::fs::write(&file, labels.join("\n"))?;
    let client = Client::new(&server.address);
    let mut query = Command::new(&lca);
    query.args(["query", "mis", "--format", "json", "--from"]).args([&file, &store]);
    let mut post = || seconds(|| assert!(client.post("/answers", &body).is_ok()));
    let [ours, command] =
        best_in_turns([&mut post, &mut || seconds(|| assert!(output_of(&mut query).is_ok()))]);
    compare(
        "`POST /answers` with 10,000 labels",
        ours,
        ("`query --from`", command),
        Target::AtMost(3.0),
    );
    Ok(())
}

pub fn soak(args: &Args) -> Result<()> {
    let server = Server::start(&build_command()?, &args.store(G)?)?;
    let mut sizes = Vec::new();
    for _ in 0..10 {
        server.load(args, "/answer", 60)?;
        sizes.push(server.resident_megabytes()?);
    }
    let is_flat = sizes.iter().all(|&size| size <= sizes[0] + 2.0);
    let text = format!("{:.1} and {:.1} MB", sizes[0], sizes[9]);
    figure(
        "resident size with the store's pages, after one and ten minutes of load",
        &text,
        Some(("grows by at most 2 MB", is_flat)),
    );
    Ok(())
}
