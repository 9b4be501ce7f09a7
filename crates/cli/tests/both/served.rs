//! A running `lca serve`.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStderr, Command, Stdio};

use crate::client::Client;

pub(crate) struct Served {
    pub(crate) child: Child,
    pub(crate) address: String,
    pub(crate) messages: BufReader<ChildStderr>,
}

impl Served {
    /// Returns once it listens.
    pub(crate) fn start(mut command: Command) -> Self {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let messages = BufReader::new(child.stderr.take().unwrap());
        let (mut served, mut said) =
            (Self { child, address: String::new(), messages }, String::new());
        while !said.contains("listening on") {
            assert!(served.messages.read_line(&mut said).unwrap() > 0, "{said}");
        }
        served.address = said.rsplit("http://").next().unwrap().trim().into();
        served
    }

    pub(crate) fn client(&self) -> Client {
        Client::connect(&self.address).unwrap()
    }

    /// Waits until `count` requests are with the workers.
    #[track_caller]
    pub(crate) fn await_waiting(&self, count: usize) {
        let wanted = format!("lca_waiting_requests {count}\n");
        let is_reached = |_| {
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.client().get("/metrics").unwrap().1.contains(&wanted)
        };
        assert!((0..2000).any(is_reached));
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
