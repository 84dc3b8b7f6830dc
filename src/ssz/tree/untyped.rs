//! All that a [`Tree`](super::Tree) does without its Rust type, so that it is compiled only once.
//!
//! Each edit first works out a [`Change`], which may fail and touches nothing, and then applies it.

use super::change::Change;
use super::codec::PartCodec;
use super::cursor::{Cursor, PartType};
use super::list::ListEditor;
use super::mask::{Lists, Mask};
use super::part::Part;
use super::types::Setup;
use crate::base::prelude::*;
use crate::ssz::merkle::{Chunk, GeneralizedIndex, Multiproof};
use crate::ssz::path::Goal;
use crate::ssz::{Options, View};
use crate::{Error, Result, Schema};
use alloc::sync::Arc;

#[derive(Clone)]
pub(super) struct Untyped {
    setup: Arc<Setup>,
    root: Part,
}

/// Encodes a whole value, behind a mask if it is given one.
type Encode<'e> = &'e dyn Fn(&Options, Option<Mask<'_, '_>>) -> Result<Vec<u8>>;

impl Untyped {
    /// `view` is of a whole value, under `options` or the same with the forks' selectors.
    pub fn new(options: &Options, view: &View<'_>) -> Result<Self> {
        let (mut reader, setup) = (view.checked()?, Arc::new(Setup::new(options, view.schema())?));
        let scope = reader.root.0;
        let mut tree =
            Untyped { root: setup.types().build(&mut reader, scope, Schema::ROOT)?, setup };
        // Hashing writes to the branches. Left for later, each clone would copy and hash them all.
        tree.root();
        Ok(tree)
    }

    pub fn root(&mut self) -> Chunk {
        self.setup.types().rehash(&mut self.root, Schema::ROOT)
    }

    pub fn prove(&mut self, paths: &mut dyn Iterator<Item = &str>) -> Result<Multiproof> {
        let types = self.setup.types();
        let index =
            |path| Ok(GeneralizedIndex(Cursor::find(types, &self.root, path, Goal::Index)?.bits));
        let indices = GeneralizedIndex::distinct(paths.map(index).collect::<Result<_>>()?);
        types.rehash(&mut self.root, Schema::ROOT);
        Multiproof::make(indices, |bits| types.node(&self.root, Schema::ROOT, bits))
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let (types, options) = (self.setup.types(), &self.setup.options);
        let bytes = types.encode(&self.root, Schema::ROOT, &options.0.settings)?;
        // Items of no size count against a reader's work limit. Each edit was within that limit, but
        // their sum may not be, and what is written must be readable.
        let is_metered =
            |id: usize| types.shapes[id].size == Some(0) && !types.nodes[id].parts.is_empty();
        if (0..types.nodes.len()).any(is_metered) {
            // With the selectors, or the search for each fork's variant would be held against it.
            let own = &self.setup.own_options;
            let own_bytes = types.encode(&self.root, Schema::ROOT, &own.0.settings)?;
            let view = View::new(own, &self.setup.schema, &own_bytes, false)?;
            view.checked().map_err(Error::without_offset)?;
        }
        Ok(bytes)
    }

    /// The bytes of a part, and what decodes them.
    pub fn get(&self, path: &str) -> Result<(Vec<u8>, PartCodec)> {
        let types = self.setup.types();
        let cursor = Cursor::find(types, &self.root, path, Goal::Bytes)?;
        let (part, ty) = cursor.part(path)?;
        let bytes = match (part, *ty) {
            (Part::Flat(bytes), _) => bytes.to_vec(),
            (_, PartType::Node(id)) => {
                types.encode(part, id, &self.setup.own_options.0.settings)?
            }
            _ => unreachable!("a byte or a bit is flat"),
        };
        Ok((bytes, PartCodec::new(types, *ty)?))
    }

    pub fn len(&self, path: &str) -> Result<usize> {
        Ok(ListEditor::find(self.setup.types(), &self.root, path)?.len)
    }

    pub fn diff(&self, other: &Untyped) -> Result<Vec<String>> {
        if self.setup.schema != other.setup.schema {
            return Err(Error::mismatch("the two trees have different schemas"));
        }
        Ok(super::diff::diff(self.setup.types(), &self.root, &other.root))
    }

    pub fn set(
        &mut self,
        path: &str,
        encode: &dyn Fn(&PartCodec) -> Result<Vec<u8>>,
    ) -> Result<()> {
        let types = self.setup.types();
        let cursor = Cursor::find(types, &self.root, path, Goal::Bytes)?;
        let (old, ty) = cursor.part(path)?;
        let bytes = encode(&PartCodec::new(types, *ty)?)
            .and_then(|bytes| types.admit(&bytes, *ty, cursor.depth).map(|()| bytes))
            .map_err(|error| error.under(path))?;
        let change = match *ty {
            PartType::Node(id) => types.compare(old, id, &bytes, &mut Vec::new()),
            _ => Some(Change::Replace(Part::Flat(bytes.into()))),
        };
        let change = change.map(|change| change.under(&cursor.route));
        drop(cursor);
        self.apply(change);
        Ok(())
    }

    pub fn edit_list(
        &mut self,
        path: &str,
        edit: &mut dyn FnMut(&mut ListEditor<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut list = ListEditor::find(self.setup.types(), &self.root, path)?;
        edit(&mut list).map_err(|error| error.under(path))?;
        let change = list.finish();
        self.apply(change);
        Ok(())
    }

    pub fn truncate(&mut self, path: &str, len: usize) -> Result<()> {
        self.edit_list(path, &mut |list| list.resize(len.min(list.len)))
    }

    pub fn update(&mut self, encode: Encode<'_>) -> Result<()> {
        let change = match self.compare_masked(encode) {
            Some(change) => change,
            None => {
                let bytes = encode(&self.setup.own_options, None)?;
                self.setup.types().compare(&self.root, Schema::ROOT, &bytes, &mut Vec::new())
            }
        };
        self.apply(change);
        Ok(())
    }

    /// The shortcut of [`mask`](super::mask). It gives up at any surprise, and leaves errors to
    /// the encoding of the whole value.
    fn compare_masked(&self, encode: Encode<'_>) -> Option<Option<Change>> {
        let (types, options, lists) =
            (self.setup.types(), &self.setup.own_options, Lists::default());
        let mask =
            Mask::new(&types, &lists, &self.root, Schema::ROOT).filter(|_| !options.0.verifies)?;
        let bytes = encode(options, Some(mask)).ok()?;
        let mut lists = lists.into_inner();
        let change = types.compare(&self.root, Schema::ROOT, &bytes, &mut lists);
        // `compare` takes each emptied list that it meets. If one is left, the codec put the empty
        // list elsewhere than the mask expected, and the change would be wrong.
        lists.is_empty().then_some(change)
    }

    fn apply(&mut self, change: Option<Change>) {
        if let Some(change) = change {
            self.setup.types().apply(&mut self.root, Schema::ROOT, change);
        }
    }
}
