//! A value that keeps its Merkle tree, so that after an edit only what changed is hashed.
//!
//! The value is a [`part`], whose leaves and nodes lie in [`branch`]es that clones share. An edit
//! finds its place with a [`cursor`], and is a [`change`], which marks branches for [`rehash`].
//!
//! A *fork* is a [`Transparent`](super::Transparent) enum. SSZ does not store its variant, but the
//! tree's *own bytes* do, as a union's selector, so that the variant is never searched for again.

mod branch;
mod bytes;
mod change;
mod codec;
mod compare;
mod cursor;
mod diff;
mod list;
mod mask;
mod part;
mod rehash;
mod types;
mod untyped;

use super::{Multiproof, Options, Proof};
use crate::Result;
use crate::base::prelude::*;
use core::fmt;
use core::marker::PhantomData;
use mask::Root;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use untyped::Untyped;

/// The bytes of a `T` with the nodes of its Merkle tree, so that a root costs only what has changed.
///
/// Change it by [path](super::View), or keep a plain `T` and hand that to [`update`](Tree::update).
/// Edits hash nothing: the next root or proof hashes them all together. An edit that fails leaves
/// the tree as it was.
///
/// A clone takes constant time, and shares all that neither tree changes afterwards.
///
/// ```
/// use polywire::ssz::{self, List, Tree};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct State {
///     slot: u64,
///     balances: List<u64, { 1 << 40 }>,
/// }
///
/// let mut state = State { slot: 9, balances: vec![32; 1000].try_into()? };
/// let mut tree = Tree::new(&state)?;
/// let before = tree.clone();
///
/// tree.set("balances[7]", &33_u64)?;
/// state.balances[7] = 33;
/// assert_eq!(tree.root(), ssz::hash_tree_root(&state)?);
///
/// state.slot += 1;
/// tree.update(&state)?;
/// tree.prove("slot")?.verify(&tree.root())?;
/// assert_eq!(tree.diff(&before)?, ["slot", "balances[7]"]);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Tree<T>(Untyped, PhantomData<fn() -> T>);

impl Options {
    /// [`Tree::new`], with these options, which the tree keeps. For a type that is only a
    /// [schema](Options::schema), `T` is [`Value`](crate::Value).
    ///
    /// # Errors
    ///
    /// As for [`Tree::new`].
    pub fn tree<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Tree<T>> {
        self.with_view(value, |view| Untyped::new(self, &view)).map(|tree| Tree(tree, PhantomData))
    }

    /// [`Tree::from_bytes`], with these options, which the tree keeps.
    ///
    /// ```
    /// use polywire::{Value, ssz};
    ///
    /// let options = ssz::Options::new().schema(ssz::parse_schema("", "List[Uint16, 8]")?);
    /// let mut tree = options.tree_from_bytes::<Value>(&[1, 0, 2, 0])?;
    /// tree.push("", &3_u16)?;
    /// assert_eq!(tree.to_bytes()?, [1, 0, 2, 0, 3, 0]);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Tree::from_bytes`].
    pub fn tree_from_bytes<'de, T: Deserialize<'de>>(&self, bytes: &[u8]) -> Result<Tree<T>> {
        let view = super::View::new(self, self.0.schema_of::<T>()?, bytes, false)?;
        Ok(Tree(Untyped::new(self, &view)?, PhantomData))
    }
}

impl<T> Tree<T> {
    /// Encodes and hashes a value.
    ///
    /// # Errors
    ///
    /// As for [`hash_tree_root`](super::hash_tree_root).
    pub fn new<'de>(value: &T) -> Result<Self>
    where
        T: Serialize + Deserialize<'de>,
    {
        Options::new().tree(value)
    }

    /// Checks, copies and hashes the bytes of a `T`, without decoding them.
    ///
    /// ```
    /// let tree = polywire::ssz::Tree::<[u16; 2]>::from_bytes(&[1, 0, 2, 0])?;
    /// assert_eq!(tree.get::<u16>("[1]")?, 2);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bytes break a rule of SSZ, fit several variants of a
    /// [`Transparent`](super::Transparent) enum, or `T` is not [strict](Options::strict).
    pub fn from_bytes<'de>(bytes: &[u8]) -> Result<Self>
    where
        T: Deserialize<'de>,
    {
        Options::new().tree_from_bytes(bytes)
    }

    /// The Merkle root. This hashes what has changed since the last root or proof.
    pub fn root(&mut self) -> [u8; 32] {
        self.0.root()
    }

    /// Proves the part at `path` against the [root](Tree::root), as [`prove`](super::prove) does.
    ///
    /// # Errors
    ///
    /// If the value has no such part.
    pub fn prove(&mut self, path: &str) -> Result<Proof> {
        self.prove_many(&[path]).map(Proof::of)
    }

    /// Proves several parts at once, as [`prove_many`](super::prove_many) does.
    ///
    /// # Errors
    ///
    /// As for [`Tree::prove`], and if there are no paths, or one part holds another.
    pub fn prove_many(&mut self, paths: &[impl AsRef<str>]) -> Result<Multiproof> {
        self.0.prove(&mut paths.iter().map(AsRef::as_ref))
    }

