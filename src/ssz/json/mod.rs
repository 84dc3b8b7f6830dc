//! The specification's canonical JSON, which the Beacon API speaks.

mod parsed;
mod read;
mod write;

pub(super) use parsed::Parsed;
pub(super) use read::encode;
pub(super) use write::Canonical;

use super::{Options, View};
use crate::Schema;
use crate::base::prelude::*;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

/// Writes and reads a `T` in canonical JSON: integers as decimal strings, bytes and bits as hex.
///
/// The type must be [strict](Options::strict). Unknown keys are ignored, but the variant of a
/// [`Transparent`](super::Transparent) enum must be the only one that has all the keys.
/// [`Options::to_json`] and [`Options::from_json`] do the same with other settings.
///
/// ```
/// use polywire::ssz::Json;
/// use serde::{Deserialize, Serialize};
///
/// #[derive(Serialize, Deserialize)]
/// struct Fork {
///     version: [u8; 4],
///     epoch: u64,
/// }
///
/// #[derive(Serialize, Deserialize)]
/// struct Reply {
///     finalized: bool,
///     data: Json<Fork>,
/// }
///
/// let text = r#"{"finalized":true,"data":{"version":"0x04000000","epoch":"269568"}}"#;
/// let reply: Reply = serde_json::from_str(text)?;
/// assert_eq!(reply.data.0.epoch, 269_568);
/// assert_eq!(serde_json::to_string(&reply)?, text);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Json<T>(pub T);

impl<T: Serialize + DeserializeOwned> Serialize for Json<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        Options::new().to_json(&self.0).map_err(ser::Error::custom)?.serialize(output)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Json<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Options::new().read_json(&Parsed::deserialize(input)?).map(Json).map_err(de::Error::custom)
    }
}

/// A value that was encoded in order to be shown as JSON.
pub(super) struct Owned {
    pub options: Options,
    pub schema: Schema,
    pub bytes: Vec<u8>,
}

impl Serialize for Owned {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let view = View::new(&self.options, &self.schema, &self.bytes, true)
            .map_err(ser::Error::custom)?;
        view.to_json().map_err(ser::Error::custom)?.serialize(output)
    }
}
