//! Reads SSZ strictly: a value has one encoding, and every other string of bytes is refused.

use super::class::{self, Bound, Class, MAX_OPTIONS, NESTED, tag};
use super::faults;
use super::layout::{FieldSlot, NodeLayout, OFFSET, PartsLayout, TOO_LONG};

use crate::base::cursor::utf8;
use crate::base::limits::Meter;
use crate::base::word::word_at;
use crate::base::{Prim, Scalar};
use crate::schema::{Choice, Id, Node, Tag};
use crate::wire::{Reference, Source, Variant, Want};
use crate::{Error, Limits, Result, Schema};

/// The bytes of one value. If its type has a fixed size, there are exactly that many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scope {
    start: u32,
    end: u32,
}

impl Scope {
    /// Both are within the input, which is shorter than 4 GiB.
    #[inline]
    pub(super) fn new(start: usize, end: usize) -> Self {
        Scope { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub(super) fn start(self) -> usize {
        self.start as usize
    }

    #[inline]
    pub(super) fn end(self) -> usize {
        self.end as usize
    }

    #[inline]
    pub(super) fn len(self) -> usize {
        self.end() - self.start()
    }
}

pub(super) struct Reader<'a, 'de> {
    pub(super) input: &'de [u8],
    pub(super) nodes: &'a [Node],
    pub(super) shapes: &'a [NodeLayout],
    pub(super) limits: &'a Limits,
    pub(super) meter: Meter,
    /// Whether transparent enums have their selectors.
    pub(super) keep_fork_selectors: bool,
    /// The value to read, and its node.
    pub(super) root: (Scope, Id),
    /// Room for a big-endian integer, whose bytes serde wants in reverse.
    reversed: [u8; 32],
}

/// A container, a vector or a list being read.
#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    shape: &'a NodeLayout,
    fields: &'a [FieldSlot],
    scope: Scope,
    pub(super) len: usize,
}

impl<'a, 'de> Reader<'a, 'de> {
    #[inline]
    pub(super) fn new(
        schema: &'a Schema,
        shapes: &'a [NodeLayout],
        keep_fork_selectors: bool,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Self> {
        if input.len() as u64 >= TOO_LONG {
            return Err(Error::invalid(0, "the input has 4 GiB or more, which no SSZ value has"));
        }
        let (meter, root) =
            (Meter::reading(limits, input.len()), (Scope::new(0, input.len()), Schema::ROOT));
        Ok(Reader {
            input,
            nodes: schema.nodes(),
            shapes,
            limits,
            meter,
            keep_fork_selectors,
            root,
            reversed: [0; 32],
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn slice(&self, scope: Scope) -> &'de [u8] {
        &self.input[scope.start()..scope.end()]
    }

    /// Checks a scope that was not cut to the size of the node `id`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn sized(&self, scope: Scope, id: Id) -> Result<Scope> {
        of_size(scope, self.shapes[id].size)
    }

    /// The offset at `slot`, which is within the scope.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn offset_at(&self, scope: Scope, slot: usize) -> usize {
        word_at(self.input, scope.start() + slot) as usize
    }

    /// The part between the offsets at `slot` and at `next`, after a fixed part of `head` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn linked(&self, scope: Scope, head: usize, slot: usize, next: Option<usize>) -> Result<Scope> {
        let (from, to) = (
            self.offset_at(scope, slot),
            next.map_or(scope.len(), |next| self.offset_at(scope, next)),
        );
        if from < head || from > to || to > scope.len() {
            return Err(faults::bad_offset(scope, head, (slot, from), next.map(|next| (next, to))));
        }
        Ok(Scope::new(scope.start() + from, scope.start() + to))
    }

    #[inline]
    fn linked_field(&self, scope: Scope, head: usize, slot: &FieldSlot) -> Result<Scope> {
        self.linked(scope, head, slot.start, Some(slot.next).filter(|&next| next > 0))
    }

    /// Checks the fixed part of a container or a vector, whose first offset is at `slot`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn check_head(&self, scope: Scope, head: usize, slot: usize) -> Result<()> {
        if scope.len() < head {
            return Err(faults::short_head(scope, head));
        }
        match self.offset_at(scope, slot) {
            first if first == head => Ok(()),
            first => Err(faults::bad_first_offset(scope, head, slot, first)),
        }
    }

