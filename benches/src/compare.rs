//! All five formats beside postcard and serde_json: time, size, the first call, and growth.

use cpu_time::ThreadTime;
use polywire_benches::jobs::{FORMATS, Job, WORKLOADS};
use polywire_benches::{Cell, Entry, Figure, Grid, Harness, OVER_JSON};
use std::process::Command;

/// Tells a process of this program to time one first call: the workload, a space, and the format.
const FIRST_CALL: &str = "POLYWIRE_FIRST_CALL";

fn main() {
    if let Ok(cell) = std::env::var(FIRST_CALL) {
        return first_call(&cell);
    }
    let harness = Harness::start();
    let with_peers = || FORMATS.into_iter().chain(["postcard", "serde_json"]);
    let mut times = Grid::new(OVER_JSON, with_peers());
    let mut over_postcard = Grid::new("Time over that of postcard, encode / decode", FORMATS);
    let mut sizes = Grid::new("Size", with_peers());
    let mut first = Grid::new("The first `to_bytes` of a process, on a value of one item", FORMATS);
    let mut growth =
        Grid::new("Time per item at ten times the size, over that at the usual size", with_peers());
    for (number, workload) in
        WORKLOADS.iter().enumerate().filter(|(_, workload)| harness.wants(workload.name))
    {
        let items = harness.scaled(workload.items);
        let jobs = (workload.jobs)(items);
        let files: Vec<Vec<u8>> = jobs.iter().map(Job::checked_bytes).collect();
        let names = || jobs.iter().map(|job| job.name);
        let usual = time(&harness, &jobs, &files);
        let json = usual[jobs.len() - 1];
        for (format, both) in FORMATS.iter().zip(&usual) {
            for (index, way) in ["encode", "decode"].iter().enumerate() {
                let name = format!("All five: {format}, {}: {way}", workload.name);
                harness.record_time(name, both[index], Some(json[index]));
            }
        }
        let shown = |(name, cell): (&str, &[f64; 2])| match name {
            "serde_json" => Cell::both_ways(cell.map(Figure::Seconds)),
            _ => ratios(*cell, json),
        };
        times.row(workload.name, names().zip(names().zip(&usual).map(shown)));
        if let Some(postcard) = names().position(|name| name == "postcard") {
            let cells = usual.iter().map(|&times| ratios(times, usual[postcard]));
            over_postcard.row(workload.name, FORMATS.into_iter().zip(cells));
        }
        sizes.row(workload.name, names().zip(files.iter().map(|file| Figure::Bytes(file.len()))));
        first.row(
            workload.name,
            FORMATS.map(|format| (format, Figure::Seconds(least_first_call(number, format)))),
        );
        if workload.items > 1 {
            // Both sizes take turns, or a change in the machine's load would look like growth.
            let (count, mut jobs) = (jobs.len(), jobs);
            jobs.extend((workload.jobs)(10 * items));
            let files: Vec<Vec<u8>> = jobs.iter().map(Job::checked_bytes).collect();
            let both = time(&harness.brief(), &jobs, &files);
            let per_item = (both[count..].iter().zip(&both))
                .map(|(large, usual)| ratios(*large, usual.map(|time| 10.0 * time)));
            growth.row(workload.name, jobs.iter().map(|job| job.name).zip(per_item));
        }
    }
    for grid in [times, over_postcard, sizes, first, growth] {
        harness.print(grid);
    }
}

fn ratios(times: [f64; 2], over: [f64; 2]) -> Cell {
    Cell::both_ways([0, 1].map(|way| Figure::Ratio(times[way] / over[way])))
}

/// The seconds to encode and to decode, for each job.
fn time(harness: &Harness, jobs: &[Job], files: &[Vec<u8>]) -> Vec<[f64; 2]> {
    let mut encodes: Vec<Entry<'_>> =
        jobs.iter().map(|job| Entry::new(job.name, || job.encode())).collect();
    let mut decodes: Vec<Entry<'_>> = jobs
        .iter()
        .zip(files)
        .map(|(job, file)| Entry::new(job.name, || job.decode(file)))
        .collect();
    harness.time(&mut encodes).into_iter().zip(harness.time(&mut decodes)).map(Into::into).collect()
}

/// A type is traced once per process, so each measurement needs its own.
fn least_first_call(workload: usize, format: &str) -> f64 {
    let run = |_| {
        let output = Command::new(std::env::current_exe().unwrap())
            .env(FIRST_CALL, format!("{workload} {format}"))
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap().parse().unwrap()
    };
    (0..9).map(run).fold(f64::INFINITY, f64::min)
}

fn first_call(cell: &str) {
    let (workload, format) = cell.split_once(' ').unwrap();
    let jobs = (WORKLOADS[workload.parse::<usize>().unwrap()].jobs)(1);
    let job = jobs.iter().find(|job| job.name == format).unwrap();
    let start = ThreadTime::now();
    std::hint::black_box(job.encode());
    print!("{}", start.elapsed().as_secs_f64());
}
