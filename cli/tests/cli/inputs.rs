//! Files as people have them, and files that are wrong.

use crate::run::Scratch;
use std::io::Write;

#[test]
fn hex_may_have_prefixes_and_white_space() {
    let scratch = Scratch::new();
    for hex in [
        "0100ab00",
        "0x0100AB00\n",
        "\u{feff} 01 00\r\n\tab 00",
        "0x01, 0x00, 0xab, 0x00",
        "\"0x0100a\nb00\"",
    ] {
        scratch.write("file", hex);
        assert_eq!(scratch.ok("decode file --hex -c -t List[Uint16,8]"), r#"["1","171"]"#, "{hex}");
    }
    for (hex, fault) in
        [("0x1 0x2", "only one hex digit"), ("1 2", "only one"), ("01\n0g", "line 2, column 2")]
    {
        scratch.write("file", hex);
        scratch.says("decode file --hex -t List[Uint8,8]", 1, fault);
    }
    scratch.write("file", "0x0100");
    scratch.says("decode file -t Uint16", 1, "try `--hex`");
    scratch.write("file", format!("0x{:030}", 1));
    scratch.says("root file -t Bytes32", 0, "looks like hex");
}

#[test]
fn snappy_may_be_raw_or_framed() {
    let scratch = Scratch::new();
    let mut frames = snap::write::FrameEncoder::new(Vec::new());
    frames.write_all(&[1, 2]).unwrap();
    let frames: Vec<u8> = frames.into_inner().unwrap();
    scratch.write("framed", &frames);
    scratch.write("raw.ssz_snappy", [2, 4, 1, 2]);
    scratch.write("raw", [2, 4, 1, 2]);
    for file in ["framed", "raw.ssz_snappy", "raw --snappy"] {
        assert_eq!(scratch.ok(&format!("decode {file} -t Uint16")), "\"513\"");
    }
    scratch.says("decode raw -t Uint16", 1, "try `--snappy`");
    scratch.write("number.json", "513");
    scratch.ok("encode number.json -t Uint16 --snappy=framed -o out");
    assert_eq!(scratch.read("out"), frames);

    scratch.write("boast.ssz_snappy", [0xff, 0xff, 0xff, 0xff, 0x07, 0]);
    scratch.says("check boast.ssz_snappy -t Uint16", 1, "cannot hold 2147483647");
    scratch.write("zeros.ssz_snappy", snap::raw::Encoder::new().compress_vec(&[0; 2048]).unwrap());
    scratch.says("check zeros.ssz_snappy -t ByteList[4096] --max-input 1K", 1, "`--max-input`");
}

#[test]
fn text_may_be_saved_as_windows_saves_it() {
    let scratch = Scratch::new();
    let encode = "encode order.json -s shop.lt --hex";
    let expected = scratch.ok(encode);
    let saves: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{}\u{1a}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").replace(": ", ":\u{a0}\t").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    let texts = ["order.json", "shop.lt"]
        .map(|name| (name, String::from_utf8(scratch.read(name)).unwrap()));
    for save in saves {
        texts.iter().for_each(|(name, text)| scratch.write(name, save(text)));
        assert_eq!(scratch.ok(encode), expected);
    }
    scratch.write("shop.lt", b"# caf\xe9\ntype Name: Text");
    scratch.write("order.json", b"\n\"Zo\xeb\"");
    scratch.says(encode, 1, "not UTF-8 at line 2, column 4");
}

#[test]
fn integers_may_be_numbers_or_strings_of_any_size() {
    let scratch = Scratch::new();
    let most = "115792089237316195423570985008687907853269984665640564039457584007913129639935";
    scratch.write("in.json", format!("[{most}, \"{most}\"]"));
    assert_eq!(
        scratch.ok("encode in.json -t Vector[Uint256,2] --hex"),
        format!("0x{}", "ff".repeat(64))
    );
    scratch.write("in.json", r#"[-9223372036854775807, "2"]"#);
    assert_eq!(scratch.ok("encode in.json -t {Int64,Uint8} --hex"), "0x010000000000008002");
    for number in ["256", "-1", "1.5", "\"\"", "010"] {
        scratch.write("in.json", format!("[{number}]"));
        scratch.says("encode in.json -t Vector[Uint8,1] --hex", 1, "in.json: ");
        scratch.says("encode in.json -t {Uint8} --hex", 1, "in.json: ");
    }
}

#[test]
fn json_may_be_as_hands_and_python_leave_it() {
    let scratch = Scratch::new();
    scratch.write("in.json", "// one\n[7.0, /* two */ -Infinity,]");
    assert_eq!(scratch.ok("encode in.json -t {Uint8,Float32} --hex"), "0x07000080ff");
    scratch.write("in.json", "7.0");
    scratch.write("schema.json", r#"/* a byte */ {"version": 1, "nodes": [{"kind": "u8"},]}"#);
    assert_eq!(scratch.ok("encode in.json -s schema.json -f ssz --hex"), "0x07");
}

#[test]
fn a_reply_is_told_from_a_value_with_a_data_field() {
    let scratch = Scratch::new();
    scratch.write("types.txt", "Wrapper = Container {data: Uint8}");
    for json in
        [r#"{"data": 7}"#, r#"{"version": "deneb", "finalized": true, "data": {"data": 7}}"#]
    {
        scratch.write("in.json", json);
        assert_eq!(scratch.ok("encode in.json -s types.txt --hex"), "0x07");
    }
}

#[test]
fn json_that_does_not_fit_names_its_place() {
    let scratch = Scratch::new();
    let order = String::from_utf8(scratch.read("order.json")).unwrap();
    for (from, to, fault) in [
        ("\"count\": 2", "\"count\": 70000", "lines[0].count: expected an integer that fits `u16`"),
        ("3.1", "1e39", "lines[0].price: expected a number that fits `f32`"),
        ("\"buyer\"", "\"byer\"", "no field `byer`; the type has `buyer`"),
        ("\"id\": 7,", "", "the field `id` is missing"),
        ("\"id\": 7,", "\"id\": 7, \"id\": 8,", "the field `id` comes twice"),
        ("\"sent\"", "\"lost\"", "state: there is no variant `lost`"),
        ("3.1}", "3.1,,}", "found `,` at line 4, column 53"),
        ("7", "9007199254740992.0", "id: expected an integer"),
    ] {
        scratch.write("bad.json", order.replace(from, to));
        scratch.says("encode bad.json -s shop.lt --hex", 1, fault);
    }
}

#[test]
fn depth_is_limited_and_the_limit_has_a_flag() {
    let scratch = Scratch::new();
    scratch.write("deep.json", "[".repeat(1 << 20));
    scratch.says("encode deep.json -o deep.onegui", 1, "`--max-depth`");
    let deep = "[".repeat(3000) + &"]".repeat(3000);
    scratch.write("deep.json", &deep);
    scratch.says("encode deep.json -o deep.onegui", 1, "`--max-dynamic-depth`");
    scratch.ok("encode deep.json -o deep.onegui --max-dynamic-depth 3000");
    scratch.says("decode deep.onegui", 1, "`--max-dynamic-depth`");
    assert_eq!(scratch.ok("decode deep.onegui -c --max-dynamic-depth 3000"), deep);

    // The most that the JSON parser passes on must fit the stack.
    scratch.write("deep.json", "{\"a\":".repeat(17_400) + "1" + &"}".repeat(17_400));
    scratch.says("encode deep.json -o deep.ast", 1, "`--max-dynamic-depth`");
    scratch.says("encode deep.json -t Uint8 --hex", 1, "found an object");
}

#[test]
fn ssz_that_starts_like_another_format_is_ssz() {
    let scratch = Scratch::new();
    for start in [b"DATA", b"AST\0", b"\x07\0\0\0"] {
        scratch.write("file", [&start[..], &[0; 6]].concat());
        assert_eq!(scratch.ok("check file -t ByteList[16]"), "file: valid SSZ");
    }
}

#[test]
fn check_goes_on_after_a_fault_and_ends_with_the_worst_status() {
    let scratch = Scratch::new();
    scratch.write("good", [1, 0]);
    scratch.write("bad", [1, 2]);
    let report = scratch.says("check bad good -t Vector[Boolean,2]", 1, "bad: [1]: ");
    assert_eq!(report, "good: valid SSZ\n");
    scratch.says("check absent bad -t Vector[Boolean,2]", 2, "at byte 1");
    scratch.says("check good", 2, "`--type`");
}

#[test]
fn a_first_type_that_is_a_part_of_the_last_gets_a_note() {
    let scratch = Scratch::new();
    scratch.write("book.lt", "type Id: {n: Uint8}\ntype Book: {id: Id, pages: Uint8}");
    scratch.write("book.lutra", [1, 2]);
    let decode = "decode book.lutra -s book.lt -c";
    assert_eq!(scratch.says(decode, 0, "a part of `Book`").trim_end(), r#"{"n":1}"#);
    assert_eq!(scratch.ok(&format!("{decode} -t Book")), r#"{"id":{"n":1},"pages":2}"#);
}
