//! Encoded bytes with their type: a way to one field, a root, a proof or JSON without decoding the rest.

use super::Options;
use super::class::{self, Class};
use super::de::{Reader, Scope};
use super::json::Canonical;
use super::merkle::{GeneralizedIndex, Hasher, Multiproof, PairHasher, Proof};
use super::options::Settings;
use super::path::{self, End, Goal};
use crate::base::prelude::*;
use crate::codec::Backend;
use crate::codec::driver::Driver;
use crate::schema::Id;
use crate::wire::{Depth, Source};
use crate::{Error, Result, Schema};
use core::fmt;
use serde::{Deserialize, Serialize};

/// A value, or a part of one, that is still in its bytes. It comes from [`view`](super::view).
///
/// A path is like `body.deposits[3].amount`. A step into a union is the selector or the variant's
/// name, and a [`Transparent`](super::Transparent) enum takes no step. For proofs there are also
/// `__len__`, `__selector__` and `__active_fields__`.
///
/// ```
/// use polywire::ssz::{self, List};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct State {
///     slot: u64,
///     balances: List<u64, 1024>,
/// }
///
/// let bytes = ssz::to_bytes(&State { slot: 9, balances: [31, 32, 33].try_into()? })?;
/// let state = ssz::view::<State>(&bytes)?;
/// assert_eq!(state.get("balances[2]")?.decode::<u64>()?, 33);
/// state.prove("slot")?.verify(&state.hash_tree_root()?)?;
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone)]
pub struct View<'de> {
    driver: Driver<Settings>,
    schema: Schema,
    input: &'de [u8],
    scope: Scope,
    id: Id,
    /// The way here, for errors.
    path: String,
    /// Whether the bytes are this crate's own, and so need no check.
    valid: bool,
}

impl<'de> View<'de> {
    pub(super) fn new(
        options: &Options,
        schema: &Schema,
        input: &'de [u8],
        valid: bool,
    ) -> Result<Self> {
        let driver = options.0.clone();
        let scope = driver.settings.source(schema, &driver.limits, input)?.root()?;
        Ok(View {
            driver,
            schema: schema.clone(),
            input,
            scope,
            id: Schema::ROOT,
            path: String::new(),
            valid,
        })
    }

    fn reader(&self) -> Result<Reader<'_, 'de>> {
        let mut reader =
            self.driver.settings.source(&self.schema, &self.driver.limits, self.input)?;
        reader.root = (self.scope, self.id);
        Ok(reader)
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.schema
    }

    fn here(&self, error: Error) -> Error {
        error.under(&self.path)
    }

    /// A reader of this value, once its type has passed the strict check and its bytes are valid.
    pub(super) fn checked(&self) -> Result<Reader<'_, 'de>> {
        self.driver.settings.require_stated(&self.schema)?;
        self.validate()?;
        // With a meter of its own, or the same work would be paid for twice.
        self.reader()
    }

    fn follow(&self, reader: &mut Reader<'_, 'de>, path: &str, goal: Goal) -> Result<End> {
        reader
            .follow(Some(self.scope), self.id, Depth::default(), &path::steps(path)?, goal)
            .map_err(|error| self.here(error))
    }

