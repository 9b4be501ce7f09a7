//! The settings that AWS's own tools read.

use crate::Error;
use crate::habits::{self, variable};

pub(super) struct Settings {
    pub(super) endpoint: Option<String>,
    pub(super) region: String,
    pub(super) keys: Option<Keys>,
}

pub(super) struct Keys {
    pub(super) id: String,
    pub(super) secret: String,
    pub(super) token: Option<String>,
}

impl Settings {
    pub(super) fn find() -> Result<Self, Error> {
        let named = variable("AWS_PROFILE");
        let name = named.as_deref().unwrap_or("default");
        let title = if name == "default" { name.into() } else { format!("profile {name}") };
        let read = |variable, file, title| habits::section(&habits::file(variable, file)?, title);
        let sections = [
            read("AWS_SHARED_CREDENTIALS_FILE", ".aws/credentials", name),
            read("AWS_CONFIG_FILE", ".aws/config", &title),
        ];
        let profile = |name: &str| {
            sections.iter().flatten().flatten().find(|it| it.0 == name).map(|it| it.1.clone())
        };
        let keys = keys(variable).or_else(|| keys(|name| profile(&name.to_ascii_lowercase())));
        if named.is_some() && keys.is_none() {
            return Err(Error::Address(format!(
                "the AWS profile {name:?} holds no keys; `aws configure export-credentials \
                 --format env` prints those of a role or a single sign-on"
            )));
        }
        let first = |names: [&str; 2], setting| {
            names.into_iter().find_map(variable).or_else(|| profile(setting))
        };
        let region = first(["AWS_REGION", "AWS_DEFAULT_REGION"], "region");
        Ok(Self {
            endpoint: first(["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"], "endpoint_url"),
            region: region.unwrap_or_else(|| "us-east-1".into()),
            keys,
        })
    }
}

fn keys(get: impl Fn(&str) -> Option<String>) -> Option<Keys> {
    let (id, secret) = (get("AWS_ACCESS_KEY_ID")?, get("AWS_SECRET_ACCESS_KEY")?);
    Some(Keys { id, secret, token: get("AWS_SESSION_TOKEN") })
}
