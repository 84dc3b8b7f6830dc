//! Bytes that are cut or altered give a value or an error with an offset: no panic, and no memory
//! out of proportion to the input.

use super::{Plain, format, formats, is_graph};
use polywire::{Error, ErrorKind, Format, Limits, Result, Schema, Value};
use polywire_conformance::catalogue::{self, RoundTrip};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The most places at which one file is altered. Longer files are sampled evenly.
const PLACES: usize = 24;

/// Lowers the work limit, so that a forged count of zero-size items is refused soon.
pub fn frugal<F: Format>(format: F) -> F {
    format.limits(Limits::new().work(1 << 14).work_per_byte(64))
}

/// Requires `read` to end well on `bytes`, and gives its error.
#[track_caller]
fn ends_well(bytes: &[u8], read: &dyn Fn() -> Result<()>) -> Option<Error> {
    let mut outcome = None;
    let memory =
        allocation_counter::measure(|| outcome = catch_unwind(AssertUnwindSafe(read)).ok());
    let shown = || hex::encode(bytes);
    let error = outcome.unwrap_or_else(|| panic!("a panic on {}", shown())).err();
    let allowed = (1 << 20) + 1024 * bytes.len() as u64;
    assert!(memory.bytes_max <= allowed, "{} bytes of memory for {}", memory.bytes_max, shown());
    if let Some(error) = &error {
        let is_placed = error.offset().is_some_and(|offset| offset <= bytes.len());
        assert!(is_placed, "{error:?} has no offset inside {}", shown());
        assert!(!error.to_string().contains(char::is_control), "{error:?}");
    }
    error
}

/// Reads `bytes` in each way that needs no Rust type.
#[track_caller]
pub fn survives<F: Format>(format: &F, bytes: &[u8]) {
    ends_well(bytes, &|| format.from_bytes::<Value>(bytes).map(drop));
    ends_well(bytes, &|| {
        let spans =
            format.explain(bytes).spans().iter().map(|span| span.range().len()).sum::<usize>();
        assert_eq!(spans, bytes.len());
        Ok(())
    });
    ends_well(bytes, &|| {
        let again = polywire_conformance::rewrite(F::NAME, bytes).transpose()?;
        assert!(again.is_none_or(|again| again == bytes), "an unedited `Document` changed");
        Ok(())
    });
}

/// A value of the catalogue, written.
struct File<F> {
    name: String,
    schema: Schema,
    bytes: Vec<u8>,
    read: fn(&F, &[u8]) -> Result<()>,
}

fn files<F: Format>(format: &F) -> Vec<File<F>> {
    struct Files<'a, F>(&'a F, Vec<File<F>>);
    impl<F: Format> RoundTrip for Files<'_, F> {
        fn case<T: Plain>(&mut self, name: &str, value: &T) {
            let Ok(bytes) = self.0.to_bytes(value) else { return };
            let read = |format: &F, bytes: &[u8]| format.from_bytes::<T>(bytes).map(drop);
            self.1.push(File {
                name: name.to_owned(),
                schema: Schema::of::<T>().unwrap(),
                bytes,
                read,
            });
        }
    }
    let mut files = Files(format, Vec::new());
    catalogue::cases(&mut files);
    assert!(files.1.len() > 120);
    files.1
}

/// Reads what `alter` makes of each file at each place, and gives how many of those were refused.
fn refusals(alter: fn(&mut Vec<u8>, usize)) -> usize {
    let (all, mut refused) = (formats(), 0);
    for (turn, format) in all.iter().enumerate() {
        for (number, file) in files(format).iter().enumerate().skip(turn).step_by(all.len()) {
            println!("{}", file.name);
            let typed = frugal(format.clone());
            let untyped = typed.clone().schema(file.schema.clone());
            let step = (file.bytes.len() / PLACES) | 1;
            for (count, at) in (number % step..file.bytes.len()).step_by(step).enumerate() {
                let mut bytes = file.bytes.clone();
                alter(&mut bytes, at);
                refused +=
                    usize::from(ends_well(&bytes, &|| (file.read)(&typed, &bytes)).is_some());
                if count % 4 == number % 4 {
                    survives(&untyped, &bytes);
                }
            }
        }
    }
    refused
}

#[test]
fn cut_files_give_a_value_or_an_error() {
    assert!(refusals(|bytes, at| bytes.truncate(at)) > 500);
}

#[test]
fn flipped_bits_give_a_value_or_an_error() {
    assert!(refusals(|bytes, at| bytes[at] ^= 1 << (at / 3 % 8)) > 200);
}

