//! What the catalogue lacks: the formats' wrapper types, and lists of fixed-size items, which take
//! the fast paths.

use crate::Subject;
use polywire::astbin::{CInt, Chain};
use polywire::icepack::Array;
use polywire::ssz::{BitList, ByteVector, List, Vector};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

#[derive(Debug, Serialize, Deserialize)]
struct Fixed {
    number: i32,
    flag: bool,
    letter: char,
    key: [u8; 3],
    hash: Box<[u8; 32]>,
    level: (f32, Tone),
}

#[derive(Debug, Serialize, Deserialize)]
enum Tone {
    Low,
    High,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Ethereum {
    list: List<u16, 4>,
    vector: Vector<u64, 2>,
    key: ByteVector<3>,
    bits: BitList<9>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Foreign {
    array: Array<i32>,
    chain: Chain<Item>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Item {
    value: CInt,
}

pub(crate) fn cases(visit: &mut dyn FnMut(&str, &dyn Subject)) {
    let fixed = |number: i32, tone| Fixed {
        number,
        flag: number < 0,
        letter: 'é',
        key: [1, 2, 3],
        hash: Box::new([number as u8; 32]),
        level: (1.5, tone),
    };
    visit("fixed/one", &fixed(7, Tone::High));
    visit("fixed/list", &vec![fixed(-1, Tone::Low), fixed(300, Tone::High), fixed(0, Tone::Low)]);
    visit("wrappers/ssz", &Ethereum::default());
    let foreign = json!({"array": [1, -2], "chain": [{"value": 3}, {"value": -4}]});
    visit("wrappers/icepack_and_astbin", &from_json::<Foreign>(foreign));
}

fn from_json<T: DeserializeOwned>(json: serde_json::Value) -> T {
    serde_json::from_value(json).expect("the sample fits its type")
}
