//! `append_to`, and the memory that writing takes.

use super::{Plain, format, is_graph, s};
use allocation_counter::measure;
use polywire::{Format, Value};
use serde::{Deserialize, Serialize, Serializer};
use std::panic::{AssertUnwindSafe, catch_unwind};

types! {
    struct Row {
        id: u32,
        name: String,
        kind: Kind,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        parent: Option<u8>,
    }
    enum Kind { Plain, Sized(u16), Named { rows: Vec<Row> } }
}

fn row(id: u32) -> Row {
    let kind = match id % 3 {
        0 => Kind::Plain,
        1 => Kind::Sized(id as u16),
        _ => Kind::Named { rows: vec![] },
    };
    Row { id, name: format!("row {}", id % 5000), kind, parent: (id % 2 == 1).then_some(1) }
}

#[test]
fn each_value_is_appended_as_its_own_file() {
    fn check<T: Plain>(value: T) {
        for verify in [false, true] {
            let mut output = b"odd".to_vec();
            format().verify(verify).append_to(&mut output, &value).unwrap();
            format().verify(verify).append_to(&mut output, &value).unwrap();
            let file = format().to_bytes(&value).unwrap();
            assert_eq!(output, [b"odd", &file[..], &file[..]].concat());
        }
    }
    check(7u32);
    check(Vec::from_iter((0..7).map(row)));
    check(Value::Map(vec![(s("key").into(), Value::U8(1))]));
}

#[test]
fn an_error_or_a_panic_appends_nothing() {
    /// Fails if it is 1, and panics if it is 2.
    #[derive(Deserialize)]
    struct Fuse(u8);
    impl Serialize for Fuse {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            assert_ne!(self.0, 2);
            if self.0 == 1 { Err(serde::ser::Error::custom("blown")) } else { out.serialize_u8(0) }
        }
    }
    fn check<T: Serialize + serde::de::DeserializeOwned>(value: impl Fn(u8) -> T) {
        let mut output = b"kept".to_vec();
        assert_eq!(format().append_to(&mut output, &value(1)).unwrap_err().message(), "blown");
        assert!(
            catch_unwind(AssertUnwindSafe(|| format().append_to(&mut output, &value(2)))).is_err()
        );
        assert_eq!(output, b"kept");
    }
    check(Fuse);
    check(|fuse| vec![Some(Fuse(0)), Some(Fuse(fuse))]);
}

#[test]
fn with_a_warm_buffer_only_the_table_formats_allocate() {
    let (rows, mut output) = (Vec::from_iter((0..50).map(row)), Vec::new());
    format().append_to(&mut output, &rows).unwrap();
    output.shrink_to_fit();
    output.clear();
    let format = format();
    let allocations = measure(|| format.append_to(&mut output, &rows).unwrap()).count_total;
    assert_eq!(allocations > 0, is_graph());
}

#[test]
fn a_slice_of_the_types_own_items_has_the_bytes_of_their_list() {
    let rows = Vec::from_iter((0..7).map(row));
    let expected = format().to_bytes(&rows).unwrap();
    assert_eq!(format().to_bytes_as::<Vec<Row>>(&rows[..]).unwrap(), expected);
    assert_eq!(
        format().to_bytes_as::<Vec<u32>>(&[1u32, 2][..]).unwrap(),
        format().to_bytes(&vec![1u32, 2]).unwrap()
    );
}

#[test]
fn a_large_file_takes_at_most_two_and_a_half_times_its_size_to_write() {
    #[track_caller]
    fn check<T: Plain>(small: T, large: T) {
        // After a small file the writer has to grow its buffers, and after two large ones it need not.
        format().to_bytes(&small).unwrap();
        for call in 0..3 {
            let mut size = 0;
            let peak = measure(|| size = format().to_bytes(&large).unwrap().len() as u64).bytes_max;
            assert!(
                size > 1_000_000 && 2 * peak <= 5 * size,
                "call {call}: {peak} for {size} bytes"
            );
        }
    }
    if is_graph() {
        check(Vec::from_iter((0..7).map(row)), (0..40_000).map(row).collect());
        check(vec![], (0..300_000u32).collect::<Vec<_>>());
    }
}
