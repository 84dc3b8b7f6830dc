//! Numbers the objects and the types of the new file as the C# writer would.

use super::Rewriter;
use super::heap::to_content;
use crate::Result;
use crate::base::Stack;
use crate::base::word::{set_word, word_at};
use crate::icepack::builtin::{Builtin, Leaf};
use crate::icepack::known::Declared;
use crate::icepack::tables::BodyKind;
use crate::icepack::{Category, Content, Document, Object, name};
use foldhash::{HashMap, HashSet};

/// Ids in the order in which they were first met, each with its place from 1.
#[derive(Default)]
struct Order {
    old: Vec<u32>,
    new: HashMap<u32, u32>,
}

impl Order {
    /// Adds an id other than 0, and says whether it is new.
    fn push(&mut self, old: u32) -> bool {
        let is_new = old != 0 && !self.new.contains_key(&old);
        if is_new {
            self.old.push(old);
            self.new.insert(old, self.old.len() as u32);
        }
        is_new
    }

    fn of(ids: impl Iterator<Item = u32>) -> Self {
        let mut order = Order::default();
        ids.for_each(|id| _ = order.push(id));
        order
    }

    fn number(&self, old: u32) -> u32 {
        self.new.get(&old).copied().unwrap_or(0)
    }
}

impl Rewriter<'_> {
    /// The new file, with only the objects that `root` reaches.
    pub(super) fn renumbered(&self, root: u32) -> Result<Document> {
        let (objects, met) = self.breadth_first(root);
        let types = self.type_order(&met);
        let mut document = Document::new();
        document.set_version(self.original.version());
        for &old in &types.old {
            let mut ty = self.table.ty(old).clone();
            if let Category::Class { parent: base, .. } | Category::Enum(base) = &mut ty.category {
                *base = types.number(*base);
            }
            document.push_type(ty);
        }
        for old in &objects.old {
            let draft = &self.heap.drafts[old];
            let mut bytes = draft.body.bytes.clone();
            for link in &draft.body.links {
                let order = if link.is_type { &types } else { &objects };
                let id = order.number(word_at(&bytes, link.offset));
                set_word(&mut bytes, link.offset, id);
            }
            let content = to_content(&self.table, draft.ty, bytes)?;
            document.push_object(Object::new(types.number(draft.ty), content));
        }
        Ok(document)
    }

    /// The objects, and the types that they bring up: those of objects first, then those in slots.
    fn breadth_first(&self, root: u32) -> (Order, [Order; 2]) {
        let (mut objects, mut types, mut in_slots) =
            (Order::default(), Order::default(), Order::default());
        if objects.push(root) {
            types.push(self.heap.drafts[&root].ty);
        }
        let mut next = 0;
        while let Some(draft) = objects.old.get(next).map(|id| &self.heap.drafts[id]) {
            for link in &draft.body.links {
                let id = word_at(&draft.body.bytes, link.offset);
                match link.is_type {
                    true if self.table.body_kind(draft.ty) == BodyKind::Type => _ = types.push(id),
                    true => _ = in_slots.push(id),
                    false if objects.push(id) => _ = types.push(self.heap.drafts[&id].ty),
                    false => {}
                }
            }
            next += 1;
        }
        (objects, [types, in_slots])
    }

    /// The types of the new file, given those that [`Rewriter::breadth_first`] has met.
    fn type_order(&self, [met, in_slots]: &[Order; 2]) -> Order {
        let objects = self.original.objects().iter();
        let before = Order::of(objects.clone().map(Object::ty));
        let targets: HashSet<u32> = objects
            .filter_map(|object| {
                if let Content::Type(target) = object.content() { Some(*target) } else { None }
            })
            .collect();
        // What a field needs is only partly known, so the table stays unless C# would change it.
        let is_no_target = |ty: &&u32| !targets.contains(ty);
        if met.old.iter().filter(is_no_target).eq(before.old.iter().filter(is_no_target))
            && targets.iter().all(|ty| met.new.contains_key(ty))
        {
            return Order::of(self.table.ids());
        }
        // The types that were listed for their own sake, and not because a later one needed them.
        let mut latest = 0;
        let firsts = before.old.iter().copied().filter(|&ty| {
            latest = latest.max(ty);
            latest == ty
        });
        let firsts: HashSet<u32> = firsts.chain(targets.iter().copied()).collect();
        let (mut order, mut started) = (Order::default(), HashSet::default());
        for &ty in met.old.iter().chain(&in_slots.old) {
            self.list(ty, &firsts, &mut started, &mut order);
        }
        order
    }

    /// Lists a type after all that it needs.
    fn list(&self, ty: u32, firsts: &HashSet<u32>, started: &mut HashSet<u32>, order: &mut Order) {
        if ty == 0 || !started.insert(ty) {
            return;
        }
        for needed in self.needs(ty, firsts) {
            Stack::with_room(0, || self.list(needed, firsts, started, order));
        }
        order.push(ty);
    }

    /// The types that C# lists before `ty`: its base, and the value types of its slots.
    fn needs(&self, ty: u32, firsts: &HashSet<u32>) -> Vec<u32> {
        let (entry, table) = (self.table.ty(ty), &self.table);
        let is_value = |ty: &u32| table.value_size(*ty).is_some();
        if let Category::Enum(underlying) = entry.category {
            return vec![underlying];
        }
        let members = table.members(ty);
        let own = members.iter().filter(|member| member.owner.0 == ty);
        let of_member = own.enumerate().filter_map(|(index, member)| {
            let declared = match (&member.argument, table.leaf(ty)) {
                (Some(spelled), _) => table.find(&name::plain(spelled)),
                (_, Some(Leaf::Wrapped(wrapped))) => {
                    table.find(Builtin::Number(wrapped.fields()[index].1).name())
                }
                _ => match member.declared {
                    Declared::Value(builtin) => table.find(builtin.name()),
                    _ => self.field_types.get(&member.owner).copied(),
                },
            };
            declared.filter(is_value)
        });
        let mut needs: Vec<u32> = [entry.parent()].into_iter().chain(of_member).collect();
        // The value does not show every field's type: an enum may be read as a number. But C# lists
        // those types just before their holder, so take the ones there that have a field's size.
        if !entry.fields().is_empty()
            && table.framework(ty).is_none()
            && ty as usize <= self.original.types().len()
        {
            let is_written = self.field_types.range((ty, 0)..(ty + 1, 0)).next().is_some();
            let run =
                (1..ty).rev().take_while(|before| is_value(before) && !firsts.contains(before));
            let is_hidden = |before: &u32| {
                let is_enum = matches!(table.ty(*before).category, Category::Enum(_));
                let fills = |size| entry.fields().iter().any(|field| field.size == size);
                (is_enum && !table.is_struct(ty) || !is_written)
                    && table.value_size(*before).is_some_and(fills)
            };
            let hidden: Vec<u32> = run.filter(is_hidden).collect();
            needs.extend(hidden.into_iter().rev());
        }
        needs
    }
}
