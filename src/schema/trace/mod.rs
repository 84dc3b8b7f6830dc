//! Finds a type's schema by asking its `Deserialize` impl one question per pass.
//! The verdicts are stored format: `docs/internals/tracing.md` states them, and vectors pin them.

mod aliases;
mod cache;
mod key;
mod marks;
mod newtypes;
mod pass;
mod probe;
mod self_check;
mod tracing;

pub(crate) use cache::Traceable;
pub(crate) use self_check::self_check;

use super::{Form, Id, Kind, Name, Node, Part, Schema, annotation};
use crate::base::prelude::*;
use crate::base::{HashMap, unless_panic};
use crate::erased::Deserializer;
use crate::{Error, Result};
use alloc::collections::VecDeque;
use alloc::rc::Rc;
use core::any::TypeId;
use key::Key;
use newtypes::{Traced, fold_newtypes};
use pass::{Call, Finding, Request, Steer, Step};
use probe::Probe;

/// A visitor that keeps making up new shapes must not hang the tracer.
const MAX_NODES: usize = 1 << 16;
/// A longer tuple from a custom visitor is an array if it starts like one.
const LONG_TUPLE: usize = 64;

struct Tracer<'de> {
    of: Traceable<'de>,
    traced: Vec<Traced>,
    /// Names alone do not identify a type, and a type may recurse without any.
    known: HashMap<(Option<TypeId>, Request), Id>,
    /// Nodes that have a number and no parts yet. Breadth first keeps routes short.
    queue: VecDeque<(Id, Vec<Step>, Call)>,
    largest: usize,
    /// Whether to judge sequences as format version 1 does, by [`TypeName::mentions`](crate::base::TypeName::mentions).
    as_version_1: bool,
    /// Whether that would make a difference.
    differs_in_version_1: bool,
}

fn join(route: &[Step], step: Step) -> Vec<Step> {
    route.iter().cloned().chain([step]).collect()
}

impl<'de> Tracer<'de> {
    fn trace(of: Traceable<'de>) -> Result<Schema> {
        Tracer::new(of, false).finish()
    }

    fn new(of: Traceable<'de>, as_version_1: bool) -> Self {
        let (traced, known, queue) = Default::default();
        Tracer { of, traced, known, queue, largest: 0, as_version_1, differs_in_version_1: false }
    }

    fn finish(mut self) -> Result<Schema> {
        let finding = self.ask(&[]);
        let root = self.node(Vec::new(), finding.call);
        while let Some((id, route, call)) = self.queue.pop_front() {
            self.traced[id] = self.trace_call(&route, &call);
            marks::apply(call.request, &mut self.traced[id])?;
            if self.traced.len() > MAX_NODES {
                return Err(Error::unsupported(
                    "the type has no end; wrap it in `polywire::Dynamic`",
                ));
            }
        }
        let (nodes, root) = fold_newtypes(&self.traced, root);
        let earlier =
            self.differs_in_version_1.then(|| Tracer::new(self.of, true).finish()).transpose()?;
        Schema::traced(nodes, root, self.largest, earlier)
    }

    /// Runs one pass. Probes run the user's code, and a panic there counts as a refusal.
    fn ask(&self, route: &[Step]) -> Finding {
        let mut finding = Finding::new(route);
        let input = Deserializer(&mut Steer::new(route, &mut finding));
        unless_panic(|| (self.of.deserialize)(input));
        finding
    }

    /// Tries the values of `probe` in turn, until the route's end is reached.
    fn ask_probing(&self, route: &[Step], probe: &Probe) -> Option<Finding> {
        for _ in 0..probe::BUDGET {
            let finding = self.ask(route);
            if finding.reached {
                return Some(finding);
            }
            if !probe.advance() {
                break;
            }
        }
        None
    }

    fn add(&mut self, node: Node) -> Id {
        self.traced.push(Traced::Node(node));
        self.traced.len() - 1
    }

