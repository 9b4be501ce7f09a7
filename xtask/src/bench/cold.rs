//! A store that is not in the page cache.

use anyhow::Result;

use super::Args;

#[cfg(target_os = "linux")]
pub fn run(args: &Args) -> Result<()> {
    use anyhow::{Context, ensure};
    use lca_algorithms::Options;
    use lca_graph_io::{ReadOptions, open};
    use nix::fcntl::{PosixFadviseAdvice::POSIX_FADV_DONTNEED, posix_fadvise};

    use super::report::{figure, time};
    use super::timing::{random_vertices, seconds, solution};

    const INQUIRIES: usize = 200;
    let bytes_read = || -> Result<f64> {
        let counters = std::fs::read_to_string("/proc/self/io")?;
        let line = counters.lines().find_map(|line| line.strip_prefix("read_bytes: "));
        Ok(line.context("the system does not count bytes read")?.parse()?)
    };
    let path = args.store(super::G)?;
    let file = std::fs::File::open(&path)?;
    posix_fadvise(&file, 0, 0, POSIX_FADV_DONTNEED)?;
    let before = bytes_read()?;
    let source = open(&path, &ReadOptions::default())?;
    let opened = bytes_read()?;
    let mis = solution("mis", &source, Options::default())?;
    let queries = random_vertices(&**source.graph(), INQUIRIES)?;
    let each = seconds(|| queries.iter().map(|&query| mis.ask(query)).collect::<Vec<_>>())
        / INQUIRIES as f64;
    let read = bytes_read()? - opened;
    ensure!(read > 0.0, "the store was not evicted: is --dir on a real disk?");
    let kilobytes = read / INQUIRIES as f64 / 1024.0;
    let ours = format!(
        "{kilobytes:.0} KB in {}; opening reads {:.0} KB",
        time(each),
        (opened - before) / 1024.0
    );
    figure(
        "one `mis` inquiry on G, evicted from the page cache",
        &ours,
        Some(("a few pages", kilobytes <= 128.0)),
    );
    // Large reads restore the cache as a conversion leaves it.
    drop((mis, source));
    posix_fadvise(&file, 0, 0, POSIX_FADV_DONTNEED)?;
    args.warm_store(super::G).map(drop)
}

#[cfg(not(target_os = "linux"))]
pub fn run(_: &Args) -> Result<()> {
    super::report::figure("a store evicted from the page cache", "measured only on Linux", None);
    Ok(())
}
