//! What a tree refuses, in our own words, and that it is then as it was.

use crate::{State, assert_holds, state, validator};
use polywire::ssz::{self, BitList, ByteList, ByteVector, List, Options, Tree, U256};
use polywire::{ErrorCode, Limits, Result, Value};

types! {
    struct Partial {
        pubkey: ByteVector<48>,
        slashed: bool,
    }
}

#[test]
fn a_refused_edit_names_its_place_and_changes_nothing() {
    type Edit = fn(&mut Tree<State>) -> Result<()>;
    let cases: [(Edit, &str); 17] = [
        (|tree| tree.set("slots", &1), "`State` has no field `slots`"),
        (|tree| tree.set("balances[", &1), "`balances[` is no path"),
        (|tree| tree.set("balances[50]", &1), "balances: there is no item 50 among 50"),
        (|tree| tree.set("slot.x", &1), "slot: `u64` has no field `x`"),
        (|tree| tree.set("bits[0].x", &1), "bits[0]: there is no `x` below this"),
        (|tree| tree.set("balances.__len__", &1), "`balances.__len__` has no bytes of its own"),
        (|tree| tree.set("reason.Some", &1), "reason: the union holds another option"),
        (|tree| tree.set("slot", &-1), "slot: "),
        (|tree| tree.set("slot", &"1"), "slot: "),
        (|tree| tree.set("validators[2]", &1_u64), "validators[2]: "),
        (
            |tree| tree.push("validators", &Partial { pubkey: ByteVector([0; 48]), slashed: true }),
            "validators[50]: `Partial` lacks the field `balance`",
        ),
        (|tree| tree.set("bits", &ByteList::<1>::try_from([3])?), "bits: the Rust type has bytes"),
        (|tree| tree.set("bits", &BitList::<16>::try_from([true; 10])?), "bits: there are 10 bits"),
        (|tree| tree.push("slot", &1), "slot: `u64` has no items"),
        (
            |tree| tree.truncate("validators[0].pubkey", 1),
            "validators[0].pubkey: there are 1 items",
        ),
        (|tree| tree.set_many("balances", [(0, 5), (1, -5)]), "balances[1]: "),
        (
            |tree| tree.set_many("validators", [0, usize::MAX].map(|at| (at, validator(9)))),
            "validators: there is no item",
        ),
    ];
    let plain = state(50);
    let mut tree = Tree::new(&plain).unwrap();
    for (edit, words) in cases {
        let error = edit(&mut tree).expect_err(words).to_string();
        assert!(error.starts_with(words), "{error}");
        assert_holds(&mut tree, &plain);
    }
}

#[test]
fn a_full_list_takes_no_more() {
    let full = (List::<u8, 2>::try_from([1, 2]).unwrap(),);
    let mut tree = Tree::new(&full).unwrap();
    for error in [tree.push("[0]", &3_u8), tree.set("[0]", &vec![1_u8; 3])] {
        assert_eq!(error.unwrap_err().to_string(), "[0]: there are 3 items, and the limit is 2");
    }
    assert_holds(&mut tree, &full);
    tree.set("[0]", &[7_u8]).unwrap();
    assert_eq!(tree.get::<Vec<u8>>("[0]").unwrap(), [7]);
}

#[test]
fn an_integer_is_never_taken_in_the_other_byte_order() {
    let mut tree = Tree::new(&U256::from(1_u64)).unwrap();
    let error = tree.set("", &alloy_primitives::U256::from(2)).unwrap_err();
    assert!(error.message().contains("a big-endian integer"), "{error}");
    tree.get::<alloy_primitives::U256>("").unwrap_err();
    assert_holds(&mut tree, &U256::from(1_u64));
}

#[test]
fn text_stays_utf8() {
    let mut tree = Options::new().strict(false).tree(&"é".to_owned()).unwrap();
    for refused in [tree.set("[0]", &0_u8), tree.push("", &0xff_u8), tree.truncate("", 1)] {
        assert_eq!(refused.unwrap_err().message(), "text can only be set as a whole");
    }
    tree.set("", &"a").unwrap();
    assert_eq!(tree.to_bytes().unwrap(), b"a");
}

#[test]
fn a_tree_is_made_only_of_valid_bytes_of_a_stated_type() {
    assert_eq!(Tree::<[bool; 2]>::from_bytes(&[0, 2]).unwrap_err().offset(), Some(1));
    assert_eq!(Tree::new(&vec![1_u8]).unwrap_err().code(), ErrorCode::NotStrict);
    assert_eq!(Tree::<Vec<u8>>::from_bytes(&[1]).unwrap_err().code(), ErrorCode::NotStrict);
}

#[test]
fn bytes_that_would_cost_a_reader_too_much_work_are_refused() {
    let options = Options::new().limits(Limits::new().work(64 * 8).work_per_byte(0));
    let mut tree = options.tree(&List::<_, 4>::try_from([[(); 8]]).unwrap()).unwrap();
    tree.push("", &[(); 8]).unwrap();
    assert_eq!(tree.to_bytes().unwrap_err().code(), ErrorCode::WorkLimit);
}

#[test]
fn trees_of_two_schemas_have_no_diff() {
    let [bytes, numbers] = ["Bytes2", "Uint16"].map(|ty| {
        let options = Options::new().schema(ssz::parse_schema("", ty).unwrap());
        options.tree_from_bytes::<Value>(&[0; 2]).unwrap()
    });
    bytes.diff(&numbers).unwrap_err();
}

#[test]
fn a_progressive_list_keeps_its_limit() {
    type Limited = (ssz::LimitedProgressiveList<u16, 2>, ssz::LimitedProgressiveBitList<1>);
    let mut tree = Tree::<Limited>::new(&([7].try_into().unwrap(), Default::default())).unwrap();
    tree.push("0", &8_u16).unwrap();
    tree.push("1", &true).unwrap();
    assert!(tree.push("0", &9_u16).unwrap_err().message().contains("the limit is 2"));
    assert!(tree.push("1", &true).unwrap_err().message().contains("the limit is 1"));
    assert_holds(&mut tree, &([7, 8].try_into().unwrap(), [true].try_into().unwrap()));
}
