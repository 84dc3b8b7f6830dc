//! Checks Lutra vectors, under the schema that their notation gives.

use crate::vectors::Case;
use crate::verdict::{Failure, Verdict};
use serde_json::Value as Json;

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] = &["decode_only", "canonical"];

/// Checks every claim of the case. Encode first and compare with
/// [`same_bytes`](crate::verdict::same_bytes), so that a failure names the byte and its field.
pub fn check(case: &Case) -> Verdict {
    Err(format!("no check reads `{}` yet", case.ty).into())
}

/// Encodes `value`, which is spelled as in the vectors, as the case's type. The runner thus
/// tells whether an adapter's answer is another spelling of the expected value.
pub fn encode(case: &Case, value: &Json) -> Result<Vec<u8>, Failure> {
    Err(format!("no check writes {value} as `{}` yet", case.ty).into())
}

/// The case's type for an adapter: `{"root": node, "definitions": {name: node}}`. A node is
/// `{"kind": K, ..}`:
///
/// | `kind` | Other keys |
/// |---|---|
/// | `bool`, `text`, `int8` to `int64`, `uint8` to `uint64`, `float32`, `float64` | |
/// | `array`, `option` | `item` |
/// | `tuple` | `fields`, a list of `{"name", "type"}`; `name` is `null` if there is none |
/// | `enum` | `variants`, a list of `{"name", "type"}`; no payload is the empty tuple |
/// | `named` | `name`, a key of `definitions` |
pub fn type_tree(case: &Case) -> Result<Json, Failure> {
    Err(format!("no check reads `{}` yet", case.ty).into())
}
