//! Damaged Parquet is an error, and no size in it is trusted. This is a program of its own because
//! it watches every allocation.
#![cfg(feature = "parquet")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use lca_graph_io::{ReadOptions, read_from};

/// Brotli's window, which is the most that a small file needs at once, and some to spare.
const LARGEST_ALLOWED: usize = 20 << 20;

static LARGEST: AtomicUsize = AtomicUsize::new(0);

struct Watched;

// SAFETY: every call is passed on to the system's allocator as it is.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.fetch_max(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller has made the same promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn sample(path: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(path)).unwrap()
}

/// The error, if there is one.
fn read(bytes: &[u8]) -> Option<String> {
    let mut options = ReadOptions::default();
    options.columns = "1,2".parse().ok();
    let outcome = read_from(bytes, "input", &options);
    assert!(LARGEST.load(Ordering::Relaxed) <= LARGEST_ALLOWED, "{bytes:?}");
    outcome.err().map(|error| error.to_string())
}

#[test]
fn a_huge_count_or_size_is_refused() {
    for name in ["bad-values", "bad-delta", "bad-size"] {
        let error = read(&sample(&format!("misread/{name}.parquet"))).unwrap_or_default();
        assert!(error.contains("is damaged"), "{name}: {error}");
    }
}

#[test]
fn a_huge_number_anywhere_costs_no_memory() {
    /// 2^31 - 1 as Thrift writes it, and 2^32 - 2 as the encodings of pages read it.
    const HUGE: [u8; 5] = [0xfe, 0xff, 0xff, 0xff, 0x0f];
    for name in ["snappy", "zstd", "delta-1", "delta-2"] {
        let bytes = sample(&format!("parquet/pairs-{name}.parquet"));
        assert_eq!(read(&bytes), None);
        let tail = bytes.len() - 8;
        let footer_length = u32::from_le_bytes(bytes[tail..][..4].try_into().unwrap());
        let mut refused = 0;
        for at in 4..tail {
            let mut damaged = [&bytes[..at], &HUGE, &bytes[at + 1..]].concat();
            if at >= tail - footer_length as usize {
                let longer = footer_length + HUGE.len() as u32 - 1;
                damaged[tail + HUGE.len() - 1..][..4].copy_from_slice(&longer.to_le_bytes());
            }
            refused += usize::from(read(&damaged).is_some());
        }
        assert!(refused > tail / 4, "{name}");
    }
}

#[test]
fn a_schema_of_any_depth_leaves_the_stack_alone() {
    // A required group called `g`, with one child.
    const GROUP: [u8; 8] = [0x35, 0, 0x18, 1, b'g', 0x15, 2, 0];
    // The version, and the start of a list of 2^16 elements.
    let mut footer = vec![0x15, 2, 0x19, 0xfc, 0x80, 0x80, 4];
    footer.extend(GROUP.repeat(1 << 16));
    footer.push(0);
    let length = (footer.len() as u32).to_le_bytes();
    let error = read(&[b"PAR1", &footer[..], &length, b"PAR1"].concat()).unwrap();
    assert!(error.contains("nests too deep"), "{error}");
}
