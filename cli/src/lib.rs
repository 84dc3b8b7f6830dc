//! The `polywire` command: look inside, check and edit a file of any of the five formats.

#![forbid(unsafe_code)]

mod args;
mod codec;
mod commands;
mod diff;
mod ethereum;
mod failure;
mod format;
mod in_memory;
mod infer;
mod input;
mod interrupt;
mod json;
mod nearest;
mod nodes;
mod output;
mod progress;
mod references;
mod reply;
mod rust;
mod set;
mod skim;
mod stream;
mod terminal;
mod text;
mod types;
mod wrapping;

use args::Arguments;
use clap::Parser;
use failure::{Failure, Result};
use std::process::ExitCode;

#[doc(hidden)]
pub use in_memory::Converter;

/// The stack that any recursion over a value may take for one level of nesting, in a debug build.
const STACK_PER_LEVEL: usize = 6 << 10;

/// Runs the command of this process's arguments. This library has no stable interface.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let result = run(Arguments::parse());
    progress::clear();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => ExitCode::from(failure.report()),
    }
}

/// Runs the command on a stack that holds the deepest value that the limits allow.
fn run(arguments: Arguments) -> Result<()> {
    let stack = arguments.limits.nesting().saturating_mul(STACK_PER_LEVEL);
    let worker = std::thread::Builder::new()
        .stack_size(stack.min(isize::MAX as usize))
        .spawn(move || commands::run(&arguments.command, &arguments.limits))
        .map_err(|error| {
            Failure::usage(format_args!("cannot reserve a stack for this `--max-depth`: {error}"))
        })?;
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
