//! Finds a type's schema by asking its `Deserialize` impl one question per pass.
//! The verdicts are stored format: `docs/serde.md` states them, and vectors pin them.

mod aliases;
mod pass;
mod probe;

pub(super) use pass::{Run, run};

use super::{Annotation, Form, Id, Kind, Name, Node, Part, Schema, annotation};
use crate::base::Stack;
use crate::{Error, Result};
use pass::{Answer, Call, Key, Pass, Request, Step};
use probe::Probe;
use std::any::TypeId;
use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// A visitor that keeps making up new shapes must not hang the tracer.
const MAX_NODES: usize = 1 << 16;
/// A longer tuple from a custom visitor is an array if it starts like one.
const LONG_TUPLE: usize = 64;

thread_local! {
    static TRACING: RefCell<Vec<TypeId>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn trace(key: TypeId, run: Run) -> Result<Schema> {
    if TRACING.try_with(|types| types.borrow().contains(&key)).unwrap_or(false) {
        return Err(Error::unsupported("the type's `Deserialize` impl needs its own schema"));
    }
    // The list is gone while the thread's locals are dropped, and tracing goes on without it.
    _ = TRACING.try_with(|types| types.borrow_mut().push(key));
    let schema = Stack::fresh(|| Tracer::new(run).finish());
    _ = TRACING.try_with(|types| types.borrow_mut().pop());
    schema
}

/// A node, or a newtype that is yet to be folded into its content.
enum Draft {
    Node(Node),
    Newtype { content: Id, alias: &'static str, note: Option<Annotation> },
}

struct Tracer {
    run: Run,
    drafts: Vec<Draft>,
    /// Names alone do not identify a type, and a type may recurse without any.
    known: HashMap<(Option<TypeId>, Request), Id>,
    /// Nodes that have a number and no parts yet. Breadth first keeps routes short.
    queue: VecDeque<(Id, Vec<Step>, Call)>,
    largest: usize,
}

fn join(route: &[Step], step: Step) -> Vec<Step> {
    route.iter().cloned().chain([step]).collect()
}

impl Tracer {
    fn new(run: Run) -> Self {
        Tracer {
            run,
            drafts: Vec::new(),
            known: HashMap::new(),
            queue: VecDeque::new(),
            largest: 0,
        }
    }

    fn finish(mut self) -> Result<Schema> {
        let answer = self.ask(&[]);
        let root = self.node(Vec::new(), answer.call);
        while let Some((id, route, call)) = self.queue.pop_front() {
            self.drafts[id] = self.draft(&route, &call);
            if self.drafts.len() > MAX_NODES {
                return Err(Error::unsupported(
                    "the type has no end; wrap it in `polywire::Dynamic`",
                ));
            }
        }
        let (nodes, root) = fold_newtypes(&self.drafts, root);
        Schema::with_largest(nodes, root, self.largest)
    }

    /// Runs one pass. Probes run the user's code, and a panic there counts as a refusal.
    fn ask(&self, route: &[Step]) -> Answer {
        let mut pass = Pass::new(route);
        let _ = catch_unwind(AssertUnwindSafe(|| (self.run)(&mut pass)));
        pass.answer
    }

    /// Tries the values of `probe` in turn, until the route's end is reached.
    fn ask_probing(&self, route: &[Step], probe: &Probe) -> Option<Answer> {
        for _ in 0..probe::BUDGET {
            let answer = self.ask(route);
            if answer.reached {
                return Some(answer);
            }
            if !probe.advance() {
                break;
            }
        }
        None
    }

    fn add(&mut self, node: Node) -> Id {
        self.drafts.push(Draft::Node(node));
        self.drafts.len() - 1
    }

    /// The node for the call found at the end of `route`. A position that made none is dynamic.
    fn node(&mut self, route: Vec<Step>, call: Option<Call>) -> Id {
        let call = call
            .filter(|call| !call.visitor_name.contains("dyn erased_serde"))
            .unwrap_or_else(Call::dynamic);
        self.largest = self.largest.max(call.size);
        let plain_leaf = matches!(call.request, Request::Leaf(kind, _) if kind != Kind::Bytes);
        let key = ((!plain_leaf).then_some(call.visitor), call.request);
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
        let answer = self.ask(&route);
        answer.reached.then(|| self.node(route, answer.call))
    }

    fn dynamic(&mut self) -> Id {
        self.node(Vec::new(), None)
    }

    fn draft(&mut self, route: &[Step], call: &Call) -> Draft {
        let node = match call.request {
            Request::Leaf(Kind::Bytes, _) => Some(Node {
                annotations: annotation::of_bytes(call.value_name),
                ..Node::leaf(Kind::Bytes)
            }),
            Request::Leaf(kind, name) => Some(Node::leaf(kind).named(name)),
            Request::Newtype(annotation::DYNAMIC | annotation::RAW_JSON) => None,
            Request::Newtype(name) => return self.newtype(route, name, call),
            // A `Weak` starts as an option, so that a missing field is a dangling one.
            Request::Option if crate::pointer::is_weak(call.value_name) => {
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
            Some(node) => Draft::Node(node),
            None => Draft::Newtype { content: self.dynamic(), alias: "", note: None },
        }
    }

    fn newtype(&mut self, route: &[Step], name: &'static str, call: &Call) -> Draft {
        // A visitor that refuses its own newtype waits for one format's private signal.
        let Some(content) = self.follow(route, Step::Content) else {
            return Draft::Node(Node::leaf(Kind::Enum).named(name));
        };
        match name {
            annotation::SHARED => Draft::Node(Node::around(Kind::Shared, content)),
            annotation::WEAK => Draft::Node(Node::around(Kind::Weak, content)),
            _ if call.note.is_some() => {
                Draft::Newtype { content, alias: "", note: call.note.clone() }
            }
            _ => Draft::Newtype { content, alias: name, note: None },
        }
    }

    fn sequence(&mut self, route: &[Step], call: &Call) -> Option<Node> {
        let first = join(route, Step::Element(Vec::new()));
        let answer = self.ask(&first);
        let plain = call.value_name.contains(answer.element_name);
        (answer.reached && (plain || self.is_uniform(route)))
            .then(|| Node::around(Kind::Seq, self.node(first, answer.call)))
    }

    /// Whether a custom visitor asks for one type, as far as a probe gets.
    fn is_uniform(&self, route: &[Step]) -> bool {
        let probe = Rc::new(Probe::default());
        self.ask_probing(&join(route, Step::Repeat(probe.clone())), &probe)
            .is_none_or(|answer| !answer.mixed)
    }

    /// A visitor that does not ask for whole entries is `flatten`, or picks each value's type by its key.
    fn map(&mut self, route: &[Step]) -> Option<Node> {
        let entry = Node::entry(self.follow(route, Step::Key)?, self.follow(route, Step::Value)?);
        Some(Node::around(Kind::Map, self.add(entry)))
    }

    fn tuple(&mut self, route: &[Step], name: &'static str, len: usize, call: &Call) -> Node {
        let custom = name.is_empty() && !call.is_variant && !call.value_name.starts_with('(');
        let array = matches!(name, annotation::ARRAY | annotation::BYTE_ARRAY)
            || custom
                && (call.value_name.starts_with('[') || len > LONG_TUPLE && self.is_uniform(route));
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
            let answer = match probes.last() {
                Some(probe) => self.ask_probing(&route, probe),
                None => Some(self.ask(&route)).filter(|answer| answer.reached),
            };
            let Some(answer) = answer else { break };
            parts.push(Part::new("", self.node(route, answer.call)));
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
        let indexed = call.visitor_name.contains("__Visitor")
            || call.visitor_name.starts_with("serde_core::");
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
            let answer = self.ask(&route);
            any_reached |= answer.reached;
            let form = answer.call.as_ref().map_or(Form::Newtype, |_| answer.form);
            parts.push(part(&group, form, self.node(route, answer.call)));
        }
        any_reached.then(|| Node { indexed, ..Node::new(Kind::Enum, parts) })
    }
}

fn part(names: &[&'static str], form: Form, node: Id) -> Part {
    let aliases = names[1..].iter().map(|&name| Name::from(name)).collect();
    Part { aliases, ..Part::variant(names[0], form, node) }
}

/// Replaces each newtype by its content, or by a copy of that with the newtype's name and notes.
fn fold_newtypes(drafts: &[Draft], root: Id) -> (Vec<Node>, Id) {
    let mut nodes = Vec::with_capacity(drafts.len());
    let mut targets = Vec::with_capacity(drafts.len());
    for start in 0..drafts.len() {
        let (mut id, mut outermost, mut notes) = (start, "", Vec::new());
        let mut steps = 0..drafts.len();
        let mut node = loop {
            match &drafts[id] {
                Draft::Node(node) => break node.clone(),
                // Newtypes around nothing but themselves have no value.
                Draft::Newtype { .. } if steps.next().is_none() => {
                    break Node::leaf(Kind::Enum).named(outermost);
                }
                Draft::Newtype { content, alias, note } => {
                    outermost = if outermost.is_empty() { alias } else { outermost };
                    notes.extend(note.clone());
                    id = *content;
                }
            }
        };
        let takes_alias =
            !outermost.is_empty() && node.name.is_empty() && node.kind != Kind::Dynamic;
        let is_copy = takes_alias || !notes.is_empty() || steps.is_empty();
        if takes_alias {
            node.alias = outermost.into();
        }
        node.annotations.extend(notes.into_iter().rev());
        targets.push(if is_copy { start } else { id });
        nodes.push(node);
    }
    for part in nodes.iter_mut().flat_map(|node| &mut node.parts) {
        part.node = targets[part.node];
    }
    // A struct variant whose visitor takes only a sequence has a tuple as its payload.
    let kinds: Vec<Kind> = nodes.iter().map(|node| node.kind).collect();
    for part in nodes.iter_mut().flat_map(|node| &mut node.parts) {
        part.form = match (part.form, kinds[part.node]) {
            (Form::Struct, Kind::Tuple) => Form::Tuple,
            (Form::Unit, Kind::Unit)
            | (Form::Tuple, Kind::Tuple)
            | (Form::Struct, Kind::Struct) => part.form,
            _ => Form::Newtype,
        };
    }
    (nodes, targets[root])
}
