//! Which SSZ type a schema's node stands for.

use crate::base::Prim;
use crate::base::prelude::*;
use crate::schema::{Annotation, Id, Kind, Node};

/// The tags of the annotations that the wrappers and the notation put on nodes. They are stored
/// format.
pub(super) mod tag {
    /// On a sequence or bytes: the limit.
    pub const LIST: &str = "List";
    /// On a sequence or bytes: the limit, if there is one.
    pub const PROGRESSIVE: &str = "ProgressiveList";
    /// On an array.
    pub const VECTOR: &str = "Vector";
    /// On bytes: the limit, or nothing for a progressive one.
    pub const BIT_LIST: &str = "BitList";
    /// On bytes: the limit of a progressive bit list that has one.
    pub const PROGRESSIVE_BITS: &str = "ProgressiveBitList";
    /// On bytes: the number of bits.
    pub const BIT_VECTOR: &str = "BitVector";
    /// On a `u8`.
    pub const BYTE: &str = "Byte";
    /// On bytes, least significant first.
    pub const UINT256: &str = "Uint256";
    /// On a struct: a 0 or a 1 per position.
    pub const ACTIVE_FIELDS: &str = "ActiveFields";
    /// On an enum: one per variant.
    pub const SELECTORS: &str = "Selectors";
    /// On an enum.
    pub const TRANSPARENT: &str = "Transparent";
}

/// The first selector that leads to a nested union, in an enum with more variants than selectors.
pub(super) const NESTED: usize = 127;
pub(super) const MAX_OPTIONS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// No bytes, and a root of zeros.
    Nothing,
    Boolean,
    Byte,
    /// Of this many bytes. Also signed integers, floats, chars and enums without data.
    Uint(usize),
    Bytes(Bound),
    Bits(Bound),
    /// Vectors, lists and maps.
    Items(Bound),
    Container,
    Union,
    /// An enum that is its variant's payload and no more.
    Transparent,
    /// A `Shared`, which is its target.
    Alias,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bound {
    Exactly(u64),
    AtMost(u64),
    /// With a limit, if there is one. It has no part in the tree.
    Progressive(Option<u64>),
}

impl Bound {
    pub const UNLIMITED: Bound = Bound::Progressive(None);

    #[inline]
    pub fn allows(self, len: u64) -> bool {
        match self {
            Bound::Exactly(n) => len == n,
            _ => self.most().is_none_or(|most| len <= most),
        }
    }

    /// The most items, if there is a limit.
    #[inline]
    pub fn most(self) -> Option<u64> {
        match self {
            Bound::Exactly(n) | Bound::AtMost(n) => Some(n),
            Bound::Progressive(limit) => limit,
        }
    }

    #[cold]
    pub fn refusal(self, len: u64, what: &str) -> String {
        match self {
            Bound::Exactly(n) => format!("there are {len} {what}, and the type has {n}"),
            Bound::AtMost(n) | Bound::Progressive(Some(n)) => {
                format!("there are {len} {what}, and the limit is {n}")
            }
            Bound::Progressive(None) => format!("there are {len} {what}"),
        }
    }
}