    /// The length of a list with a table.
    #[inline]
    pub(super) fn table_len(&self, scope: Scope) -> Result<usize> {
        if scope.len() == 0 {
            return Ok(0);
        }
        let first = self.offset_at(scope, 0);
        if !(OFFSET..=scope.len()).contains(&first) || !first.is_multiple_of(OFFSET) {
            return Err(faults::bad_table(scope, first));
        }
        Ok(first / OFFSET)
    }

    #[cold]
    fn charge_for_empty(&mut self, scope: Scope, parts: usize) -> Result<()> {
        self.meter.charge_each(parts as u64, 0).map_err(|error| error.at(scope.start()))
    }

    /// Reads the selector of a union with `count` options, and gives the scope after it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn selector(&self, scope: Scope, count: usize) -> Result<(usize, Scope)> {
        match self.slice(scope).first() {
            Some(&selector) if usize::from(selector) < count => {
                Ok((selector.into(), Scope::new(scope.start() + 1, scope.end())))
            }
            found => Err(faults::no_option(scope, found)),
        }
    }

    /// Which option of a union or a transparent enum is here, and its unchecked scope.
    #[inline(never)]
    pub(super) fn choice(&mut self, scope: Scope, id: Id) -> Result<(usize, Scope)> {
        let (node, shape) = (&self.nodes[id], &self.shapes[id]);
        match (shape.class, node.annotation(tag::SELECTORS)) {
            (Class::Uint(_), _) => {
                let index = class::small_number(self.slice(scope));
                if index >= node.parts.len() {
                    return Err(Error::invalid(
                        scope.start(),
                        format_args!("{} has no variant {index}", node.describe()),
                    ));
                }
                Ok((index, Scope::new(scope.end(), scope.end())))
            }
            (Class::Transparent, _) if !self.keep_fork_selectors => {
                Ok((shape.variant.map_or_else(|| self.infer(scope, id), Ok)?, scope))
            }
            (_, Some(_)) => {
                let (selector, rest) = self.selector(scope, MAX_OPTIONS)?;
                let index = class::option_selected(node, 0, selector);
                Ok((index.ok_or_else(|| faults::no_option(scope, Some(&(selector as u8))))?, rest))
            }
            (_, None) => {
                let (mut passed, mut scope, count) = (0, scope, class::options(node).len());
                loop {
                    let (selector, rest) =
                        self.selector(scope, (count - passed).min(MAX_OPTIONS))?;
                    if selector < NESTED || count - passed <= MAX_OPTIONS {
                        return Ok((passed + selector, rest));
                    }
                    (passed, scope) = (passed + NESTED, rest);
                }
            }
        }
    }
}

#[inline]
fn of_size(scope: Scope, size: Option<usize>) -> Result<Scope> {
    match size {
        Some(size) if size != scope.len() => Err(faults::wrong_size(scope, size)),
        _ => Ok(scope),
    }
}

