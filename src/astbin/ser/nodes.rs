//! The complete nodes of a value, leaves first, in little more room than the file will take.
//!
//! A node is its [`Head`], then each child as a name and a [`NodeRef`], then each attribute as a name
//! with a type, and its data. The nodes lie in blocks, so that none is copied as they grow.

use crate::astbin::layout::Symbol;
use crate::astbin::wire::{Type, fitting};
use crate::base::append::trim;
use crate::base::word::{array_at, set_word, word_at};
use crate::{Error, Result};

/// The block in the high 8 bits, and the offset in words in the others.
pub(super) type NodeRef = u32;

const OFFSET_BITS: u32 = 24;
const WORD: usize = size_of::<u32>();
const HEAD: usize = 2 * WORD;
pub(super) const CHILD: usize = 2 * WORD;
/// Data is read and written as a `u64`, whatever its width.
const SLACK: usize = size_of::<u64>();

/// A word holds a symbol above this many bits, for a type or for flags.
const CODE_BITS: u32 = 5;
pub(super) const MAX_SYMBOLS: usize = 1 << (u32::BITS - CODE_BITS);
/// The codes beyond those of the types.
const CHILD_CODE: u32 = 16;
const SHORT_STRING: u32 = 17;

/// The width of the data for each code.
const WIDTHS: [u8; 1 << CODE_BITS] = {
    let known = [8, 4, 1, 2, 4, 8, 1, 2, 4, 8, 4, 8, 1, 4, 4, 4, 4, 2];
    let mut widths = [0; 1 << CODE_BITS];
    widths.split_at_mut(known.len()).0.copy_from_slice(&known);
    widths
};

/// A child or an attribute.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The name, and below it the code.
    head: u32,
    /// A child's node, a string's symbol, a link's object, an enum value's number, or the data itself.
    pub bits: u64,
}

impl Member {
    #[inline(always)]
    pub fn child(name: Symbol, node: NodeRef) -> Self {
        Member { head: name << CODE_BITS | CHILD_CODE, bits: node.into() }
    }

    #[inline(always)]
    pub fn attribute(name: Symbol, ty: Type, bits: u64) -> Self {
        let code =
            if ty == Type::String && bits <= u16::MAX.into() { SHORT_STRING } else { ty as u32 };
        Member { head: name << CODE_BITS | code, bits }
    }

    #[inline(always)]
    pub fn name(self) -> Symbol {
        self.head >> CODE_BITS
    }

    #[inline(always)]
    pub fn renamed(self, name: Symbol) -> Self {
        Member { head: name << CODE_BITS | self.code(), ..self }
    }

    #[inline(always)]
    fn code(self) -> u32 {
        self.head % (1 << CODE_BITS)
    }

    #[inline(always)]
    pub fn is_child(self) -> bool {
        self.code() == CHILD_CODE
    }

    /// The type of an attribute.
    #[inline(always)]
    pub fn ty(self) -> Type {
        Type::at(self.code() as u8).unwrap_or(Type::String)
    }

    #[inline(always)]
    fn width(self) -> usize {
        WIDTHS[self.code() as usize].into()
    }
}

/// The type of a node, and what else it is.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Head(u32);

impl Head {
    pub const STRUCT: u32 = 1;
    /// A struct's node that stands for the variant of the same name.
    pub const NODESET: u32 = 2;
    /// It is the identity of an object.
    pub const OBJECT: u32 = 4;
    /// It has a last child beyond those that it lists.
    pub const NEXT: u32 = 8;

    #[inline(always)]
    pub fn new(ty: Symbol, flags: u32) -> Self {
        Head(ty << CODE_BITS | flags)
    }

    #[inline(always)]
    pub fn ty(self) -> Symbol {
        self.0 >> CODE_BITS
    }

    #[inline(always)]
    pub fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }
}

pub(super) struct Nodes {
    full: Vec<Vec<u8>>,
    /// The block that is being filled, as far as `end`.
    block: Vec<u8>,
    end: usize,
    /// The size of the full blocks together.
    before: usize,
    pub count: usize,
    pub children: usize,
    /// How many attributes there are with each code.
    attributes: [usize; SHORT_STRING as usize + 1],
}

/// A node, to be read.
pub(super) struct Node<'a> {
    pub head: Head,
    pub children: &'a [[u8; CHILD]],
    pub attributes: Attributes<'a>,
}

impl Nodes {
    const USUAL_BLOCK: usize = 64 << 10;

    #[inline]
    pub fn for_file_of(size: usize) -> Self {
        // `vec![0; n]` calls `calloc`, which is slow for a small message.
        let block = vec![u8::MAX; (size + 128).min(Self::USUAL_BLOCK)];
        Nodes {
            full: Vec::new(),
            block,
            end: 0,
            before: 0,
            count: 0,
            children: 0,
            attributes: Default::default(),
        }
    }

