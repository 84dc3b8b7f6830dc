//! Random types and values through polywire, and through `lutra-compiler` and `lutra-bin`.
//! `POLYWIRE_SEED` picks other ones.

use crate::families::Family;
use crate::upstream::{Compiled, root_name};
use polywire::Value;
use polywire::lutra::{Options, parse_schema, print_schema};
use proptest::test_runner::{RngAlgorithm, TestRng};

const FAMILIES: usize = 300;
const VALUES: usize = 3;

fn rng(stream: u8) -> TestRng {
    let seed: u64 = std::env::var("POLYWIRE_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut bytes = [stream; 32];
    bytes[..8].copy_from_slice(&seed.to_le_bytes());
    TestRng::from_seed(RngAlgorithm::ChaCha, &bytes)
}

/// Compiles each family's source, and holds polywire to it under the family's schema and under
/// the schema that it parses from that source.
fn agree(families: &[Family], sources: &[String], rng: &mut TestRng) {
    let recursive = families.iter().filter(|family| family.is_recursive()).count();
    assert!(recursive > families.len() / 5, "only {recursive} families are recursive");
    let compiled = Compiled::new(sources);
    for (index, (family, source)) in families.iter().zip(sources).enumerate() {
        let root = root_name(source);
        let traced = Options::new().schema(family.schema());
        let parsed = Options::new().schema(parse_schema(source, root).unwrap());
        for _ in 0..VALUES {
            let (value, upstream) = family.random_value(rng);
            let ours = traced.to_bytes(&value).unwrap();
            let theirs = compiled.encode(index, root, &upstream);
            assert_eq!(ours, theirs, "{source}{value:?}");
            assert_eq!(traced.from_bytes::<Value>(&theirs).unwrap(), value, "{source}");

            // Upstream reads any payload of no size as `{}`, so its value is compared by its bytes.
            let read = compiled.decode(index, root, &ours);
            assert_eq!(compiled.encode(index, root, &read), ours, "{source}{value:?}");

            let plain: Value = parsed.from_bytes(&theirs).unwrap();
            assert_eq!(parsed.to_bytes(&plain).unwrap(), theirs, "{source}{value:?}");
        }
    }
}

#[test]
fn printed_schemas_compile_to_the_same_bytes() {
    let rng = &mut rng(1);
    let families: Vec<Family> = (0..FAMILIES).map(|_| Family::random(rng)).collect();
    let sources: Vec<String> =
        families.iter().map(|family| print_schema(&family.schema()).unwrap()).collect();
    agree(&families, &sources, rng);
}

/// The printer could hide a wrong layout behind a name. This source never meets it.
#[test]
fn source_written_without_the_printer_gives_the_same_bytes() {
    let rng = &mut rng(2);
    let families = std::iter::repeat_with(|| Family::random(rng));
    let families: Vec<Family> =
        families.filter(|family| !family.may_trip_the_compiler()).take(FAMILIES).collect();
    agree(&families, &families.iter().map(Family::source).collect::<Vec<_>>(), rng);
}
