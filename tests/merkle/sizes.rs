//! The sizes of types and values, a view's items, and bitfields as sets.

use polywire::Value;
use polywire::ssz::{self, BitList, BitVector, ByteList, List, Options, ProgressiveBitList};
use std::ops::RangeInclusive;

fn bounds(ty: &str) -> RangeInclusive<u64> {
    let definitions = "
        Attestation = Container {bits: BitList[2048], data: Bytes128, signature: Bytes96}
        Indexed = Container {indices: List[Uint64, 2048], data: Bytes128, signature: Bytes96}
        Slashing = Container {first: Indexed, second: Indexed}
    ";
    let options = Options::new().schema(ssz::parse_schema(definitions, ty).unwrap());
    options.size_bounds::<Value>().unwrap()
}

#[test]
fn the_bounds_of_a_type_follow_from_its_limits() {
    assert_eq!(bounds("Attestation"), 229..=485);
    assert_eq!(bounds("Indexed"), 228..=16_612);
    assert_eq!(bounds("Slashing"), 464..=33_232);
    assert_eq!(bounds("List[Attestation, 128]"), 0..=128 * (4 + 485));
    assert_eq!(bounds("Vector[ByteList[3], 2]"), 8..=14);
    assert_eq!(bounds("Union[None, Uint16, BitVector[9], ByteList[7]]"), 1..=8);
    assert_eq!(bounds("BitList[7]"), 1..=1);
    assert_eq!(bounds("ProgressiveList[Uint16, 5]"), 0..=10);
    assert_eq!(bounds("ProgressiveBitList"), 1..=u64::MAX);
    assert_eq!(bounds("List[List[ByteList[2**40], 2**40], 2**40]"), 0..=u64::MAX);
}

#[test]
fn a_recursive_type_has_a_least_size_and_no_most() {
    types! {
        struct Branch { weight: u32, rest: Box<Twig> }
        enum Twig { More(Branch), End(u16) }
    }
    assert_eq!(ssz::size_bounds::<Twig>().unwrap(), 3..=u64::MAX);
    assert_eq!(ssz::size_bounds::<Branch>().unwrap(), 11..=u64::MAX);
    let branch = Branch { weight: 1, rest: Box::new(Twig::End(2)) };
    assert_eq!(ssz::encoded_len(&branch).unwrap(), 11);
    assert_eq!(ssz::encoded_len(&(1u8, [2u32; 3])).unwrap(), 13);
}

types! {
    struct Page { number: u8, lines: List<ByteList<8>, 3>, marks: BitList<20> }
}

fn page() -> Vec<u8> {
    let lines = [&b"ab"[..], b"", b"cde"].map(|line| line.try_into().unwrap());
    let (lines, marks) = (lines.try_into().unwrap(), BitList::zeros(9).unwrap());
    ssz::to_bytes(&Page { number: 1, lines, marks }).unwrap()
}

#[test]
fn a_view_counts_and_goes_through_its_items() {
    let bytes = page();
    let page = ssz::view::<Page>(&bytes).unwrap();
    let len = |path| page.get(path).unwrap().len().unwrap();
    assert_eq!([len("lines"), len("lines[2]"), len("marks")], [3, 3, 9]);
    assert!(page.get("lines[1]").unwrap().is_empty().unwrap());

    let lines = page.get("lines").unwrap();
    let lines: Vec<_> = lines.iter().unwrap().map(|line| line.unwrap().as_bytes()).collect();
    assert_eq!(lines, [&b"ab"[..], b"", b"cde"]);
    assert_eq!(page.get("number").unwrap().len().unwrap_err().path(), "number");
    assert!(page.iter().is_err());
    page.validate().unwrap();
}

#[test]
fn a_view_finds_a_fault_where_it_looks() {
    let mut bytes = page();
    *bytes.last_mut().unwrap() = 0;
    let page = ssz::view::<Page>(&bytes).unwrap();
    page.get("lines").unwrap().validate().unwrap();
    assert_eq!(page.validate().unwrap_err().path(), "marks");
    assert_eq!(page.get("marks").unwrap().len().unwrap_err().offset(), Some(bytes.len() - 1));

    // The offset of the last line, which is also the end of the one before.
    bytes[9 + 8] = 200;
    let lines = ssz::view::<Page>(&bytes).unwrap().get("lines").unwrap();
    let items: Vec<_> = lines.iter().unwrap().collect();
    assert!(items[0].is_ok());
    assert_eq!(items[1].as_ref().unwrap_err().path(), "lines[1]");
}

#[test]
fn a_type_without_stated_limits_can_be_validated() {
    ssz::view::<String>(b"ok").unwrap().validate().unwrap();
    assert_eq!(ssz::view::<String>(b"o\xff").unwrap().validate().unwrap_err().offset(), Some(1));
}

#[test]
fn a_union_has_the_longer_length_and_an_intersection_the_shorter() {
    let pattern = |len: usize, step: usize| Vec::from_iter((0..len).map(|bit| bit % step == 0));
    for (a, b) in (0..19).flat_map(|a| (0..19).map(move |b| (pattern(a, 2), pattern(b, 3)))) {
        let at = |bits: &[bool], index: usize| bits.get(index) == Some(&true);
        let union = (0..a.len().max(b.len())).map(|index| at(&a, index) || at(&b, index));
        let intersection = a.iter().zip(&b).map(|(a, b)| a & b);
        let [x, y] = [&a, &b].map(|bits| ProgressiveBitList::from(bits.clone()));
        assert_eq!(x.union(&y), union.collect());
        assert_eq!(x.intersection(&y), intersection.collect());
    }
    let [x, y] = [2, 3].map(|step| BitVector::<9>::try_from(pattern(9, step)).unwrap());
    assert_eq!(x.union(&y).as_bytes(), [0b0101_1101, 1]);
    assert_eq!(x.intersection(&y).as_bytes(), [0b0100_0001, 0]);
}
