//! Each limit just under and just over, for writer and reader alike, on a small stack.

use super::{Plain, comes_back, fails_at, format, name, on_small_stack, over_limit};
use polywire::{Format, Limits, Schema, Value};
use std::collections::BTreeMap;
use std::num::NonZeroU8;
use std::ops::RangeInclusive;

types! {
    struct Link { next: Option<Box<Link>> }
}

fn links(count: usize) -> Link {
    (1..count).fold(Link { next: None }, |next, _| Link { next: Some(Box::new(next)) })
}

fn generous() -> Limits {
    Limits::new().depth(1 << 13).dynamic_depth(1 << 10).work(1 << 40)
}

/// Finds the largest size in `sizes` that is written under `limits`. The reader must take that
/// one, and both must refuse the next, naming `limit`.
#[track_caller]
fn edge<T: Plain>(limits: Limits, limit: &str, sizes: RangeInclusive<usize>, make: fn(usize) -> T) {
    let format = format().limits(limits);
    let sizes: Vec<usize> = sizes.collect();
    let fitting = sizes.partition_point(|&size| format.to_bytes(&make(size)).is_ok());
    let largest = sizes[fitting.checked_sub(1).expect("the limit comes too early")];
    comes_back(&format, &make(largest), &format.to_bytes(&make(largest)).unwrap());

    let over = make(largest + 1);
    over_limit(format.to_bytes(&over), limit);
    let raised = format.clone().limits(generous());
    let bytes = raised.to_bytes(&over).unwrap();
    over_limit(format.from_bytes::<T>(&bytes), limit);
    comes_back(&raised, &over, &bytes);
}

/// Where the limit `depth` may fall, for a type that takes up to `nodes` AstBin nodes a turn.
fn turns(depth: usize, nodes: usize) -> RangeInclusive<usize> {
    let least = if name() == "astbin" { depth / nodes - 1 } else { depth };
    least..=depth + 1
}

#[test]
fn depth_holds_for_a_linked_list() {
    on_small_stack(|| {
        edge(Limits::new(), "depth", 1024..=1025, links);
        edge(Limits::new().depth(3), "depth", 3..=4, links);
    });
}

#[test]
fn depth_holds_through_enums_lists_and_maps() {
    types! {
        enum Expr { Neg(Box<Expr>), Zero }
        #[serde(transparent)]
        struct Forest(Vec<Forest>);
        struct Folder { entries: BTreeMap<u8, Folder> }
    }
    on_small_stack(|| {
        edge(Limits::new(), "depth", turns(1024, 1), |depth| {
            (1..depth).fold(Expr::Zero, |inner, _| Expr::Neg(Box::new(inner)))
        });
        edge(Limits::new(), "depth", turns(1024, 1), |depth| {
            (1..depth).fold(Forest(vec![]), |inner, _| Forest(vec![inner]))
        });
        edge(Limits::new(), "depth", turns(1024, 2), |depth| {
            let empty = Folder { entries: BTreeMap::new() };
            (1..depth).fold(empty, |inner, _| Folder { entries: BTreeMap::from([(0, inner)]) })
        });
    });
}