    /// The bytes of this value.
    pub fn as_bytes(&self) -> &'de [u8] {
        &self.input[self.scope.start()..self.scope.end()]
    }

    /// The part at `path`, in a time that does not depend on the size of the value.
    ///
    /// This checks the lengths, offsets and selectors on the way, and nothing else. So it can find
    /// a field in bytes that [`from_bytes`](super::from_bytes) refuses.
    ///
    /// # Errors
    ///
    /// If the path is malformed, the value has no such part, or the bytes on the way are not valid.
    /// Also if the part has no bytes of its own, as a bit or `__len__` has none.
    pub fn get(&self, path: &str) -> Result<View<'de>> {
        let End { id: Some(id), scope: Some(scope), .. } =
            self.follow(&mut self.reader()?, path, Goal::Bytes)?
        else {
            let error = Error::mismatch(format_args!(
                "`{path}` has no bytes of its own; get the value that holds it"
            ));
            return Err(self.here(error));
        };
        let dot =
            if self.path.is_empty() || path.is_empty() || path.starts_with('[') { "" } else { "." };
        Ok(View { scope, id, path: format!("{}{dot}{path}", self.path), ..self.clone() })
    }

    /// Checks all bytes of this value against its SSZ type, and builds nothing.
    ///
    /// # Errors
    ///
    /// If the bytes break a rule of SSZ, or are beyond [`Limits`](crate::Limits).
    pub fn validate(&self) -> Result<()> {
        if self.valid {
            return Ok(());
        }
        self.reader()?
            .check(self.scope, self.id, Depth::default())
            .map_err(|error| self.here(error))
    }

    /// How many items, bytes or bits a list or a vector has. No item is checked.
    ///
    /// # Errors
    ///
    /// If the value is no list, vector or bitfield, or its bytes give no length that the type
    /// allows.
    pub fn len(&self) -> Result<usize> {
        let mut reader = self.reader()?;
        let (scope, id) = self.content(&mut reader)?;
        let (class, bytes) = (reader.shapes[id].class, reader.slice(scope));
        let checked = |len: usize| match class::check_bytes(class, bytes) {
            Ok(()) => Ok(len),
            Err((offset, reason)) => Err(Error::invalid(scope.start() + offset, reason)),
        };
        match class {
            Class::Items(_) => reader.open(scope, id).map(|open| open.len),
            Class::Bytes(_) => checked(bytes.len()),
            Class::Bits(bound) => checked(class::bit_len(bound, bytes)),
            _ => {
                Err(Error::mismatch(format_args!("{} has no length", reader.nodes[id].describe())))
            }
        }
        .map_err(|error| self.here(error))
    }

    /// Whether [`len`](View::len) is 0.
    ///
    /// # Errors
    ///
    /// As for [`View::len`].
    pub fn is_empty(&self) -> Result<bool> {
        self.len().map(|len| len == 0)
    }

    /// The items of a list or a vector. Each is checked as far as by [`get`](View::get).
    ///
    /// ```
    /// use polywire::ssz::{self, List};
    ///
    /// let balances = ssz::view::<List<u16, 8>>(&[31, 0, 32, 0])?;
    /// let mut sum = 0;
    /// for balance in balances.iter()? {
    ///     sum += balance?.decode::<u16>()?;
    /// }
    /// assert_eq!((balances.len()?, sum), (2, 63));
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`View::len`], and for a byte list or a bitfield, whose items have no views. An item
    /// is an error if its offsets are not valid.
    pub fn iter(&self) -> Result<impl ExactSizeIterator<Item = Result<View<'de>>>> {
        let mut reader = self.reader()?;
        let (scope, id) = self.content(&mut reader)?;
        let node = &self.schema.nodes()[id];
        let Class::Items(_) = reader.shapes[id].class else {
            let error = format!("{} has no items to view; decode it", node.describe());
            return Err(self.here(Error::mismatch(error)));
        };
        let mut open = reader.open(scope, id).map_err(|error| self.here(error))?;
        Ok((0..open.len).map(move |index| {
            let item = reader.part(&mut open, index);
            let item = item.map_err(|error| self.here(error.in_item(index)))?;
            let scope = item.expect("the index is below the length");
            Ok(View {
                scope,
                id: node.inner(),
                path: format!("{}[{index}]", self.path),
                ..self.clone()
            })
        }))
    }

    /// This value, without the pointers and the transparent enums round it.
    fn content(&self, reader: &mut Reader<'_, 'de>) -> Result<(Scope, Id)> {
        reader.content(self.scope, self.id).map_err(|error| self.here(error))
    }

    /// Decodes this value, with all checks. Fields are matched to those of `T` by name.
    ///
    /// # Errors
    ///
    /// As for [`from_bytes`](super::from_bytes).
    pub fn decode<T: Deserialize<'de>>(&self) -> Result<T> {
        self.driver
            .read_part(self.reader()?, &self.schema, self.id)
            .map_err(|error| self.here(error))
    }

    /// The root of this value, after all checks.
    ///
    /// # Errors
    ///
    /// As for [`View::validate`], and if the type is not [strict](Options::strict), or the bytes
    /// fit several variants of a [`Transparent`](super::Transparent) enum.
    pub fn hash_tree_root(&self) -> Result<[u8; 32]> {
        Hasher::new(&self.schema, self.checked()?, &PairHasher::new(self.driver.settings.hasher))
            .node(self.scope, self.id, &[])
            .map_err(|error| self.here(error))
    }

    /// Proves the part at `path` against the root of this value.
    ///
    /// # Errors
    ///
    /// As for [`View::hash_tree_root`], and if the value has no such part.
    pub fn prove(&self, path: &str) -> Result<Proof> {
        self.prove_many(&[path]).map(Proof::of)
    }

    /// Proves several parts at once, as [`prove_many`](super::prove_many) does.
    ///
    /// # Errors
    ///
    /// As for [`View::prove`], and if there are no paths, or one part holds another.
    pub fn prove_many(&self, paths: &[impl AsRef<str>]) -> Result<Multiproof> {
        let mut reader = self.checked()?;
        let index =
            |path: &str| Ok(GeneralizedIndex(self.follow(&mut reader, path, Goal::Index)?.bits));
        let indices = paths
            .iter()
            .map(AsRef::as_ref)
            .map(index)
            .collect::<Result<Vec<GeneralizedIndex>>>()?;
        self.proof(reader, GeneralizedIndex::distinct(indices))
    }

    /// Proves the nodes at these indices, which need not have paths.
    ///
    /// # Errors
    ///
    /// As for [`View::hash_tree_root`], and if the value's tree has no node at an index. Also if
    /// there is no index, one comes twice, or one is above another.
    pub fn prove_indices(&self, indices: &[GeneralizedIndex]) -> Result<Multiproof> {
        self.proof(self.checked()?, indices.to_vec())
    }

    fn proof(&self, reader: Reader<'_, 'de>, indices: Vec<GeneralizedIndex>) -> Result<Multiproof> {
        let pairs = PairHasher::new(self.driver.settings.hasher);
        let mut hasher = Hasher::new(&self.schema, reader, &pairs);
        Multiproof::make(indices, |bits| hasher.node(self.scope, self.id, bits))
            .map_err(|error| self.here(error))
    }

    /// This value in canonical JSON, after all checks. Give the result to a JSON serializer.
    ///
    /// # Errors
    ///
    /// As for [`View::validate`], and if the type is not [strict](Options::strict).
    pub fn to_json(&self) -> Result<impl Serialize> {
        self.checked().map(Canonical::new)
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View")
            .field("path", &self.path)
            .field("bytes", &(self.scope.start()..self.scope.end()))
            .finish()
    }
}
