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

/// Follows `steps` from `start`. `advance` gets the steps that are left, and gives the next cursor
/// and how many of them it took, which must be at least one.
#[cfg(any(feature = "onegui", feature = "astbin"))]
pub(crate) fn follow<C>(
    start: C,
    steps: &[Step],
    advance: impl Fn(&C, &[Step]) -> Result<(C, usize)>,
) -> Result<C> {
    let (mut cursor, mut taken) = (start, 0);
    while taken < steps.len() {
        let (next, count) =
            advance(&cursor, &steps[taken..]).map_err(|error| after(&steps[..taken], error))?;
        (cursor, taken) = (next, taken + count);
    }
    Ok(cursor)
}

/// The empty path has no steps. Brackets without quotes must hold a number.
pub(crate) fn steps(path: &str) -> Result<Vec<Step>> {
    parse(path, "`orders[3].sku` or `prices[\"a key\"]`", |text, is_in_brackets| {
        match is_in_brackets {
            true => text.parse().ok().filter(|_| !text.starts_with('+')).map(Step::Index),
            false => Some(Step::Name(text.to_owned())),
        }
    })
}

/// The steps of `path`. `read` gets the text of each, and whether it stood in brackets without quotes.
pub(crate) fn parse<'a, T>(
    path: &'a str,
    example: &str,
    read: fn(&'a str, bool) -> Option<T>,
) -> Result<Vec<T>> {
    let (mut steps, mut rest) = (Vec::new(), path);
    while !rest.is_empty() {
        let is_bracket = rest.starts_with('[');
        let start = match is_bracket || steps.is_empty() {
            true => Some(rest),
            false => rest.strip_prefix('.').filter(|name| !name.starts_with('[')),
        };
        let step = start.and_then(split_step).and_then(|(text, after)| {
            Some((read(text, is_bracket && !rest.starts_with("[\""))?, after))
        });
        let Some((step, after)) = step else {
            let path = Short(path);
            return Err(Error::mismatch(format_args!(
                "`{path}` is no path; write it like {example}"
            )));
        };
        steps.push(step);
        rest = after;
    }
    Ok(steps)
}

/// Splits `name`, `[3]` or `["any key"]` off the start, and drops its brackets and quotes. A quoted
/// key ends at the first `"]`.
pub fn split_step(path: &str) -> Option<(&str, &str)> {
    match (path.strip_prefix("[\""), path.strip_prefix('[')) {
        (Some(rest), _) => rest.split_once("\"]"),
        (None, Some(rest)) => rest.split_once(']'),
        (None, None) => Some(path.split_at(path.find(['.', '[']).unwrap_or(path.len())))
            .filter(|(name, _)| !name.is_empty()),
    }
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
