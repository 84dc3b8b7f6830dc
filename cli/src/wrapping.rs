//! The hex and the compression that go round the bytes of a file which is written.

use crate::args::{OutputArgs, Snappy};
use crate::failure::{Failure, Result};
use crate::{input, text};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Wrapping {
    pub is_hex: bool,
    pub snappy: Option<Snappy>,
}

impl Wrapping {
    /// For a copy of the file `from` at `to`. What a name says goes with the name.
    pub fn moved(self, from: &Path, to: &Path) -> Wrapping {
        let snappy = match (input::is_named_snappy(from), input::is_named_snappy(to)) {
            (_, true) => self.snappy.or(Some(Snappy::Raw)),
            (true, false) => None,
            (false, false) => self.snappy,
        };
        let is_hex = input::is_named_hex(to) || self.is_hex && !input::is_named_hex(from);
        Wrapping { is_hex, snappy }
    }

    pub fn check(self, output: &OutputArgs) -> Result<()> {
        if !self.is_hex && output.is_terminal() {
            return Err(Failure::usage(
                "raw bytes would go to the terminal: give `-o OUT` or `--hex`",
            ));
        }
        Ok(())
    }

    pub fn write(self, bytes: Vec<u8>, output: &OutputArgs) -> Result<()> {
        let bytes = compress(bytes, self.snappy).map_err(Failure::data)?;
        output.write(|sink| match self.is_hex {
            true => writeln!(sink, "{}", text::Hex(&bytes)),
            false => sink.write_all(&bytes),
        })
    }
}

fn compress(bytes: Vec<u8>, snappy: Option<Snappy>) -> io::Result<Vec<u8>> {
    match snappy {
        None => Ok(bytes),
        Some(Snappy::Raw) => Ok(snap::raw::Encoder::new().compress_vec(&bytes)?),
        // The encoder starts a stream only at its first byte.
        Some(Snappy::Framed) if bytes.is_empty() => Ok(input::SNAPPY_FRAMES.to_vec()),
        Some(Snappy::Framed) => {
            let mut frames = snap::write::FrameEncoder::new(Vec::new());
            frames.write_all(&bytes)?;
            frames.into_inner().map_err(|error| error.into_error())
        }
    }
}
