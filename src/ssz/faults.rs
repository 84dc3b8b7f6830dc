//! The rules of SSZ that bytes can break, each as the error for it. They are out of line, because
//! the checks are inlined into each of a user's types.

use super::class::Bound;
use super::de::Scope;
use super::layout::OFFSET;
use crate::Error;
use crate::base::prelude::*;

#[cold]
pub(super) fn wrong_size(scope: Scope, size: usize) -> Error {
    let message = format_args!("there are {} bytes for a value of {size}", scope.len());
    Error::invalid(scope.start() + size.min(scope.len()), message)
}

#[cold]
pub(super) fn no_option(scope: Scope, selector: Option<&u8>) -> Error {
    match selector {
        Some(selector) => {
            Error::invalid(scope.start(), format_args!("the selector {selector} names no option"))
        }
        None => Error::invalid(scope.start(), "a union has no byte for its selector"),
    }
}

#[cold]
pub(super) fn short_head(scope: Scope, head: usize) -> Error {
    let message =
        format_args!("the value ends after {} bytes, inside its fixed part of {head}", scope.len());
    Error::invalid(scope.end(), message)
}

#[cold]
pub(super) fn bad_first_offset(scope: Scope, head: usize, slot: usize, first: usize) -> Error {
    let message = format_args!("the first offset is {first}, and the fixed part ends at {head}");
    Error::invalid(scope.start() + slot, message)
}

/// A part lies between the offsets `from` and `to`, each with its slot. The last part has no `to`.
#[cold]
pub(super) fn bad_offset(
    scope: Scope,
    head: usize,
    from: (usize, usize),
    to: Option<(usize, usize)>,
) -> Error {
    let ((slot, offset), least) = match to {
        Some(to) if (head..=scope.len()).contains(&from.1) => (to, from.1),
        _ => (from, head),
    };
    let message =
        format_args!("the offset {offset} is not between {least} and the end, {}", scope.len());
    Error::invalid(scope.start() + slot, message)
}

#[cold]
pub(super) fn bad_table(scope: Scope, first: usize) -> Error {
    let message = match scope.len() {
        len @ ..OFFSET => format!("{len} bytes are too few for an offset"),
        len => {
            format!("a list's first offset must be a multiple of 4 from 4 to {len}, not {first}")
        }
    };
    Error::invalid(scope.start(), message)
}

#[cold]
pub(super) fn partial_item(scope: Scope, item: usize) -> Error {
    let message = format_args!("{} bytes are no whole number of items of {item}", scope.len());
    Error::invalid(scope.end() - scope.len() % item, message)
}

#[cold]
pub(super) fn wrong_count(scope: Scope, bound: Bound, len: usize) -> Error {
    Error::invalid(scope.start(), bound.refusal(len as u64, "items"))
}

#[cold]
pub(super) fn bytes_after_none(rest: Scope) -> Error {
    Error::invalid(rest.start(), "there are bytes after `None`")
}
