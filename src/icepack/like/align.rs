//! Finds the twin of each item of a collection that may have been reordered, grown or cut.
//!
//! Items are compared by a *sketch*, a hash of their first few values. A twin is only asked for its
//! type and its identity, so a wrong match changes no value.

use super::{Place, Rewriter};
use crate::base::Scalar;
use crate::icepack::de::{At, Reader};
use crate::icepack::document::Site;
use crate::icepack::known::Declared;
use crate::icepack::parser::parse;
use crate::schema::{Id, Kind, Node, Tag};
use crate::wire::{Item, Piece, Source, Variant, Want};
use crate::{Limits, Result};
use foldhash::HashMap;
use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

/// How many values a sketch takes in, and how many bytes at each end of a string.
const MAX_VALUES: usize = 48;
const MAX_BYTES: usize = 128;

pub(super) struct Twin {
    /// The index in the value, and that in the original.
    pub new: usize,
    pub old: Option<usize>,
    /// Whether the two have the same sketch. If not, they are matched by position alone.
    pub is_alike: bool,
}

impl Rewriter<'_> {
    /// One twin for each item, in their order. Entries of a map are matched by their keys alone.
    /// Unless it `compares`, items are matched by position.
    pub(super) fn align(
        &mut self,
        value: Piece<'_>,
        place: &Place,
        old_len: usize,
        compares: bool,
    ) -> Vec<Twin> {
        let len = value.parts().len();
        let is_map = value.node().kind == Kind::Map;
        let is_list = is_map || value.node().kind == Kind::Seq;
        let old = (compares && is_list && len > 0 && old_len > 0)
            .then(|| self.old_sketches(value, place));
        let Some(old) = old.flatten().filter(|old| old.len() == old_len) else {
            let twin = |new| Twin { new, old: (new < old_len).then_some(new), is_alike: false };
            return (0..len).map(twin).collect();
        };
        let subject = |item| Piece::pair(item).filter(|_| is_map).map_or(item, |[key, _]| key);
        let new: Vec<u64> = value.parts().map(|item| Sketch::of_piece(subject(item))).collect();

        // With as many items as before, those that stayed keep their places among equal ones.
        let stays = |index: usize| len == old_len && old[index] == new[index];
        let mut is_taken: Vec<bool> = (0..old_len).map(stays).collect();
        let mut by_sketch: HashMap<u64, VecDeque<usize>> = HashMap::default();
        for index in (0..old_len).filter(|&index| !is_taken[index]) {
            by_sketch.entry(old[index]).or_default().push_back(index);
        }
        let mut twins = Vec::with_capacity(len);
        for (index, sketch) in new.iter().enumerate() {
            let old = if stays(index) {
                Some(index)
            } else {
                by_sketch.get_mut(sketch).and_then(VecDeque::pop_front)
            };
            old.inspect(|&old| is_taken[old] = true);
            twins.push(Twin { new: index, old, is_alike: old.is_some() });
        }
        // An item without a match was probably changed in place, so it takes the old item after the
        // previous match, if that is free. In a map, a key without a match is a new entry.
        let mut next = 0;
        for twin in twins.iter_mut().filter(|_| !is_map) {
            if twin.old.is_none() && is_taken.get(next) == Some(&false) {
                (twin.old, is_taken[next]) = (Some(next), true);
            }
            next = twin.old.map_or(next, |old| old + 1);
        }
        twins
    }

    /// `None` if the original cannot be read as this collection.
    fn old_sketches(&mut self, value: Piece<'_>, place: &Place) -> Option<Vec<u64>> {
        if self.reader.is_none() {
            let bytes = self.bytes.get_or_init(|| self.original.unchecked_bytes().ok()).as_ref()?;
            // A sketch stops after `MAX_VALUES`, so the reader needs no limit on its work.
            let limits = Limits::new().work(u64::MAX);
            self.reader =
                Some(Reader::new(bytes, parse(bytes).ok()?, self.schema, self.layout, &limits));
        }
        let (reader, nodes) = (self.reader.as_mut()?, self.schema.nodes());
        let at = match place.twin? {
            Site::ROOT => At::ROOT,
            twin => At::new(twin.in_file(&reader.tables), place.size, Declared::Reference),
        };
        let (item, mut open) = (value.node().inner(), reader.open(at, value.id()).ok()?);
        let sketches = (0..reader.len(&open)?).map(|index| {
            let (at, id) = match value.node().kind {
                Kind::Map => {
                    (reader.entry(&mut open, index, item).ok()??[0], nodes[item].parts[0].node)
                }
                _ => (reader.part(&mut open, index).ok()??, item),
            };
            let mut sketch = Sketch::new();
            // What cannot be read matches nothing, and is left to its position.
            _ = sketch.source(reader, nodes, at, id);
            Some(sketch.hasher.finish())
        });
        sketches.collect()
    }
}

