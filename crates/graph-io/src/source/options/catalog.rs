//! The one list of reading options. The command's flags and Python's keywords come from it.
//!
//! To add an option, give `ReadOptions` a field and this list an entry.

use std::time::Duration;

use super::definition::{OptionValue, ReadOption, Scope};
use crate::{Columns, Error, Vertices};

const FILE: &str = "Reading a file";
const RECORDS: &str = "A table of records";
const WEIGHTS: &str = "Weights";

/// In the order of the command's help.
pub(super) const ALL: &[ReadOption] = &[
    ReadOption::value("timeout", "SECONDS")
        .described("How long a request to a server may take, with its retries [default: 30]")
        .scope(Scope::Everything)
        .setter(|options, value| seconds(value).map(|time| options.timeout = Some(time)))
        .getter(|options| options.timeout.map(|time| time.as_secs_f64().to_string())),
    ReadOption::value("input-format", "NAME")
        .described("The file's format, such as csv, metis or graphml [default: by content]")
        .under(FILE)
        .setter(|options, value| value.parse().map(|format| options.format = Some(format)))
        .getter(|options| text(options.format)),
    ReadOption::switch("header")
        .described("The first row names the columns")
        .under(FILE)
        .setter(|options, value| value.switch().map(|on| options.header = Some(on)))
        .getter(|options| switch(options.header == Some(true))),
    ReadOption::switch("no-header")
        .described("The first row is an edge")
        .under(FILE)
        .setter(|options, value| value.switch().map(|on| options.header = Some(!on)))
        .getter(|options| switch(options.header == Some(false))),
    ReadOption::list("columns", "A,B")
        .described("The columns that hold the two ends, by name or by number from 1; A+B joins two")
        .under(FILE)
        .setter(|options, value| columns(value).map(|ends| options.columns = Some(ends)))
        .getter(|options| options.columns.as_ref().map(|ends| ends.0.join(","))),
    ReadOption::value("delimiter", "NAME")
        .described("What separates fields: tab, comma, semicolon, bar or space")
        .under(FILE)
        .setter(|options, value| value.parse().map(|mark| options.delimiter = Some(mark)))
        .getter(|options| text(options.delimiter)),
    ReadOption::value("encoding", "NAME")
        .described("The character encoding, such as utf-16le or windows-1251")
        .under(FILE)
        // It serves the files beside the graph too, such as a list of vertices.
        .scope(Scope::Everything)
        .setter(|options, value| value.parse().map(|name| options.encoding = Some(name)))
        .getter(|options| text(options.encoding)),
    ReadOption::switch("bipartite")
        .described("Read each edge as ball, bin, and keep the labels")
        .under(FILE)
        .scope(Scope::Tables)
        .setter(|options, value| value.switch().map(|on| options.bipartite = on))
        .getter(|options| switch(options.bipartite)),
    ReadOption::switch("prefix-sides")
        .described("Read each edge as ball, bin, and call them r<label> and c<label>")
        .under(FILE)
        .scope(Scope::Tables)
        .setter(|options, value| value.switch().map(|on| options.prefix_sides = on))
        .getter(|options| switch(options.prefix_sides)),
    ReadOption::path("vertices")
        .described("Add the vertices in this file's first column, which need have no edge")
        .under(FILE)
        .scope(Scope::Everything)
        .setter(|options, value| vertices(value).map(|more| options.vertices = Some(more)))
        .getter(|options| options.vertices.as_ref().map(vertices_text)),
    ReadOption::value("labels", "id|name")
        .described("What labels the nodes of GML, GraphML and Pajek: id or name [default: id]")
        .under(FILE)
        .setter(|options, value| value.parse().map(|labels| options.labels = Some(labels)))
        .getter(|options| options.labels.map(|labels| format!("{labels:?}").to_lowercase())),
    ReadOption::list("missing", "TEXTS")
        .described("Read these as no label, as in NA,None; the row's other end stays a vertex")
        .under(FILE)
        .repeatable()
        .setter(|options, value| value.list().map(|texts| options.missing.extend(texts)))
        .getter(|options| list(&options.missing)),
    ReadOption::switch("integer-labels")
        .described("Read the labels 7.0, 7e+00, 007 and +7 as 7")
        .under(FILE)
        .setter(|options, value| value.switch().map(|on| options.integer_labels = on))
        .getter(|options| switch(options.integer_labels)),
    ReadOption::value("weight", "COLUMN")
        .described("The column of weights, by name or by number from 1, or their attribute")
        .under(WEIGHTS)
        .scope(Scope::Tables)
        .setter(|options, value| value.text().map(|name| options.weight = Some(name)))
        .getter(|options| options.weight.clone()),
    ReadOption::switch("weighted")
        .described("Use the format's own weights, or the one column that can be a score")
        .under(WEIGHTS)
        .scope(Scope::Everything)
        .setter(|options, value| value.switch().map(|on| options.weighted = on))
        .getter(|options| switch(options.weighted)),
    ReadOption::switch("distances")
        .described("The weights are distances: less is closer, 0 is an edge, and --merge is min")
        .under(WEIGHTS)
        .scope(Scope::Everything)
        .setter(|options, value| value.switch().map(|on| options.distances = on))
        .getter(|options| switch(options.distances)),
    ReadOption::number("min-weight")
        .described("Keep the edges from this weight up, and every vertex")
        .under(WEIGHTS)
        .scope(Scope::Everything)
        .setter(|options, value| value.number().map(|limit| options.min_weight = Some(limit)))
        .getter(|options| text(options.min_weight)),
    ReadOption::number("max-weight")
        .described("Keep the edges up to this weight, and every vertex")
        .under(WEIGHTS)
        .scope(Scope::Everything)
        .setter(|options, value| value.number().map(|limit| options.max_weight = Some(limit)))
        .getter(|options| text(options.max_weight)),
    ReadOption::value("merge", "max|min")
        .described("The weight of an edge that is repeated or reversed: max or min [default: max]")
        .under(WEIGHTS)
        .scope(Scope::Tables)
        .setter(|options, value| value.parse().map(|merge| options.merge = Some(merge)))
        .getter(|options| text(options.merge)),
    ReadOption::value("id", "COLUMN")
        .described("Read each row as a record, which this column names; A+B joins columns")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| value.text().map(|name| options.id = Some(name)))
        .getter(|options| options.id.clone()),
    ReadOption::list("keys", "A,B+C")
        .described("Records with the same value in one of these columns are neighbors")
        .under(RECORDS)
        .repeatable()
        .scope(Scope::Everything)
        .setter(|options, value| value.list().map(|names| options.keys.extend(names)))
        .getter(|options| list(&options.keys)),
    ReadOption::value("max-shared", "N")
        .described("Ignore a key that more than N records have")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| count(value).map(|most| options.max_shared = Some(most)))
        .getter(|options| text(options.max_shared)),
    ReadOption::list("points", "X,Y[,Z]")
        .described("Read each row as a point, with these columns as its coordinates")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| value.list().map(|names| options.points = names))
        .getter(|options| list(&options.points)),
    ReadOption::list("lonlat", "LON,LAT")
        .described("Read each row as a point on the Earth, with these columns in degrees")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| value.list().map(|names| options.lonlat = names))
        .getter(|options| list(&options.lonlat)),
    ReadOption::value("radius", "R")
        .described("Points at most R apart are neighbors; on the Earth, in m, km, deg or arcsec")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| radius(value).map(|radius| options.radius = Some(radius)))
        .getter(|options| text(options.radius)),
    ReadOption::value("priority-column", "COLUMN")
        .described("Records arrive by this number or time, lowest first and missing last")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| value.text().map(|name| options.priority_column = Some(name)))
        .getter(|options| options.priority_column.clone()),
    ReadOption::switch("descending")
        .described("Let the highest value of --priority-column arrive first")
        .under(RECORDS)
        .scope(Scope::Everything)
        .setter(|options, value| value.switch().map(|on| options.descending = on))
        .getter(|options| switch(options.descending)),
];

