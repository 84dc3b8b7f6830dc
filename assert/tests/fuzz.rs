//! Each kind of fault in a type is found, and a sound type passes.

#![cfg(all(feature = "ssz", feature = "lutra"))]

use polywire::{lutra, ssz};
use polywire_assert::{assert_fuzz_input, assert_fuzz_sample};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::panic::{UnwindSafe, catch_unwind};

#[track_caller]
fn complains(words: &[&str], assertion: impl FnOnce() + UnwindSafe) {
    let panic = catch_unwind(assertion).expect_err("the assertion must fail");
    let message = panic.downcast::<String>().unwrap();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

/// A byte, whose reading goes wrong from 200 up in the way that `FAULT` picks.
#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
#[serde(from = "u8")]
struct Faulty<const FAULT: char>(u8);

impl<const FAULT: char> From<u8> for Faulty<FAULT> {
    fn from(byte: u8) -> Self {
        match FAULT {
            _ if byte < 200 => Faulty(byte),
            'p' => panic!("too high"),
            'm' => Faulty(std::hint::black_box(vec![byte; 16 << 20])[0]),
            _ => Faulty(byte - 1),
        }
    }
}

#[test]
fn a_sound_type_passes_with_its_nans_and_hash_maps() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Tree {
        Fork(Box<Tree>, Box<Tree>),
        Leaf(HashMap<u8, f32>, Vec<()>),
    }
    assert_fuzz_sample::<Tree>(&lutra::Options::new(), &[]);
    let nans = (0..9).map(|key| (key, f32::NAN)).collect();
    assert_fuzz_sample(&lutra::Options::new(), &[Tree::Leaf(nans, vec![])]);
}

#[test]
fn a_panic_is_reported_with_its_input() {
    assert_fuzz_input::<Faulty<'p'>>(&ssz::Options::new(), &[199]);
    assert_fuzz_input::<Faulty<'p'>>(&ssz::Options::new(), &[]);
    complains(&["Faulty", "the input `", "too high"], || {
        assert_fuzz_sample::<Faulty<'p'>>(&ssz::Options::new(), &[]);
    });
}

#[test]
#[cfg(feature = "count-memory")]
fn memory_out_of_proportion_is_found() {
    complains(&["bytes of memory for 1 of input"], || {
        assert_fuzz_input::<Faulty<'m'>>(&ssz::Options::new(), &[200]);
    });
}

#[test]
fn a_value_that_changes_when_it_is_written_again_is_found() {
    complains(&["expected Faulty(254), read Faulty(253)"], || {
        assert_fuzz_input::<Faulty<'c'>>(&ssz::Options::new(), &[255]);
    });
}

#[test]
fn a_value_that_is_read_and_cannot_be_written_is_found() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Mode {
        New,
        #[serde(skip_serializing)]
        Old,
    }
    complains(&["Old is read, but not written"], || {
        assert_fuzz_input::<Mode>(&ssz::Options::new(), &[1]);
    });
}

#[test]
fn a_sample_without_one_value_of_the_type_fails() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(try_from = "String")]
    struct Password(String);

    impl TryFrom<String> for Password {
        type Error = &'static str;
        fn try_from(text: String) -> Result<Self, Self::Error> {
            if text.starts_with("sesame") { Ok(Password(text)) } else { Err("wrong") }
        }
    }
    complains(&["give an example"], || assert_fuzz_sample::<Password>(&ssz::Options::new(), &[]));
    assert_fuzz_sample(&ssz::Options::new(), &[Password("sesame, open".into())]);
}
