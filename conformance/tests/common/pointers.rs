//! `Shared` and `Weak`: one object in the graph formats, and copies or a refusal in the others.

use super::{fails_at, format, formats, is_graph, on_small_stack, over_limit, s};
use polywire::{Format, Limits, Result, Shared, Weak};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

fn through<T: Serialize + DeserializeOwned>(format: &impl Format, value: &T) -> Result<T> {
    Ok(format.from_bytes(&format.to_bytes(value)?).expect("what was written must be read"))
}

/// A value with a live `Weak` or a cycle, read back. Formats without identity must refuse it.
#[track_caller]
fn linked<T: Serialize + DeserializeOwned>(format: &impl Format, value: &T) -> Option<T> {
    let read = through(format, value);
    assert_eq!(read.is_ok(), is_graph(), "{:?}", read.err());
    read.ok()
}

#[derive(Serialize, Deserialize)]
struct Node {
    id: u8,
    parent: Weak<Node>,
    kids: Vec<Shared<Node>>,
}

fn family() -> Shared<Node> {
    Shared::new_cyclic(|me: &Weak<Node>| {
        let kid = |id| Shared::new(Node { id, parent: me.clone(), kids: vec![] });
        Node { id: 0, parent: Weak::new(), kids: vec![kid(1), kid(2)] }
    })
}

#[test]
fn an_object_of_any_kind_is_read_back_as_one() {
    #[track_caller]
    fn check<T: super::Plain + 'static>(make: fn() -> T) {
        let (one, twin) = (Shared::new(make()), Shared::new(make()));
        for format in formats() {
            let read = through(&format, &vec![one.clone(), twin.clone(), one.clone()]).unwrap();
            assert!(read.iter().all(|object| **object == make()));
            assert_eq!(Shared::ptr_eq(&read[0], &read[2]), is_graph());
            assert!(!Shared::ptr_eq(&read[0], &read[1]), "equal objects were merged");
        }
    }
    types! {
        struct Point { x: u8 }
        enum Shape { Dot, At(Point) }
    }
    check(|| 7u32);
    check(|| ());
    check(|| s("text"));
    check(|| None::<u8>);
    check(Vec::<u8>::new);
    check(|| (1u8, Some(Point { x: 2 })));
    check(|| Point { x: 1 });
    check(|| Shape::Dot);
    check(|| Shape::At(Point { x: 1 }));
    check(|| serde_json::json!({"a": [1]}));
}

#[test]
fn a_pointer_to_a_pointer_has_an_identity_of_its_own() {
    let inner = Shared::new(vec![1u8]);
    let (a, b) = (Shared::new(inner.clone()), Shared::new(inner.clone()));
    let (a, b, again, inner) = through(&format(), &(a.clone(), b, Some(a), inner)).unwrap();
    assert!(!Shared::ptr_eq(&a, &b));
    let same = [Shared::ptr_eq(&a, &again.unwrap()), Shared::ptr_eq(&*b, &inner)];
    assert_eq!(same, [is_graph(); 2]);
}

#[test]
fn a_change_through_one_pointer_shows_through_the_other() {
    let counter = Shared::new(RefCell::new(1u8));
    let map = BTreeMap::from([(s("a"), counter.clone()), (s("b"), counter)]);
    let read = through(&format(), &map).unwrap();
    *read["a"].borrow_mut() += 1;
    assert_eq!(*read["b"].borrow(), if is_graph() { 2 } else { 1 });
}

#[test]
fn temporaries_that_reuse_an_address_stay_apart() {
    struct Temporaries;
    impl Serialize for Temporaries {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            out.collect_seq((0..4u8).map(Shared::new))
        }
    }
    let bytes = format().to_bytes_as::<Vec<Shared<u8>>>(&Temporaries).unwrap();
    let read: Vec<Shared<u8>> = format().from_bytes(&bytes).unwrap();
    assert_eq!(read.iter().map(|n| **n).collect::<Vec<_>>(), [0, 1, 2, 3]);
}