impl<'a, 'de> Source<'de> for Reader<'a, 'de> {
    type At = Scope;
    type Open = Open<'a>;

    const PACKED: bool = true;

    #[inline]
    fn root(&mut self) -> Result<Scope> {
        self.sized(self.root.0, self.root.1)
    }

    #[inline]
    fn offset(&self, at: Scope) -> usize {
        at.start()
    }

    #[inline]
    fn unit(&mut self, _: Scope, _: Id) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn scalar(&mut self, at: Scope, _: Id, prim: Prim) -> Result<Scalar> {
        Scalar::read(prim, self.input, at.start())
    }

    #[inline]
    fn text(&mut self, at: Scope, _: Id) -> Result<Reference<'de, '_, str>> {
        utf8(self.slice(at), at.start()).map(Reference::Input)
    }

    #[inline]
    fn bytes(&mut self, at: Scope, id: Id) -> Result<Reference<'de, '_, [u8]>> {
        let (shape, bytes) = (&self.shapes[id], self.slice(at));
        class::check_bytes(shape.class, bytes)
            .map_err(|(offset, reason)| Error::invalid(at.start() + offset, reason))?;
        if !shape.big_endian {
            return Ok(Reference::Input(bytes));
        }
        class::reversed(bytes, &mut self.reversed)
            .map(Reference::Buffer)
            .map_err(|reason| Error::invalid(at.start(), reason))
    }

    #[inline]
    fn option(&mut self, at: Scope, id: Id) -> Result<Option<Scope>> {
        match self.selector(at, 2)? {
            (0, rest) if rest.len() == 0 => Ok(None),
            (0, rest) => Err(faults::bytes_after_none(rest)),
            (_, rest) => of_size(rest, self.shapes[id].option_sizes[0]).map(Some),
        }
    }

    #[inline]
    fn variant(&mut self, at: Scope, id: Id) -> Result<(Variant, Scope)> {
        let shape = &self.shapes[id];
        let (index, rest) = match shape.plain_selector || shape.class == Class::Uint(1) {
            true => self.selector(at, shape.option_sizes.len())?,
            false => self.choice(at, id)?,
        };
        let payload = of_size(rest, shape.option_sizes[index])
            .map_err(|error| self.nodes[id].in_part(index, error))?;
        Ok((Variant::Known(Choice::of(index)), payload))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dynamic(&mut self, at: Scope, id: Id, _: Want) -> Result<(Tag, Scope)> {
        let (index, rest) = self.selector(at, Tag::COUNT)?;
        let tag = Tag::from_index(index);
        let size = match tag {
            Tag::Prim(prim) => Some(prim.width()),
            Tag::Unit | Tag::None | Tag::Absent => Some(0),
            _ => None,
        };
        match of_size(rest, size) {
            Ok(payload) => Ok((tag, payload)),
            Err(error) => Err(self.nodes[id].in_part(index, error)),
        }
    }

    #[inline]
    fn open(&mut self, scope: Scope, id: Id) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        let len = match &shape.parts {
            PartsLayout::Fields(_) => return self.open_fields(scope, id),
            _ if shape.is_list() => return self.open_items(scope, id),
            PartsLayout::Table => {
                self.check_head(scope, shape.head, 0).map(|()| shape.head / OFFSET)?
            }
            _ => self.nodes[id].fixed_len().unwrap_or(0),
        };
        if shape.size == Some(0) {
            self.charge_for_empty(scope, len)?;
        }
        Ok(Open { shape, fields: &[], scope, len })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_items(&mut self, scope: Scope, id: Id) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        let len = match shape.parts {
            // Both are below 2^32, and a division of 32 bits takes half the time.
            PartsLayout::Inline(item) => match scope.len() as u32 / item as u32 {
                len if len as usize * item == scope.len() => len as usize,
                _ => return Err(faults::partial_item(scope, item)),
            },
            _ => self.table_len(scope)?,
        };
        if len as u64 > shape.most_items {
            return Err(faults::wrong_count(scope, Bound::AtMost(shape.most_items), len));
        }
        Ok(Open { shape, fields: &[], scope, len })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, scope: Scope, id: Id) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        let fields = shape.fields();
        match shape.size {
            None => self.check_head(scope, shape.head, shape.first_offset)?,
            Some(0) => self.charge_for_empty(scope, fields.len())?,
            Some(_) => {}
        }
        Ok(Open { shape, fields, scope, len: fields.len() })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<Option<Scope>> {
        let (slot, scope) = (&open.fields[index], open.scope);
        let start = scope.start() + slot.start;
        match slot.size {
            Some(size) => Ok(Some(Scope::new(start, start + size))),
            None => self.linked_field(scope, open.shape.head, slot).map(Some),
        }
    }

    #[inline]
    fn len(&self, open: &Open<'a>) -> Option<usize> {
        Some(open.len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<Option<Scope>> {
        if index < open.fields.len() {
            self.field_at(open, index)
        } else {
            self.item_at(open, index)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<Option<Scope>> {
        let Open { shape, scope, len, .. } = *open;
        if index >= len {
            return Ok(None);
        }
        if let PartsLayout::Inline(item) = shape.parts {
            let start = scope.start() + index * item;
            return Ok(Some(Scope::new(start, start + item)));
        }
        let next = (index + 1 < len).then(|| (index + 1) * OFFSET);
        let item = self.linked(scope, len * OFFSET, index * OFFSET, next)?;
        of_size(item, shape.has_empty_items.then_some(0)).map(Some)
    }

    fn shared(&mut self, at: Scope, id: Id) -> Result<(Option<u64>, Scope)> {
        Ok((None, self.sized(at, self.nodes[id].inner())?))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn window(&mut self, at: Scope, _: usize) -> Option<&'de [u8]> {
        Some(self.slice(at))
    }

    #[inline]
    fn run(&mut self, open: &Open<'a>, _: usize) -> Option<&'de [u8]> {
        Some(self.slice(open.scope))
    }
}
