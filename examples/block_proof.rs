//! Reads a mainnet `BeaconBlock`'s slot by path, picks its fork, decodes it, and proves its
//! execution block hash against its root.
//!
//! `cargo run --release --example block_proof -- FILE`

mod ethereum;

use ethereum::{BellatrixBlock, CapellaBlock, DenebBlock};
use polywire::ssz::{self, ByteVector, Options};
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::process::ExitCode;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Block__polywire_Transparent")]
enum Block {
    Bellatrix(Box<BellatrixBlock>),
    Capella(Box<CapellaBlock>),
    Deneb(Box<DenebBlock>),
}

const BLOCK_HASH: &str = "body.execution_payload.block_hash";
const SLOTS_PER_EPOCH: u64 = 32;

fn fork_at(slot: u64) -> Option<&'static str> {
    match slot / SLOTS_PER_EPOCH {
        144_896..194_048 => Some("Bellatrix"),
        194_048..269_568 => Some("Capella"),
        269_568..364_032 => Some("Deneb"),
        _ => None,
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let bytes = std::fs::read(std::env::args_os().nth(1).ok_or("usage: block_proof FILE")?)?;
    // Strict options refuse a type whose bytes might not be Ethereum's.
    let strict = Options::new().strict(true);
    let slot: u64 = strict.view::<Block>(&bytes)?.get("slot")?.decode()?;
    let fork = fork_at(slot)
        .ok_or_else(|| format!("slot {slot} is not in Bellatrix, Capella or Deneb"))?;
    let block: Block = strict.variant(fork).from_bytes(&bytes)?;

    let root = ssz::hash_tree_root(&block)?;
    let proof = ssz::prove(&block, BLOCK_HASH)?;
    proof.verify(&root)?;

    println!("slot: {slot} ({fork})");
    println!("root: {}", ByteVector(root));
    println!("{BLOCK_HASH}: {} at index {}", ByteVector(proof.leaf()), proof.index());
    for sibling in proof.branch() {
        println!("  {}", ByteVector(*sibling));
    }
    Ok(())
}

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
