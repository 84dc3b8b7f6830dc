//! Lists that are joined by `next`, and files whose children loop or double.

use crate::Member::{Attribute, Child};
use crate::{fails, file, on_small_stack, vector};
use polywire::astbin::{AttributeValue, Chain, Options, from_bytes, to_bytes};
use polywire::{ErrorKind, Limits, Shared, Value};
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Item {
    n: u32,
}

#[derive(Debug, Deserialize)]
struct Boxed {
    n: u32,
    next: Option<Box<Boxed>>,
}

/// Items numbered from 0, spelled byte by byte in revision 1. The last one's `next` is `last`.
fn chain(len: u32, last: Option<u32>) -> Vec<u8> {
    let mut bytes =
        b"\xde\xc0\x1d\xac\xef\xbe\xad\xde\x03\0\x04\0Item\x04\0next\x01\0n\0\0".to_vec();
    bytes.extend_from_slice(&len.to_le_bytes());
    for n in 0..len {
        match if n + 1 < len { Some(n + 1) } else { last } {
            Some(next) => {
                bytes.extend_from_slice(&[0, 0, 1, 0, 1, 0]);
                bytes.extend_from_slice(&next.to_le_bytes());
            }
            None => bytes.extend_from_slice(&[0; 4]),
        }
        bytes.extend_from_slice(&[1, 0, 9, 2, 0]);
        bytes.extend_from_slice(&n.to_le_bytes());
    }
    bytes
}

#[test]
fn a_million_items_read_into_a_vec_but_not_into_boxes() {
    on_small_stack(|| {
        let bytes = chain(1_000_000, None);
        let items: Vec<Item> = from_bytes(&bytes).unwrap();
        assert!(items.iter().map(|item| item.n).eq(0..1_000_000));

        let error = fails(from_bytes::<Option<Box<Boxed>>>(&bytes), ErrorKind::Limit, "`Vec`");
        assert!(error.to_string().contains("`Chain`"), "{error}");
        assert!(error.path().starts_with("next.next") && error.offset().is_some());
    });
}

#[test]
fn next_is_an_unknown_field_only_outside_a_chain() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Closed {
        n: u32,
    }
    let bytes = chain(2, None);
    assert_eq!(from_bytes::<Vec<Closed>>(&bytes).unwrap(), [Closed { n: 0 }, Closed { n: 1 }]);
    fails(from_bytes::<Closed>(&bytes), ErrorKind::Mismatch, "no field `next`");
}

#[test]
fn a_long_chain_is_written_as_the_format_spells_it() {
    on_small_stack(|| {
        let items: Chain<Item> = (0..100_000).map(|n| Item { n }).collect();
        assert!(to_bytes(&items).unwrap() == chain(100_000, None));
    });
}

#[test]
fn boxes_take_a_list_up_to_the_depth_limit() {
    on_small_stack(|| {
        let list: Boxed = from_bytes(&chain(1024, None)).unwrap();
        let items = std::iter::successors(Some(&list), |item| item.next.as_deref());
        assert!(items.map(|item| item.n).eq(0..1024));
        fails(from_bytes::<Boxed>(&chain(1025, None)), ErrorKind::Limit, "Limits::depth");
    });
}

#[test]
fn depth_without_a_list_gives_no_advice_on_lists() {
    #[derive(Serialize, Deserialize)]
    struct Nest(Vec<Nest>);
    let bytes = to_bytes(&Nest(vec![Nest(vec![Nest(vec![])])])).unwrap();
    let read = Options::new().limits(Limits::new().depth(2)).from_bytes::<Nest>(&bytes);
    assert!(!fails(read, ErrorKind::Limit, "Limits::depth").to_string().contains("Chain"));
}

#[test]
fn an_item_does_not_see_its_own_next() {
    let items: Vec<Boxed> = from_bytes(&chain(3, None)).unwrap();
    assert!(items.len() == 3 && items.iter().all(|item| item.next.is_none()));
    let items: Vec<serde_json::Value> = from_bytes(&chain(2, None)).unwrap();
    assert_eq!(items, [serde_json::json!({"n": 0}), serde_json::json!({"n": 1})]);
}

