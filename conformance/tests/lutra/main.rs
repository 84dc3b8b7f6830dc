//! Lutra: the checks that all formats share, its own rules, and its original as an oracle.

#![cfg(feature = "lutra")]

#[macro_use]
#[path = "../common/mod.rs"]
mod common;
common::checks!(polywire::lutra::Options::new());

mod conventions;
mod differential;
mod families;
mod notation;
mod reading;
mod upstream;
mod writing;
