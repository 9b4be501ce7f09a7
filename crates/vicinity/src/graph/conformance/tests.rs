use std::sync::atomic::{AtomicBool, Ordering};

use super::*;
use crate::{Csr, Keys, Side, Sides, VertexList, Words};

/// The cycle 0 1 2 3, with the fault whose message holds these words.
struct Faulty(&'static str, AtomicBool);

impl Graph for Faulty {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        let a = v ^ 1;
        let b = v ^ 3;
        match self.0 {
            "list that replaces" => *out = vec![a, b],
            "changes between" if self.1.fetch_not(Ordering::Relaxed) => out.extend([b, a]),
            "lists itself" => out.extend([a, b, v]),
            "neighbour twice" => out.extend([a, b, a]),
            "does not list it" if v == 3 => out.push(a),
            _ => out.extend([a, b]),
        }
        Ok(())
    }

    fn degree(&self, _: Vertex) -> Result<u64, GraphError> {
        Ok(2 + u64::from(self.0 == "has a degree"))
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        Ok(v + u64::from(self.0 == "label::key"))
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        handles[0] += u64::from(self.0 == "keys and key");
        Ok(())
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        if self.0 == "label that replaces" {
            out.clear();
        }
        out.push_str(&v.to_string());
        Ok(())
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(label::decimal(text).filter(|_| self.0 != "what find gives"))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        (self.0 != "is missing").then_some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        Some(self)
    }

    fn csr(&self) -> Option<Csr<'_>> {
        let (targets, first): (&[u32], _) = match self.0 {
            "another list in csr" => (&[3, 1, 0, 2, 3, 1, 2, 0], 0),
            "another key in csr" => (&[1, 3, 0, 2, 3, 1, 2, 0], 1),
            _ => return None,
        };
        let offsets = Words::Narrow(&[0, 2, 4, 6, 8]);
        Some(Csr::new(offsets, Words::Narrow(targets), Keys::Consecutive(first)))
    }
}

impl VertexList for Faulty {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(4 + u64::from(self.0 == "vertices twice") - u64::from(self.0 == "is not in the list"))
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        Ok(index % 4)
    }

    fn edge_count(&self) -> Option<u64> {
        Some(4 + u64::from(self.0 == "counts 5 edges"))
    }

    fn max_degree(&self) -> Option<u64> {
        Some(2 + u64::from(self.0 == "maximum degree 3"))
    }
}

impl Sides for Faulty {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        Ok(if v % 2 == 1 && self.0 != "own side" { Side::Bin } else { Side::Ball })
    }
}

#[test]
fn a_sound_graph_passes() {
    let graph = Faulty("", AtomicBool::new(false));
    assert_eq!(check(&graph).unwrap(), Checked { vertices: 4, entries: 8 });
    assert_eq!(check_from(&graph, &[2, 2], 3).unwrap(), Checked { vertices: 3, entries: 6 });
}

#[test]
fn each_fault_is_named() {
    let faults = "list that replaces,changes between,lists itself,neighbour twice,\
            does not list it,has a degree,label::key,keys and key,label that replaces,\
            what find gives,is missing,another list in csr,another key in csr,vertices twice,\
            is not in the list,counts 5 edges,maximum degree 3,own side";
    for fault in faults.split(',') {
        let message = check(&Faulty(fault, AtomicBool::new(false))).unwrap_err().to_string();
        assert!(message.contains(fault), "{fault}: {message}");
    }
}
