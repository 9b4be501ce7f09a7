//! Pajek networks: `*Vertices n`, then sections of edges, of adjacency lists, or of a matrix.

use lca_vicinity::Side;

use super::naming::Naming;
use super::{matrix_entry, vertex_id, whole_number};
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::{Output, Siding};
use crate::formats::text::{Input, is_blank_or_comment, is_digits, is_number, trim, words};
use crate::formats::{ReadOptions, limits};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Vertices,
    /// `*Edges` or `*Arcs`: an edge a line.
    Pairs,
    /// `*Edgeslist` or `*Arcslist`: a vertex and its neighbours a line.
    Lists,
    Matrix {
        /// The entries read so far.
        cells: u64,
    },
    /// Partitions, vectors and the like, in a project file, each with its own `*Vertices`.
    Other {
        /// Whether its own `*Vertices` line has come.
        sized: bool,
    },
}

/// What the `*Vertices` line declares.
#[derive(Clone, Copy)]
struct Size {
    vertices: u64,
    /// In a two-mode network, how many vertices are of the first mode.
    balls: Option<u64>,
}

pub(in crate::formats) fn read(
    input: &mut Input,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    let mut section = Section::Start;
    let mut size = None::<Size>;
    let mut naming = Naming::new(options);
    while let Some(line) = input.next_line()? {
        if is_blank_or_comment(line) {
            continue;
        }
        let Some(heading) = trim(line).strip_prefix('*') else {
            match (size, section) {
                (_, Section::Other { .. }) => {}
                (Some(size), _) => size.read_line(line, &mut section, &mut naming, out)?,
                (None, _) => refuse!("expected *Vertices, but found {}", shown(line)),
            }
            continue;
        };
        check_matrix(section, size)?;
        let mut fields = words(heading);
        let keyword = fields.next().unwrap_or_default().to_ascii_lowercase();
        section = match (keyword.split(':').next().unwrap_or_default(), size) {
            ("vertices", _) if section == (Section::Other { sized: false }) => {
                Section::Other { sized: true }
            }
            ("network" | "vertices", Some(_)) => {
                out.note("the file holds more than one network; only the first was read".into());
                section = Section::Start;
                break;
            }
            ("network", None) => Section::Start,
            ("vertices", None) => {
                size = Some(Size::parse(fields, out)?);
                Section::Vertices
            }
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _) => {
                Section::Other { sized: false }
            }
            (_, None) => refuse!("expected *Vertices, but found {}", shown(line)),
            ("arcs" | "edges", _) => Section::Pairs,
            ("arcslist" | "edgeslist", _) => Section::Lists,
            ("matrix", _) => Section::Matrix { cells: 0 },
            _ => refuse!("the Pajek section {} cannot be read", shown(line)),
        };
    }
    check_matrix(section, size)?;
    let Some(Size { vertices, balls }) = size else { refuse!(file: "there is no *Vertices line") };
    if section == Section::Vertices {
        out.note("no section of edges follows *Vertices; the file may be truncated".into());
    }
    limits::check_declared(vertices, input.line().max(out.report.edges_read))?;
    let balls = balls.unwrap_or(vertices);
    if naming.is_by_name() {
        for number in 1..=vertices {
            let id = number.to_string();
            let side = if number <= balls { Side::Ball } else { Side::Bin };
            naming.declare(&id, None)?;
            out.vertex(naming.label(&id).unwrap_or(&id), side)?;
        }
    } else {
        out.listed_vertices(1, balls, Side::Ball)?;
        out.listed_vertices(balls + 1, vertices - balls, Side::Bin)?;
    }
    naming.finish(options, out)
}

/// The name that follows the id in the line of a vertex.
fn name(line: &str) -> Option<&str> {
    let rest = trim(trim(line).trim_start_matches(|c: char| c.is_ascii_digit()));
    match rest.strip_prefix('"') {
        Some(quoted) => quoted.split('"').next(),
        None => words(rest).next(),
    }
}

