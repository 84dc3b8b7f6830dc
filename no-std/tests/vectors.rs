//! The vectors of SSZ and Lutra with the suite's own checks, against polywire without `std`.

#![expect(dead_code, reason = "the suite's modules have more than a check of vectors needs")]

// That crate itself would bring in `std`, so its one module that the checks use is here.
extern crate self as polywire_assert;

#[path = "../../assert/src/compare.rs"]
mod compare;
#[path = "../../conformance/src/lutra/mod.rs"]
mod lutra;
#[path = "../../conformance/src/ssz/mod.rs"]
mod ssz;
#[path = "../../conformance/src/vectors.rs"]
mod vectors;
#[path = "../../conformance/src/verdict.rs"]
mod verdict;

use polywire::Schema;
use polywire_no_std::{root_after, to_lutra};
use serde::{Deserialize, Deserializer};

#[test]
fn every_vector_passes() {
    assert!(vectors::cases("ssz").count() > 200 && vectors::cases("lutra").count() > 50);
    for entry in vectors::built_in() {
        let case = entry.as_ref().unwrap();
        let verdict = if case.format == "ssz" { ssz::check(case) } else { lutra::check(case) };
        verdict.unwrap_or_else(|failure| panic!("{}: {failure}", case.id()));
    }
}

/// The expected bytes follow from the formats' rules.
#[test]
fn a_derived_type_is_traced_and_its_omitted_field_gets_a_stand_in() {
    let order = to_lutra(b"\x02\x01\x0a\0\0\0\x0b\0\0\0\0\x03\x04").unwrap();
    assert_eq!(order, b"\x02\x01\0\0\0\0\0\x08\0\0\0\x02\0\0\0\x03\x04");
}

#[test]
fn a_tree_has_the_root_of_its_value() {
    let balances = |first: u64| polywire::ssz::List::<u64, 8>::try_from([first, 2]).unwrap();
    let root = root_after(&polywire::ssz::to_bytes(&balances(1)).unwrap(), 7).unwrap();
    assert_eq!(root, polywire::ssz::hash_tree_root(&balances(7)).unwrap());
}

#[test]
fn a_type_that_asks_for_its_own_schema_is_traced_all_the_same() {
    struct Curious;

    impl<'de> Deserialize<'de> for Curious {
        fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            _ = Schema::of::<Curious>();
            u8::deserialize(input).map(|_| Curious)
        }
    }
    assert_eq!(Schema::of::<Curious>().unwrap(), Schema::of::<u8>().unwrap());
}
