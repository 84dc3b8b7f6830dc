//! A million small values in a stream, beside `append_to` and `from_bytes` in a loop.

use polywire::stream::{Reader, Writer};
use polywire::{Format, astbin, icepack, lutra, onegui, ssz};
use polywire_benches::{Entry, Harness, Table, message};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::hint::black_box;

fn main() {
    let harness = Harness::start();
    let (harness, count) = (harness.brief(), harness.scaled(1_000_000));
    let mut table = harness.table("Streams");
    rows(&mut table, "message", ssz::Options::new(), &message(), count);
    rows(&mut table, "message", lutra::Options::new(), &message(), count);
    rows(&mut table, "message", icepack::Options::new(), &message(), count);
    rows(&mut table, "message", onegui::Options::new(), &message(), count);
    rows(&mut table, "message", astbin::Options::new(), &message(), count);
    rows(&mut table, "two numbers", ssz::Options::new(), &(7_u64, 8_u32), count);
    table.print();
}

/// Both sides write into a buffer that they have used before.
fn rows<F: Format, T>(table: &mut Table<'_>, name: &str, options: F, value: &T, count: usize)
where
    T: Serialize + DeserializeOwned + PartialEq,
{
    let write_stream = |output: &mut Vec<u8>| {
        output.clear();
        let mut writer = Writer::new(options.clone(), output).unwrap();
        (0..count).for_each(|_| writer.write(black_box(value)).unwrap());
    };
    let write_plain = |output: &mut Vec<u8>| {
        output.clear();
        (0..count).for_each(|_| options.append_to(output, black_box(value)).unwrap());
    };
    let (mut stream, mut plain) = (Vec::new(), Vec::new());
    write_stream(&mut stream);
    write_plain(&mut plain);
    let (stream_size, plain_size) = (stream.len(), plain.len());
    table.row(
        &format!("{}, {name}: write", F::NAME),
        [
            Entry::new("stream", || write_stream(&mut stream)).bytes(stream_size),
            Entry::new("a loop", || write_plain(&mut plain)).bytes(plain_size),
        ],
    );

    let streamed = || Reader::new(options.clone(), &stream[..]).unwrap().map(Result::unwrap);
    let sliced = || plain.chunks(plain_size / count).map(|it| options.from_bytes(it).unwrap());
    assert_eq!(streamed().filter(|read: &T| read == value).count(), count);
    table.row(
        &format!("{}, {name}: read", F::NAME),
        [
            Entry::new("stream", || streamed().for_each(|read: T| drop(black_box(read)))),
            Entry::new("a loop", || sliced().for_each(|read: T| drop(black_box(read)))),
        ],
    );
}
