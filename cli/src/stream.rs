//! A stream, whose values the commands take one at a time, each as if it were a file.

use crate::args::{LimitArgs, SourceArgs};
use crate::codec::{Codec, Source};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::types::Type;
use crate::{nodes, terminal};
use clap::ValueEnum;
use polywire::stream::Frames;
use std::io::Read;

pub struct Stream {
    frames: Frames<Box<dyn Read>>,
    /// Its bytes are those of the last frame.
    source: Source,
    ty: Option<Type>,
}

impl Stream {
    pub fn open(reader: Box<dyn Read>, args: &SourceArgs, limits: &LimitArgs) -> Result<Stream> {
        let frames = Frames::new(limits.limits(), reader)?;
        let format = Format::from_str(frames.format(), false).map_err(|_| {
            Failure::data(format_args!("the stream's format `{:.40}` is unknown", frames.format()))
        })?;
        if args.read.format.is_some_and(|given| given != format) {
            return Err(Failure::usage(format_args!("the stream is in {format}: drop `--format`")));
        }
        if args.ty.schema.is_some() || args.ty.name.is_some() {
            terminal::note("a stream is read by its own schema, and not by `--schema` or `--type`");
        }
        // `encode` without a schema gives a dynamic root, which is then shown as it was given.
        let has_type = format.is_positional() || nodes::typed(frames.schema().root()).is_some();
        let ty = has_type.then(|| Type::stored(frames.schema().clone(), &args.ty));
        let codec = Codec::reading(format, &args.read, ty.as_ref(), limits)?;
        Ok(Stream { frames, source: Source { bytes: Vec::new(), format, codec }, ty })
    }

    pub fn format(&self) -> Format {
        self.source.format
    }

    /// What `work` makes of the next value. Its failure gets the frame's place.
    pub fn next_with<T>(
        &mut self,
        work: impl FnOnce(&Source, Option<&Type>) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(frame) = self.frames.next_frame()? else { return Ok(None) };
        frame.bytes().clone_into(&mut self.source.bytes);
        work(&self.source, self.ty.as_ref()).map(Some).map_err(|failure| {
            let (number, start) = (frame.number(), frame.offset());
            failure.within(format_args!("frame {number} (its bytes count from {start})"))
        })
    }
}
