//! Picks a part of some JSON by a path such as `orders[3].sku`.

use crate::failure::{Failure, Result};
use crate::shape::listed;
use serde_json::Value;

/// A path may start with a dot, as in jq.
pub fn trimmed(path: &str) -> &str {
    path.strip_prefix('.').unwrap_or(path)
}

pub fn pick<'a>(mut json: &'a Value, path: &str) -> Result<&'a Value> {
    let mut rest = path;
    while !trimmed(rest).is_empty() {
        let here = match &path[..path.len() - rest.len()] {
            "" => "the value".to_owned(),
            before => format!("`{before}`"),
        };
        let (step, after) = first_step(trimmed(rest)).ok_or_else(|| {
            Failure::usage(format_args!("`{path}` is no path; write it like `orders[3].sku`"))
        })?;
        let missing = |what: &str| Failure::usage(format_args!("{here} has no {what} `{step}`"));
        json = match json {
            Value::Object(entries) => entries.get(step).ok_or_else(|| {
                missing("field").hint(listed("it has", step, entries.keys().map(String::as_str)))
            })?,
            Value::Array(items) => {
                let item = step.parse().ok().and_then(|index: usize| items.get(index));
                item.ok_or_else(|| {
                    missing("item").hint([format!("its length is {}", items.len())])
                })?
            }
            _ => return Err(missing("part")),
        };
        rest = after;
    }
    Ok(json)
}

/// Splits off `name`, `[3]` or `["any key"]`.
fn first_step(path: &str) -> Option<(&str, &str)> {
    match (path.strip_prefix("[\""), path.strip_prefix('[')) {
        (Some(rest), _) => rest.split_once("\"]"),
        (None, Some(rest)) => rest.split_once(']'),
        (None, None) => Some(path.split_at(path.find(['.', '[']).unwrap_or(path.len())))
            .filter(|(name, _)| !name.is_empty()),
    }
}
