//! Finds the positions whose SSZ type a schema does not state, and the compatible unions
//! that only this crate takes as legal.
//!
//! Such a position still has bytes, by our conventions. But a struct that derives serde for JSON
//! has them by accident, and its root would be wrong without any sign of it.

use super::class::{Bound, Class, tag};
use super::legal;
use crate::schema::{Annotation, Kind, Node};
use crate::{Error, ErrorCode, Result, Schema};

pub(super) fn check(schema: &Schema) -> Result<()> {
    for (id, node) in schema.own_nodes().iter().enumerate() {
        // No setting cures this one: without strict mode the root may well be wrong.
        if node.annotation(Annotation::CUSTOM_ORDER).is_some() {
            let fault = "a `with` module writes this integer as bytes, whose order is not stated: \
                leave the module out, or use `ssz::U256`";
            return Err(schema.blame(id, Error::unsupported(fault)));
        }
        if let Some((found, cure)) = unstated(node) {
            // `strict(false)` would end the error too, and give a type that was meant for Ethereum
            // a wrong root. So it is not advised.
            let fault = format_args!("the SSZ type of {found} is not stated: {cure}");
            return Err(schema.blame(id, Error::unsupported(fault).with_code(ErrorCode::NotStrict)));
        }
        if let Some([first, second]) = legal::clashing_unions(schema.nodes(), node) {
            let fault = format_args!(
                "the options {first} and {second} hold different plain unions, which are not \
                 compatible: use one union in both, or a `CompatibleUnion`"
            );
            let error = Error::unsupported(fault)
                .cured_by(ErrorCode::NotStrict, "or set `Options::strict(false)`");
            return Err(schema.blame(id, error));
        }
    }
    Ok(())
}

fn unstated(node: &Node) -> Option<(&'static str, &'static str)> {
    let is_bare = node.annotation(tag::PROGRESSIVE).is_none()
        && matches!(
            Class::of(node),
            Class::Bytes(Bound::UNLIMITED) | Class::Items(Bound::UNLIMITED)
        );
    match node.kind {
        Kind::Dynamic => Some((
            "a dynamic position",
            "use a plain integer, struct or transparent enum, and leave quoting to `ssz::Json`",
        )),
        Kind::String => Some((
            "text",
            "use a plain integer, `ssz::ByteList<N>` or `ssz::BitList<N>`, or `ssz::bridge` for a type of \
             `ssz_types`, and leave quoting to `ssz::Json`",
        )),
        Kind::Map => Some(("a map", "use an `ssz::List<T, N>` of structs")),
        Kind::Seq if is_bare => Some((
            "a bare sequence",
            "use `ssz::List<T, N>`, `ssz::ByteList<N>`, `ssz::Vector<T, N>` or `ssz::ProgressiveList<T>`, \
             or `ssz::bridge` for a type of `ssz_types`",
        )),
        Kind::Bytes if is_bare => Some((
            "bare bytes",
            "use `ssz::ByteList<N>`, `ssz::ByteVector<N>` or `ssz::ProgressiveList<Byte>`",
        )),
        _ => None,
    }
}
