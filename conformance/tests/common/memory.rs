//! What a counting allocator sees: forged counts take no memory, and repeated calls leak none.

use super::{Plain, format, formats, s};
use allocation_counter::measure;
use polywire::{Format, Schema, Shared, Value, Weak};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FEW_KILOBYTES: u64 = 8 << 10;

const HUGE: [&[u8]; 5] = [
    &[0xff; 2],
    &[0xff; 4],
    &[0xfc, 0xff, 0xff, 0x7f],
    &[0x01, 0, 0, 0x01],
    &[0xfe, 0xff, 0xff, 0xff, 0x07],
];

fn rewrite<F: Format>(_: &F, bytes: &[u8]) -> Option<polywire::Result<Vec<u8>>> {
    polywire_conformance::rewrite(F::NAME, bytes)
}

/// Forges each count by writing a huge number at every byte, in each width that a count has.
fn forgeries(honest: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..honest.len()).flat_map(|at| HUGE.map(|huge| (at, huge))).map(|(at, huge)| {
        let mut bytes = honest.to_vec();
        bytes[at..].iter_mut().zip(huge).for_each(|(byte, new)| *byte = *new);
        bytes
    })
}

#[test]
fn a_huge_count_is_refused_within_a_few_kilobytes() {
    #[track_caller]
    fn check<T: Plain>(value: T) {
        for format in formats() {
            let honest = format.to_bytes(&value).unwrap();
            // Tracing and layouts are paid once, whatever the input.
            format.from_bytes::<T>(&honest).unwrap();
            let (mut refused, mut most) = (0, 0);
            for bytes in forgeries(&honest) {
                let held = measure(|| {
                    refused += usize::from(format.from_bytes::<T>(&bytes).is_err());
                    drop(rewrite(&format, &bytes));
                });
                most = most.max(held.bytes_max);
                assert!(most <= FEW_KILOBYTES, "{most} bytes for {}", hex::encode(&bytes));
            }
            println!("{refused} forgeries of {} bytes take at most {most}", honest.len());
            assert!(refused >= HUGE.len(), "only {refused} forgeries were refused");
        }
    }
    check((vec![1u64, 2], 3u8));
    check(vec![s("a"), s("b")]);
    check(BTreeMap::from([(3u8, vec![4u8])]));
}

/// A reader holds a file's own tables in any case, and those of several types pass a few kilobytes.
#[test]
fn a_huge_count_adds_little_to_what_the_honest_file_takes() {
    type Lists = (Vec<u64>, Vec<String>, BTreeMap<u8, Vec<u8>>);
    let value: Lists = (vec![1, 2], vec![s("a"), s("b")], BTreeMap::from([(3, vec![4])]));
    for format in formats() {
        let honest = format.to_bytes(&value).unwrap();
        format.from_bytes::<Lists>(&honest).unwrap();
        let usual = measure(|| {
            drop(format.from_bytes::<Lists>(&honest));
            drop(rewrite(&format, &honest));
        });
        let (allowed, mut refused) = (usual.bytes_max + FEW_KILOBYTES, 0);
        for bytes in forgeries(&honest) {
            let held = measure(|| {
                match format.from_bytes::<Lists>(&bytes) {
                    Ok(read) => assert!(read.0.len() + read.1.len() + read.2.len() < bytes.len()),
                    Err(_) => refused += 1,
                }
                drop(rewrite(&format, &bytes));
            });
            let held = held.bytes_max;
            assert!(held <= allowed, "{held} bytes of memory for {}", hex::encode(&bytes));
        }
        assert!(refused > 4 * HUGE.len(), "only {refused} forgeries were refused");
    }
}

#[test]
fn repeated_calls_leak_nothing() {
    #[derive(Serialize, Deserialize)]
    struct Node {
        name: String,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        kids: Vec<Shared<Node>>,
        link: Weak<Node>,
        extra: Value,
    }
    let (format, saved) =
        (format(), serde_json::to_string(&Schema::of::<Node>().unwrap()).unwrap());
    // Each turn has other names and another schema object, which a cache would keep.
    let calls = |turn: usize| {
        let extra = || Value::Map(vec![(format!("key {turn}").into(), Value::U8(1))]);
        let node = |kids| Node { name: turn.to_string(), kids, link: Weak::new(), extra: extra() };
        let bytes = format.to_bytes(&node(vec![Shared::new(node(vec![])); 2])).unwrap();
        format.from_reader::<Node>(&bytes[..]).unwrap();
        format.to_bytes_as::<Node>(&turn).unwrap_err();

        let renamed = saved.replace("Node", &format!("Node{turn}"));
        let untyped = format.clone().schema(serde_json::from_str(&renamed).unwrap());
        untyped.to_bytes(&untyped.from_bytes::<Value>(&bytes).unwrap()).unwrap();
        for at in (turn % 8..bytes.len()).step_by(bytes.len() / 16) {
            let mut bytes = bytes.clone();
            bytes[at] ^= 0x81;
            drop((format.from_bytes::<Node>(&bytes), untyped.from_bytes::<Value>(&bytes)));
            drop((untyped.explain(&bytes), rewrite(&format, &bytes)));
        }
    };
    calls(0);
    assert_eq!(measure(|| (1..20).for_each(calls)).bytes_current, 0);
}

#[test]
fn a_small_file_after_large_ones_has_little_spare_room() {
    let (large, small) = (vec!["x".repeat(1 << 20)], vec![s("x")]);
    for _ in 0..2 {
        format().to_bytes(&large).unwrap();
    }
    assert!(format().to_bytes(&small).unwrap().capacity() < 4096);
    assert!(format().to_bytes_as::<Vec<String>>(&small[..]).unwrap().capacity() < 4096);
}
