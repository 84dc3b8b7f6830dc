//! The sizes and offsets that follow from a schema.

use super::class::{Bound, Class, tag};
use super::{legal, strict};
use crate::base::Prim;
use crate::base::prelude::*;
use crate::schema::{Annotation, Id, Kind, Node};
use crate::{Error, Result, Schema};

pub(super) const OFFSET: usize = 4;
/// Every value is shorter than this.
pub(super) const TOO_LONG: u64 = 1 << 32;

pub(super) struct NodeLayout {
    pub class: Class,
    /// `None` for a type of variable size.
    pub size: Option<usize>,
    /// The size of the fixed part of a container or a vector.
    pub head: usize,
    /// Where a container's first offset is.
    pub first_offset: usize,
    pub parts: PartsLayout,
    /// The limit of a list. Other types have the largest number.
    pub most_items: u64,
    /// Whether a list's items have the fixed size 0.
    pub has_empty_items: bool,
    /// The size of each option of a union. That of an `Option` has only its content.
    pub option_sizes: Box<[Option<usize>]>,
    /// Whether the size is fixed and not 0, and any bytes of that size are a value.
    pub unchecked: bool,
    /// Whether serde has the bytes in reverse.
    pub big_endian: bool,
    /// Whether a union's selector is its option's index, in one byte.
    pub plain_selector: bool,
    /// The variant that a transparent enum is known to have.
    pub variant: Option<usize>,
    /// The name that `Options::variant` gave, if this is a transparent enum that lacks it.
    pub lacked_variant: Option<Box<str>>,
}

pub(super) enum PartsLayout {
    None,
    Fields(Box<[FieldSlot]>),
    /// Items of this size, end to end.
    Inline(usize),
    /// An offset for each item. Those of a list may have the fixed size 0.
    Table,
}

#[derive(Clone, Copy)]
pub(super) struct FieldSlot {
    /// Where the field, or its offset, is in the fixed part.
    pub start: usize,
    pub size: Option<usize>,
    /// For a field of variable size, where the next offset is. 0 if there is none.
    pub next: usize,
}

/// What becomes of transparent enums.
#[derive(Clone, Copy)]
struct Forks<'a> {
    variant: Option<&'a str>,
    /// Whether they keep their selectors. Such bytes never leave the crate: roots and JSON are made of them.
    keep_fork_selectors: bool,
}

/// The shapes under one choice of variant: without selectors, and with them.
type LazyLayouts = [crate::base::OnceLock<Result<Vec<NodeLayout>>>; 2];

/// All that SSZ works out from one schema.
pub(super) struct Layouts {
    any: LazyLayouts,
    named: Vec<(String, LazyLayouts)>,
    /// Why the schema is not strict.
    pub unstated: Option<Error>,
}

impl Layouts {
    #[inline]
    pub fn of(schema: &Schema) -> Result<&Layouts> {
        schema.layout(Self::new)
    }

    #[cold]
    fn new(schema: &Schema) -> Result<Layouts> {
        let nodes = schema.nodes();
        for (id, node) in nodes.iter().enumerate() {
            legal::check(nodes, node).map_err(|reason| schema.blame(id, Error::schema(reason)))?;
        }
        let forked = nodes.iter().filter(|node| Class::of(node) == Class::Transparent);
        let mut names: Vec<&str> =
            forked.flat_map(|node| &node.parts).flat_map(|part| part.names()).collect();
        names.sort_unstable();
        names.dedup();
        Ok(Layouts {
            any: LazyLayouts::default(),
            named: names
                .into_iter()
                .map(|name| (name.to_owned(), LazyLayouts::default()))
                .collect(),
            unstated: strict::check(schema).err(),
        })
    }

    #[inline]
    pub fn shapes(
        &self,
        schema: &Schema,
        variant: Option<&str>,
        keep_fork_selectors: bool,
    ) -> Result<&[NodeLayout]> {
        let (variant, choice) = match variant {
            Some(variant) if !self.named.is_empty() => self.called(variant)?,
            _ => (None, &self.any),
        };
        let shapes = choice[usize::from(keep_fork_selectors)]
            .get_or_init(|| shapes(schema, Forks { variant, keep_fork_selectors }));
        shapes.as_deref().map_err(Error::duplicate)
    }