impl Class {
    pub fn of(node: &Node) -> Class {
        let number = |tag: &str| node.annotation(tag).and_then(|args| args.first().copied());
        let limit = || match number(tag::LIST) {
            Some(limit) => Bound::AtMost(limit),
            None => Bound::Progressive(number(tag::PROGRESSIVE)),
        };
        match node.kind {
            Kind::Unit => Class::Nothing,
            Kind::Prim(Prim::Bool) => Class::Boolean,
            Kind::Prim(Prim::U8) if node.annotation(tag::BYTE).is_some() => Class::Byte,
            Kind::Prim(prim) => Class::Uint(prim.width()),
            Kind::String => Class::Bytes(Bound::UNLIMITED),
            Kind::Bytes if node.annotation(tag::UINT256).is_some() => Class::Uint(32),
            Kind::Bytes if node.annotation(tag::BIT_LIST).is_some() => {
                Class::Bits(number(tag::BIT_LIST).map_or(Bound::UNLIMITED, Bound::AtMost))
            }
            Kind::Bytes if node.annotation(tag::PROGRESSIVE_BITS).is_some() => {
                Class::Bits(Bound::Progressive(number(tag::PROGRESSIVE_BITS)))
            }
            Kind::Bytes => match (number(tag::BIT_VECTOR), number(Annotation::LENGTH)) {
                (Some(bits), _) => Class::Bits(Bound::Exactly(bits)),
                (_, Some(len)) if node.annotation(Annotation::BIG_ENDIAN).is_some() => {
                    Class::Uint(len as usize)
                }
                (_, Some(0)) => Class::Nothing,
                (_, Some(len)) => Class::Bytes(Bound::Exactly(len)),
                _ => Class::Bytes(limit()),
            },
            Kind::Seq | Kind::Map => Class::Items(limit()),
            Kind::Array(len) => Class::Items(Bound::Exactly(len as u64)),
            Kind::Tuple | Kind::Struct => Class::Container,
            Kind::Enum if node.annotation(tag::TRANSPARENT).is_some() => Class::Transparent,
            Kind::Enum if node.is_unit_enum() && node.annotation(tag::SELECTORS).is_none() => {
                Class::Uint(
                    [1, 2]
                        .into_iter()
                        .find(|width| node.parts.len() <= 1 << (8 * width))
                        .unwrap_or(4),
                )
            }
            Kind::Option | Kind::Weak | Kind::Enum | Kind::Dynamic => Class::Union,
            Kind::Shared => Class::Alias,
        }
    }

    /// The size of a basic type.
    pub fn basic_size(self) -> Option<usize> {
        match self {
            Class::Boolean | Class::Byte => Some(1),
            Class::Uint(size) => Some(size),
            _ => None,
        }
    }
}

/// The node behind any `Shared` pointers. A cycle of nothing but pointers ends at one of them.
pub(super) fn resolve(nodes: &[Node], mut id: Id) -> Id {
    for _ in 0..nodes.len() {
        if nodes[id].kind != Kind::Shared {
            break;
        }
        id = nodes[id].inner();
    }
    id
}

/// The class of a node, with a vector or a list of `Byte` as [`Class::Bytes`].
/// A plain array or `Vec` of `u8` holds `Byte`, and a wrapper of `u8` holds `Uint8`.
///
/// [`Class::of`] looks at each variant of an enum, so a caller that asks for each value has
/// `class_of` look in the layout.
pub(super) fn with_bytes(nodes: &[Node], id: Id, class_of: impl Fn(Id) -> Class) -> Class {
    let (node, class) = (&nodes[id], class_of(id));
    let Class::Items(bound) = class else { return class };
    let item = resolve(nodes, node.inner());
    let is_wrapper =
        [tag::LIST, tag::PROGRESSIVE, tag::VECTOR].iter().any(|tag| node.annotation(tag).is_some());
    if class_of(item) == Class::Byte || nodes[item].kind == Kind::Prim(Prim::U8) && !is_wrapper {
        Class::Bytes(bound)
    } else {
        Class::Items(bound)
    }
}

/// The options of a union in order: each one's node, or `None` for the `None` of an option.
pub(super) fn options(node: &Node) -> impl ExactSizeIterator<Item = Option<Id>> {
    (0..usize::from(has_none(node)) + node.parts.len()).map(|index| option(node, index))
}

fn has_none(node: &Node) -> bool {
    matches!(node.kind, Kind::Option | Kind::Weak)
}

/// The selector bytes of option number `index`. There are several only beyond 128 variants.
pub(super) fn selectors(node: &Node, index: usize) -> impl DoubleEndedIterator<Item = u8> + use<> {
    let levels = (index / NESTED).min(node.parts.len().saturating_sub(2) / NESTED);
    let explicit = node.annotation(tag::SELECTORS).and_then(|selectors| selectors.get(index));
    let last = explicit.map_or(index - levels * NESTED, |&selector| selector as usize);
    core::iter::repeat_n(NESTED as u8, levels).chain([last as u8])
}

