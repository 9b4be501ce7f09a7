//! What `convert` does to the file that is in its way.

use std::fs;
use std::path::Path;

use lca_graph_io::{ConvertOptions, Error, ReadOptions, convert};

use crate::names_in;

fn notes(spec: impl AsRef<std::ffi::OsStr>, out: &Path) -> Result<String, Error> {
    Ok(convert(spec, out, &ReadOptions::default(), &ConvertOptions::default())?.notes.join("\n"))
}

#[test]
fn a_file_that_may_be_a_second_input_is_kept() {
    for kind in ["tsv", "lcag"] {
        let (folder, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let path = |name: &str| folder.path().join(name.replace('*', kind));
        for (old, aside) in [("gen:path:n=3", "b.*.old"), ("gen:path:n=4", "b.*.old2")] {
            assert_eq!(notes("gen:path:n=2", &path("a.*")).unwrap(), "");
            assert_eq!(notes(old, &path("b.*")).unwrap(), "");
            let before = fs::read(path("b.*")).unwrap();
            let told = notes(path("a.*"), &path("b.*")).unwrap();
            assert!(told.contains(&aside.replace('*', kind)), "{told}");
            assert_eq!(fs::read(path(aside)).unwrap(), before);
            assert_eq!(fs::read(path("b.*")).unwrap(), fs::read(path("a.*")).unwrap());
        }
        // Nothing is kept of the same content, or of a file in another folder.
        assert_eq!(notes(path("a.*"), &path("b.*")).unwrap(), "");
        assert_eq!(names_in(folder.path()).len(), 4);
        let out = elsewhere.path().join(format!("b.{kind}"));
        fs::write(&out, "8\t9\n").unwrap();
        assert_eq!(notes(path("a.*"), &out).unwrap(), "");
        assert_eq!(names_in(elsewhere.path()).len(), 1);
    }
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("g.tsv");
    fs::write(&out, "precious").unwrap();
    let mut permissions = fs::metadata(&out).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&out, permissions).unwrap();
    assert!(notes("gen:path:n=2", &out).unwrap_err().to_string().contains("read-only"));
    assert_eq!(fs::read_to_string(&out).unwrap(), "precious");
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through() {
    use std::os::unix::fs::symlink;
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (link, target) in [("a.tsv", "b"), ("b", "c"), ("lost.tsv", "no/c"), ("o.tsv", "o.tsv")] {
        symlink(target, path(link)).unwrap();
    }
    notes("gen:path:n=2", &path("a.tsv")).unwrap();
    assert_eq!(fs::read_to_string(path("c")).unwrap().lines().last(), Some("0\t1"));
    for link in ["lost.tsv", "o.tsv"] {
        notes("gen:path:n=2", &path(link)).unwrap_err();
    }
    assert!(["a.tsv", "b", "lost.tsv", "o.tsv"].iter().all(|link| path(link).is_symlink()));
}

#[cfg(unix)]
#[test]
fn the_owner_and_the_group_stay() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("g.lcag");
    fs::write(&out, "old").unwrap();
    // Only root can give a file away; for others this tests their own.
    let _ = chown(&out, Some(4001), Some(4002));
    let ids = || fs::metadata(&out).map(|file| (file.uid(), file.gid())).unwrap();
    let before = ids();
    assert_eq!(notes("gen:path:n=2", &out).unwrap(), "");
    assert_eq!(ids(), before);
}
