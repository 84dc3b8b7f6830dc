//! Files that are well formed, and built to cost a reader more than their size.

use crate::fails;
use polywire::icepack::{Category, Content, Document, Field, Object, Options, Type, from_bytes};
use polywire::{ErrorKind, Limits, Value};

fn ids(ids: impl IntoIterator<Item = u32>) -> Content {
    Content::Body(ids.into_iter().flat_map(u32::to_le_bytes).collect())
}

fn with_lists() -> (Document, u32) {
    let mut file = Document::new();
    let name = "System.Collections.Generic.List`1[[System.Object]]";
    let list = file.push_type(Type::new(name, Category::List(4)));
    (file, list)
}

fn within_work(file: &Document) -> polywire::Result<Value> {
    Options::new().limits(Limits::new().work(1 << 16)).from_bytes(&file.to_bytes().unwrap())
}

#[test]
fn lists_that_double_at_each_level_run_out_of_work() {
    let (mut file, list) = with_lists();
    for next in 2..62 {
        file.push_object(Object::new(list, ids([next; 2])));
    }
    file.push_object(Object::new(list, ids([])));
    assert_eq!(within_work(&file).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn type_objects_pay_for_their_names() {
    let (mut file, list) = with_lists();
    let long = file.push_type(Type::new("A".repeat(10_000), Category::Struct(vec![])));
    let ty = file.push_type(Type::new("System.Type", Category::Type));
    file.push_object(Object::new(list, ids(2..4002)));
    for _ in 0..4000 {
        file.push_object(Object::new(ty, Content::Type(long)));
    }
    assert_eq!(within_work(&file).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_box_that_holds_itself_is_a_cycle() {
    let mut file = Document::new();
    let name = "System.Runtime.CompilerServices.StrongBox`1[[System.Object]]";
    let fields = vec![Field::new("Value", 4)];
    let strong_box = file.push_type(Type::new(name, Category::Class { parent: 0, fields }));
    file.push_object(Object::new(strong_box, ids([1])));
    fails(within_work(&file), "", "cycle");
}

#[test]
fn a_line_of_descent_ends_at_128_classes() {
    types! {
        struct Empty {}
    }
    let mut file = Document::new();
    for parent in 0..128 {
        file.push_type(Type::new("C", Category::Class { parent, fields: vec![] }));
    }
    file.push_object(Object::new(128, ids([])));
    assert_eq!(from_bytes::<Empty>(&file.to_bytes().unwrap()).unwrap(), Empty {});
    file.push_type(Type::new("C", Category::Class { parent: 128, fields: vec![] }));
    fails(file.to_bytes(), "", "type 129: classes derive from each other over 128 deep");
}

#[test]
fn a_name_of_endless_brackets_is_only_a_name() {
    types! {
        enum Any { List(Vec<Vec<u8>>), Other(u8) }
    }
    let mut file = Document::new();
    let name = "System.Collections.Generic.List`1[[".repeat(5_000);
    let list = file.push_type(Type::new(name, Category::List(4)));
    file.push_object(Object::new(list, ids([])));
    assert_eq!(from_bytes::<Any>(&file.to_bytes().unwrap()).unwrap(), Any::List(vec![]));
}

#[test]
fn tuples_that_double_at_each_level_are_refused_before_they_are_named() {
    type Four<T> = ((T, T), (T, T));
    type Huge = Four<Four<Four<Four<Four<Four<Box<()>>>>>>>;
    let schema = polywire::Schema::of::<Huge>().unwrap();
    assert_eq!(polywire::icepack::csharp(&schema).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn explain_describes_an_object_once_however_often_it_is_used() {
    let (mut file, list) = with_lists();
    let bytes = file.push_type(Type::new("System.Byte[]", Category::Array(1)));
    file.push_object(Object::new(list, ids([2; 1000])));
    file.push_object(Object::new(bytes, Content::Body(vec![0; 1000])));
    let file = file.to_bytes().unwrap();
    let heap = allocation_counter::measure(|| {
        assert!(polywire::icepack::explain::<Vec<Vec<u8>>>(&file).fault().is_none());
    });
    assert!(heap.bytes_max < 4 << 20, "{heap:?}");
}
