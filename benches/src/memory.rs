//! Peak heap memory. It is a program of its own because counting slows every allocation.

use polywire_benches::jobs::{FORMATS, Job, WORKLOADS};
use polywire_benches::{Cell, Figure, Grid, Harness};

fn main() {
    let harness = Harness::start();
    let columns = || FORMATS.into_iter().chain(["postcard", "serde_json"]);
    let mut peaks =
        Grid::new("Peak heap, with the output or the value: encode / decode", columns());
    let mut growth = Grid::new(
        "Peak heap per item at ten times the size, over that at the usual size",
        columns(),
    );
    for workload in WORKLOADS.iter().filter(|workload| harness.wants(workload.name)) {
        let measure = |items: usize| -> Vec<(&str, [usize; 2])> {
            (workload.jobs)(items).iter().map(|job| (job.name, peak(job))).collect()
        };
        let usual = measure(harness.scaled(workload.items));
        peaks.row(
            workload.name,
            usual.iter().map(|(name, peak)| (*name, Cell::both_ways(peak.map(Figure::Bytes)))),
        );
        if workload.items > 1 {
            let large = measure(10 * harness.scaled(workload.items));
            let per_item = usual.iter().zip(large).map(|((name, usual), (_, large))| {
                let ratio =
                    |way: usize| Figure::Ratio(large[way] as f64 / usual[way] as f64 / 10.0);
                (*name, Cell::both_ways([0, 1].map(ratio)))
            });
            growth.row(workload.name, per_item);
        }
    }
    harness.print(peaks);
    harness.print(growth);
}

/// The peaks of a type that is in steady use: it is traced, and the size of its files is known.
fn peak(job: &Job) -> [usize; 2] {
    job.encode();
    let bytes = job.checked_bytes();
    [
        allocation_counter::measure(|| drop(job.encode())),
        allocation_counter::measure(|| job.decode(&bytes)),
    ]
    .map(|info| info.bytes_max as usize)
}
