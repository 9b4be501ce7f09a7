//! The servers, and one graph in each form that they hold.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use lca_graph_io::{ConvertOptions, ReadOptions, convert, open};
use lca_net::Deadline;
use lca_net::postgres::{Address, Connection, Statement, array};

use super::proxy::Proxy;

const DELAY: Duration = Duration::from_millis(20);

pub struct Servers {
    pub postgres: String,
    http: String,
    www: PathBuf,
    pub proxies: [Proxy; 2],
}

/// The addresses of one graph through the proxies, in the order of [`FORMS`].
pub type Addresses = [String; 2];
pub const FORMS: [&str; 2] = ["PostgreSQL", "a packed store"];

impl Servers {
    pub fn find() -> Result<Self> {
        let advice = "run this as `.ci/servers with cargo xtask bench remote`";
        let setting = |name| std::env::var(format!("LCA_TEST_{name}")).context(advice);
        let postgres = setting("POSTGRES")?;
        let http = setting("HTTP")?;
        let proxies = [Proxy::before(&postgres, DELAY)?, Proxy::before(&http, DELAY)?];
        Ok(Self { postgres, http, www: PathBuf::from(setting("SERVERS")?).join("www"), proxies })
    }

    /// G(n, 8/n), with each label after `prefix`, and with weights if asked. It is loaded once.
    pub fn graph(&self, n: u64, prefix: &str, weighted: bool) -> Result<Addresses> {
        let name = format!("g_{n}_{}", prefix.len());
        let weight = if weighted { "&weight=w" } else { "" };
        let table = format!("{}?table={name}&source=a&target=b{weight}", self.postgres);
        let file = format!("{name}_{weighted}.lcag");
        if !self.www.join(&file).exists() {
            self.load(&name, n, prefix)?;
            let mut options = ConvertOptions::default();
            options.packed = true;
            convert(&table, self.www.join(&file), &ReadOptions::default(), &options)?;
        }
        Ok([
            self.proxies[0].divert(&table),
            self.proxies[1].divert(&format!("{}/{file}", self.http)),
        ])
    }

    /// The address of the plain store of G(n, 8/n), which is the smaller download.
    pub fn plain_store(&self, n: u64) -> Result<String> {
        let file = format!("plain_{n}.lcag");
        convert(
            generator(n),
            self.www.join(&file),
            &ReadOptions::default(),
            &ConvertOptions::default(),
        )?;
        Ok(self.proxies[1].divert(&format!("{}/{file}", self.http)))
    }

    pub fn load(&self, name: &str, n: u64, prefix: &str) -> Result<()> {
        let patience = Deadline::after(Duration::from_secs(3600));
        let mut connection = Connection::open(&Address::parse(&self.postgres, &[])?, patience)?;
        let mut run = |sql: &str, values: &[&str]| {
            connection.collect(&[Statement::new(sql, values)], patience)
        };
        if !run("SELECT 1 FROM pg_class WHERE relname = $1", &[name])?.concat().is_empty() {
            return Ok(());
        }
        let kind = if prefix.is_empty() { "int8" } else { "text" };
        run(&format!("CREATE UNLOGGED TABLE {name} (a {kind}, b {kind}, w float4)"), &[])?;
        let insert = format!(
            "INSERT INTO {name} SELECT ($3 || a)::{kind}, ($3 || b)::{kind}, (hashint8(a * {n} + b) & 1023) / 1024.0 \
             FROM unnest($1::int8[], $2::int8[]) AS edge (a, b)"
        );
        let source = open(generator(n), &ReadOptions::default())?;
        let mut edges = Vec::new();
        let mut list = Vec::new();
        for v in 0..n {
            source.graph().neighbors(v, &mut list)?;
            // A loop keeps a vertex that has no edge.
            if list.is_empty() {
                edges.push([v, v]);
            }
            edges.extend(list.drain(..).filter(|&u| u > v).map(|u| [v, u]));
            if edges.len() > 1 << 18 || v + 1 == n {
                let [a, b] =
                    [0, 1].map(|end| array(edges.iter().map(|edge| edge[end].to_string())));
                run(&insert, &[&a, &b, prefix])?;
                edges.clear();
            }
        }
        run("SET maintenance_work_mem = '512MB'", &[])?;
        for columns in ["a, b", "b, a"] {
            run(&format!("CREATE INDEX ON {name} ({columns})"), &[])?;
        }
        run(&format!("VACUUM ANALYZE {name}"), &[])?;
        Ok(())
    }
}

fn generator(n: u64) -> String {
    format!("gen:gnp:n={n},d=8")
}

/// The example plugin's command, which is `lca` with one more algorithm, in this program's profile.
pub fn command(given: &Option<PathBuf>) -> Result<PathBuf> {
    if let Some(path) = given {
        return Ok(path.clone());
    }
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--quiet", "--workspace", "--bin", "my-lca"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    ensure!(cargo.current_dir(env!("CARGO_MANIFEST_DIR")).status()?.success(), "the build failed");
    Ok(std::env::current_exe()?.with_file_name("my-lca"))
}
