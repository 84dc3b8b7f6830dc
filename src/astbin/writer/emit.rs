//! Turns a finished [`Tree`] into a file. Nodes are numbered depth first, and strings, enums and
//! their values join the pools at their first use.

use super::tree::{DraftId, Member, NOTHING, Role, Tree};
use crate::astbin::layout::{Symbol, name};
use crate::astbin::options::Settings;
use crate::astbin::pool::Pool;
use crate::astbin::wire::{Encoder, Revision, Type, enum_bits};
use crate::{Error, Result};
use foldhash::HashMap;

/// `objects` is how many objects the tree's links can name.
pub(super) fn emit(
    tree: &Tree,
    root: DraftId,
    symbols: &Pool,
    objects: usize,
    settings: &Settings,
) -> Result<Vec<u8>> {
    let index = settings.header.revision.index_width();
    let capacity = tree.drafts.len() * (index + 4) + tree.member_count() * (index + 6);
    let mut emitter = Emitter {
        nodes: Encoder::new(settings.header, capacity),
        pools: Pools { indices: vec![NOTHING; symbols.len()], ..Pools::default() },
        links: Vec::new(),
    };
    let mut targets = vec![NOTHING; objects];
    // Each waiting node, and where its parent's record of it ends.
    let mut waiting = vec![(root as usize, 0)];
    let mut count = 0;
    while let Some((id, record)) = waiting.pop() {
        if count > 0 {
            emitter.nodes.patch_node_index(record, count);
        }
        if let Some(target) = targets.get_mut(tree.drafts[id].object as usize) {
            *target = count;
        }
        count += 1;
        emitter.node(tree, id, settings.hints, &mut waiting)?;
    }

    let Emitter { mut nodes, pools, links } = emitter;
    for (record, object) in links {
        nodes.patch_node_index(record, targets[object]);
    }
    let capacity = 64 + symbols.size() + 2 * symbols.len() + nodes.output.len();
    let mut file = Encoder::new(settings.header, capacity);
    file.header();
    pools.write(&mut file, symbols, settings.header.revision)?;
    file.count(count as usize, 4, "nodes")?;
    file.output.extend_from_slice(&nodes.output);
    Ok(file.output)
}

struct Emitter {
    nodes: Encoder,
    pools: Pools,
    /// Where each link's record ends, and its object, which may come later.
    links: Vec<(usize, usize)>,
}

impl Emitter {
    #[inline(always)]
    fn node(
        &mut self,
        tree: &Tree,
        id: usize,
        hints: bool,
        waiting: &mut Vec<(usize, usize)>,
    ) -> Result<()> {
        let draft = &tree.drafts[id];
        let members = tree.members(draft);
        let (has_next, hinted) = (draft.next != NOTHING, hints && draft.role == Role::Nodeset);
        let children = members.iter().filter(|member| member.ty.is_none());
        let count = children.clone().count();
        self.nodes.string_index(self.pools.string(draft.ty));
        self.nodes.count(count + usize::from(has_next), 2, "children in a node")?;
        if count > 0 || has_next {
            let first = waiting.len();
            for child in children {
                waiting.push((child.bits as usize, self.child(child.name)));
            }
            if has_next {
                let name = if name::is_reserved(draft.ty) { name::MORE } else { name::NEXT };
                waiting.push((draft.next as usize, self.child(name)));
            }
            waiting[first..].reverse();
        }

        let count = members.len() - count;
        self.nodes.count(count + usize::from(hinted), 2, "attributes in a node")?;
        if count > 0 {
            members.iter().for_each(|member| self.attribute(member));
        }
        if hinted {
            self.nodes.attribute(self.pools.string(name::VARIANT), Type::Bool, 1);
        }
        Ok(())
    }

    /// Writes a child record without its node, and tells where it ends.
    #[inline(always)]
    fn child(&mut self, name: Symbol) -> usize {
        self.nodes.child(self.pools.string(name), 0);
        self.nodes.output.len()
    }

    #[inline(always)]
    fn attribute(&mut self, &Member { name, ty, bits }: &Member) {
        let Some(ty) = ty else { return };
        let name = self.pools.string(name);
        let data = match ty {
            Type::String => self.pools.string(bits as Symbol).into(),
            Type::Enum => self.pools.enum_value(bits),
            _ => bits,
        };
        self.nodes.attribute(name, ty, data);
        if ty == Type::Link {
            self.links.push((self.nodes.output.len(), bits as usize));
        }
    }
}

#[derive(Default)]
struct Pools {
    /// Each symbol's place in the string pool.
    indices: Vec<u32>,
    strings: Vec<Symbol>,
    /// Each enum's name and values, as string indices.
    enums: Vec<(u32, Vec<u32>)>,
    entries: HashMap<Symbol, usize>,
    /// From the two symbols of an enum attribute to its data.
    values: HashMap<u64, u64>,
}

impl Pools {
    #[inline(always)]
    fn string(&mut self, symbol: Symbol) -> u32 {
        let index = &mut self.indices[symbol as usize];
        if *index == NOTHING {
            *index = self.strings.len() as u32;
            self.strings.push(symbol);
        }
        *index
    }

    #[inline]
    fn enum_value(&mut self, symbols: u64) -> u64 {
        self.values.get(&symbols).copied().unwrap_or_else(|| self.add_enum_value(symbols))
    }

    /// An index that does not fit is cut here, and its count refused in [`Pools::write`].
    #[cold]
    fn add_enum_value(&mut self, symbols: u64) -> u64 {
        let symbol = (symbols >> 32) as Symbol;
        let name = self.string(symbol);
        self.string(name::EMPTY);
        let value = self.string(symbols as Symbol);
        let entry = *self.entries.entry(symbol).or_insert_with(|| {
            self.enums.push((name, Vec::new()));
            self.enums.len() - 1
        });
        let values = &mut self.enums[entry].1;
        let data = enum_bits(entry as u16, values.len() as u16);
        values.push(value);
        self.values.insert(symbols, data);
        data
    }

    fn write(&self, file: &mut Encoder, symbols: &Pool, revision: Revision) -> Result<()> {
        if revision == Revision::One && self.strings.len() > u16::MAX.into() {
            return Err(Error::limit(
                "the names of types, fields and variants overflow the string pool of revision 1; \
                 set `Options::revision` to `Revision::Two`",
            ));
        }
        file.count(self.strings.len(), revision.index_width(), "strings")?;
        self.strings.iter().try_for_each(|symbol| file.string(symbols.get(*symbol)))?;
        file.count(self.enums.len(), 2, "enums")?;
        let prefix = self.indices[name::EMPTY as usize];
        (self.enums.iter())
            .try_for_each(|(name, values)| file.enum_entry(*name, prefix, values.iter().copied()))
    }
}