    fn called(&self, variant: &str) -> Result<(Option<&str>, &LazyLayouts)> {
        let names = self.named.iter().map(|(name, _)| name.as_str());
        match find_name(names.clone(), variant).map(|index| &self.named[index]) {
            Some((name, choice)) => Ok((Some(name), choice)),
            None => Err(Error::mismatch(format_args!(
                "no `Transparent` enum of the type has a variant `{variant}`{}",
                crate::schema::text::suggest(variant, names)
            ))),
        }
    }
}

/// The Beacon API has fork names in lower case, and Rust has them capitalised.
fn find_name<'a>(mut names: impl Iterator<Item = &'a str> + Clone, wanted: &str) -> Option<usize> {
    names
        .clone()
        .position(|name| name == wanted)
        .or_else(|| names.position(|name| name.eq_ignore_ascii_case(wanted)))
}

/// The variant of a transparent enum that goes by `name`.
fn variant_called(node: &Node, name: &str) -> Option<usize> {
    let names: Vec<(usize, &str)> = node
        .parts
        .iter()
        .enumerate()
        .flat_map(|(index, part)| part.names().map(move |name| (index, name)))
        .collect();
    Some(names[find_name(names.iter().map(|(_, name)| *name), name)?].0)
}

fn shapes(schema: &Schema, forks: Forks<'_>) -> Result<Vec<NodeLayout>> {
    let nodes = schema.nodes();
    // A part that is not worked out yet is on a cycle, and so of variable size.
    let mut shapes: Vec<NodeLayout> =
        nodes.iter().map(|node| NodeLayout::new(node, forks)).collect();
    // Transparent enums, and pointers to them, that are inline in some variants and not in others.
    let mut mixed = vec![false; nodes.len()];
    for &id in schema.order() {
        let node = &nodes[id];
        let size_of = |id: Id| shapes[id].size;
        let (class, variant) = (shapes[id].class, shapes[id].variant);
        let (size, head, parts) = match class {
            Class::Nothing => (Some(0), 0, PartsLayout::None),
            Class::Boolean | Class::Byte | Class::Uint(_) => {
                (class.basic_size().map(|size| size as u64), 0, PartsLayout::None)
            }
            Class::Bytes(Bound::Exactly(len)) => (Some(len), 0, PartsLayout::None),
            Class::Bits(Bound::Exactly(bits)) => (Some(bits.div_ceil(8)), 0, PartsLayout::None),
            Class::Bytes(_) | Class::Bits(_) | Class::Union => (None, 0, PartsLayout::None),
            Class::Items(Bound::Exactly(len)) => match size_of(node.inner()) {
                Some(item) => (Some(len.saturating_mul(item as u64)), 0, PartsLayout::Inline(item)),
                None => (None, len.saturating_mul(OFFSET as u64), PartsLayout::Table),
            },
            Class::Items(_) => (
                None,
                0,
                size_of(node.inner())
                    .filter(|&item| item > 0)
                    .map_or(PartsLayout::Table, PartsLayout::Inline),
            ),
            Class::Container => container(node.parts.iter().map(|part| size_of(part.node))),
            Class::Transparent if forks.keep_fork_selectors => (None, 0, PartsLayout::None),
            Class::Transparent | Class::Alias => {
                let parts = variant.map_or(&node.parts[..], |index| &node.parts[index..=index]);
                let size = parts.first().and_then(|part| size_of(part.node));
                mixed[id] = parts.iter().any(|part| mixed[part.node] || size_of(part.node) != size);
                (size.filter(|_| !mixed[id]).map(|size| size as u64), 0, PartsLayout::None)
            }
        };
        if size.unwrap_or(head) >= TOO_LONG {
            return Err(schema.blame(
                id,
                Error::schema("every value of this type has 4 GiB or more, which SSZ cannot hold"),
            ));
        }
        let first_offset = match &parts {
            PartsLayout::Fields(slots) => {
                slots.iter().find(|slot| slot.size.is_none()).map_or(0, |slot| slot.start)
            }
            _ => 0,
        };
        let unchecked = size.is_some_and(|size| size > 0)
            && match node.kind {
                Kind::Prim(prim) => !matches!(prim, Prim::Bool | Prim::Char),
                Kind::Bytes => !matches!(class, Class::Bits(Bound::Exactly(bits)) if bits % 8 != 0),
                Kind::Enum => false,
                _ => node.parts.iter().all(|part| shapes[part.node].unchecked),
            };
        shapes[id] = NodeLayout {
            size: size.map(|size| size as usize),
            head: head as usize,
            first_offset,
            unchecked,
            parts,
            option_sizes: Box::default(),
            lacked_variant: shapes[id].lacked_variant.take(),
            ..shapes[id]
        };
    }
    for (id, node) in nodes.iter().enumerate() {
        if matches!(shapes[id].parts, PartsLayout::Table) {
            shapes[id].has_empty_items = shapes[node.inner()].size == Some(0);
        }
        if matches!(node.kind, Kind::Option | Kind::Weak | Kind::Enum | Kind::Dynamic) {
            shapes[id].option_sizes =
                node.parts.iter().map(|part| shapes[part.node].size).collect();
        }
    }
    for (node, shape) in nodes.iter().zip(&shapes) {
        let part = node.parts.iter().find(|part| mixed[part.node]);
        if let (Some(part), Class::Container | Class::Items(_)) = (part, shape.class) {
            let error = Error::unsupported(
                "the variants of this `Transparent` enum have different fixed sizes, so the layout around it depends on \
                 the variant",
            );
            // The enum that is to blame may be behind pointers, or inside a variant that was chosen.
            let inside = |&id: &Id| {
                let chosen = shapes[id].variant.or((shapes[id].class == Class::Alias).then_some(0));
                Some(nodes[id].parts[chosen?].node)
            };
            let way = core::iter::successors(Some(part.node), inside).take(nodes.len());
            let id = way.last().unwrap_or(part.node);
            let error = super::forks::needing_variant(error, &nodes[id], &shapes[id]);
            return Err(schema.blame(id, error));
        }
    }
    Ok(shapes)
}

