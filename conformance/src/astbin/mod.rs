//! Checks AstBin vectors: each through `Document`, and by value where a Rust type is compiled in.

pub mod coconut;
pub mod mapping;
mod tree;

pub use tree::outline;

use crate::show::{self, Show};
use crate::vectors::{self, Case};
use crate::verdict::{Failure, Pass, Verdict, refused, same_bytes, same_value};
use polywire::astbin::{Document, Options, Revision, from_bytes};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] =
    &["level", "upstream_reader", "bytes_rev2", "decode_only", "cross_checked"];

/// Checks a case through one Rust type.
type Check = fn(&Case) -> Verdict;

/// Gives [`Pass::Value`] if the case's `value` was compared with what the bytes hold, or an
/// invalid case was refused, and [`Pass::Document`] if no Rust type is compiled in for it.
pub fn check(case: &Case) -> Verdict {
    let document = Document::from_bytes(&case.bytes);
    match (&case.invalid, case.text("level")?) {
        (Some(_), None | Some("file")) => {
            refused(from_bytes::<serde::de::IgnoredAny>(&case.bytes))?;
            return refused(document);
        }
        (Some(_), Some("value")) | (None, None) => {}
        (_, Some(level)) => return Err(format!("unknown shape: the level `{level}`").into()),
    }
    same_bytes(&Options::new(), &case.bytes, &document?.to_bytes()?)?;
    typed(case).map_or(Ok(Pass::Document), |check| check(case))
}

/// A user's case may define another type under a name that is compiled in.
fn typed(case: &Case) -> Option<Check> {
    let is_known = |line: &str| vectors::cases("astbin").any(|known| known.types.contains(line));
    if !case.types.lines().all(is_known) {
        return None;
    }
    if case.types.contains("node ") { coconut::check_for(case) } else { mapping::check_for(case) }
}

/// A case whose `value` is a tree of CoCoNut's nodes. Our pools have another order than CoCoNut's,
/// so what we write is compared node by node, with the type of each attribute.
fn tree_case<T: Serialize + DeserializeOwned + Show>(case: &Case) -> Verdict {
    let Some(expected) = &case.value else { return refused(from_bytes::<T>(&case.bytes)) };
    let (value, document) = read_tree::<T>(case, expected)?;
    let options = Options::new().revision(document.revision()).hints(false);
    let written = Document::from_bytes(&options.to_bytes(&value)?)?;
    if !document.nodes().is_empty() {
        same_value(&outline(&document), &outline(&written)).map_err(|why| why.during("writing"))?;
    }
    Ok(Pass::Value)
}

fn read_tree<T: DeserializeOwned + Show>(
    case: &Case,
    expected: &Json,
) -> Result<(T, Document), Failure> {
    let value: T = Options::new().check_node_types(true).from_bytes(&case.bytes)?;
    let document = Document::from_bytes(&case.bytes)?;
    same_value(&tree::folded(expected), &tree::with_node_indices(value.show(), &document))?;
    Ok((value, document))
}

/// A case that fixes the bytes of a Rust value.
fn mapping_case<T: Serialize + DeserializeOwned + Show>(case: &Case) -> Verdict {
    let Some(expected) = &case.value else { return refused(from_bytes::<T>(&case.bytes)) };
    let second = case.hex("bytes_rev2")?;
    for bytes in std::iter::once(&case.bytes).chain(&second) {
        let document = Document::from_bytes(bytes)?;
        let revision = if *bytes == case.bytes { Revision::One } else { Revision::Two };
        let options = Options::new().revision(revision).byte_order(document.byte_order());
        same_bytes(&options, bytes, &document.to_bytes()?)?;
        let value: T = from_bytes(bytes)?;
        same_value(expected, &show::numbered(value.show()))?;
        if case.flag("decode_only")? != Some(true) {
            same_bytes(&options, bytes, &options.to_bytes(&value)?)?;
        }
    }
    Ok(Pass::Value)
}
