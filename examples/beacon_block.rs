//! Prints the slot, the proposer and the transaction count of a Deneb `BeaconBlock`.
//!
//! `cargo run --release --example beacon_block -- FILE`

mod ethereum;

use ethereum::DenebBlock;
use polywire::ssz::Options;
use std::process::ExitCode;

fn main() -> ExitCode {
    let Some(file) = std::env::args_os().nth(1) else {
        eprintln!("usage: beacon_block FILE");
        return ExitCode::from(2);
    };
    // Strict options refuse a type whose bytes might not be Ethereum's.
    let read = |file| Options::new().strict(true).from_reader::<DenebBlock>(file);
    match std::fs::File::open(&file).map_err(Into::into).and_then(read) {
        Ok(block) => {
            println!("slot: {}", block.slot);
            println!("proposer: {}", block.proposer_index);
            println!("transactions: {}", block.body.execution_payload.transactions.len());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{}: {error}", file.display());
            ExitCode::FAILURE
        }
    }
}
