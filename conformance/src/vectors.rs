//! Reads vector files, built in or from a folder. `vectors/README.md` describes them.

use crate::verdict::Failure;
use serde::Deserialize;
use serde_json::{Map, Value as Json};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// Who decided what a case expects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    /// The format's original implementation wrote the bytes.
    Original,
    /// They follow from the written rules, as does every refusal.
    Rules,
    /// polywire wrote them, to pin a convention of its own.
    #[default]
    Polywire,
}

/// One case of a vector file. Exactly one of `value` and `invalid` is set, except that an
/// `altered` file has no `value`.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The folder, such as `ssz`.
    pub format: String,
    /// The file's name without `.json`.
    pub file: String,
    /// Unique in its file.
    pub name: String,
    /// Told from the file's `origin`.
    pub source: Source,
    /// The file's type definitions.
    pub types: Arc<str>,
    /// The case's `type`.
    pub ty: String,
    /// The encoded form.
    pub bytes: Vec<u8>,
    /// What the bytes mean, if they are valid.
    pub value: Option<Json>,
    /// Why the bytes or the type must be refused.
    pub invalid: Option<String>,
    /// The stable name of the rule that the bytes, the type or a bad proof break.
    pub rule: Option<String>,
    /// Why the case is counted apart.
    pub tags: Vec<String>,
    /// The case of the same file that this one was a part of in an earlier release.
    pub split_from: Option<String>,
    /// Whether the bytes are a changed file, which is only loaded and stored.
    pub altered: bool,
    /// Every other key but `note`.
    pub extra: Map<String, Json>,
}

impl Case {
    /// The stable name, `format/file/case`.
    pub fn id(&self) -> String {
        format!("{}/{}/{}", self.format, self.file, self.name)
    }

    /// A further key that holds a boolean.
    pub fn flag(&self, key: &str) -> Result<Option<bool>, Failure> {
        self.get(key, "true or false", Json::as_bool)
    }

    /// A further key that holds a string.
    pub fn text(&self, key: &str) -> Result<Option<&str>, Failure> {
        self.get(key, "a string", Json::as_str)
    }

    /// A further key that holds hex.
    pub fn hex(&self, key: &str) -> Result<Option<Vec<u8>>, Failure> {
        self.get(key, "hex", |json| hex::decode(json.as_str()?).ok())
    }

    fn get<'a, T>(
        &'a self,
        key: &str,
        shape: &str,
        read: impl FnOnce(&'a Json) -> Option<T>,
    ) -> Result<Option<T>, Failure> {
        let wrong = || Failure::new(format_args!("unknown shape: `{key}` is not {shape}"));
        self.extra.get(key).map(|json| read(json).ok_or_else(wrong)).transpose()
    }
}

/// A file or a case that cannot be read. It counts as a failed case.
#[derive(Clone, Debug)]
pub struct Unreadable {
    /// `format/file` or `format/file/case`.
    pub id: String,
    /// What is wrong with it.
    pub reason: String,
}

/// A case, or what stands in its place.
pub type Entry = Result<Case, Unreadable>;

/// The vectors of the formats that are compiled in.
pub fn built_in() -> &'static [Entry] {
    const FILES: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/vectors.rs"));
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        FILES.iter().flat_map(|(format, file, text)| parse(format, file, text)).collect()
    });
    &ENTRIES
}

/// The built-in cases of one format.
pub fn cases(format: &str) -> impl Iterator<Item = &'static Case> {
    built_in().iter().flatten().filter(move |case| case.format == format)
}

/// The built-in case whose name is `format/file/case`.
///
/// # Panics
///
/// If there is none.
pub fn case(id: &str) -> &'static Case {
    let found = built_in().iter().flatten().find(|case| case.id() == id);
    found.unwrap_or_else(|| panic!("there is no vector {id}"))
}

/// Reads `root/FORMAT/*.json`. Hidden files and Markdown aside, anything else is [`Unreadable`].
pub fn from_folder(root: &Path) -> Vec<Entry> {
    let mut entries = Vec::new();
    for folder in listing(root, &mut entries) {
        let format = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let stray = |id| Err(Unreadable { id, reason: "expected FORMAT/FILE.json".into() });
        if !folder.is_dir() {
            entries.push(stray(format));
            continue;
        }
        for path in listing(&folder, &mut entries) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let Some(file) = name.strip_suffix(".json") else {
                entries.push(stray(format!("{format}/{name}")));
                continue;
            };
            match fs::read_to_string(&path) {
                Ok(text) => entries.extend(parse(&format, file, &text)),
                Err(error) => entries.push(unreadable(format!("{format}/{file}"), error)),
            }
        }
    }
    entries
}

