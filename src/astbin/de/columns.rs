//! Lists that run over several nodes: the columns of a `$seq`, a `$map` or a blob, which go on in
//! `$next`, and chains, which go on in `next`. Both are walked in a loop, at one depth.

use super::compounds::SlotContent;
use super::place::{PlaceKind, Position};
use super::{Open, Reader};
use crate::Result;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::tables::Member;
use crate::astbin::wire::Type;

/// A sequence with more items than this keeps the places of only one node's items at a time.
const MAX_SLOTS: usize = 1 << 18;

impl Reader<'_, '_> {
    /// Enters node number `step` of a list. Brent's method finds a cycle in constant space: `mark`
    /// is the node of the last step whose number is a power of two.
    fn step(&mut self, node: Position, step: usize, mark: &mut Position) -> Result<Position> {
        if node.index() == mark.index() {
            return Err(self.cycle(node));
        }
        if step.is_power_of_two() {
            *mark = node;
        }
        self.enter(node)
    }

    /// Starts a chain at an entered node. Its two slots hold the last item and the mark.
    pub(super) fn start_chain(&mut self, first: Position) {
        self.slots.extend([Some(first); 2]);
    }

    /// Item number `index` of a chain or of a long sequence.
    #[inline(never)]
    pub(super) fn linked_item(
        &mut self,
        open: &mut Open,
        index: usize,
    ) -> Result<Option<Position>> {
        self.slots.truncate(open.end);
        match open.parts {
            SlotContent::Chain => self.chain_item(open.start, index),
            _ => self.chunked_item(open, index),
        }
    }

    /// Item number `index` of the chain whose slots start at `slot`.
    fn chain_item(&mut self, slot: usize, index: usize) -> Result<Option<Position>> {
        let [Some(last), Some(mut mark)] = self.slots[slot..slot + 2] else { return Ok(None) };
        if index == 0 {
            return Ok(Some(last.chained()));
        }
        let next = self.member(last, name::NEXT).filter(|_| !last.is_chained());
        let item = match next {
            Some(next) if next.is(PlaceKind::Node) => {
                let next = Position::new(PlaceKind::Node, next.index(), last.depth() - 1);
                Some(self.step(next, index, &mut mark)?)
            }
            _ => None,
        };
        self.slots[slot..slot + 2].copy_from_slice(&[item, Some(mark)]);
        Ok(item.map(Position::chained))
    }

    /// Adds the cells of the entered node `first` and of its `$next` nodes to the slots, row by
    /// row. A `$map` has two columns, and the others one.
    #[inline]
    pub(super) fn columns(&mut self, first: Position, ty: Symbol) -> Result<()> {
        match self.chunk(first, ty, first.depth())? {
            None => Ok(()),
            Some(next) => self.further_chunks(first, next, ty, |_| {}),
        }
    }

    /// As [`Reader::columns`], for a `$seq` that is read as a sequence.
    #[inline]
    pub(super) fn sequence(&mut self, first: Position) -> Result<SlotContent> {
        let start = self.slots.len();
        match self.chunk(first, name::SEQ, first.depth())? {
            None => Ok(SlotContent::Items),
            Some(next) => self.long_sequence(first, next, start),
        }
    }

    /// Every node is checked and counted here, whether or not its cells stay in the slots.
    #[cold]
    fn long_sequence(
        &mut self,
        first: Position,
        next: Position,
        start: usize,
    ) -> Result<SlotContent> {
        let mut dropped = 0;
        self.further_chunks(first, next, name::SEQ, |slots| {
            if dropped + slots.len() - start > MAX_SLOTS {
                dropped += slots.drain(start..).len();
            }
        })?;
        if dropped == 0 {
            return Ok(SlotContent::Items);
        }
        self.slots.push(Some(first));
        Ok(SlotContent::Chunks { len: dropped as u32, passed: 0 })
    }

    /// Item number `index` of a long sequence. Its first slot has the node that comes next, and the
    /// others have the cells of the node at hand.
    fn chunked_item(&mut self, open: &mut Open, index: usize) -> Result<Option<Position>> {
        while let SlotContent::Chunks { passed, .. } = &mut open.parts {
            let cells = &self.slots[open.start + 1..];
            if let Some(&item) = cells.get(index - *passed as usize) {
                return Ok(item);
            }
            let Some(node) = self.slots[open.start] else { break };
            *passed += cells.len() as u32;
            self.slots.truncate(open.start + 1);
            self.slots[open.start] = self.column(node, name::FIRST, node.depth())?;
            open.end = self.slots.len();
        }
        Ok(None)
    }

    /// Adds the cells of the `$next` nodes. Each is entered as a child of `first`, so that `first`
    /// stays an ancestor of every cell and a cycle back to it is found.
    #[cold]
    fn further_chunks(
        &mut self,
        first: Position,
        mut next: Position,
        ty: Symbol,
        mut after_each: impl FnMut(&mut Vec<Option<Position>>),
    ) -> Result<()> {
        let mut mark = first;
        for step in 1.. {
            let node = self.step(next, step, &mut mark)?;
            if self.type_of(node) != ty {
                return Err(self.malformed(node, "cannot be the `$next` of another type"));
            }
            let further = self.chunk(node, ty, first.depth())?;
            after_each(&mut self.slots);
            match further {
                Some(further) => next = further,
                None => break,
            }
        }
        Ok(())
    }

