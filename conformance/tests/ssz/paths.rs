//! Paths, views and generalized indices.

use crate::fails_with;
use polywire::ssz::{self, ByteList, GeneralizedIndex, List, Multiproof, ProgressiveList};
use polywire::ssz::{Options, Transparent};
use polywire::{Limits, Value};

types! {
    struct Entry { live: bool, memo: ByteList<8> }
    struct Ledger { id: u16, entries: List<Entry, 4>, last: Option<u8> }
}

fn ledger() -> Ledger {
    let entry = |memo: &[u8]| Entry { live: true, memo: memo.try_into().unwrap() };
    Ledger { id: 1, entries: [entry(b"a"), entry(b"bc")].try_into().unwrap(), last: Some(4) }
}

#[test]
fn a_view_checks_the_way_and_the_target_and_nothing_else() {
    let mut bytes = ssz::to_bytes(&ledger()).unwrap();
    bytes[18] = 2;
    fails_with(
        ssz::from_bytes::<Ledger>(&bytes),
        "entries[0].live: a bool is 0 or 1, not 2 at byte 18",
    );
    let view = ssz::view::<Ledger>(&bytes).unwrap();
    assert_eq!(view.get("entries[1].memo").unwrap().decode::<&[u8]>().unwrap(), b"bc");
    assert_eq!(view.get("last.Some").unwrap().as_bytes(), [4]);
    assert_eq!(view.get(r#"entries[1]["memo"]"#).unwrap().as_bytes(), b"bc");
    let first = view.get("entries").unwrap().get("[0]").unwrap();
    fails_with(first.decode::<Entry>(), "entries[0].live: a bool is 0 or 1, not 2 at byte 18");
    fails_with(first.hash_tree_root(), "entries[0].live: a bool is 0 or 1, not 2 at byte 18");
    bytes[14] = 99;
    fails_with(
        ssz::view::<Ledger>(&bytes).unwrap().get("entries.1"),
        "entries[1]: the offset 99 is not between 8 and the end, 21 at byte 14",
    );
}

#[test]
fn bad_paths_say_what_is_wrong() {
    for (path, words) in [
        ("entrys", "no field `entrys` (near names: `entries`)"),
        ("entries[4]", "entries: the type has no item 4"),
        ("entries[x]", "no item `x`"),
        ("entries[2].live", "the value's tree has no node"),
        ("entries[1", "is no path"),
        ("entries..live", "is no path"),
        ("entries.[1]", "is no path"),
        ("entries[1]live", "is no path"),
        ("id.low", "id: `u16` has no field `low`"),
        ("entries.__len__.x", "there is no `x` below this"),
        ("last.0", "holds another option"),
    ] {
        fails_with(ssz::prove(&ledger(), path), words);
    }
    fails_with(
        ssz::view::<Ledger>(&ssz::to_bytes(&ledger()).unwrap()).unwrap().get("entries.__len__"),
        "no bytes of its own",
    );
    fails_with(ssz::prove_many(&ledger(), &["entries", "entries[0]"]), "above another");
    fails_with(ssz::prove_many(&ledger(), &[""; 0]), "at least one index");
}

#[test]
fn the_root_proves_itself_and_nothing_else() {
    let root = ssz::hash_tree_root(&ledger()).unwrap();
    let proof = ssz::prove(&ledger(), "").unwrap();
    assert_eq!((proof.index().depth(), proof.leaf()), (0, root));
    proof.verify(&root).unwrap();
    fails_with(Multiproof::new(vec![], vec![], vec![root]).verify(&root), "at least one index");
}

#[test]
fn indices_go_beyond_64_bits() {
    type Huge = List<List<[u8; 32], { u64::MAX }>, { 1 << 40 }>;
    let index = ssz::generalized_index::<Huge>("[1][2]").unwrap();
    assert_eq!(index.to_string(), ((((1_u128 << 41) + 1) << 65) + 2).to_string());
    assert_eq!(index.to_string().parse::<GeneralizedIndex>().unwrap(), index);
    fails_with(u64::try_from(&index), "does not fit in 64 bits");
    fails_with("0".parse::<GeneralizedIndex>(), "0 is no generalized index");

    let value: Huge =
        [List::new(), [[1; 32], [2; 32], [3; 32]].try_into().unwrap()].try_into().unwrap();
    let proof = ssz::prove(&value, "[1][2]").unwrap();
    assert_eq!(proof.leaf(), [3; 32]);
    proof.verify(&ssz::hash_tree_root(&value).unwrap()).unwrap();
    assert_eq!(
        ssz::generalized_index::<ProgressiveList<[u8; 32]>>(&u64::MAX.to_string()).unwrap().depth(),
        98
    );
}

#[test]
fn a_path_goes_as_deep_as_a_value_may() {
    types! {
        struct Link { next: Option<Box<Link>> }
    }
    let options = Options::new().limits(Limits::new().depth(3).dynamic_depth(3)).strict(false);
    let links =
        |count| (1..count).fold(Link { next: None }, |it, _| Link { next: Some(it.into()) });
    let to_link = |count: usize| vec!["next.Some"; count - 1].join(".");
    assert!(options.prove(&links(3), &to_link(3)).is_ok());
    fails_with(options.to_bytes(&links(4)), "nests deeper than 3");
    fails_with(options.generalized_index::<Link>(&to_link(4)), "nests deeper than 3");
    let bytes = ssz::to_bytes(&links(4)).unwrap();
    fails_with(options.view::<Link>(&bytes).unwrap().get(&to_link(4)), "nests deeper than 3");

    let somes = |count| (0..count).fold(Value::Unit, |it, _| Value::Some(it.into()));
    let to_unit = |count| vec!["Some"; count].join(".");
    assert!(options.prove(&somes(3), &to_unit(3)).is_ok());
    fails_with(options.to_bytes(&somes(4)), "dynamic value nests deeper than 3");
    fails_with(
        options.generalized_index::<Value>(&to_unit(4)),
        "dynamic value nests deeper than 3",
    );
}

#[test]
fn a_path_through_a_transparent_enum_that_holds_itself_ends() {
    types! {
        struct Body { data: ByteList<4> }
        enum Wrapped { Plain(Body), Again(Box<Transparent<Wrapped>>) }
    }
    type Root = Transparent<Wrapped>;
    let bytes = [4, 0, 0, 0, 7];
    for options in [Options::new(), Options::new().variant("Again")] {
        fails_with(options.generalized_index::<Root>("data"), "nests deeper than 1024");
        fails_with(options.view::<Root>(&bytes).unwrap().get("data"), "nests deeper than 1024");
    }
    let plain = Options::new().variant("Plain").view::<Root>(&bytes).unwrap();
    assert_eq!(plain.get("data").unwrap().as_bytes(), [7]);
}
