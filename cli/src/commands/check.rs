//! `polywire check`: whether files are valid.

use super::about;
use crate::args::{Check, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::input::{self, Content};
use crate::output::STDOUT;
use crate::skim::{Skim, absent_fields};
use crate::stream::Stream;
use crate::terminal;
use crate::types::Type;
use polywire::{ErrorCode, ErrorKind, astbin, onegui};
use serde::de::IgnoredAny;
use std::path::Path;

/// Goes on after a bad file, and ends with the worst status.
pub fn run(args: &Check, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let mut status: u8 = 0;
    for file in &args.files {
        let verdict = about(file, || verdict(file, args, ty.as_ref(), limits));
        match verdict {
            Ok(_) if args.quiet => {}
            Ok(verdict) => STDOUT.print(terminal::plain(&verdict) + "\n")?,
            Err(failure) => status = status.max(failure.report()),
        }
    }
    if status == 0 { Ok(()) } else { Err(Failure::reported(status)) }
}

fn verdict(
    file: &Path,
    Check { source: args, coconut, .. }: &Check,
    ty: Option<&Type>,
    limits: &LimitArgs,
) -> Result<String> {
    let name = input::name(file);
    match input::file_or_stream(file, &args.read.wrapping, ty.is_some(), limits.max_input)? {
        Content::File(bytes) => {
            let source = Source::new(bytes, file, &args.read, ty, limits)?;
            let extent = check(&source, ty, limits)?;
            if let (Codec::Astbin(options), true) = (&source.codec, coconut) {
                options.clone().coconut(true).from_bytes::<IgnoredAny>(&source.bytes)?;
            }
            let absent = absent_fields(&source, ty).map(|remark| format!(", but {remark}"));
            Ok(format!("{name}: valid {}{extent}{}", source.format, absent.unwrap_or_default()))
        }
        Content::Stream { reader, .. } => {
            let mut stream = Stream::open(reader, args, limits)?;
            let (mut count, mut extent) = (0_u64, String::new());
            while let Some(remark) = stream.next_with(|source, ty| check(source, ty, limits))? {
                count += 1;
                extent = if extent.is_empty() { remark } else { extent };
            }
            let values = if count == 1 { "value" } else { "values" };
            Ok(format!("{name}: valid {} stream of {count} {values}{extent}", stream.format()))
        }
    }
}

/// Gives what the verdict must add about how far the check went.
fn check(source: &Source, ty: Option<&Type>, limits: &LimitArgs) -> Result<String> {
    let (bytes, fault) = (&source.bytes[..], |error: polywire::Error| source.fault(&error, ty));
    match (&source.codec, ty) {
        (Codec::Ssz(options), Some(ty)) => codec::view(bytes, options, ty).map(|_| String::new()),
        (Codec::Ssz(_), None) => unreachable!("there is no codec for SSZ without a type"),
        (Codec::Lutra(options), _) => {
            options.from_bytes(bytes).map(|IgnoredAny| String::new()).map_err(fault)
        }
        (Codec::Icepack(_), _) => source.check_slots(ty).map(|()| match ty {
            Some(_) => String::new(),
            None => " (the tables; fields need `--schema`)".into(),
        }),
        (Codec::Onegui(options), _) => {
            let mut remark = String::new();
            for (number, chunk) in (1..).zip(onegui::chunks(bytes)) {
                let chunk = chunk.map_err(fault)?;
                let has_no_data = || options.document(chunk).is_ok_and(|it| it.root().is_none());
                let checked = match source.read(chunk, Skim::ALL) {
                    Err(error) if ty.is_none() => match error.code() {
                        ErrorCode::MissingExport if has_no_data() => Ok(String::new()),
                        ErrorCode::DynamicDepthLimit => upper_levels(source, chunk, true, limits),
                        _ => extent(Err(error), true),
                    },
                    read => extent(read, true),
                };
                remark += &checked.map_err(|error| match chunk.len() == bytes.len() {
                    true => fault(error),
                    false => fault(error).within(format_args!("chunk {number}")),
                })?;
            }
            Ok(remark)
        }
        // Without a schema no link is followed, so a cycle is one of children.
        (Codec::Astbin(_), _) => match source.read(bytes, Skim::ALL) {
            Err(error) if ty.is_none() && error.code() == ErrorCode::DynamicDepthLimit => {
                // This fails for a `next` that is no list, which is not a fault of the file.
                if source.read(bytes, Skim::JOINING_NEXT).is_ok() {
                    return Ok(String::new());
                }
                refuse_cycles(&astbin::Document::from_bytes(bytes).map_err(fault)?)?;
                upper_levels(source, bytes, false, limits).map_err(fault)
            }
            read => extent(read, ty.is_some()).map_err(fault),
        },
    }
}

/// Valid tables may hold pointers that a plain value cannot follow.
fn extent(read: polywire::Result<bool>, allows_cycles: bool) -> polywire::Result<String> {
    let obstacle = match read {
        Ok(_) => return Ok(String::new()),
        Err(error) if allows_cycles && error.code() == ErrorCode::CopiedCycle => "a cycle",
        Err(error) if error.kind() == ErrorKind::Unsupported => "a pointer that has no value",
        Err(error) => return Err(error),
    };
    Ok(format!(" (the tables, and the value as far as {obstacle})"))
}

/// Checks a file that has no schema as deep as the limit allows. Depth is no fault of such a file:
/// the type that it was made for may read a linked list in a loop.
fn upper_levels(
    source: &Source,
    bytes: &[u8],
    allows_cycles: bool,
    limits: &LimitArgs,
) -> polywire::Result<String> {
    let depth = limits.max_dynamic_depth;
    match source.read(bytes, Skim::to_depth(depth)) {
        Ok(_) => Ok(format!(" (the tables, and the value as far as a depth of {depth})")),
        read => extent(read, allows_cycles),
    }
}

/// Fails if a node is among its own descendants, however far down.
fn refuse_cycles(tree: &astbin::Document) -> Result<()> {
    let nodes = tree.nodes();
    let (mut is_started, mut is_done) = (vec![false; nodes.len()], vec![false; nodes.len()]);
    let mut path: Vec<(usize, usize)> = nodes.first().map(|_| (0, 0)).into_iter().collect();
    while let Some((node, next_child)) = path.pop() {
        is_started[node] = true;
        let Some(child) = nodes[node].children.get(next_child) else {
            is_done[node] = true;
            continue;
        };
        path.push((node, next_child + 1));
        match child.node.0 as usize {
            child if !is_started[child] => path.push((child, 0)),
            child if !is_done[child] => {
                let fault = format!("the children form a cycle, through node {child}");
                return Err(Failure::data(fault).within(format_args!("nodes[{node}]")));
            }
            _ => {}
        }
    }
    Ok(())
}
