//! Serde types as applications have them, with sample values named `group/sample`.
//! Each must come back equal. In a `limit_` group, which lies beyond what a traced schema can
//! express, the writer may refuse it instead.

/// Gives each item the four derives that a case needs.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)] $item)*
    };
}

mod custom_impls;
mod data_model;
mod names;
mod omitted;
mod other_crates;
mod recursion;
mod self_describing;
mod standard_library;

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;
use std::str::FromStr;
use uuid::Uuid;

/// Receives each value of the catalogue.
pub trait RoundTrip {
    /// Takes one value. Only `collections/hashed` has no fixed order of bytes.
    fn case<T: Serialize + DeserializeOwned + PartialEq + Debug>(&mut self, name: &str, value: &T);
}

/// Hands every value to `c`.
pub fn cases(c: &mut impl RoundTrip) {
    data_model::cases(c);
    recursion::cases(c);
    standard_library::cases(c);
    other_crates::cases(c);
    self_describing::cases(c);
    omitted::cases(c);
    names::cases(c);
    custom_impls::cases(c);
}

/// The name of every value.
pub fn names() -> Vec<String> {
    struct Names(Vec<String>);
    impl RoundTrip for Names {
        fn case<T>(&mut self, name: &str, _: &T) {
            self.0.push(name.to_owned());
        }
    }
    let mut names = Names(Vec::new());
    cases(&mut names);
    names.0
}

fn p<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn s(text: &str) -> String {
    text.to_owned()
}

const ID: Uuid = Uuid::from_u128(0x0190_f3a2_7c41_7b55_9e10_52aa_c3d4_e5f6);
