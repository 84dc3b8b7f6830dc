//! Checks a value of the catalogue. This is not in `catalogue/`, which `compat` compiles alone.

use crate::catalogue::{RoundTrip, cases};
use crate::verdict::{Failure, Pass, Verdict, same_value};
use polywire::Format;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

/// Writes the value of this name and reads it back.
pub fn check_catalogue<F: Format>(options: &F, name: &str) -> Verdict {
    struct One<'a, F>(&'a F, &'a str, Result<(), Failure>);
    impl<F: Format> RoundTrip for One<'_, F> {
        fn case<T>(&mut self, name: &str, value: &T)
        where
            T: Serialize + DeserializeOwned + PartialEq + Debug,
        {
            if name == self.1 {
                self.2 = match self.0.to_bytes(value) {
                    Ok(bytes) => match self.0.from_bytes(&bytes) {
                        Ok(read) => same_value(value, &read),
                        Err(error) => Err(Failure::from(error).during("reading")),
                    },
                    Err(error) => refusal(name, error),
                };
            }
        }
    }
    let mut one = One(options, name, Err("the catalogue has no such value".into()));
    cases(&mut one);
    one.2.map(|()| Pass::Value)
}

/// A refusal is in order only in a `limit_` group, and must name the field.
fn refusal(name: &str, error: polywire::Error) -> Result<(), Failure> {
    if name.starts_with("limit_") && !error.path().is_empty() {
        return Ok(());
    }
    Err(Failure::from(error).during("writing"))
}