/// Where each field of a container is in its tree.
pub(super) fn positions(node: &Node) -> Vec<usize> {
    match node.annotation(tag::ACTIVE_FIELDS) {
        Some(active) => (0..active.len()).filter(|&position| active[position] == 1).collect(),
        None => (0..node.parts.len()).collect(),
    }
}

/// Checks bytes against their class, and says at which of them the fault is.
#[inline]
pub(super) fn check_bytes(class: Class, bytes: &[u8]) -> Result<(), (usize, String)> {
    match class {
        Class::Bytes(bound) if bound.allows(bytes.len() as u64) => Ok(()),
        Class::Bits(bound @ (Bound::AtMost(_) | Bound::Progressive(_)))
            if marked_len(bytes).is_some_and(|len| bound.allows(len)) =>
        {
            Ok(())
        }
        _ => check_bytes_slow(class, bytes),
    }
}

fn check_bytes_slow(class: Class, bytes: &[u8]) -> Result<(), (usize, String)> {
    let exactly = |len: u64| check_bytes(Class::Bytes(Bound::Exactly(len)), bytes);
    match class {
        Class::Bytes(bound) => Err((0, bound.refusal(bytes.len() as u64, "bytes"))),
        Class::Bits(Bound::Exactly(bits)) => {
            exactly(bits.div_ceil(8))?;
            match bytes.last() {
                Some(last) if bits % 8 != 0 && last >> (bits % 8) != 0 => {
                    Err((bytes.len() - 1, format!("a bit beyond the vector's {bits} is set")))
                }
                _ => Ok(()),
            }
        }
        Class::Bits(bound) => match marked_len(bytes) {
            Some(len) => Err((0, bound.refusal(len, "bits"))),
            None => Err((
                bytes.len().saturating_sub(1),
                "a bit list must end in a byte with its marker bit".to_owned(),
            )),
        },
        _ => exactly(class.basic_size().unwrap_or(0) as u64),
    }
}

/// The bytes of a big-endian integer in the other order. A saved schema may give one no length.
pub(super) fn reversed<'a>(bytes: &[u8], room: &'a mut [u8; 32]) -> Result<&'a [u8], String> {
    let too_long = || Bound::AtMost(32).refusal(bytes.len() as u64, "bytes in an integer");
    let reversed = room.get_mut(..bytes.len()).ok_or_else(too_long)?;
    reversed.copy_from_slice(bytes);
    reversed.reverse();
    Ok(reversed)
}

/// The number of bits in the bytes of a bit list or a bit vector.
pub(super) fn bit_len(bound: Bound, bytes: &[u8]) -> usize {
    match bound {
        Bound::Exactly(len) => len as usize,
        _ => marked_len(bytes).unwrap_or(0) as usize,
    }
}

/// The number of bits before the marker of a bit list.
#[inline]
pub(super) fn marked_len(bytes: &[u8]) -> Option<u64> {
    let (last, before) = bytes.split_last()?;
    Some(8 * before.len() as u64 + u64::from(last.checked_ilog2()?))
}

/// The name of a container's field. Those of a tuple are numbers.
pub(super) fn field_name(node: &Node, index: usize) -> alloc::borrow::Cow<'_, str> {
    if node.kind == Kind::Tuple {
        index.to_string().into()
    } else {
        (*node.parts[index].name).into()
    }
}

/// The node of option number `index`, unless that is the `None` of an option.
pub(super) fn option(node: &Node, index: usize) -> Option<Id> {
    Some(node.parts.get(index.checked_sub(has_none(node).into())?)?.node)
}

/// The index of the option with this selector, in the union that is nested after `passed` options.
pub(super) fn option_selected(node: &Node, passed: usize, selector: usize) -> Option<usize> {
    match node.annotation(tag::SELECTORS) {
        Some(selectors) => selectors.iter().position(|&known| known == selector as u64),
        None => Some(passed + selector)
            .filter(|&index| selector < MAX_OPTIONS && index < options(node).len()),
    }
}

/// The index of a variant of an enum without data.
pub(super) fn small_number(bytes: &[u8]) -> usize {
    bytes.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte))
}
