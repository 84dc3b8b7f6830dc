//! The time for one item, at one and at ten times the size, of all that a file, a schema, a proof or
//! a set of modules can have many of. The test `growth` counts the allocations of the same cases.

#[path = "../../conformance/tests/growth/cases.rs"]
mod cases;

use polywire_benches::{Entry, Figure, Grid, Harness};

/// The tests' sizes are for a debug build. A search inside a loop shows only at larger ones.
const LARGER: usize = 5;

fn main() {
    let harness = Harness::start().brief();
    let columns = ["usual size", "ten times that", "ratio"];
    let mut grid = Grid::new("Time per item at two sizes", columns);
    let all = [cases::values(), cases::schemas(), cases::proofs(), cases::modules()];
    for case in all.iter().flatten().filter(|case| harness.wants(&case.name)) {
        let sizes = [1, 10].map(|times| times * harness.scaled(LARGER * case.items));
        let mut entries = sizes.map(|items| Entry::new("polywire", (case.prepare)(items)));
        let seconds = harness.time(&mut entries);
        let [few, many] = [0, 1].map(|size| seconds[size] / sizes[size] as f64);
        let figures = [Figure::Seconds(few), Figure::Seconds(many), Figure::Ratio(many / few)];
        grid.row(&case.name, columns.into_iter().zip(figures));
    }
    harness.print(grid);
}
