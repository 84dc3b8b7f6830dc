//! Rust types against the bytes of Lutra's own encoder, and blocks whose length is not known.

use polywire::{ErrorKind, Shared, Weak, lutra};
use polywire_conformance::vectors::case;
use serde::de::DeserializeOwned;
use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer};
use serde_bytes::ByteBuf;
use std::collections::BTreeMap;
use std::fmt::Debug;

/// Requires `value` and the vector `lutra/{id}` to give each other.
#[track_caller]
pub fn matches<T: Serialize + DeserializeOwned + PartialEq + Debug>(id: &str, value: T) {
    let bytes = &case(&format!("lutra/{id}")).bytes;
    assert_eq!(hex::encode(lutra::to_bytes(&value).unwrap()), hex::encode(bytes));
    assert_eq!(lutra::from_bytes::<T>(bytes).unwrap(), value);
}

types! {
    enum Ring { Only(Option<Box<Ring>>) }
    enum OnlyText { Only(String) }
    enum Event { Quit, Key(u8), Say(String), Go { x: i32, y: i32 } }
}

#[test]
fn serdes_own_types_take_their_lutra_forms() {
    matches("serde_mapping/char_astral", '🦦');
    matches("serde_mapping/option_char", Some('z'));
    matches("serde_mapping/u128", (1u128 << 64) + 2);
    matches("serde_mapping/i128_negative", -2i128);
    matches("serde_mapping/option_u128", Some(1u128));
    matches("serde_mapping/bytes", ByteBuf::from([0, 255, 16]));
    matches("serde_mapping/bytes", vec![0u8, 255, 16]);
    matches("serde_mapping/fixed_array", [1u16, 2, 3]);
    matches("serde_mapping/map_empty", BTreeMap::<String, u32>::new());
    let lists = BTreeMap::from([("k".to_owned(), vec![1u8]), ("l".to_owned(), vec![2, 3])]);
    matches("serde_mapping/map_both_with_bodies", lists);
    matches("containers/array_of_units", vec![(); 3]);
    matches("containers/tuple_with_unit_fields", ((), 9u8, ()));
}

#[test]
fn enums_take_the_inline_or_the_pointer_form() {
    matches("enums/option_option_inline", Some(Some(3u8)));
    matches("enums/option_option_pointer", Some(Some(3u32)));
    matches("enums/array_of_small_options", vec![Some(1u16), None, Some(3)]);
    matches("enums/result_inline", Ok::<u8, i32>(1));
    matches("enums/result_unit_ok", Ok::<(), String>(()));
    matches("enums/pointer_unit", Event::Quit);
    matches("enums/pointer_struct", Event::Go { x: 1, y: -1 });
    matches("enums/pointer_then_text", (Event::Say("in".into()), "out".to_owned()));
    matches("enums/pointer_inside_inline", (Some(OnlyText::Only("a".into())), "b".to_owned()));
}

#[test]
fn recursion_forces_the_pointer_form() {
    types! {
        enum Nat { Zero, Succ(Box<Nat>) }
        #[serde(transparent)]
        struct Bare(Option<Box<Bare>>);
        struct Nest(Vec<Nest>);
        struct Link { value: u8, next: Option<Box<Link>> }
        enum Gate { Only(Box<Chain>) }
        enum Chain { Stop, More(Gate), Halt }
    }
    matches("recursive/nat_two", Nat::Succ(Nat::Succ(Nat::Zero.into()).into()));
    matches("recursive/nat_two", Bare(Some(Bare(Some(Bare(None).into())).into())));
    matches("recursive/nest", Nest(vec![Nest(vec![]), Nest(vec![Nest(vec![])])]));
    matches("recursive/link_one", Link { value: 1, next: None });
    matches("recursive/cycle_forces_pointer", Chain::More(Gate::Only(Chain::Stop.into())));
}

#[test]
fn one_option_type_is_laid_out_by_where_it_stands() {
    let ring = Ring::Only(Some(Box::new(Ring::Only(None))));
    matches("recursive/option_on_and_off_a_cycle", Some(Box::new(ring)));
}

#[test]
fn pointers_add_no_offset_of_their_own() {
    let bytes = lutra::to_bytes(&Shared::new(Some("yes".to_owned()))).unwrap();
    assert_eq!(bytes, case("lutra/enums/option_text_some").bytes);
    let bytes = lutra::to_bytes(&Weak::<u8>::new()).unwrap();
    assert_eq!(bytes, case("lutra/enums/option_uint8_none").bytes);
}

#[test]
fn a_type_of_infinite_size_is_refused() {
    types! {
        struct Endless { again: Box<Endless> }
        struct Holder { list: Vec<Endless> }
    }
    let error = lutra::to_bytes(&Holder { list: vec![] }).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Unsupported, "list[0]"));
    assert!(error.to_string().contains("`Endless` has infinite size"), "{error}");
}

/// A sequence that announces any length, or none.
#[derive(Deserialize)]
#[serde(transparent)]
struct Hinted<T> {
    items: Vec<T>,
    #[serde(skip)]
    hint: Option<usize>,
}

impl<T: Serialize> Serialize for Hinted<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let mut items = output.serialize_seq(self.hint)?;
        self.items.iter().try_for_each(|item| items.serialize_element(item))?;
        items.end()
    }
}

fn ignores_hints<T: Serialize + DeserializeOwned>(item: fn(usize) -> T) {
    for len in [0, 1, 5, 40] {
        let items = || (0..len).map(item).collect::<Vec<T>>();
        let exact = lutra::to_bytes(&("before", [items(), items()], "after")).unwrap();
        for hint in [None, Some(0), Some(3), Some(len + 1), Some(usize::MAX)] {
            let lists = [(); 2].map(|()| Hinted { items: items(), hint });
            let bytes = lutra::to_bytes(&("before", lists, "after")).unwrap();
            assert_eq!(bytes, exact, "{len} items, announced as {hint:?}");
        }
    }
}

#[test]
fn a_wrong_or_missing_length_changes_no_byte() {
    ignores_hints(|_| ());
    ignores_hints(|n| n as u64);
    ignores_hints(|n| (n % 2 == 0).then_some(n as u16));
    ignores_hints(|_| String::new());
    ignores_hints(|n| [vec![n.to_string(); n % 3], vec![]]);
    ignores_hints(|n| (n as u8, (n % 3 > 0).then(|| OnlyText::Only(n.to_string()))));
    ignores_hints(|n| if n % 2 == 0 { Event::Quit } else { Event::Say(n.to_string()) });
}

#[test]
fn a_block_too_large_to_take_on_trust_grows_in_place() {
    let rows: Vec<([[u64; 32]; 32], String)> = vec![([[7; 32]; 32], "x".to_owned()); 2100];
    assert!(
        lutra::to_bytes(&rows).unwrap() == {
            let (head, count) = (8200, rows.len() as u32);
            let mut expected = [8, count].map(u32::to_le_bytes).concat();
            let numbers = 7u64.to_le_bytes().repeat(1024);
            for index in 0..count {
                expected.extend(&numbers);
                expected.extend(((count - index - 1) * head + 8 + index).to_le_bytes());
                expected.extend(1u32.to_le_bytes());
            }
            [expected, vec![b'x'; rows.len()]].concat()
        }
    );
}