    /// The node for the call found at the end of `route`. A position that made none is dynamic.
    fn node(&mut self, route: Vec<Step>, call: Option<Call>) -> Id {
        let call = call
            .filter(|call| !call.visitor.name.is_erased_visitor())
            .unwrap_or_else(Call::dynamic);
        self.largest = self.largest.max(call.visitor.value_size);
        let plain_leaf = matches!(call.request, Request::Leaf(kind, _) if kind != Kind::Bytes);
        let key = ((!plain_leaf).then_some(call.visitor.id), call.request);
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let id = self.add(Node::leaf(Kind::Unit));
        self.known.insert(key, id);
        self.queue.push_back((id, route, call));
        id
    }

    /// The node one step further on, if the visitor takes that step.
    fn follow(&mut self, route: &[Step], step: Step) -> Option<Id> {
        let route = join(route, step);
        let finding = self.ask(&route);
        finding.reached.then(|| self.node(route, finding.call))
    }

    fn dynamic(&mut self) -> Id {
        self.node(Vec::new(), None)
    }

    fn trace_call(&mut self, route: &[Step], call: &Call) -> Traced {
        let node = match call.request {
            Request::Leaf(Kind::Bytes, _) => Some(Node {
                annotations: annotation::of_bytes(call.visitor),
                ..Node::leaf(Kind::Bytes)
            }),
            Request::Leaf(kind, name) => Some(Node::leaf(kind).named(name)),
            Request::Newtype(annotation::DYNAMIC | annotation::RAW_JSON) => None,
            Request::Newtype(name) => return self.newtype(route, name, call),
            // A `Weak` starts as an option, so that a missing field is a dangling one.
            Request::Option if call.visitor.value_name.is_weak() => {
                return self.newtype(route, "", call);
            }
            Request::Option => {
                self.follow(route, Step::Content).map(|inner| Node::around(Kind::Option, inner))
            }
            Request::Seq => self.sequence(route, call),
            Request::Map => self.map(route),
            Request::Tuple(name, len) => Some(self.tuple(route, name, len, call)),
            Request::Struct(name, fields) => {
                self.structure(route, fields, call).map(|node| node.named(name))
            }
            Request::Enum(name, variants) => {
                self.enumeration(route, variants).map(|node| node.named(name))
            }
        };
        match node {
            Some(node) => Traced::Node(node),
            None => Traced::Newtype { content: self.dynamic(), alias: "", annotation: None },
        }
    }

    fn newtype(&mut self, route: &[Step], name: &'static str, call: &Call) -> Traced {
        // A visitor that refuses its own newtype expects a private protocol of some other format.
        // No value of it can be read here, so it becomes an enum without variants.
        let Some(content) = self.follow(route, Step::Content) else {
            return Traced::Node(Node::leaf(Kind::Enum).named(name));
        };
        match name {
            annotation::SHARED => Traced::Node(Node::around(Kind::Shared, content)),
            annotation::WEAK => Traced::Node(Node::around(Kind::Weak, content)),
            _ if call.annotation.is_some() => {
                Traced::Newtype { content, alias: "", annotation: call.annotation.clone() }
            }
            _ => Traced::Newtype { content, alias: name, annotation: None },
        }
    }

    fn sequence(&mut self, route: &[Step], call: &Call) -> Option<Node> {
        let first = join(route, Step::Element(Vec::new()));
        let finding = self.ask(&first);
        let (name, item) = (call.visitor.value_name, finding.element_name);
        let is_plain = name.is_collection_of(item) || self.as_version_1 && name.mentions(item);
        if finding.reached && (is_plain || self.is_uniform(route)) {
            return Some(Node::around(Kind::Seq, self.node(first, finding.call)));
        }
        self.differs_in_version_1 |= finding.reached && name.mentions(item);
        None
    }

    /// Whether a custom visitor asks for one type, as far as a probe gets.
    fn is_uniform(&self, route: &[Step]) -> bool {
        let probe = Rc::new(Probe::default());
        self.ask_probing(&join(route, Step::Repeat(probe.clone())), &probe)
            .is_none_or(|finding| !finding.mixed)
    }

    /// A visitor that does not ask for whole entries is `flatten`, or picks each value's type by its key.
    fn map(&mut self, route: &[Step]) -> Option<Node> {
        let entry = Node::entry(self.follow(route, Step::Key)?, self.follow(route, Step::Value)?);
        Some(Node::around(Kind::Map, self.add(entry)))
    }

