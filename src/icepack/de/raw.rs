//! Shows a class or a struct to a dynamic position as a map from its fields' names to their bytes.
//! That is all that a file says of it, and enough for `Options::like` to write it back.

use super::{At, Reader};
use crate::Result;
use crate::icepack::known::Declared;
use crate::icepack::members;
use crate::schema::Id;
use crate::wire::Binding;

/// The name and the size of each field that has been bound.
#[derive(Default)]
pub(in crate::icepack) struct RawFields(Vec<(String, u32)>);

impl Reader<'_, '_> {
    pub(super) fn bind_raw(&mut self, id: Id, ty: u32) -> Result<Binding> {
        let fields = &mut self.raw_fields.get_or_insert_default().0;
        self.bindings.get_or_bind(id, ty, |places| {
            for member in members::of(&self.tables, &self.known, ty) {
                fields.push((member.key, member.size));
                // A name's number counts from 1, as a place of size 0 is an absent field.
                places.push(At::new(
                    member.offset as u32,
                    fields.len() as u32,
                    Declared::FieldName,
                ));
            }
            Ok(true)
        })
    }

    fn raw_field(&self, name: At) -> &(String, u32) {
        &self.raw_fields.as_ref().expect("only a bound field has a name").0
            [name.size() as usize - 1]
    }

    pub(super) fn raw_name(&mut self, name: At) -> Result<&str> {
        // A long name is in the file once, and in the value once for each object.
        self.visits.pay_for_copy(self.raw_field(name).0.len())?;
        Ok(&self.raw_field(name).0)
    }

    pub(super) fn raw_slot(&self, name: At) -> At {
        At::new(name.offset(), self.raw_field(name).1, Declared::Raw)
    }
}
