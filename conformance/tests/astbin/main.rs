//! AstBin: the checks that all formats share, and its own.

#![cfg(feature = "astbin")]

#[path = "../common/mod.rs"]
mod common;

mod chains;
mod coconut;
mod document;
mod large;
mod malformed;
mod mapping;
mod options;

use polywire::astbin::{AttributeValue, ByteOrder, Document, NodeId, Options, Revision};
use polywire::{Error, ErrorKind, Result};
use polywire_conformance::vectors;

common::checks!(Options::new(), Options::new().revision(Revision::Two).byte_order(ByteOrder::Big));

/// The bytes of the vector `file/case`.
fn vector(name: &str) -> &'static [u8] {
    &vectors::case(&format!("astbin/{name}")).bytes
}

/// A member of a node, for [`file`].
enum Member<'a> {
    Child(u32),
    Text(&'a str),
    Attribute(AttributeValue),
}

/// A file with these nodes, built through `Document` and not by the serde mapping.
fn file(nodes: &[(&str, &[(&str, Member<'_>)])]) -> Vec<u8> {
    use polywire::astbin::{Attribute, Child};
    let mut document = Document::new(Revision::One);
    for (index, (ty, members)) in nodes.iter().enumerate() {
        document.add_node(ty);
        for (name, member) in *members {
            let name = document.intern(name);
            let value = match *member {
                Member::Child(node) => {
                    document.nodes_mut()[index].children.push(Child::new(name, NodeId(node)));
                    continue;
                }
                Member::Text(text) => AttributeValue::String(document.intern(text)),
                Member::Attribute(value) => value,
            };
            document.nodes_mut()[index].attributes.push(Attribute::new(name, value));
        }
    }
    document.to_bytes().unwrap()
}

/// The error of a call that must fail with this kind, and say this.
#[track_caller]
fn fails<T>(result: Result<T>, kind: ErrorKind, text: &str) -> Error {
    let Err(error) = result else { panic!("expected an error that says {text:?}") };
    assert!(error.kind() == kind && error.to_string().contains(text), "{error:?}");
    error
}

/// Runs `test` on a thread with the 2 MiB that Rust gives by default.
fn on_small_stack(test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, test).unwrap();
    });
}
