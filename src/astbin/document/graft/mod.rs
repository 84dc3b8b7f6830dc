//! Works out the [`Patch`] that puts a value into a document, for `set_path`.
//!
//! The value comes as a document of its own, with the types that Rust gave it. It must take those
//! of the file, such as `int` for an `i64`. So each member is converted to match an *example*: its
//! *twin*, which is what the file has at the same place, or failing that a *precedent*, which is
//! the same member of another node of that type.

mod attributes;
mod view;

use super::patch::{Patch, Planned, PlannedNode};
use super::steps::{Cursor, Held, Slot, is_reserved};
use super::{Document, NodeId};
use crate::astbin::coconut;
use crate::astbin::layout::name;
use crate::astbin::wire::{Revision, Type};
use crate::base::escape::Short;
use crate::{Error, Result};
use foldhash::{HashMap, HashSet};
use std::cell::OnceCell;
use std::rc::Rc;
use view::{View, escaped};

/// What a member is made from.
#[derive(Clone)]
enum Input {
    /// A member of the value.
    Held(Held),
    /// The items of a sequence from this one on, which are to be joined by `next`.
    Chain(Rc<[Held]>, usize),
    /// A member of the document that stays.
    Kept(Held),
}

/// A node whose members are still to be fitted.
struct PendingNode {
    id: NodeId,
    ty: Vec<u8>,
    members: Vec<(Vec<u8>, Input)>,
    twin: Option<NodeId>,
    /// Its entry in [`Grafter::trail`].
    trail: Option<usize>,
}

/// What the members of one type of node hold, by their names.
type Examples<'a> = HashMap<&'a [u8], Held>;

struct Grafter<'a> {
    document: &'a Document,
    value: &'a Document,
    /// Whether the value's type has a dynamic position. As in JSON, a map may then mean a node, a
    /// unit null, and text a number.
    is_dynamic: bool,
    /// Whether CoCoNut can have written the document, and so must be able to read the result.
    is_for_coconut: bool,
    patch: Patch,
    /// How many nodes the document has with the new ones.
    count: u32,
    pending: Vec<PendingNode>,
    /// The nodes whose index no further node of the value may take over.
    taken: HashSet<NodeId>,
    /// For errors: the name of each member on the way, and the entry of the one before it.
    trail: Vec<(Option<usize>, Vec<u8>)>,
    /// For each node, how many parents it has before the edit.
    parents: OnceCell<Vec<u32>>,
    /// By node type, the first example of each member.
    precedents: OnceCell<HashMap<&'a [u8], Examples<'a>>>,
}

/// The patch that puts the root of `value` at `cursor`.
pub(super) fn plan(
    document: &Document,
    cursor: &Cursor,
    value: &Document,
    is_dynamic: bool,
) -> Result<Patch> {
    let is_ours = |text: &[u8]| {
        is_reserved(text) && name::TEXTS.iter().any(|own| own.as_bytes() == text && own.len() > 1)
    };
    let mut grafter = Grafter {
        document,
        value,
        is_dynamic,
        is_for_coconut: document.revision() == Revision::Two && !document.strings().any(is_ours),
        patch: Patch::default(),
        count: document.nodes.len().max(1) as u32,
        pending: Vec::new(),
        taken: HashSet::default(),
        trail: Vec::new(),
        parents: OnceCell::new(),
        precedents: OnceCell::new(),
    };
    let old = document.held(&cursor.slot);
    grafter.plan_holder(cursor, old)?;
    while let Some(node) = grafter.pending.pop() {
        grafter.fill(node)?;
    }
    if matches!(old, Held::Node(_)) {
        grafter.patch.check_links(document, grafter.parents())?;
    }
    let Patch { nodes, moved } = &grafter.patch;
    let mut members = nodes.values().flat_map(|node| &node.members);
    if members.any(|(_, it)| matches!(it, Planned::InnerLink(to) if !moved.contains_key(to))) {
        return Err(Error::mismatch(
            "a pointer of the value leads to what is no node in this file",
        ));
    }
    Ok(grafter.patch)
}

impl<'a> Grafter<'a> {
    fn parents(&self) -> &[u32] {
        self.parents.get_or_init(|| Patch::default().parents(self.document))
    }

