//! The public functions beside `to_bytes` and `from_bytes`, borrowing, and serde's own tools.

use super::{fails_at, format, name, round_trip, s};
use polywire::{ErrorKind, Format, Schema, Value};
use serde::de::{DeserializeSeed, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::json;
use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, Read, Write};
use std::sync::Barrier;

types! {
    struct Order { id: u32, note: Option<String>, lines: Vec<Line>, state: State }
    struct Line { sku: String, count: u16 }
    enum State { Open, Sent { by: String } }
}

fn order() -> Order {
    let lines = vec![Line { sku: s("ab"), count: 2 }, Line { sku: s("c"), count: 0 }];
    Order { id: 7, note: None, lines, state: State::Sent { by: s("post") } }
}

fn order_format() -> impl Format {
    format().schema(Schema::of::<Order>().unwrap())
}

fn order_bytes() -> Vec<u8> {
    format().to_bytes(&order()).unwrap()
}

/// Passes one byte a call, is interrupted before each, and fails once `left` bytes have passed.
struct Trickle<T> {
    inner: T,
    left: usize,
    interrupted: bool,
}

impl<T> Trickle<T> {
    fn new(inner: T, left: usize) -> Self {
        Trickle { inner, left, interrupted: false }
    }

    fn step(&mut self) -> io::Result<&mut T> {
        self.interrupted = !self.interrupted;
        if self.interrupted {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.left = self.left.checked_sub(1).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(&mut self.inner)
    }
}

impl<T: Read> Read for Trickle<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.step()?.take(1).read(buffer)
    }
}

