//! Tables of numbers, streamed lines and escaped labels.

use std::io::{self, Read};

use lca_graph_io::{LineReader, escape_label, read_numbers, unescape_label};

use crate::{Trickle, assert_fails};

fn numbers(text: &str) -> Vec<(String, f64)> {
    let table = read_numbers(text.as_bytes(), "input").unwrap_or_else(|e| panic!("{text:?}: {e}"));
    table.rows.into_iter().map(|row| (row.label, row.value)).collect()
}

#[test]
fn tables_of_numbers_as_people_save_them() {
    for text in [
        "7\t2.5\n8\t-1\n",
        "# why\n7 2.5\n\n8   -1e0",
        "7 2,5\n8 -1\n",
        "7,2.5\n8,-1\n7,2.50\n",
        "\u{feff}vertex,priority\r\n7,2.5\r\n8,-1\r\n,\r\n",
        "Knoten;Wert\r7;2,5\r8;\u{2212}1\r",
        "Priority,Node\n2.5,7\n-1,8\n",
        ",id,capacity,note\n0,7,2.5,a\n1,8,-1,b\n",
        "Racks of 2024\n\n\"bin\",\"capacity\"\n\"7\",\"2.5\"\n\"8\",\"-1\"\n",
        "Racks of 2024\n\nbin capacity\n7 2.5\n8 -1\n",
        "7 2.5D+00\n8 -1.0d0\n",
        ",0\n7,2.5\n8,-1\n",
    ] {
        assert_eq!(numbers(text), [("7".into(), 2.5), ("8".into(), -1.0)], "{text:?}");
    }
    assert_eq!(numbers("rack 1,5\n\"a, b\",6\n"), [("rack 1".into(), 5.0), ("a, b".into(), 6.0)]);
    assert_eq!(numbers("vertex,priority\n"), []);
}

#[test]
fn a_first_row_that_may_be_a_mistake_is_noted() {
    let table = read_numbers(&b"ann,high\nbo,2\n"[..], "input").unwrap();
    assert!(table.notes[0].contains("line 1 was taken as a heading"));
    assert_eq!((table.rows.len(), table.rows[0].line), (1, 2));
    assert_eq!(table.heading, Some((1, "ann".into())));
}

#[test]
fn bad_numbers_are_refused_at_their_line() {
    for (text, cause) in [
        ("a,1\nb,high\n", "line 2: expected a finite number, but found \"high\""),
        ("a,high\n", "line 1: expected a finite number"),
        ("a,NaN\nb,1\n", "line 1: expected a finite number"),
        ("a,1O\nb,1\n", "line 1: expected a finite number"),
        ("a\tNA\nb\t1\n", "line 1: expected a finite number"),
        ("s1,high\ns2,1\n", "line 1: expected a finite number"),
        ("7,x\n8,1\n", "line 1: expected a finite number"),
        ("a,1\nb,1e999\n", "line 2: expected a finite number"),
        ("a,1\nb\n", "line 2: expected a label and a number"),
        ("a,1\nb,2,5\n", "line 2: expected a label and a number"),
        ("a,1\nb,2\na,3\n", "line 3: \"a\" is given 3 here, but 1 on line 1"),
        ("a;1,000\n", "line 1: \"1,000\" could be thousands"),
        ("a;1,5\nb;1.000\n", "line 2: \"1.000\" could be thousands"),
    ] {
        assert_fails(read_numbers(text.as_bytes(), "input"), cause);
    }
}

#[test]
fn a_line_is_returned_without_waiting_for_the_next() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("would have waited"))
        }
    }
    let utf16: Vec<u8> = "\u{feff}7\r\né\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in ["7\né\n".as_bytes(), "\u{feff}7\r\né\r\n".as_bytes(), &utf16] {
        let mut lines = LineReader::new(Trickle(bytes).chain(Silent), "input").unwrap();
        assert_eq!(lines.next_line().unwrap(), Some((1, "7")));
        assert_eq!(lines.next_line().unwrap(), Some((2, "é")));
        assert!(!lines.has_line_ready());
        assert_fails(lines.next_line(), "would have waited");
    }
    let mut lines = LineReader::new(&b"1\n2\n"[..], "input").unwrap();
    lines.next_line().unwrap();
    assert!(lines.has_line_ready());
}

#[test]
fn escaping_is_undone_exactly() {
    for label in ["", "plain", "a\tb\nc\rd", r"\t", r"\\n", "\\\t", "ends\\"] {
        let escaped = escape_label(label);
        assert!(!escaped.contains(['\t', '\n', '\r']));
        assert_eq!(unescape_label(&escaped), label);
    }
    assert_eq!(unescape_label(r"C:\dir"), r"C:\dir");
}
