//! Checks SSZ vectors, under the schema that their notation gives.

mod proofs;
mod tree;

use crate::vectors::Case;
use crate::verdict::{Failure, Pass, Verdict, refused, same_bytes, same_value};
use polywire::ssz::{Options, parse_schema, print_schema};
use polywire::{ErrorKind, Value};
use serde::Deserialize;
use serde_json::Value as Json;

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] =
    &["root", "proofs", "multiproofs", "bad_proofs", "remerkleable_accepts"];

/// Checks every claim of the case.
pub fn check(case: &Case) -> Verdict {
    let schema = parse_schema(&case.types, &case.ty);
    let Some(json) = &case.value else {
        let is_illegal =
            case.invalid.as_ref().is_some_and(|reason| reason.starts_with("illegal type"));
        return match schema {
            Err(error) if is_illegal && error.kind() == ErrorKind::Schema => Ok(Pass::Value),
            Ok(_) if is_illegal => Err("the illegal type was accepted".into()),
            schema => {
                let options = Options::new().schema(schema?);
                refused(options.view::<Value>(&case.bytes).and_then(|view| view.hash_tree_root()))?;
                refused(options.from_bytes::<Value>(&case.bytes))
            }
        };
    };
    let schema = schema?;
    let options = Options::new().schema(schema.clone());
    same_bytes(&options, &case.bytes, &encode(case, json)?)?;
    let view = options.view::<Value>(&case.bytes)?;
    same_value(json, &serde_json::to_value(view.to_json()?)?)?;

    // The same through serde, and through the type as it is printed.
    let value: Value = options.from_bytes(&case.bytes)?;
    same_bytes(&options, &case.bytes, &options.to_bytes(&value)?)?;
    let printed = Options::new().schema(parse_schema(&print_schema(&schema)?, "")?);
    same_value(json, &serde_json::to_value(printed.to_json(&value)?)?)?;

    if let Some(root) = case.hex("root")? {
        let mut tree = options.tree_from_bytes::<Value>(&case.bytes)?;
        same_bytes(&options, &case.bytes, &tree.to_bytes()?)?;
        for found in [view.hash_tree_root()?, printed.hash_tree_root(&value)?, tree.root()] {
            same_value(&hex::encode(&root), &hex::encode(found))
                .map_err(|failure| failure.during("root"))?;
        }
    }
    proofs::check(case, &options, &view)?;
    Ok(Pass::Value)
}

/// Encodes `value`, which is spelled as in the vectors, as the case's type. The runner thus
/// tells whether an adapter's answer is another spelling of the expected value.
pub fn encode(case: &Case, value: &Json) -> Result<Vec<u8>, Failure> {
    let options = Options::new().schema(parse_schema(&case.types, &case.ty)?);
    Ok(options.json_to_bytes::<Value>(&Value::deserialize(value)?)?)
}

/// The case's type for an adapter, with every name resolved, as `docs/guide/conformance.md` describes
/// it. An illegal type has a tree too, for the adapter to refuse.
pub fn type_tree(case: &Case) -> Result<Json, Failure> {
    tree::parse(&case.types, &case.ty)
}
