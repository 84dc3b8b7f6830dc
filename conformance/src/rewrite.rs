//! Loads a file as its format's `Document`, and writes it back.

use polywire::Result;

/// Reads `bytes` as a `Document` and writes that. `None` if the format of this name has none.
#[allow(unused_variables, reason = "SSZ and Lutra have no `Document`")]
pub fn rewrite(format: &str, bytes: &[u8]) -> Option<Result<Vec<u8>>> {
    match format {
        #[cfg(feature = "icepack")]
        "icepack" => {
            Some(polywire::icepack::Document::from_bytes(bytes).and_then(|it| it.to_bytes()))
        }
        #[cfg(feature = "onegui")]
        "onegui" => {
            Some(polywire::onegui::Document::from_bytes(bytes).and_then(|it| it.to_bytes()))
        }
        #[cfg(feature = "astbin")]
        "astbin" => {
            Some(polywire::astbin::Document::from_bytes(bytes).and_then(|it| it.to_bytes()))
        }
        _ => None,
    }
}
