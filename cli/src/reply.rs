//! SSZ bytes from canonical JSON, which may still be inside a reply of the Beacon API.

use crate::failure::{Failure, Result};
use crate::json::{Canonical, Json};
use crate::nodes::{canonical_keys, item_of_list};
use crate::types::Type;
use polywire::{Value, ssz};
use serde::de::value::SeqDeserializer;
use std::collections::BTreeSet;

/// The value that some JSON holds, and the forks that its envelopes name.
pub struct Reply<'a> {
    content: Content<'a>,
    versions: BTreeSet<String>,
}

enum Content<'a> {
    Value(Json<'a>),
    /// The items of a list, each out of an envelope of its own.
    Items(Vec<Json<'a>>),
}

impl<'a> Reply<'a> {
    pub fn open(json: Json<'a>, ty: &Type) -> Result<Self> {
        let mut versions = BTreeSet::new();
        let mut data_of = |envelope: Json<'a>| {
            versions.extend(envelope.get("version").and_then(|name| Some(name.as_text()?.into())));
            envelope.get("data").unwrap_or(envelope)
        };
        let keys = canonical_keys(ty.schema.root());
        let json = if is_envelope(&json, &keys) { data_of(json) } else { json };

        let item = item_of_list(ty.schema.root());
        let keys = item.map_or(keys, canonical_keys);
        let is_versioned =
            |item: Json<'_>| item.get("version").is_some() && is_envelope(&item, &keys);
        let content = match json {
            Json::Array(items) if items.len() > 0 && items.clone().all(is_versioned) => {
                let mut items: Vec<Json<'a>> = items.map(data_of).collect();
                match (item, items.len()) {
                    (Some(_), _) => Content::Items(items),
                    (None, 1) => Content::Value(items.remove(0)),
                    (None, count) => {
                        return Err(Failure::data(format_args!(
                            "this is a list of {count} replies, and the type is no list"
                        ))
                        .hint(["give one such as `--type 'List[LightClientUpdate, 128]'`"]));
                    }
                }
            }
            other => Content::Value(other),
        };
        Ok(Reply { content, versions })
    }

    /// Says so if the reply names a fork in which the type is another.
    pub fn clash(&self, ty: &Type) -> Option<String> {
        self.versions.iter().find_map(|version| ty.clash_with(version))
    }

    pub fn to_bytes(
        &self,
        options: &ssz::Options,
        ty: &Type,
        ignores_unknown: bool,
    ) -> Result<Vec<u8>> {
        let options = options.clone().deny_unknown_keys(!ignores_unknown);
        self.encode(&options).map_err(|error| {
            let fits = |schema| self.encode(&options.clone().schema(schema)).is_ok();
            let has_spare_keys = self.encode(&options.clone().deny_unknown_keys(false)).is_ok();
            Failure::from(error)
                .hint(self.clash(ty))
                .hint(ty.other_forks(fits))
                .hint(has_spare_keys.then_some("`--ignore-unknown-keys` would drop such keys"))
        })
    }

    fn encode(&self, options: &ssz::Options) -> polywire::Result<Vec<u8>> {
        match &self.content {
            Content::Value(json) => options.transcode_json::<Value>(Canonical(json.clone())),
            Content::Items(items) => options.transcode_json::<Value>(SeqDeserializer::new(
                items.iter().cloned().map(Canonical),
            )),
        }
    }
}

/// Whether `json` holds the value under `data`, given the keys that a value has.
///
/// A type may have a field `data`, as an attestation does, and metadata may be named like a field.
/// So the object that has more of the other keys is taken for the value.
fn is_envelope(json: &Json<'_>, keys: &BTreeSet<&str>) -> bool {
    let (Json::Object(members), Some(data)) = (json, json.get("data")) else { return false };
    let known = |json: &Json<'_>| match json {
        Json::Object(members) => {
            members.clone().filter(|(key, _)| key != "data" && keys.contains(&**key)).count()
        }
        _ => 0,
    };
    let is_exact =
        members.len() == keys.len() && members.clone().all(|(key, _)| keys.contains(&*key));
    !is_exact && known(&data) >= known(json)
}
