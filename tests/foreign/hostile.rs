//! Changes that do not fit the file, and files that no program would write. The bytes are ours.

use crate::{is_refused, save};
use polywire::icepack::{self, Category, Content, Field, Object, Type};
use polywire::{astbin, onegui};
use std::collections::BTreeMap;

types! {
    struct Hero { gold: i32 }
    struct Num { n: astbin::CInt }
    struct Peano(Option<Box<Peano>>);
}

fn nullable(size: u32) -> Type {
    let fields = vec![Field::new("hasValue", 1), Field::new("value", size)];
    Type::new("System.Nullable`1", Category::Struct(fields))
}

#[test]
fn a_number_does_not_fit_a_struct_of_its_size() {
    let mut file = save(&vec!['a']);
    is_refused(icepack::Options::new().like(&file).to_bytes(&vec![5_i64]), &["[0]"]);
    is_refused(file.set_path("[0]", &5_i64), &["[0]"]);
}

#[test]
fn a_slot_beyond_its_objects_body_is_not_set() {
    for content in [Content::Body(Vec::new()), Content::Integer(0)] {
        let mut file = save(&Hero { gold: 7 });
        *file.object_mut(1).unwrap().content_mut() = content;
        is_refused(file.set_path("gold", &0_i32), &["too short"]);
        assert_eq!(file.objects().len(), 1);
    }
}

#[test]
fn the_largest_index_is_no_item() {
    let path = format!("[{}]", usize::MAX);
    is_refused(save(&Hero { gold: 7 }).get_path::<i32>(&path), &["no item"]);
    is_refused(save(&vec![7]).get_path::<i32>(&path), &["no item"]);
}

#[test]
#[cfg(feature = "grow-stack")]
fn a_value_goes_into_any_number_of_nullables() {
    let (mut file, mut body) = (icepack::Document::new(), Vec::new());
    for level in 0..5000 {
        let ty = file.push_type(nullable(4 + 5 * level));
        body.push([&ty.to_le_bytes()[..], &[1]].concat());
    }
    let body: Vec<u8> = body.into_iter().rev().flatten().chain([0; 4]).collect();
    let fields = vec![Field::new("x", body.len() as u32)];
    let root = file.push_type(Type::new("Deep", Category::Class { parent: 0, fields }));
    file.push_object(Object::new(root, Content::Body(body)));
    file.set_path("x", &7_i32).unwrap();
    assert!(file.to_bytes().unwrap().ends_with(&[1, 7, 0, 0, 0]));
}

#[test]
fn a_forged_size_is_not_filled_with_zeros() {
    let mut file = icepack::Document::new();
    file.push_type(nullable(1 << 30));
    let list = file.push_type(Type::new("Items", Category::List((1 << 30) + 5)));
    file.push_object(Object::new(list, Content::Body(Vec::new())));
    is_refused(icepack::Options::new().like(&file).to_bytes(&vec![None::<u8>]), &["65535 bytes"]);
}

#[test]
fn a_maps_value_becomes_null_and_a_number_again() {
    let map = |b| BTreeMap::from([("a".to_owned(), Some(1_u8)), ("b".to_owned(), b)]);
    let mut file = astbin::Document::from_bytes(&astbin::to_bytes(&map(Some(2))).unwrap()).unwrap();
    for value in [None, Some(3)] {
        file.set_path("b", &value).unwrap();
        let read: BTreeMap<_, _> = astbin::from_bytes(&file.to_bytes().unwrap()).unwrap();
        assert_eq!(read, map(value));
    }
}

#[test]
fn an_enum_that_the_pool_lacks_is_not_set() {
    let mut file = astbin::Document::new(astbin::Revision::One);
    let node = file.add_node("A");
    file.set_attribute(node, "m", astbin::AttributeValue::Enum { entry: 0, value: 0 }).unwrap();
    is_refused(file.set_path("m", &"x"), &["m", "enum"]);
}

#[test]
fn a_list_does_not_shrink_to_its_first_item() {
    let bytes = astbin::Options::new().coconut(true).to_bytes(&Num { n: astbin::CInt(7) });
    let mut file = astbin::Document::from_bytes(&bytes.unwrap()).unwrap();
    is_refused(file.set_path("n", &vec![1, 2]), &["joined by `next`"]);
}

#[test]
fn a_pointer_to_itself_holds_no_number() {
    let mut file = onegui::Document::from_bytes(&onegui::to_bytes(&Peano(None)).unwrap()).unwrap();
    is_refused(file.set_path("", &1_u8), &["cannot hold"]);
}
