//! Random shapes, values, graphs and altered bytes. Each depends only on the name of its case, so a
//! new case changes no other.

use crate::random::Random;
use arbitrary::Unstructured;
use polywire_compat::Graph;

/// FNV-1a, which unlike the standard library's hash is the same in every version of Rust.
pub fn digest(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

pub fn random(case: &str) -> Random {
    Random::new(digest(case.as_bytes()))
}

/// Runs one of the fuzzers' generators.
pub fn generate<T>(
    case: &str,
    generator: impl FnOnce(&mut Unstructured<'_>) -> arbitrary::Result<T>,
) -> Option<T> {
    generator(&mut Unstructured::new(&random(case).bytes(1024))).ok()
}

/// `bytes`, cut or with a byte or two changed, added or removed.
pub fn altered(case: &str, bytes: &[u8]) -> Vec<u8> {
    let random = &mut random(case);
    let mut bytes = bytes.to_vec();
    for _ in 0..random.pick(&[1, 1, 1, 2]) {
        let (at, byte) = (random.below(bytes.len() + 1), random.bits() as u8);
        match random.below(10) {
            _ if at == bytes.len() => bytes.push(byte),
            0..=1 => bytes[at] ^= 1 << (byte % 8),
            // An offset, a count or a tag that is off by one passes the first checks.
            2..=3 => bytes[at] = bytes[at].wrapping_add(random.pick(&[1, 255])),
            4..=6 => bytes[at] = random.pick(&[0, 1, 2, 0x80, 0xff, byte]),
            7 => bytes.insert(at, byte),
            8 => _ = bytes.remove(at),
            _ => bytes.truncate(at),
        }
    }
    bytes
}

/// A graph and the number of its roots. Many have no cycle or no link, so that all formats take them.
pub fn graph(case: &str) -> (Graph, usize) {
    let random = &mut random(case);
    let vertices = random.within(1..=6);
    let (has_cycles, has_links) = (random.one_in(3), random.one_in(2));
    let graph = Graph::new(vertices);
    for _ in 0..random.below(2 * vertices) {
        let (from, to) = (random.below(vertices), random.below(vertices));
        if has_cycles || from < to {
            graph.own(from, to);
        }
    }
    for from in 0..vertices {
        if has_links && random.one_in(2) {
            graph.link(from, random.below(vertices));
        }
    }
    (graph, random.within(1..=vertices))
}
