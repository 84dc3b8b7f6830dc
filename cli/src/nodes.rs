//! What the commands ask of a schema's nodes, to tell what each part of some JSON stands for.

use crate::failure::{Failure, Result};
use crate::nearest::listed;
use polywire::Schema;
use polywire::reflect::{Kind, Node};
use std::collections::BTreeSet;

/// A value's type, or `None` where it has no static one.
pub type Typed<'a> = Option<Node<'a>>;

pub fn typed(node: Node<'_>) -> Typed<'_> {
    Some(node).filter(|node| node.kind() != Kind::Dynamic)
}

pub trait NodeExt<'a> {
    /// The name or, failing that, the alias.
    fn label(self) -> &'a str;
    /// The content of an option or a pointer, or the item of a sequence or an array.
    fn inner(self) -> Typed<'a>;
    /// Item or part number `index`.
    fn item(self, index: usize) -> Typed<'a>;
    /// How many items a value has, if its type says so.
    fn fixed_len(self) -> Option<usize>;
    fn names(self) -> impl Iterator<Item = &'a str>;
    fn has_annotation(self, tag: &str) -> bool;
}

impl<'a> NodeExt<'a> for Node<'a> {
    fn label(self) -> &'a str {
        if self.name().is_empty() { self.alias() } else { self.name() }
    }

    fn inner(self) -> Typed<'a> {
        self.item(0)
    }

    fn item(self, index: usize) -> Typed<'a> {
        typed(self.part(if is_list(self) { 0 } else { index })?.node())
    }

    fn fixed_len(self) -> Option<usize> {
        match self.kind() {
            Kind::Array(len) => Some(len),
            Kind::Tuple => Some(self.parts().len()),
            _ => None,
        }
    }

    fn names(self) -> impl Iterator<Item = &'a str> {
        self.parts().map(|part| part.name())
    }

    fn has_annotation(self, tag: &str) -> bool {
        self.annotations().any(|annotation| annotation.0 == tag)
    }
}

fn is_list(node: Node<'_>) -> bool {
    matches!(node.kind(), Kind::Seq | Kind::Array(_))
}

/// The fields of a struct that need a value, and whose indices are not among `present`.
pub fn lacking(node: Node<'_>, present: impl Iterator<Item = usize>) -> impl Iterator<Item = &str> {
    let mut is_there = vec![false; node.parts().len()];
    present.for_each(|index| is_there[index] = true);
    node.parts()
        .filter(move |part| !is_there[part.index()])
        .filter(|part| !matches!(part.node().kind(), Kind::Option | Kind::Weak | Kind::Dynamic))
        .map(|part| part.name())
}

/// What a node stands for in SSZ: itself, a pointer's target, or each variant of a transparent enum.
fn unwrapped(node: Node<'_>) -> Vec<Node<'_>> {
    let (mut found, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![node]);
    while let Some(node) = pending.pop() {
        if node.kind() == Kind::Shared || node.has_annotation("Transparent") {
            pending
                .extend(node.parts().map(|part| part.node()).filter(|it| seen.insert(it.index())));
        } else {
            found.push(node);
        }
    }
    found
}

/// The keys that a value can have in SSZ's canonical JSON.
pub fn canonical_keys(node: Node<'_>) -> BTreeSet<&str> {
    let keys = unwrapped(node).into_iter().flat_map(|node| match node.kind() {
        Kind::Struct => node.names().collect(),
        Kind::Option | Kind::Weak | Kind::Enum | Kind::Dynamic => vec!["selector", "data"],
        _ => Vec::new(),
    });
    keys.collect()
}

/// The item, if a value is a list in SSZ's canonical JSON.
pub fn item_of_list(node: Node<'_>) -> Option<Node<'_>> {
    Some(unwrapped(node).into_iter().find(|&node| is_list(node))?.part(0)?.node())
}

/// The type at a path, if it is the same whichever variants lie on the way.
pub fn at<'a>(root: Node<'a>, steps: &[&str]) -> Typed<'a> {
    let (mut seen, mut ends, mut pending) = (BTreeSet::new(), Vec::new(), vec![(root, steps)]);
    while let Some((node, steps)) = pending.pop() {
        if !seen.insert((node.index(), steps.len())) {
            continue;
        }
        let [step, rest @ ..] = steps else {
            ends.push(node);
            continue;
        };
        let part = |index| node.part(index).map(|part| (part.node(), rest));
        match (node.kind(), node.find(step)) {
            (Kind::Struct | Kind::Tuple | Kind::Enum, Some(named)) if !step.is_empty() => {
                pending.push((named.node(), rest))
            }
            (Kind::Option | Kind::Shared | Kind::Weak | Kind::Enum, _) => {
                pending.extend(node.parts().map(|part| (part.node(), steps)));
            }
            (Kind::Seq | Kind::Array(_), _) => {
                pending.extend(step.parse::<usize>().ok().and(part(0)))
            }
            (Kind::Tuple, _) => pending.extend(step.parse().ok().and_then(part)),
            // An entry stands for its value, unless the next step names one of its halves.
            (Kind::Map, _) => {
                let (entry, value) = (node.inner()?, node.inner()?.part(1)?.node());
                let is_half = rest.first().is_some_and(|half| entry.find(half).is_some());
                pending.push((
                    if is_half && at(value, &rest[..1]).is_none() { entry } else { value },
                    rest,
                ));
            }
            _ => {}
        }
    }
    if let [only] = ends[..] { typed(only) } else { None }
}

/// The schema of the type `name`, which is the root or one of its parts.
pub fn rooted_at(schema: &Schema, name: &str) -> Result<Schema> {
    let Some(root) = schema.iter().find(|node| node.name() == name || node.alias() == name) else {
        let labels = schema.iter().flat_map(|node| [node.name(), node.alias()]);
        let failure = Failure::usage(format_args!("there is no type `{name}`"));
        return Err(failure.hint(listed("the schema has", name, labels)));
    };
    root.to_schema().map_err(Failure::usage)
}