impl<T: Write> Write for Trickle<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.step()?.write(&bytes[..bytes.len().min(1)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn streams_may_give_short_counts_and_be_interrupted() {
    let mut written = Vec::new();
    format().to_writer(Trickle::new(&mut written, usize::MAX), &order()).unwrap();
    assert_eq!(written, order_bytes());
    let read: Order = format().from_reader(Trickle::new(&written[..], usize::MAX)).unwrap();
    assert_eq!(read, order());
}

#[test]
fn a_stream_that_fails_at_any_byte_gives_its_io_error() {
    let bytes = order_bytes();
    for left in 0..bytes.len() {
        let writing = format().to_writer(Trickle::new(Vec::new(), left), &order());
        let reading = format().from_reader::<Order>(Trickle::new(&bytes[..], left));
        for error in [writing.unwrap_err(), reading.unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::Io, "{error}");
            let source = std::error::Error::source(&error).unwrap().downcast_ref::<io::Error>();
            assert_eq!(source.unwrap().kind(), io::ErrorKind::BrokenPipe);
        }
    }
    let mut short = vec![0; bytes.len() - 1];
    assert_eq!(format().to_writer(&mut short[..], &order()).unwrap_err().kind(), ErrorKind::Io);
}

/// The inner call stands for another thread, which settles the field's name in the middle of ours.
#[test]
fn a_split_rename_is_kept_if_another_call_meets_it_at_the_same_time() {
    fn interrupt<S: Serializer>(is_outer: &bool, output: S) -> Result<S::Ok, S::Error> {
        if *is_outer {
            format().to_bytes(&Split { value: 7, is_outer: false }).unwrap();
        }
        output.serialize_bool(*is_outer)
    }
    types! {
        struct Split {
            #[serde(default, rename(serialize = "out", deserialize = "in"))]
            value: u16,
            #[serde(serialize_with = "interrupt")]
            is_outer: bool,
        }
    }
    let value = Split { value: 300, is_outer: true };
    let bytes = format().to_bytes_as::<Split>(&value).unwrap();
    assert_eq!(format().from_bytes::<Split>(&bytes).unwrap(), value);
}

#[test]
fn first_use_of_a_type_from_many_threads_gives_one_result() {
    types! {
        struct Fresh { n: u8, #[serde(default, skip_serializing_if = "Vec::is_empty")] kids: Vec<Fresh>, id: (uuid::Uuid, u8) }
    }
    let fresh = |kids| Fresh { n: 1, kids, id: (uuid::Uuid::max(), 2) };
    let (value, start) = (fresh(vec![fresh(vec![])]), Barrier::new(16));
    let files = std::thread::scope(|scope| {
        let write = || {
            start.wait();
            let bytes = format().to_bytes(&value).unwrap();
            assert_eq!(format().from_bytes::<Fresh>(&bytes).unwrap(), value);
            bytes
        };
        [(); 16].map(|()| scope.spawn(write)).map(|thread| thread.join().unwrap())
    });
    assert!(files.iter().all(|bytes| *bytes == files[0]));
}

#[test]
fn the_library_works_while_a_thread_ends() {
    struct SavesOnDrop;
    impl Drop for SavesOnDrop {
        fn drop(&mut self) {
            round_trip(&order());
        }
    }
    thread_local!(static STATE: SavesOnDrop = const { SavesOnDrop });
    // The library's own thread-locals are made later, so they are destroyed first.
    std::thread::spawn(|| STATE.with(|_| round_trip(&order()))).join().unwrap();
}

#[test]
fn text_is_borrowed_or_the_error_suggests_cow() {
    types! {
        struct View<'a> { name: &'a str, #[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<&'a str> }
    }
    let view = View { name: "borrowed", tags: vec![] };
    let bytes = format().to_bytes(&view).unwrap();
    let read = format().from_bytes::<View<'_>>(&bytes);
    if name() == "icepack" {
        return assert!(fails_at(read, "name").to_string().contains("Cow"));
    }
    assert!(bytes.as_ptr_range().contains(&read.as_ref().unwrap().name.as_ptr()));
    assert_eq!(read.unwrap(), view);
}

#[test]
fn bytes_are_borrowed_or_the_error_suggests_cow() {
    types! {
        struct View<'a> { #[serde(with = "serde_bytes")] marked: &'a [u8], bare: &'a [u8] }
    }
    let view = View { marked: &[1, 2, 3], bare: &[4, 5] };
    let bytes = format().to_bytes(&view).unwrap();
    let read = format().from_bytes::<View<'_>>(&bytes);
    if name() == "astbin" {
        return assert!(fails_at(read, "marked").to_string().contains("Cow"));
    }
    assert!(bytes.as_ptr_range().contains(&read.as_ref().unwrap().bare.as_ptr()));
    assert_eq!(read.unwrap(), view);
}

#[test]
fn cow_works_everywhere_and_borrows_where_it_can() {
    types! {
        struct View<'a> { #[serde(borrow)] text: Cow<'a, str>, #[serde(borrow)] data: Cow<'a, [u8]> }
    }
    let view = View { text: "text".into(), data: vec![1, 2].into() };
    let bytes = format().to_bytes(&view).unwrap();
    let read: View<'_> = format().from_bytes(&bytes).unwrap();
    assert_eq!(read, view);
    assert_eq!(matches!(read.text, Cow::Borrowed(_)), name() != "icepack");
    assert_eq!(matches!(read.data, Cow::Borrowed(_)), name() != "astbin");
}

#[test]
fn a_view_is_written_in_the_layout_of_the_owned_type() {
    #[derive(Serialize)]
    struct LineView<'a> {
        sku: &'a str,
        count: u16,
    }
    let views = [LineView { sku: "ab", count: 2 }, LineView { sku: "c", count: 0 }];
    let owned = format().to_bytes(&order().lines).unwrap();
    assert_eq!(format().to_bytes_as::<Vec<Line>>(&views[..]).unwrap(), owned);

    let dynamic = format().to_bytes_as::<Value>(&views[..]).unwrap();
    let read: serde_json::Value = format().from_bytes(&dynamic).unwrap();
    assert_eq!(read, json!([{"sku": "ab", "count": 2}, {"sku": "c", "count": 0}]));
}

#[test]
fn a_value_that_can_be_serialized_once_is_serialized_once() {
    struct Once(Cell<Option<std::ops::Range<u32>>>);
    impl Serialize for Once {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            // A width that is not the schema's makes any fast path give up.
            out.collect_seq(self.0.take().expect("serialized twice").map(u64::from))
        }
    }
    let once = || Once(Cell::new(Some(0..100)));
    let expected = format().to_bytes(&(0..100).collect::<Vec<u32>>()).unwrap();
    assert_eq!(format().to_bytes_as::<Vec<u32>>(&once()).unwrap(), expected);

    let mut output = Vec::new();
    let format = format().schema(Schema::of::<Vec<u32>>().unwrap());
    once().serialize(format.serializer(&mut output).unwrap()).unwrap();
    assert_eq!(output, expected);
}

#[test]
fn a_serializer_appends_and_adds_nothing_when_it_fails() {
    let mut output = b"kept".to_vec();
    assert!("no order".serialize(order_format().serializer(&mut output).unwrap()).is_err());
    order().serialize(order_format().serializer(&mut output).unwrap()).unwrap();
    assert_eq!(output, [b"kept", &order_bytes()[..]].concat());
}

