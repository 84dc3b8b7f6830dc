//! Where one value's form could be taken for another's.

use polywire::astbin::{Options, from_bytes, to_bytes};
use polywire::{Dynamic, Shared, Value, Weak};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use std::fmt::Debug;

/// With its type and in a dynamic position, a value has the same bytes, and comes back.
#[track_caller]
fn comes_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    let bytes = to_bytes(&value).unwrap();
    assert_eq!(from_bytes::<T>(&bytes).unwrap(), value);
    assert_eq!(Options::new().to_bytes_as::<Value>(&value).unwrap(), bytes);
    assert_eq!(from_bytes::<Dynamic<T>>(&bytes).unwrap().0, value);
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct A {
    x: Option<u8>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Wrap<T> {
    A(T),
}

#[test]
fn a_variant_around_a_variant_of_its_own_name_stays_two() {
    comes_back(Wrap::A(A { x: None }));
    comes_back(Wrap::A(Wrap::A(A { x: Some(1) })));
    comes_back(Wrap::A(Some(A { x: Some(1) })));
    comes_back(Wrap::A(None::<A>));
    comes_back(Wrap::A(()));
    let bytes = to_bytes(&Wrap::A(Wrap::A(A { x: None }))).unwrap();
    assert_eq!(from_bytes::<Json>(&bytes).unwrap(), json!({"A": {"A": {"x": null}}}));
}

#[test]
fn a_unit_is_none_to_an_option_that_cannot_hold_one() {
    let null = to_bytes(&json!({"x": null})).unwrap();
    assert_eq!(from_bytes::<A>(&null).unwrap(), A { x: None });
    comes_back(Some(()));
}

#[test]
fn plain_types_read_objects_as_copies() {
    let (number, node) = (Shared::new(7_u8), Shared::new(A { x: Some(1) }));
    let bytes = to_bytes(&([number.clone(), number], [node.clone(), node])).unwrap();
    assert_eq!(from_bytes(&bytes).ok(), Some(([7_u8; 2], [1, 1].map(|x| A { x: Some(x) }))));
}

#[test]
fn nested_options_stay_apart() {
    comes_back(vec![None, Some(None), Some(Some(None)), Some(Some(Some(1_u8)))]);
}

#[test]
fn users_names_are_never_taken_for_ours() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(rename = "$seq")]
    struct Tricky {
        #[serde(rename = "$0")]
        first: u8,
        #[serde(rename = "$none")]
        none: Option<String>,
        #[serde(rename = "$variant")]
        variant: bool,
        #[serde(rename = "$")]
        dollar: Vec<Kind>,
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Kind {
        #[serde(rename = "$unit")]
        Unit,
        #[serde(rename = "$$twice")]
        Twice,
        #[serde(rename = "$box")]
        Data(u8),
    }
    for none in [None, Some("$0".to_owned())] {
        let dollar = vec![Kind::Unit, Kind::Twice, Kind::Data(2)];
        let value = Tricky { first: 1, none, variant: true, dollar };
        assert_eq!(from_bytes::<Json>(&to_bytes(&value).unwrap()).unwrap(), json!(value));
        comes_back(value);
    }
}

#[test]
fn objects_of_every_form_keep_their_identity() {
    #[track_caller]
    fn twice<T: Serialize + DeserializeOwned + PartialEq + Debug + 'static>(value: T) {
        let object = Shared::new(value);
        let pointers = (Shared::downgrade(&object), Some(object.clone()), object.clone());
        let bytes = to_bytes(&pointers).unwrap();
        let (weak, first, second): (Weak<T>, Option<Shared<T>>, Shared<T>) =
            from_bytes(&bytes).unwrap();
        assert_eq!(second, object);
        assert!(Shared::ptr_eq(&first.unwrap(), &second));
        assert!(Shared::ptr_eq(&weak.upgrade().unwrap(), &second));
    }
    twice(7_u32);
    twice(1_u128 << 100);
    twice('x');
    twice("text".to_owned());
    twice(());
    twice(None::<u8>);
    twice(Some(None::<u8>));
    twice(vec![1_u8]);
    twice(Wrap::A(A { x: None }));
    twice(Wrap::A(Shared::new(A { x: None })));
    twice(Shared::new(A { x: None }));
    twice(Value::Seq(vec![Value::U8(1)]));
    twice(Value::U8(1));
}

#[test]
fn a_node_without_the_hint_is_a_variant_where_an_enum_is_wanted() {
    #[derive(serde::Deserialize, PartialEq, Debug)]
    enum Sign {
        Note { text: String },
    }
    let bytes = crate::file(&[("Note", &[("text", crate::Member::Text("hi"))])]);
    let read: polywire::Dynamic<Sign> = polywire::astbin::from_bytes(&bytes).unwrap();
    assert_eq!(read.0, Sign::Note { text: "hi".into() });
}
