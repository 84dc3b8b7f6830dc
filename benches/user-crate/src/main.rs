//! Reads a shop from standard input and writes it back, in the format that a feature chooses.
//! Without a feature it copies the bytes, which is the baseline for the size.

#[allow(dead_code, reason = "the baseline has the types and does not use them")]
mod shop;

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};

fn main() -> Result<(), Box<dyn Error>> {
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;

    macro_rules! round_trip {
        ($feature:literal, $decode:path, $encode:path) => {
            #[cfg(feature = $feature)]
            {
                let shop: shop::Shop = $decode(&bytes)?;
                bytes = $encode(&shop)?;
            }
        };
    }
    round_trip!("ssz", polywire::ssz::from_bytes, polywire::ssz::to_bytes);
    round_trip!("lutra", polywire::lutra::from_bytes, polywire::lutra::to_bytes);
    round_trip!("icepack", polywire::icepack::from_bytes, polywire::icepack::to_bytes);
    round_trip!("onegui", polywire::onegui::from_bytes, polywire::onegui::to_bytes);
    round_trip!("astbin", polywire::astbin::from_bytes, polywire::astbin::to_bytes);
    round_trip!("serde_json", serde_json::from_slice, serde_json::to_vec);
    round_trip!("postcard", postcard::from_bytes, postcard::to_stdvec);

    Ok(stdout().write_all(&bytes)?)
}
