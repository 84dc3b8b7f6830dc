//! Between [`Value`] and a Rust type, by way of a tape and of no format.

use super::general::de::Reader;
use super::general::ser::{Recipe, Rules};
use super::lending::Lending;
use super::tape::{Playback, Tape};
use crate::erased::{self, read_root};
use crate::{Error, Limits, Result, Schema, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Turns any value into a [`Value`], which is what a dynamic position would hold.
///
/// A struct becomes a map with string keys, and a variant its name or a map of one entry.
///
/// ```
/// #[derive(serde::Serialize)]
/// struct Order {
///     id: u16,
///     items: Vec<&'static str>,
/// }
///
/// let value = polywire::to_value(Order { id: 7, items: vec!["tea"] })?;
/// assert_eq!(value["id"].as_u64(), Some(7));
/// assert_eq!(value["items"][0].as_str(), Some("tea"));
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If `serialize` fails, or the value nests deeper than the default [`Limits::dynamic_depth`].
pub fn to_value(value: impl Serialize) -> Result<Value> {
    convert(&&value, Schema::dynamic())
}

/// Reads a Rust type from a [`Value`]. Fields are matched by name, and numbers by their value.
///
/// ```
/// use polywire::Value;
///
/// let value = Value::Seq(vec![Value::U64(7), "tea".into()]);
/// assert_eq!(polywire::from_value::<(u8, String)>(value)?, (7, "tea".into()));
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If the value does not fit `T`, or nests deeper than the default [`Limits`] allow. The error has
/// the path of the field.
pub fn from_value<T: DeserializeOwned>(value: Value) -> Result<T> {
    // A `Value` that was read under a schema has the compact form of a type such as `IpAddr`, and
    // one from a dynamic position has its text. Only the type's own schema asks for the first.
    convert(&&value, Schema::dynamic()).or_else(|error| {
        Schema::of::<T>().and_then(|schema| convert(&&value, &schema)).map_err(|_| error)
    })
}

fn convert<T: DeserializeOwned>(value: &dyn erased::Value, schema: &Schema) -> Result<T> {
    let limits = Limits::new();
    let tape = record(value, schema, &limits)?;
    let source = Lending::direct(Playback { tape: &tape });
    Reader::new(source, schema, Schema::ROOT, &limits, false)
        .and_then(|mut reader| reader.read_root(false, |root| read_root(root)))
        .map_err(Error::without_offset)
}

fn record(value: &dyn erased::Value, schema: &Schema, limits: &Limits) -> Result<Tape> {
    crate::schema::self_check()?;
    let rules = Rules { omits: true, identity: false, allows_cycles: false, own_schema: false };
    Recipe { schema, limits, rules, substitutes: None, echoes: false }.record_settled(value)
}
