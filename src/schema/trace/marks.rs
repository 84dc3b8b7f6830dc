//! Lets a type annotate its own node, through a serde name such as `Square__polywire_ActiveFields_1_0_1`.
//!
//! A wrapper is lost wherever the value is borrowed from inside it, and a name is not. The form is
//! an identifier because some text formats insist on one.

use super::newtypes::Traced;
use super::pass::Request;
use crate::base::prelude::*;
use crate::schema::annotation::PREFIX;
use crate::schema::{Annotation, Kind};
use crate::{Error, Result};

/// A format passes over a tag that it does not know, so a misspelled one is refused here.
const TAGS: [&str; 4] = ["ActiveFields", "Selectors", "Transparent", "DotNetValues"];
/// No tag takes more numbers than this.
const MAX_ARGS: usize = 256;

/// Moves the mark in the name that a type gave with `request`, if any, into an annotation.
pub(super) fn apply(request: Request, traced: &mut Traced) -> Result<()> {
    let name = match request {
        Request::Struct(name, _) | Request::Enum(name, _) | Request::Leaf(Kind::Unit, name) => name,
        // This crate's own wrappers are newtypes and tuple structs whose names start with the prefix.
        Request::Newtype(name) | Request::Tuple(name, _) if !name.starts_with(PREFIX) => name,
        _ => return Ok(()),
    };
    let Some((own_name, mark)) = name.split_once(PREFIX) else { return Ok(()) };
    let Some(mark) = parse(mark).filter(|_| !own_name.is_empty()) else {
        return Err(Error::schema(format_args!(
            "the serde name `{name}` is not like `Name{PREFIX}ActiveFields_1x3_0_1`, \
             `Name{PREFIX}Selectors_1_2` or `Name{PREFIX}Transparent`"
        )));
    };
    match traced {
        Traced::Node(node) => {
            node.name = own_name.into();
            node.annotations.push(mark);
        }
        Traced::Newtype { alias, annotation, .. } => (*alias, *annotation) = (own_name, Some(mark)),
    }
    Ok(())
}

/// A tag, and then numbers after `_`. `1x3` is short for `1_1_1`.
fn parse(mark: &str) -> Option<Annotation> {
    let mut words = mark.split('_');
    let tag = words.next().and_then(|word| TAGS.into_iter().find(|&tag| tag == word))?;
    let mut args: Vec<u64> = Vec::new();
    for word in words {
        let (number, times) = word.split_once('x').unwrap_or((word, "1"));
        let len = args.len().checked_add(times.parse().ok()?).filter(|&len| len <= MAX_ARGS)?;
        args.resize(len, number.parse().ok()?);
    }
    Some(Annotation::new(tag, args))
}
