//! Checks SSZ vectors, under the schema that their notation gives.

use crate::vectors::Case;
use crate::verdict::{Failure, Verdict};
use serde_json::Value as Json;

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] =
    &["root", "proofs", "multiproofs", "bad_proofs", "remerkleable_accepts"];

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

/// The case's type for an adapter, with every name resolved. A node is `{"kind": K, ..}`:
///
/// | `kind` | Other keys |
/// |---|---|
/// | `boolean`, `byte`, `progressive_bit_list` | |
/// | `uint` | `bits` |
/// | `vector`; `list`; `progressive_list` | `item`, `length`; `item`, `limit`; `item` |
/// | `bit_vector`; `bit_list` | `length`; `limit` |
/// | `container` | `fields`, a list of `{"name", "type"}` |
/// | `progressive_container` | `fields`, and `active_fields`, a list of 0 and 1 |
/// | `union`, `compatible_union` | `options`, a list of `{"selector", "type"}`; `None` is `null` |
///
/// All counts are JSON numbers. An illegal type has a tree too, for the adapter to refuse.
pub fn type_tree(case: &Case) -> Result<Json, Failure> {
    Err(format!("no check reads `{}` yet", case.ty).into())
}