pub(crate) fn listing(folder: &Path, entries: &mut Vec<Entry>) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).and_then(|list| list.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.unwrap_or_else(|error| {
        entries.push(unreadable(folder.display().to_string(), error));
        Vec::new()
    });
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with('.') && !name.ends_with(".md")
    });
    paths.sort();
    paths
}

fn unreadable(id: String, reason: impl ToString) -> Entry {
    Err(Unreadable { id, reason: reason.to_string() })
}

#[derive(Deserialize)]
struct File {
    format: String,
    origin: String,
    #[serde(default)]
    types: Arc<str>,
    cases: Vec<Map<String, Json>>,
}

/// Reads the text of `format/file.json`.
pub fn parse(format: &str, file: &str, text: &str) -> Vec<Entry> {
    let id = format!("{format}/{file}");
    let mut whole: File = match serde_json::from_str(text) {
        Ok(whole) => whole,
        Err(error) => return vec![unreadable(id, error)],
    };
    if whole.format != format {
        return vec![unreadable(id, format_args!("the file says that it is {}", whole.format))];
    }
    if whole.cases.is_empty() {
        return vec![unreadable(id, "the file has no cases")];
    }
    let mut seen = HashSet::new();
    let cases = std::mem::take(&mut whole.cases).into_iter().enumerate();
    let read = cases.map(|(index, keys)| {
        let name = keys.get("name").and_then(Json::as_str);
        let id = format!("{id}/{}", name.map_or_else(|| format!("#{index}"), str::to_owned));
        if !seen.insert(id.clone()) {
            return unreadable(id, "two cases have this name");
        }
        whole.case(file, keys).or_else(|why| unreadable(id, format_args!("unknown shape: {why}")))
    });
    read.collect()
}

impl File {
    fn case(&self, file: &str, mut keys: Map<String, Json>) -> Result<Case, String> {
        let value = keys.remove("value");
        let tags = keys.remove("tags").map_or(Ok(Vec::new()), serde_json::from_value);
        let altered = keys.remove("altered").map_or(Some(false), |flag| flag.as_bool());
        let altered = altered.ok_or("`altered` is not true or false")?;
        let mut text = |key| match keys.remove(key) {
            None => Ok(None),
            Some(Json::String(text)) => Ok(Some(text)),
            Some(_) => Err(format!("`{key}` is not a string")),
        };
        let (note, invalid) = (text("note")?, text("invalid")?);
        let (rule, split_from) = (text("rule")?, text("split_from")?);
        let mut needed = |key| text(key)?.ok_or_else(|| format!("`{key}` is missing"));
        let (name, ty, bytes) = (needed("name")?, needed("type")?, needed("bytes")?);
        if altered && value.is_some() {
            return Err("an altered file has no `value`".into());
        }
        if !altered && value.is_some() == invalid.is_some() {
            return Err("a case has either `value` or `invalid`".into());
        }
        Ok(Case {
            format: self.format.clone(),
            file: file.into(),
            name,
            source: self.source(invalid.is_some(), &note.unwrap_or_default()),
            types: self.types.clone(),
            ty,
            bytes: hex::decode(bytes).map_err(|error| format!("`bytes` is not hex: {error}"))?,
            value,
            invalid,
            rule,
            tags: tags.map_err(|_| "`tags` is not a list of names")?,
            split_from,
            altered,
            extra: keys,
        })
    }

    fn source(&self, invalid: bool, note: &str) -> Source {
        let origin = self.origin.to_lowercase();
        let made_up = |text: &str| text.starts_with("constructed") || text.starts_with("not ");
        if origin.contains("by this crate") || origin.contains("by polywire") {
            Source::Polywire
        } else if invalid || origin.contains("spec-derived") || made_up(&origin) || made_up(note) {
            Source::Rules
        } else {
            Source::Original
        }
    }
}
