//! Random legal types of SSZ, and the notation of any type.

use crate::generate::types::{ENDLESS, Part, Type, Types};
use crate::generate::{pick, some_of};
use fastrand::Rng;
use std::collections::BTreeMap;

/// Around a byte of bits and a chunk.
const SIZES: [u64; 14] = [1, 1, 2, 2, 3, 4, 5, 7, 8, 9, 32, 33, 256, 257];
const RARE_LIMITS: [u64; 7] = [0, 1024, 1 << 32, 1 << 40, (1 << 53) + 1, 1 << 63, u64::MAX];
/// Around the ends of the subtrees of a progressive container.
const POSITIONS: [u64; 11] = [0, 1, 2, 3, 4, 5, 6, 20, 21, 85, 255];

pub fn random(rng: &mut Rng) -> Types {
    let levels = *pick(rng, &[0, 1, 1, 1, 2, 2, 2, 2, 3, 3]);
    Types::new(of_levels(levels, rng), BTreeMap::new())
}

fn of_levels(levels: u8, rng: &mut Rng) -> Type {
    let size = *pick(rng, &SIZES);
    let limit = if rng.u8(..8) == 0 { *pick(rng, &RARE_LIMITS) } else { size };
    if levels == 0 {
        let byte = Type::new("byte", ENDLESS, []);
        return match rng.u8(..16) {
            0..=1 => Type::new("boolean", ENDLESS, []),
            2 => byte,
            3..=7 => Type::new("uint", 8 << rng.u8(..6), []),
            8..=9 => Type::new("bit_vector", size, []),
            10..=11 => Type::new("bit_list", limit, []),
            12 => Type::new("progressive_bit_list", ENDLESS, []),
            13 => Type::new("vector", size, [byte]),
            _ => Type::new("list", limit, [byte]),
        };
    }
    let kind = rng.u8(..16);
    let count = if kind < 7 { 1 } else { rng.u8(1..=5) };
    let mut parts = vec![of_levels(levels - 1, rng)];
    parts.extend((1..count).map(|_| of_levels(rng.u8(..levels), rng)));
    rng.shuffle(&mut parts);
    match kind {
        0..=1 => Type::new("vector", size, parts),
        2..=5 => Type::new("list", limit, parts),
        6 => Type::new("progressive_list", ENDLESS, parts),
        7..=11 => Type::new("container", ENDLESS, parts),
        12 => placed("progressive_container", parts, &POSITIONS, rng),
        13..=14 => {
            let none = rng.bool().then(|| Type::new("none", ENDLESS, []));
            Type::new("union", ENDLESS, none.into_iter().chain(parts))
        }
        _ => compatible_union(parts, rng),
    }
}

fn placed(kind: &str, parts: Vec<Type>, places: &[u64], rng: &mut Rng) -> Type {
    let mut ty = Type::new(kind, ENDLESS, parts);
    let places = some_of(places.to_vec(), ty.parts.len(), rng);
    ty.parts.iter_mut().zip(places).for_each(|(part, place)| part.place = place);
    ty
}

/// The options are one type, or progressive containers that each have some of the same fields.
fn compatible_union(fields: Vec<Type>, rng: &mut Rng) -> Type {
    let whole = placed("progressive_container", fields, &POSITIONS, rng);
    let count = rng.u8(1..=3);
    let options = match rng.u8(..4) {
        0 => vec![whole.item().clone(); count.into()],
        _ => {
            let some = |_| some_of(whole.parts.clone(), rng.u8(1..=3).into(), rng);
            (0..count).map(some).map(|parts| Type { parts, ..whole.clone() }).collect()
        }
    };
    placed("compatible_union", options, &[1, 2, 3, 64, 127], rng)
}

/// A progressive container with a `size` has that many entries in `active_fields`.
pub fn spell(ty: &Type) -> String {
    let each =
        |spell: fn(&Part) -> String| ty.parts.iter().map(spell).collect::<Vec<_>>().join(", ");
    let parts = || each(|part| spell(&part.ty));
    let fields = || each(|part| format!("{}: {}", part.name, spell(&part.ty)));
    let size = ty.size;
    match &*ty.kind {
        "none" => "None".into(),
        "boolean" => "Boolean".into(),
        "byte" => "Byte".into(),
        "uint" => format!("Uint{size}"),
        "bit_vector" => format!("BitVector[{size}]"),
        "bit_list" => format!("BitList[{size}]"),
        "progressive_bit_list" => "ProgressiveBitList".into(),
        "vector" => format!("Vector[{}, {size}]", parts()),
        "list" => format!("List[{}, {size}]", parts()),
        "progressive_list" => format!("ProgressiveList[{}]", parts()),
        "container" => format!("Container {{{}}}", fields()),
        "progressive_container" => {
            let used = ty.parts.last().map_or(0, |last| last.place + 1);
            let is_active = |place| u8::from(ty.parts.iter().any(|part| part.place == place));
            let active: Vec<u8> =
                (0..if size == ENDLESS { used } else { size }).map(is_active).collect();
            format!("ProgressiveContainer(active_fields={active:?}) {{{}}}", fields())
        }
        "union" => format!("Union[{}]", parts()),
        _ => {
            let options = each(|part| format!("{}: {}", part.place, spell(&part.ty)));
            format!("CompatibleUnion({{{options}}})")
        }
    }
}
