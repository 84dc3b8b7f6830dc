//! Fits a value, which has been written as a file by itself, into a document.
//!
//! Each member is compared with its *twin*, which is what the document has at the same place, or
//! else with the same member of another node of that type. That gives it its exact type.

use super::patch::{Patch, Planned, PlannedNode};
use super::steps::{Cursor, Held, Slot, is_reserved};
use super::{Attribute, AttributeValue, Document, NodeId};
use crate::astbin::coconut;
use crate::astbin::de::prim_of;
use crate::astbin::layout::{escape, name};
use crate::astbin::tables::out_of_range;
use crate::astbin::wire::{Revision, Type};
use crate::base::escape::Short;
use crate::base::{Prim, Scalar};
use crate::schema::text::suggest;
use crate::{Error, Result};
use foldhash::{HashMap, HashSet};
use std::cell::OnceCell;
use std::rc::Rc;

/// A node of the value, as a type and members of the document's kind.
struct View {
    ty: Option<Vec<u8>>,
    members: Vec<(Vec<u8>, Input)>,
}

#[derive(Clone)]
enum Input {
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
    is_dynamic: bool,
    /// Whether CoCoNut can have written the document, and so must be able to read the result.
    is_for_coconut: bool,
    patch: Patch,
    count: u32,
    pending: Vec<PendingNode>,
    taken: HashSet<NodeId>,
    /// For errors: the name of each member on the way, and the entry of the one before it.
    trail: Vec<(Option<usize>, Vec<u8>)>,
    parents: OnceCell<Vec<u32>>,
    /// By node type, the first example of each member.
    precedents: OnceCell<HashMap<&'a [u8], Examples<'a>>>,
}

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
    let is_lost = |planned: &Planned| matches!(planned, Planned::InnerLink(to) if !grafter.patch.moved.contains_key(to));
    if grafter.patch.nodes.values().flat_map(|node| &node.members).any(|member| is_lost(&member.1))
    {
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

    /// Makes a node of what is none.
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

    /// Spells what is null, and makes each column all attributes or all children.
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

    /// `precedent` stands in for a `twin` that is null. `cursor` is given for the whole value.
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
        let is_variant = |node| {
            [&b"$0"[..], b"$variant"].iter().any(|hint| document.member(node, hint).is_some())
        };
        if value.type_of(node) == b"$seq"
            && next.is_none()
            && (self.is_for_coconut
                || named.is_some_and(|it| !is_variant(it) || document.child(it, "next").is_some()))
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
                    && named.is_some_and(is_variant)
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

    /// The entries of a `$map` whose keys are all text.
    fn entries(&self, node: NodeId) -> Option<Vec<(Vec<u8>, Held)>> {
        let value = Some(self.value).filter(|value| value.type_of(node) == b"$map")?;
        let entries = value.column(node, b"$0").zip(value.column(node, b"$1"));
        let entry = |((_, key), (_, held))| match key {
            Held::Attribute(key) => Some((value.text_of(key)?.to_vec(), held)),
            _ => None,
        };
        entries.map(entry).collect()
    }

    /// A map, as JSON has it, stands for a node if it names a type or the document has a node here.
    fn view(
        &self,
        node: NodeId,
        entries: Option<Vec<(Vec<u8>, Held)>>,
        named: Option<NodeId>,
        is_payload: bool,
    ) -> View {
        let (document, value) = (self.document, self.value);
        let old_type = named.map(|named| document.type_of(named).to_vec());
        let hint = named
            .filter(|_| !self.is_for_coconut)
            .and_then(|named| document.member(named, b"$variant"));
        let hint = hint.map(|hint| (b"$variant".to_vec(), Input::Kept(hint)));
        let has_type =
            |entries: &Vec<(Vec<u8>, Held)>| entries.iter().any(|entry| entry.0 == b"$type");
        let Some(mut entries) =
            entries.filter(|it| named.is_some() || self.is_for_coconut || has_type(it))
        else {
            let members =
                value.members(node).filter_map(|(name, held)| match (value.bytes(name), held) {
                    (b"$none", Held::Attribute(hint)) => {
                        Some((value.text_of(hint)?.to_vec(), Input::Held(Held::Null)))
                    }
                    (b"$variant", _) if self.is_for_coconut => None,
                    (name, _) => Some((name.to_vec(), Input::Held(held))),
                });
            let (own, mut members) = (value.type_of(node), members.collect::<Vec<_>>());
            let is_variant =
                [&b"$0"[..], b"$variant"].iter().any(|hint| value.member(node, hint).is_some());
            // A struct of any name reads a node, so one that the file does not know is not a new type.
            let stays = !is_variant
                && !is_reserved(own)
                && named.is_some()
                && (is_payload || self.precedents(own).is_none());
            members.extend(hint.filter(|_| !is_variant));
            return View { ty: if stays { old_type } else { Some(own.to_vec()) }, members };
        };
        let mut ty = None;
        if let [(variant, payload)] = &entries[..]
            && !is_payload
            && let variant = &escaped(variant)
            && self.precedents(variant).is_some()
            && named.is_none_or(|named| hint.is_some() || document.member(named, variant).is_none())
        {
            let holds_payload =
                self.precedents(variant).is_some_and(|known| known.contains_key(&b"$0"[..]));
            let fields =
                if let Held::Node(payload) = *payload { self.entries(payload) } else { None };
            let Some(fields) = fields.filter(|_| !holds_payload) else {
                return View {
                    ty: Some(variant.clone()),
                    members: vec![(b"$0".to_vec(), Input::Held(*payload))],
                };
            };
            (ty, entries) = (Some(variant.clone()), fields);
        }
        let mut members = Vec::new();
        for (key, held) in entries {
            match (&key[..], value.unwrapped(held, &[b"$box"])) {
                (b"$type", Held::Attribute(name)) => ty = value.text_of(name).map(<[u8]>::to_vec),
                _ => members.push((escaped(&key), Input::Held(held))),
            }
        }
        members.extend(hint);
        View { ty: ty.or(old_type), members }
    }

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

    fn link(&self, index: Attribute) -> Result<Planned> {
        let index = number(index).and_then(|index| index.convert(Prim::U32));
        match index
            .map(|index| NodeId(index.bits() as u32))
            .filter(|&node| self.document.node(node).is_some())
        {
            Some(node) => Ok(Planned::Value(AttributeValue::Link(node))),
            None => Err(Error::mismatch("a link takes the index of a node of this file")),
        }
    }

    /// Gives an attribute of the value the type of the `example`.
    fn attribute(&self, new: Attribute, twin: Held, example: Held) -> Result<Planned> {
        let (document, text) = (self.document, self.value.text_of(new));
        let refusal = || self.misfit(example, &self.value.describe(new.value()));
        if let Some(text) = text.filter(|_| self.is_for_coconut) {
            coconut::check_text(text)?;
        }
        if let AttributeValue::Link(target) = new.value() {
            return Ok(Planned::InnerLink(target));
        }
        let old = match example {
            Held::Attribute(old) => old,
            Held::Null
                if self.is_for_coconut
                    && self.is_dynamic
                    && new.ty != Type::Bool
                    && text.is_none() =>
            {
                return Err(coconut::refusal(
                    "wants this attribute's exact type, and no node of the file has it",
                ));
            }
            Held::Null => return Ok(self.unconverted(new)),
            // In our own files a variant, an option or a long string may be a node or an attribute.
            Held::Node(old) => {
                let fits = match document.type_of(old) {
                    b"$some" | b"$shared" | b"$unit" => true,
                    b"$i128" | b"$u128" => {
                        number(new).is_some_and(|number| number.prim().is_integer())
                    }
                    b"$str" => text.is_some(),
                    _ => {
                        text.is_some()
                            && [&b"$0"[..], b"$variant"]
                                .iter()
                                .any(|hint| document.member(old, hint).is_some())
                    }
                };
                return if fits { Ok(self.unconverted(new)) } else { Err(refusal()) };
            }
        };
        let planned = match (old.value(), text) {
            (AttributeValue::Link(_), None) => self.link(new)?,
            (AttributeValue::String(_) | AttributeValue::Enum { .. }, Some(_))
                if text == document.text_of(old) && matches!(twin, Held::Attribute(_)) =>
            {
                Planned::Kept(old)
            }
            (AttributeValue::String(_), Some(text)) => Planned::Text(text.to_vec()),
            (AttributeValue::Enum { entry, .. }, Some(text)) => {
                self.enum_value(entry, text, new)?
            }
            _ => {
                let prim = number(old).ok_or_else(refusal)?.prim();
                let parsed =
                    || Scalar::parse(str::from_utf8(text.filter(|_| self.is_dynamic)?).ok()?, prim);
                let fitted = number(new).and_then(|number| number.fitted(prim, self.is_dynamic));
                let bits = fitted.or_else(parsed).ok_or_else(refusal)?.bits() as u64;
                match matches!(twin, Held::Attribute(_))
                    && number(old).is_some_and(|old| old.bits() == bits.into())
                {
                    true => Planned::Kept(old),
                    false => Planned::Value(AttributeValue::from_bits(old.ty, bits)),
                }
            }
        };
        Ok(planned)
    }

    fn unconverted(&self, new: Attribute) -> Planned {
        let text = self.value.text_of(new).unwrap_or_default();
        match new.value() {
            AttributeValue::String(_) => Planned::Text(text.to_vec()),
            AttributeValue::Enum { entry, .. } => {
                let name = self.value.text(self.value.enums[usize::from(entry)].name);
                Planned::Enum(name.into_owned(), String::from_utf8_lossy(text).into_owned())
            }
            number => Planned::Value(number),
        }
    }

    /// CoCoNut lists all values of an enum, and gives it a prefix. We list only those that are used.
    fn enum_value(&self, entry: u16, text: &[u8], new: Attribute) -> Result<Planned> {
        let document = self.document;
        let Some(known) = document.enums.get(usize::from(entry)) else {
            return Err(out_of_range("enum", entry.into(), document.enums.len()));
        };
        if let Some(value) = known.values.iter().position(|&value| document.bytes(value) == text) {
            return Ok(Planned::Value(AttributeValue::Enum { entry, value: value as u16 }));
        }
        let (name, text) = (document.text(known.name), String::from_utf8_lossy(text));
        if document.bytes(known.prefix).is_empty() && (new.ty == Type::Enum || !self.is_for_coconut)
        {
            return Ok(Planned::Enum(name.into_owned(), text.into_owned()));
        }
        let values: Vec<_> =
            known.values.iter().take(256).map(|&value| document.text(value)).collect();
        let near = suggest(&text, values.iter().map(|value| &**value));
        Err(Error::mismatch(format_args!(
            "the enum `{}` has no value `{}`{near}",
            Short(&name),
            Short(&text)
        )))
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

/// A key as the name of a member or of a node's type.
fn escaped(key: &[u8]) -> Vec<u8> {
    escape(&String::from_utf8_lossy(key)).as_bytes().to_vec()
}

/// Whether it is a pointer in C.
fn is_nullable(held: Held) -> bool {
    !matches!(held, Held::Attribute(attribute) if !matches!(attribute.ty, Type::String | Type::Link))
}

fn number(attribute: Attribute) -> Option<Scalar> {
    Scalar::checked(prim_of(attribute.ty)?, attribute.bits.into())
}
