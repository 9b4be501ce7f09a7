//! `graph_lca._native`, the private half of the Python package.
//!
//! Here a label is text, and an array is a buffer. What a caller may pass, and the types that they
//! get back, are decided in Python. No graph is read while the GIL is held, so a callback can take
//! it from any thread.

mod answer_table;
mod batch;
mod column;
mod corrections;
mod error;
#[cfg(feature = "example-plugin")]
#[path = "../../../examples/plugin/src/airtime.rs"]
mod example_plugin;
mod follower;
mod fork;
mod frame;
mod graph;
mod labels;
mod reading;
mod registry;
mod server;
mod settings;
mod signals;
mod solution;
mod sqlite;
mod table;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::corrections::read_corrections;
    #[pymodule_export]
    use crate::error::{BudgetError, MissedRow};
    #[pymodule_export]
    use crate::frame::{join_label, read_frame};
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::reading::{widen, without_secrets};
    #[pymodule_export]
    use crate::sqlite::{after_fork, before_fork};
    #[pymodule_export]
    use crate::{answer_table::AnswerTable, follower::Follower, server::Server};
    #[pymodule_export]
    use crate::{registry::algorithms, solution::Solution, table::Table};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        lca_graph_io::sqlite::set_driver(crate::sqlite::PythonDriver);
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("DEFAULT_MEMORY", lca_serve::DEFAULT_MEMORY)?;
        module.add("DEFAULT_SAMPLES", lca_algorithms::estimate::DEFAULT_SAMPLES)?;
        module.add("DEFAULT_CONFIDENCE", lca_algorithms::estimate::DEFAULT_CONFIDENCE)
    }
}
