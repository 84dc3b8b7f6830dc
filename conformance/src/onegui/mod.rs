//! Checks OneGUI vectors: each through `Document`, and by value where a Rust type is compiled in.

mod mapping;
mod outline;
mod values;

use crate::show::{self, Show};
use crate::vectors::{self, Case};
use crate::verdict::{Failure, Pass, Verdict, refused, same_bytes, same_value};
use outline::Outliner;
use polywire::onegui::{Dialect, Document, Modules, Options, chunks};
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value as Json;

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] = &["dialect", "modules"];

/// Checks a case through one Rust type.
type Check = fn(&Case, &Options) -> Verdict;

/// Gives [`Pass::Value`] if the case's `value` was compared with what the bytes hold, or an
/// invalid case was refused, and [`Pass::Document`] if no Rust type is compiled in for it.
pub fn check(case: &Case) -> Verdict {
    let options = options(case)?;
    match (&*case.ty, &case.value) {
        ("Document", None) => {
            for dialect in [Dialect::Document, Dialect::Image] {
                refused(options.clone().dialect(dialect).document(&case.bytes))?;
            }
            refused(options.from_bytes::<IgnoredAny>(&case.bytes))?;
            refused(options.document(&case.bytes))
        }
        ("Document", Some(expected)) => {
            same_value(expected, &outline(case, &options, &case.bytes)?).map(|()| Pass::Value)
        }
        ("sequence of Document", Some(expected)) => {
            let outlines = chunks(&case.bytes).map(|chunk| outline(case, &options, chunk?));
            same_value(expected, &outlines.collect::<Result<_, _>>()?).map(|()| Pass::Value)
        }
        ("sequence of Document", None) => {
            refused(chunks(&case.bytes).try_for_each(|chunk| options.document(chunk?).map(drop)))
        }
        _ => {
            rewritten(case, &options, &case.bytes)?;
            typed(case).map_or(Ok(Pass::Document), |check| check(case, &options))
        }
    }
}

/// The options that resolve a case's imports.
pub fn options(case: &Case) -> Result<Options, Failure> {
    let mut modules = Modules::new();
    for (name, chunk) in module_chunks(case)? {
        modules.insert(name, chunk)?;
    }
    Ok(Options::new().modules(modules))
}

fn module_chunks(case: &Case) -> Result<Vec<(&str, Vec<u8>)>, Failure> {
    let Some(modules) = case.extra.get("modules") else { return Ok(Vec::new()) };
    let wrong = || Failure::new("unknown shape: `modules` does not map names to hex");
    let named = modules.as_object().ok_or_else(wrong)?.iter();
    named.map(|(name, hex)| Ok((&**name, hex::decode(hex.as_str().ok_or_else(wrong)?)?))).collect()
}

/// The document of one chunk, which must be of the case's dialect and write the same bytes back.
fn rewritten(case: &Case, options: &Options, chunk: &[u8]) -> Result<Document, Failure> {
    let mut document = options.document(chunk)?;
    same_bytes(options, chunk, &document.to_bytes()?)?;
    match case.text("dialect")? {
        None => {}
        Some("document") => document.set_dialect(Dialect::Document),
        Some("image") => document.set_dialect(Dialect::Image),
        Some(other) => return Err(format!("unknown shape: the dialect `{other}`").into()),
    }
    // The dialect that was detected may differ, for a chunk that is the same in both.
    same_bytes(options, chunk, &document.to_bytes()?).map_err(|why| why.during("the dialect"))?;
    Ok(document)
}

fn outline(case: &Case, options: &Options, chunk: &[u8]) -> Result<Json, Failure> {
    let mut modules = Vec::new();
    for (name, chunk) in module_chunks(case)? {
        modules.push((name, options.document(&chunk)?));
    }
    Ok(Outliner { document: &rewritten(case, options, chunk)?, modules: &modules }.chunk())
}

/// A user's case may define another type under a name that is compiled in.
fn typed(case: &Case) -> Option<Check> {
    let known = vectors::cases("onegui").find(|known| known.types == case.types)?;
    let table = if known.file.ends_with("_values") { values::CHECKS } else { mapping::CHECKS };
    let without_spaces = |text: &str| text.replace(' ', "");
    let found = table.iter().find(|(ty, _)| without_spaces(ty) == without_spaces(&case.ty));
    found.map(|(_, check)| *check)
}

/// A case that is only read, as its types are not those that serde values get.
fn read_case<T: DeserializeOwned + Show>(case: &Case, options: &Options) -> Verdict {
    let read = options.from_bytes::<T>(&case.bytes);
    let Some(expected) = &case.value else { return refused(read) };
    same_value(expected, &read?.show_member()).map(|()| Pass::Value)
}

/// A case that fixes the bytes of a Rust value.
fn mapping_case<T: Serialize + DeserializeOwned + Show>(case: &Case, options: &Options) -> Verdict {
    let read = options.from_bytes::<T>(&case.bytes);
    let Some(expected) = &case.value else { return refused(read) };
    let value = read?;
    same_value(expected, &show::numbered(value.show()))?;
    same_bytes(options, &case.bytes, &options.to_bytes(&value)?).map(|()| Pass::Value)
}
