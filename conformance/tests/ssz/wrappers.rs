//! The wrapper types as containers, and in other formats.

use crate::{both_ways, fails_with, unhex};
use polywire::Dynamic;
use polywire::ssz::{self, *};

types! {
    struct All {
        byte: Byte,
        list: List<u8, 4>,
        of_bytes: List<Byte, 4>,
        vector: Vector<u16, 2>,
        blob: Vector<Byte, 2>,
        bytes: ByteList<4>,
        key: ByteVector<3>,
        bits: BitList<9>,
        flags: BitVector<3>,
        more: ProgressiveList<bool>,
        more_bits: ProgressiveBitList,
        amount: U256,
        square: ProgressiveContainer<Square>,
        shape: CompatibleUnion<Shape>,
    }
    struct Square { side: u8 }
    enum Shape { Square(ProgressiveContainer<Square>) }
    enum Unlike { Small(u8), Large(u16) }

    #[serde(tag = "kind")]
    enum Tagged { All(All) }
}

impl ActiveFields for Square {
    const ACTIVE_FIELDS: &[u8] = &[0, 1];
}

impl Selectors for Shape {
    const SELECTORS: &[u8] = &[5];
}

impl Selectors for Unlike {
    const SELECTORS: &[u8] = &[1, 2];
}

fn all() -> All {
    All {
        byte: Byte(1),
        list: [2, 3].try_into().unwrap(),
        of_bytes: [Byte(4)].try_into().unwrap(),
        vector: [5, 6].try_into().unwrap(),
        blob: Vector::from_fn(|index| Byte(index as u8)),
        bytes: b"ab".try_into().unwrap(),
        key: ByteVector([7, 8, 9]),
        bits: [true, false, true].try_into().unwrap(),
        flags: [false, true, true].try_into().unwrap(),
        more: [true].into(),
        more_bits: [true; 8].into_iter().collect(),
        amount: U256::MAX,
        square: Square { side: 1 }.into(),
        shape: Shape::Square(Square { side: 2 }.into()).into(),
    }
}

#[test]
fn they_are_hex_and_decimal_for_people() {
    let json = serde_json::json!({
        "byte": "0x01", "list": [2, 3], "of_bytes": "0x04", "vector": [5, 6], "blob": "0x0001", "bytes": "0x6162",
        "key": "0x070809", "bits": "0x0d", "flags": "0x06", "more": [true], "more_bits": "0xff01",
        "amount": "115792089237316195423570985008687907853269984665640564039457584007913129639935",
        "square": {"side": 1}, "shape": {"Square": {"side": 2}},
    });
    assert_eq!(serde_json::to_value(all()).unwrap(), json);
    assert_eq!(serde_json::from_value::<All>(json).unwrap(), all());
}

#[test]
fn they_work_in_every_format_and_position() {
    macro_rules! round_trips {
        ($($feature:literal $format:ident)*) => {$(
            #[cfg(feature = $feature)]
            {
                let value = (all(), Dynamic(all()), Tagged::All(all()));
                let bytes = polywire::$format::to_bytes(&value).unwrap();
                assert_eq!(polywire::$format::from_bytes::<(All, Dynamic<All>, Tagged)>(&bytes).unwrap(), value, $feature);
            }
        )*};
    }
    round_trips!("ssz" ssz "lutra" lutra "icepack" icepack "onegui" onegui "astbin" astbin);
    assert_eq!(postcard::from_bytes::<All>(&postcard::to_stdvec(&all()).unwrap()).unwrap(), all());
}

#[test]
fn other_formats_check_the_limits_too() {
    fails_with(
        serde_json::from_str::<List<u8, 1>>("[1, 2]"),
        "there are 2 items, and the limit is 1",
    );
    fails_with(
        serde_json::from_str::<Vector<u8, 3>>("[1, 2]"),
        "there are 2 items, and the type has 3",
    );
    fails_with(serde_json::from_str::<ByteList<1>>("\"0x0102\""), "the limit is 1");
    fails_with(serde_json::from_str::<ByteVector<1>>("\"0x0102\""), "the type has 1");
    fails_with(serde_json::from_str::<BitVector<3>>("\"0x08\""), "a bit beyond");
    fails_with(serde_json::from_str::<BitList<3>>("\"0x00\""), "marker");
    fails_with(serde_json::from_str::<Byte>("\"01\""), "`0x`");
    fails_with(serde_json::from_str::<Byte>("\"0x1\""), "two hex digits");
    fails_with(serde_json::from_str::<Byte>("\"0x+1\""), "no hex digit");
    fails_with(postcard::from_bytes::<List<u8, 1>>(&[2, 1, 1]), "");
    fails_with(ssz::to_bytes_as::<List<u8, 1>>(&[1_u8, 2][..]), "the limit is 1");
    fails_with(ssz::to_bytes_as::<Vector<u8, 3>>(&[1_u8, 2][..]), "an array of 3");
}

#[test]
fn a_list_grows_to_its_limit_and_no_further() {
    let mut list: List<u8, 3> = List::new();
    list.push(2).unwrap();
    list.insert(0, 1).unwrap();
    fails_with(list.try_extend([3, 4]), "the limit is 3");
    assert_eq!(list[..], [1, 2]);
    list.push(3).unwrap();
    fails_with(list.push(4), "the limit is 3");
    list[0] = 9;
    list.retain(|&item| item != 2);
    assert_eq!(
        (list.iter().sum::<u8>(), list.pop(), list.remove(0), list.is_empty()),
        (12, Some(3), 9, true)
    );
    fails_with(List::<u64, 3>::try_from_iter(0..), "the limit is 3");
    assert_eq!(Vec::from(Vector::<u8, 2>::default()), [0, 0]);
}

