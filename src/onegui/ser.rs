//! Writes a value as a chunk of the document dialect.
//!
//! A pointer's target is a definition of its own, which starts in the middle of the one that points
//! to it. So each level of pointers has a buffer, and the definitions are put in order at the end.

use super::layout::{DraftId, Layout, Numbers};
use super::tables::Dialect;
use super::wire::{narrow, seal, write_imports, write_ostr};
use crate::base::Scalar;
use crate::base::word::write_word;
use crate::schema::{Choice, Id, Kind, Node, Tag};
use crate::wire::Sink;
use crate::{Error, Result, Schema};

pub(super) struct Writer<'a> {
    nodes: &'a [Node],
    layout: &'a Layout,
    numbers: Numbers,
    export: &'a str,
    levels: Vec<Level>,
    /// By data ref, less one.
    definitions: Vec<Piece>,
    /// The data ref of each `Shared` object.
    objects: Vec<u32>,
    gap: Option<Gap>,
}

struct Level {
    bytes: Vec<u8>,
    /// Where each definition starts.
    starts: Vec<usize>,
}

impl Level {
    /// Starts with room for a small message.
    #[cold]
    fn new() -> Self {
        Level { bytes: Vec::with_capacity(128), starts: Vec::new() }
    }
}

/// Where a definition's bytes are.
#[derive(Clone, Copy, PartialEq)]
struct Piece {
    level: u32,
    index: u32,
}

/// A definition that only a `Weak` has met so far.
const RESERVED: Piece = Piece { level: u32::MAX, index: 0 };

/// The level, and above it a bit that is set if a dynamic position has written the value's pointer
/// already. It is one word, as places are copied all the time.
#[derive(Clone, Copy)]
pub(super) struct At(u64);

impl At {
    const POINTED: u64 = 1 << 32;

