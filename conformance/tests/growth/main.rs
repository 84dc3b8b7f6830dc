//! Whatever a file, a schema, a proof or a set of modules can have many of must cost the same for
//! each. This counts allocations; the benchmark `growth` times the same cases.

#![cfg(all(
    feature = "ssz",
    feature = "lutra",
    feature = "icepack",
    feature = "onegui",
    feature = "astbin"
))]

mod cases;

use allocation_counter::measure;
use cases::Case;
use polywire::{Format, Schema, Value, astbin, icepack, lutra, onegui, ssz};
use std::fmt::Write;

/// The calls of the allocator, the bytes asked of it and the peak, each for one item.
fn cost_per_item(case: &Case, items: usize) -> [f64; 3] {
    let job = (case.prepare)(items);
    let cost = measure(job);
    [cost.count_total, cost.bytes_total, cost.bytes_max].map(|sum| sum as f64 / items as f64)
}

fn hold_steady(cases: Vec<Case>) {
    let mut growing = Vec::new();
    for case in cases {
        // What is set up once for each process must not pad the smaller run.
        cost_per_item(&case, 10);
        let [few, many] = [case.items, 10 * case.items].map(|items| cost_per_item(&case, items));
        let growth: [f64; 3] = std::array::from_fn(|index| many[index] / few[index]);
        println!("{}: {growth:.2?}", case.name);
        if growth.iter().any(|&times| times > 1.5) {
            growing.push(format!("{}: from {few:.1?} to {many:.1?}", case.name));
        }
    }
    assert!(growing.is_empty(), "allocations, bytes and peak per item: {growing:#?}");
}

#[test]
fn parts_of_values() {
    hold_steady(cases::values());
}

#[test]
fn parts_of_schemas() {
    hold_steady(cases::schemas());
}

#[test]
fn indices_and_levels_of_proofs() {
    hold_steady(cases::proofs());
}

#[test]
fn modules_and_imports() {
    hold_steady(cases::modules());
}

/// Counts the lines of an explanation, and keeps none.
struct Lines(usize);

impl Write for Lines {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0 += text.matches('\n').count();
        Ok(())
    }
}

#[test]
fn an_explanation_holds_few_of_its_spans() {
    fn check<F: Format>(format: F) {
        const ITEMS: usize = 50_000;
        let format = format.schema(Schema::of::<Vec<u64>>().unwrap());
        let numbers = Value::Seq((0..ITEMS as u64).map(Value::U64).collect());
        let file = format.to_bytes(&numbers).unwrap();
        let times_the_file = |bytes: u64| bytes as f64 / file.len() as f64;

        let checking = measure(|| assert!(format.explain(&file).fault().is_none()));
        let times = times_the_file(checking.bytes_max);
        assert!(times < 4.0, "{}: finding no fault takes {times:.1} times the file", F::NAME);

        let mut lines = Lines(0);
        let printing = measure(|| write!(lines, "{}", format.explain(&file)).unwrap());
        let times = times_the_file(printing.bytes_max);
        assert!(times < 9.0, "{}: printing takes {times:.1} times the file", F::NAME);
        assert!((ITEMS..ITEMS + 100).contains(&lines.0), "{}: {} lines", F::NAME, lines.0);
    }
    check(ssz::Options::new());
    check(lutra::Options::new());
    check(icepack::Options::new());
    check(onegui::Options::new());
    check(astbin::Options::new());
}
