//! The cases beside the plainest path, in all five formats: reading by name, omitted fields,
//! `to_bytes_as`, `Shared`, and boxed arrays.

mod workloads;

use polywire::{Result, Schema};
use polywire_benches::{Entry, Harness, Random, Table};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::hint::black_box;
use workloads::{Account, OldAccount};

const ITEMS: usize = 10_000;

/// One library's way to write and read a `T`.
struct Codec<T> {
    name: &'static str,
    encode: fn(&T) -> Vec<u8>,
    decode: fn(&[u8]) -> T,
}

/// Gives an array of `$body`, with `$format` as each format's module in turn, beside its name.
macro_rules! each_format {
    ($format:ident => $body:expr) => {
        each_format!($format => $body; ssz lutra icepack onegui astbin)
    };
    ($format:ident => $body:expr; $($module:ident)*) => {
        [$({
            use polywire::$module as $format;
            (stringify!($module), $body)
        }),*]
    };
}

fn formats<T: Serialize + DeserializeOwned>() -> [(&'static str, Codec<T>); 5] {
    each_format!(format => Codec {
        name: "polywire",
        encode: |value| format::to_bytes(value).unwrap(),
        decode: |bytes| format::from_bytes(bytes).unwrap(),
    })
}

fn postcard<T: Serialize + DeserializeOwned>() -> Codec<T> {
    Codec {
        name: "postcard",
        encode: |value| postcard::to_stdvec(value).unwrap(),
        decode: |bytes| postcard::from_bytes(bytes).unwrap(),
    }
}

fn serde_json<T: Serialize + DeserializeOwned>() -> Codec<T> {
    Codec {
        name: "serde_json",
        encode: |value| serde_json::to_vec(value).unwrap(),
        decode: |bytes| serde_json::from_slice(bytes).unwrap(),
    }
}

fn main() {
    let harness = Harness::start();
    let items = harness.scaled(ITEMS);
    let accounts = list(items, workloads::old_account);

    // postcard has no names, so it can neither match fields nor omit them.
    let mut table = harness.table("Fields by name");
    older_schema(&mut table, &accounts);
    all_formats(&mut table, "skip_serializing_if", &list(items, workloads::sparse), &serde_json());
    table.print();

    let mut table = harness.table("Slices, pointers and boxes");
    slice(&mut table, &accounts);
    graph(&mut table, items);
    all_formats(&mut table, "boxed items", &list(items, workloads::hash), &postcard());
    all_formats(&mut table, "boxed fields", &list(items, workloads::link), &postcard());
    table.print();
}

fn list<T>(items: usize, item: fn(&mut Random) -> T) -> Vec<T> {
    let mut random = Random::new(5);
    (0..items).map(|_| item(&mut random)).collect()
}

fn older_schema(table: &mut Table<'_>, old: &[OldAccount]) {
    type Read = Box<dyn Fn(&[u8]) -> Vec<Account>>;
    let expected: Vec<Account> = old.iter().map(Account::from).collect();
    let json = serde_json::to_vec(old).unwrap();
    let files = each_format!(format => {
        let options = format::Options::new().schema(Schema::of::<Vec<OldAccount>>().unwrap());
        let read: Read = Box::new(move |bytes| options.from_bytes(bytes).unwrap());
        (format::to_bytes_as::<Vec<OldAccount>>(old).unwrap(), read)
    });
    for (format, (bytes, read)) in files {
        assert!(read(&bytes) == expected, "{format} reads another value");
        table.row(
            &format!("{format}, older schema: decode"),
            [
                Entry::new("polywire", || read(black_box(&bytes))),
                Entry::new("serde_json", || serde_json::from_slice::<Vec<Account>>(&json).unwrap()),
            ],
        );
    }
}

fn slice(table: &mut Table<'_>, list: &Vec<OldAccount>) {
    type Write = fn(&Vec<OldAccount>) -> Result<Vec<u8>>;
    let writers: [(_, [Write; 2]); 5] = each_format!(format => [
        (|list| format::to_bytes(list)) as Write,
        |list| format::to_bytes_as::<Vec<OldAccount>>(list.as_slice()),
    ]);
    for (format, [whole, slice]) in writers {
        assert!(whole(list).unwrap() == slice(list).unwrap(), "{format}: the bytes differ");
        let entry = |name, write: Write| Entry::new(name, move || write(black_box(list)).unwrap());
        let postcard = || Entry::new("postcard", || postcard::to_stdvec(list).unwrap());
        table.row(&format!("{format}, list: to_bytes"), [entry("polywire", whole), postcard()]);
        table.row(
            &format!("{format}, slice: to_bytes_as"),
            [entry("polywire", slice), postcard(), entry("to_bytes", whole)],
        );
    }
}

/// SSZ, Lutra and postcard store a copy for each pointer, and get the graph without its back edges.
fn graph(table: &mut Table<'_>, nodes: usize) {
    let (linked, plain) = (workloads::scene(nodes, true), workloads::scene(nodes, false));
    for (format, codec) in formats() {
        let value = if matches!(format, "ssz" | "lutra") { &plain } else { &linked };
        rows(table, &format!("{format}, Shared graph"), [(&codec, value), (&postcard(), &plain)]);
    }
}

fn all_formats<T>(table: &mut Table<'_>, name: &str, value: &T, peer: &Codec<T>)
where
    T: Serialize + DeserializeOwned + PartialEq,
{
    for (format, codec) in formats() {
        rows(table, &format!("{format}, {name}"), [(&codec, value), (peer, value)]);
    }
}

fn rows<T: PartialEq>(table: &mut Table<'_>, name: &str, sides: [(&Codec<T>, &T); 2]) {
    let sides = sides.map(|(codec, value)| {
        let bytes = (codec.encode)(value);
        assert!((codec.decode)(&bytes) == *value, "{name}: {} reads another value", codec.name);
        (codec, value, bytes)
    });
    let encodes = sides.iter().map(|(codec, value, bytes)| {
        Entry::new(codec.name, || (codec.encode)(black_box(value))).bytes(bytes.len())
    });
    table.row(&format!("{name}: encode"), encodes);
    let decodes = sides
        .iter()
        .map(|(codec, _, bytes)| Entry::new(codec.name, || (codec.decode)(black_box(bytes))));
    table.row(&format!("{name}: decode"), decodes);
}
