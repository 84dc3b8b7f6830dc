//! Indices and proofs through serde. In JSON they have the keys that `polywire prove` prints.

use super::{Chunk, GeneralizedIndex, Multiproof, Proof};
use crate::base::prelude::*;
use crate::ssz::ByteVector;
use core::fmt;
use core::marker::PhantomData;
use serde::de::value::{SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A chunk that is hex in a human-readable format.
type Hash = ByteVector<32>;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Proof")]
struct Single {
    index: GeneralizedIndex,
    leaf: Hash,
    branch: Vec<Hash>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Multiproof")]
struct Multi {
    indices: Vec<GeneralizedIndex>,
    leaves: Vec<Hash>,
    helpers: Vec<Hash>,
}

/// Either of the two, as the command line prints a single proof for paths that share a leaf.
#[derive(Deserialize)]
#[serde(remote = "Multi", rename = "Multiproof")]
struct SingleOrMulti {
    #[serde(alias = "index", deserialize_with = "one_or_many")]
    indices: Vec<GeneralizedIndex>,
    #[serde(alias = "leaf", deserialize_with = "one_or_many")]
    leaves: Vec<Hash>,
    #[serde(alias = "branch")]
    helpers: Vec<Hash>,
}

fn one_or_many<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    struct OneOrMany<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for OneOrMany<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a string, or a list of strings")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
            Ok(vec![T::deserialize(StrDeserializer::new(text))?])
        }

        fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
            Vec::deserialize(SeqAccessDeserializer::new(items))
        }
    }

    input.deserialize_any(OneOrMany(PhantomData))
}

fn hashes(chunks: &[Chunk]) -> Vec<Hash> {
    chunks.iter().copied().map(Hash::from).collect()
}

fn chunks(hashes: Vec<Hash>) -> Vec<Chunk> {
    hashes.into_iter().map(Chunk::from).collect()
}

/// Decimal text in every format, as an index can exceed any type of number.
impl Serialize for GeneralizedIndex {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for GeneralizedIndex {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(de::Error::custom)
    }
}

/// A struct of `index`, `leaf` and `branch`.
impl Serialize for Proof {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let (index, leaf) = (self.index().clone(), self.leaf().into());
        Single { index, leaf, branch: hashes(self.branch()) }.serialize(output)
    }
}

/// What is read is not yet [verified](Proof::verify).
impl<'de> Deserialize<'de> for Proof {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Single { index, leaf, branch } = Single::deserialize(input)?;
        Ok(Proof::new(index, leaf.into(), chunks(branch)))
    }
}

/// A struct of `indices`, `leaves` and `helpers`.
impl Serialize for Multiproof {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let (leaves, helpers) = (hashes(self.leaves()), hashes(self.helpers()));
        Multi { indices: self.indices().to_vec(), leaves, helpers }.serialize(output)
    }
}

/// What is read is not yet [verified](Multiproof::verify). In a human-readable format, a
/// [`Proof`] reads too.
impl<'de> Deserialize<'de> for Multiproof {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Multi { indices, leaves, helpers } = match input.is_human_readable() {
            true => SingleOrMulti::deserialize(input)?,
            false => Multi::deserialize(input)?,
        };
        Ok(Multiproof::new(indices, chunks(leaves), chunks(helpers)))
    }
}