#[test]
fn a_cycle_is_refused_wherever_the_list_turns_back() {
    for (len, back) in [(1, 0), (2, 0), (2, 1), (100, 0), (100, 37), (100, 99)] {
        let bytes = chain(len, Some(back));
        fails(from_bytes::<Vec<Item>>(&bytes), ErrorKind::Mismatch, "cycle");
        fails(from_bytes::<Boxed>(&bytes), ErrorKind::Mismatch, "cycle");
        fails(from_bytes::<Value>(&bytes), ErrorKind::Mismatch, "cycle");
    }
}

#[test]
fn a_cycle_through_the_member_of_an_item_is_refused() {
    #[derive(Deserialize)]
    struct Block {
        #[serde(default, rename = "body")]
        _body: Vec<Block>,
    }
    let bytes = file(&[("Block", &[("next", Child(1))]), ("Block", &[("body", Child(0))])]);
    fails(from_bytes::<Vec<Block>>(&bytes), ErrorKind::Mismatch, "cycle");
}

#[test]
fn two_lists_may_share_a_tail() {
    let n = |n| ("n", Attribute(AttributeValue::Uint32(n)));
    let bytes = file(&[
        ("$seq", &[("$0", Child(1)), ("$0", Child(2))]),
        ("Item", &[("next", Child(2)), n(1)]),
        ("Item", &[n(2)]),
    ]);
    let lists: Vec<Vec<Item>> = from_bytes(&bytes).unwrap();
    assert_eq!(lists, [vec![Item { n: 1 }, Item { n: 2 }], vec![Item { n: 2 }]]);
}

#[derive(Deserialize)]
struct Twins<P> {
    left: Option<P>,
    right: Option<P>,
}

#[test]
fn doubling_meets_the_work_limit_quickly() {
    #[derive(Deserialize)]
    struct Copies(#[expect(dead_code)] Twins<Box<Copies>>);
    let bytes = doubling();
    let start = Instant::now();
    fails(from_bytes::<Copies>(&bytes), ErrorKind::Limit, "Limits::work");
    assert!(start.elapsed() < Duration::from_secs(60), "2^40 copies would take days");
    let small = Options::new().limits(Limits::new().work(1 << 16));
    fails(
        small.from_bytes::<Value>(vector("invalid/rev1_doubling_children")),
        ErrorKind::Limit,
        "work",
    );
}

#[test]
fn doubling_costs_nothing_when_the_children_are_shared() {
    #[derive(Deserialize)]
    struct Objects(Twins<Shared<Objects>>);
    let no_work = Options::new().limits(Limits::new().work(0).work_per_byte(0));
    let Objects(Twins { left, right }) = no_work.from_bytes(&doubling()).unwrap();
    assert!(Shared::ptr_eq(&left.unwrap(), &right.unwrap()));
}

/// 40 nodes, each of which has the next as both of its children.
fn doubling() -> Vec<u8> {
    let members: Vec<_> =
        (1..40).map(|next| [("left", Child(next)), ("right", Child(next))]).collect();
    let mut nodes: Vec<(&str, &[_])> = members.iter().map(|both| ("Twins", &both[..])).collect();
    nodes.push(("Twins", &[]));
    file(&nodes)
}

#[test]
fn a_chain_refuses_items_that_cannot_hold_a_next() {
    #[derive(Serialize, Deserialize)]
    struct Own {
        next: u8,
    }
    fails(to_bytes(&Chain(vec![1_u8])), ErrorKind::Unsupported, "use a `Vec`");
    fails(to_bytes(&Chain(vec![Some(Item { n: 1 }), None])), ErrorKind::Unsupported, "[1]: each");
    fails(to_bytes(&Chain(vec![Own { next: 1 }])), ErrorKind::Unsupported, "`next` of its own");
    let object = Shared::new(Item { n: 1 });
    fails(to_bytes(&Chain(vec![object.clone(), object])), ErrorKind::Unsupported, "use a `Vec`");
}

#[test]
fn chains_come_back_inside_other_types() {
    let items = |len| (0..len).map(|n| Item { n }).collect::<Chain<Item>>();
    let value =
        (vec![items(0), items(2)], Some(items(0)), None::<Chain<Item>>, Chain(vec![items(1)]));
    assert_eq!(from_bytes(&to_bytes(&value).unwrap()).ok(), Some(value));
    assert_eq!(serde_json::to_string(&items(1)).unwrap(), r#"[{"n":0}]"#);
}
