//! This format's own settings, and the calls that only it has.

use super::de::Reader;
use super::explain::explain;
use super::layout::ROOT;
use super::parser::Loader;
use super::ser::Writer;
use super::{Dialect, Document, Modules, Options};
use crate::codec::{Backend, General};
use crate::wire::Spans;
use crate::{Error, ErrorCode, Limits, Result, Schema};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    /// `None` stands for `core` alone. Cloning its `Arc` in each call would make all threads contend.
    modules: Option<Modules>,
    dialect: Option<Dialect>,
    export: Option<String>,
}

impl Settings {
    fn loader(&self) -> Loader<'_> {
        Loader {
            modules: self.modules.as_ref().unwrap_or_else(|| Modules::only_core()),
            dialect: self.dialect,
        }
    }
}

impl Backend for Settings {
    type Sink<'a> = Writer<'a>;
    type Source<'a, 'de: 'a> = Reader<'a, 'de>;

    #[inline(never)]
    fn general() -> &'static dyn General<Self> {
        &()
    }

    #[inline]
    fn sink<'a>(
        &'a self,
        schema: &'a Schema,
        _: &'a Limits,
        output: &'a mut Vec<u8>,
        likely: usize,
    ) -> Result<Writer<'a>> {
        if self.dialect == Some(Dialect::Image) {
            return Err(Error::unsupported(
                "serde values are written in the document dialect; `Document::set_dialect` converts",
            ));
        }
        match self.export.as_deref().unwrap_or(ROOT) {
            "" => Err(Error::unsupported("the name of the export is empty")
                .cured_by(ErrorCode::EmptyExportName, "give one to `Options::export`")),
            export => Writer::new(schema, export, output, likely),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Reader<'a, 'de>> {
        Reader::new(input, self.loader(), self.export.as_deref(), schema, limits)
    }

    fn explain(&self, _: &Schema, limits: &Limits, input: &[u8], spans: &mut Spans) -> Result<()> {
        explain(input, self.loader(), limits, spans)
    }
}

impl Options {
    /// Sets the modules that a chunk's imports are resolved against. By default there is only `core`.
    #[must_use]
    pub fn modules(mut self, modules: Modules) -> Self {
        self.0.settings.modules = Some(modules);
        self
    }

    /// Reads only this dialect. By default the document dialect is tried, and then the image dialect.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.0.settings.dialect = Some(dialect);
        self
    }

    /// Reads the data that is exported under this name, and writes a value under it.
    ///
    /// By default the first export is read, or the last definition if there is none, and a value is
    /// written as `root`.
    #[must_use]
    pub fn export(mut self, name: impl Into<String>) -> Self {
        self.0.settings.export = Some(name.into());
        self
    }

    /// [`Document::from_bytes`], with these modules, limits and dialect. Its paths start at the export.
    ///
    /// # Errors
    ///
    /// If the bytes are not exactly one valid chunk, or one of its type imports does not resolve.
    pub fn document(&self, bytes: &[u8]) -> Result<Document> {
        let document = Document::read(bytes, self.0.settings.loader(), &self.0.limits)?;
        Ok(document.starting_at(self.0.settings.export.as_deref()))
    }

    /// Writes a module, with one export for each field of `exports`.
    ///
    /// `imports` has a field for each module that this one depends on, and that holds the module's
    /// own exports. A pointer to a [`Shared`](crate::Shared) among those is written as an import,
    /// and the object is left out. Maps with string keys serve as well as structs, and `&()` has no
    /// imports. [`Options::schema`] and [`Options::export`] play no part.
    ///
    /// ```
    /// use polywire::Shared;
    /// use polywire::onegui::{Modules, Options};
    /// use std::collections::BTreeMap;
    ///
    /// let red = Shared::new([255u8, 0, 0]);
    /// let colours = BTreeMap::from([("red", red.clone())]);
    /// let mut modules = Modules::new();
    /// modules.insert("colours", Options::new().to_module(&colours, &())?)?;
    ///
    /// let exports = BTreeMap::from([("stripes", vec![red.clone(), red])]);
    /// let flag = Options::new().to_module(&exports, &BTreeMap::from([("colours", colours)]))?;
    /// let stripes: Vec<[u8; 3]> = Options::new().modules(modules).from_bytes(&flag)?;
    /// assert_eq!(stripes, [[255, 0, 0]; 2]);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`to_bytes`](super::to_bytes), and if either argument has no names to give.
    pub fn to_module<'de, E, I>(&self, exports: &E, imports: &I) -> Result<Vec<u8>>
    where
        E: Serialize + Deserialize<'de>,
        I: Serialize + Deserialize<'de>,
    {
        #[derive(Serialize, Deserialize)]
        struct Module<E, I> {
            exports: E,
            imports: I,
        }
        let mut options = self.clone();
        (options.0.schema, options.0.settings.export) = (None, None);
        let whole = options.to_bytes_as::<Module<E, I>>(&Module { exports, imports })?;
        options.document(&whole)?.to_module()?.to_bytes()
    }
}
