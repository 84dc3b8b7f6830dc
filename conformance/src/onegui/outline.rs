//! Spells a whole chunk as the vectors of type `Document` do.

use crate::show::Show;
use polywire::onegui::{Data, DataRef, Document, Import, Kind, Type, TypeRef};
use serde_json::{Value as Json, json};

#[derive(Clone, Copy)]
pub(super) struct Outliner<'a> {
    pub document: &'a Document,
    /// Where imported types get the names of their fields.
    pub modules: &'a [(&'a str, Document)],
}

impl<'a> Outliner<'a> {
    pub fn chunk(self) -> Json {
        let document = self.document;
        let import = |import: &Import| json!([import.module, import.export]);
        let definitions = document.definitions().map(|(_, definition)| {
            let value = self.value(Some((document, definition.ty)), &definition.data);
            json!({"name": definition.name, "type": document.type_number(definition.ty), "value": value})
        });
        json!({
            "type_imports": document.type_imports().map(|(_, it)| import(it)).collect::<Json>(),
            "types": document.types().map(|(_, ty)| self.ty(ty)).collect::<Json>(),
            "data_imports": document.data_imports().map(|(_, it)| import(it)).collect::<Json>(),
            "definitions": definitions.collect::<Json>(),
        })
    }

    fn ty(self, ty: &Type) -> Json {
        let number = |ty: &TypeRef| self.document.type_number(*ty);
        let kind: String =
            format!("{:?}", ty.kind).chars().take_while(char::is_ascii_alphanumeric).collect();
        let mut json = json!({"name": ty.name, "kind": kind, "flags": ty.flags});
        match &ty.kind {
            Kind::Pointer(of) | Kind::WeakPointer(of) | Kind::DynamicArray(of) => {
                json["of"] = number(of).into()
            }
            Kind::FixedArray(of, count) => {
                (json["of"], json["count"]) = (number(of).into(), json!(count))
            }
            Kind::Object { byte_size, fields } => {
                json["byte_size"] = json!(byte_size);
                json["fields"] =
                    fields.iter().map(|it| json!([it.name, number(&it.ty), it.offset])).collect();
            }
            _ => {}
        }
        json
    }

    /// The definition behind a type of `document`, and the document that its refs count in.
    fn resolve(self, document: &'a Document, ty: TypeRef) -> Option<(&'a Document, &'a Kind)> {
        if let Some(ty) = document.ty(ty) {
            return Some((document, &ty.kind));
        }
        let (_, import) = document.type_imports().find(|(import, _)| *import == ty)?;
        let (_, module) = self.modules.iter().find(|(name, _)| *name == import.module)?;
        let (_, ty) = module.types().filter(|(_, ty)| ty.name == import.export).last()?;
        Some((module, &ty.kind))
    }

    fn value(self, ty: Option<(&'a Document, TypeRef)>, data: &Data) -> Json {
        let kind = ty.and_then(|(document, ty)| self.resolve(document, ty));
        let number =
            |target: &Option<DataRef>| target.map_or(0, |it| self.document.data_number(it));
        let items = || -> Json {
            let element = kind.and_then(|(document, kind)| match kind {
                Kind::FixedArray(element, _) | Kind::DynamicArray(element) => {
                    Some((document, *element))
                }
                _ => None,
            });
            data.parts().iter().map(|item| self.value(element, item)).collect()
        };
        match (data, kind) {
            (Data::Typed(own, data), _) => {
                let value = self.value(Some((self.document, *own)), data);
                json!({"$type": self.document.type_number(*own), "$value": value})
            }
            (Data::Object(parts), Some((document, Kind::Object { fields, .. }))) => {
                let fields = fields.iter().zip(parts);
                fields
                    .map(|(it, part)| (&it.name, self.value(Some((document, it.ty)), part)))
                    .collect()
            }
            (Data::Object(_) | Data::FixedArray(_), _) => items(),
            (Data::DynamicArray { capacity, .. }, _) => {
                json!({"capacity": capacity, "items": items()})
            }
            (Data::Pointer(target), _) => json!({"ref": number(target)}),
            (Data::WeakPointer { target, offset }, _) => {
                json!({"ref": number(target), "offset": offset})
            }
            (Data::String(bytes), _) => match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                Err(_) => json!({"$hex": hex::encode(bytes)}),
            },
            (Data::Null, _) => Json::Null,
            (Data::Int64(number), _) => number.show(),
            (Data::UInt64(number), _) => number.show(),
            (Data::Float32(number), _) => number.show(),
            (Data::Float64(number), _) => number.show(),
            (small, _) => small.to_string().parse().unwrap_or_default(),
        }
    }
}