    /// Adds a node with these `members`, which `each` goes through in their order.
    #[inline(always)]
    pub fn add<I: Iterator<Item = Member>>(
        &mut self,
        head: Head,
        members: &[Member],
        each: impl Fn() -> I,
    ) -> Result<NodeRef> {
        if self.block.len() - self.end < HEAD + members.len() * (WORD + SLACK) + SLACK {
            self.make_room(members)?;
        }
        let (node, mut end) = (&mut self.block[self.end..], HEAD);
        each().filter(|member| member.is_child()).for_each(|child| {
            let bits = u64::from(child.name()) | child.bits << 32;
            node[end..end + CHILD].copy_from_slice(&bits.to_le_bytes());
            end += CHILD;
        });
        let children = (end - HEAD) / CHILD;
        each().filter(|member| !member.is_child()).for_each(|attribute| {
            let record = &mut node[end..end + WORD + SLACK];
            set_word(record, 0, attribute.head);
            record[WORD..].copy_from_slice(&attribute.bits.to_le_bytes());
            end += WORD + attribute.width();
            self.attributes[attribute.code() as usize] += 1;
        });
        let counts = fitting(children, 2, "children in a node")?
            | fitting(members.len() - children, 2, "attributes in a node")? << 16;
        node[..HEAD].copy_from_slice(&(u64::from(head.0) | counts << 32).to_le_bytes());
        let added = ((self.full.len() << OFFSET_BITS) | (self.end / WORD)) as NodeRef;
        self.end += end.next_multiple_of(WORD);
        (self.count, self.children) = (self.count + 1, self.children + children);
        Ok(added)
    }

    /// Starts a block, unless the node fits after all. A large one is an eighth of the size of those
    /// before it together, so that little room stays unused.
    #[inline(never)]
    fn make_room(&mut self, members: &[Member]) -> Result<()> {
        let size = members.iter().map(|member| WORD + member.width()).sum::<usize>();
        let size = (HEAD + size + SLACK).next_multiple_of(WORD);
        if size <= self.block.len() - self.end {
            return Ok(());
        }
        if self.full.len() + 1 == 1 << (NodeRef::BITS - OFFSET_BITS) {
            return Err(Error::limit("the value has too many parts for 32-bit indices"));
        }
        self.close();
        self.before += self.end;
        let usual =
            (self.before / 8).clamp((4 * self.before).min(Self::USUAL_BLOCK), WORD << OFFSET_BITS);
        self.full.push(std::mem::replace(&mut self.block, vec![0; usual.max(size)]));
        self.end = 0;
        Ok(())
    }

    /// Gives back the room that the last block has left.
    pub fn close(&mut self) {
        self.block.truncate(self.end + SLACK);
        trim(&mut self.block, 8);
    }

    /// How many attributes there are of each type. A type may come twice.
    pub fn attributes(&self) -> impl Iterator<Item = (Type, usize)> {
        (0..).zip(self.attributes).map(|(head, count)| (Member { head, bits: 0 }.ty(), count))
    }

    #[inline(always)]
    fn place(node: NodeRef) -> (usize, usize) {
        ((node >> OFFSET_BITS) as usize, (node % (1 << OFFSET_BITS)) as usize * WORD)
    }

    #[inline(always)]
    pub fn get(&self, node: NodeRef) -> Node<'_> {
        let (block, offset) = Self::place(node);
        let bytes = &self.full.get(block).unwrap_or(&self.block)[offset..];
        let (head, counts) = (Head(word_at(bytes, 0)), word_at(bytes, WORD));
        let (children, bytes) = bytes[HEAD..].split_at(counts as u16 as usize * CHILD);
        Node {
            head,
            children: children.as_chunks().0,
            attributes: Attributes { bytes, left: (counts >> 16) as usize },
        }
    }

    #[inline(always)]
    pub fn head(&self, node: NodeRef) -> Head {
        self.get(node).head
    }

    /// Sets a flag of a node, and clears another.
    #[inline]
    pub fn mark(&mut self, node: NodeRef, set: u32, clear: u32) {
        let ((block, offset), head) = (Self::place(node), self.head(node));
        set_word(
            self.full.get_mut(block).unwrap_or(&mut self.block),
            offset,
            head.0 & !clear | set,
        );
    }

    /// Gives up the last block, once it is read, to spare the caller an allocation.
    pub fn take_buffer(&mut self) -> Vec<u8> {
        self.block.clear();
        std::mem::take(&mut self.block)
    }
}

/// The name and the node of a child.
#[inline(always)]
pub(super) fn child(bytes: &[u8; CHILD]) -> (Symbol, NodeRef) {
    (word_at(bytes, 0), word_at(bytes, WORD))
}

pub(super) struct Attributes<'a> {
    bytes: &'a [u8],
    pub left: usize,
}

impl Iterator for Attributes<'_> {
    type Item = Member;

    #[inline(always)]
    fn next(&mut self) -> Option<Member> {
        self.left = self.left.checked_sub(1)?;
        let record: [u8; WORD + SLACK] = array_at(self.bytes, 0)?;
        let member = Member {
            head: word_at(&record, 0),
            bits: u64::from_le_bytes(array_at(&record, WORD)?),
        };
        self.bytes = &self.bytes[WORD + member.width()..];
        Some(Member { bits: member.bits & u64::MAX >> (64 - 8 * member.width()), ..member })
    }
}