#[test]
fn a_weak_finds_its_parent() {
    for format in formats() {
        let Some(root) = linked(&format, &family()) else { continue };
        assert!(root.parent.upgrade().is_none());
        assert_eq!(root.kids.iter().map(|kid| kid.id).collect::<Vec<_>>(), [1, 2]);
        assert!(root.kids.iter().all(|kid| Shared::ptr_eq(&kid.parent.upgrade().unwrap(), &root)));
        let weak = Shared::downgrade(&root);
        drop(root);
        assert!(weak.upgrade().is_none(), "the reader kept an owner");
    }
}

#[test]
fn a_weak_may_come_before_its_target() {
    let target = Shared::new(s("late"));
    if let Some((weak, owner)) = linked(&format(), &(Shared::downgrade(&target), target)) {
        assert!(Shared::ptr_eq(&weak.upgrade().unwrap(), &owner));
        assert_eq!(*owner, "late");
    }
}

#[test]
fn a_dangling_weak_stays_dangling() {
    let gone = Shared::downgrade(&Shared::new(1u8));
    let read = through(&format(), &vec![gone, Weak::new()]).unwrap();
    assert!(read.len() == 2 && read.iter().all(|weak| weak.upgrade().is_none()));
}

#[test]
fn a_weak_whose_target_has_no_owner_is_refused_both_ways() {
    #[derive(Serialize, Deserialize)]
    struct Owned {
        link: Weak<String>,
        owner: Shared<String>,
    }
    #[derive(Serialize, Deserialize)]
    struct Orphan {
        link: Weak<String>,
    }
    let owner = Shared::new(s("outside"));
    let link = || Shared::downgrade(&owner);
    fails_at(format().to_bytes(&Orphan { link: link() }), "link");
    if let Ok(bytes) = format().to_bytes(&Owned { link: link(), owner: owner.clone() }) {
        assert!(fails_at(format().from_bytes::<Orphan>(&bytes), "link").offset().is_some());
    }
}

#[derive(Serialize, Deserialize)]
struct Ring<T: 'static> {
    next: RefCell<Option<Shared<Ring<T>>>>,
    mark: T,
}

/// Runs `test` on a ring of two, and then breaks it.
fn with_ring(marks: [u8; 2], test: impl FnOnce(&Shared<Ring<u8>>)) {
    let last = Shared::new(Ring { next: RefCell::new(None), mark: marks[1] });
    let first = Shared::new(Ring { next: RefCell::new(Some(last.clone())), mark: marks[0] });
    last.next.replace(Some(first.clone()));
    test(&first);
    last.next.take();
}

#[test]
fn a_cycle_of_owners_needs_allow_cycles() {
    #[derive(Deserialize)]
    #[expect(dead_code)]
    struct Copied {
        next: Option<Box<Copied>>,
    }
    with_ring([1, 2], |ring| {
        let error = fails_at(format().to_bytes(ring), "next");
        assert_eq!(error.to_string().contains("allow_cycles"), is_graph(), "{error}");

        let allowing = format().allow_cycles(true);
        let Some(first) = linked(&allowing, ring) else { return };
        let last = first.next.take().unwrap();
        assert_eq!((first.mark, last.mark), (1, 2));
        assert!(Shared::ptr_eq(last.next.borrow().as_ref().unwrap(), &first));

        let bytes = allowing.to_bytes(ring).unwrap();
        let error = fails_at(format().from_bytes::<Shared<Ring<u8>>>(&bytes), "next");
        assert!(error.to_string().contains("allow_cycles"), "{error}");
        let error = fails_at(allowing.from_bytes::<Copied>(&bytes), "next");
        assert!(error.to_string().contains("cycle"), "{error}");
    });
}

#[test]
fn a_cycle_that_fails_to_read_leaks_nothing() {
    thread_local!(static ALIVE: Cell<i32> = const { Cell::new(0) });
    #[derive(Deserialize)]
    #[serde(from = "u8")]
    struct Counted;
    impl From<u8> for Counted {
        fn from(_: u8) -> Self {
            ALIVE.set(ALIVE.get() + 1);
            Counted
        }
    }
    impl Drop for Counted {
        fn drop(&mut self) {
            ALIVE.set(ALIVE.get() - 1);
        }
    }
    with_ring([1, 2], |ring| {
        let format = format().allow_cycles(true);
        let read = format.to_bytes(&(ring.clone(), 0u8)).and_then(|bytes| {
            format.from_bytes::<(Shared<Ring<Counted>>, std::num::NonZeroU8)>(&bytes)
        });
        fails_at(read, if is_graph() { "[1]" } else { "[0]" });
        assert_eq!(ALIVE.get(), 0);
    });
}

