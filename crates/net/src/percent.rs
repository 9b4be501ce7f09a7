//! Percent-encoding in addresses.

use percent_encoding::percent_decode_str;

use crate::Error;

/// Undoes percent-encoding. `what` names the text in the error, as the text may be a secret.
pub(crate) fn decode(text: &str, what: &str) -> Result<String, Error> {
    match percent_decode_str(text).decode_utf8() {
        Ok(decoded) if !decoded.contains('\0') => Ok(decoded.into()),
        _ => Err(Error::Address(format!("{what} is not text; write % as %25"))),
    }
}
