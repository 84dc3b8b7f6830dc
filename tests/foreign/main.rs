//! Changes to files that other programs wrote. Expected bytes are those programs' own.

#![cfg(all(feature = "icepack", feature = "astbin", feature = "onegui", feature = "lutra"))]

macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, Clone, PartialEq, Debug)] $item)*
    };
}

mod chunks;
mod coconut;
mod hostile;
mod keep;
mod lookalikes;
mod sources;
mod tavern;

use serde_json::Value as Json;

/// The case of this name in a JSON file of the project.
fn case(file: &str, name: &str) -> Json {
    let path = format!("{}/{file}.json", env!("CARGO_MANIFEST_DIR"));
    let file: Json = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    file["cases"].as_array().unwrap().iter().find(|case| case["name"] == name).unwrap().clone()
}

fn bytes(case: &Json) -> Vec<u8> {
    hex::decode(case["bytes"].as_str().unwrap()).unwrap()
}

fn save<T: serde::Serialize + serde::de::DeserializeOwned>(
    value: &T,
) -> polywire::icepack::Document {
    polywire::icepack::Document::from_bytes(&polywire::icepack::to_bytes(value).unwrap()).unwrap()
}

#[track_caller]
fn is_refused<T: std::fmt::Debug>(result: polywire::Result<T>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

/// Shows the tables, which say more than the bytes do.
#[track_caller]
fn is_save(found: polywire::Result<Vec<u8>>, case: &Json) {
    let (found, expected) = (found.unwrap(), bytes(case));
    let [shown, wanted] =
        [&found, &expected].map(|it| polywire::icepack::Document::listing(it).unwrap());
    assert!(found == expected, "found {shown}\nexpected {wanted}");
}
