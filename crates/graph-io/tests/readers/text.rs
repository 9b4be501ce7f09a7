//! Compression, encodings and line ends change no graph.

use lca_graph_io::read_from;

use crate::{Trickle, assert_fails, options, outline, read, samples};

fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\r\r\n").into(),
        text.replace('\n', " \n").into(),
        text.trim_end().into(),
        format!("{windows}\r\n\u{1a}").into(),
        marked.into(),
    ]
}

#[test]
fn every_format_survives_every_way_of_saving() {
    for (name, bytes) in samples("formats").into_iter().chain(samples("from-zero")) {
        let (clean, _) = read(&bytes).unwrap();
        for (way, saved) in savings(str::from_utf8(&bytes).unwrap()).iter().enumerate() {
            let (graph, _) = read_from(Trickle(saved), "input", &options(|_| ())).unwrap();
            assert_eq!(graph, clean, "{name}, way {way}");
        }
    }
}

#[test]
fn characters_and_line_ends_may_straddle_blocks() {
    let text: String = (0..20_000).map(|i| format!("é{i}\t😀{}\n", i + 1)).collect();
    let (clean, _) = read(&text).unwrap();
    for saved in savings(&text) {
        assert!(read(saved).unwrap().0 == clean);
    }
}

#[test]
fn a_legacy_encoding_is_assumed_aloud_or_named() {
    let (graph, report) = read(b"from,to\nZo\xeb,\x80\n").unwrap();
    assert_eq!(outline(&graph), "Zoë~€");
    assert!(report.notes[0].contains("Windows-1252"));
    let cyrillic = options(|o| o.encoding = Some("cp1251".parse().unwrap()));
    let (graph, report) = read_from(&b"from,to\n\xe0,\xe1\n"[..], "input", &cyrillic).unwrap();
    assert_eq!((outline(&graph).as_str(), report.notes.len()), ("а~б", 0));
}

#[test]
fn damaged_text_is_refused_at_its_line() {
    assert_fails(read("a,b\nb,c\0\n"), "line 2: a zero byte");
    assert_fails(read(b"a,b\n\xc3\xa9,b\n\xe9,b\n"), "line 3: the text is not valid UTF-8");
    assert_fails(read(b"a,b\n\xe9,b\n\xc3\xa9,b\n"), "line 3: this line is UTF-8");
}

#[test]
#[cfg(all(feature = "gzip", feature = "xz", feature = "zstd", feature = "bzip2"))]
fn every_member_of_an_archive_is_read_and_checked() {
    let archives = samples("packed");
    assert_eq!(archives.len(), 4);
    for (name, bytes) in archives {
        let (graph, report) = read_from(Trickle(&bytes), "input", &options(|_| ())).unwrap();
        assert_eq!(outline(&graph), "1~2 1~3 2~3 3~4 5", "{name}");
        assert!(report.compression.is_some());
        for lost in 1..20 {
            assert_fails(read(&bytes[..bytes.len() - lost]), "truncated or damaged");
        }
        for at in bytes.len() - 16..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[at] ^= 0x10;
            assert!(read(damaged).map_or(true, |(same, _)| same == graph), "{name}, byte {at}");
        }
    }
}

#[test]
#[cfg(feature = "gzip")]
fn gzip_may_be_padded_and_bgzip_must_end() {
    use std::io::Write;
    let member = |text: &str, builder: flate2::GzBuilder| {
        let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let padded = [member("1 2\n", flate2::GzBuilder::new()), vec![0; 100_000]].concat();
    assert_eq!(outline(&read(&padded).unwrap().0), "1~2");
    assert_fails(read([padded, b"2 3\n".into()].concat()), "truncated or damaged");
    let blocks = ["1 2\n", "2 3\n", ""]
        .map(|text| member(text, flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0")));
    assert_eq!(outline(&read(blocks.concat()).unwrap().0), "1~2 2~3");
    assert_fails(read(&blocks[0]), "bgzip");
}
