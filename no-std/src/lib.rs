//! A user of polywire that has only `alloc`. Build it alone, with `-p polywire-no-std`: beside the
//! workspace's other crates, cargo gives polywire the feature `std`.

#![no_std]

extern crate alloc;

use alloc::string::String;
use alloc::vec::Vec;
use polywire::ssz::{self, List, Tree};
use polywire::{Result, lutra};
use serde::{Deserialize, Serialize};

/// This is an error if any dependency links `std`, which has a handler of its own.
#[cfg(panic = "abort")]
#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}

/// A value with a field that may be left out.
#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Order {
    /// Its number.
    pub id: u16,
    /// What the customer wrote.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// How many of each article.
    pub counts: Vec<u8>,
}

/// Reads an order in SSZ, and writes it in Lutra.
pub fn to_lutra(order: &[u8]) -> Result<Vec<u8>> {
    lutra::Options::new().verify(true).to_bytes(&ssz::from_bytes::<Order>(order)?)
}

/// Sets the first of these balances, and gives the root that a proof of it leads to.
pub fn root_after(balances: &[u8], first: u64) -> Result<[u8; 32]> {
    let mut tree = Tree::<List<u64, 8>>::from_bytes(balances)?;
    tree.set("[0]", &first)?;
    tree.prove("[0]")?.root()
}
