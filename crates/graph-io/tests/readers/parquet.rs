//! Parquet files, and folders of them.

use std::sync::Arc;

use lca_graph_io::{Error, IdType, ReadOptions, Vertices, read_from, read_numbers_with, read_path};
use parquet::basic::Compression;
use parquet::column::writer::ColumnWriter;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::{Dice, assert_fails, data, options, outline, read, samples};

/// A file with the fields of `schema`, and `rows` in groups of 5,000. `_` is a null.
fn file(schema: &str, rows: &str, compression: Compression) -> Vec<u8> {
    let schema = Arc::new(parse_message_type(&format!("message m {{ {schema} }}")).unwrap());
    let properties = Arc::new(WriterProperties::builder().set_compression(compression).build());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, properties).unwrap();
    let rows: Vec<Vec<&str>> = rows.lines().map(|row| row.split(' ').collect()).collect();
    for rows in rows.chunks(5000) {
        let (mut group, mut at) = (writer.next_row_group().unwrap(), 0);
        while let Some(mut column) = group.next_column().unwrap() {
            let levels: Vec<i16> = rows.iter().map(|row| (row[at] != "_").into()).collect();
            let (texts, starts) =
                (rows.iter().map(|row| row[at]).filter(|text| *text != "_"), vec![0; rows.len()]);
            macro_rules! write {
                ($writer:expr, $parse:expr) => {
                    $writer.write_batch(
                        &texts.map($parse).collect::<Vec<_>>(),
                        Some(&levels),
                        Some(&starts),
                    )
                };
            }
            match column.untyped() {
                ColumnWriter::Int32ColumnWriter(w) => write!(w, |t| t.parse().unwrap()),
                ColumnWriter::Int64ColumnWriter(w) => write!(w, |t| t.parse().unwrap()),
                ColumnWriter::FloatColumnWriter(w) => write!(w, |t| t.parse().unwrap()),
                ColumnWriter::DoubleColumnWriter(w) => write!(w, |t| t.parse().unwrap()),
                ColumnWriter::ByteArrayColumnWriter(w) => write!(w, Into::into),
                _ => unreachable!(),
            }
            .unwrap();
            column.close().unwrap();
            at += 1;
        }
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

fn read_table(
    schema: &str,
    rows: &str,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<String, Error> {
    let bytes = file(schema, rows, Compression::SNAPPY);
    read_from(&bytes[..], "input", &options(set)).map(|(graph, _)| outline(&graph))
}

#[test]
fn a_table_is_the_same_graph_as_its_text() {
    let mut dice = Dice(5);
    let mut row = |_| match (dice.below(500), dice.below(500), dice.below(1000)) {
        (0, b, _) => format!("_ _ v{b}\n"),
        (a, 0, _) => format!("_ {a} _\n"),
        (a, b, weight) => format!("0.{weight} {a} v{b}\n"),
    };
    let rows: String = (0..12_000).map(&mut row).collect();
    let weighted = options(|o| (o.weighted, o.min_weight) = (true, Some(0.9)));
    let text = format!("p,id_l,id_r\n{}", rows.replace(' ', ",").replace('_', ""));
    let expected = read_from(text.as_bytes(), "input", &weighted).unwrap().0;
    let schema = "optional float p; optional int64 id_l; optional binary id_r (STRING);";
    for compression in [
        Compression::UNCOMPRESSED,
        Compression::SNAPPY,
        Compression::LZ4_RAW,
        Compression::GZIP(Default::default()),
        Compression::ZSTD(Default::default()),
        Compression::BROTLI(Default::default()),
    ] {
        let bytes = file(schema, &rows, compression);
        assert!(read_from(&bytes[..], "input", &weighted).unwrap().0 == expected);
    }
}

#[test]
fn annotations_are_honoured() {
    let schema = "required int64 at1 (TIMESTAMP_MILLIS); required int32 wer (UINT_32); required double wen; \
                  required int32 w (DECIMAL(5,2)); required int64 __index_level_0__;";
    let found = read_table(schema, "5 -1 2 -5 0\n6 7 2 150 1", |o| o.weighted = true);
    assert_eq!(found.unwrap(), "2~7:1.5 2~4294967295:-0.05");
}

#[test]
fn nested_ends_and_bad_weights_are_refused() {
    let nested = "required int32 source; repeated int32 target;";
    assert_fails(read_table(nested, "1 2", |_| ()), "the column \"target\" is nested");
    let indexed =
        "required int32 same; required int32 __index_level_0__; required int32 __index_level_1__;";
    assert_fails(read_table(indexed, "1 7 8", |_| ()), "give --columns, such as 2,3");
    assert_eq!(read_table(indexed, "1 7 8", |o| o.columns = "2,3".parse().ok()).unwrap(), "7~8");
    let listed = "required int32 source; required binary target (STRING);";
    assert_fails(read_table(listed, "1 2;3", |_| ()), "a list of labels");
    let schema = "optional int32 source; optional int32 target; optional double weight;";
    for (rows, cause) in [
        ("1 2 1\n2 3 _", "row 2: the edge has no weight"),
        ("1 2 1\n2 3 NaN", "row 2: expected a finite number as the weight, but found NaN"),
        ("1 2 inf\n2 3 1", "row 1: expected a finite number"),
        ("1 2 1\n_ _ 1", "row 2: both ends are null"),
    ] {
        assert_fails(read_table(schema, rows, |o| o.weighted = true), cause);
    }
}

#[test]
fn damage_is_an_error_and_no_panic() {
    let bytes = file(
        "optional binary from (STRING); required int64 to;",
        "a 1\nb 2\n_ 3",
        Compression::SNAPPY,
    );
    assert_fails(read(&bytes[..bytes.len() - 1]), "truncated Parquet file");
    let damaged = (4..bytes.len()).filter_map(|at| {
        let mut bytes = bytes.clone();
        bytes[at] ^= 0x55;
        read(bytes).err()
    });
    assert!(damaged.filter(|error| error.to_string().contains("is damaged")).count() > 50);
}

#[test]
fn parts_are_matched_by_the_names_of_their_columns() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, schema, rows| {
        std::fs::write(folder.path().join(name), file(schema, rows, Compression::SNAPPY)).unwrap()
    };
    let schema = "required double x; required int32 wer; required int32 wen;";
    write("part-0.parquet", schema, "");
    write("part-1.parquet", schema, "0.5 1 2");
    write("part-2.parquet", "required int64 wen; required int32 wer;", "3 2");
    assert_eq!(outline(&read_path(folder.path(), &options(|_| ())).unwrap().0), "1~2 2~3");
    write("part-3.parquet", "required int32 wer; required int32 was;", "3 4");
    assert_fails(
        read_path(folder.path(), &options(|_| ())),
        "part-3.parquet: this part lacks the column \"wen\"",
    );
}

#[test]
fn files_of_other_writers_agree() {
    let weighted = options(|o| o.weighted = true);
    let read = |bytes: &[u8]| read_from(bytes, "input", &weighted).unwrap().0;
    let mut text = String::from("source,target,weight\n");
    for row in 0..40 {
        let target = if row == 7 { String::new() } else { format!("v{}", row * 7 % 17) };
        text += &format!("v{},{target},{}\n", row % 13, f64::from(row) / 8.0);
    }
    let pairs = samples("parquet").into_iter().filter(|(name, _)| name.starts_with("pairs"));
    let expected = read(text.as_bytes());
    assert_eq!(
        pairs.inspect(|(name, bytes)| assert!(read(bytes) == expected, "{name}")).count(),
        12
    );
}

#[test]
fn every_type_gives_the_label_that_its_text_would() {
    let ends = |columns: &str| {
        let options = options(|o| o.columns = columns.parse().ok());
        let read = read_path(data("parquet/types.parquet"), &options);
        read.map(|(graph, report)| (outline(&graph), report.id_type.unwrap()))
    };
    assert_eq!(ends("day,number").unwrap(), ("-7~2024-01-31".into(), IdType::Mixed));
    assert_eq!(ends("time,price").unwrap(), ("-1.50~2024-01-31 12:00:00.25".into(), IdType::Text));
    assert_eq!(ends("uuid,flag").unwrap().0, "00000000-0000-0000-0000-0000000000ff~1");
    assert_fails(ends("digest,day"), "binary data");
    assert_fails(ends("tags,day"), "nested");
    let (graph, report) =
        read_path(data("parquet/wide-integers.parquet"), &options(|_| ())).unwrap();
    assert_eq!(outline(&graph), format!("1~2 1~{}", 1u128 << 100));
    assert_eq!(report.id_type, Some(IdType::Integer { bits: 128, signed: true }));

    let singles = "required float from; required double to;";
    assert_eq!(read_table(singles, "16777215 9007199254740991", |_| ()).unwrap().len(), 25);
    assert_fails(read_table(singles, "16777216 1", |_| ()), "may have been rounded");
    assert_fails(read_table(singles, "1 9007199254740992", |_| ()), "may have been rounded");
}

#[test]
fn files_beside_the_graph_may_be_parquet() {
    let schema = "required binary set (STRING); required int64 id; required double priority;";
    let bytes = file(schema, "a 1 0.5\nb 1 2", Compression::SNAPPY);
    let mut joined = options(|o| o.columns = "set_l+id_l,set_r+id_r".parse().ok());
    let rows = read_numbers_with(&bytes[..], "input", &joined).unwrap().rows;
    assert_eq!((rows[1].label.as_str(), rows[1].value), ("b:1", 2.0));

    let records = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&records, bytes).unwrap();
    joined.vertices = Some(Vertices::File(records.path().into()));
    let pairs = "set_l,id_l,set_r,id_r\na,1,a,2\n";
    assert_eq!(outline(&read_from(pairs.as_bytes(), "input", &joined).unwrap().0), "a:1~a:2 b:1");
}
