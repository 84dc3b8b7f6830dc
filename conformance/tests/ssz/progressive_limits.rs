//! Progressive lists with a limit. The roots are those of unlimited ones in `eth-ssz-specs` 0.1.0.

use crate::fails_with;
use polywire::ssz::{self, Byte, LimitedProgressiveBitList, LimitedProgressiveList, Options};
use polywire::{Schema, Value};

#[test]
fn a_limit_refuses_a_longer_list_and_changes_no_root() {
    let items = "1311c18a7c020c910b000d55063dc15d23dc66bc6c4546685085661bbcbfa1c8";
    let bits = "45192380e83a4b9ee939ac3836a6dccc51d3451db8886d53668264ea2e2cb877";
    let parsed = |ty: &str| ssz::parse_schema("", ty);
    for (schema, bytes, root, longer) in [
        (Schema::of::<LimitedProgressiveList<u16, 2>>(), &[1, 0, 2, 0][..], items, &[0; 6][..]),
        (parsed("ProgressiveList[Uint16, 2]"), &[1, 0, 2, 0], items, &[0; 6]),
        (Schema::of::<LimitedProgressiveBitList<3>>(), &[0b1101], bits, &[0b10000]),
        (parsed("ProgressiveBitList[3]"), &[0b1101], bits, &[0b10000]),
    ] {
        let options = Options::new().schema(schema.unwrap());
        let root_of = |bytes: &[u8]| options.view::<Value>(bytes)?.hash_tree_root();
        assert_eq!(hex::encode(root_of(bytes).unwrap()), root);
        fails_with(root_of(longer), "and the limit is");
        fails_with(options.from_bytes::<Value>(longer), "and the limit is");
    }
    let none = Options::new().schema(parsed("ProgressiveList[Uint16, 0]").unwrap());
    fails_with(none.to_bytes(&Value::Seq(vec![Value::U16(1)])), "1 items, and the limit is 0");
    let bytes = Options::new().schema(parsed("ProgressiveByteList[1]").unwrap());
    fails_with(bytes.json_to_bytes::<Value>(&"0x0102".into()), "2 bytes, and the limit is 1");
}

#[test]
fn the_wrappers_keep_their_limit_in_other_formats() {
    let read = serde_json::from_str::<LimitedProgressiveList<Byte, 1>>;
    assert_eq!(serde_json::to_string(&read(r#""0x07""#).unwrap()).unwrap(), r#""0x07""#);
    fails_with(read(r#""0x0708""#), "the limit is 1");
    fails_with(LimitedProgressiveBitList::<0>::new().push(true), "the limit is 0");
}

#[test]
fn a_limit_is_printed_and_does_not_part_compatible_options() {
    let text = "A = CompatibleUnion({1: ProgressiveByteList[2], 2: ProgressiveList[Uint8, 3], \
                3: ProgressiveByteList})\n";
    assert_eq!(ssz::print_schema(&ssz::parse_schema(text, "").unwrap()).unwrap(), text);
}
