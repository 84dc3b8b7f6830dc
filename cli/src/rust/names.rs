//! Makes identifiers of any text. They are ASCII, as rustc warns of many other letters.

use std::collections::HashMap;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return self static struct super trait true try type typeof unsafe unsized use virtual where \
    while yield";

/// The names that the printed module itself uses.
const USED: &str =
    "Box Deserialize Entries Err None Ok Option Result Self Serialize Some String Vec";

/// A name is printed at each use, so a huge one would make the text explode.
const LONGEST: usize = 100;

/// The identifiers of one namespace, each with the number that it last gave to a namesake.
pub struct Scope(HashMap<String, usize>);

impl Scope {
    fn without(taken: &str) -> Self {
        Scope(taken.split_whitespace().map(|name| (name.to_owned(), 1)).collect())
    }

    pub fn types() -> Self {
        Scope::without(USED)
    }

    pub fn members() -> Self {
        Scope::without("Self")
    }

    /// Gives `wanted`, or that with a number if it is taken.
    pub fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.0.contains_key(&name) {
            let count = self.0.entry(wanted.clone()).or_insert(1);
            *count += 1;
            name = format!("{wanted}{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// `lead` goes before a name that would not start with a letter.
fn finished(mut name: String, lead: &str) -> String {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert_str(0, lead);
    }
    name.truncate(LONGEST);
    name
}

pub fn camel_case(text: &str, lead: &str) -> String {
    finished(words(text).map(|word| word[..1].to_uppercase() + &word[1..]).collect(), lead)
}

pub fn snake_case(text: &str) -> String {
    let mut name = String::new();
    for word in words(text) {
        let mut before = None;
        for letter in word.chars() {
            let is_hump = |before: char| letter.is_uppercase() && !before.is_uppercase();
            if !name.is_empty() && before.is_none_or(is_hump) {
                name.push('_');
            }
            name.push(letter.to_ascii_lowercase());
            before = Some(letter);
        }
    }
    let name = finished(name, "field_");
    if KEYWORDS.split_whitespace().any(|keyword| keyword == name) { name + "_" } else { name }
}
