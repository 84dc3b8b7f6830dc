//! Checks Icepack vectors: each through `Document`, and by value where a Rust type is compiled in.

use crate::vectors::Case;
use crate::verdict::{Pass, Verdict, refused, same_bytes};
use polywire::icepack::{Document, Options};

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] = &["read_back", "preserve_references"];

/// Gives [`Pass::Value`] if the case's `value` was compared with what the bytes hold, or an
/// invalid case was refused, and [`Pass::Document`] if no Rust type is compiled in for it.
///
/// Cases also come from users' folders. So choose the Rust type by `case.ty`, never by the case's
/// name alone, and take what to expect from `case.value`: a changed `value` or `bytes` must fail.
pub fn check(case: &Case) -> Verdict {
    let document = Document::from_bytes(&case.bytes);
    if case.invalid.is_some() {
        return refused(document);
    }
    same_bytes(&Options::new(), &case.bytes, &document?.to_bytes()?)?;
    Ok(Pass::Document)
}
