//! The profile in use: what the two files in `~/.aws` say under one name.

use std::path::PathBuf;

use super::ini::{self, Section};
use crate::Error;
use crate::environment::{Environment, read_if_present};

pub(super) struct Profile {
    pub(super) name: String,
    /// Whether a variable named it, so that it has to exist.
    pub(super) is_chosen: bool,
    pub(super) in_credentials: Option<Section>,
    pub(super) in_config: Option<Section>,
    /// All of the config file, for the sections that the profile refers to.
    config: Vec<(String, Section)>,
}

impl Profile {
    pub(super) fn find(environment: &Environment) -> Result<Self, Error> {
        let chosen = environment.first_variable(&["AWS_DEFAULT_PROFILE", "AWS_PROFILE"]);
        let name = chosen.unwrap_or("default");
        let credentials = read(environment, "AWS_SHARED_CREDENTIALS_FILE", ".aws/credentials")?;
        let config = read(environment, "AWS_CONFIG_FILE", ".aws/config")?;

        let in_credentials = credentials.into_iter().find(|(title, _)| title == name);
        // Only the default profile may go without the word `profile`. If it has both, the last wins.
        let in_config = config.iter().rfind(|(title, _)| {
            is_titled(title, "profile", name) || (name == "default" && title == name)
        });
        Ok(Self {
            name: name.into(),
            is_chosen: chosen.is_some(),
            in_credentials: in_credentials.map(|(_, section)| section),
            in_config: in_config.map(|(_, section)| section.clone()),
            config,
        })
    }

    pub(super) fn exists(&self) -> bool {
        self.sections().next().is_some()
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let value = self.sections().find_map(|section| section.get(name))?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    /// One of the settings that are indented under `s3 =`.
    pub(super) fn get_for_s3(&self, name: &str) -> Option<&str> {
        self.sections().find_map(|section| ini::nested(section, "s3", name))
    }

    /// S3's endpoint in the section that `services = NAME` refers to.
    pub(super) fn endpoint_in_services(&self) -> Result<Option<&str>, Error> {
        let Some(name) = self.get("services") else { return Ok(None) };
        match self.config.iter().rfind(|(title, _)| is_titled(title, "services", name)) {
            Some((_, section)) if section.contains_key("endpoint_url") => {
                Err(Error::Address(format!(
                    "in [services {name}] of the AWS config, indent `endpoint_url` under `s3 =`"
                )))
            }
            Some((_, section)) if !section.is_empty() => {
                Ok(ini::nested(section, "s3", "endpoint_url"))
            }
            _ => Err(Error::Address(format!(
                "the AWS profile {:?} refers to [services {name}], which the config lacks",
                self.name
            ))),
        }
    }

    /// The credentials file comes first.
    fn sections(&self) -> impl Iterator<Item = &Section> {
        self.in_credentials.iter().chain(&self.in_config)
    }
}

/// Whether the title is `KIND NAME`, in which the name may be in quotes.
fn is_titled(title: &str, kind: &str, name: &str) -> bool {
    title
        .trim()
        .split_once(char::is_whitespace)
        .is_some_and(|(first, rest)| first == kind && rest.trim().trim_matches(['"', '\'']) == name)
}

fn read(
    environment: &Environment,
    variable: &str,
    in_home: &str,
) -> Result<Vec<(String, Section)>, Error> {
    let file = match environment.variable(variable) {
        Some(path) => expand(path, environment),
        None => environment.in_home(in_home),
    };
    let Some(file) = file else { return Ok(Vec::new()) };
    let text = read_if_present(&file)?.unwrap_or_default();
    ini::parse(&text).map_err(|number| {
        Error::Address(format!("{}: line {number} is malformed, or repeats a name", file.display()))
    })
}

/// Replaces `$NAME`, `${NAME}` and a leading `~/`, as botocore does where no shell has.
fn expand(path: &str, environment: &Environment) -> Option<PathBuf> {
    let mut pieces = path.split('$');
    let mut expanded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let ends_name = |character: char| !character.is_ascii_alphanumeric() && character != '_';
        let (name, rest) = match piece.strip_prefix('{').and_then(|piece| piece.split_once('}')) {
            Some(in_braces) => in_braces,
            None => piece.split_at(piece.find(ends_name).unwrap_or(piece.len())),
        };
        match environment.variable(name) {
            Some(value) => expanded += &format!("{value}{rest}"),
            None => expanded += &format!("${piece}"),
        }
    }
    match expanded.strip_prefix("~/") {
        Some(in_home) => environment.in_home(in_home),
        None => Some(expanded.into()),
    }
}
