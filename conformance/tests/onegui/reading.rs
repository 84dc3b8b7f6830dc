//! Reading by the file's own types, where they are not those that the Rust type would write.

use crate::{DIALECTS, array, fails, written};
use polywire::onegui::{self, Data, Document, Field, Kind};
use polywire::{Dynamic, Result, Shared, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::fmt::Debug;

/// Writes one type and reads another: as it is traced, and from a dynamic position.
#[track_caller]
fn reads_as<T: DeserializeOwned + PartialEq + Debug>(
    old: impl Serialize + DeserializeOwned,
    new: T,
) {
    let bytes = onegui::to_bytes(&old).unwrap();
    assert_eq!(onegui::from_bytes::<T>(&bytes).unwrap(), new);
    assert_eq!(onegui::from_bytes::<Dynamic<T>>(&bytes).unwrap().0, new);
}

fn convert<T: DeserializeOwned>(old: impl Serialize + DeserializeOwned) -> Result<T> {
    onegui::from_bytes(&onegui::to_bytes(&old).unwrap())
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
enum Shape {
    Empty,
    Nothing(()),
    Circle(f32),
    Rect { w: u16, h: u16 },
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
struct Point {
    x: u8,
    y: u8,
}

#[test]
fn any_value_is_read_without_a_schema() {
    let shapes = vec![Shape::Empty, Shape::Circle(1.5), Shape::Rect { w: 2, h: 3 }];
    let value = (
        shapes,
        true,
        'é',
        Some(Point { x: 1, y: 2 }),
        BTreeMap::from([("k".to_owned(), [(); 2])]),
    );
    assert_eq!(convert::<Json>(value.clone()).unwrap(), json!(value));
    let rare = (-2i128, ByteBuf::from([0xff]), Some(None::<u8>));
    let expected = [Value::I128(-2), Value::Bytes(vec![0xff]), Value::Some(Box::new(Value::None))];
    assert_eq!(convert::<Value>(rare).unwrap(), Value::Seq(expected.into()));
}

#[test]
fn a_dynamic_root_is_read_by_a_plain_type() {
    type All = (Vec<Shape>, Option<Point>, BTreeMap<u8, char>, [u128; 2], ByteBuf, ());
    let shapes =
        vec![Shape::Empty, Shape::Nothing(()), Shape::Circle(1.5), Shape::Rect { w: 2, h: 3 }];
    let all: All =
        (shapes, Some(Point { x: 1, y: 2 }), [(1, 'a')].into(), [1, !0], vec![9].into(), ());
    reads_as(Dynamic(all.clone()), all.clone());
    reads_as(all.clone(), all);
}

#[test]
fn an_object_is_a_struct_a_map_or_a_tuple() {
    let point = || Point { x: 1, y: 2 };
    reads_as(point(), BTreeMap::from([("x".to_owned(), 1u64), ("y".to_owned(), 2)]));
    reads_as(point(), (1u8, 2i32));
    reads_as(point(), vec![1u8, 2]);
    fails(convert::<[u8; 3]>(point()), &["2 elements", "array of 3"]);
    fails(convert::<(u8,)>(point()), &["2 elements"]);
}

#[test]
fn a_variant_is_a_string_a_map_or_an_object() {
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Wrapper {
        circle: f32,
    }
    reads_as("Empty".to_owned(), Shape::Empty);
    reads_as(Shape::Empty, "Empty".to_owned());
    reads_as(Wrapper { circle: 2.0 }, Shape::Circle(2.0));
    reads_as(BTreeMap::from([("Circle".to_owned(), 2.0f32)]), Shape::Circle(2.0));
    fails(convert::<Shape>(Point { x: 1, y: 2 }), &["Point", "Shape"]);
    fails(convert::<Shape>("Circle".to_owned()), &["Circle", "f32"]);
    fails(convert::<String>(Shape::Circle(1.0)), &["a string"]);
}

#[test]
fn numbers_convert_only_where_nothing_is_lost() {
    reads_as((0u8, 1i64), (false, true));
    reads_as((200u8, -1i8, 1.5f32), (200i16, -1i128, 1.5f64));
    fails(convert::<bool>(2u32), &["2"]);
    fails(convert::<bool>(-1i8), &["-1"]);
    fails(convert::<u8>(-1i8), &["-1"]);
    fails(convert::<f32>(0.1f64), &["0.1"]);
}

#[test]
fn bytes_come_from_a_string_or_an_array() {
    reads_as("ab".to_owned(), ByteBuf::from(*b"ab"));
    reads_as(vec![1u8, 2], ByteBuf::from([1, 2]));
    reads_as(ByteBuf::from([1, 2]), vec![1u8, 2]);
    fails(convert::<ByteBuf>(vec![1u16, 256]), &["[1]", "a byte"]);

    let image = written(
        &Document::from_bytes(&onegui::to_bytes(&vec![1u8, 2]).unwrap()).unwrap(),
        DIALECTS[1],
    );
    assert_eq!(onegui::from_bytes::<&[u8]>(&image).unwrap(), [1, 2]);
}

#[test]
fn an_option_looks_through_plain_pointers() {
    reads_as(Shared::new(Shared::new(Some(1u8))), Some(1u8));
    reads_as(Shared::new(Shared::new(None::<u8>)), None::<u8>);
    reads_as(Shared::new(vec![1u8]), Some(vec![1u8]));
    reads_as((), None::<u8>);
    reads_as(Some(1u8), 1u8);
    fails(convert::<u8>(None::<u8>), &["null pointer"]);
}

#[test]
fn a_pointer_keeps_its_identity_when_its_option_is_dropped() {
    let object = Shared::new(1u8);
    let [a, b]: [Shared<u8>; 2] = convert([Some(object.clone()), Some(object)]).unwrap();
    assert!(Shared::ptr_eq(&a, &b));
}

#[test]
fn a_marker_on_the_wrong_shape_is_ignored() {
    let mut document = Document::new();
    let wide = document.define_type("$bool", Kind::UInt16);
    let pair = document.define_type("", Kind::object([("value", wide), ("key", wide)]));
    let list = document.define_type("$map", Kind::DynamicArray(pair));
    document.define("", list, array(vec![Data::Object(vec![5u16.into(), 6u16.into()])]));
    for dialect in DIALECTS {
        let bytes = written(&document, dialect);
        assert_eq!(onegui::from_bytes::<Json>(&bytes).unwrap(), json!([{"value": 5, "key": 6}]));
        fails(onegui::from_bytes::<BTreeMap<u16, u16>>(&bytes), &["a key and a value"]);
    }
}

#[test]
fn an_entry_without_its_value_does_not_end_the_map() {
    let bytes = onegui::to_bytes(&BTreeMap::from([(1u8, 2u8), (3, 4)])).unwrap();
    let mut document = Document::from_bytes(&bytes).unwrap();
    let (null, map) =
        (document.define_type("", Kind::Null), document.definitions().last().unwrap().0);
    *document.get_mut(map, &["0", "value"]).unwrap() = Data::Typed(null, Box::new(Data::Null));
    fails(onegui::from_bytes::<BTreeMap<u8, u8>>(&document.to_bytes().unwrap()), &["[0]", "value"]);
}

#[test]
fn a_field_that_comes_twice_is_refused() {
    let mut document = Document::new();
    let byte = document.import_type("core", "u8");
    let point = document.define_type("", Kind::object([("x", byte), ("y", byte), ("x", byte)]));
    document.define("", point, Data::Object(vec![1u8.into(); 3]));
    for dialect in DIALECTS {
        fails(onegui::from_bytes::<Point>(&written(&document, dialect)), &["`x` comes twice"]);
    }
}

#[test]
fn an_image_may_hold_a_union_and_fields_out_of_order() {
    let mut document = Document::new();
    let [byte, short, text] =
        ["u8", "u16", "string"].map(|name| document.import_type("core", name));
    let fields =
        [("whole", short, 8), ("high", byte, 9), ("name", text, 0)].map(|(name, ty, offset)| {
            let mut field = Field::new(name, ty);
            field.offset = Some(offset);
            field
        });
    let union =
        document.define_type("", Kind::Object { byte_size: Some(16), fields: fields.into() });
    document.define("", union, Data::Object(vec![0x0201u16.into(), 2u8.into(), "n".into()]));
    let bytes = written(&document, DIALECTS[1]);
    assert!(bytes.ends_with(&[1, b'n', 1, 2, 0, 0, 0, 0, 0, 0]));
    let read: Json = onegui::from_bytes(&bytes).unwrap();
    assert_eq!(read, json!({"whole": 0x0201, "high": 2, "name": "n"}));
}

#[test]
fn only_a_pointer_is_called_null() {
    fails(convert::<String>(0_u64), &["a value of type UInt64"]);
    fails(convert::<String>(None::<u8>), &["a null pointer"]);
}
