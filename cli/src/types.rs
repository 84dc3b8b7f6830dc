//! Turns `--schema` and `--type` into a schema.

use crate::args::{EnumValues, LimitArgs, TypeArgs};
use crate::codec;
use crate::ethereum::{Fork, Preset};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::{ethereum, input, json, nodes, terminal, text};
use clap::ValueEnum;
use polywire::{Schema, icepack, lutra, ssz};
use std::path::Path;

pub struct Type {
    pub schema: Schema,
    /// The format whose notation it was written in. A saved schema has none.
    pub notation: Option<Format>,
    ethereum: Option<BuiltIn>,
    variant: Option<String>,
    enum_values: Vec<EnumValues>,
}

/// What a type of a built-in fork was asked for by.
struct BuiltIn {
    fork: &'static Fork,
    preset: Preset,
    expression: String,
}

impl TypeArgs {
    /// The built-in fork that `--schema` names.
    pub fn fork(&self) -> Option<&'static Fork> {
        self.schema.as_deref().and_then(Path::to_str).and_then(ethereum::fork)
    }
}

impl Type {
    /// `format` settles an expression that both notations have.
    pub fn load(
        args: &TypeArgs,
        format: Option<Format>,
        limits: &LimitArgs,
    ) -> Result<Option<Type>> {
        let (fork, name) = (args.fork(), args.name.as_deref());
        if fork.is_none() && args.preset.is_some() {
            return Err(Failure::usage("`--preset` needs a built-in fork as the `--schema`")
                .hint([format!("those are: {}", ethereum::names())]));
        }
        let preset = args.preset.unwrap_or_default();
        let (schema, notation) = match (fork, &args.schema, name) {
            (Some(fork), ..) => (built_in(fork, preset, name)?, Some(Format::Ssz)),
            (None, Some(path), _) => from_file(path, name, limits)
                .map_err(|failure| failure.within(input::name(path)))?,
            (None, None, Some(name)) => from_expression(name, format)?,
            (None, None, None) => return Ok(None),
        };
        let ethereum = fork.zip(args.name.clone()).map(|(fork, expression)| BuiltIn {
            fork,
            preset,
            expression,
        });
        for (name, ..) in &args.enum_values {
            nodes::rooted_at(&schema, name).map_err(|failure| failure.within("--enum-values"))?;
        }
        Ok(Some(Type { notation, ethereum, ..Type::stored(schema, args) }))
    }

    /// The type that a stream's header gives, or a file itself.
    pub fn stored(schema: Schema, args: &TypeArgs) -> Type {
        let (variant, enum_values) = (args.variant.clone(), args.enum_values.clone());
        Type { schema, notation: None, ethereum: None, variant, enum_values }
    }

    /// As [`Type::load`], for a command that can do nothing without one.
    pub fn require(args: &TypeArgs, format: Option<Format>, limits: &LimitArgs) -> Result<Type> {
        Type::load(args, format, limits)?.ok_or_else(|| missing("this command needs a type"))
    }

    /// SSZ's options for this type. They take what only polywire's conventions can hold.
    pub fn ssz(&self, limits: &LimitArgs) -> ssz::Options {
        let options = codec::options::<ssz::Options>(Some(self), limits).strict(false);
        self.variant.iter().fold(options, |all, name| all.variant(name))
    }

    /// Adds what `--enum-values` says.
    pub fn with_enums(&self, options: icepack::Options) -> icepack::Options {
        self.enum_values.iter().fold(options, |all, (name, int, values)| {
            all.enum_values(name, *int, values.iter().copied())
        })
    }