#[test]
fn one_object_cannot_be_two_rust_types() {
    types! {
        struct A { n: u8 }
        struct B { n: u8 }
    }
    let object = Shared::new(A { n: 1 });
    let bytes = format().to_bytes(&(object.clone(), object)).unwrap();
    let read = format().from_bytes::<(Shared<A>, Shared<B>)>(&bytes);
    if is_graph() {
        fails_at(read, "[1]");
    } else {
        assert_eq!(read.unwrap().1.n, 1);
    }
}

#[test]
fn identity_is_never_lost_in_a_dynamic_position() {
    #[derive(Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Holds { object: Shared<u8> },
    }
    let read = through(&format(), &vec![Tagged::Holds { object: Shared::new(1) }]);
    if is_graph() {
        fails_at(read, "[0]");
    } else {
        assert!(matches!(&read.unwrap()[..], [Tagged::Holds { object }] if **object == 1));
    }
}

#[test]
fn plain_types_read_copies_within_the_work_limit() {
    #[derive(Serialize, Deserialize)]
    struct Doubling {
        halves: Vec<Shared<Doubling>>,
    }
    #[derive(Deserialize)]
    struct Copied {
        halves: Vec<Copied>,
    }
    fn leaves(tree: &Copied) -> usize {
        tree.halves.iter().map(leaves).sum::<usize>().max(1)
    }
    let format = format().limits(Limits::new().work(1 << 16));
    let copied = |levels| {
        let double = |half, _| Doubling { halves: vec![Shared::new(half); 2] };
        let bytes = format.to_bytes(&(0..levels).fold(Doubling { halves: vec![] }, double))?;
        format.from_bytes::<Copied>(&bytes)
    };
    assert_eq!(leaves(&copied(5).unwrap()), 32);
    if is_graph() {
        over_limit(copied(60), "work");
    }
}

#[test]
fn a_chain_of_any_length_is_read_and_dropped_on_a_small_stack() {
    #[derive(Serialize, Deserialize)]
    struct Chain {
        before: Option<Shared<Chain>>,
    }
    on_small_stack(|| {
        let mut all: Vec<Shared<Chain>> = Vec::new();
        for _ in 0..if is_graph() { 30_000 } else { 30 } {
            all.push(Shared::new(Chain { before: all.last().cloned() }));
        }
        let last = through(&format(), &all).unwrap().pop().unwrap();
        let chain = std::iter::successors(Some(&last), |link| link.before.as_ref());
        assert_eq!(chain.count(), all.len());
    });
}

#[test]
fn a_nested_call_or_a_panic_leaves_identity_alone() {
    #[derive(Deserialize)]
    struct Meddler(u8);
    impl Serialize for Meddler {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            assert!(self.0 > 0, "a panic on purpose");
            linked(&format(), &family());
            let panics = || format().to_bytes(&Shared::new(Meddler(0)));
            assert!(std::panic::catch_unwind(panics).is_err());
            assert_eq!(serde_json::to_string(&vec![Shared::new(5); 2]).unwrap(), "[5,5]");
            out.serialize_u8(self.0)
        }
    }
    let object = Shared::new(s("one"));
    let (a, _, b) = through(&format(), &(object.clone(), Meddler(1), object)).unwrap();
    assert_eq!(Shared::ptr_eq(&a, &b), is_graph());
}

#[test]
fn a_dangling_weak_may_be_all_that_a_shared_holds() {
    let bytes = format().to_bytes(&Shared::new(Weak::<bool>::new())).unwrap();
    let read: Shared<Weak<bool>> = format().from_bytes(&bytes).unwrap();
    assert!(read.upgrade().is_none());
}

#[test]
fn a_format_without_identity_refuses_a_live_weak_in_a_file() {
    if is_graph() {
        return;
    }
    let bytes = format().to_bytes(&Some(true)).unwrap();
    let untyped = format().schema(polywire::Schema::of::<Weak<bool>>().unwrap());
    let error = untyped.from_bytes::<polywire::Value>(&bytes).unwrap_err();
    assert_eq!(error.to_string(), "a `Weak` must dangle in this format at byte 0");
}
