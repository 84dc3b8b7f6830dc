//! Builds a [`Document`] from what the scanner finds.

use super::walk::OwnTypes;
use super::{Data, Definition, Document};
use crate::base::cursor::Cursor;
use crate::base::limits::Meter;
use crate::onegui::parser::{Chunk, Found, Loader, Watch};
use crate::onegui::shapes::ShapeId;
use crate::onegui::tables::{Code, DataRef, Dialect, Entry, TypeRef};
use crate::onegui::wire::{read_ostr, word};
use crate::{Limits, Result};

impl Document {
    pub(in crate::onegui) fn read(
        input: &[u8],
        loader: Loader<'_>,
        limits: &Limits,
    ) -> Result<Self> {
        let mut meter = Meter::reading(limits, input.len());
        let builder = || Builder {
            input,
            limits,
            own_types: None,
            definitions: Vec::new(),
            name: String::new(),
            start: 0,
            covered: Vec::new(),
            open: Vec::new(),
        };
        let (chunk, builder) = loader.only(input, &mut meter, builder)?;
        Ok(Document {
            dialect: chunk.dialect,
            type_imports: chunk.type_imports,
            types: chunk.types,
            data_imports: chunk.data_imports,
            import_indices: Default::default(),
            definitions: builder.definitions,
            modules: loader.modules.clone(),
            limits: *limits,
            input_len: input.len(),
            path_start: None,
        })
    }
}

struct Builder<'a> {
    input: &'a [u8],
    limits: &'a Limits,
    own_types: Option<OwnTypes>,
    definitions: Vec<Definition>,
    /// The name of the definition in the making, and where its value starts.
    name: String,
    start: usize,
    /// In the image dialect, which bytes of that value belong to a field.
    covered: Vec<bool>,
    open: Vec<Compound>,
}

struct Compound {
    shape: ShapeId,
    within: Option<(ShapeId, u32)>,
    capacity: u32,
    parts: Vec<Data>,
}

impl Builder<'_> {
    fn cover(&mut self, found: &Found<'_>) {
        if found.chunk.dialect == Dialect::Image {
            let range = found.bytes.start - self.start..found.bytes.end - self.start;
            self.covered.resize(self.covered.len().max(range.end), false);
            self.covered[range].fill(true);
        }
    }

    /// Hands a finished value to its compound, or ends the definition at `end`.
    fn place(
        &mut self,
        chunk: &Chunk<'_>,
        within: Option<(ShapeId, u32)>,
        shape: ShapeId,
        data: Data,
        end: usize,
    ) {
        // Whatever the file names is a type of this chunk.
        let own = || chunk.linked.type_ref(shape).unwrap_or(TypeRef::defined(0));
        let (Some((holder, index)), Some(compound)) = (within, self.open.last_mut()) else {
            let padding =
                if chunk.dialect == Dialect::Image { self.padding(end) } else { Vec::new() };
            let name = std::mem::take(&mut self.name);
            return self.definitions.push(Definition { name, ty: own(), data, padding });
        };
        let declared = chunk.shapes.declared(&chunk.shapes[holder], index);
        let is_declared = shape == declared || {
            let new = || OwnTypes::new(&chunk.shapes, chunk.linked);
            self.own_types.get_or_insert_with(new).find(&chunk.shapes, declared) == Some(own())
        };
        compound.parts.push(if is_declared { data } else { Data::Typed(own(), Box::new(data)) });
    }

    fn padding(&mut self, end: usize) -> Vec<u8> {
        let covered = self.covered.drain(..).chain(std::iter::repeat(false));
        let bytes = self.input[self.start..end].iter().zip(covered);
        let padding: Vec<u8> =
            bytes.filter(|(_, covered)| !covered).map(|(byte, _)| *byte).collect();
        if padding.iter().all(|&byte| byte == 0) { Vec::new() } else { padding }
    }
}

impl Watch for Builder<'_> {
    fn definition(&mut self, _number: usize, name: &str, found: Found<'_>) {
        (self.name, self.start) = (name.into(), found.bytes.end);
    }

    fn leaf(&mut self, found: Found<'_>) {
        self.cover(&found);
        let (chunk, bytes) = (found.chunk, &self.input[found.bytes.clone()]);
        let target = || {
            let number = Some(word(bytes, 0)).filter(|&number| number != 0)?;
            Some(DataRef(Entry::numbered(number, chunk.data_imports.len())))
        };
        let data = match chunk.shapes[found.shape].code {
            Code::Pointer => Data::Pointer(target()),
            Code::WeakPointer => Data::WeakPointer { target: target(), offset: word(bytes, 1) },
            Code::String => {
                Data::String(read_ostr(&mut Cursor::new(bytes, 0)).unwrap_or(&[]).into())
            }
            code => Data::number(code, bytes).unwrap_or(Data::Null),
        };
        self.place(chunk, found.within, found.shape, data, found.bytes.end);
    }

    fn enter(&mut self, found: Found<'_>) -> Result<usize> {
        if self.open.len() >= self.limits.depth {
            return Err(self.limits.too_deep());
        }
        self.cover(&found);
        let header = &self.input[found.bytes];
        let capacity = if header.is_empty() { 0 } else { word(header, 1) };
        // The count is not yet known to be honest.
        let parts = Vec::with_capacity(found.chunk.shapes[found.shape].count.min(64) as usize);
        self.open.push(Compound { shape: found.shape, within: found.within, capacity, parts });
        Ok(0)
    }

    fn leave(&mut self, chunk: &Chunk<'_>, _token: usize, end: usize) {
        let Some(Compound { shape: id, within, capacity, mut parts }) = self.open.pop() else {
            return;
        };
        let shape = &chunk.shapes[id];
        parts.shrink_to_fit();
        let data = match shape.code {
            Code::FixedArray => Data::FixedArray(parts),
            Code::DynamicArray => Data::DynamicArray { items: parts, capacity },
            _ if chunk.dialect == Dialect::Document => Data::Object(parts),
            _ => {
                let mut fields = vec![Data::Null; parts.len()];
                for (rank, part) in (0..).zip(parts) {
                    fields[chunk.shapes.in_memory(shape, rank) as usize] = part;
                }
                Data::Object(fields)
            }
        };
        self.place(chunk, within, id, data, end);
    }
}