    /// Adds the cells of one node, and gives its `$next`.
    #[inline(always)]
    fn chunk(&mut self, node: Position, ty: Symbol, depth: u32) -> Result<Option<Position>> {
        if self.usual_chunk(node, ty, depth) {
            return Ok(None);
        }
        let start = self.slots.len();
        let next = self.column(node, name::FIRST, depth)?;
        if ty == name::MAP {
            self.pair_up(node, start, depth)?;
        }
        Ok(next)
    }

    /// Adds the cells of a node that has nothing but its columns, each in one piece and of one kind.
    #[inline(always)]
    fn usual_chunk(&mut self, node: Position, ty: Symbol, depth: u32) -> bool {
        let record = self.tables.node(node.index());
        let (first, members) = (record.first as usize, self.tables.member_slice(record));
        let place =
            |index: usize| Some(Position::member((first + index) as u32, &members[index], depth));
        let is_column = |cells: &[Member], column| match cells {
            [] => true,
            [cell, .., last] | [cell @ last] => {
                cell.is_child() == last.is_child()
                    && cells.iter().all(|other| other.name == cell.name)
                    && self.symbol(cell.name) == column
            }
        };
        if ty != name::MAP {
            let is_usual = is_column(members, name::FIRST);
            self.slots.extend((0..if is_usual { members.len() } else { 0 }).map(place));
            return is_usual;
        }
        // Children come before attributes, so the values may come before the keys.
        let rows = members.len() / 2;
        let (front, back) = members.split_at(rows);
        let keys_lead = front.first().is_none_or(|cell| self.symbol(cell.name) == name::FIRST);
        let ((keys, key), (values, value)) =
            if keys_lead { ((front, 0), (back, rows)) } else { ((back, rows), (front, 0)) };
        let is_usual =
            back.len() == rows && is_column(keys, name::FIRST) && is_column(values, name::SECOND);
        let cell =
            |index: usize| place(index / 2 + if index.is_multiple_of(2) { key } else { value });
        self.slots.extend((0..if is_usual { 2 * rows } else { 0 }).map(cell));
        is_usual
    }

    fn column(&mut self, node: Position, column: Symbol, depth: u32) -> Result<Option<Position>> {
        let (start, mut next) = (self.slots.len(), None);
        for (index, member) in self.tables.members_of(node.index()) {
            let (symbol, place) = (
                self.symbols.of(member.name, &self.tables),
                Position::member(index, member, depth),
            );
            if symbol == column {
                self.slots.push(Some(place));
            } else if symbol == name::MORE && (next.replace(place).is_some() || !member.is_child())
            {
                return Err(self.malformed(node, "may have one `$next`, which is a child"));
            }
        }
        match self.slots[start..] {
            // Children come first, so the two ends tell.
            [Some(first), .., Some(last)]
                if first.is(PlaceKind::Node) != last.is(PlaceKind::Node) =>
            {
                Err(self.malformed(node, "has a column of both attributes and children"))
            }
            _ => Ok(next),
        }
    }

    /// Puts each value of a `$map` node behind its key. The keys are the slots from `start` on.
    fn pair_up(&mut self, node: Position, start: usize, depth: u32) -> Result<()> {
        let rows = self.slots.len() - start;
        self.column(node, name::SECOND, depth)?;
        if self.slots.len() != start + 2 * rows {
            return Err(self.malformed(node, "must have as many values as keys"));
        }
        self.slots.extend_from_within(start..);
        let (pairs, columns) = self.slots[start..].split_at_mut(2 * rows);
        for (row, pair) in pairs.chunks_exact_mut(2).enumerate() {
            pair.copy_from_slice(&[columns[row], columns[rows + row]]);
        }
        self.slots.truncate(start + 2 * rows);
        Ok(())
    }

    /// Puts the content of an entered `$str` or `$bytes` into the buffer.
    pub(super) fn blob(&mut self, node: Position) -> Result<()> {
        let (len, start) = (self.word(node, name::LEN)?, self.slots.len());
        self.columns(node, self.type_of(node))?;
        let count = self.slots.len() - start;
        if count as u64 != len.div_ceil(8) {
            return Err(self.malformed(node, format_args!("of {len} bytes has {count} words")));
        }
        self.buffer.clear();
        self.buffer.reserve(8 * count);
        for slot in start..start + count {
            let word = self.as_word(self.slots[slot]);
            let word = word.ok_or_else(|| self.malformed(node, "may hold only uint64 words"))?;
            self.buffer.extend_from_slice(&word.to_le_bytes());
        }
        self.slots.truncate(start);
        if self.buffer.drain(len as usize..).any(|padding| padding != 0) {
            return Err(self.malformed(node, "must be padded with zeros"));
        }
        Ok(())
    }

    /// The uint64 attribute `name` of one of our own nodes.
    pub(super) fn word(&self, node: Position, name: Symbol) -> Result<u64> {
        self.as_word(self.member(node, name)).ok_or_else(|| {
            let name = name::TEXTS[name as usize];
            self.malformed(node, format_args!("needs the uint64 attribute `{name}`"))
        })
    }

    #[inline]
    fn as_word(&self, at: Option<Position>) -> Option<u64> {
        self.attribute_at(at?)
            .filter(|word| word.is(Type::Uint64))
            .map(|word| self.tables.bits(word))
    }
}