#[test]
fn depth_counts_a_stand_in_as_the_reader_does() {
    types! {
        struct Topic { #[serde(default, skip_serializing_if = "Vec::is_empty")] kids: Vec<Topic> }
    }
    edge(Limits::new().depth(8), "depth", 3..=9, |depth| {
        (0..depth).fold(vec![], |kids, _| vec![Topic { kids }])
    });
}

#[test]
fn depth_holds_for_a_type_with_large_frames() {
    types! {
        struct Heavy { table: [[u64; 32]; 8], next: Option<Box<Heavy>> }
    }
    on_small_stack(|| {
        let heavy = |next| Heavy { table: [[7; 32]; 8], next };
        let value = (1..500).fold(heavy(None), |next, _| heavy(Some(Box::new(next))));
        comes_back(&format(), &value, &format().to_bytes(&value).unwrap());
    });
}

#[test]
fn siblings_do_not_add_up_to_depth() {
    let (format, wide) = (format().limits(Limits::new().depth(5)), [(); 30].map(|()| links(3)));
    comes_back(&format, &wide, &format.to_bytes(&wide).unwrap());
}

#[test]
fn depth_holds_for_a_value_and_for_explain() {
    on_small_stack(|| {
        let format = format().schema(Schema::of::<Link>().unwrap());
        let bytes = format.to_bytes(&links(1024)).unwrap();
        assert_eq!(format.to_bytes(&format.from_bytes::<Value>(&bytes).unwrap()).unwrap(), bytes);
        assert!(format.explain(&bytes).fault().is_none());

        let bytes = format.clone().limits(generous()).to_bytes(&links(3000)).unwrap();
        over_limit(format.from_bytes::<Value>(&bytes), "depth");
        assert_eq!(format.explain(&bytes).spans().last().unwrap().range().end, bytes.len());
    });
}

#[test]
fn a_deep_subtree_is_dropped_safely_when_its_sibling_fails() {
    types! {
        struct Tree<T> { kids: BTreeMap<u8, Tree<T>>, mark: T }
    }
    fn wrap(tree: Tree<u8>, levels: usize) -> Tree<u8> {
        (0..levels).fold(tree, |kid, _| Tree { kids: BTreeMap::from([(0, kid)]), mark: 1 })
    }
    on_small_stack(|| {
        let leaf = |mark| Tree { kids: BTreeMap::new(), mark };
        let depth = *turns(1024, 2).start() - 4;
        for above in (0..depth).step_by(depth / 24) {
            let kids = BTreeMap::from([(0, wrap(leaf(1), depth - above)), (1, leaf(0))]);
            let bytes = format().to_bytes(&wrap(Tree { kids, mark: 1 }, above)).unwrap();
            let error = fails_at(format().from_bytes::<Tree<NonZeroU8>>(&bytes), "kids");
            assert!(error.path().ends_with("mark"), "{error}");
            assert!(error.to_string().len() < 400, "{error}");
        }
    });
}

#[test]
fn dynamic_depth_holds_for_lists_maps_and_options() {
    on_small_stack(|| {
        edge(Limits::new(), "dynamic_depth", 127..=128, |depth| {
            (0..depth).fold(Value::U8(1), |inner, _| Value::Seq(vec![inner]))
        });
        edge(Limits::new(), "dynamic_depth", 127..=128, |depth| {
            (0..depth).fold(Value::U8(1), |inner, _| Value::Map(vec![(inner, Value::U8(2))]))
        });
        edge(Limits::new().dynamic_depth(4), "dynamic_depth", 3..=4, |depth| {
            // Icepack has one null for both, and reads it as a unit.
            let null = if name() == "icepack" { Value::Unit } else { Value::None };
            (0..depth).fold(null, |inner, _| Value::Some(Box::new(inner)))
        });
    });
}

#[test]
fn dynamic_depth_guards_serdes_own_buffer() {
    types! {
        #[serde(untagged)]
        enum Nest { Leaf(u8), List(Vec<Nest>) }
    }
    on_small_stack(|| {
        edge(Limits::new(), "dynamic_depth", 127..=128, |depth| {
            (0..depth).fold(Nest::Leaf(1), |inner, _| Nest::List(vec![inner]))
        });
    });
}

#[test]
fn work_holds_for_what_takes_no_input() {
    let limits = Limits::new().work(6400).work_per_byte(0);
    let (units, texts) = (|count| vec![(); count], |count| vec!["x".repeat(640); count]);
    match name() {
        "lutra" => edge(limits, "work", 100..=101, units),
        "icepack" | "astbin" => edge(limits, "work", 9..=12, texts),
        // Every item and every text has bytes of its own.
        _ => {
            let (format, value) = (format().limits(limits), (units(99), texts(50)));
            comes_back(&format, &value, &format.to_bytes(&value).unwrap());
        }
    }
}

#[test]
fn too_many_items_of_no_size_are_refused_with_their_field() {
    types! {
        struct Tally { title: String, marks: Vec<()> }
    }
    let tally = Tally { title: "tally".into(), marks: vec![(); 5000] };
    let format = format().limits(Limits::new().work(1 << 12).work_per_byte(128));
    match format.to_bytes(&tally) {
        // The format gives each item bytes of its own.
        Ok(bytes) if name() != "lutra" => comes_back(&format, &tally, &bytes),
        written => drop(super::fails_at(written, "marks")),
    }
}

#[test]
fn too_many_copies_of_a_string_are_refused_with_their_field() {
    types! {
        struct Log { title: String, notes: std::collections::BTreeMap<u8, String>, lines: Vec<String> }
    }
    let line = "x".repeat(4096);
    let log =
        Log { title: "log".into(), notes: [(1, "one".into())].into(), lines: vec![line; 400] };
    let format = format().limits(Limits::new().work(1 << 16).work_per_byte(16));
    match name() {
        "icepack" | "astbin" => {
            let error = super::fails_at(format.to_bytes(&log), "lines[");
            assert_eq!((error.code(), error.offset()), (polywire::ErrorCode::WorkLimit, None));
        }
        // Each text has bytes of its own.
        _ => comes_back(&format, &log, &format.to_bytes(&log).unwrap()),
    }
}

#[test]
fn input_holds_for_streams() {
    let value = vec![1u64; 100];
    let bytes = format().to_bytes(&value).unwrap();
    let limited = |len: usize| format().limits(Limits::new().input(len as u64));
    assert_eq!(limited(bytes.len()).from_reader::<Vec<u64>>(&bytes[..]).unwrap(), value);
    limited(bytes.len()).to_writer(std::io::sink(), &value).unwrap();
    over_limit(limited(bytes.len() - 1).from_reader::<Vec<u64>>(&bytes[..]), "input");
    over_limit(limited(bytes.len() - 1).to_writer(std::io::sink(), &value), "input");
    over_limit(limited(1 << 16).from_reader::<Vec<u64>>(std::io::repeat(0)), "input");
}

#[test]
fn the_largest_limits_overflow_nothing() {
    let limits = Limits::new().depth(usize::MAX).dynamic_depth(usize::MAX);
    let format = format().limits(limits.work(u64::MAX).work_per_byte(u64::MAX).input(u64::MAX));
    let value = (links(10), Value::Seq(vec![Value::U8(1)]));
    let bytes = format.to_bytes(&value).unwrap();
    assert_eq!(format.from_reader::<(Link, Value)>(&bytes[..]).unwrap(), value);
}

#[test]
fn a_shallow_value_of_a_recursive_type_stays_on_a_small_threads_stack() {
    /// Requires its impls to run on the stack that `START` lies in.
    struct Near;
    thread_local!(static START: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    fn here() -> usize {
        std::ptr::from_ref(std::hint::black_box(&String::new())).addr()
    }
    fn assert_near() {
        assert!(START.get() == 0 || START.get().wrapping_sub(here()) < 256 << 10, "a new segment");
    }
    impl serde::Serialize for Near {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            assert_near();
            out.serialize_u8(1)
        }
    }
    impl<'de> serde::Deserialize<'de> for Near {
        fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            assert_near();
            u8::deserialize(input).map(|_| Near)
        }
    }
    #[derive(serde::Serialize, serde::Deserialize)]
    struct Link(Near, Option<polywire::Shared<Link>>);

    let test = || {
        let link = Link(Near, Some(Link(Near, None).into()));
        let round_trip =
            || format().from_bytes::<Link>(&format().to_bytes(&link).unwrap()).unwrap();
        // Tracing has a segment of its own.
        round_trip();
        START.set(here());
        round_trip();
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}
