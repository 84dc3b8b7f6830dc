//! Numbers a schema's types and writes their table. What the schema needs is done once. What only
//! some values need is appended when it is first used.

mod drafts;

pub(super) use drafts::DraftId;

use super::shapes::{Linked, Shapes};
use super::tables::{Dialect, Type, TypeRef};
use super::wire::{HEADER, write_head, write_ostr, write_type};
use crate::schema::Id;
use crate::{Error, Result, Schema};
use drafts::{Drafts, TypeDraft, Uses, draft_of};
use foldhash::HashSet;

/// The name under which a value is exported, unless the options give another.
pub(super) const ROOT: &str = "root";

pub(super) struct Layout {
    /// By node.
    pub uses: Vec<Uses>,
    /// The drafts that a writer asks for most, in one flat list: [`Layout::own`] and
    /// [`Layout::inner`] for each node, the Objects of variants, and the type of an absent field.
    pub slots: Vec<DraftId>,
    /// The number of each, or 0 if only some values need it.
    pub type_refs: Vec<u32>,
    drafts: Vec<TypeDraft>,
    types: Vec<Type>,
    shapes: Shapes,
    linked: Linked,
    /// Of the types that the schema needs: their numbers, their names and their definitions.
    pub numbers: Numbers,
    names: HashSet<String>,
    definitions: Vec<u8>,
}

/// The numbers that one chunk gives to a layout's drafts.
#[derive(Clone, Default)]
pub(super) struct Numbers {
    /// 0 for a draft that is not in the table.
    by_draft: Vec<u32>,
    len: u32,
    /// The end of the table, whose definitions are not written yet.
    unwritten: Vec<DraftId>,
}

impl Numbers {
    /// The type ref of a draft that is in the table.
    pub fn get(&self, draft: DraftId) -> Option<u32> {
        Some(self.by_draft[draft]).filter(|&number| number != 0)
    }

    /// Adds a draft to the table, and gives its type ref.
    pub fn add(&mut self, draft: DraftId, layout: &Layout) -> u32 {
        self.append(draft, &layout.drafts)
    }

    /// Numbers a type before its parts, depth first.
    #[cold]
    fn append(&mut self, first: DraftId, drafts: &[TypeDraft]) -> u32 {
        let mut stack = vec![first];
        while let Some(id) = stack.pop() {
            if self.by_draft[id] == 0 {
                self.len += 1;
                self.by_draft[id] = self.len;
                self.unwritten.push(id);
                let below = stack.len();
                stack.extend(drafts[id].kind.refs().map(draft_of));
                stack.extend(&drafts[id].variants);
                stack[below..].reverse();
            }
        }
        self.by_draft[first]
    }
}

impl Layout {
    #[inline]
    pub fn of(schema: &Schema) -> Result<&Self> {
        schema.layout(Self::new)
    }

    fn new(schema: &Schema) -> Result<Self> {
        let Drafts { drafts, mut uses, null } = Drafts::new(schema)?;
        let types: Vec<Type> = drafts.iter().map(TypeDraft::to_type).collect();
        let mut shapes = Shapes::default();
        let linked = shapes.link(&[], &types).map_err(|draft| {
            let why = "the type holds itself with no option, sequence, map or enum in between";
            let node = uses.iter().position(|uses| uses.own == draft);
            schema.blame(node.unwrap_or(Schema::ROOT), Error::unsupported(why))
        })?;
        let mut numbers = Numbers { by_draft: vec![0; drafts.len()], ..Numbers::default() };
        numbers.append(uses[Schema::ROOT].own, &drafts);

        let (names, definitions) = (HashSet::from_iter([ROOT.to_owned()]), Vec::new());
        let mut slots: Vec<DraftId> = uses.iter().flat_map(|uses| [uses.own, uses.inner]).collect();
        for uses in uses.iter_mut().filter(|uses| !uses.variants.is_empty()) {
            uses.first_variant = Some(slots.len());
            slots.extend(uses.variants.iter().map(|objects| objects[0]));
        }
        slots.push(null);
        let type_refs = slots.iter().map(|&draft| numbers.by_draft[draft]).collect();
        let mut layout = Layout {
            uses,
            slots,
            type_refs,
            drafts,
            types,
            shapes,
            linked,
            numbers,
            names,
            definitions,
        };
        for draft in std::mem::take(&mut layout.numbers.unwritten) {
            let mut output = std::mem::take(&mut layout.definitions);
            let name = layout.define(draft, &layout.numbers, &mut output)?;
            layout.definitions = output;
            layout.names.insert(name);
        }
        Ok(layout)
    }

    /// The slot of [`Uses::own`] for a node.
    #[inline(always)]
    pub fn own(id: Id) -> usize {
        2 * id
    }

    /// The slot of [`Uses::inner`].
    #[inline(always)]
    pub fn inner(id: Id) -> usize {
        2 * id + 1
    }

    pub fn null_slot(&self) -> usize {
        self.slots.len() - 1
    }

    pub fn is_array(&self, draft: DraftId) -> bool {
        self.drafts[draft].kind.code().is_array()
    }

    /// Writes a chunk up to the end of its type table, and makes room for the `rest` of it.
    pub fn write_table(&self, numbers: &Numbers, rest: usize, output: &mut Vec<u8>) -> Result<()> {
        // No two of these have one name, as each marker has one type in a dynamic position.
        let mut added = Vec::new();
        numbers
            .unwritten
            .iter()
            .try_for_each(|&id| self.define(id, numbers, &mut added).map(drop))?;
        // The version, and two counts.
        output.reserve(HEADER + 2 + 8 + self.definitions.len() + added.len() + rest);
        write_head(output, Dialect::Document, &[], numbers.len as usize)?;
        output.extend_from_slice(&self.definitions);
        output.extend_from_slice(&added);
        Ok(())
    }

    /// Writes a definition under a name that is not taken, and gives that name.
    fn define(&self, draft: DraftId, numbers: &Numbers, output: &mut Vec<u8>) -> Result<String> {
        let ty = &self.types[draft];
        let mut name = ty.name.clone();
        while !name.is_empty() && self.names.contains(&name) {
            name = format!("{name}#{}", numbers.by_draft[draft]);
        }
        write_ostr(output, name.as_bytes())?;
        let shape = self.linked.shape(TypeRef::defined(draft));
        write_type(output, ty, &self.shapes, shape, |ty| numbers.by_draft[draft_of(ty)])?;
        Ok(name)
    }
}
