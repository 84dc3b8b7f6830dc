//! Makes sure, once in a process, that rustc and serde still give types the names that
//! [`TypeName`]'s rules expect. If one has changed, other bytes would be written in silence, so
//! every call fails instead.

use super::{Traceable, Tracer};
use crate::base::prelude::*;
use crate::base::{OnceLock, TypeName};
use crate::{Error, Result};
use core::time::Duration;

pub(crate) fn self_check() -> Result<()> {
    static BROKEN: OnceLock<Option<&'static str>> = OnceLock::new();
    refuse(*BROKEN.get_or_init(|| first_broken(&rules())))
}

fn first_broken(rules: &[(&'static str, bool)]) -> Option<&'static str> {
    rules.iter().find(|(_, holds)| !holds).map(|(subject, _)| *subject)
}

fn refuse(broken: Option<&str>) -> Result<()> {
    let Some(subject) = broken else { return Ok(()) };
    Err(Error::unsupported(format_args!(
        "this version of Rust or serde has a new name for {subject}, so polywire would write other \
         bytes than before; update polywire, or go back to the versions that worked"
    )))
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "only its schema is looked at")]
struct Sample {
    array: [bool; 1],
    tuple: (bool,),
    duration: Duration,
}

/// In the place of a trait of erased-serde.
trait Erased {}
/// In the place of alloy's `FixedBytes`.
struct Fixed<const N: usize>;

/// What each rule is about, and whether it holds.
fn rules() -> [(&'static str, bool); 8] {
    let schema = Tracer::trace(Traceable::of::<Sample>());
    let nodes = schema.as_ref().map_or(&[][..], |schema| schema.nodes());
    let field = |index: usize| nodes.get(nodes.first()?.parts.get(index)?.node);
    let is_kind = |index, word| field(index).is_some_and(|node| node.kind.word() == word);
    [
        ("derived visitors", nodes.first().is_some_and(|root| root.indexed && root.closed)),
        ("arrays", is_kind(0, "array")),
        ("tuples", is_kind(1, "tuple") && TypeName::of::<(u8, u8)>().is_tuple()),
        ("serde's own visitors", field(2).is_some_and(|node| node.indexed)),
        ("`Option`", TypeName::of::<Option<u8>>().is_option()),
        ("collections", TypeName::of::<Vec<Sample>>().is_collection_of(TypeName::of::<Sample>())),
        ("trait objects", TypeName::of::<&mut dyn Erased>().is_erased_visitor()),
        (
            "generic types",
            TypeName::of::<Fixed<32>>().sized() == Some((env!("CARGO_CRATE_NAME"), "Fixed", 32)),
        ),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_holds_on_this_compiler_and_this_serde() {
        assert_eq!(first_broken(&rules()), None);
    }

    #[test]
    fn a_broken_rule_is_an_error_that_names_it() {
        let error = refuse(first_broken(&[("arrays", true), ("tuples", false)])).unwrap_err();
        assert!(error.message().contains("a new name for tuples"), "{error}");
    }
}