    /// For data that failed under one fork, says under which it would not. If there is none, it
    /// tries the other presets.
    pub fn other_forks(&self, fits: impl Fn(Schema) -> bool) -> Option<String> {
        let BuiltIn { fork, preset, expression: name } = self.ethereum.as_ref()?;
        if let Some(forks) = ethereum::forks_where(name, *preset, &fits) {
            return Some(format!("the data fits `{name}` of: {forks}"));
        }
        let is_fitting = |other: &&Preset| {
            fork.schema(**other, name).is_ok_and(|schema| schema != self.schema && fits(schema))
        };
        Some(match Preset::value_variants().iter().find(is_fitting) {
            Some(other) => format!("the data fits `{name}` with `--preset {}`", other.name()),
            None => format!("the data fits `{name}` of no built-in fork"),
        })
    }

    /// Says so if the type is not what it is in the fork `version`, which a reply has named.
    pub fn clash_with(&self, version: &str) -> Option<String> {
        let BuiltIn { fork, preset, expression: name } = self.ethereum.as_ref()?;
        let stated = ethereum::fork(version)?;
        let is_same = stated.schema(*preset, name).is_ok_and(|schema| schema == self.schema);
        (!is_same).then(|| {
            format!("the reply is of {}, where `{name}` is not as in {}", stated.name, fork.name)
        })
    }
}

pub fn missing(reason: impl std::fmt::Display) -> Failure {
    Failure::usage(format_args!("{reason}: give `--schema` and `--type`, or `--type` alone"))
}

fn built_in(fork: &Fork, preset: Preset, name: Option<&str>) -> Result<Schema> {
    let Some(name) = name.filter(|name| !name.trim().is_empty()) else {
        let names: Vec<&str> = fork.containers().collect();
        return Err(Failure::usage(format_args!("`--schema {}` needs `--type`", fork.name))
            .hint([format!("its containers are: {}", names.join(", "))]));
    };
    fork.schema(preset, name).map_err(|error| in_expression(error, name))
}

fn in_expression(error: polywire::Error, name: &str) -> Failure {
    let forks = ethereum::forks_where(name, Preset::Mainnet, |_| true);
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
    let names = lutra_types(&text);
    let (notation, root) = match names.first() {
        Some(first) => (Format::Lutra, *first),
        None if path.extension().is_some_and(|extension| extension == "lt") => (Format::Lutra, ""),
        None => (Format::Ssz, ""),
    };
    let schema = parse(notation, &text, name.unwrap_or(root)).map_err(Failure::usage)?;
    // Printed source has its root last, and Lutra would take the start of that for one of its parts.
    if let (None, [first, .., last]) = (name, &names[..])
        && !mentions(&schema, last)
        && lutra::parse_schema(&text, last).is_ok_and(|whole| mentions(&whole, first))
    {
        terminal::note(&format!(
            "the type is `{first}`, the schema's first, though it is a part of `{last}`; `--type` picks one"
        ));
    }
    Ok((schema, Some(notation)))
}

fn mentions(schema: &Schema, name: &str) -> bool {
    schema.iter().any(|node| node.name() == name || node.alias() == name)
}

/// The name after each `type` that starts a line, which SSZ's notation never has. The types of a
/// module are indented, and count only if there are no others.
fn lutra_types(text: &str) -> Vec<&str> {
    fn name(line: &str) -> Option<&str> {
        let rest = line.strip_prefix("type")?.strip_prefix(char::is_whitespace)?;
        let name = rest.split([':', '(', '=', '#']).next()?.trim();
        (!name.is_empty()).then_some(name)
    }
    let lines = text.split(['\n', '\r']);
    let outermost: Vec<&str> = lines.clone().filter_map(name).collect();
    if !outermost.is_empty() && lines.clone().any(|line| line.starts_with("module ")) {
        return outermost;
    }
    lines.filter_map(|line| name(line.trim_start())).collect()
}

fn saved(text: &str, name: Option<&str>) -> Result<Schema> {
    // The saved form is flat, however deep its types are.
    let saved = json::parse(text, 16).map_err(Failure::in_usage)?.root().into_serde();
    let schema: Schema = serde_json::from_value(saved)
        .map_err(|error| Failure::usage(format_args!("this is no saved schema: {error}")))?;
    match name {
        Some(name) => nodes::rooted_at(&schema, name),
        None => Ok(schema),
    }
}
