//! Paths into a document, as errors spell them: `orders[3].sku`, or `prices["a key"]`.

use crate::base::escape::Short;
use crate::base::prelude::*;
use crate::{Error, Result};
use core::fmt::{self, Display};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    /// A field, a variant, or the key of a map.
    Name(String),
    /// A position in a sequence, a tuple or a map.
    Index(usize),
}

impl Step {
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Step::Name(own) if own == name)
    }

    /// The error for a step that `holder` does not have.
    #[cold]
    pub fn missing_in(&self, holder: impl Display) -> Error {
        Error::mismatch(format_args!("{holder} has no {self}"))
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Step::Name(name) => write!(f, "field or key `{}`", Short(name)),
            Step::Index(index) => write!(f, "item {index}"),
        }
    }
}

/// Puts the steps that were taken in front of an error's path.
#[cold]
pub(crate) fn after(steps: &[Step], error: Error) -> Error {
    steps.iter().rev().fold(error, |error, step| match step {
        Step::Name(name) => error.in_field(name),
        Step::Index(index) => error.in_item(*index),
    })
}

/// The empty path has no steps. A quoted key ends at the first `"]`.
pub(crate) fn steps(path: &str) -> Result<Vec<Step>> {
    let (mut steps, mut rest) = (Vec::new(), path);
    while !rest.is_empty() {
        let Some((step, after)) = first_step(rest, steps.is_empty()) else {
            let path = Short(path);
            return Err(Error::mismatch(format_args!(
                "`{path}` is no path; write it like `orders[3].sku` or `prices[\"a key\"]`"
            )));
        };
        steps.push(step);
        rest = after;
    }
    Ok(steps)
}

fn first_step(path: &str, is_start: bool) -> Option<(Step, &str)> {
    if let Some(quoted) = path.strip_prefix("[\"") {
        return quoted.split_once("\"]").map(|(key, rest)| (Step::Name(key.to_owned()), rest));
    }
    if let Some(rest) = path.strip_prefix('[') {
        let (digits, rest) = rest.split_once(']').filter(|_| !rest.starts_with('+'))?;
        return Some((Step::Index(digits.parse().ok()?), rest));
    }
    let path = if is_start { path } else { path.strip_prefix('.')? };
    let (name, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
    (!name.is_empty()).then(|| (Step::Name(name.to_owned()), rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quoted_key_may_hold_dots_and_brackets() {
        let name = |name: &str| Step::Name(name.into());
        let found = steps(r#"a[3]["b.[\"].c"#).unwrap();
        assert_eq!(found, [name("a"), Step::Index(3), name("b.[\\"), name("c")]);
    }

    #[test]
    fn what_is_no_path_is_refused() {
        for path in [".a", "a.", "a..b", "a[", "a[x]", "a[+1]", "a[1]b", "a[\"b]", "a.[1]"] {
            assert!(steps(path).is_err(), "{path}");
        }
    }
}
