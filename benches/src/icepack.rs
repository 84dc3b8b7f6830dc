//! Icepack beside serde_json and postcard, on the save and on the syntax tree.

use polywire::icepack;
use polywire_benches::{Entry, Harness, Table, save, syntax};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

fn main() {
    let harness = Harness::start();
    let mut table = harness.table("Icepack");
    compare(&mut table, "save", &save::generate(harness.scaled(save::ENTITIES)));
    compare(&mut table, "syntax tree", &syntax::generate(harness.scaled(syntax::NODES)));
    table.print();
}

fn compare<T>(table: &mut Table<'_>, name: &str, value: &T)
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let bytes = icepack::to_bytes(value).unwrap();
    let json = serde_json::to_vec(value).unwrap();
    let postcard = postcard::to_stdvec(value).unwrap();
    assert_eq!(&icepack::from_bytes::<T>(&bytes).unwrap(), value);
    table.row(
        &format!("{name}: encode"),
        [
            Entry::new("polywire", || icepack::to_bytes(value).unwrap()).bytes(bytes.len()),
            Entry::new("serde_json", || serde_json::to_vec(value).unwrap()).bytes(json.len()),
            Entry::new("postcard", || postcard::to_stdvec(value).unwrap()).bytes(postcard.len()),
        ],
    );
    table.row(
        &format!("{name}: decode"),
        [
            Entry::new("polywire", || icepack::from_bytes::<T>(&bytes).unwrap()),
            Entry::new("serde_json", || serde_json::from_slice::<T>(&json).unwrap()),
            Entry::new("postcard", || postcard::from_bytes::<T>(&postcard).unwrap()),
        ],
    );
}
