//! The list of formats, each with its checks.

use crate::vectors::Case;
use crate::verdict::{Failure, Pass, Verdict, refused, same_bytes};
use crate::{check_catalogue, rewrite};
use polywire::Schema;
use polywire_assert::compare::panic_text;
use serde_json::Value as Json;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The crate's version and a digest of all vectors, which tells two states of one version apart.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("VECTORS_DIGEST"));

type Comparison = fn(Option<Schema>, &[u8], &[u8]) -> Result<(), Failure>;

/// What the runner knows of a format.
pub struct Suite {
    /// As in [`Format::NAME`](crate::Format::NAME).
    pub name: &'static str,
    keys: &'static [&'static str],
    check: fn(&Case) -> Verdict,
    catalogue: fn(&str) -> Verdict,
    schema: fn(&Case) -> Option<Schema>,
    same_bytes: Comparison,
    /// Set where the notation of `type` and `types` is parsed.
    pub notation: Option<Notation>,
}

/// What a format whose types are parsed adds for the protocol.
pub struct Notation {
    /// The case's type as a JSON tree.
    pub type_tree: fn(&Case) -> Result<Json, Failure>,
    /// Encodes a value of the case's type, spelled as in the vectors.
    pub encode: fn(&Case, &Json) -> Result<Vec<u8>, Failure>,
}

macro_rules! suite {
    ($module:ident, parsed) => {
        suite!(
            $module,
            Some(Notation { type_tree: crate::$module::type_tree, encode: crate::$module::encode }),
            |case: &Case| polywire::$module::parse_schema(&case.types, &case.ty).ok()
        )
    };
    ($module:ident) => {
        suite!($module, None, |_| None)
    };
    ($module:ident, $notation:expr, $schema:expr) => {
        Suite {
            name: stringify!($module),
            keys: crate::$module::KEYS,
            check: crate::$module::check,
            catalogue: |name| check_catalogue(&polywire::$module::Options::new(), name),
            schema: $schema,
            same_bytes: |schema, expected, written| {
                let options = polywire::$module::Options::new();
                let options = schema.map_or(options.clone(), |schema| options.schema(schema));
                same_bytes(&options, expected, written)
            },
            notation: $notation,
        }
    };
}

/// The formats that are compiled in.
pub const SUITES: &[Suite] = &[
    #[cfg(feature = "ssz")]
    suite!(ssz, parsed),
    #[cfg(feature = "lutra")]
    suite!(lutra, parsed),
    #[cfg(feature = "icepack")]
    suite!(icepack),
    #[cfg(feature = "onegui")]
    suite!(onegui),
    #[cfg(feature = "astbin")]
    suite!(astbin),
];

impl Suite {
    /// The suite that knows the format and every key of `case`.
    pub fn of(case: &Case) -> Result<&'static Suite, Failure> {
        let suite = SUITES.iter().find(|suite| suite.name == case.format);
        let suite = suite.ok_or_else(|| format!("this build has no format `{}`", case.format))?;
        if case.altered && suite.notation.is_some() {
            return Err("unknown shape: only a format with tables has `altered` files".into());
        }
        match case.extra.keys().find(|key| !suite.keys.contains(&key.as_str())) {
            Some(key) => Err(format!("unknown shape: no check knows the key `{key}`").into()),
            None => Ok(suite),
        }
    }

    /// The case's type as a JSON tree, where the notation is parsed.
    pub fn type_tree(&self, case: &Case) -> Result<Option<Json>, Failure> {
        self.notation.as_ref().map(|notation| caught(|| (notation.type_tree)(case))).transpose()
    }

    /// Compares two files of the case's type, as [`same_bytes`] does.
    pub fn same_bytes(&self, case: &Case, expected: &[u8], written: &[u8]) -> Result<(), Failure> {
        (self.same_bytes)((self.schema)(case), expected, written)
    }

    /// Checks the value of the catalogue that has this name.
    pub fn check_catalogue(&self, name: &str) -> Verdict {
        caught(|| (self.catalogue)(name))
    }
}

/// Checks polywire against one case.
pub fn check(case: &Case) -> Verdict {
    caught(|| {
        let suite = Suite::of(case)?;
        match case.altered.then(|| rewrite(suite.name, &case.bytes)).flatten() {
            None => (suite.check)(case),
            Some(written) if case.invalid.is_some() => refused(written),
            Some(written) => {
                suite.same_bytes(case, &case.bytes, &written?).map(|()| Pass::Document)
            }
        }
    })
}

/// A panic fails one case, and the run goes on.
pub(crate) fn caught<T>(check: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(check))
        .unwrap_or_else(|panic| Err(Failure::new(panic_text(&*panic)).during("panicked")))
}
