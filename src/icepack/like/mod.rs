//! Writes a value with the types of a file that is already there, for `Options::like` and
//! `Document::set_path`.
//!
//! A file does not say what types its fields have, so the table alone is not enough. The value is
//! walked beside the file's objects, and each slot asks its *twin*, the slot at the same place in
//! the original, what it held. Only where there is no twin do the names and the options decide.

mod align;
mod collections;
mod heap;
mod import;
mod leaves;
mod numbering;
mod records;
mod resolve;
mod stated;
mod values;
mod variants;

use super::Document;
use super::de::{Chosen, Reader};
use super::document::{Object, Site};
use super::known::Declared;
use super::layout::Layout;
use super::members::{Member, TypeTable};
use super::options::Stated;
use super::types::{ID, Type};
use crate::base::word::word_at;
use crate::schema::Id;
use crate::wire::Piece;
use crate::{Limits, Result, Schema};
use foldhash::HashMap;
use heap::{Body, Heap};
use stated::Conventions;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A slot to fill, and all that the original says about it.
#[derive(Clone)]
pub(super) struct Place {
    pub size: u32,
    pub declared: Declared,
    /// As in [`Member`]. The root has the owner `(0, 0)`.
    pub argument: Option<Rc<str>>,
    pub owner: (u32, usize),
    pub twin: Option<Site>,
    /// The type that a variant has chosen for its payload.
    required: Option<u32>,
    /// Whether the Rust type allows for several run-time types here.
    is_polymorphic: bool,
    /// The number of the `Shared` whose target goes here.
    pointer: Option<usize>,
    /// Whether a dynamic number may lie in the slot itself. Under a schema a dynamic position is an
    /// `object`, and the number is boxed.
    pub is_untyped: bool,
}

impl Place {
    pub fn root() -> Self {
        Place {
            size: ID as u32,
            declared: Declared::Reference,
            argument: None,
            owner: (0, 0),
            twin: Some(Site::ROOT),
            required: None,
            is_polymorphic: false,
            pointer: None,
            is_untyped: false,
        }
    }

    /// `first` is the first slot of the twin of what holds the member.
    pub fn of(member: &Member, first: Option<Site>) -> Self {
        let Member { size, declared, owner, .. } = *member;
        let twin = first.map(|first| first.moved(member.offset));
        Place { size, declared, argument: member.argument.clone(), owner, twin, ..Place::root() }
    }

    /// Whether the slot is a reference, given that the value can be behind one.
    pub fn can_refer(&self) -> bool {
        matches!(self.declared, Declared::Reference | Declared::Unknown) && self.size as usize == ID
    }
}

/// What becomes of an object of the original whose content has changed.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// A changed object takes the place of its twin.
    Replace,
    /// No object but the root changes, as slots without a type may refer to any of them.
    Append,
    /// For `set_path`: as `Append`, and a boxed value keeps its type.
    Edit,
}

/// The state of one walk of a value beside the original. Each file here adds some of its methods.
struct Rewriter<'a> {
    original: &'a Document,
    /// The original's bytes, and a reader of them. Only [`align`] needs those.
    bytes: &'a OnceCell<Option<Vec<u8>>>,
    reader: Option<Reader<'a, 'a>>,
    schema: &'a Schema,
    conventions: &'a Conventions<'a>,
    layout: &'a Layout,
    mode: Mode,
    /// The original's types, and after them those that it never held.
    table: TypeTable,
    heap: Heap<'a>,
    /// For each slot of a type, the types that the original has there.
    precedents: OnceCell<HashMap<(u32, usize), BTreeSet<u32>>>,
    /// Caches of [`TypeTable::choices`] and [`TypeTable::bind`].
    choices: HashMap<Id, Rc<[Option<Chosen>]>>,
    bindings: HashMap<(Id, u32), Rc<[Option<usize>]>>,
    /// The value type of each field, as far as the value has shown it.
    field_types: BTreeMap<(u32, usize), u32>,
    /// Whether bytes were copied that may be the id of an object or a type.
    has_hidden_ids: bool,
}