/// If the section that just ended is a matrix, checks that it was complete.
fn check_matrix(section: Section, size: Option<Size>) -> Parsed {
    if let (Section::Matrix { cells }, Some(size)) = (section, size) {
        let (rows, columns) = size.shape();
        if rows.checked_mul(columns) != Some(cells) {
            refuse!("a matrix of {rows} by {columns} entries declared, {cells} found");
        }
    }
    Ok(())
}

impl Size {
    fn parse<'a>(mut fields: impl Iterator<Item = &'a str>, out: &mut Output) -> Parsed<Self> {
        let vertices = whole_number(fields.next(), "the number of vertices")?;
        let balls = fields.next().and_then(|word| word.parse().ok()).filter(|&balls| balls > 0);
        match balls {
            Some(balls) if balls > vertices => {
                refuse!("the first mode has {balls} vertices, but the network only {vertices}")
            }
            Some(_) => out.ask_for_sides(Siding::OwnLabels),
            None if out.has_sides() => {
                refuse!("--bipartite and --prefix-sides need a two-mode network: *Vertices N BALLS")
            }
            None => {}
        }
        Ok(Self { vertices, balls })
    }

    /// The rows and the columns of the network's matrix.
    fn shape(self) -> (u64, u64) {
        self.balls.map_or((self.vertices, self.vertices), |balls| (balls, self.vertices - balls))
    }

    fn read_line(
        self,
        line: &str,
        section: &mut Section,
        naming: &mut Naming,
        out: &mut Output,
    ) -> Parsed {
        let mut fields = words(line).peekable();
        // In a network of several relations, a line may start with the number of its own.
        fields.next_if(|word| word.strip_suffix(':').is_some_and(is_digits));
        let id = |word: Option<&str>| vertex_id(word, self.vertices);
        match section {
            Section::Pairs => {
                let ends = [id(fields.next())?, id(fields.next())?];
                // Words such as `c Red` may follow in place of a weight, which is then 1.
                let is_weight = |word: &&str| is_number(word) || word.parse::<f64>().is_ok();
                let weight = fields.next().filter(|word| out.weighs() && is_weight(word));
                self.edge(ends, out.weight(weight.unwrap_or("1"))?, naming, out)
            }
            Section::Lists => {
                // A minus sign gives the edge a negative weight.
                let unsigned = |word: Option<&str>| id(word.map(|w| w.trim_start_matches('-')));
                let from = unsigned(fields.next())?;
                for word in fields {
                    let weight = if word.starts_with('-') { -1.0 } else { 1.0 };
                    self.edge([from, unsigned(Some(word))?], weight, naming, out)?;
                }
                Ok(())
            }
            Section::Matrix { cells } => {
                let (rows, columns) = self.shape();
                for word in fields {
                    let Some(row) = cells.checked_div(columns).filter(|&row| row < rows) else {
                        refuse!("the matrix has more than {rows} by {columns} entries");
                    };
                    // In a two-mode network the columns are the vertices after the balls.
                    let column = *cells % columns + self.balls.unwrap_or(0);
                    *cells += 1;
                    let weight = matrix_entry(word)?;
                    if weight != 0.0 || out.keeps_zeros() && row != column {
                        self.edge([row + 1, column + 1], weight, naming, out)?;
                    }
                }
                Ok(())
            }
            Section::Vertices => {
                naming.declare(itoa::Buffer::new().format(id(fields.next())?), name(line))
            }
            Section::Start | Section::Other { .. } => id(fields.next()).map(drop),
        }
    }

    fn edge(self, [u, v]: [u64; 2], weight: f64, naming: &Naming, out: &mut Output) -> Parsed {
        let ends = match self.balls {
            None => [u, v],
            Some(balls) if (u <= balls) != (v <= balls) => [u.min(v), u.max(v)],
            Some(_) => refuse!("vertices {u} and {v} are of the same mode in a two-mode network"),
        };
        if !naming.is_by_name() {
            return out.valued_edge(ends[0], ends[1], weight);
        }
        let ids = ends.map(|id| id.to_string());
        let [a, b] = ids.each_ref().map(|id| naming.label(id).unwrap_or(id));
        out.valued_edge(a, b, weight)
    }
}
