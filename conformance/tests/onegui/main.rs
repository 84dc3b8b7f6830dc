//! OneGUI: the checks that all formats share, and its own.

#![cfg(feature = "onegui")]

#[path = "../common/mod.rs"]
mod common;
mod document;
mod graphs;
mod limits;
mod modules;
mod properties;
mod reading;

use polywire::onegui::{Data, Dialect, Document};
use polywire::{Error, Result};

common::checks!(polywire::onegui::Options::new());

const DIALECTS: [Dialect; 2] = [Dialect::Document, Dialect::Image];

fn written(document: &Document, dialect: Dialect) -> Vec<u8> {
    let mut document = document.clone();
    document.set_dialect(dialect);
    document.to_bytes().unwrap()
}

fn array(items: Vec<Data>) -> Data {
    Data::DynamicArray { items, capacity: 0 }
}

/// The error of a call that must fail, and say each of `words`.
#[track_caller]
fn fails<T>(result: Result<T>, words: &[&str]) -> Error {
    let Err(error) = result else { panic!("expected an error with {words:?}") };
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?}: {error}");
    error
}
