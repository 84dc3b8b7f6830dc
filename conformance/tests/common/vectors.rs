//! Every golden vector, cut at each length and changed at each byte, gives a value or an error.

use super::bad_input::{frugal, survives};
use super::{format, is_graph, name};
use polywire::{Format, Schema};
use polywire_conformance::suite;
use polywire_conformance::vectors::{self, Case};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// A vector of more bytes than this is altered at `SAMPLE` places that a seeded generator picks.
const SHORT: usize = 128;
const SAMPLE: usize = 12;

fn schema(case: &Case) -> Option<Schema> {
    match name() {
        #[cfg(feature = "ssz")]
        "ssz" => polywire::ssz::parse_schema(&case.types, &case.ty).ok(),
        #[cfg(feature = "lutra")]
        "lutra" => polywire::lutra::parse_schema(&case.types, &case.ty).ok(),
        _ => Schema::of::<polywire::Value>().ok().filter(|_| !case.bytes.is_empty()),
    }
}

fn alter_each(alter: fn(&mut Vec<u8>, usize, u8)) {
    let (mut rng, mut tried) = (TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]), 0);
    for case in vectors::cases(name()) {
        // The others are illegal types, which have no bytes to read.
        let Some(schema) = schema(case) else { continue };
        let (format, len) = (frugal(format()).schema(schema), case.bytes.len());
        let places: Vec<usize> = match len {
            ..=SHORT => (0..len).collect(),
            _ => (0..SAMPLE).map(|_| rng.random_range(0..len)).collect(),
        };
        for at in places {
            let mut bytes = case.bytes.clone();
            alter(&mut bytes, at, rng.random_range(1..=255));
            survives(&format, &bytes);
            // Here a case's own check is the way to its Rust type.
            if is_graph()
                && let Err(failure) = suite::check(&Case { bytes, ..case.clone() })
            {
                assert!(
                    !failure.message.starts_with("panicked"),
                    "{} at {at}: {failure}",
                    case.id()
                );
            }
            tried += 1;
        }
    }
    assert!(tried > 1000, "only {tried} files were tried");
}

#[test]
fn every_vector_may_be_cut() {
    alter_each(|bytes, at, _| bytes.truncate(at));
}

#[test]
fn every_vector_may_have_a_byte_changed() {
    alter_each(|bytes, at, mask| bytes[at] ^= mask);
}
