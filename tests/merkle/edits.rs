//! Edits by path. The expected roots and bytes are those of polywire's own plain calls.

use crate::{HASHES, State, Validator, assert_holds, counting, state, validator};
use polywire::ssz::{self, ByteList, List, Options, ProgressiveList, Transparent, Tree};
use polywire::{Limits, Shared, Value};

#[test]
fn parts_of_every_kind_are_set_and_read() {
    let mut plain = state(100);
    let mut tree = Tree::new(&plain).unwrap();
    let before = tree.clone();
    tree.set("slot", &2).unwrap();
    tree.set("validators[33].pubkey[47]", &0_u8).unwrap();
    tree.set("validators[99]", &validator(5)).unwrap();
    tree.set_many("balances", [(9, 1_u64), (8, 2), (9, 3)]).unwrap();
    tree.push("notes[0]", &b'!').unwrap();
    tree.push("notes", &ByteList::<64>::new()).unwrap();
    tree.set("notes[1]", b"two").unwrap();
    tree.set("bits[1]", &false).unwrap();
    tree.push("bits", &true).unwrap();
    tree.set("reason", &Some(1_u16)).unwrap();
    tree.set("reason.Some", &4_u16).unwrap();

    (plain.slot, plain.balances[8], plain.balances[9], plain.reason) = (2, 2, 3, Some(4));
    (plain.validators[33].pubkey[47], plain.validators[99]) = (0, validator(5));
    plain.notes = vec![b"one!".try_into().unwrap(), b"two".try_into().unwrap()].try_into().unwrap();
    plain.bits = Vec::from_iter((0..9).map(|bit| bit != 1)).try_into().unwrap();
    assert_holds(&mut tree, &plain);
    assert_holds(&mut before.clone(), &state(100));

    assert_eq!(tree.get::<State>("").unwrap(), plain);
    assert_eq!(tree.get::<Validator>("validators[33]").unwrap(), plain.validators[33]);
    assert_eq!((tree.get::<bool>("bits[1]").unwrap(), tree.len("bits").unwrap()), (false, 9));
    let paths =
        ["balances[99]", "balances[4000]", "validators.__len__", "validators[33].pubkey[40]"];
    assert_eq!(tree.prove_many(&paths).unwrap(), ssz::prove_many(&plain, &paths).unwrap());
    assert_eq!(
        before.diff(&tree).unwrap().join(" "),
        "slot validators[33].pubkey validators[99].pubkey validators[99].balance balances[8] \
         balances[9] notes.__len__ notes[0] bits reason"
    );
}

#[test]
fn a_list_grows_and_shrinks_through_three_levels_of_branches() {
    // A page has 128 of these, and a branch 32 pages.
    let lengths = [4096, 4097, 131_072, 131_073, 131_072, 4097, 129, 128, 5, 0, 140_000, 1];
    let mut trees = (
        Tree::new(&List::<u64, { 1 << 40 }>::new()).unwrap(),
        Tree::new(&ProgressiveList(vec![])).unwrap(),
    );
    for len in lengths {
        let numbers = Vec::from_iter(1..=len as u64);
        let plain = (numbers.clone().try_into().unwrap(), ProgressiveList(numbers));
        match trees.0.len("").unwrap() {
            old if old > len => trees.0.truncate("", len).and(trees.1.truncate("", len)),
            old if old + 1 == len => trees.0.push("", &len).and(trees.1.push("", &len)),
            _ => trees.0.update(&plain.0).and(trees.1.update(&plain.1)),
        }
        .unwrap();
        assert_holds(&mut trees.0, &plain.0);
        assert_holds(&mut trees.1, &plain.1);
        for path in [format!("[{}]", len / 3), format!("[{}]", len.saturating_sub(1))]
            .iter()
            .filter(|_| len > 0)
        {
            trees.0.prove(path).unwrap().verify(&trees.0.root()).unwrap();
            trees.1.prove(path).unwrap().verify(&trees.1.root()).unwrap();
        }
    }
}

#[test]
fn a_root_hashes_only_the_way_up_from_an_edit() {
    let mut tree = counting().tree(&state(3000)).unwrap();
    HASHES.set(0);
    tree.set("balances[1234]", &0_u64).unwrap();
    tree.set("validators", &state(3000).validators).unwrap();
    assert_eq!(HASHES.get(), 0);
    tree.root();
    // The list's 38 levels, its length, and the state's 3.
    assert_eq!(HASHES.replace(0), 38 + 1 + 3);
    tree.clone().prove("balances[7]").unwrap();
    assert_eq!(HASHES.get(), 0);
}

types! {
    struct Old {
        slot: u64,
    }

    struct New {
        slot: u64,
        numbers: List<u16, 4>,
    }

    enum Fork {
        Old(Old),
        New(New),
    }
}

