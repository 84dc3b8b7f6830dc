//! Turns `--schema` and `--type` into a schema.

use crate::args::{LimitArgs, TypeArgs};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::saved::SavedSchema;
use crate::{ethereum, input, json, text};
use polywire::{Schema, lutra, ssz};
use std::path::Path;

pub struct Type {
    pub schema: Schema,
    /// The format whose notation it was written in. A saved schema has none.
    pub notation: Option<Format>,
    /// The type expression, if the schema is a built-in fork.
    ethereum: Option<String>,
    variant: Option<String>,
}

impl Type {
    /// `format` settles an expression that both notations have.
    pub fn load(
        args: &TypeArgs,
        format: Option<Format>,
        limits: &LimitArgs,
    ) -> Result<Option<Type>> {
        let fork = args.schema.as_deref().and_then(Path::to_str).and_then(ethereum::fork);
        let name = args.name.as_deref();
        let (schema, notation) = match (fork, &args.schema, name) {
            (Some(fork), ..) => (built_in(fork, name)?, Some(Format::Ssz)),
            (None, Some(path), _) => from_file(path, name, limits)
                .map_err(|failure| failure.within(input::name(path)))?,
            (None, None, Some(name)) => from_expression(name, format)?,
            (None, None, None) => return Ok(None),
        };
        let ethereum = fork.and(args.name.clone());
        Ok(Some(Type { schema, notation, ethereum, variant: args.variant.clone() }))
    }

    /// As [`Type::load`], for a command that can do nothing without one.
    pub fn require(args: &TypeArgs, format: Option<Format>, limits: &LimitArgs) -> Result<Type> {
        Type::load(args, format, limits)?.ok_or_else(|| missing("this command needs a type"))
    }

    /// SSZ's options for this type. They take what only polywire's conventions can hold.
    pub fn ssz(&self, limits: &LimitArgs) -> ssz::Options {
        let options = ssz::Options::new().limits(limits.limits()).strict(false);
        self.variant.iter().fold(options.schema(self.schema.clone()), |all, name| all.variant(name))
    }

    /// For data that failed under one fork, says under which it would not.
    pub fn other_forks(&self, fits: impl Fn(Schema) -> bool) -> Option<String> {
        let name = self.ethereum.as_deref()?;
        Some(match ethereum::forks_where(name, fits) {
            Some(forks) => format!("the data fits `{name}` of: {forks}"),
            None => format!("the data fits `{name}` of no built-in fork"),
        })
    }
}

pub fn missing(reason: impl std::fmt::Display) -> Failure {
    Failure::usage(format_args!("{reason}: give `--schema` and `--type`, or `--type` alone"))
}

fn built_in(fork: &ethereum::Fork, name: Option<&str>) -> Result<Schema> {
    let Some(name) = name.filter(|name| !name.trim().is_empty()) else {
        let lines = fork.definitions.lines();
        let names: Vec<&str> =
            lines.filter_map(|line| Some(line.split_once(" = Container")?.0)).collect();
        return Err(Failure::usage(format_args!("`--schema {}` needs `--type`", fork.name))
            .hint([format!("its containers are: {}", names.join(", "))]));
    };
    ssz::parse_schema(fork.definitions, name).map_err(|error| in_expression(error, name))
}

fn in_expression(error: polywire::Error, name: &str) -> Failure {
    let forks = ethereum::forks_where(name, |_| true);
    let hint = forks.map(|forks| format!("`{name}` is built in with `--schema` {forks}"));
    Failure::usage(error).within("--type").hint(hint)
}

fn from_expression(name: &str, format: Option<Format>) -> Result<(Schema, Option<Format>)> {
    let is_lutra = format == Some(Format::Lutra)
        || name.trim_start().starts_with(['{', '['])
        || name.trim_start().starts_with("enum")
        || name.contains('?');
    let [first, second] =
        if is_lutra { [Format::Lutra, Format::Ssz] } else { [Format::Ssz, Format::Lutra] };
    let attempt =
        |notation: Format| parse(notation, "", name).map(|schema| (schema, Some(notation)));
    attempt(first).or_else(|error| attempt(second).map_err(|_| in_expression(error, name)))
}

fn parse(notation: Format, definitions: &str, name: &str) -> polywire::Result<Schema> {
    match notation {
        Format::Lutra => lutra::parse_schema(definitions, name),
        _ => ssz::parse_schema(definitions, name),
    }
}

fn from_file(
    path: &Path,
    name: Option<&str>,
    limits: &LimitArgs,
) -> Result<(Schema, Option<Format>)> {
    let bytes = input::raw(path, limits.max_input).map_err(|failure| {
        let is_word = path.extension().is_none() && path.components().count() == 1;
        failure.hint(is_word.then(|| format!("the built-in schemas are: {}", ethereum::names())))
    })?;
    let text = text::decode_source(bytes.clone()).map_err(Failure::usage)?;
    if json::skip_blank(&text).starts_with('{') {
        // Here any text may be a field's name, so none may be replaced.
        return Ok((saved(&text::decode(bytes).map_err(Failure::usage)?, name)?, None));
    }
    let (notation, root) = match first_lutra_type(&text) {
        Some(first) => (Format::Lutra, first),
        None => (Format::Ssz, ""),
    };
    let schema = parse(notation, &text, name.unwrap_or(root)).map_err(Failure::usage)?;
    Ok((schema, Some(notation)))
}

/// The name after the first `type` that starts a line, which SSZ's notation never has.
fn first_lutra_type(text: &str) -> Option<&str> {
    text.split(['\n', '\r']).find_map(|line| {
        let rest = line.trim_start().strip_prefix("type")?.strip_prefix(char::is_whitespace)?;
        let name = rest.split([':', '(', '=', '#']).next()?.trim();
        (!name.is_empty()).then_some(name)
    })
}

fn saved(text: &str, name: Option<&str>) -> Result<Schema> {
    // The saved form is flat, however deep its types are.
    let saved = json::parse(text, 16).map_err(Failure::in_usage)?.root().into_serde();
    let schema: Schema = serde_json::from_value(saved)
        .map_err(|error| Failure::usage(format_args!("this is no saved schema: {error}")))?;
    match name {
        Some(name) => SavedSchema::of(&schema).rooted_at(name),
        None => Ok(schema),
    }
}
