//! OneGUI: the checks that all formats share, and its own.

#![cfg(feature = "onegui")]

#[path = "../common/mod.rs"]
mod common;

common::checks!(polywire::onegui::Options::new());
