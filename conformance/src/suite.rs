//! The list of formats, each with its checks.

use crate::catalogue;
use crate::vectors::Case;
use crate::verdict::{Failure, Verdict, same_bytes};
use polywire::Schema;
use serde_json::Value as Json;
use std::panic::{AssertUnwindSafe, catch_unwind};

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
            catalogue: |name| catalogue::check(&polywire::$module::Options::new(), name),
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
    caught(|| (Suite::of(case)?.check)(case))
}

/// A panic fails one case, and the run goes on.
pub(crate) fn caught<T>(check: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(text.unwrap_or("no message")).during("panicked"))
    })
}
