//! The values on which all formats are compared, beside the [save](crate::save).

use crate::Random;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    time: u64,
    level: Level,
    address: [u8; 4],
    user: Option<String>,
    request: String,
    status: u16,
    size: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Level {
    Debug,
    Info,
    Warning,
}

pub(crate) fn logs(count: usize) -> Vec<Record> {
    let mut random = Random::new(2);
    let users = random.names(100);
    let record = |index: usize| Record {
        time: 1_700_000_000_000 + 13 * index as u64,
        level: random.pick(&[Level::Debug, Level::Info, Level::Warning]),
        address: (random.bits() as u32).to_le_bytes(),
        user: random.one_in(2).then(|| random.pick(&users)),
        request: format!("GET /{}/{} HTTP/1.1", random.word(3..=8), random.word(5..=20)),
        status: random.pick(&[200, 200, 200, 304, 404]),
        size: random.below(100_000) as u64,
    };
    (0..count).map(record).collect()
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Triangle {
    a: Point,
    b: Point,
    c: Point,
    normal: Point,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Point {
    x: f32,
    y: f32,
    z: f32,
}

pub(crate) fn mesh(count: usize) -> Vec<Triangle> {
    let mut random = Random::new(3);
    let mut point =
        || Point { x: random.float(100.0), y: random.float(100.0), z: random.float(100.0) };
    (0..count).map(|_| Triangle { a: point(), b: point(), c: point(), normal: point() }).collect()
}

/// Four fields, as a sensor might send them.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Message {
    id: u64,
    topic: String,
    reply_to: Option<u32>,
    readings: Vec<f32>,
}

/// One small message.
pub fn message() -> Message {
    Message {
        id: 81_985_529_216_486_895,
        topic: "boiler/pressure".into(),
        reply_to: Some(7),
        readings: vec![1.25, 1.5, 1.75],
    }
}

pub(crate) fn document(count: usize) -> Json {
    let mut random = Random::new(4);
    let item = |id: usize| {
        json!({
            "id": id,
            "title": random.word(5..=30),
            "price": f64::from(random.below(10_000) as u32) / 4.0,
            "sold": random.one_in(3),
            "tags": [random.word(3..=6), random.word(3..=6)],
            "seller": {"name": random.word(4..=10), "rating": random.below(6), "shop": null},
        })
    };
    json!({"items": (0..count).map(item).collect::<Json>()})
}