fn container(sizes: impl Iterator<Item = Option<usize>>) -> (Option<u64>, u64, PartsLayout) {
    let mut slots: Vec<FieldSlot> = Vec::new();
    let mut head: u64 = 0;
    let mut last_variable: Option<usize> = None;
    for size in sizes {
        if size.is_none()
            && let Some(last) = last_variable.replace(slots.len())
        {
            slots[last].next = head as usize;
        }
        slots.push(FieldSlot { start: head as usize, size, next: 0 });
        head = head.saturating_add(size.unwrap_or(OFFSET) as u64);
    }
    (last_variable.is_none().then_some(head), head, PartsLayout::Fields(slots.into()))
}

impl NodeLayout {
    /// The fields of a container. Other types have none.
    #[inline]
    pub fn fields(&self) -> &[FieldSlot] {
        if let PartsLayout::Fields(slots) = &self.parts { slots } else { &[] }
    }

    /// Of a type that has parts: whether it leaves their number open.
    #[inline]
    pub fn is_list(&self) -> bool {
        self.size.is_none() && self.head == 0
    }

    fn new(node: &Node, forks: Forks<'_>) -> NodeLayout {
        let class = Class::of(node);
        let variant = match forks.variant {
            Some(name) if class == Class::Transparent => variant_called(node, name),
            _ => None,
        };
        NodeLayout {
            class,
            size: None,
            head: 0,
            first_offset: 0,
            unchecked: false,
            parts: PartsLayout::None,
            most_items: match class {
                Class::Items(Bound::AtMost(limit) | Bound::Progressive(Some(limit))) => limit,
                _ => u64::MAX,
            },
            has_empty_items: false,
            option_sizes: Box::default(),
            big_endian: node.kind == Kind::Bytes
                && node.annotation(Annotation::BIG_ENDIAN).is_some(),
            plain_selector: class == Class::Union
                && node.parts.len() <= super::class::MAX_OPTIONS
                && node.annotation(tag::SELECTORS).is_none(),
            variant,
            lacked_variant: forks
                .variant
                .filter(|_| class == Class::Transparent && variant.is_none())
                .map(Box::from),
        }
    }
}
