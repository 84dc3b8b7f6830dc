//! Files that are sound as tables, and break a rule of the serde mapping.

use crate::Member::{self, Attribute, Child, Text};
use crate::{fails, file};
use polywire::astbin::AttributeValue::{Link, Uint8, Uint64};
use polywire::astbin::{NodeId, Options, from_bytes};
use polywire::{ErrorKind, Limits, Value};
use serde::Deserialize;

const ITEM: (&str, Member<'_>) = ("$0", Attribute(Uint8(1)));

#[track_caller]
fn refused(nodes: &[(&str, &[(&str, Member<'_>)])], text: &str) {
    assert!(fails(from_bytes::<Value>(&file(nodes)), ErrorKind::Invalid, text).offset().is_some());
}

#[test]
fn a_column_is_all_attributes_or_all_children() {
    refused(&[("$seq", &[("$0", Child(1)), ITEM]), ("$unit", &[])], "both attributes and children");
    let values = [ITEM, ITEM, ("$1", Child(1)), ("$1", Attribute(Uint8(1)))];
    refused(&[("$map", &values), ("$unit", &[])], "both attributes and children");
}

#[test]
fn each_node_of_a_map_has_as_many_values_as_keys() {
    let value = ("$1", Attribute(Uint8(1)));
    refused(&[("$map", &[("$next", Child(1)), ITEM]), ("$map", &[value])], "as many values");
}

#[test]
fn a_column_goes_on_in_one_node_of_its_own_type() {
    refused(&[("$seq", &[("$next", Child(1))]), ("$map", &[])], "another type");
    refused(&[("$seq", &[("$next", Child(1)), ("$next", Child(1))]), ("$seq", &[])], "one `$next`");
    refused(&[("$seq", &[("$next", Attribute(Link(NodeId(1))))]), ("$seq", &[])], "one `$next`");
}

#[test]
fn our_own_nodes_may_form_no_cycle() {
    let cycles = [
        file(&[("$seq", &[("$next", Child(0))])]),
        file(&[("$seq", &[("$next", Child(1))]), ("$seq", &[("$next", Child(1))])]),
        file(&[("$seq", &[("$next", Child(1))]), ("$seq", &[("$0", Child(0))])]),
        file(&[("$box", &[("$0", Child(0))])]),
        file(&[("$some", &[("$0", Child(1))]), ("$shared", &[("$0", Child(0))])]),
    ];
    for bytes in cycles {
        fails(from_bytes::<Value>(&bytes), ErrorKind::Mismatch, "cycle");
    }
    let linked = file(&[("$shared", &[("$0", Attribute(Link(NodeId(0))))])]);
    fails(from_bytes::<u8>(&linked), ErrorKind::Mismatch, "cycle");
}

#[test]
fn a_blob_is_checked_against_its_length() {
    let (len, word) = (|n| ("$len", Attribute(Uint64(n))), |n| ("$0", Attribute(Uint64(n))));
    refused(&[("$bytes", &[word(1)])], "`$len`");
    refused(&[("$bytes", &[len(8), word(1), word(1)])], "of 8 bytes has 2 words");
    refused(&[("$bytes", &[len(u64::MAX), word(1)])], "has 1 words");
    refused(&[("$bytes", &[len(1), ITEM])], "only uint64");
    refused(&[("$bytes", &[len(1), word(256)])], "padded with zeros");
    refused(&[("$str", &[len(1), word(255)])], "not UTF-8");
}

#[test]
fn a_wrapper_has_one_member_and_a_wide_integer_two() {
    refused(&[("$box", &[])], "the one member");
    refused(&[("$some", &[ITEM, ITEM])], "the one member");
    refused(&[("$u128", &[("$0", Attribute(Uint64(1)))])], "`$1`");
}

#[test]
fn an_unknown_dollar_node_is_refused() {
    refused(&[("$future", &[])], "`$future`");
}

#[test]
fn a_field_may_not_come_twice() {
    #[derive(Deserialize)]
    struct Named {
        #[serde(rename = "name")]
        _name: Option<String>,
    }
    for second in [("name", Text("b")), ("$none", Text("name"))] {
        let bytes = file(&[("Named", &[("name", Text("a")), second])]);
        assert_eq!(fails(from_bytes::<Named>(&bytes), ErrorKind::Mismatch, "twice").path(), "name");
    }
}

#[test]
fn a_tuple_or_an_array_has_no_more_items_than_its_type() {
    let bytes = file(&[("$seq", &[ITEM, ("$next", Child(1))]), ("$seq", &[ITEM])]);
    assert_eq!(from_bytes::<(u8, u8)>(&bytes).unwrap(), (1, 1));
    fails(from_bytes::<(u8,)>(&bytes), ErrorKind::Mismatch, "has 2 items, and the type 1");
    fails(from_bytes::<[u8; 3]>(&bytes), ErrorKind::Mismatch, "has 2 items, and the type 3");
}

#[test]
fn each_use_of_a_pooled_string_is_paid_for() {
    let long = "x".repeat(60_000);
    let uses = |count| file(&[("$seq", &Vec::from_iter((0..count).map(|_| ("$0", Text(&long)))))]);
    let options = Options::new().limits(Limits::new().work(600_000).work_per_byte(0));
    assert_eq!(options.from_bytes::<Vec<String>>(&uses(10)).unwrap().len(), 10);
    let error = fails(options.from_bytes::<Vec<String>>(&uses(11)), ErrorKind::Limit, "work");
    assert_eq!(error.path(), "[10]");
}

#[test]
fn a_long_run_of_wrappers_is_looked_through_in_a_loop() {
    crate::on_small_stack(|| {
        let members: Vec<_> = (1..50_000).map(|next| [("$0", Child(next))]).collect();
        let mut nodes: Vec<(&str, &[_])> = members.iter().map(|only| ("$box", &only[..])).collect();
        nodes.push(("$box", &[ITEM]));
        assert_eq!(from_bytes::<u8>(&file(&nodes)).unwrap(), 1);
    });
}