    /// The encoding of the whole value.
    ///
    /// # Errors
    ///
    /// Where [`Options::to_bytes`] fails for this value: if it has grown to 4 GiB, or holds another
    /// fork than [`Options::variant`] chose, or needs that option.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.0.to_bytes()
    }

    /// Decodes the part at `path`, or with `""` the whole value. Fields are matched by name, and a
    /// bit is a `bool`.
    ///
    /// # Errors
    ///
    /// If the value has no such part, or the part is no `P`.
    pub fn get<P: DeserializeOwned>(&self, path: &str) -> Result<P> {
        let (bytes, codec) = self.0.get(path)?;
        codec.decode(&bytes).map_err(|error| error.without_offset().under(path))
    }

    /// The number of items in the list, vector or bitfield at `path`.
    ///
    /// # Errors
    ///
    /// If the value has no such part, or the part has no items.
    pub fn len(&self, path: &str) -> Result<usize> {
        self.0.len(path)
    }

    /// The paths at which the two values differ, in the order of fields and items. What the trees
    /// share is not compared.
    ///
    /// A path ends at a number, a byte string, a bitfield, or an enum that holds two different
    /// variants. Lists of two lengths give `__len__`, and differences in the items that both have.
    ///
    /// # Errors
    ///
    /// If the trees were made under different schemas.
    pub fn diff(&self, other: &Self) -> Result<Vec<String>> {
        self.0.diff(&other.0)
    }

    /// Replaces the part at `path`. Whatever stays the same inside it is not hashed again.
    ///
    /// `part` may be of any type that fits: fields are matched by name, a number must be in range,
    /// and a `Vec` will do for a list.
    ///
    /// # Errors
    ///
    /// If the value has no such part, or `part` does not fit there or passes a limit. A `String`
    /// can only be set as a whole.
    pub fn set<'de, P: Serialize + Deserialize<'de>>(
        &mut self,
        path: &str,
        part: &P,
    ) -> Result<()> {
        self.0.set(path, &|codec| codec.encode(part))
    }

    /// Replaces items of the list, vector or bitfield at `path`, by index. This is many times faster
    /// than a [`set`](Tree::set) for each. Of two items with one index, the later stays.
    ///
    /// ```
    /// let mut tree = polywire::ssz::Tree::new(&[0_u64; 4])?;
    /// tree.set_many("", [(3, 30_u64), (1, 10)])?;
    /// assert!(tree.set_many("", [(0, 1_u64), (4, 40)]).is_err());
    /// assert_eq!(tree.get::<[u64; 4]>("")?, [0, 10, 0, 30]);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Tree::set`] of any of the items. Then none is replaced.
    pub fn set_many<'de, P: Serialize + Deserialize<'de>>(
        &mut self,
        path: &str,
        items: impl IntoIterator<Item = (usize, P)>,
    ) -> Result<()> {
        let mut items = items.into_iter();
        self.0
            .edit_list(path, &mut |list| items.try_for_each(|(index, item)| list.set(index, &item)))
    }

    /// Adds an item, a byte or a bit to the end of the list at `path`.
    ///
    /// ```
    /// use polywire::ssz::{List, Tree};
    ///
    /// let mut tree = Tree::new(&List::<u16, 2>::try_from([1])?)?;
    /// tree.push("", &2_u16)?;
    /// assert!(tree.push("", &3_u16).is_err());
    /// tree.truncate("", 1)?;
    /// assert_eq!(tree.len("")?, 1);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no list at `path`, the list is full, or `item` does not fit it.
    pub fn push<'de, P: Serialize + Deserialize<'de>>(
        &mut self,
        path: &str,
        item: &P,
    ) -> Result<()> {
        self.0.edit_list(path, &mut |list| {
            list.resize(list.len + 1)?;
            list.set(list.len - 1, item)
        })
    }

    /// Shortens the list at `path` to `len` items. One that is no longer than that stays as it is.
    ///
    /// # Errors
    ///
    /// If there is no list at `path`. A `String` does not count as one.
    pub fn truncate(&mut self, path: &str, len: usize) -> Result<()> {
        self.0.truncate(path, len)
    }

    /// Makes this the tree of `value`. It compares the value while it serializes, so the next root
    /// hashes only what differs, and clones go on sharing the rest.
    ///
    /// # Errors
    ///
    /// As for [`to_bytes`](super::to_bytes).
    pub fn update<'de>(&mut self, value: &T) -> Result<()>
    where
        T: Serialize + Deserialize<'de>,
    {
        self.0.update(&|options, mask| match mask {
            Some(mask) => options.to_bytes(&Root::Masked(value, mask)),
            None => options.to_bytes(value),
        })
    }
}

impl<T> Clone for Tree<T> {
    fn clone(&self) -> Self {
        Tree(self.0.clone(), PhantomData)
    }
}

impl<T> fmt::Debug for Tree<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tree").finish_non_exhaustive()
    }
}
