//! The root calls that take a reader or a writer.

use super::Backend;
use super::driver::Driver;
use crate::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{Read, Write};

#[allow(clippy::wrong_self_convention, reason = "the names are those of the public functions")]
impl<F: Backend> Driver<F> {
    pub fn to_writer<'de, T: Serialize + Deserialize<'de>>(
        &self,
        mut writer: impl Write,
        value: &T,
    ) -> Result<()> {
        let output = self.to_bytes(value)?;
        self.check_length(&output)?;
        writer.write_all(&output)?;
        // The writer may be one that buffers, and that would swallow an error when it is dropped.
        Ok(writer.flush()?)
    }

    pub fn from_reader<T: DeserializeOwned>(&self, reader: impl Read) -> Result<T> {
        let mut input = Vec::new();
        reader.take(self.limits.input.saturating_add(1)).read_to_end(&mut input)?;
        self.check_length(&input)?;
        self.from_bytes(&input)
    }

    fn check_length(&self, file: &[u8]) -> Result<()> {
        if file.len() as u64 > self.limits.input { Err(self.limits.too_long()) } else { Ok(()) }
    }
}
