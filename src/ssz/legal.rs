//! The rules that make an SSZ type illegal, for wrappers and for the notation alike.

use super::class::{self, Bound, Class, tag};
use crate::base::prelude::*;
use crate::base::{HashSet, Stack};
use crate::schema::{Id, Kind, Node};

pub(super) const MAX_POSITIONS: usize = 256;

/// Checks one node, whose parts are in `nodes`.
pub(super) fn check(nodes: &[Node], node: &Node) -> Result<(), String> {
    let refuse = |reason: &str| Err(reason.to_owned());
    let class = Class::of(node);
    if class == Class::Bits(Bound::Exactly(0))
        || node.annotation(tag::VECTOR).is_some() && !matches!(node.kind, Kind::Array(_))
    {
        return refuse("a vector cannot be empty");
    }
    if matches!(class, Class::Uint(size) if size > 32 || !size.is_power_of_two()) {
        return refuse("SSZ has integers of 8, 16, 32, 64, 128 and 256 bits only");
    }
    if node.annotation(tag::TRANSPARENT).is_some() && node.kind != Kind::Enum {
        return refuse("`Transparent` must wrap an enum with serde's default tagging");
    }
    if let Some(active) = node.annotation(tag::ACTIVE_FIELDS) {
        let ones = active.iter().filter(|&&bit| bit == 1).count();
        match active.last() {
            _ if class != Class::Container => {
                return refuse("`ProgressiveContainer` must wrap a struct");
            }
            _ if active.len() > MAX_POSITIONS => {
                return refuse("`active_fields` is longer than 256");
            }
            _ if active.iter().any(|&bit| bit > 1) => {
                return refuse("`active_fields` holds only 0 and 1");
            }
            Some(1) if ones == node.parts.len() => {}
            Some(1) => {
                return Err(format!(
                    "`active_fields` has {ones} ones for {} fields",
                    node.parts.len()
                ));
            }
            _ => return refuse("`active_fields` must end in 1"),
        }
    }
    let Some(selectors) = node.annotation(tag::SELECTORS) else { return Ok(()) };
    if node.kind != Kind::Enum || selectors.is_empty() || selectors.len() != node.parts.len() {
        return refuse("a compatible union needs at least one option, and one selector for each");
    }
    let mut pairs = Pairs::new(nodes, false);
    for (index, &selector) in selectors.iter().enumerate() {
        if !(1..=127).contains(&selector) {
            return Err(format!("the selector {selector} is not in 1..=127"));
        }
        for (earlier, part) in selectors.iter().zip(&node.parts).take(index) {
            if *earlier == selector {
                return Err(format!("the selector {selector} comes twice"));
            }
            if !pairs.compatible(part.node, node.parts[index].node) {
                return Err(format!(
                    "the options {earlier} and {selector} have trees of different shapes"
                ));
            }
        }
    }
    Ok(())
}

/// The selectors of two options of a compatible union that hold different plain unions in one place.
///
/// The specification has a plain union compatible only with itself. [`check`] asks only for options
/// that are compatible in turn, as bytes of such types have been stored, so this rule is strict mode's.
pub(super) fn clashing_unions(nodes: &[Node], node: &Node) -> Option<[u64; 2]> {
    let options = node.annotation(tag::SELECTORS)?.iter().zip(&node.parts);
    let mut pairs = Pairs::new(nodes, true);
    options.clone().enumerate().find_map(|(index, (&selector, part))| {
        let mut earlier = options.clone().take(index);
        let (&other, _) = earlier.find(|(_, other)| !pairs.compatible(other.node, part.node))?;
        Some([other, selector])
    })
}

struct Pairs<'a> {
    nodes: &'a [Node],
    /// Whether two plain unions must be the same type.
    is_strict: bool,
    /// As `assumed`, for [`Pairs::identical`].
    assumed_identical: HashSet<(Id, Id)>,
    /// Pairs that were met before. Had one been incompatible, the search would be over.
    assumed: HashSet<(Id, Id)>,
}

