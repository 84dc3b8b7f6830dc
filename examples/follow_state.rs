//! Follows Sepolia's genesis state through slots of made-up changes. After each slot it takes the
//! root, and proves one balance against it.
//!
//! `cargo run --release --example follow_state -- [FILE]`
//!
//! FILE is a phase 0 `BeaconState`. Without it, the state comes from the folder that
//! `POLYWIRE_EXTERNAL` names, or is made up too.

mod ethereum;

use ethereum::{Phase0State, Validator};
use polywire::ssz::{self, ByteVector, Tree};
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;
use std::{env, fs};

const SEPOLIA: &str = "ethereum/sepolia_phase0_genesis_state.ssz";
const SLOTS: u64 = 8;
const DEPOSIT: u64 = 32_000_000_000;

fn genesis() -> Result<Tree<Phase0State>, Box<dyn Error>> {
    let external = || Some(PathBuf::from(env::var_os("POLYWIRE_EXTERNAL")?).join(SEPOLIA));
    let file = env::args_os().nth(1).map(PathBuf::from);
    if let Some(file) = file.or_else(|| external().filter(|file| file.exists())) {
        let bytes = fs::read(&file).map_err(|error| format!("{}: {error}", file.display()))?;
        return Ok(Tree::from_bytes(&bytes)?);
    }
    println!("No state was given, so this one is made up.");
    Ok(Tree::new(&Phase0State {
        validators: vec![Validator::default(); 1570].try_into()?,
        balances: vec![DEPOSIT; 1570].try_into()?,
        ..Phase0State::default()
    })?)
}

/// Makes up a slot's changes: a new validator, and rewards for a few.
fn advance(state: &mut Tree<Phase0State>) -> polywire::Result<()> {
    let (slot, root) = (state.get::<u64>("slot")?, state.root());
    state.set(&format!("state_roots[{}]", slot % 8192), &root)?;
    state.set("slot", &(slot + 1))?;

    state.push("validators", &Validator { effective_balance: DEPOSIT, ..Validator::default() })?;
    state.push("balances", &DEPOSIT)?;

    let rewarded = (0..state.len("balances")?).step_by(400).map(|index| {
        Ok((index, state.get::<u64>(&format!("balances[{index}]"))?.saturating_add(14_000)))
    });
    state.set_many("balances", rewarded.collect::<polywire::Result<Vec<_>>>()?)
}

fn run() -> Result<(), Box<dyn Error>> {
    let mut state = genesis()?;
    println!("genesis: {}", ByteVector(state.root()));

    // The recent states share all that their slots left alone.
    let mut recent = Vec::new();
    for _ in 0..SLOTS {
        recent.push(state.clone());
        let start = Instant::now();
        advance(&mut state)?;
        let (root, proof) = (state.root(), state.prove("balances[0]")?);
        let time = start.elapsed();

        proof.verify(&root)?;
        // Four balances share a leaf, and this is the first.
        let balance: u64 = ssz::from_bytes(&proof.leaf()[..8])?;
        let slot: u64 = state.get("slot")?;
        println!("slot {slot}: {}, balance 0 is {balance} ({time:.0?})", ByteVector(root));
    }
    if let Some(parent) = recent.last() {
        println!("the last slot changed: {}", parent.diff(&state)?.join(", "));
    }

    // A program can also keep a plain value, and leave it to the tree to find what has changed.
    let mut plain: Phase0State = state.get("")?;
    plain.balances.iter_mut().for_each(|balance| *balance = balance.saturating_sub(1));
    state.update(&plain)?;
    assert_eq!(state.root(), ssz::hash_tree_root(&plain)?);
    println!("after a penalty for all: {}", ByteVector(state.root()));
    Ok(())
}

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
