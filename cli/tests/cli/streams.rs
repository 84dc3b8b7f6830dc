//! Streams, which need no `--schema` to be read.

use crate::run::Scratch;
use polywire::stream::{Reader, Writer};
use polywire::{icepack, ssz};
use serde::{Deserialize, Serialize};

const FORMATS: [(&str, &str); 5] = [
    ("ssz", "SSZ"),
    ("lutra", "Lutra"),
    ("icepack", "Icepack"),
    ("onegui", "OneGUI"),
    ("astbin", "AstBin"),
];
/// SSZ's canonical JSON has text as hex, and to the other formats that is text too.
const LINES: &str =
    "{\"id\":1,\"tag\":\"0x61\"}\n{\"id\":2,\"tag\":\"0x63\"}\n{\"id\":3,\"tag\":\"0x\"}";

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Event {
    id: u32,
    tag: String,
}

fn with_log(format: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("event.lt", "type Event: {id: Uint32, tag: Text}");
    scratch.write("in.jsonl", LINES);
    scratch.ok(&format!("encode in.jsonl --stream -s event.lt -f {format} -o log"));
    scratch
}

#[test]
fn what_is_decoded_encodes_to_the_same_stream_in_every_format() {
    for (format, name) in FORMATS {
        let scratch = with_log(format);
        assert_eq!(scratch.ok("check log"), format!("log: valid {name} stream of 3 values"));
        let ids = if format == "ssz" { "\"1\"\n\"2\"\n\"3\"" } else { "1\n2\n3" };
        assert_eq!(scratch.ok("decode log --path id"), ids);
        scratch.ok("decode log -o out.jsonl");
        scratch.ok(&format!("encode out.jsonl --stream -s event.lt -f {format} -o again"));
        assert_eq!(scratch.read("again"), scratch.read("log"));
    }
}

#[test]
fn a_table_format_needs_no_schema_to_write_one() {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", LINES);
    for format in ["icepack", "onegui", "astbin"] {
        scratch.ok(&format!("encode in.jsonl --stream -f {format} -o log.hex"));
        assert_eq!(scratch.ok("decode log.hex"), LINES);
    }
}

#[test]
fn the_library_and_the_command_read_each_others_streams() {
    let scratch = with_log("ssz");
    let stream = scratch.read("log");
    let events: Vec<Event> =
        Reader::new(ssz::Options::new(), &stream[..]).unwrap().map(Result::unwrap).collect();
    assert_eq!(events[1], Event { id: 2, tag: "c".into() });

    let mut writer = Writer::new(icepack::Options::new(), Vec::new()).unwrap();
    events.iter().for_each(|event| writer.write(event).unwrap());
    scratch.write("log", writer.finish().unwrap());
    assert_eq!(scratch.ok("decode log -p tag"), "\"a\"\n\"c\"\n\"\"");
}

#[test]
fn the_values_before_a_fault_are_printed_and_no_file_is_left() {
    let scratch = with_log("lutra");
    let mut stream = scratch.read("log");
    stream.pop();
    scratch.write("torn", &stream);
    let printed = scratch.says("decode torn", 1, "frame 2: the stream is cut off");
    assert_eq!(printed.lines().count(), 2);
    scratch.says("decode torn -o out.jsonl", 1, "truncate it at byte");
    assert!(!scratch.path("out.jsonl").exists());

    let last = stream.len() - 30;
    stream[last] ^= 1;
    scratch.write("damaged", &stream);
    scratch.says("check damaged", 1, "frame 1: the stream is damaged");
}

#[test]
fn json_lines_may_be_saved_as_people_do_and_a_misfit_names_its_line() {
    let scratch = with_log("lutra");
    let loose = format!("\u{feff}\r\n{}\r\n\r\n", LINES.replace(',', ",\r\n  "));
    scratch.write("loose.jsonl", loose);
    scratch.ok("encode loose.jsonl --stream -s event.lt -o again");
    assert_eq!(scratch.read("again"), scratch.read("log"));

    scratch.write("empty.jsonl", "");
    scratch.ok("encode empty.jsonl --stream -s event.lt -o empty");
    assert_eq!(scratch.ok("check empty"), "empty: valid Lutra stream of 0 values");

    scratch.write("bad.jsonl", LINES.replace('2', "-2"));
    scratch.says(
        "encode bad.jsonl --stream -s event.lt -o bad",
        1,
        "line 2, column 1: id: expected",
    );
    assert!(!scratch.path("bad").exists());
}

#[test]
fn flags_that_contradict_a_stream_are_named() {
    let scratch = with_log("onegui");
    scratch.says("decode log -f ssz", 2, "the stream is in OneGUI");
    scratch.says("check log -s event.lt", 0, "read by its own schema");
    let stream = scratch.read("log");
    for command in ["explain log", "set log id 3 -t {id:Uint8}", "diff log log -s event.lt"] {
        scratch.says(command, 2, "this is a stream");
    }
    assert_eq!(scratch.read("log"), stream);
}

#[test]
fn a_value_that_only_starts_like_a_stream_is_read_by_its_type() {
    let scratch = Scratch::new();
    scratch.write("number", polywire::stream::MAGIC);
    let number = u64::from_le_bytes(polywire::stream::MAGIC);
    assert_eq!(scratch.ok("decode number -t Uint64"), format!("\"{number}\""));
}
