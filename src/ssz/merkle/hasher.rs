//! Hashes encoded values.
//!
//! Hashing pairs one after another takes many times as long as hashing them in a batch. So this
//! takes many values of one type at once, and goes through them a field and a layer at a time.

use super::descent::{self, Leaves};
use super::hash::fill;
use super::{Chunk, Opened, Outline, PairHasher, ZERO, holds_fork, leaf_node, padded, threads};
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::Id;
use crate::ssz::class::{self, Class};
use crate::ssz::de::{Reader, Scope};
use crate::ssz::layout::FieldSlot;
use crate::{Error, Result, Schema};

/// The fewest values that fill the widest kernel, and the most that are hashed side by side.
const BATCH: (usize, usize) = (16, 128);
/// Between those bounds, a batch has about this many bytes, so that it stays in the cache.
const BATCH_BYTES: usize = 64 << 10;
/// A subtree of more leaves than this is hashed in pieces, for the same reason.
const PIECE: usize = 1024;
/// How far a piece is hashed alone. Above that it has too few nodes to fill a kernel.
const PIECE_LEVELS: u32 = 6;

/// Hashes bytes that are known to be valid.
pub(in crate::ssz) struct Hasher<'a, 'de> {
    schema: &'a Schema,
    reader: Reader<'a, 'de>,
    pairs: &'a PairHasher,
}

/// A type that is not basic.
#[derive(Clone, Copy)]
struct Type {
    id: Id,
    outline: Outline,
}

/// Some neighbouring leaves of a value.
#[derive(Clone, Copy)]
struct Span<'v, 'a> {
    value: &'v Opened<'a>,
    first: usize,
    width: usize,
}

impl<'v, 'a> Span<'v, 'a> {
    /// The leaves that the value has in the perfect subtree that starts at `first`.
    fn new(ty: Type, value: &'v Opened<'a>, first: usize, depth: u32) -> Self {
        let room = 1_usize.checked_shl(depth).unwrap_or(usize::MAX);
        Span { value, first, width: (ty.outline.leaves(value.len) - first).min(room) }
    }

    fn pieces(self) -> impl Iterator<Item = Self> {
        (0..self.width).step_by(PIECE).map(move |skipped| Span {
            first: self.first + skipped,
            width: PIECE.min(self.width - skipped),
            ..self
        })
    }
}

impl<'a, 'de> Hasher<'a, 'de> {
    pub fn new(schema: &'a Schema, reader: Reader<'a, 'de>, pairs: &'a PairHasher) -> Self {
        Hasher { schema, reader, pairs }
    }

    /// The node that `path` leads to from the root of the value in `scope`. True is to the right.
    pub fn node(&mut self, scope: Scope, id: Id, path: &[bool]) -> Result<Chunk> {
        let Some(ty) = self.compound(id).filter(|_| !path.is_empty()) else {
            return descent::end(self.roots(&[scope], id)?[0], path);
        };
        let value = Opened::new(&mut self.reader, scope, ty.id)?;
        let (pairs, shape) = (self.pairs, (&self.reader.nodes[ty.id], ty.outline, value.len));
        let mut leaves = EncodedLeaves { hasher: self, ty, value };
        Stack::with_room(0, || descent::node(pairs, shape, &mut leaves, path))
    }

    /// The roots of values of the node `id`.
    pub fn roots(&mut self, scopes: &[Scope], id: Id) -> Result<Vec<Chunk>> {
        let Some(ty) = self.compound(id) else {
            return Ok(scopes.iter().map(|&scope| padded(self.reader.slice(scope))).collect());
        };
        let bytes: usize = scopes.iter().map(|scope| scope.len()).sum();
        let batch = (BATCH_BYTES / (bytes / scopes.len().max(1)).max(1)).clamp(BATCH.0, BATCH.1);
        Stack::with_room(0, || match scopes.len() <= batch {
            true => self.batch(ty, scopes),
            false => self.each(ty, bytes, scopes.chunks(batch).collect(), Self::batch),
        })
    }

    /// `None` for a type whose root is its bytes, filled up with zeros.
    fn compound(&self, id: Id) -> Option<Type> {
        let id = class::resolve(self.reader.nodes, id);
        let shape = &self.reader.shapes[id];
        if shape.class == Class::Nothing || shape.class.basic_size().is_some() {
            return None;
        }
        let outline = Outline::of(self.reader.nodes, self.reader.shapes, id);
        let is_one_chunk =
            outline.packed_bits.is_some() && !outline.mixes && outline.depth == Some(0);
        (!is_one_chunk).then_some(Type { id, outline })
    }

