//! Takes the command line, fixes the allocator's mode, and times closures against each other.
//!
//! A time is thread CPU time, the least of many interleaved rounds: on a busy machine the mean
//! measures the neighbours.

use crate::record::{Record, Time};
use crate::{Grid, Table};
use cpu_time::ThreadTime;
use std::fs::File;
use std::hint::black_box;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, exit};
use std::time::Duration;

const USAGE: &str = "usage: [--scale FACTOR] [--rounds COUNT] [--record FILE] [FILTER]...
Times the rows whose name holds any FILTER, or all rows.
Appends the unrounded figures to FILE, for the program `summary`.";

/// Makes glibc keep freed memory. With fresh pages for each large buffer, page faults take most
/// of the time and hide the differences.
const TUNABLES: &str = "glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=4000000000";

/// A batch of calls lasts about this long, so that reading the clock does not count.
const BATCH: Duration = Duration::from_millis(2);

/// The settings of one run.
#[derive(Clone)]
pub struct Harness {
    filters: Vec<String>,
    scale: f64,
    rounds: usize,
    record: Option<PathBuf>,
}

impl Harness {
    /// Call this first in `main`: it may run the program anew with the allocator's mode fixed.
    pub fn start() -> Self {
        let harness = Self::parse(std::env::args().skip(1)).unwrap_or_else(|| {
            eprintln!("{USAGE}");
            exit(2)
        });
        fix_allocator();
        if cfg!(debug_assertions) {
            eprintln!("This is a debug build: its times say little. Add `--release`.");
        }
        harness
    }

    fn parse(mut args: impl Iterator<Item = String>) -> Option<Self> {
        let mut harness = Harness { filters: Vec::new(), scale: 1.0, rounds: 31, record: None };
        while let Some(arg) = args.next() {
            match arg.as_str() {
                "--scale" => harness.scale = args.next()?.parse().ok().filter(|&n| n > 0.0)?,
                "--rounds" => harness.rounds = args.next()?.parse().ok().filter(|&n| n > 0)?,
                "--record" => harness.record = Some(args.next()?.into()),
                _ if arg.starts_with('-') => return None,
                _ => harness.filters.push(arg),
            }
        }
        Some(harness)
    }

    /// The size of a workload that has `size` items unless `--scale` is given.
    pub fn scaled(&self, size: usize) -> usize {
        (size as f64 * self.scale).ceil() as usize
    }

    /// Whether the filters let the row `name` through.
    pub fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// The same settings with a quarter of the rounds, for calls that take long.
    pub fn brief(&self) -> Harness {
        Harness { rounds: self.rounds.div_ceil(4), ..self.clone() }
    }

    /// Starts a table of results.
    pub fn table(&self, title: &str) -> Table<'_> {
        Table::new(self, title)
    }

    /// Prints and records a table, if it has a row.
    pub fn print(&self, grid: Grid) {
        if !grid.is_empty() {
            println!("{grid}");
            self.record(&Record::Table(grid));
        }
    }

    /// Records a time of polywire, to be compared with that of another version.
    pub fn record_time(&self, name: String, seconds: f64, peer: Option<f64>) {
        self.record(&Record::Time(Time { name, seconds, peer }));
    }

    fn record(&self, record: &Record) {
        let Some(path) = &self.record else { return };
        let line = serde_json::to_string(record).expect("a record is plain data");
        let file = File::options().create(true).append(true).open(path);
        if let Err(error) = file.and_then(|mut file| writeln!(file, "{line}")) {
            eprintln!("{}: {error}", path.display());
            exit(1);
        }
    }

    /// The seconds that one call of each entry takes.
    pub fn time(&self, entries: &mut [Entry<'_>]) -> Vec<f64> {
        let calls: Vec<u32> = entries.iter_mut().map(Entry::calls_per_batch).collect();
        let mut least = vec![f64::INFINITY; entries.len()];
        let mut order: Vec<usize> = (0..entries.len()).collect();
        for round in 0..self.rounds {
            for &index in &order {
                let batch = (entries[index].batch)(calls[index]);
                least[index] = least[index].min(batch.as_secs_f64() / f64::from(calls[index]));
            }
            // Each entry leaves the heap and the caches to the next, so they take turns to lead,
            // and none always follows the same one.
            order.reverse();
            if round % 2 == 1 && !order.is_empty() {
                order.rotate_left(1);
            }
        }
        least
    }
}

/// glibc reads its tunables only at start-up. Those that the caller has set are left alone.
fn fix_allocator() {
    const VARIABLE: &str = "GLIBC_TUNABLES";
    if !cfg!(all(target_os = "linux", target_env = "gnu")) || std::env::var_os(VARIABLE).is_some() {
        return;
    }
    let status = std::env::current_exe().and_then(|program| {
        Command::new(program).args(std::env::args_os().skip(1)).env(VARIABLE, TUNABLES).status()
    });
    match status {
        Ok(status) => exit(status.code().unwrap_or(1)),
        Err(error) => eprintln!("The allocator keeps its default mode: {error}"),
    }
}

/// One library's way to do the job of a row.
pub struct Entry<'a> {
    pub(crate) name: &'static str,
    pub(crate) bytes: Option<usize>,
    batch: Box<dyn FnMut(u32) -> Duration + 'a>,
}

impl<'a> Entry<'a> {
    /// Times `job` and the drop of its result. A small input should pass through
    /// [`black_box`] inside `job`, or the compiler may do the work once for all calls.
    pub fn new<T>(name: &'static str, mut job: impl FnMut() -> T + 'a) -> Self {
        let batch = move |calls| {
            let start = ThreadTime::now();
            for _ in 0..calls {
                black_box(&job());
            }
            start.elapsed()
        };
        Entry { name, bytes: None, batch: Box::new(batch) }
    }

    /// Shows the size of the encoding beside the time.
    #[must_use]
    pub fn bytes(mut self, size: usize) -> Self {
        self.bytes = Some(size);
        self
    }

    fn calls_per_batch(&mut self) -> u32 {
        // The first call may trace a type or grow the heap.
        (self.batch)(1);
        let mut calls = 1;
        while calls < 1 << 24 && (self.batch)(calls) < BATCH {
            calls *= 2;
        }
        calls
    }
}