    fn precedents(&self, ty: &[u8]) -> Option<&Examples<'a>> {
        let document = self.document;
        let all = self.precedents.get_or_init(|| {
            let mut all: HashMap<_, HashMap<_, _>> = HashMap::default();
            for node in (0..document.nodes.len() as u32).map(NodeId) {
                let known = all.entry(document.type_of(node)).or_default();
                document
                    .members(node)
                    .for_each(|(name, held)| _ = known.entry(document.bytes(name)).or_insert(held));
            }
            all
        });
        all.get(ty)
    }

    /// Plans the node that holds the slot.
    fn plan_holder(&mut self, cursor: &Cursor, old: Held) -> Result<()> {
        let (document, new) = (self.document, Input::Held(self.value.held(&Slot::Root)));
        let (parent, place, name) = match &cursor.slot {
            Slot::Root => {
                let planned = self.fit(&new, old, Held::Null, Some(cursor), None)?;
                if !matches!(planned, Planned::Node(NodeId::ROOT)) {
                    self.boxed(NodeId::ROOT, planned)?;
                }
                return Ok(());
            }
            &Slot::Member(parent, place) => (
                parent,
                Some(place),
                document.members(parent).nth(place).map_or(&[][..], |it| document.bytes(it.0)),
            ),
            Slot::Missing(parent, name) => (*parent, None, name.as_bytes()),
        };
        let ty = document.type_of(parent);
        let precedent =
            place.map_or_else(|| document.precedent(ty, name), |_| None).unwrap_or(Held::Null);
        self.taken.insert(parent);
        let planned = self.fit(&new, old, precedent, Some(cursor), None)?;
        let is_its_hint = |own: &[u8], held| {
            own == b"$none"
                && matches!(held, Held::Attribute(hint) if document.text_of(hint) == Some(name))
        };
        let kept = document.members(parent).map(|(own, held)| (document.bytes(own), held));
        let kept = kept.filter(|&(own, held)| place.is_some() || !is_its_hint(own, held));
        let mut members: Vec<_> =
            kept.map(|(own, held)| (own.to_vec(), Planned::from(held))).collect();
        match place {
            Some(place) => members[place].1 = planned,
            None => members.push((name.to_vec(), planned)),
        }
        self.finish(parent, ty.to_vec(), members)
    }

    fn new_id(&mut self) -> NodeId {
        self.count += 1;
        NodeId(self.count - 1)
    }

    /// Where only a node will do: makes a `$none` of null, and a `$box` of an attribute.
    fn boxed(&mut self, id: NodeId, planned: Planned) -> Result<Planned> {
        let (ty, members) = match planned {
            Planned::Null => (b"$none".to_vec(), Vec::new()),
            planned => (b"$box".to_vec(), vec![(b"$0".to_vec(), planned)]),
        };
        if self.is_for_coconut {
            return Err(coconut::unknown_node(&ty));
        }
        self.patch.nodes.insert(id, PlannedNode { ty, members });
        Ok(Planned::Node(id))
    }

    /// Adds a node to the patch, by the writer's rules: a null field becomes a hint and a null item
    /// a node, and each column is all attributes or all children.
    fn finish(
        &mut self,
        id: NodeId,
        ty: Vec<u8>,
        mut members: Vec<(Vec<u8>, Planned)>,
    ) -> Result<()> {
        let is_attribute = |planned: &Planned| !matches!(planned, Planned::Node(_) | Planned::Null);
        let with_nodes: HashSet<Vec<u8>> = match &ty[..] {
            b"$seq" | b"$map" => {
                members.iter().filter(|it| !is_attribute(&it.1)).map(|it| it.0.clone()).collect()
            }
            _ => HashSet::default(),
        };
        for (name, planned) in &mut members {
            let is_null = matches!(planned, Planned::Null);
            if is_null && is_reserved(name) || is_attribute(planned) && with_nodes.contains(name) {
                let id = self.new_id();
                *planned = self.boxed(id, planned.clone())?;
            } else if is_null && !self.is_for_coconut && name != b"next" {
                *planned = Planned::Text(std::mem::replace(name, b"$none".to_vec()));
            }
        }
        members.retain(|member| !matches!(member.1, Planned::Null));
        self.patch.nodes.insert(id, PlannedNode { ty, members });
        Ok(())
    }

    /// Fits the members of a node. Those that its twin has keep their order, and new ones go last.
    fn fill(&mut self, PendingNode { id, ty, members, twin, trail }: PendingNode) -> Result<()> {
        let document = self.document;
        // The members of the twin by name, last first, each with its place.
        let mut twins: HashMap<&[u8], Vec<(usize, Held)>> = HashMap::default();
        let all: Vec<_> = twin.into_iter().flat_map(|twin| document.members(twin)).collect();
        for (place, &(name, held)) in all.iter().enumerate().rev() {
            twins.entry(document.bytes(name)).or_default().push((place, held));
        }
        let (mut planned, mut last_twins) = (Vec::new(), HashMap::default());
        for (name, input) in members {
            let old = twins.get_mut(&name[..]).and_then(Vec::pop);
            old.inspect(|old| _ = last_twins.insert(name.clone(), old.1));
            // A column that grows takes its type from its last old item.
            let precedent = match is_reserved(&ty) {
                true => last_twins.get(&name).copied(),
                false if old.is_some() => None,
                false => self.precedents(&ty).and_then(|known| known.get(&name[..])).copied(),
            };
            self.trail.push((trail, name.clone()));
            let here = Some(self.trail.len() - 1);
            let twin = old.map_or(Held::Null, |old| old.1);
            let fitted = self.fit(&input, twin, precedent.unwrap_or(Held::Null), None, here);
            let fitted = fitted.map_err(|error| self.locate(here, error))?;
            let place = old.filter(|_| !is_reserved(&ty)).map_or(usize::MAX, |old| old.0);
            planned.push((place, name, fitted));
        }
        let is_given = |name: &[u8]| planned.iter().any(|member| member.1 == name);
        let known =
            self.is_for_coconut.then(|| self.precedents(&ty)).flatten().into_iter().flatten();
        if let Some(name) = known
            .filter(|(name, held)| !is_nullable(**held) && !is_given(name))
            .map(|it| *it.0)
            .min()
        {
            let error = coconut::refusal("reads an attribute that the value lacks as 0; add it");
            return Err(self.locate(trail, error.in_field(&String::from_utf8_lossy(name))));
        }
        planned.sort_by_key(|member| member.0);
        self.finish(id, ty, planned.into_iter().map(|(_, name, planned)| (name, planned)).collect())
    }

    fn locate(&self, trail: Option<usize>, error: Error) -> Error {
        let entries = std::iter::successors(trail, |&entry| self.trail[entry].0);
        let names = entries.map(|entry| &self.trail[entry].1).filter(|name| !is_reserved(name));
        let mut names: Vec<_> = names.map(|name| String::from_utf8_lossy(name)).collect();
        names.reverse();
        error.under(&names.join("."))
    }

    /// Plans one member. If it is a node, its own members are left to [`Grafter::fill`], so that a
    /// long list takes no stack. `cursor` is given only for the root of the value.
    fn fit(
        &mut self,
        input: &Input,
        twin: Held,
        precedent: Held,
        cursor: Option<&Cursor>,
        trail: Option<usize>,
    ) -> Result<Planned> {
        let (document, value) = (self.document, self.value);
        let (twin, precedent) =
            (document.unwrapped(twin, &[b"$box"]), document.unwrapped(precedent, &[b"$box"]));
        let example = if let Held::Null = twin { precedent } else { twin };
        let (held, next) = match input {
            &Input::Kept(held) => return Ok(held.into()),
            &Input::Held(held) => (held, None),
            Input::Chain(items, index) => (
                items.get(*index).copied().unwrap_or(Held::Null),
                Some(Input::Chain(items.clone(), index + 1)),
            ),
        };
        // Only a node without a `next` of its own can lead on to the rest of a list.
        let has_more = matches!(input, Input::Chain(items, index) if index + 1 < items.len());
        let unless_more = |planned| if has_more { Err(broken_chain()) } else { Ok(planned) };
        let is_like =
            |ty: &[u8]| matches!(example, Held::Node(node) if document.type_of(node) == ty);
        let node = match value.unwrapped(held, &[b"$box"]) {
            Held::Node(node)
                if value.type_of(node) == b"$unit" && self.is_dynamic && !is_like(b"$unit") =>
            {
                None
            }
            Held::Node(node) => Some(node),
            Held::Null => None,
            Held::Attribute(attribute) => {
                return self.attribute(attribute, twin, example).and_then(unless_more);
            }
        };
        let Some(node) = node else {
            return match self.is_for_coconut && !is_nullable(example) {
                true => Err(coconut::refusal(
                    "reads a number, a bool or an enum that is not there as 0",
                )),
                false => unless_more(Planned::Null),
            };
        };
        let entries = self.entries(node);
        if let Some([(key, Held::Attribute(index))]) =
            entries.as_deref().filter(|_| self.is_dynamic)
            && key == b"$link"
        {
            return self.link(*index).and_then(unless_more);
        }
        let named = match example {
            Held::Node(named) if !is_reserved(document.type_of(named)) => Some(named),
            _ => None,
        };
        // CoCoNut has no `$seq`, so there, and in place of a named node, a sequence means a chain.
        if value.type_of(node) == b"$seq"
            && next.is_none()
            && (self.is_for_coconut
                || named.is_some_and(|it| {
                    !document.is_variant(it) || document.child(it, "next").is_some()
                }))
        {
            let items = value.column(node, b"$0").map(|item| item.1).collect();
            return self.fit(
                &Input::Chain(items, 0),
                twin,
                precedent,
                cursor.filter(|it| matches!(it.slot, Slot::Root)),
                trail,
            );
        }
        let is_payload = cursor.is_some_and(|it| it.is_payload);
        let View { ty, mut members } = match entries.as_deref() {
            // Where a variant is, a map of one entry is a variant too, and no field of the old one.
            Some([(variant, payload)])
                if !is_payload
                    && named.is_some_and(|it| document.is_variant(it))
                    && variant != b"$type"
                    && self.precedents(&escaped(variant)).is_none() =>
            {
                if matches!(*payload, Held::Node(node) if value.type_of(node) == b"$map") {
                    return Err(Error::mismatch(format_args!(
                        "the file has no `{}` that shows whether these are its fields; give it the key `$type`",
                        Short(&String::from_utf8_lossy(variant))
                    )));
                }
                View {
                    ty: Some(escaped(variant)),
                    members: vec![(b"$0".to_vec(), Input::Held(*payload))],
                }
            }
            _ => self.view(node, entries, named, is_payload),
        };
        let Some(ty) = ty else {
            return Err(Error::mismatch(
                "nothing says what type this node has; give it the key `$type`",
            ));
        };
        self.check_node(&ty, example)?;

        let twin = if let Held::Node(twin) = twin { Some(twin) } else { None };
        // An item that replaces one of a chain keeps the items after it.
        let old_next = twin
            .filter(|_| cursor.is_some_and(|it| it.is_chained))
            .and_then(|it| document.member(it, b"next"));
        if let Some(next) =
            next.or(old_next.map(Input::Kept)).filter(|_| members.iter().all(|it| it.0 != b"next"))
        {
            members.push((b"next".to_vec(), next));
        } else if has_more {
            return Err(broken_chain());
        }
        let twin = twin.filter(|&twin| document.type_of(twin) == ty);
        // Taking over the twin's index keeps the links to it.
        let id = match twin {
            _ if cursor.is_some_and(|it| matches!(it.slot, Slot::Root)) => NodeId::ROOT,
            Some(twin)
                if self.parents().get(twin.0 as usize) == Some(&1)
                    && !self.taken.contains(&twin) =>
            {
                twin
            }
            _ => self.new_id(),
        };
        // Below a node that another parent still has, nothing may change in place.
        let is_shared = twin.is_some_and(|twin| twin != id);
        let mut pending: Vec<NodeId> = twin.filter(|_| is_shared).into_iter().collect();
        while let Some(shared) = pending.pop() {
            if self.taken.insert(shared) {
                pending.extend(
                    document.node(shared).into_iter().flat_map(|it| &it.children).map(|it| it.node),
                );
            }
        }
        self.taken.insert(id);
        self.patch.moved.insert(node, id);
        self.pending.push(PendingNode { id, ty, members, twin, trail });
        Ok(Planned::Node(id))
    }

    /// Refuses a node of type `ty` where the `example` is of another kind.
    fn check_node(&self, ty: &[u8], example: Held) -> Result<()> {
        if self.is_for_coconut && is_reserved(ty) {
            return Err(coconut::unknown_node(ty));
        }
        let fits = match example {
            Held::Null => true,
            Held::Attribute(_) if self.is_for_coconut => false,
            Held::Attribute(old) if old.ty == Type::Enum => !is_reserved(ty) || ty == b"$map",
            Held::Attribute(old) => {
                ty == b"$str" && old.ty == Type::String || matches!(ty, b"$some" | b"$shared")
            }
            Held::Node(old) => {
                let kind = |ty| if is_reserved(ty) { ty } else { &[][..] };
                let [old, new] = [self.document.type_of(old), ty].map(kind);
                old == new
                    || [old, new].iter().any(|ty| matches!(*ty, b"$some" | b"$shared" | b"$unit"))
            }
        };
        if fits {
            Ok(())
        } else {
            Err(self.misfit(example, &format!("a `{}` node", Short(&String::from_utf8_lossy(ty)))))
        }
    }

    #[cold]
    fn misfit(&self, example: Held, new: &str) -> Error {
        let found = match example {
            Held::Attribute(old) => format!("an attribute of type {}", old.ty.name()),
            Held::Node(old) => {
                format!("a `{}` node", Short(&String::from_utf8_lossy(self.document.type_of(old))))
            }
            Held::Null => "null".to_owned(),
        };
        Error::mismatch(format_args!(
            "the file has {found} here, which cannot hold {:.80}",
            Short(new)
        ))
    }
}

#[cold]
fn broken_chain() -> Error {
    Error::mismatch("a list is joined by `next` here, so each item must be a node without a `next`")
}

/// Whether it is a pointer in C, and so may be null: a child, a string or a link.
fn is_nullable(held: Held) -> bool {
    !matches!(held, Held::Attribute(attribute) if !matches!(attribute.ty, Type::String | Type::Link))
}
