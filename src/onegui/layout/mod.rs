//! Numbers a schema's types and writes their table. What the schema needs is done once. What only
//! some values need is appended when it is first used.

mod drafts;

pub(super) use drafts::DraftId;

use super::shapes::{Linked, Shapes};
use super::tables::{Dialect, Type, TypeRef};
use super::wire::{HEADER, write_head, write_ostr, write_type};
use crate::{Error, Result, Schema};
use drafts::{Drafts, TypeDraft, Uses, draft_of};
use foldhash::HashSet;

/// The name under which a value is exported, unless the options give another.
pub(super) const ROOT: &str = "root";

pub(super) struct Layout {
    /// By node.
    pub uses: Vec<Uses>,
    pub null: DraftId,
    drafts: Vec<TypeDraft>,
    types: Vec<Type>,
    shapes: Shapes,
    linked: Linked,
    /// Of the types that the schema needs: their numbers, their names and their definitions.
    numbers: Numbers,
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
    /// The type ref of a draft, which joins the table if need be.
    #[inline]
    pub fn of(&mut self, draft: DraftId, layout: &Layout) -> u32 {
        match self.by_draft[draft] {
            0 => self.append(draft, &layout.drafts),
            number => number,
        }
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
    pub fn of(schema: &Schema) -> Result<&Self> {
        schema.layout(Self::new)
    }

    fn new(schema: &Schema) -> Result<Self> {
        let Drafts { drafts, uses, null } = Drafts::new(schema)?;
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
        let mut layout =
            Layout { uses, null, drafts, types, shapes, linked, numbers, names, definitions };
        for draft in std::mem::take(&mut layout.numbers.unwritten) {
            let mut output = std::mem::take(&mut layout.definitions);
            let name = layout.define(draft, &layout.numbers, &mut output)?;
            layout.definitions = output;
            layout.names.insert(name);
        }
        Ok(layout)
    }

    pub fn numbers(&self) -> Numbers {
        self.numbers.clone()
    }

    pub fn is_array(&self, draft: DraftId) -> bool {
        self.drafts[draft].kind.code().is_array()
    }

    /// The bytes of a chunk apart from its data definitions, if it appends no types.
    pub fn least_size(&self) -> usize {
        // The version, and two counts for each table.
        HEADER + 2 + 16 + self.definitions.len()
    }

    /// Writes a chunk up to the end of its type table.
    pub fn write_table(&self, numbers: &Numbers, output: &mut Vec<u8>) -> Result<()> {
        write_head(output, Dialect::Document, &[], numbers.len as usize)?;
        output.extend_from_slice(&self.definitions);
        // No two of these have one name, as each marker has one type in a dynamic position.
        numbers.unwritten.iter().try_for_each(|&id| self.define(id, numbers, output).map(drop))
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
