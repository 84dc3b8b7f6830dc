//! Object graphs that C# wrote, and those that only this format's mapping makes awkward.

use crate::{fails, vector};
use polywire::icepack::{Options, from_bytes};
use polywire::{Shared, Weak};
use polywire_conformance::icepack::declared::{Node, Sample};
use polywire_conformance::icepack::game::SaveGame;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;

#[test]
fn a_cycle_from_csharp_needs_allow_cycles() {
    fails(from_bytes::<Shared<Node>>(vector("graphs/two_cycle")), "right.left", "allow_cycles");
}

#[test]
fn a_plain_type_reads_a_shared_object_as_copies() {
    types! {
        struct Node { id: i32, left: Option<Box<Node>>, right: Option<Box<Node>> }
    }
    let root: Node = from_bytes(vector("graphs/diamond")).unwrap();
    assert_eq!(root.left.unwrap().right.unwrap().id, 4);
    assert_eq!(root.right.unwrap().left.unwrap().id, 4);
    fails(from_bytes::<Node>(vector("graphs/self_cycle")), "left", "cycle");
}

/// Spoils each of the last bytes in turn, and gives the number of reads that failed.
fn failures_free_everything<T: DeserializeOwned>(bytes: &[u8], last: usize) -> usize {
    let options = Options::new().allow_cycles(true);
    // The schema and its layout are made once and kept.
    options.from_bytes::<T>(bytes).unwrap();
    let fails = |&offset: &usize| {
        let mut spoiled = bytes.to_vec();
        spoiled[offset] ^= 0x03;
        let mut failed = false;
        let heap =
            allocation_counter::measure(|| failed = options.from_bytes::<T>(&spoiled).is_err());
        assert!(!failed || heap.bytes_current == 0, "byte {offset}: {heap:?}");
        failed
    };
    (bytes.len() - last..bytes.len()).filter(fails).count()
}

#[test]
fn nothing_leaks_when_reading_fails_half_way() {
    assert!(failures_free_everything::<SaveGame>(vector("game_save/game_save"), 500) > 100);
    assert!(
        failures_free_everything::<Shared<Sample>>(vector("older_versions/version_7"), 100) > 30
    );
    assert!(failures_free_everything::<Shared<Node>>(vector("graphs/two_cycle"), 24) > 10);
}

#[test]
fn a_boxed_tuple_on_a_cycle_does_not_merge_with_its_twin() {
    #[derive(Serialize, Deserialize)]
    struct Ring(RefCell<Option<(Shared<Ring>,)>>, u8);

    let ring = Shared::new(Ring(RefCell::new(None), 7));
    ring.0.replace(Some((ring.clone(),)));
    let options = Options::new().allow_cycles(true);
    let bytes = options.to_bytes(&Some((ring.clone(),))).unwrap();
    ring.0.take();
    let (read,) = options.from_bytes::<Option<(Shared<Ring>,)>>(&bytes).unwrap().unwrap();
    assert!(Shared::ptr_eq(&read.0.take().unwrap().0, &read));
}

#[test]
fn a_type_made_only_of_pointers_to_itself_is_cut_by_a_class() {
    #[derive(Serialize, Deserialize)]
    struct Link(Weak<Link>);

    let link = Shared::new_cyclic(|me| Link(me.clone()));
    let read: Shared<Link> = from_bytes(&Options::new().to_bytes(&link).unwrap()).unwrap();
    assert!(Shared::ptr_eq(&read.0.upgrade().unwrap(), &read));
}

/// C# saved this grid of 40 by 40 rooms with its default settings.
#[test]
fn a_flat_graph_that_nests_too_deep_is_told_to_use_weak() {
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Rooms<R> {
        rooms: Vec<R>,
    }
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Strong {
        #[expect(dead_code, reason = "reading it is what fails")]
        doors: Vec<Shared<Strong>>,
    }
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Room {
        doors: Vec<Weak<Room>>,
    }
    let file = include_bytes!("rooms_40x40.icepack");
    let error =
        Options::new().allow_cycles(true).from_bytes::<Rooms<Shared<Strong>>>(file).err().unwrap();
    assert!(error.message().contains("`Limits::depth`, or, if one list owns"), "{error}");
    assert!(error.message().ends_with("`Weak`"), "{error}");

    let Rooms { rooms } = from_bytes::<Rooms<Shared<Room>>>(file).unwrap();
    let doors = rooms.iter().flat_map(|room| &room.doors).filter_map(Weak::upgrade).count();
    assert_eq!((rooms.len(), doors), (1600, 2 * 2 * 40 * 39));
}
