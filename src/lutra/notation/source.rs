//! What a source file has beside its types: modules and imports, which decide what a name means, and
//! functions, constants and annotations, which are passed over.

use super::names::is_standard;
use crate::Result;
use crate::base::prelude::*;
use crate::base::{HashMap, HashSet};
use crate::schema::text::Tokens;

/// The words that start a definition of no interest.
pub(super) const SKIPPED: [&str; 6] = ["func", "external", "const", "anno", "@", "submodule"];
/// How many imports one name may be looked for through. They can form a loop.
const MAX_IMPORTS: usize = 200;

/// Takes tokens up to the next `type`, `module` or `import`, or to the end of the module. No
/// expression has those words outside brackets, but for a path that starts with `module::`.
pub(super) fn skip_definitions(tokens: &mut Tokens<'_>) -> Result<()> {
    loop {
        let is_path = || {
            let mut after = tokens.clone();
            after.advance(tokens.peek().len());
            after.rest().starts_with("::")
        };
        match tokens.peek() {
            "" | "}" | "type" | "import" => return Ok(()),
            "module" if !is_path() => return Ok(()),
            _ => skip_token(tokens)?,
        }
    }
}

/// Takes one token, or all from a bracket to its partner.
pub(super) fn skip_token(tokens: &mut Tokens<'_>) -> Result<()> {
    let mut open: Vec<(&str, usize)> = Vec::new();
    loop {
        let (token, rest, offset) = (tokens.peek(), tokens.rest(), tokens.offset());
        let len = match token {
            "" => None,
            "`" => rest[1..].find('`').map(|len| len + 2),
            "\"" => text_len(rest, true),
            "r" if rest[1..].starts_with('"') => text_len(&rest[1..], false).map(|len| len + 1),
            _ => Some(token.len()),
        };
        let Some(len) = len else {
            let start = open.last().filter(|_| token.is_empty()).map_or(offset, |open| open.1);
            return Err(tokens.error(start, "this is never closed"));
        };
        match token {
            "(" => open.push((")", offset)),
            "[" => open.push(("]", offset)),
            "{" => open.push(("}", offset)),
            ")" | "]" | "}" => match open.pop() {
                Some((close, _)) if close == token => {}
                Some((close, _)) => return Err(tokens.expected(&format!("`{close}`"))),
                None => return Err(tokens.expected("a definition")),
            },
            _ => {}
        }
        tokens.advance(len);
        if open.is_empty() {
            return Ok(());
        }
    }
}

/// The length of the text that starts `source`. It ends with as many quotes as it starts with, and an
/// even number of them is an empty text.
fn text_len(source: &str, has_escapes: bool) -> Option<usize> {
    let quotes = source.bytes().take_while(|&byte| byte == b'"').count();
    let (mut end, mut run) = (quotes, 0);
    while quotes % 2 == 1 && run < quotes {
        let byte = *source.as_bytes().get(end)?;
        run = if byte == b'"' { run + 1 } else { 0 };
        end += if byte == b'\\' && has_escapes { 2 } else { 1 };
    }
    Some(end)
}

/// A name in a module, as its path from the file's root.
pub(super) fn qualified(module: &str, name: &str) -> String {
    if module.is_empty() { name.to_owned() } else { format!("{module}::{name}") }
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    /// The paths of all types and modules.
    pub defined: HashSet<String>,
    /// By the path of the name that each brings in.
    pub imports: HashMap<String, Vec<&'a str>>,
    /// For each module, those of which it imports every name.
    pub stars: HashMap<String, Vec<Vec<&'a str>>>,
}

impl Scopes<'_> {
    /// What `path` means in `module`. The standard library's own paths start with `std`.
    pub fn resolve(&self, module: &str, path: &[&str]) -> Option<String> {
        // Stars that import each other may use up the fuel, and the standard types need none.
        let found = self.follow(module, path, true, &mut { MAX_IMPORTS });
        found.or_else(|| self.follow(module, path, false, &mut { MAX_IMPORTS }))
    }

    /// The path of a star does not go through the stars beside it, or it would need itself.
    fn follow(
        &self,
        module: &str,
        path: &[&str],
        has_stars: bool,
        fuel: &mut usize,
    ) -> Option<String> {
        *fuel = fuel.checked_sub(1)?;
        let mut current = module.to_owned();
        for (index, &step) in path.iter().enumerate() {
            current = match self.member(&current, step, has_stars || index > 0, fuel) {
                Some(member) => member,
                None if step == "super" => {
                    current.rsplit_once("::").map_or("", |it| it.0).to_owned()
                }
                None if index > 0 => return None,
                None if step == "project" => String::new(),
                None if step == "module" => current,
                None if step == "std" => step.to_owned(),
                None => self.member("std", step, false, fuel)?,
            };
        }
        Some(current)
    }

    fn member(
        &self,
        module: &str,
        name: &str,
        has_stars: bool,
        fuel: &mut usize,
    ) -> Option<String> {
        let path = qualified(module, name);
        if self.defined.contains(&path) || is_standard(&path) {
            return Some(path);
        }
        // `import ops` is about the `ops` that would be meant without it.
        if let Some(target) = self.imports.get(&path).filter(|target| **target != [name]) {
            return self.follow(module, target, true, fuel);
        }
        self.stars.get(module).filter(|_| has_stars)?.iter().take(*fuel).find_map(|target| {
            let source = self.follow(module, target, false, fuel)?;
            self.member(&source, name, source != module, fuel)
        })
    }
}