#[test]
fn bits_keep_their_marker() {
    let mut bits: BitList<9> = BitList::new();
    for index in 0..9 {
        bits.push(index % 4 == 0).unwrap();
    }
    assert_eq!((bits.as_bytes(), bits.len(), bits.count_ones()), (&[0x11, 0x03][..], 9, 3));
    fails_with(bits.push(true), "the limit is 9");
    fails_with(bits.set(9, true), "no bit 9");
    assert_eq!([bits.pop(), bits.pop()], [Some(true), Some(false)]);
    bits.set(1, true).unwrap();
    assert_eq!((bits.as_bytes(), bits[1], bits.get(7)), (&[0x93][..], true, None));
    assert_eq!(
        (BitList::<8>::zeros(8).unwrap().as_bytes(), BitVector::<9>::new().as_bytes()),
        (&[0, 1][..], &[0, 0][..])
    );
    assert_eq!(ProgressiveBitList::new().pop(), None);
    assert_eq!(format!("{bits:?}"), "[1100100]");
}

#[test]
fn a_u256_converts_compares_and_prints() {
    let large: U256 = "340282366920938463463374607431768211456".parse().unwrap();
    assert_eq!(large.to_be_bytes()[15], 1);
    assert!(U256::from(u128::MAX) < large && U256::from(256_u16) > U256::from(255_u8));
    fails_with(u128::try_from(large), "does not fit in 128 bits");
    assert_eq!(
        (u8::try_from(U256::from(200_u64)).unwrap(), format!("{:>3}", U256::ZERO)),
        (200, "  0".into())
    );
    fails_with(format!("{}0", U256::MAX).parse::<U256>(), "does not fit in 256 bits");
    fails_with("-1".parse::<U256>(), "no decimal number");
    both_ways(U256::from(258_u16), &format!("0201{}", "00".repeat(30)));
}

#[test]
fn illegal_types_are_refused() {
    fails_with(ssz::to_bytes(&(1_u8, Vector::<u8, 0>::default())), "[1]: a vector cannot be empty");
    fails_with(ssz::from_bytes::<BitVector<0>>(&[]), "a vector cannot be empty");
    fails_with(
        ssz::to_bytes(&ProgressiveContainer::<_, Square>::new((1_u8, 2_u8))),
        "1 ones for 2 fields",
    );
    fails_with(ssz::to_bytes(&CompatibleUnion::<_>::new(Unlike::Small(1))), "different shapes");
    fails_with(ssz::to_bytes(&Transparent(1_u8)), "must wrap an enum");
    fails_with(ssz::to_bytes(&alloy_primitives::U160::ZERO), "SSZ has integers of");
}

#[test]
fn a_blob_needs_no_large_stack() {
    let run = || {
        let bytes = unhex(&"ab".repeat(131_072));
        let blob: Vector<Byte, 131_072> = ssz::from_bytes(&bytes).unwrap();
        assert!(blob[131_071] == Byte(0xab) && ssz::to_bytes(&blob).unwrap() == bytes);
    };
    std::thread::Builder::new().stack_size(96 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_wide_integer_that_a_with_module_writes_keeps_its_bytes_and_has_no_root() {
    mod little {
        use alloy_primitives::U256;
        use serde::de::{Deserializer, Error, Visitor};

        pub fn serialize<S: serde::Serializer>(number: &U256, out: S) -> Result<S::Ok, S::Error> {
            out.serialize_bytes(&number.to_le_bytes::<32>())
        }

        pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<U256, D::Error> {
            struct Little;
            impl Visitor<'_> for Little {
                type Value = U256;

                fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.write_str("32 bytes")
                }
                fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<U256, E> {
                    U256::try_from_le_slice(bytes)
                        .ok_or_else(|| E::invalid_length(bytes.len(), &self))
                }
            }
            input.deserialize_bytes(Little)
        }
    }
    types! {
        struct Fee { #[serde(with = "little")] v: alloy_primitives::U256 }
    }
    let fee = Fee { v: alloy_primitives::U256::from(258) };
    let stored = [&[0; 30][..], &[1, 2]].concat();
    assert_eq!(ssz::to_bytes(&fee).unwrap(), stored);
    assert_eq!(ssz::from_bytes::<Fee>(&stored).unwrap(), fee);
    let strict = ssz::Options::new().strict(true).to_bytes(&fee).err();
    for error in [strict, ssz::hash_tree_root(&fee).err(), ssz::Options::new().to_json(&fee).err()]
    {
        let error = error.unwrap().to_string();
        assert!(
            error.starts_with("v: a `with` module") && !error.contains("strict(false)"),
            "{error}"
        );
    }
}

#[test]
fn alloy_s_integers_work_at_the_widths_of_ssz() {
    use alloy_primitives::aliases::{I256, U8, U16, U24, U32, U64, U128, U160, U256, U512};
    let shown = |schema: polywire::Result<polywire::Schema>| ssz::print_schema(&schema?);
    assert_eq!(
        shown(polywire::Schema::of::<(U8, U16, U32, U64, U128, U256)>()).unwrap(),
        "Type = Container {_0: Uint8, _1: Uint16, _2: Uint32, _3: Uint64, _4: Uint128, _5: Uint256}\n"
    );
    for schema in [
        polywire::Schema::of::<U24>(),
        polywire::Schema::of::<U160>(),
        polywire::Schema::of::<U512>(),
    ] {
        crate::fails_with(
            shown(schema),
            "SSZ has integers of 8, 16, 32, 64, 128 and 256 bits only",
        );
    }
    assert_eq!(shown(polywire::Schema::of::<I256>()).unwrap(), "Type = Uint256\n");
}
