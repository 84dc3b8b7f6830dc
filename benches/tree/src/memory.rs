//! The heap that a state holds. It is a program of its own because counting slows every allocation.

mod states;

use polywire::ssz::Tree;
use polywire_benches::{Figure, Grid, Harness};
use states::{PeerState, Slot, State, VALIDATORS, by_index, on_threads};

/// What `make` gives, and the bytes that this thread has allocated for it.
fn held<T>(make: impl FnOnce() -> T) -> (T, usize) {
    let mut made = None;
    let bytes = allocation_counter::measure(|| made = Some(make())).bytes_current;
    (made.unwrap(), bytes as usize)
}

fn main() {
    let harness = Harness::start();
    let len = harness.scaled(VALIDATORS);
    let slot = || Slot::new(2, len, false);
    let rows = on_threads(1, || {
        let (tree, ours) = held(|| Tree::new(&State::new(len)).unwrap());
        let (peer, theirs) = held(|| PeerState::new(len));
        let ((our_root, _), our_clone) = held(|| {
            let mut clone = tree.clone();
            (by_index(&mut clone, slot()), clone)
        });
        let ((their_root, _), their_clone) = held(|| {
            let mut clone = peer.clone();
            (clone.advance(slot()), clone)
        });
        assert_eq!(our_root, their_root, "the roots differ");
        [("the state", ours, theirs), ("a clone with the small change", our_clone, their_clone)]
    });

    let columns = ["polywire", "milhouse", "over milhouse"];
    let mut grid = Grid::new("Heap of ssz::Tree", columns);
    for (name, ours, theirs) in rows {
        let ratio = Figure::Ratio(ours as f64 / theirs as f64);
        grid.row(
            name,
            columns.into_iter().zip([Figure::Bytes(ours), Figure::Bytes(theirs), ratio]),
        );
    }
    harness.print(grid);
}
