//! Each common workload in each format, behind closures, so that it is compiled once for the
//! benchmarks of time and of memory.

use crate::{save, values};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::hint::black_box;
use std::rc::Rc;

/// The formats of polywire, which come first among the jobs of a workload.
pub const FORMATS: [&str; 5] = ["ssz", "lutra", "icepack", "onegui", "astbin"];

/// A value of some number of items.
pub struct Workload {
    /// What it is.
    pub name: &'static str,
    /// The usual number of items. A workload of 1 does not grow.
    pub items: usize,
    /// Makes the value with that many items, and a job for each library that can read it back.
    pub jobs: fn(usize) -> Vec<Job>,
}

/// The common workloads.
pub const WORKLOADS: [Workload; 5] = [
    Workload { name: "log records", items: 10_000, jobs: |items| jobs(values::logs(items), true) },
    Workload { name: "mesh", items: 20_000, jobs: |items| jobs(values::mesh(items), true) },
    Workload {
        name: "game save",
        items: save::ENTITIES,
        jobs: |items| jobs(save::generate(items), true),
    },
    Workload { name: "small message", items: 1, jobs: |_| jobs(values::message(), true) },
    Workload {
        name: "JSON document",
        items: 5_000,
        jobs: |items| jobs(values::document(items), false),
    },
];

/// Decodes, and if asked to, compares with the value.
type Decode = Box<dyn Fn(&[u8], bool)>;

/// One library on one value.
pub struct Job {
    /// The format or the peer.
    pub name: &'static str,
    encode: Box<dyn Fn() -> Vec<u8>>,
    decode: Decode,
}

impl Job {
    /// Encodes the value.
    pub fn encode(&self) -> Vec<u8> {
        (self.encode)()
    }

    /// Decodes the value, and drops it.
    pub fn decode(&self, bytes: &[u8]) {
        (self.decode)(bytes, false);
    }

    /// The value's bytes, which were seen to read back equal.
    pub fn checked_bytes(&self) -> Vec<u8> {
        let bytes = self.encode();
        (self.decode)(&bytes, true);
        bytes
    }
}

fn jobs<T: Serialize + DeserializeOwned + PartialEq + 'static>(
    value: T,
    with_postcard: bool,
) -> Vec<Job> {
    let value = Rc::new(value);
    macro_rules! job {
        ($name:expr, $encode:path, $decode:path) => {{
            let (written, expected) = (value.clone(), value.clone());
            Job {
                name: $name,
                encode: Box::new(move || $encode(black_box(&*written)).unwrap()),
                decode: Box::new(move |bytes, compare| {
                    let read: T = $decode(black_box(bytes)).unwrap();
                    assert!(!compare || read == *expected, "{} reads another value", $name);
                    black_box(&read);
                }),
            }
        }};
        ($format:ident) => {
            job!(stringify!($format), polywire::$format::to_bytes, polywire::$format::from_bytes)
        };
    }
    let mut jobs = vec![job!(ssz), job!(lutra), job!(icepack), job!(onegui), job!(astbin)];
    jobs.extend(with_postcard.then(|| job!("postcard", postcard::to_stdvec, postcard::from_bytes)));
    jobs.push(job!("serde_json", serde_json::to_vec, serde_json::from_slice));
    jobs
}