#[test]
fn json_is_transcoded_in_and_out_with_and_without_a_schema() {
    let text = serde_json::to_string(&order()).unwrap();
    fn transcode(format: impl Format, text: &str) -> Vec<u8> {
        let (mut bytes, mut back) = (Vec::new(), Vec::new());
        let json = &mut serde_json::Deserializer::from_str(text);
        serde_transcode::transcode(json, format.serializer(&mut bytes).unwrap()).unwrap();
        let json = &mut serde_json::Serializer::new(&mut back);
        serde_transcode::transcode(format.deserializer(&bytes).unwrap(), json).unwrap();
        assert_eq!(String::from_utf8(back).unwrap(), text);
        bytes
    }
    assert_eq!(transcode(order_format(), &text), order_bytes());
    let dynamic = transcode(format(), &text);
    let read = Order::deserialize(format().deserializer(&dynamic).unwrap());
    if name() == "astbin" {
        // JSON's null is a unit, which is also how AstBin spells `Some(())`. Only a schema can tell.
        fails_at(read, "note");
        return assert_eq!(format().from_bytes::<Order>(&dynamic).unwrap(), order());
    }
    assert_eq!(read.unwrap(), order());
}

#[test]
fn serde_path_to_error_finds_the_field() {
    #[derive(Deserialize, Debug)]
    #[expect(dead_code)]
    struct Strict {
        lines: Vec<StrictLine>,
    }
    #[derive(Deserialize, Debug)]
    #[expect(dead_code)]
    struct StrictLine {
        count: std::num::NonZeroU16,
    }
    let bytes = order_bytes();
    let input = order_format().deserializer(&bytes).unwrap();
    let error = serde_path_to_error::deserialize::<_, Strict>(input).unwrap_err();
    assert_eq!(error.path().to_string(), "lines[1].count");
    assert_eq!(error.inner().path(), "lines[1].count");

    let mut output = Vec::new();
    serde_path_to_error::serialize(&order(), order_format().serializer(&mut output).unwrap())
        .unwrap();
    assert_eq!(output, bytes);
    let input = order_format().deserializer(&bytes).unwrap();
    assert_eq!(serde_path_to_error::deserialize::<_, Order>(input).unwrap(), order());
}

#[test]
fn a_seed_reads_into_state_of_its_own() {
    struct Total<'a>(&'a mut u16);
    impl<'de> DeserializeSeed<'de> for Total<'_> {
        type Value = ();
        fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
            input.deserialize_seq(self)
        }
    }
    impl<'de> Visitor<'de> for Total<'_> {
        type Value = ();
        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("lines")
        }
        fn visit_seq<A: SeqAccess<'de>>(self, mut lines: A) -> Result<(), A::Error> {
            while let Some(line) = lines.next_element::<Line>()? {
                *self.0 += line.count;
            }
            Ok(())
        }
    }
    let (bytes, mut total) = (format().to_bytes(&order().lines).unwrap(), 40);
    let format = format().schema(Schema::of::<Vec<Line>>().unwrap());
    Total(&mut total).deserialize(format.deserializer(&bytes).unwrap()).unwrap();
    assert_eq!(total, 42);
}

#[test]
fn a_deserializer_checks_even_what_is_ignored() {
    let bytes = order_bytes();
    IgnoredAny::deserialize(order_format().deserializer(&bytes).unwrap()).unwrap();
    let cut = order_format().deserializer(&bytes[..5]).and_then(IgnoredAny::deserialize);
    assert_eq!(cut.unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn without_a_rust_type_only_an_option_may_be_omitted() {
    let mut value = serde_json::to_value(order()).unwrap();
    value.as_object_mut().unwrap().remove("note");
    let read: Order = format().from_bytes(&order_format().to_bytes(&value).unwrap()).unwrap();
    assert_eq!(read, order());

    value["lines"][1].as_object_mut().unwrap().remove("count");
    let written = order_format().to_bytes(&value);
    let error =
        fails_at(written.and_then(|bytes| format().from_bytes::<Order>(&bytes)), "lines[1]");
    assert!(error.to_string().contains("count"), "{error}");
}

#[test]
fn a_buffered_writer_is_flushed_and_its_failure_is_reported() {
    let mut full: &mut [u8] = &mut [];
    let error = format().to_writer(std::io::BufWriter::new(&mut full), &7u32).unwrap_err();
    assert_eq!(error.kind(), polywire::ErrorKind::Io);
}
