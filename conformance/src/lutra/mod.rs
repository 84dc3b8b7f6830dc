//! Checks Lutra vectors, under the schema that their notation gives.

mod types;
mod values;

use crate::vectors::Case;
use crate::verdict::{Failure, Pass, Verdict, refused, same_bytes, same_value};
use polywire::Value;
use polywire::lutra::{Options, parse_schema};
use serde_json::Value as Json;
use types::Tree;

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] = &["decode_only", "canonical"];

/// Checks every claim of the case. Encode first and compare with
/// [`same_bytes`](crate::verdict::same_bytes), so that a failure names the byte and its field.
pub fn check(case: &Case) -> Verdict {
    let (options, tree) = prepare(case)?;
    let Some(value) = &case.value else { return refused(options.from_bytes::<Value>(&case.bytes)) };
    let canonical = case.hex("canonical")?;
    if case.flag("decode_only")?.unwrap_or(false) != canonical.is_some() {
        return Err("unknown shape: `decode_only` and `canonical` go together".into());
    }
    let value = tree.value(&tree.root, value)?;
    let written = options.to_bytes(&value)?;
    same_bytes(&options, canonical.as_ref().unwrap_or(&case.bytes), &written)?;
    same_value(&value, &options.from_bytes(&case.bytes)?)?;
    same_value(&value, &options.from_bytes(&written)?)?;
    Ok(Pass::Value)
}

fn prepare(case: &Case) -> Result<(Options, Tree), Failure> {
    let schema = parse_schema(&case.types, &case.ty)?;
    let tree = Tree::of(&schema)?;
    Ok((Options::new().schema(schema), tree))
}

/// Encodes `value`, which is spelled as in the vectors, as the case's type. The runner thus
/// tells whether an adapter's answer is another spelling of the expected value.
pub fn encode(case: &Case, value: &Json) -> Result<Vec<u8>, Failure> {
    let (options, tree) = prepare(case)?;
    Ok(options.to_bytes(&tree.value(&tree.root, value)?)?)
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
    Ok(serde_json::to_value(prepare(case)?.1)?)
}
