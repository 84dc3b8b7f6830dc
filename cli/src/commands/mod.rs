//! One module for each command.

mod check;
pub mod decode;
mod diff;
pub mod encode;
mod explain;
mod graph;
mod merkle;
mod schema;
mod set;
mod tree_input;

use crate::args::{Arguments, Command, LimitArgs};
use crate::failure::Result;
use crate::input;
use crate::output::STDOUT;
use clap::CommandFactory;
use std::io::Write;
use std::path::Path;

pub fn run(command: &Command, limits: &LimitArgs) -> Result<()> {
    match command {
        Command::Decode(args) => decode::run(args, limits),
        Command::Encode(args) => encode::run(args, limits),
        Command::Set(args) => set::run(args, limits),
        Command::Diff(args) => diff::run(args, limits),
        Command::Check(args) => check::run(args, limits),
        Command::Explain(args) => explain::run(args, limits),
        Command::Graph(args) => graph::run(args, limits),
        Command::Schema(args) => schema::run(args, limits),
        Command::Root(args) => merkle::root(args, limits),
        Command::Prove(args) => merkle::prove(args, limits),
        Command::Verify(args) => merkle::verify(args, limits),
        Command::Completions { shell } => {
            // The generator panics if it cannot write.
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "polywire", &mut script);
            STDOUT.write(|sink| sink.write_all(&script))
        }
    }
}

/// Does work whose failures are about the file at `path`.
fn about<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|failure| failure.within(input::name(path)))
}
