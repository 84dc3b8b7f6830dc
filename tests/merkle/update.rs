//! `Tree::update`, whose shortcut for long lists must give what the whole encoding does.

use crate::{HASHES, State, assert_holds, counting, state, validator};
use polywire::ssz::{self, List, Options, Transparent, Tree};
use serde::{Deserialize, Serialize, Serializer};
use std::cell::Cell;

#[test]
fn a_state_is_followed_while_its_lists_change_grow_and_shrink() {
    let mut tree = Tree::new(&state(0)).unwrap();
    let mut earlier = Vec::new();
    for (round, len) in [200, 200, 201, 1100, 1024, 33, 0, 17, 1500].into_iter().enumerate() {
        let mut plain = state(len);
        for index in (round..len as usize).step_by(97) {
            plain.validators[index] = validator(round as u64);
            plain.balances[index] = u64::MAX;
        }
        tree.update(&plain).unwrap();
        assert_holds(&mut tree, &plain);
        earlier.push((tree.clone(), plain));
    }
    earlier.iter_mut().for_each(|(tree, plain)| assert_holds(tree, plain));
}

#[test]
fn only_what_differs_is_hashed() {
    let mut plain: State = state(3000);
    let mut tree = counting().tree(&plain).unwrap();
    HASHES.set(0);
    plain.validators[1234].slashed = true;
    for hashes in [4 + 40 + 1 + 3, 0] {
        tree.update(&plain).unwrap();
        tree.root();
        // The validator, the list's levels, its length, and the state's levels.
        assert_eq!(HASHES.replace(0), hashes);
    }
}

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

/// Writes a `u32` as another type from 1,000 on, and fails from 2,000 on.
fn moody<S: Serializer>(number: &u32, output: S) -> Result<S::Ok, S::Error> {
    CALLS.set(CALLS.get() + 1);
    match number {
        ..1000 => output.serialize_u32(*number),
        ..2000 => output.serialize_u64((*number).into()),
        _ => Err(serde::ser::Error::custom("too moody")),
    }
}

types! {
    struct Moody(#[serde(serialize_with = "moody")] u32);

    struct Odd {
        numbers: List<u16, 600>,
        #[serde(default, skip_serializing_if = "<[u8]>::is_empty")]
        sometimes: List<u8, 4>,
        items: List<Moody, 600>,
    }

    enum Fork {
        First(Odd),
        Second(Odd),
    }
}

fn odd(number: u16, last: u32) -> Odd {
    let items = List::try_from_iter((0..599).chain([last]).map(Moody)).unwrap();
    Odd { numbers: [number; 600].try_into().unwrap(), sometimes: List::new(), items }
}

#[test]
fn a_value_that_the_shortcut_cannot_take_is_encoded_whole() {
    let mut tree = Tree::new(&Transparent(Fork::First(odd(0, 0)))).unwrap();
    for fork in [Fork::First(odd(1, 5)), Fork::First(odd(2, 1005)), Fork::Second(odd(3, 6))] {
        tree.update(&Transparent(fork.clone())).unwrap();
        assert_holds(&mut tree, &Transparent(fork));
    }
    let error = tree.update(&Transparent(Fork::Second(odd(4, 2005)))).unwrap_err();
    assert_eq!(error.to_string(), "Second.items[599]: too moody");
    assert_holds(&mut tree, &Transparent(Fork::Second(odd(3, 6))));
}

#[test]
fn the_shortcut_serializes_each_item_once() {
    let mut tree = Tree::new(&Transparent(Fork::Second(odd(0, 0)))).unwrap();
    // The first call finds the stand-in for the field that is left out.
    for last in [1, 2] {
        CALLS.set(0);
        tree.update(&Transparent(Fork::Second(odd(0, last)))).unwrap();
    }
    assert_eq!(CALLS.get(), 600);
}

#[test]
fn a_list_over_its_limit_is_refused() {
    #[derive(Serialize, Deserialize)]
    struct Loose {
        numbers: Vec<u64>,
        pairs: Vec<(u8, u8)>,
    }
    let ty = "Container {numbers: List[Uint64, 600], pairs: List[Vector[Uint8, 2], 600]}";
    let options = Options::new().schema(ssz::parse_schema("", ty).unwrap());
    let loose = |numbers, pairs| Loose { numbers: vec![1; numbers], pairs: vec![(2, 3); pairs] };
    let mut tree = options.tree(&loose(599, 599)).unwrap();
    assert_eq!(tree.update(&loose(601, 600)).unwrap_err().path(), "numbers");
    assert_eq!(tree.update(&loose(600, 601)).unwrap_err().path(), "pairs");
    assert_eq!(tree.root(), options.hash_tree_root(&loose(599, 599)).unwrap());
}