    #[inline]
    fn level(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    fn is_pointed(self) -> bool {
        self.0 & Self::POINTED != 0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Open {
    id: Id,
    /// Where the type ref is.
    start: usize,
    parts: At,
}

/// A tuple that has left an element out.
struct Gap {
    tuple: Open,
    present: usize,
    absent: usize,
}

impl Gap {
    /// Checks that nothing but absent elements of this tuple came after the gap.
    fn check(&self, open: &Open, len: usize) -> Result<()> {
        let is_same = (self.tuple.start, self.tuple.parts.0) == (open.start, open.parts.0);
        if is_same && self.present + self.absent == len {
            return Ok(());
        }
        Err(Error::unsupported("only the last elements of a tuple can be left out"))
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(schema: &'a Schema, export: &'a str) -> Result<Self> {
        let layout = Layout::of(schema)?;
        Ok(Writer {
            nodes: schema.nodes(),
            layout,
            numbers: layout.numbers(),
            export,
            levels: Vec::new(),
            definitions: Vec::new(),
            objects: Vec::new(),
            gap: None,
        })
    }

    /// Writes a type ref, and gives the buffer for the value.
    #[inline(always)]
    fn element(&mut self, level: u32, draft: DraftId) -> &mut Vec<u8> {
        let number = self.numbers.of(draft, self.layout);
        let output = &mut self.levels[level as usize].bytes;
        write_word(output, number);
        output
    }

    #[inline(always)]
    fn own(&self, id: Id) -> DraftId {
        self.layout.uses[id].own
    }

    /// Gives out the next data ref.
    #[inline]
    fn reserve(&mut self) -> Result<u32> {
        self.definitions.push(RESERVED);
        narrow(self.definitions.len(), "definitions in a chunk")
    }

    #[inline(always)]
    fn start(&mut self, data: u32, level: u32, name: &str) -> Result<At> {
        if level as usize == self.levels.len() {
            self.levels.push(Level::new());
        }
        let Level { bytes, starts } = &mut self.levels[level as usize];
        self.definitions[data as usize - 1] = Piece { level, index: starts.len() as u32 };
        starts.push(bytes.len());
        write_ostr(bytes, name.as_bytes())?;
        Ok(At(level.into()))
    }

    /// Writes a pointer to a new definition, and gives the place of its value.
    #[inline]
    fn pointer(&mut self, at: At, draft: DraftId) -> Result<At> {
        let data = self.reserve()?;
        write_word(self.element(at.level(), draft), data);
        self.start(data, at.level() + 1, "")
    }

    fn object(&mut self, object: usize) -> Result<u32> {
        if object == self.objects.len() {
            let data = self.reserve()?;
            self.objects.push(data);
        }
        Ok(self.objects[object])
    }

    #[inline]
    fn dynamic(&mut self, at: At, id: Id, tag: Tag) -> Result<At> {
        let at = self.pointer(at, self.own(id))?;
        let option = self.layout.uses[id].inner;
        match tag {
            Tag::Some => return self.pointer(at, option),
            Tag::None => write_word(self.element(at.level(), option), 0),
            _ => {}
        }
        Ok(if matches!(tag, Tag::None | Tag::Seq | Tag::Map) { At(at.0 | At::POINTED) } else { at })
    }

    #[inline(never)]
    fn halves(&mut self, at: At, id: Id, bits: u128) {
        self.element(at.level(), self.own(id));
        for half in [bits as u64, (bits >> 64) as u64] {
            self.element(at.level(), self.layout.uses[id].inner).extend(half.to_le_bytes());
        }
    }

    /// An array has no absent elements, so it gets the type of a shorter one.
    #[cold]
    fn close_gap(&mut self, open: Open, len: usize) -> Result<()> {
        let Some(gap) = self.gap.take() else { return Ok(()) };
        gap.check(&open, len)?;
        let uses = &self.layout.uses[open.id];
        if self.layout.is_array(uses.own) {
            let number = self.numbers.of(uses.shorter[gap.present], self.layout);
            let output = &mut self.levels[open.parts.level() as usize].bytes;
            output[open.start..][..4].copy_from_slice(&number.to_le_bytes());
        }
        Ok(())
    }
}

impl Sink for Writer<'_> {
    type At = At;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<At> {
        let data = self.reserve()?;
        self.start(data, 0, self.export)
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        let data: usize = self.levels.iter().map(|level| level.bytes.len()).sum();
        let mut output = Vec::with_capacity(self.layout.least_size() + data);
        self.layout.write_table(&self.numbers, &mut output)?;
        write_imports(&mut output, Dialect::Document, &[], self.definitions.len())?;
        output.reserve_exact(data);
        for level in &mut self.levels {
            level.starts.push(level.bytes.len());
        }
        for piece in &self.definitions {
            let (level, index) = (&self.levels[piece.level as usize], piece.index as usize);
            output.extend_from_slice(&level.bytes[level.starts[index]..level.starts[index + 1]]);
        }
        seal(&mut output);
        Ok(output)
    }

    #[inline]
    fn unit(&mut self, at: At, id: Id) -> Result<()> {
        if !at.is_pointed() {
            self.element(at.level(), self.own(id));
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, id: Id, value: Scalar) -> Result<()> {
        match value.prim().width() {
            16 => self.halves(at, id, value.bits()),
            _ => value.append(self.element(at.level(), self.own(id))),
        }
        Ok(())
    }

    #[inline]
    fn text(&mut self, at: At, id: Id, value: &str) -> Result<()> {
        self.bytes(at, id, value.as_bytes())
    }

    #[inline]
    fn bytes(&mut self, at: At, id: Id, value: &[u8]) -> Result<()> {
        write_ostr(self.element(at.level(), self.own(id)), value)
    }

    #[inline]
    fn none(&mut self, at: At, id: Id) -> Result<()> {
        if self.nodes[id].kind == Kind::Weak {
            self.element(at.level(), self.own(id)).extend_from_slice(&[0; 8]);
        } else {
            write_word(self.element(at.level(), self.own(id)), 0);
        }
        Ok(())
    }

    #[inline]
    fn some(&mut self, at: At, id: Id) -> Result<At> {
        self.pointer(at, self.own(id))
    }

    #[inline]
    fn variant(&mut self, at: At, id: Id, choice: Choice) -> Result<At> {
        let uses = &self.layout.uses[id];
        let Some(objects) = uses.variants.get(choice.index) else {
            return self.dynamic(at, id, Tag::from_index(choice.index));
        };
        let at = self.pointer(at, uses.own)?;
        self.element(at.level(), objects[choice.spelling]);
        Ok(at)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&mut self, at: At, id: Id, tag: Tag) -> Result<At> {
        self.dynamic(at, id, tag)
    }

    #[inline]
    fn open(&mut self, mut at: At, id: Id, _len: Option<usize>) -> Result<Open> {
        let uses = &self.layout.uses[id];
        let has_count = matches!(self.nodes[id].kind, Kind::Seq | Kind::Map);
        if has_count && !at.is_pointed() {
            at = self.pointer(at, uses.own)?;
        }
        let output = self.element(at.level(), if has_count { uses.inner } else { uses.own });
        let start = output.len() - 4;
        if has_count {
            output.extend_from_slice(&[0; 8]);
        }
        Ok(Open { id, start, parts: At(at.level().into()) })
    }

    #[inline]
    fn part(&mut self, open: &mut Open, _index: usize) -> Result<At> {
        Ok(open.parts)
    }

    #[inline]
    fn close(&mut self, open: Open, len: usize) -> Result<()> {
        if matches!(self.nodes[open.id].kind, Kind::Seq | Kind::Map) {
            let count = narrow(len, "elements in an array")?.to_le_bytes();
            let header = &mut self.levels[open.parts.level() as usize].bytes[open.start + 4..][..8];
            header.copy_from_slice([count; 2].as_flattened());
        }
        if self.gap.is_none() { Ok(()) } else { self.close_gap(open, len) }
    }

    fn absent(&mut self, open: &mut Open, index: usize) -> Result<()> {
        if self.nodes[open.id].kind == Kind::Tuple {
            let gap = self.gap.get_or_insert(Gap { tuple: *open, present: index, absent: 0 });
            gap.check(open, index)?;
            gap.absent += 1;
        }
        if !self.layout.is_array(self.own(open.id)) {
            self.element(open.parts.level(), self.layout.null);
        }
        Ok(())
    }

    fn shared(&mut self, at: At, id: Id, object: usize) -> Result<Option<At>> {
        let data = self.object(object)?;
        write_word(self.element(at.level(), self.own(id)), data);
        let is_new = self.definitions[data as usize - 1] == RESERVED;
        is_new.then(|| self.start(data, at.level() + 1, "")).transpose()
    }

    fn weak(&mut self, at: At, id: Id, object: usize) -> Result<()> {
        let data = self.object(object)?;
        let output = self.element(at.level(), self.own(id));
        write_word(output, data);
        write_word(output, 0);
        Ok(())
    }
}
