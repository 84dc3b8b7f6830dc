//! A whole value in memory, for a writer that must look ahead or take the parts in another order,
//! as one does that fits a value to a file which is already there.

use super::Sink;
use crate::Result;
use crate::base::prelude::*;
use crate::base::{Prim, Scalar};
use crate::schema::{Choice, Id, Kind, Node, Tag};

/// The items lie in one list, so that dropping a deep value takes no stack.
pub(crate) struct Recorded<'a> {
    nodes: &'a [Node],
    entries: Vec<Entry>,
    /// The entry of each object's target, or 0.
    targets: Vec<usize>,
}

struct Entry {
    id: Id,
    /// Set at a dynamic position, and `id` is then the node of this tag's payload.
    tag: Option<Tag>,
    item: Item,
}

/// The numbers in `Some`, `Variant` and `Parts` are for [`Piece::at`].
pub(crate) enum Item {
    /// A field that was left out.
    Absent,
    Unit,
    Scalar(Scalar),
    Text(Box<str>),
    Bytes(Box<[u8]>),
    None,
    Some(usize),
    Variant(usize, usize),
    /// Those of a map are its entries, which have two parts each.
    Parts(Vec<usize>),
    /// With the number of its object.
    Shared(usize),
    Weak(usize),
}

/// One value inside a [`Recorded`].
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    all: &'a Recorded<'a>,
    entry: &'a Entry,
}

impl<'a> Recorded<'a> {
    pub fn new(nodes: &'a [Node]) -> Self {
        Recorded { nodes, entries: Vec::new(), targets: Vec::new() }
    }

    pub fn whole(&self) -> Piece<'_> {
        Piece { all: self, entry: &self.entries[0] }
    }

    fn add(&mut self) -> usize {
        self.entries.push(Entry { id: 0, tag: None, item: Item::Absent });
        self.entries.len() - 1
    }

    fn put(&mut self, at: usize, id: Id, item: Item) -> Result<()> {
        (self.entries[at].id, self.entries[at].item) = (id, item);
        Ok(())
    }
}

impl<'a> Piece<'a> {
    pub fn item(self) -> &'a Item {
        &self.entry.item
    }

    pub fn id(self) -> Id {
        self.entry.id
    }

    pub fn node(self) -> &'a Node {
        &self.all.nodes[self.entry.id]
    }

    pub fn tag(self) -> Option<Tag> {
        self.entry.tag
    }

    pub fn is_dynamic(self) -> bool {
        self.entry.tag.is_some()
    }

    /// Whether it is `None`, or the unit that JSON's null becomes.
    pub fn is_null(self) -> bool {
        matches!(self.item(), Item::None) || self.tag() == Some(Tag::Unit)
    }

    pub fn at(self, index: usize) -> Piece<'a> {
        Piece { entry: &self.all.entries[index], ..self }
    }

    /// The target of the `Shared` with this number.
    pub fn target(self, object: usize) -> Piece<'a> {
        self.at(self.all.targets[object])
    }

    /// The parts of a compound. Any other value has none.
    pub fn parts(self) -> impl ExactSizeIterator<Item = Piece<'a>> + Clone {
        let parts = if let Item::Parts(parts) = self.item() { &parts[..] } else { &[] };
        parts.iter().map(move |&index| self.at(index))
    }

    pub fn text(self) -> Option<&'a str> {
        if let Item::Text(text) = self.item() { Some(text) } else { None }
    }

    /// The key and the value, if this is an entry or any other pair.
    pub fn pair(self) -> Option<[Piece<'a>; 2]> {
        let mut parts = self.parts();
        (parts.len() == 2).then(|| Some([parts.next()?, parts.next()?]))?
    }

    /// The number as a `prim`, if that holds it.
    pub fn scalar_as(self, prim: Prim) -> Option<Scalar> {
        match *self.item() {
            Item::Scalar(scalar) => scalar.fitted(prim, self.is_dynamic()),
            Item::Text(ref text) if self.is_dynamic() => Scalar::parse(text, prim),
            _ => None,
        }
    }

    /// A few words for an error message.
    #[cold]
    pub fn describe(self) -> String {
        match self.item() {
            Item::Scalar(scalar) => format!("the {} {scalar}", scalar.prim().name()),
            Item::Absent => "an absent field".to_owned(),
            _ if self.is_null() => "null".to_owned(),
            _ => self.node().describe(),
        }
    }
}

impl Sink for Recorded<'_> {
    type At = usize;
    type Open = usize;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<usize> {
        Ok(self.add())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    fn unit(&mut self, at: usize, id: Id) -> Result<()> {
        self.put(at, id, Item::Unit)
    }

    fn scalar(&mut self, at: usize, id: Id, value: Scalar) -> Result<()> {
        self.put(at, id, Item::Scalar(value))
    }

    fn text(&mut self, at: usize, id: Id, value: &str) -> Result<()> {
        self.put(at, id, Item::Text(value.into()))
    }

    fn bytes(&mut self, at: usize, id: Id, value: &[u8]) -> Result<()> {
        self.put(at, id, Item::Bytes(value.into()))
    }

    fn none(&mut self, at: usize, id: Id) -> Result<()> {
        self.put(at, id, Item::None)
    }

    fn some(&mut self, at: usize, id: Id) -> Result<usize> {
        let content = self.add();
        self.put(at, id, Item::Some(content)).map(|()| content)
    }

    fn variant(&mut self, at: usize, id: Id, choice: Choice) -> Result<usize> {
        if self.nodes[id].kind != Kind::Dynamic {
            let payload = self.add();
            return self.put(at, id, Item::Variant(choice.index, payload)).map(|()| payload);
        }
        let tag = Tag::from_index(choice.index);
        self.entries[at].tag = Some(tag);
        match tag {
            Tag::Some => self.some(at, id),
            // A unit follows these two, and goes to a place that nothing leads to.
            Tag::None => self.none(at, id).map(|()| self.add()),
            Tag::Absent => self.put(at, id, Item::Absent).map(|()| self.add()),
            _ => Ok(at),
        }
    }

    fn open(&mut self, at: usize, id: Id, _: Option<usize>) -> Result<usize> {
        self.put(at, id, Item::Parts(Vec::new())).map(|()| at)
    }

    fn part(&mut self, open: &mut usize, _: usize) -> Result<usize> {
        let part = self.add();
        if let Item::Parts(parts) = &mut self.entries[*open].item {
            parts.push(part);
        }
        Ok(part)
    }

    fn close(&mut self, _: usize, _: usize) -> Result<()> {
        Ok(())
    }

    fn absent(&mut self, open: &mut usize, index: usize) -> Result<()> {
        self.part(open, index).map(drop)
    }

    fn shared(&mut self, at: usize, id: Id, object: usize) -> Result<Option<usize>> {
        self.put(at, id, Item::Shared(object))?;
        self.targets.resize(self.targets.len().max(object + 1), 0);
        if self.targets[object] != 0 {
            return Ok(None);
        }
        self.targets[object] = self.add();
        Ok(Some(self.targets[object]))
    }

    fn weak(&mut self, at: usize, id: Id, object: usize) -> Result<()> {
        self.put(at, id, Item::Weak(object))
    }
}
