//! The time from a slot's changes to the state's root, beside milhouse. And a cold root on two threads.

mod states;

use polywire::ssz::{self, Tree};
use polywire_benches::{Entry, Figure, Grid, Harness};
use states::{PeerState, Slot, State, VALIDATORS, by_index, by_path, by_update, on_threads};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

fn main() {
    let harness = Harness::start();
    let mut state = State::new(harness.scaled(VALIDATORS));
    cold_root(&harness, &state);
    on_threads(1, || slots(&harness, &mut state));
}

/// Makes a job that does the next slot in each call.
fn each_slot<R>(len: usize, is_all: bool, mut job: impl FnMut(Slot) -> R) -> impl FnMut() -> R {
    // A slot that came twice would change nothing the second time, and a tree notices that.
    static SEED: AtomicU64 = AtomicU64::new(100);
    move || job(Slot::new(SEED.fetch_add(1, Relaxed), len, is_all))
}

fn slots(harness: &Harness, state: &mut State) {
    let len = state.validators.len();
    let [mut indexed, mut updated] = [(); 2].map(|()| Tree::new(state).unwrap());
    let mut peer = PeerState::new(len);
    for is_all in [false, true] {
        let slot = || Slot::new(2, len, is_all);
        let ours = [by_index(&mut indexed, slot()), by_update(&mut updated, state, slot())];
        assert_eq!(ours, [peer.advance(slot()); 2], "the roots differ");
    }
    let slot = || Slot::new(3, len, false);
    assert_eq!(by_path(&mut indexed, slot()), peer.advance(slot()), "the roots differ");

    let mut table = harness.table("ssz::Tree");
    for (name, is_all) in [("10 validators and 1,000 balances", false), ("all balances", true)] {
        let mut row = |how: &str, ours: &mut dyn FnMut(Slot) -> [u8; 32]| {
            let theirs = Entry::new("milhouse", each_slot(len, is_all, |slot| peer.advance(slot)));
            let ours = Entry::new("polywire", each_slot(len, is_all, ours));
            table.row(&format!("{name}, {how}"), [ours, theirs]);
        };
        row("by index", &mut |slot| by_index(&mut indexed, slot));
        if !is_all {
            row("a path for each", &mut |slot| by_path(&mut indexed, slot));
        }
        row("through update", &mut |slot| by_update(&mut updated, state, slot));
    }
    let ours = each_slot(len, false, |slot| by_index(&mut indexed.clone(), slot));
    let theirs = each_slot(len, false, |slot| peer.clone().advance(slot));
    table.row(
        "a clone, the small change by index, and its drop",
        [Entry::new("polywire", ours), Entry::new("milhouse", theirs)],
    );
    table.print();
}

/// The harness counts one thread's CPU time, and this needs the wall clock.
fn cold_root(harness: &Harness, state: &State) {
    const NAME: &str = "a million validators: root";
    const ROUNDS: usize = 9;
    if !harness.wants(NAME) {
        return;
    }
    let mut least = [f64::INFINITY; 2];
    for threads in [1, 2].repeat(ROUNDS) {
        let seconds = on_threads(threads, || {
            let start = Instant::now();
            ssz::hash_tree_root(&state.validators).unwrap();
            start.elapsed().as_secs_f64()
        });
        least[threads - 1] = least[threads - 1].min(seconds);
    }
    let columns = ["one thread", "two threads", "speed-up"];
    let [one, two] = least;
    let mut grid = Grid::new("SSZ roots by the wall clock", columns);
    let figures = [Figure::Seconds(one), Figure::Seconds(two), Figure::Ratio(one / two)];
    grid.row(NAME, columns.into_iter().zip(figures));
    harness.print(grid);
}