impl<'a> Pairs<'a> {
    fn new(nodes: &'a [Node], is_strict: bool) -> Self {
        Pairs {
            nodes,
            is_strict,
            assumed: HashSet::default(),
            assumed_identical: HashSet::default(),
        }
    }

    /// Whether both are one SSZ type. Containers go by their names, and unions have none.
    fn identical(&mut self, a: Id, b: Id) -> bool {
        let nodes = self.nodes;
        let (a, b) = (class::resolve(nodes, a), class::resolve(nodes, b));
        if a == b || !self.assumed_identical.insert((a, b)) {
            return true;
        }
        let class_of = |id| class::with_bytes(nodes, id, |id| Class::of(&nodes[id]));
        let (left, right, class) = (&nodes[a], &nodes[b], class_of(a));
        let marks =
            |node: &'a Node| [tag::ACTIVE_FIELDS, tag::SELECTORS].map(|tag| node.annotation(tag));
        let names = |node: &'a Node| {
            [&node.name].into_iter().chain(node.parts.iter().map(|part| &part.name))
        };
        class == class_of(b)
            && marks(left) == marks(right)
            && (class != Class::Container || names(left).eq(names(right)))
            && (!matches!(
                class,
                Class::Items(_) | Class::Container | Class::Union | Class::Transparent
            ) || class::options(left).len() == class::options(right).len()
                && class::options(left).zip(class::options(right)).all(|pair| match pair {
                    (Some(x), Some(y)) => Stack::with_room(0, || self.identical(x, y)),
                    (x, y) => x == y,
                }))
    }

    fn compatible(&mut self, a: Id, b: Id) -> bool {
        let (a, b) = (class::resolve(self.nodes, a), class::resolve(self.nodes, b));
        a == b || !self.assumed.insert((a, b)) || Stack::with_room(0, || self.same_shape(a, b))
    }

    fn same_shape(&mut self, a: Id, b: Id) -> bool {
        let nodes = self.nodes;
        // The limit of a progressive list is no part of its tree.
        let unlimited = |id: Id| match Class::of(&nodes[id]) {
            Class::Items(Bound::Progressive(_)) => Class::Items(Bound::UNLIMITED),
            Class::Bytes(Bound::Progressive(_)) => Class::Bytes(Bound::UNLIMITED),
            Class::Bits(Bound::Progressive(_)) => Class::Bits(Bound::UNLIMITED),
            class => class,
        };
        let shape = |id: Id| match unlimited(id) {
            Class::Byte => Class::Uint(1),
            Class::Items(bound)
                if matches!(Class::of(&nodes[nodes[id].inner()]), Class::Byte | Class::Uint(1)) =>
            {
                Class::Bytes(bound)
            }
            class => class,
        };
        let (left, right) = (&nodes[a], &nodes[b]);
        let both = |tag: &str| (left.annotation(tag).is_some(), right.annotation(tag).is_some());
        let is_plain_union = shape(a) == Class::Union && both(tag::SELECTORS) == (false, false);
        if self.is_strict && is_plain_union {
            return self.identical(a, b);
        }
        let mut in_step = || {
            left.parts.len() == right.parts.len()
                && left
                    .parts
                    .iter()
                    .zip(&right.parts)
                    .all(|(x, y)| x.name == y.name && self.compatible(x.node, y.node))
        };
        match (shape(a), both(tag::ACTIVE_FIELDS), both(tag::SELECTORS)) {
            (class, ..) if class != shape(b) => false,
            (_, (x, y), (p, q)) if x != y || p != q => false,
            (_, (true, _), _) => {
                let (here, there) = (class::positions(left), class::positions(right));
                here.iter().zip(&left.parts).all(|(p, x)| {
                    let mut others = there.iter().zip(&right.parts);
                    others.all(|(q, y)| {
                        (p == q) == (x.name == y.name)
                            && (p != q || self.compatible(x.node, y.node))
                    })
                })
            }
            (_, _, (true, _)) => left
                .parts
                .iter()
                .all(|x| right.parts.iter().all(|y| self.compatible(x.node, y.node))),
            (Class::Items(_) | Class::Container | Class::Union | Class::Transparent, ..) => {
                in_step()
            }
            _ => true,
        }
    }
}