    /// Joins the chunks that `work` gives for each job. Together the jobs hash this many `bytes`.
    fn each<J: Send>(
        &mut self,
        ty: Type,
        bytes: usize,
        jobs: Vec<J>,
        work: fn(&mut Self, Type, J) -> Result<Vec<Chunk>>,
    ) -> Result<Vec<Chunk>> {
        let Hasher { schema, pairs, .. } = *self;
        let Reader { shapes, keep_fork_selectors, limits, input, .. } = self.reader;
        let mut chunks = Vec::new();
        // The search for a fork's variant is bounded only by the meter, which threads do not share.
        if threads::are_worthwhile(bytes) && (keep_fork_selectors || !holds_fork(schema)[ty.id]) {
            let results = threads::map(jobs, &|job| {
                let reader = Reader::new(schema, shapes, keep_fork_selectors, limits, input)?;
                let mut chunks = work(&mut Hasher::new(schema, reader, pairs), ty, job)?;
                // All results are held at once, and each still has capacity for its leaves.
                chunks.shrink_to_fit();
                Ok::<_, Error>(chunks)
            });
            for result in results {
                chunks.extend(result?);
            }
        } else {
            for job in jobs {
                chunks.extend(work(self, ty, job)?);
            }
        }
        Ok(chunks)
    }

    fn batch(&mut self, ty: Type, scopes: &[Scope]) -> Result<Vec<Chunk>> {
        let values = Opened::all(&mut self.reader, scopes, ty.id)?;
        let mut roots = match ty.outline.depth {
            Some(depth) => {
                let spans: Vec<_> = values.iter().map(|it| Span::new(ty, it, 0, depth)).collect();
                self.subtrees(ty, &spans, depth)?
            }
            None => self.chains(ty, &values, 0, 0)?,
        };
        let node = &self.reader.nodes[ty.id];
        for earlier in (0..).take_while(|_| ty.outline.mixes) {
            let mix = |(row, value): (usize, &Opened<'_>)| {
                Some((row, [roots[row], ty.outline.mix(node, value.len, earlier)?]))
            };
            let (rows, pairs): (Vec<_>, Vec<_>) = values.iter().enumerate().filter_map(mix).unzip();
            if rows.is_empty() {
                break;
            }
            self.hash_into(&mut roots, &rows, &pairs);
        }
        Ok(roots)
    }

