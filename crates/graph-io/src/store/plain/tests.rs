use lca_vicinity::conformance;

use super::*;
use crate::store::scratch::Scratch;

/// Wide words are otherwise used only by graphs with billions of vertices or edges.
#[test]
fn every_width_of_word_holds_the_same_graph() {
    let scratch = Scratch(std::env::temp_dir());
    let stores = [0, WIDE_OFFSETS, WIDE_TARGETS, WIDE_OFFSETS | WIDE_TARGETS].map(|flags| {
        let mut vertices = VertexWriter::new(&scratch, false, false).unwrap();
        let file = scratch.file().unwrap();
        vertices.header.flags |= flags;
        for v in 0..100 {
            vertices.push((3 * v).into(), None).unwrap();
        }
        let mut lists = vertices.into_lists(&file, "test").unwrap();
        for v in 0..100 {
            lists.push(v, 99 - v).unwrap();
        }
        lists.finish().unwrap();
        Store::from_file(file, "test".into()).unwrap()
    });
    assert_eq!(stores.each_ref().map(Store::file_bytes), [1856, 2240, 2240, 2624]);
    for store in &stores {
        store.verify().unwrap();
        assert_eq!(conformance::check(store).unwrap().entries, 100);
        assert_eq!(store.fingerprint(), stores[0].fingerprint());
        let mut list = Vec::new();
        store.neighbors(store.find("3").unwrap().unwrap(), &mut list).unwrap();
        assert_eq!(list, [98]);
    }
}