#[test]
fn huge_counts_and_offsets_take_no_memory() {
    let alter = |bytes: &mut Vec<u8>, at: usize| {
        let huge = [[0xff; 4], [0xfc, 0xff, 0xff, 0x7f], [0x10, 0, 0, 0x10]][at % 3];
        bytes[at..].iter_mut().zip(huge).for_each(|(byte, new)| *byte = new);
    };
    assert!(refusals(alter) > 200);
}

#[test]
fn a_file_of_one_type_read_as_another_gives_a_value_or_an_error() {
    let format = frugal(format());
    let files = files(&super::format());
    for (number, reader) in files.iter().enumerate() {
        for file in files.iter().skip(number % 9).step_by(9) {
            println!("{} as {}", file.name, reader.name);
            ends_well(&file.bytes, &|| (reader.read)(&format, &file.bytes));
        }
    }
}

#[test]
fn empty_and_uniform_input_is_refused() {
    types! {
        struct Record { id: u8, names: Vec<String> }
    }
    let format = format();
    format.to_bytes(&Record { id: 1, names: vec![] }).unwrap();
    for bytes in [vec![], vec![0], vec![0xff; 3], vec![0xff; 4096]] {
        let error = ends_well(&bytes, &|| format.from_bytes::<Record>(&bytes).map(drop)).unwrap();
        assert!(matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Limit), "{error}");
        survives(&format, &bytes);
    }
}

#[test]
fn text_that_is_not_utf8_names_its_field_and_its_byte() {
    types! {
        struct Order { lines: Vec<Line> }
        struct Line { sku: String }
    }
    let lines = ["good", "b?d"].map(|sku| Line { sku: sku.into() }).into();
    let mut bytes = format().to_bytes(&Order { lines }).unwrap();
    // A format may keep text as UTF-16, where 0xd83f is half a pair.
    let (start, wide) = match bytes.windows(3).position(|window| window == b"b?d") {
        Some(start) => (start, 1),
        None => (bytes.windows(5).position(|window| window == b"b\0?\0d").unwrap(), 2),
    };
    bytes[start + 2 * wide - 1] = 0xd8;
    let error = format().from_bytes::<Order>(&bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid, "{error}");
    assert!(
        (start.saturating_sub(16)..start + 3 * wide).contains(&error.offset().unwrap()),
        "{error}"
    );
    // A graph format may check its pool of strings before any field is reached.
    assert!(error.path() == "lines[1].sku" || is_graph() && error.path().is_empty(), "{error}");
}

#[test]
fn the_tag_of_an_absent_field_is_refused_where_there_is_no_field() {
    if is_graph() {
        return;
    }
    let mut bytes = format().to_bytes(&Value::Unit).unwrap();
    bytes[0] = 21;
    let error = format().from_bytes::<Value>(&bytes).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Invalid, Some(0)), "{error}");
}

#[test]
fn what_follows_an_absent_element_is_not_dropped() {
    types! {
        struct Fields {
            #[serde(default, skip_serializing_if = "Option::is_none", with = "polywire::dynamic")]
            first: Option<u8>,
            second: u8,
        }
        struct Pair(#[serde(default)] Option<u8>, #[serde(default)] u8);
    }
    let bytes = format().to_bytes(&Fields { first: None, second: 7 }).unwrap();
    let as_written = format().schema(polywire::Schema::of::<Fields>().unwrap());
    let error = super::fails_at(as_written.from_bytes::<Pair>(&bytes), "first");
    assert!(error.to_string().contains("only the last elements"), "{error}");
    if !is_graph() {
        let as_tuple = format().schema(polywire::Schema::of::<(Value, u8)>().unwrap());
        super::fails_at(as_tuple.from_bytes::<Value>(&bytes), "[0]");
    }
}

#[test]
fn an_item_of_an_array_cannot_be_absent() {
    if is_graph() {
        return;
    }
    let short = format().schema(polywire::Schema::of::<(Value, Value)>().unwrap());
    let bytes = short.to_bytes(&Value::Seq(vec![Value::U8(1)])).unwrap();
    assert_eq!(short.from_bytes::<Value>(&bytes).unwrap(), Value::Seq(vec![Value::U8(1)]));
    let array = format().schema(polywire::Schema::of::<[Value; 2]>().unwrap());
    assert_eq!(
        super::fails_at(array.from_bytes::<Value>(&bytes), "[1]").kind(),
        ErrorKind::Invalid
    );
}