fn count(value: OptionValue) -> Result<u64, Error> {
    match value.number() {
        // `1,000` is no decimal number here.
        Ok(number) if number >= 1.0 && number.fract() == 0.0 && !value.text()?.contains(',') => {
            Ok(number as u64)
        }
        _ => Err(Error::InvalidOption("expected a whole number above 0".into())),
    }
}

fn radius(value: OptionValue) -> Result<lca_vicinity::points::Radius, Error> {
    let parsed = value.text()?.parse();
    parsed.map_err(|cause: lca_vicinity::Error| Error::InvalidOption(cause.to_string()))
}

fn seconds(value: OptionValue) -> Result<Duration, Error> {
    let time = value.number().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or_else(|| Error::InvalidOption("expected a number of seconds above 0".into()))
}

fn columns(value: OptionValue) -> Result<Columns, Error> {
    match value {
        OptionValue::List([source, target]) => Ok(Columns::new(source, target)),
        OptionValue::List(_) => Err(Error::InvalidOption("expected two columns".into())),
        _ => value.parse(),
    }
}

fn vertices(value: OptionValue) -> Result<Vertices, Error> {
    match value {
        OptionValue::List(labels) => Ok(Vertices::Labels(labels.to_vec())),
        OptionValue::Path(path) => Ok(Vertices::File(path.into())),
        _ => Ok(Vertices::File(value.text()?.into())),
    }
}

fn vertices_text(vertices: &Vertices) -> String {
    match vertices {
        Vertices::File(path) => path.display().to_string(),
        Vertices::Labels(labels) => labels.join(","),
    }
}

fn text(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

fn switch(is_on: bool) -> Option<String> {
    is_on.then(|| "true".into())
}

fn list(items: &[String]) -> Option<String> {
    if items.is_empty() { None } else { Some(items.join(",")) }
}
