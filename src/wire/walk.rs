//! Reads all that a schema reaches in a file, without a Rust type: to check it, or to explain it.

use super::{Depth, Place, Source, Spans, Variant, Want};
use crate::base::prelude::*;
use crate::base::{HashSet, Stack};
use crate::schema::{Id, Kind, Node};
use crate::{Error, ErrorCode, Limits, Result, Schema};
use core::fmt::{self, Display, Write};

/// A path keeps this many bytes at its end, so that a deep file's explanation stays linear in size.
const LONGEST_PATH: usize = 200;
const LONGEST_TEXT: usize = 60;

/// One thing that the walk asks a source about, once the source has checked it.
pub(crate) enum Step<'a, At> {
    /// A scalar, text or bytes, and how that reads.
    Leaf(At, &'a dyn Display),
    /// The choice of an option, an enum or a dynamic value, its name, and the place of its content.
    Choice(At, &'a str, Option<At>),
    /// A compound that was opened.
    Open(At),
}

/// What a walk needs of a source, beyond reading.
pub(crate) trait Walked<'de>: Source<'de> {
    /// Whether a map's entry has a place, which [`Source::part`] gives. If not, the walk asks
    /// [`Source::entry`] for the key and the value.
    const HAS_ENTRIES: bool = true;

    /// Calls `span` with the offset, the length and the meaning of the bytes behind one step.
    /// A source that is never walked for spans has none.
    fn spans(
        &self,
        _step: Step<'_, Self::At>,
        _id: Id,
        _span: &mut dyn FnMut(usize, usize, &dyn Display),
    ) {
    }

    /// The number of the object at `at`, if other places can lead to it too. It is walked only
    /// once. These numbers, and the keys of [`Source::shared`], must be dense: they index a table.
    fn object(&self, _at: Self::At) -> Option<u64> {
        None
    }

    /// Whether any bytes in the place of this node are a value. A walk without spans skips it.
    fn is_always_valid(&self, _id: Id) -> bool {
        false
    }

    /// For [`check`]: the verdict on an enum whose variant the file does not store, and which is
    /// valid even if several fit. `None` for any other enum.
    fn check_untagged(&mut self, _place: Place<Self::At>) -> Option<Result<()>> {
        None
    }
}

/// Applies every rule to the value of the node `id` at `at`, which lies below `depth`.
pub(crate) fn check<'de, S: Walked<'de>>(
    source: &mut S,
    nodes: &[Node],
    limits: &Limits,
    Place { at, id, depth }: Place<S::At>,
) -> Result<()> {
    Walk { needs_variants: false, ..Walk::new(source, nodes, limits, None) }.child(depth, at, id)
}

/// Reports the spans of all that the schema reaches, as far as the first fault.
pub(crate) fn explain<'de, S: Walked<'de>>(
    source: &mut S,
    nodes: &[Node],
    limits: &Limits,
    spans: &mut Spans,
) -> Result<()> {
    let root = source.root()?;
    let spans = spans.are_wanted().then_some(spans);
    Walk::new(source, nodes, limits, spans).child(Depth::default(), root, Schema::ROOT)
}

/// Gives a writer's error for too much work the field in which the budget runs out.
///
/// The budget depends on the file's size, so a writer knows it only at the end, outside any field.
/// `source` reads the finished file, and pays as the writer did.
#[cold]
pub(crate) fn locate_overspending<'de, S: Walked<'de>>(
    error: Error,
    source: Result<S>,
    nodes: &[Node],
    limits: &Limits,
) -> Error {
    match source.and_then(|mut source| explain(&mut source, nodes, limits, &mut Spans::none())) {
        Err(found) if found.code() == ErrorCode::WorkLimit => found.without_offset(),
        _ => error,
    }
}

struct Walk<'w, S> {
    source: &'w mut S,
    nodes: &'w [Node],
    limits: &'w Limits,
    spans: Option<&'w mut Spans>,
    /// Whether an enum that fits several variants is a fault.
    needs_variants: bool,
    /// The nodes on the way here, each with the index of the part taken. Kept only for spans.
    path: Vec<(&'w Node, usize)>,
    /// The start of the last text.
    excerpt: String,
    seen: Seen,
}

impl<'w, 'de, S: Walked<'de>> Walk<'w, S> {
    fn new(
        source: &'w mut S,
        nodes: &'w [Node],
        limits: &'w Limits,
        spans: Option<&'w mut Spans>,
    ) -> Self {
        let (path, excerpt, seen) = Default::default();
        Walk { source, nodes, limits, spans, needs_variants: true, path, excerpt, seen }
    }

    #[inline]
    fn report(&mut self, step: Step<'_, S::At>, id: Id) {
        if let Some(spans) = &mut self.spans {
            let path = Path(&self.path);
            self.source.spans(step, id, &mut |offset, len, meaning| {
                spans.add(offset, len, &path, meaning);
            });
        }
    }

    #[inline]
    fn skips(&self, id: Id) -> bool {
        self.spans.is_none() && self.source.is_always_valid(id)
    }

    #[inline]
    fn child(&mut self, depth: Depth, at: S::At, id: Id) -> Result<()> {
        if self.skips(id) { Ok(()) } else { self.enter(depth, at, id) }
    }

    #[inline]
    fn enter(&mut self, depth: Depth, at: S::At, id: Id) -> Result<()> {
        let walked = match depth.enter(at, id, self.nodes, self.limits) {
            Ok(place) if self.nodes[id].facts.is_deep => self.deep_value(place),
            Ok(place) => self.value(place),
            Err(error) => Err(self.source.advise_on_depth(error)),
        };
        walked.map_err(|error| error.at(self.source.offset(at)))
    }

    #[inline(never)]
    fn deep_value(&mut self, place: Place<S::At>) -> Result<()> {
        Stack::with_room(0, || self.value(place))
    }

    /// Walks part number `index` of `node`, under its name.
    #[inline]
    fn part(
        &mut self,
        node: &'w Node,
        index: usize,
        depth: Depth,
        at: S::At,
        id: Id,
    ) -> Result<()> {
        let walked = match self.spans {
            None => self.child(depth, at, id),
            Some(_) => {
                self.path.push((node, index));
                self.enter(depth, at, id).map(|()| _ = self.path.pop())
            }
        };
        walked.map_err(|error| node.in_part(index, error))
    }

    fn value(&mut self, place: Place<S::At>) -> Result<()> {
        let Place { at, id, depth } = place;
        let node = &self.nodes[id];
        match node.kind {
            Kind::Unit => self.source.unit(at, id)?,
            Kind::Prim(prim) => {
                let scalar = self.source.scalar(at, id, prim)?;
                if self.spans.is_some() {
                    self.report(Step::Leaf(at, &format_args!("{} {scalar}", prim.name())), id);
                }
            }
            Kind::String => self.text(at, id)?,
            Kind::Bytes => {
                let len = self.source.bytes(at, id)?.len();
                self.report(Step::Leaf(at, &format_args!("{len} bytes")), id);
            }
            Kind::Shared => match self.source.shared(at, id)? {
                (Some(key), _) if !self.seen.is_first_pointer(key) => {
                    self.report(Step::Leaf(at, &"shared"), id);
                }
                (_, target) => self.child(depth, target, node.inner())?,
            },
            Kind::Weak if S::IDENTITY => {
                let shown = if self.source.weak(at, id)?.is_some() { "weak" } else { "dangling" };
                self.report(Step::Leaf(at, &shown), id);
            }
            Kind::Option | Kind::Weak => {
                let content = self.source.option(at, id)?;
                let name = if content.is_some() { "Some" } else { "None" };
                self.report(Step::Choice(at, name, content), id);
                content.map_or(Ok(()), |content| self.child(depth, content, node.inner()))?;
            }
            Kind::Enum => self.variant(place)?,
            Kind::Dynamic => {
                let (tag, payload) = self.source.dynamic(at, id, Want::Any)?;
                self.report(Step::Choice(at, &node.parts[tag.index()].name, Some(payload)), id);
                let payload = place.payload(payload, tag, self.nodes, self.limits)?;
                self.child(payload.depth, payload.at, payload.id)?;
            }
            Kind::Seq | Kind::Array(_) | Kind::Tuple | Kind::Struct | Kind::Map => {
                self.parts(place)?;
            }
        }
        Ok(())
    }

    fn text(&mut self, at: S::At, id: Id) -> Result<()> {
        let text = self.source.text(at, id)?;
        if self.spans.is_some() {
            // The text may lie in the source's buffer, and the source is about to be asked again.
            let end = text.char_indices().nth(LONGEST_TEXT).map_or(text.len(), |(end, _)| end);
            let mut start = core::mem::take(&mut self.excerpt);
            start.replace_range(.., &text[..end]);
            let more = if end < text.len() { "…" } else { "" };
            self.report(Step::Leaf(at, &format_args!("text {start:?}{more}")), id);
            self.excerpt = start;
        }
        Ok(())
    }

    fn variant(&mut self, place: Place<S::At>) -> Result<()> {
        if !self.needs_variants
            && let Some(verdict) = self.source.check_untagged(place)
        {
            return verdict;
        }
        let (Place { at, id, depth }, node) = (place, &self.nodes[place.id]);
        let (Variant::Known(choice), payload) = self.source.variant(at, id)? else {
            return Err(Error::mismatch("the schema lacks this variant"));
        };
        let part = &node.parts[choice.index];
        self.report(Step::Choice(at, &part.name, Some(payload)), id);
        self.part(node, choice.index, depth, payload, part.node)
    }

    fn parts(&mut self, Place { at, id, depth }: Place<S::At>) -> Result<()> {
        let node = &self.nodes[id];
        let mut open = self.source.open(at, id)?;
        self.report(Step::Open(at), id);
        if matches!(node.kind, Kind::Seq | Kind::Map) && self.skips(node.inner())
            || self.source.object(at).is_some_and(|key| !self.seen.is_first_visit(key, id))
        {
            return Ok(());
        }
        if !S::HAS_ENTRIES && node.kind == Kind::Map {
            return self.entries(&mut open, node, depth);
        }
        for index in 0.. {
            let Some(child) = node.child(index) else { break };
            match self.source.part(&mut open, index).map_err(|error| node.in_part(index, error))? {
                Some(at) => self.part(node, index, depth, at, child)?,
                None if S::OMITS && node.kind == Kind::Struct => {}
                None => break,
            }
        }
        Ok(())
    }

    fn entries(&mut self, open: &mut S::Open, map: &'w Node, depth: Depth) -> Result<()> {
        let (entry, mut index) = (&self.nodes[map.inner()], 0);
        while let Some(places) = self.source.entry(open, index, map.inner())? {
            for (at, part) in places.into_iter().zip(&entry.parts) {
                self.part(map, index, depth, at, part.node)?;
            }
            index += 1;
        }
        Ok(())
    }
}

/// The objects that were walked. One that is read as several nodes is walked once for each.
#[derive(Default)]
struct Seen {
    /// For each object, whether a `Shared` has led to it.
    pointed_to: Vec<bool>,
    /// For each object, one more than the first node that it was walked as, or 0.
    first_nodes: Vec<u32>,
    later_nodes: HashSet<(u64, Id)>,
}

impl Seen {
    fn is_first_pointer(&mut self, object: u64) -> bool {
        !core::mem::replace(entry(&mut self.pointed_to, object), true)
    }

    fn is_first_visit(&mut self, object: u64, id: Id) -> bool {
        let first = entry(&mut self.first_nodes, object);
        if *first == 0 {
            *first = id as u32 + 1;
            return true;
        }
        *first != id as u32 + 1 && self.later_nodes.insert((object, id))
    }
}

fn entry<T: Clone + Default>(table: &mut Vec<T>, object: u64) -> &mut T {
    let index = object as usize;
    if index >= table.len() {
        table.resize(index + 1, T::default());
    }
    &mut table[index]
}

/// Shows the way to a value, as in `orders[3].sku`, or the end of a long one.
struct Path<'a>(&'a [(&'a Node, usize)]);

impl Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |&(node, index): &(&'_ Node, usize)| match node.kind {
            Kind::Struct | Kind::Enum => 1 + node.parts[index].name.len(),
            _ => 3 + index.checked_ilog10().unwrap_or(0) as usize,
        };
        // Only the steps that can be seen are spelled out.
        let mut len = 0;
        let first = self.0.iter().rposition(|step| {
            len += width(step);
            len > LONGEST_PATH + 1
        });
        if first.is_none() && len <= LONGEST_PATH {
            return write_steps(f, self.0, true);
        }
        let (first, mut whole) = (first.unwrap_or(0), String::new());
        write_steps(&mut whole, &self.0[first..], first == 0)?;
        let cut = whole.len().saturating_sub(LONGEST_PATH);
        let tail = (cut..).find_map(|start| whole.get(start..)).unwrap_or_default();
        write!(f, "{}{tail}", if cut == 0 { "" } else { "…" })
    }
}

fn write_steps(text: &mut dyn Write, steps: &[(&Node, usize)], mut is_start: bool) -> fmt::Result {
    for &(node, index) in steps {
        match node.kind {
            Kind::Struct | Kind::Enum => {
                text.write_str(if is_start { "" } else { "." })?;
                text.write_str(&node.parts[index].name)?;
            }
            _ => write!(text, "[{index}]")?,
        }
        is_start = false;
    }
    Ok(())
}
