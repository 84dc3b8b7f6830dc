//! `polywire set`: a file with one value changed.

use super::about;
use crate::args::{LimitArgs, OutputArgs, Set};
use crate::codec::{self, Codec, Source};
use crate::failure::Result;
use crate::json::{self, path};
use crate::set::Edit;
use crate::types::Type;
use crate::{input, progress};

pub fn run(args: &Set, limits: &LimitArgs) -> Result<()> {
    let (file, read) = (&*args.file, &args.source.read);
    let ty = Type::load(&args.source.ty, read.format, limits)?;
    let ty = ty.as_ref();
    let parsed = json::parse(&args.json, limits.nesting()).map_err(|failure| {
        let hint = "text needs JSON's quotes inside the shell's, as in '\"Ann\"'";
        failure.within("the new value").in_usage().hint([hint])
    })?;
    let (bytes, own) = about(file, || input::wrapped(file, &read.wrapping, limits.max_input))?;
    let output = OutputArgs { path: args.output.clone().or_else(|| Some(file.to_owned())) };
    let wrapping =
        output.file().filter(|&target| target != file).map_or(own, |it| own.moved(file, it));
    wrapping.check(&output)?;

    let changed = about(file, || {
        let chunks = read.chunk.map(|_| bytes.clone());
        let source = Source::new(bytes, file, read, ty, limits)?;
        let (path, json) = (path::trimmed(&args.path), parsed.root());
        let replaces = output.file() == Some(file);
        let edit = Edit { source: &source, ty, path, json, stated: args.stated, replaces, limits };
        let changed = edit.apply()?;
        match (chunks, read.chunk, &source.codec) {
            (Some(mut chunks), Some(number), Codec::Onegui(_)) => {
                chunks.splice(codec::chunk(&chunks, number)?, changed);
                Ok(chunks)
            }
            _ => Ok(changed),
        }
    })?;
    progress::stage("encoding");
    wrapping.write(changed, &output)
}
