//! The keys that sign requests, from where botocore looks and in its order.

use super::profile::Profile;
use crate::Error;
use crate::environment::Environment;

const ADVICE: &str = "`aws configure export-credentials --format env` prints those of a role or a \
                      single sign-on";
/// The settings by which a profile gets its keys from a service, before any that it holds itself.
const SETTINGS_OF_SERVICES: [&str; 4] =
    ["role_arn", "web_identity_token_file", "sso_session", "sso_start_url"];

pub(in crate::object) struct Keys {
    pub(super) id: String,
    pub(super) secret: String,
    pub(super) token: Option<String>,
}

impl Keys {
    /// `None` if requests are to go unsigned.
    pub(super) fn find(
        environment: &Environment,
        profile: &Profile,
    ) -> Result<Option<Self>, Error> {
        let variable = |name: &str| environment.variable(&name.to_ascii_uppercase());
        if let Some(keys) = Self::read(variable, "the environment")? {
            return Ok(Some(keys));
        }

        let name = &profile.name;
        let place = format!("the AWS profile {name:?}");
        let from_credentials = Self::read(|name| value(&profile.in_credentials, name), &place)?;
        // In botocore's order, a program comes between the two files.
        let has_program = from_credentials.is_none() && profile.get("credential_process").is_some();
        let keys = match from_credentials {
            Some(keys) => Some(keys),
            None => Self::read(|name| value(&profile.in_config, name), &place)?,
        };
        let has_service = SETTINGS_OF_SERVICES.iter().any(|setting| profile.get(setting).is_some())
            || environment.variable("AWS_WEB_IDENTITY_TOKEN_FILE").is_some();
        match keys {
            // These keys may well have more rights than the role that the user meant to act in.
            Some(_) if has_service || has_program => Err(Error::Address(format!(
                "{place} is to get its keys from a role, a sign-on or a program, which is not \
                 supported; {ADVICE}"
            ))),
            None if profile.is_chosen => {
                Err(Error::Address(format!("{place} holds no keys; {ADVICE}")))
            }
            keys => Ok(keys),
        }
    }

    /// Both keys must come from one place.
    fn read<'a>(get: impl Fn(&str) -> Option<&'a str>, place: &str) -> Result<Option<Self>, Error> {
        let Some(id) = get("aws_access_key_id") else { return Ok(None) };
        let Some(secret) = get("aws_secret_access_key") else {
            return Err(Error::Address(format!(
                "{place} has an AWS_ACCESS_KEY_ID but no AWS_SECRET_ACCESS_KEY"
            )));
        };
        let token = get("aws_security_token").or_else(|| get("aws_session_token"));
        Ok(Some(Self { id: id.into(), secret: secret.into(), token: token.map(Into::into) }))
    }
}

fn value<'a>(section: &'a Option<super::ini::Section>, name: &str) -> Option<&'a str> {
    Some(section.as_ref()?.get(name)?.trim()).filter(|value| !value.is_empty())
}
