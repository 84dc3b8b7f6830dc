//! Prints the medians of the runs that the benchmarks appended to a file with `--record`: the
//! usual tables of one file, its chart, or the times of two files side by side.

use polywire_benches::record::{Record, Time, median};
use polywire_benches::{Cell, Figure, Grid, OVER_JSON, chart};
use std::process::{ExitCode, exit};

const USAGE: &str = "usage: summary FILE
       summary --chart FILE > CHART.svg
       summary RELEASED_FILE TODAYS_FILE";

/// Today's time over the released one, above which a cell counts as slower.
const TOLERATED: f64 = 1.10;

/// What the runs gave for each name, in the order in which the names first came.
type ByName<T> = Vec<(String, Vec<T>)>;

#[derive(Default)]
struct Runs {
    tables: ByName<Grid>,
    times: ByName<Time>,
}

fn main() -> ExitCode {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [file] => {
            read(file).tables.iter().for_each(|(_, runs)| println!("{}", Grid::median(runs)));
            ExitCode::SUCCESS
        }
        [flag, file] if flag == "--chart" => {
            let tables = read(file).tables;
            let Some((_, runs)) = tables.iter().find(|(title, _)| title == OVER_JSON) else {
                fail(&format!("{file} holds no run of the program `compare`"))
            };
            print!("{}", chart::draw(&Grid::median(runs)));
            ExitCode::SUCCESS
        }
        [released, today] => compare(&read(released).times, &read(today).times),
        _ => fail(USAGE),
    }
}

fn fail(message: &str) -> ! {
    eprintln!("{message}");
    exit(2)
}

fn read(path: &str) -> Runs {
    let text = std::fs::read_to_string(path).unwrap_or_else(|e| fail(&format!("{path}: {e}")));
    let mut runs = Runs::default();
    for line in text.lines() {
        match serde_json::from_str(line).unwrap_or_else(|e| fail(&format!("{path}: {e}"))) {
            Record::Table(grid) => add(&mut runs.tables, grid.title().to_owned(), grid),
            Record::Time(time) => add(&mut runs.times, time.name.clone(), time),
        }
    }
    runs
}

fn add<T>(groups: &mut ByName<T>, name: String, item: T) {
    match groups.iter_mut().find(|(known, _)| *known == name) {
        Some((_, items)) => items.push(item),
        None => groups.push((name, vec![item])),
    }
}

/// The peer's code is the same on both sides, so its ratio shows how much of ours is noise.
fn compare(released: &ByName<Time>, today: &ByName<Time>) -> ExitCode {
    if !released.iter().map(|(name, _)| name).eq(today.iter().map(|(name, _)| name)) {
        fail("the two files do not hold the same cells");
    }
    if today.is_empty() {
        fail("no cell was timed");
    }
    let columns = ["released", "today", "ratio", "the peer's ratio"];
    let mut grid = Grid::new("Today's time over the released one", columns);
    let mut slower = 0;
    for ((name, released), (_, today)) in released.iter().zip(today) {
        let medians = |seconds: fn(&Time) -> Option<f64>| {
            let of = |runs: &[Time]| median(runs.iter().filter_map(seconds), |&time| time);
            of(released).zip(of(today))
        };
        let (before, now) = medians(|time| Some(time.seconds)).expect("a name has a run");
        let is_slower = now / before > TOLERATED;
        slower += usize::from(is_slower);
        let ratio =
            Cell::new(if is_slower { "SLOWER {}" } else { "{}" }, [Figure::Ratio(now / before)]);
        let mut cells = vec![Figure::Seconds(before).into(), Figure::Seconds(now).into(), ratio];
        let peer = medians(|time| time.peer);
        cells.extend(peer.map(|(before, now)| Cell::from(Figure::Ratio(now / before))));
        grid.row(name, columns.into_iter().zip(cells));
    }
    println!("{grid}\n{slower} of {} cells are over {TOLERATED:.2}.", today.len());
    ExitCode::from(u8::from(slower > 0))
}