#[test]
fn a_fork_takes_no_step_and_has_no_selector() {
    type Forks = List<Transparent<Fork>, 4>;
    let new = |slot| Transparent(Fork::New(New { slot, numbers: [5].try_into().unwrap() }));
    let options = Options::new().variant("new");
    let bytes = options.to_bytes(&Forks::try_from([new(1)]).unwrap()).unwrap();
    let mut tree = options.tree_from_bytes::<Forks>(&bytes).unwrap();
    tree.set("[0].slot", &2_u64).unwrap();
    tree.push("", &new(3)).unwrap();
    let plain = Forks::try_from([new(2), new(3)]).unwrap();
    assert_eq!(tree.to_bytes().unwrap(), options.to_bytes(&plain).unwrap());
    assert_eq!(tree.prove("[1].numbers").unwrap(), ssz::prove(&plain, "[1].numbers").unwrap());

    tree.set("[1]", &Transparent(Fork::Old(Old { slot: 4 }))).unwrap();
    assert_eq!(tree.root(), ssz::hash_tree_root(&tree.get::<Forks>("").unwrap()).unwrap());
    let error = tree.to_bytes().unwrap_err().to_string();
    assert_eq!(error, "[1]: the value is `Old`, but `Options::variant` chose `New`");
}

#[test]
fn trying_each_fork_of_a_missing_item_is_work() {
    let options = Options::new().limits(Limits::new().work(0));
    let mut tree = options.tree(&List::<Transparent<Fork>, 4>::new()).unwrap();
    assert_eq!(tree.prove("[0].slot").unwrap_err().code(), polywire::ErrorCode::WorkLimit);
}

#[test]
fn a_tree_gives_its_bytes_without_trying_each_fork() {
    types! {
        enum Endless { Leaf(u8, [(); 1]), Again(Box<Transparent<Endless>>) }
    }
    let value = Transparent(Endless::Leaf(7, [()]));
    assert_eq!(ssz::to_bytes(&value).unwrap(), [7]);
    assert_eq!(Tree::new(&value).unwrap().to_bytes().unwrap(), [7]);
}

#[test]
fn a_pointer_is_its_target() {
    let mut tree = Tree::new(&(Shared::new(Old { slot: 1 }), Shared::new(2_u8))).unwrap();
    tree.set("[0]", &Shared::new(Old { slot: 3 })).unwrap();
    tree.set("[1]", &4_u8).unwrap();
    assert_holds(&mut tree, &(Shared::new(Old { slot: 3 }), Shared::new(4)));
}

#[test]
fn a_rust_type_fits_a_schema_from_text() {
    let definitions = "Validator = Container {pubkey: Bytes48, balance: Uint64, slashed: Boolean}";
    let schema = ssz::parse_schema(definitions, "List[Validator, 2**40]").unwrap();
    let mut tree = Options::new().schema(schema).tree(&Value::Seq(vec![])).unwrap();
    tree.push("", &validator(0)).unwrap();
    assert_eq!(tree.root(), ssz::hash_tree_root(&state(1).validators).unwrap());
    assert_eq!(tree.get::<Validator>("[0]").unwrap(), validator(0));
}

types! {
    struct Chain {
        next: Option<Box<Chain>>,
    }
}

#[test]
fn edits_cannot_add_up_to_more_than_the_depth_limit() {
    let chain =
        |len| (1..len).fold(Chain { next: None }, |next, _| Chain { next: Some(next.into()) });
    let mut tree = Options::new().limits(Limits::new().depth(5)).tree(&chain(3)).unwrap();
    let path = "next.Some.next.Some.next";
    let error = tree.set(path, &Some(chain(3))).unwrap_err();
    assert_eq!(error.code(), polywire::ErrorCode::DepthLimit);
    tree.set(path, &Some(chain(2))).unwrap();
    assert_holds(&mut tree, &chain(5));
}

#[test]
#[cfg(feature = "grow-stack")]
fn a_deep_tree_fits_a_small_stack() {
    let bytes = [[4, 0, 0, 0, 1].repeat(1000), vec![4, 0, 0, 0, 0]].concat();
    let work = move || {
        let mut tree = Tree::<Chain>::from_bytes(&bytes).unwrap();
        let (before, path) = (tree.clone(), "next.Some.".repeat(999) + "next");
        tree.set(&path, &None::<Chain>).unwrap();
        assert_eq!(tree.diff(&before).unwrap(), [path]);
        assert_eq!(tree.to_bytes().unwrap(), bytes[5..]);
        assert_eq!(tree.root(), ssz::view::<Chain>(&bytes[5..]).unwrap().hash_tree_root().unwrap());
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_tree_goes_between_threads_whatever_its_type() {
    fn shareable<T: Clone + Send + Sync + std::fmt::Debug>() {}
    shareable::<Tree<std::rc::Rc<u8>>>();
}