    fn tuple(&mut self, route: &[Step], name: &'static str, len: usize, call: &Call) -> Node {
        let custom = name.is_empty() && !call.is_variant && !call.visitor.value_name.is_tuple();
        let array = matches!(name, annotation::ARRAY | annotation::BYTE_ARRAY)
            || custom
                && (call.visitor.value_name.is_array()
                    || len > LONG_TUPLE && self.is_uniform(route));
        let parts = self.elements(route, if array { len.min(1) } else { len });
        let is_number = |id: Id| {
            self.known.iter().any(|(key, &known)| {
                known == id && matches!(key.1, Request::Leaf(Kind::Prim(_), _))
            })
        };
        match parts.first().map(|part| part.node) {
            Some(item)
                if array
                    || custom && parts.iter().all(|part| part.node == item) && is_number(item) =>
            {
                Node::around(Kind::Array(len), item)
            }
            _ => Node::new(Kind::Tuple, parts).named(if array { "" } else { name }),
        }
    }

    /// An element shows only after valid values for those before it. Where no probe passes, the
    /// rest are dynamic.
    fn elements(&mut self, route: &[Step], len: usize) -> Vec<Part> {
        let mut parts = Vec::new();
        let mut probes: Vec<Rc<Probe>> = Vec::new();
        while parts.len() < len.min(MAX_NODES) {
            let route = join(route, Step::Element(probes.clone()));
            let finding = match probes.last() {
                Some(probe) => self.ask_probing(&route, probe),
                None => Some(self.ask(&route)).filter(|finding| finding.reached),
            };
            let Some(finding) = finding else { break };
            parts.push(Part::new("", self.node(route, finding.call)));
            probes.push(Rc::default());
        }
        while parts.len() < len.min(MAX_NODES) {
            parts.push(Part::new("", self.dynamic()));
        }
        parts
    }

    fn structure(
        &mut self,
        route: &[Step],
        fields: &'static [&'static str],
        call: &Call,
    ) -> Option<Node> {
        let indexed =
            call.visitor.name.is_derived_visitor() || call.visitor.name.is_serde_visitor();
        if fields.is_empty() && !indexed && !call.is_variant {
            return None;
        }
        let mut parts = Vec::new();
        for mut group in self.groups(route, fields).0 {
            self.put_real_name_first(route, &mut group);
            let node = match self.follow(route, Step::Field(group[0])) {
                Some(node) => node,
                // The visitor takes only a sequence.
                None if parts.is_empty() => {
                    return Some(Node::new(Kind::Tuple, self.elements(route, fields.len())));
                }
                None => self.dynamic(),
            };
            parts.push(part(&group, Form::Newtype, node));
        }
        let closed = indexed && self.refuses_unknown_name(route);
        Some(Node { indexed, closed, ..Node::new(Kind::Struct, parts) })
    }

    fn enumeration(&mut self, route: &[Step], variants: &'static [&'static str]) -> Option<Node> {
        let (groups, indexed) = self.groups(route, variants);
        let takes = |key| self.ask(&join(route, Step::Variant(key))).reached;
        // A visitor written by hand may know its variants only by their index.
        let by_index = !variants.iter().any(|&name| takes(Key::Name(name))) && takes(Key::Index(0));
        let indexed = indexed || by_index;
        let mut parts = Vec::new();
        let mut any_reached = groups.is_empty();
        for (index, group) in (0..).zip(groups) {
            let key = if by_index { Key::Index(index) } else { Key::Name(group[0]) };
            let route = join(route, Step::Variant(key));
            let finding = self.ask(&route);
            any_reached |= finding.reached;
            let form = finding.call.as_ref().map_or(Form::Newtype, |_| finding.form);
            parts.push(part(&group, form, self.node(route, finding.call)));
        }
        any_reached.then(|| Node { indexed, ..Node::new(Kind::Enum, parts) })
    }
}

fn part(names: &[&'static str], form: Form, node: Id) -> Part {
    let aliases = names[1..].iter().map(|&name| Name::from(name)).collect();
    Part { aliases, ..Part::variant(names[0], form, node) }
}
