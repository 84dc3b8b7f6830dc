//! Reads and changes the value at a path.

use super::Document;
use super::graft;
use super::steps::Slot;
use crate::astbin::Options;
use crate::astbin::de::{Reader, Start};
use crate::base::path;
use crate::codec::Backend;
use crate::schema::Kind;
use crate::{Result, Schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

impl Document {
    /// The value at a path such as `decls[1].decl.init.value`.
    ///
    /// A path follows children and links. `[n]` counts the items of a sequence or a map, or the nodes
    /// along `next`. A variant's name may be left out where the node is its payload. Each call takes
    /// time in proportion to the file.
    ///
    /// ```
    /// use polywire::astbin::{self, CInt, Chain, Document};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Num { n: CInt }
    ///
    /// let bytes = astbin::to_bytes(&Chain(vec![Num { n: CInt(1) }, Num { n: CInt(2) }]))?;
    /// assert_eq!(Document::from_bytes(&bytes)?.get_path::<i32>("[1].n")?, 2);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or what is there is no `T`.
    pub fn get_path<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        let (options, schema, bytes) = (Options::new(), Schema::of::<T>()?, self.to_bytes()?);
        let reader = self.reader_at(&options, &schema, &bytes, path)?;
        options.0.read_part(reader, &schema, Schema::ROOT).map_err(|error| error.under(path))
    }

    /// Puts a value at a path, and leaves all else as it was.
    ///
    /// An attribute keeps its type: an `int` takes any integer that fits, an enum the name of one of
    /// its values, and a link the index of a node. A node that is replaced by one of its own type
    /// keeps its index, and so the links to it. In a file of CoCoNut's, what
    /// [`Options::coconut`] refuses is refused here too.
    ///
    /// ```
    /// use polywire::astbin::{self, AttributeValue, CInt, Document, NodeId};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Num { n: CInt }
    ///
    /// let mut file = Document::from_bytes(&astbin::to_bytes(&Num { n: CInt(1) })?)?;
    /// file.set_path("n", &-42i64)?;
    /// assert_eq!(file.attribute(NodeId::ROOT, "n"), Some(AttributeValue::Int(-42)));
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, the value does not fit what is there, or a link would lose its
    /// target. The document is then unchanged.
    pub fn set_path<'de, T: Serialize + Deserialize<'de>>(
        &mut self,
        path: &str,
        value: &T,
    ) -> Result<()> {
        let options = Options::new().revision(self.revision()).allow_cycles(true);
        let alone = options.to_bytes(value).map_err(|error| error.under(path))?;
        self.set_written(path, &alone, &Schema::of::<T>()?)
    }

    fn reader_at<'a>(
        &self,
        options: &'a Options,
        schema: &'a Schema,
        bytes: &'a [u8],
        path: &str,
    ) -> Result<Reader<'a, 'a>> {
        let cursor = self.find(&path::steps(path)?)?;
        let mut reader = options.0.settings.source(schema, &options.0.limits, bytes)?;
        let start = match cursor.slot {
            Slot::Root => Start::Root,
            Slot::Member(node, place) => Start::Member(node.0, place as u32),
            Slot::Missing(node, _) => Start::Null(node.0),
        };
        reader.start_at(start, cursor.is_payload, cursor.is_chained)?;
        Ok(reader)
    }

    /// `alone` is a file of the value by itself.
    fn set_written(&mut self, path: &str, alone: &[u8], schema: &Schema) -> Result<()> {
        let cursor = self.find(&path::steps(path)?)?;
        let is_dynamic = schema.nodes().iter().any(|node| node.kind == Kind::Dynamic);
        let value = Document::from_bytes(alone)?;
        let patch =
            graft::plan(self, &cursor, &value, is_dynamic).map_err(|error| error.under(path))?;
        patch.apply(self);
        Ok(())
    }
}
