//! Decides which node of the file a struct or a map of the value stands for: its type, and the names
//! of its members.

use super::{Grafter, Input};
use crate::astbin::document::NodeId;
use crate::astbin::document::steps::{Held, is_reserved};
use crate::astbin::layout::escape;

/// A node of the value, with the type and the members that it is to have in the document.
pub(super) struct View {
    pub ty: Option<Vec<u8>>,
    pub members: Vec<(Vec<u8>, Input)>,
}

impl Grafter<'_> {
    /// The entries of a `$map` whose keys are all text.
    pub(super) fn entries(&self, node: NodeId) -> Option<Vec<(Vec<u8>, Held)>> {
        let value = Some(self.value).filter(|value| value.type_of(node) == b"$map")?;
        let entries = value.column(node, b"$0").zip(value.column(node, b"$1"));
        let entry = |((_, key), (_, held))| match key {
            Held::Attribute(key) => Some((value.text_of(key)?.to_vec(), held)),
            _ => None,
        };
        entries.map(entry).collect()
    }

    /// A map, as JSON has it, stands for a node if it names a type or the document has a node here.
    /// `entries` are those of such a map, and `named` is the example if that is a named node.
    pub(super) fn view(
        &self,
        node: NodeId,
        entries: Option<Vec<(Vec<u8>, Held)>>,
        named: Option<NodeId>,
        is_payload: bool,
    ) -> View {
        let (document, value) = (self.document, self.value);
        let old_type = named.map(|named| document.type_of(named).to_vec());
        let hint = named
            .filter(|_| !self.is_for_coconut)
            .and_then(|named| document.member(named, b"$variant"));
        let hint = hint.map(|hint| (b"$variant".to_vec(), Input::Kept(hint)));
        let has_type =
            |entries: &Vec<(Vec<u8>, Held)>| entries.iter().any(|entry| entry.0 == b"$type");
        let Some(mut entries) =
            entries.filter(|it| named.is_some() || self.is_for_coconut || has_type(it))
        else {
            let members =
                value.members(node).filter_map(|(name, held)| match (value.bytes(name), held) {
                    (b"$none", Held::Attribute(hint)) => {
                        Some((value.text_of(hint)?.to_vec(), Input::Held(Held::Null)))
                    }
                    (b"$variant", _) if self.is_for_coconut => None,
                    (name, _) => Some((name.to_vec(), Input::Held(held))),
                });
            let (own, mut members) = (value.type_of(node), members.collect::<Vec<_>>());
            let is_variant = value.is_variant(node);
            // The reader ignores a struct's name. So a name that the file does not have is only the
            // Rust type's, and the node keeps its old type.
            let stays = !is_variant
                && !is_reserved(own)
                && named.is_some()
                && (is_payload || self.precedents(own).is_none());
            members.extend(hint.filter(|_| !is_variant));
            return View { ty: if stays { old_type } else { Some(own.to_vec()) }, members };
        };
        // A map of one entry is a variant if its key is the type of some node, and no field here.
        let has_field = |named: NodeId, name: &[u8]| {
            document.member(named, name).is_some() || document.is_hinted(named, name)
        };
        let mut ty = None;
        if let [(variant, payload)] = &entries[..]
            && !is_payload
            && let variant = &escaped(variant)
            && let Some(known) = self.precedents(variant)
            && named.is_none_or(|named| hint.is_some() || !has_field(named, variant))
        {
            let fields =
                if let Held::Node(payload) = *payload { self.entries(payload) } else { None };
            // Two enums may have a variant of this name, one with fields and one with a payload.
            let has_payload = known.contains_key(&b"$0"[..]);
            let has_fields = known.keys().any(|&name| name != b"$0" && name != b"next");
            let holds_payload = match named.filter(|&named| document.type_of(named) == variant) {
                Some(example) => document.member(example, b"$0").is_some(),
                None if has_payload && has_fields && fields.is_some() => {
                    return View { ty: None, members: Vec::new() };
                }
                None => has_payload,
            };
            let Some(fields) = fields.filter(|_| !holds_payload) else {
                return View {
                    ty: Some(variant.clone()),
                    members: vec![(b"$0".to_vec(), Input::Held(*payload))],
                };
            };
            (ty, entries) = (Some(variant.clone()), fields);
        }
        let mut members = Vec::new();
        for (key, held) in entries {
            match (&key[..], value.unwrapped(held, &[b"$box"])) {
                (b"$type", Held::Attribute(name)) => ty = value.text_of(name).map(<[u8]>::to_vec),
                _ => members.push((escaped(&key), Input::Held(held))),
            }
        }
        members.extend(hint);
        View { ty: ty.or(old_type), members }
    }
}

/// A key as the name of a member or of a node's type.
pub(super) fn escaped(key: &[u8]) -> Vec<u8> {
    escape(&String::from_utf8_lossy(key)).as_bytes().to_vec()
}
