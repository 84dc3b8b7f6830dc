//! Explains a file whose layout comes from a schema, by reading all of it.

use super::{Depth, Place};
use super::{Source, Variant, Want};
use crate::base::Stack;
use crate::schema::{Kind, Node};
use crate::{Error, Explanation, Limits, Result, Schema, Span};
use foldhash::HashSet;
use std::fmt::{Display, Write};

/// A path keeps this many bytes at its end, so that a deep file's explanation stays linear in size.
const LONGEST_PATH: usize = 200;
const LONGEST_TEXT: usize = 60;
/// In place of a node: several `Shared` nodes can lead to one target.
const ANY_POINTER: usize = usize::MAX;

/// One thing that the walk asks a source about, once the source has checked it.
pub(crate) enum Step<'a, At> {
    /// A scalar, text or bytes, and how that reads.
    Leaf(At, &'a str),
    /// The choice of an option, an enum or a dynamic value, its name, and the place of its content.
    Choice(At, &'a str, Option<At>),
    /// A compound that was opened.
    Open(At),
}

/// A source that can say which bytes it used.
pub(crate) trait Explained<'de>: Source<'de> {
    /// Calls `span` with the offset, the length and the meaning of the bytes behind one step.
    fn spans(
        &self,
        step: Step<'_, Self::At>,
        id: usize,
        span: &mut dyn FnMut(usize, usize, &dyn Display),
    );

    /// A key for the compound at `at`, if other places can lead to it too. It is walked only once.
    fn object(&self, _at: Self::At) -> Option<u64> {
        None
    }
}

pub(crate) fn explain<'de, S: Explained<'de>>(
    source: Result<S>,
    schema: &Schema,
    limits: &Limits,
    input: &'de [u8],
) -> Explanation<'de> {
    let (spans, fault) = spans(source, schema, limits);
    Explanation::new(input, spans, fault)
}

/// The spans of all that the schema reaches, as far as the first fault.
pub(crate) fn spans<'de, S: Explained<'de>>(
    source: Result<S>,
    schema: &Schema,
    limits: &Limits,
) -> (Vec<Span>, Option<Error>) {
    let source = match source {
        Ok(source) => source,
        Err(fault) => return (Vec::new(), Some(fault)),
    };
    let stack = Stack::new(schema, limits);
    let mut walk = Walk {
        source,
        nodes: schema.nodes(),
        limits,
        stack,
        path: String::new(),
        spans: Vec::new(),
        objects: HashSet::default(),
    };
    let fault =
        walk.source.root().and_then(|at| walk.child(Depth::default(), at, Schema::ROOT)).err();
    (walk.spans, fault)
}

struct Walk<'s, S> {
    source: S,
    nodes: &'s [Node],
    limits: &'s Limits,
    stack: Stack,
    path: String,
    spans: Vec<Span>,
    /// The objects that were walked, each with the node that led to it.
    objects: HashSet<(u64, usize)>,
}

impl<'de, S: Explained<'de>> Walk<'_, S> {
    fn note(&mut self, step: Step<'_, S::At>, id: usize) {
        let cut = self.path.len().saturating_sub(LONGEST_PATH);
        let tail = (cut..).find_map(|start| self.path.get(start..)).unwrap_or_default();
        let path = if cut == 0 { tail.to_owned() } else { format!("…{tail}") };
        self.source.spans(step, id, &mut |offset, len, meaning| {
            if len > 0 {
                self.spans.push(Span::new(offset, len, path.clone(), meaning.to_string()));
            }
        });
    }

    fn child(&mut self, depth: Depth, at: S::At, id: usize) -> Result<()> {
        let walked = depth
            .enter(at, id, self.nodes, self.limits)
            .and_then(|place| self.stack.guard(|| self.value(place)));
        walked.map_err(|error| error.at(self.source.offset(at)))
    }

    /// Walks part number `index` of `node`, under its name.
    fn part(
        &mut self,
        node: &Node,
        index: usize,
        depth: Depth,
        at: S::At,
        id: usize,
    ) -> Result<()> {
        let mark = self.path.len();
        let written = match node.kind {
            Kind::Struct | Kind::Enum if mark == 0 => self.path.write_str(&node.parts[index].name),
            Kind::Struct | Kind::Enum => write!(self.path, ".{}", node.parts[index].name),
            _ => write!(self.path, "[{index}]"),
        };
        written.expect("a string takes any text");
        self.child(depth, at, id).map_err(|error| node.in_part(index, error))?;
        self.path.truncate(mark);
        Ok(())
    }

    fn value(&mut self, place: Place<S::At>) -> Result<()> {
        let Place { at, id, depth } = place;
        let node = &self.nodes[id];
        let shown = match node.kind {
            Kind::Unit => return self.source.unit(at, id),
            Kind::Prim(prim) => format!("{} {}", prim.name(), self.source.scalar(at, id, prim)?),
            Kind::String => {
                let text = self.source.text(at, id)?;
                let start: String = text.chars().take(LONGEST_TEXT).collect();
                format!("text {start:?}{}", if start.len() < text.len() { "…" } else { "" })
            }
            Kind::Bytes => format!("{} bytes", self.source.bytes(at, id)?.len()),
            Kind::Shared => {
                let (key, target) = self.source.shared(at, id)?;
                if key.is_none_or(|key| self.objects.insert((key, ANY_POINTER))) {
                    return self.child(depth, target, node.inner());
                }
                "shared".to_owned()
            }
            Kind::Weak if S::IDENTITY => {
                if self.source.weak(at, id)?.is_some() { "weak" } else { "dangling" }.to_owned()
            }
            Kind::Option | Kind::Weak => {
                let content = self.source.option(at, id)?;
                self.note(
                    Step::Choice(at, if content.is_some() { "Some" } else { "None" }, content),
                    id,
                );
                return content.map_or(Ok(()), |content| self.child(depth, content, node.inner()));
            }
            Kind::Enum => {
                let (Variant::Known(choice), payload) = self.source.variant(at, id)? else {
                    return Err(Error::mismatch("the schema lacks this variant"));
                };
                let part = &node.parts[choice.index];
                self.note(Step::Choice(at, &part.name, Some(payload)), id);
                return self.part(node, choice.index, depth, payload, part.node);
            }
            Kind::Dynamic => {
                let (tag, payload) = self.source.dynamic(at, id, Want::Any)?;
                self.note(Step::Choice(at, &node.parts[tag.index()].name, Some(payload)), id);
                let payload = place.payload(payload, tag, self.nodes, self.limits)?;
                return self.child(payload.depth, payload.at, payload.id);
            }
            Kind::Seq | Kind::Array(_) | Kind::Tuple | Kind::Struct | Kind::Map => {
                return self.parts(place);
            }
        };
        self.note(Step::Leaf(at, &shown), id);
        Ok(())
    }

    fn parts(&mut self, Place { at, id, depth }: Place<S::At>) -> Result<()> {
        let node = &self.nodes[id];
        let mut open = self.source.open(at, id)?;
        self.note(Step::Open(at), id);
        if self.source.object(at).is_some_and(|key| !self.objects.insert((key, id))) {
            return Ok(());
        }
        for index in 0.. {
            let Some(child) = node.child(index) else { break };
            let Some(at) =
                self.source.part(&mut open, index).map_err(|error| node.in_part(index, error))?
            else {
                if S::OMITS && node.kind == Kind::Struct {
                    continue;
                }
                break;
            };
            self.part(node, index, depth, at, child)?;
        }
        Ok(())
    }
}
