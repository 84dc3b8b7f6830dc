//! Encodes one plain serde value in each of the five formats, and decodes it again.
//!
//! `cargo run --example round_trip`

use polywire::{astbin, icepack, lutra, onegui, ssz};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Order {
    id: u32,
    note: Option<String>,
    lines: Vec<Line>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Line {
    sku: String,
    count: u16,
}

fn main() -> polywire::Result<()> {
    let order = Order { id: 7, note: None, lines: vec![Line { sku: "tea".into(), count: 2 }] };
    println!("{order:?}");

    macro_rules! round_trip {
        ($($format:ident),*) => {$(
            let bytes = $format::to_bytes(&order)?;
            assert_eq!($format::from_bytes::<Order>(&bytes)?, order);
            println!("{:>7}: {} bytes, read back equal", stringify!($format), bytes.len());
        )*};
    }
    round_trip!(ssz, lutra, icepack, onegui, astbin);

    println!("\nThe SSZ bytes:\n{}", ssz::explain::<Order>(&ssz::to_bytes(&order)?));
    Ok(())
}