struct Sketch {
    hasher: DefaultHasher,
    left: usize,
}

impl Sketch {
    fn new() -> Self {
        Sketch { hasher: DefaultHasher::new(), left: MAX_VALUES }
    }

    fn of_piece(value: Piece<'_>) -> u64 {
        let mut sketch = Sketch::new();
        sketch.piece(value);
        sketch.hasher.finish()
    }

    fn takes_more(&mut self) -> bool {
        self.left = self.left.saturating_sub(1);
        self.left > 0
    }

    /// By its text, which is the same at every width, and for a key that JSON has made a string.
    fn scalar(&mut self, scalar: Scalar) {
        self.bytes(scalar.as_key().as_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        let kept = bytes.len().min(MAX_BYTES);
        (bytes.len(), &bytes[..kept], &bytes[bytes.len() - kept..]).hash(&mut self.hasher);
    }

    fn piece(&mut self, value: Piece<'_>) {
        if !self.takes_more() {
            return;
        }
        match *value.item() {
            Item::Absent | Item::Unit | Item::None | Item::Weak(_) => {}
            Item::Scalar(scalar) => self.scalar(scalar),
            Item::Text(ref text) => self.bytes(text.as_bytes()),
            Item::Bytes(ref bytes) => self.bytes(bytes),
            Item::Some(content) => self.piece(value.at(content)),
            // The reader refuses to follow a cycle, so the two sketches would differ on one. Both
            // therefore follow a pointer only among their first few values.
            Item::Shared(_) if self.left < MAX_VALUES - 4 => {}
            Item::Shared(number) => self.piece(value.target(number)),
            Item::Variant(index, payload) => {
                index.hash(&mut self.hasher);
                self.piece(value.at(payload));
            }
            Item::Parts(ref parts) if value.node().kind == Kind::Map => {
                parts.len().hash(&mut self.hasher)
            }
            Item::Parts(_) => value.parts().take(MAX_VALUES).for_each(|part| self.piece(part)),
        }
    }

    /// Takes in what [`Sketch::piece`] would of the value that a reader finds here.
    fn source<'a>(
        &mut self,
        reader: &mut Reader<'a, 'a>,
        nodes: &[Node],
        mut at: At,
        mut id: Id,
    ) -> Result<()> {
        if !self.takes_more() {
            return Ok(());
        }
        if nodes[id].kind == Kind::Dynamic {
            let (tag, payload) = reader.dynamic(at, id, Want::Any)?;
            (at, id) = (payload, tag.payload(id, nodes));
            if tag == Tag::Some {
                return self.source(reader, nodes, at, id);
            }
        }
        let node = &nodes[id];
        match node.kind {
            Kind::Unit | Kind::Weak | Kind::Dynamic => {}
            Kind::Prim(prim) => self.scalar(reader.scalar(at, id, prim)?),
            Kind::String => self.bytes(reader.text(at, id)?.as_bytes()),
            Kind::Bytes => self.bytes(&reader.bytes(at, id)?),
            Kind::Option => {
                if let Some(content) = reader.option(at, id)? {
                    self.source(reader, nodes, content, node.inner())?;
                }
            }
            Kind::Shared if self.left < MAX_VALUES - 4 => {}
            Kind::Shared => {
                let (_, target) = reader.shared(at, id)?;
                self.source(reader, nodes, target, node.inner())?;
            }
            Kind::Enum => {
                if let (Variant::Known(choice), payload) = reader.variant(at, id)? {
                    choice.index.hash(&mut self.hasher);
                    self.source(reader, nodes, payload, node.parts[choice.index].node)?;
                }
            }
            Kind::Map => {
                let open = reader.open(at, id)?;
                reader.len(&open).unwrap_or(0).hash(&mut self.hasher);
            }
            Kind::Seq | Kind::Array(_) | Kind::Tuple | Kind::Struct => {
                let mut open = reader.open(at, id)?;
                for (index, child) in
                    (0..self.left).map_while(|index| Some((index, node.child(index)?)))
                {
                    match reader.part(&mut open, index)? {
                        Some(at) => self.source(reader, nodes, at, child)?,
                        None if node.kind == Kind::Struct => _ = self.takes_more(),
                        None => break,
                    }
                }
            }
        }
        Ok(())
    }
}
