//! Icepack, OneGUI and AstBin beside serde_json and postcard, on the save and on the syntax tree.

use polywire::astbin::Revision;
use polywire::{astbin, icepack, onegui};
use polywire_benches::{Entry, Harness, Table, save, syntax};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn main() {
    let harness = Harness::start();
    let mut table = harness.table("The table formats");
    formats(&mut table, "save", &save::generate(harness.scaled(save::ENTITIES)));
    formats(&mut table, "syntax tree", &syntax::generate(harness.scaled(syntax::NODES)));
    table.print();
}

fn formats<T: Serialize + DeserializeOwned + PartialEq>(
    table: &mut Table<'_>,
    name: &str,
    value: &T,
) {
    rows(table, &format!("Icepack, {name}"), value, &icepack::to_bytes, |bytes| {
        icepack::from_bytes(bytes)
    });
    rows(table, &format!("OneGUI, {name}"), value, &onegui::to_bytes, |bytes| {
        onegui::from_bytes(bytes)
    });
    for (revision, number) in [(Revision::One, 1), (Revision::Two, 2)] {
        let options = astbin::Options::new().revision(revision);
        rows(
            table,
            &format!("AstBin {number}, {name}"),
            value,
            &|value| options.to_bytes(value),
            |bytes| astbin::from_bytes(bytes),
        );
    }
}

fn rows<T: Serialize + DeserializeOwned + PartialEq>(
    table: &mut Table<'_>,
    name: &str,
    value: &T,
    encode: &dyn Fn(&T) -> polywire::Result<Vec<u8>>,
    decode: fn(&[u8]) -> polywire::Result<T>,
) {
    let (bytes, json, postcard) = (
        encode(value).unwrap(),
        serde_json::to_vec(value).unwrap(),
        postcard::to_stdvec(value).unwrap(),
    );
    assert!(decode(&bytes).unwrap() == *value, "{name}");
    table.row(
        &format!("{name}: encode"),
        [
            Entry::new("polywire", || encode(value).unwrap()).bytes(bytes.len()),
            Entry::new("serde_json", || serde_json::to_vec(value).unwrap()).bytes(json.len()),
            Entry::new("postcard", || postcard::to_stdvec(value).unwrap()).bytes(postcard.len()),
        ],
    );
    table.row(
        &format!("{name}: decode"),
        [
            Entry::new("polywire", || decode(&bytes).unwrap()),
            Entry::new("serde_json", || serde_json::from_slice::<T>(&json).unwrap()),
            Entry::new("postcard", || postcard::from_bytes::<T>(&postcard).unwrap()),
        ],
    );
}
