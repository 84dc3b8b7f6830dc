//! The values that both versions of the library are asked about, with their types erased.
//! Compiling each type for each format is slow, so it is done here, apart from the questions.

// The conformance crate itself would compile the whole catalogue a second time.
#[path = "../../../conformance/src/catalogue/mod.rs"]
#[allow(dead_code, reason = "only its values are used")]
mod catalogue;

mod calls;
#[allow(dead_code, reason = "only the calls that write and read are used")]
mod format;
mod graph;
mod own_types;

pub use calls::{Read, ReadBy, Reader, Setup, Subject, Target, WriteBy};
pub use graph::Graph;

use catalogue::RoundTrip;
use format::Format;
use polywire::{Schema, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Debug};

/// Hands `visit` each value of the catalogue, and values of polywire's own types, with their names.
pub fn typed(visit: &mut dyn FnMut(&str, &dyn Subject)) {
    struct Erase<'a>(&'a mut dyn FnMut(&str, &dyn Subject));
    impl RoundTrip for Erase<'_> {
        fn case<T: Serialize + DeserializeOwned + Debug>(&mut self, name: &str, value: &T) {
            (self.0)(name, value);
        }
    }
    catalogue::cases(&mut Erase(visit));
    own_types::cases(visit);
}

/// A value without a Rust type.
pub fn untyped(value: Value) -> Box<dyn Subject> {
    Box::new(value)
}

/// A schema as a value to be stored.
pub fn saved(schema: Schema) -> Box<dyn Subject> {
    Box::new(Saved(schema))
}

/// Shows the saved form, since a schema's own `Debug` may change with its insides.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Saved(Schema);

impl Debug for Saved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(&self.0).map_err(|_| fmt::Error)?)
    }
}
