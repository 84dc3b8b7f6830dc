//! C#'s `decimal` and `Guid` as people write them. To a schema each is 128 bits.

use super::Json;
use crate::nodes::NodeExt;
use polywire::icepack::{Decimal, Guid};
use polywire::reflect::Node;
use polywire::{Value, ssz};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The wrappers show their bits only to a binary format.
pub fn from_bits<T: DeserializeOwned + Serialize>(bits: u128) -> polywire::Result<T> {
    ssz::from_bytes(&bits.to_le_bytes())
}

fn to_bits<T: DeserializeOwned + Serialize>(value: &T) -> Option<Value> {
    Some(Value::U128(u128::from_le_bytes(ssz::to_bytes(value).ok()?.try_into().ok()?)))
}

pub fn decimal(text: &str) -> Option<Value> {
    to_bits::<Decimal>(&text.strip_suffix('m').unwrap_or(text).parse().ok()?)
}

pub fn guid(text: &str) -> Option<Value> {
    to_bits::<Guid>(&text.parse().ok()?)
}

/// A decimal ends in C#'s `m`, which tells `"100m"` from a string of the bits.
pub fn show(node: Node<'_>, value: &Value) -> Option<String> {
    match *value {
        Value::U128(bits) if node.has_annotation("DotNetDecimal") => {
            from_bits::<Decimal>(bits).ok().map(|decimal| format!("{decimal}m"))
        }
        Value::U128(bits) if node.has_annotation("DotNetGuid") => {
            from_bits::<Guid>(bits).ok().map(|guid| guid.to_string())
        }
        _ => None,
    }
}

/// `None` if the node is neither of the two, or the JSON may be its bits.
pub fn read(node: Node<'_>, json: &Json<'_>) -> Option<Value> {
    // The bits of a whole number are that number, so this takes no decimal for another.
    let text = json.as_text().filter(|text| text.parse::<u128>().is_err())?;
    if node.has_annotation("DotNetDecimal") {
        return decimal(text);
    }
    node.has_annotation("DotNetGuid").then(|| guid(text))?
}