/// Writes `value` as the C# program that wrote `original` would.
pub(super) fn write(
    original: &Document,
    stated: &Stated,
    schema: &Schema,
    limits: &Limits,
    value: Piece<'_>,
) -> Result<Vec<u8>> {
    let (conventions, bytes) = (Conventions::new(original, stated, schema)?, OnceCell::new());
    let attempt = |mode| -> Result<_> {
        let mut rewriter = Rewriter::new(original, &bytes, schema, &conventions, limits, mode)?;
        let root = rewriter.fill(value, Place::root())?;
        Ok((rewriter, word_at(&root, 0)))
    };
    let (mut rewriter, mut root) = attempt(Mode::Replace)?;
    // C# would number a changed graph anew. That is only safe if we know where every id is, so with
    // ids in raw bytes the old objects stay as they are, and the changed ones are added.
    let document = if rewriter.heap.is_reshaped && !rewriter.has_hidden_ids {
        rewriter.renumbered(root)?
    } else {
        if rewriter.heap.is_reshaped {
            (rewriter, root) = attempt(Mode::Append)?;
        }
        let mut document = original.clone();
        rewriter.changes(Vec::new())?.apply(&mut document);
        document.move_to_root(root);
        document
    };
    let file = document.to_bytes()?;
    rewriter.heap.meter.settle(limits, file.len())?;
    Ok(file)
}

/// Works out how `value` goes into one slot of `original`.
pub(super) fn edit(
    original: &Document,
    stated: &Stated,
    schema: &Schema,
    limits: &Limits,
    value: Piece<'_>,
    place: Place,
) -> Result<Changes> {
    let (conventions, bytes) = (Conventions::new(original, stated, schema)?, OnceCell::new());
    let mut rewriter = Rewriter::new(original, &bytes, schema, &conventions, limits, Mode::Edit)?;
    rewriter.heap.replaces_root = place.twin == Some(Site::ROOT);
    let is_reference = rewriter.refers(value, &place);
    let slot = rewriter.fill(value, place)?;
    Ok(Changes { is_reference, ..rewriter.changes(slot)? })
}

/// What a document gains. No id changes.
pub(super) struct Changes {
    types: Vec<Type>,
    /// By id. The new ones follow the document's own without a gap.
    pub objects: BTreeMap<u32, Object>,
    pub slot: Vec<u8>,
    pub is_reference: bool,
}

impl Changes {
    pub fn apply(self, document: &mut Document) {
        self.types.into_iter().for_each(|ty| _ = document.push_type(ty));
        for (id, object) in self.objects {
            match document.object_mut(id) {
                Some(old) => *old = object,
                None => _ = document.push_object(object),
            }
        }
    }
}

impl<'a> Rewriter<'a> {
    fn new(
        original: &'a Document,
        bytes: &'a OnceCell<Option<Vec<u8>>>,
        schema: &'a Schema,
        conventions: &'a Conventions<'a>,
        limits: &Limits,
        mode: Mode,
    ) -> Result<Self> {
        Ok(Rewriter {
            original,
            bytes,
            reader: None,
            schema,
            conventions,
            layout: &conventions.layout,
            mode,
            table: TypeTable::new(original.types())?,
            heap: Heap::new(original, mode == Mode::Replace, limits),
            precedents: OnceCell::new(),
            choices: HashMap::default(),
            bindings: HashMap::default(),
            field_types: BTreeMap::new(),
            has_hidden_ids: false,
        })
    }

    /// The bytes of the slot for the whole value.
    fn fill(&mut self, value: Piece<'_>, place: Place) -> Result<Vec<u8>> {
        let mut slot = Body::default();
        self.slot(value, place, self.layout.root, &mut slot)?;
        self.heap.check_pointers()?;
        Ok(slot.bytes)
    }

    fn changes(&self, slot: Vec<u8>) -> Result<Changes> {
        let objects = self.heap.drafts.iter().map(|(&id, draft)| {
            let content = heap::to_content(&self.table, draft.ty, draft.body.bytes.clone())?;
            Ok((id, Object::new(draft.ty, content)))
        });
        let types = self.table.tables.types[self.original.types().len()..].to_vec();
        Ok(Changes { types, objects: objects.collect::<Result<_>>()?, slot, is_reference: true })
    }

    fn twin_slot(&self, place: &Place) -> Option<&'a [u8]> {
        self.original.slot_at(place.twin?, place.size)
    }

    /// The id and the type of the object that the twin of a reference refers to.
    fn twin_object(&self, place: &Place) -> Option<(u32, u32)> {
        let id = word_at(self.twin_slot(place)?, 0);
        Some((id, self.table.tables.own_id(self.original.object(id)?.ty())?))
    }

    /// The first slot of that object, if it is of the type `ty`.
    fn twin_body(&self, place: &Place, ty: u32) -> Option<Site> {
        let (object, _) = self.twin_object(place).filter(|twin| twin.1 == ty)?;
        Some(Site { object, offset: self.table.first_slot(ty) })
    }

    /// Whether the options say how the slot is declared, as no C# program has decided that.
    fn follows_options(&self, place: &Place) -> bool {
        self.conventions.is_ours || place.owner.0 as usize > self.original.types().len()
    }
}
