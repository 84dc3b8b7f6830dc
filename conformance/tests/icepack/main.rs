//! Icepack: the checks that all formats share, and its own.

#![cfg(feature = "icepack")]

#[path = "../common/mod.rs"]
mod common;

/// Gives each item the derives that a round trip needs.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)] $item)*
    };
}

mod csharp;
mod document;
mod graphs;
mod hostile;
mod options;
mod reading;
mod values;
mod vectors;

use polywire::Result;
use polywire::icepack::{Document, Options};

common::checks!(Options::new());

/// The bytes of the vector `file/case`.
fn vector(name: &str) -> &'static [u8] {
    &polywire_conformance::vectors::case(&format!("icepack/{name}")).bytes
}

/// The names in a file's type table, without assemblies.
fn type_names(bytes: &[u8]) -> Vec<String> {
    Document::from_bytes(bytes).unwrap().types().iter().map(|ty| ty.plain_name()).collect()
}

/// Requires an error in the field `path` that says `words`.
#[track_caller]
fn fails<T>(result: Result<T>, path: &str, words: &str) {
    let Err(error) = result else { panic!("expected an error with `{words}`") };
    assert!(error.path() == path && error.to_string().contains(words), "{error}");
}
