//! Batches, pieces and threads, beside the specification's `merkleize` written out with `sha2`.

use crate::{HASHES, counting, state};
use polywire::ssz::{self, BitList, ByteList, List, Options, ProgressiveList, Tree};
use sha2::{Digest, Sha256};

type Chunk = [u8; 32];

fn hash(left: Chunk, right: Chunk) -> Chunk {
    Sha256::digest([left, right].as_flattened()).into()
}

fn pack(bytes: &[u8]) -> Vec<Chunk> {
    let chunk = |bytes: &[u8]| std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
    bytes.chunks(32).map(chunk).collect()
}

fn merkleize(chunks: &[Chunk], depth: u32) -> Chunk {
    let (mut layer, mut zero) = (chunks.to_vec(), [0; 32]);
    for _ in 0..depth {
        layer = layer.chunks(2).map(|two| hash(two[0], *two.get(1).unwrap_or(&zero))).collect();
        zero = hash(zero, zero);
    }
    *layer.first().unwrap_or(&zero)
}

fn merkleize_progressive(chunks: &[Chunk], depth: u32) -> Chunk {
    if chunks.is_empty() {
        return [0; 32];
    }
    let (first, rest) = chunks.split_at(chunks.len().min(1 << depth));
    hash(merkleize(first, depth), merkleize_progressive(rest, depth + 2))
}

fn mix_in(root: Chunk, number: usize) -> Chunk {
    hash(root, pack(&number.to_le_bytes())[0])
}

fn noise(len: usize) -> Vec<u8> {
    (0..len).map(|at| ((at * at + len) / 3) as u8).collect()
}

/// Several batches of short strings, with empty ones and ones of several pieces among them. Together
/// they are long enough for threads.
fn lengths() -> impl Iterator<Item = usize> {
    (0..300).map(|at| match at % 60 {
        20 => 0,
        40 => 32 * 1024 + at / 60,
        59 => 32 * 2500 + at,
        _ => at,
    })
}

#[test]
fn lists_of_many_lengths_are_hashed_together() {
    let lists = lengths().map(|len| ByteList::<{ 1 << 30 }>::try_from(noise(len)).unwrap());
    let lists = List::<_, 512>::try_from_iter(lists).unwrap();
    let roots: Vec<_> = lists.iter().map(|it| mix_in(merkleize(&pack(it), 25), it.len())).collect();
    let expected = mix_in(merkleize(&roots, 9), 300);
    assert_eq!(ssz::hash_tree_root(&lists).unwrap(), expected);
    assert_eq!(Tree::new(&lists).unwrap().root(), expected);
}

#[test]
fn options_of_progressive_lists_are_hashed_together() {
    let option = |len: usize| (len % 5 != 1).then(|| ProgressiveList(noise(len / 2)));
    let options = ProgressiveList(lengths().map(option).collect());
    let root = |option: &Option<ProgressiveList<u8>>| match option {
        Some(list) => mix_in(mix_in(merkleize_progressive(&pack(list), 0), list.len()), 1),
        None => mix_in([0; 32], 0),
    };
    let roots: Vec<_> = options.iter().map(root).collect();
    let expected = mix_in(merkleize_progressive(&roots, 0), 300);
    assert_eq!(ssz::hash_tree_root(&options).unwrap(), expected);
    assert_eq!(Tree::new(&options).unwrap().root(), expected);
}

#[test]
fn a_bit_lists_marker_is_in_no_piece() {
    for len in [256 * 1024 - 1, 256 * 1024, 256 * 1024 + 3] {
        let bits = BitList::<{ 1 << 20 }>::try_from(vec![true; len]).unwrap();
        let bytes = [vec![0xff; len / 8], vec![(1 << (len % 8)) - 1]].concat();
        let expected = mix_in(merkleize(&pack(&bytes), 12), len);
        assert_eq!(ssz::hash_tree_root(&bits).unwrap(), expected);
    }
}

#[test]
fn a_list_of_containers_is_hashed_in_pieces() {
    let validators = state(17_000).validators;
    let root = |it: &crate::Validator| {
        let numbers = [it.balance, it.slashed.into()].map(|it| pack(&it.to_le_bytes())[0]);
        merkleize(&[merkleize(&pack(&*it.pubkey), 1), numbers[0], numbers[1]], 2)
    };
    let expected = mix_in(merkleize(&Vec::from_iter(validators.iter().map(root)), 40), 17_000);
    assert_eq!(ssz::hash_tree_root(&validators).unwrap(), expected);
    assert_eq!(Tree::new(&validators).unwrap().root(), expected);
    ssz::prove(&validators, "[16999].pubkey").unwrap().verify(&expected).unwrap();
}

#[test]
fn the_callers_function_does_all_the_hashing() {
    let list = List::<u64, 64>::try_from([7; 12]).unwrap();
    assert_eq!(counting().hash_tree_root(&list).unwrap(), ssz::hash_tree_root(&list).unwrap());
    // Three leaves climb four levels and get their length. One more hash tries the function.
    assert_eq!(HASHES.get(), 2 + 1 + 1 + 1 + 1 + 1);
}

#[test]
fn another_function_than_sha256_gives_the_empty_subtrees_too() {
    let options = Options::new().hasher(|pairs, sums| {
        for (pair, sum) in pairs.iter().zip(sums) {
            *sum = [pair[0].wrapping_add(pair[32]).wrapping_add(1); 32];
        }
    });
    // The one leaf, the 15 inner nodes of 16 leaves, the length, and its own node.
    let (list, expected) = (List::<u64, 64>::try_from([7]).unwrap(), [7 + 15 + 1 + 1; 32]);
    assert_eq!(options.hash_tree_root(&list).unwrap(), expected);
    let mut tree = options.tree(&List::<u64, 64>::new()).unwrap();
    tree.push("", &7_u64).unwrap();
    assert_eq!(tree.root(), expected);
}
