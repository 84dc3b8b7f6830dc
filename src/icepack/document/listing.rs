//! Prints both tables of a file, from a document or straight from the file.

use super::{Content, Document, Object, Slot, index};
use crate::base::escape::Plain;
use crate::icepack::name;
use crate::icepack::tables::{Entry, Tables};
use crate::icepack::types::{Category, Type};
use std::borrow::Borrow;
use std::fmt::{self, Display};

pub(super) struct Listing<'de>(pub Tables<'de>);

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tables = &self.0;
        let object = |&entry: &Entry| {
            Object::new(
                entry.ty,
                Content::read(tables, entry).expect("the parser has read each value"),
            )
        };
        list(f, tables.version, &tables.types, tables.objects.iter().map(object))
    }
}

impl Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        list(f, self.version, &self.types, self.objects.iter())
    }
}

fn list(
    f: &mut fmt::Formatter<'_>,
    version: u16,
    types: &[Type],
    objects: impl Iterator<Item: Borrow<Object>>,
) -> fmt::Result {
    let names: Vec<_> = types.iter().map(|ty| name::shown(&ty.plain_name())).collect();
    let name = |id| Plain(names.get(index(id)).map_or("?", String::as_str));
    writeln!(f, "version {version}")?;
    for (id, ty) in (1..).zip(types) {
        write!(f, "type {id}: {} {}", ty.category.name(), Plain(&ty.plain_name()))?;
        match ty.category {
            Category::Class { parent: 0, .. } => {}
            Category::Class { parent: base, .. } | Category::Enum(base) => {
                write!(f, " : {}", name(base))?;
            }
            ref other => other.stride().map_or(Ok(()), |n| write!(f, ", {n} bytes each"))?,
        }
        writeln!(f)?;
        for field in ty.fields() {
            writeln!(f, "  {}: {} bytes", Plain(&field.name), field.size)?;
        }
    }
    for (id, object) in (1..).zip(objects) {
        let object = object.borrow();
        write!(f, "object {id}: {}", name(object.ty()))?;
        match object.content() {
            Content::Body(_) => writeln!(f)?,
            &Content::Type(target) => writeln!(f, " = {}", name(target))?,
            content => writeln!(f, " = {content}")?,
        }
        Slot::all(types, object.ty(), object.body())
            .try_for_each(|slot| writeln!(f, "  {slot}"))?;
    }
    Ok(())
}
