//! Runs the `polywire` binary as its users do.

mod edits;
mod ethereum;
#[path = "../../../conformance/src/external.rs"]
mod external;
mod inputs;
mod large;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod pages;
mod replies;
mod round_trips;
mod run;
mod rust;
mod streams;
#[cfg(unix)]
mod unix;
