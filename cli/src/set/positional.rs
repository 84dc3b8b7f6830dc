//! Changes a value in SSZ or Lutra, where the schema gives every type.

use super::{Edit, refused};
use crate::codec;
use crate::failure::{Failure, Result};
use crate::json::show::{Events, Surveyed};
use crate::json::{self, Canonical, fit};
use polywire::{Value, lutra, ssz};

impl Edit<'_> {
    pub(super) fn in_ssz(&self, options: &ssz::Options) -> Result<Vec<u8>> {
        let (bytes, ty) = (&self.source.bytes, self.ty.expect("SSZ has a type"));
        let old = codec::view(bytes, options, ty)?.get(self.path);
        // A bit and a byte of a string have no node.
        let value = match self.node() {
            Some(node) => {
                let own = options.clone().schema(node.to_schema()?).deny_unknown_keys(true);
                let new = own.transcode_json::<Value>(Canonical(self.json.clone()));
                let new = new.map_err(|error| Failure::from(error).within("the new value"))?;
                // With no offset to move, a large state needs no tree.
                if let Some(old) =
                    old.ok().map(|old| old.as_bytes()).filter(|old| old.len() == new.len())
                {
                    let (start, mut changed) =
                        (old.as_ptr().addr() - bytes.as_ptr().addr(), bytes.clone());
                    changed[start..][..new.len()].copy_from_slice(&new);
                    if codec::checked(&changed, options).is_ok() {
                        return Ok(changed);
                    }
                }
                own.from_bytes(&new)?
            }
            None => self.value()?,
        };
        let mut tree = options.tree_from_bytes::<Value>(bytes)?;
        let done = tree.set(self.path, &value);
        done.map_err(|error| refused(error, tree.get(self.path)))?;
        Ok(tree.to_bytes()?)
    }

    /// Goes through the JSON that `decode` prints, so that paths are those of `decode --path`.
    pub(super) fn in_lutra(&self, options: &lutra::Options) -> Result<Vec<u8>> {
        let (source, nesting) = (self.source, self.limits.nesting());
        let schema = self.ty.map(|ty| &ty.schema);
        let old =
            Surveyed::new(Events { exact: true, ..Events::new(source, self.ty, self.limits) });
        let old = old.map_err(|error| source.fault(&error, self.ty))?;
        old.find(self.path)?;
        // Lutra's reader passes over bytes that the type does not reach, so a wrong type may well fit.
        if self.replaces {
            let used = options.to_bytes(&options.from_bytes::<Value>(&source.bytes)?)?.len();
            if let unused @ 1.. = source.bytes.len().saturating_sub(used) {
                let fault =
                    format_args!("{unused} bytes are no part of the value, and would be lost");
                return Err(
                    Failure::data(fault).hint(["check the type, or write a new file with `-o`"])
                );
            }
        }
        let text = old.with_part(self.path, &self.json)?;
        fit::to_bytes(
            json::parse(&text, nesting)?.root(),
            schema,
            &source.codec,
            source.format,
            nesting,
        )
    }
}