    /// For each value, the root of the progressive chain whose first subtree starts at leaf `first`.
    fn chains(
        &mut self,
        ty: Type,
        values: &[Opened<'a>],
        first: usize,
        depth: u32,
    ) -> Result<Vec<Chunk>> {
        let rows: Vec<usize> =
            (0..values.len()).filter(|&row| ty.outline.leaves(values[row].len) > first).collect();
        if rows.is_empty() {
            return Ok(vec![ZERO; values.len()]);
        }
        let spans: Vec<_> =
            rows.iter().map(|&row| Span::new(ty, &values[row], first, depth)).collect();
        let subtrees = self.subtrees(ty, &spans, depth)?;
        let mut roots = self.chains(ty, values, first.saturating_add(1 << depth), depth + 2)?;
        let pairs: Vec<_> =
            rows.iter().zip(subtrees).map(|(&row, left)| [left, roots[row]]).collect();
        self.hash_into(&mut roots, &rows, &pairs);
        Ok(roots)
    }

    fn hash_into(&self, roots: &mut [Chunk], rows: &[usize], pairs: &[[Chunk; 2]]) {
        let mut parents = Vec::new();
        self.pairs.layer(pairs.as_flattened(), &mut parents);
        rows.iter().zip(parents).for_each(|(&row, parent)| roots[row] = parent);
    }

    /// For each span, the root of the tree of this depth that starts with those leaves.
    fn subtrees(&mut self, ty: Type, spans: &[Span<'_, 'a>], depth: u32) -> Result<Vec<Chunk>> {
        let is_wide = |span: &Span<'_, '_>| span.width > PIECE;
        let is_narrow = |span: &Span<'_, '_>| span.width > 0 && !is_wide(span);
        if spans.iter().all(is_narrow) {
            return self.layer(ty, spans, depth);
        }
        let narrow: Vec<_> = spans.iter().copied().filter(is_narrow).collect();
        let wide: Vec<_> = spans.iter().copied().filter(is_wide).collect();
        let mut narrow = self.layer(ty, &narrow, depth)?.into_iter();
        let mut wide = self.wide_subtrees(ty, &wide, depth)?.into_iter();
        let root = |span: &Span<'_, '_>| match span.width {
            0 => Some(self.pairs.empty(depth)),
            _ if is_wide(span) => wide.next(),
            _ => narrow.next(),
        };
        Ok(spans.iter().filter_map(root).collect())
    }

    fn wide_subtrees(
        &mut self,
        ty: Type,
        spans: &[Span<'_, 'a>],
        depth: u32,
    ) -> Result<Vec<Chunk>> {
        let bytes_of = |span: &Span<'_, '_>| {
            span.width * (span.value.scope.len() / ty.outline.leaves(span.value.len))
        };
        let pieces = spans.iter().flat_map(|span| span.pieces()).collect();
        let mut nodes =
            self.each(ty, spans.iter().map(bytes_of).sum(), pieces, |this, ty, piece| {
                this.layer(ty, &[piece], PIECE_LEVELS)
            })?;
        let mut widths: Vec<_> =
            spans.iter().map(|it| it.width.div_ceil(1 << PIECE_LEVELS)).collect();
        self.pairs.climb(&mut nodes, &mut widths, PIECE_LEVELS..depth);
        Ok(nodes)
    }

    /// The nodes that are `level` above the leaves of each span, end to end.
    fn layer(&mut self, ty: Type, spans: &[Span<'_, 'a>], level: u32) -> Result<Vec<Chunk>> {
        let mut nodes = match ty.outline.class {
            _ if spans.is_empty() => return Ok(Vec::new()),
            _ if ty.outline.packed_bits.is_some() => self.packed_leaves(spans),
            Class::Container => self.field_roots(ty, spans)?,
            Class::Items(_) => self.item_roots(ty, spans)?,
            _ => self.option_roots(ty, spans)?,
        };
        let mut widths: Vec<usize> = spans.iter().map(|span| span.width).collect();
        self.pairs.climb(&mut nodes, &mut widths, 0..level);
        Ok(nodes)
    }

    fn packed_leaves(&self, spans: &[Span<'_, 'a>]) -> Vec<Chunk> {
        let mut leaves = vec![ZERO; spans.iter().map(|span| span.width).sum()];
        let mut rest = leaves.as_flattened_mut();
        for &Span { value, first, width } in spans {
            let (room, bytes) = (32 * width, &self.reader.slice(value.scope)[32 * first..]);
            let len = bytes.len().min(room);
            rest[..len].copy_from_slice(&bytes[..len]);
            if value.marker != 0 && len == bytes.len() {
                rest[len - 1] ^= value.marker;
            }
            rest = &mut rest[room..];
        }
        leaves
    }

    /// Containers of one type have the same leaves, so the spans differ only in their values.
    fn field_roots(&mut self, ty: Type, spans: &[Span<'_, 'a>]) -> Result<Vec<Chunk>> {
        let (node, Span { value, first, width }) = (&self.reader.nodes[ty.id], spans[0]);
        let (mut table, mut scopes) = (vec![ZERO; spans.len() * width], Vec::new());
        for column in 0..width {
            let Some((index, field)) = leaf_node(node, ty.outline, value.len, first + column)
            else {
                continue;
            };
            scopes.clear();
            match self.reader.shapes[ty.id].fields()[index] {
                FieldSlot { start, size: Some(size), .. } => {
                    let starts = spans.iter().map(|span| span.value.scope.start() + start);
                    scopes.extend(starts.map(|start| Scope::new(start, start + size)));
                }
                _ => {
                    for span in spans {
                        scopes.push(span.value.part(&mut self.reader, ty.id, index)?);
                    }
                }
            }
            let cells = table.chunks_exact_mut(width).map(|row| &mut row[column]);
            // Most fields are a single chunk, which goes straight to its place.
            if self.compound(field).is_none() {
                cells.zip(&scopes).for_each(|(cell, &scope)| fill(cell, self.reader.slice(scope)));
            } else {
                cells.zip(self.roots(&scopes, field)?).for_each(|(cell, root)| *cell = root);
            }
        }
        Ok(table)
    }

    fn item_roots(&mut self, ty: Type, spans: &[Span<'_, 'a>]) -> Result<Vec<Chunk>> {
        let mut scopes = Vec::with_capacity(spans.iter().map(|span| span.width).sum());
        for &Span { value, first, width } in spans {
            for index in first..first + width {
                scopes.push(value.part(&mut self.reader, ty.id, index)?);
            }
        }
        self.roots(&scopes, self.reader.nodes[ty.id].inner())
    }

    /// The values that hold the same option are hashed together.
    fn option_roots(&mut self, ty: Type, spans: &[Span<'_, 'a>]) -> Result<Vec<Chunk>> {
        let option = |row: &usize| spans[*row].value.len;
        let (mut roots, mut rows) = (vec![ZERO; spans.len()], Vec::from_iter(0..spans.len()));
        rows.sort_unstable_by_key(option);
        for rows in rows.chunk_by(|a, b| option(a) == option(b)) {
            if let Some(content) = class::option(&self.reader.nodes[ty.id], option(&rows[0])) {
                let scopes: Vec<Scope> = rows.iter().map(|&row| spans[row].value.scope).collect();
                let found = self.roots(&scopes, content)?;
                rows.iter().zip(found).for_each(|(&row, root)| roots[row] = root);
            }
        }
        Ok(roots)
    }
}

struct EncodedLeaves<'h, 'a, 'de> {
    hasher: &'h mut Hasher<'a, 'de>,
    ty: Type,
    value: Opened<'a>,
}

impl Leaves for EncodedLeaves<'_, '_, '_> {
    fn subtree(&mut self, first: usize, depth: u32) -> Result<Chunk> {
        let span = Span::new(self.ty, &self.value, first, depth);
        Ok(self.hasher.subtrees(self.ty, &[span], depth)?[0])
    }

    fn below(&mut self, leaf: usize, path: &[bool]) -> Result<Chunk> {
        let EncodedLeaves { hasher, ty, value } = self;
        match leaf_node(&hasher.reader.nodes[ty.id], ty.outline, value.len, leaf) {
            Some((index, id)) => {
                let scope = value.part(&mut hasher.reader, ty.id, index)?;
                hasher.node(scope, id, path)
            }
            None => descent::end(ZERO, path),
        }
    }
}
