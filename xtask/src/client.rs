//! Sends batches to a running `lca serve`, for `verify` and the benchmarks.

use anyhow::{Result, ensure};
use ureq::Agent;

/// A client of one server. It keeps its connection open between requests.
pub struct Client {
    agent: Agent,
    address: String,
}

impl Client {
    /// `address` is the server's host and port.
    pub fn new(address: &str) -> Self {
        // The server is on this machine, so a proxy from the environment must not be used.
        let config = Agent::config_builder().proxy(None).http_status_as_error(false).build();
        Self { agent: config.into(), address: address.into() }
    }

    /// Posts `body` to a route such as `/answers`, and returns the body of the reply.
    /// Any status but 200 is an error.
    pub fn post(&self, route: &str, body: &str) -> Result<String> {
        Self::body_of(self.agent.post(format!("http://{}{route}", self.address)).send(body)?)
    }

    /// The same for a target such as `/members?vertex=7`.
    pub fn get(&self, target: &str) -> Result<String> {
        Self::body_of(self.agent.get(format!("http://{}{target}", self.address)).call()?)
    }

    fn body_of(mut reply: ureq::http::Response<ureq::Body>) -> Result<String> {
        let text = reply.body_mut().read_to_string()?;
        ensure!(reply.status() == 200, "the server answered {}: {text}", reply.status());
        Ok(text)
    }
}
