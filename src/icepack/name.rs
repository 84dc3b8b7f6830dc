//! .NET type names. A file spells one type in many ways, so names are compared in a plain form
//! without assemblies: ``System.Collections.Generic.List`1[Game.Item]``.

pub(super) const OBJECT: &str = "System.Object";
pub(super) const TYPE: &str = "System.Type";
pub(super) const LIST: &str = "System.Collections.Generic.List`1";
pub(super) const SET: &str = "System.Collections.Generic.HashSet`1";
pub(super) const DICTIONARY: &str = "System.Collections.Generic.Dictionary`2";
pub(super) const QUEUE: &str = "System.Collections.Generic.Queue`1";
pub(super) const PAIR: &str = "System.Collections.Generic.KeyValuePair`2";
pub(super) const TUPLE: &str = "System.ValueTuple";
pub(super) const NULLABLE: &str = "System.Nullable`1";
pub(super) const STRONG_BOX: &str = "System.Runtime.CompilerServices.StrongBox`1";

/// A `ValueTuple` has this many items of its own, and the others in its field `Rest`.
pub(super) const TUPLE_ITEMS: usize = 7;

/// Drops the assemblies, and the brackets round each argument that they call for.
pub(super) fn plain(name: &str) -> String {
    let before_assembly = name.split(',').next().unwrap_or(name);
    if !before_assembly.contains([' ', '[']) && !name.contains(']') {
        return before_assembly.to_owned();
    }
    let mut plain = String::with_capacity(name.len());
    // For each open bracket, whether it starts a list of arguments and not one argument.
    let mut lists = Vec::new();
    let (mut in_assembly, mut before_argument) = (false, false);
    for letter in name.chars().filter(|&letter| letter != ' ') {
        let in_list = lists.last() == Some(&true);
        match letter {
            ']' => {
                in_assembly = false;
                plain.extend(lists.pop().and_then(|list| list.then_some(']')));
            }
            _ if in_assembly => {}
            '[' if before_argument => lists.push(false),
            '[' => {
                lists.push(true);
                plain.push('[');
            }
            ',' if !in_list => in_assembly = true,
            _ => plain.push(letter),
        }
        before_argument = matches!(letter, '[' | ',') && lists.last() == Some(&true);
    }
    plain
}

/// The pieces of `text` between the commas that no bracket encloses.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    text.split(move |letter| {
        match letter {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        letter == ',' && depth == 0
    })
}

/// A plain name without its arguments. An array's is empty.
pub(super) fn head(plain: &str) -> &str {
    if plain.ends_with("[]") { "" } else { plain.split('[').next().unwrap_or(plain) }
}

/// The arguments of a plain generic name, or the element of an array.
pub(super) fn arguments(plain: &str) -> impl Iterator<Item = &str> {
    let list = plain.strip_suffix("[]").or_else(|| plain.split_once('[')?.1.strip_suffix(']'));
    list.into_iter().flat_map(pieces)
}

/// A name as a file spells it, without its assembly, and that assembly.
pub(super) fn split_assembly(spelled: &str) -> (&str, &str) {
    let name = pieces(spelled).next().unwrap_or_default();
    (name.trim(), spelled.get(name.len() + 1..).unwrap_or_default().trim())
}

/// Argument number `index` of a name as a file spells it, or the element of an array, spelled so too.
pub(super) fn spelled_argument(spelled: &str, index: usize) -> Option<String> {
    let (name, assembly) = split_assembly(spelled);
    if let Some(element) = name.strip_suffix("[]") {
        let comma = if assembly.is_empty() { "" } else { ", " };
        return (index == 0).then(|| [element, comma, assembly].concat());
    }
    let argument = arguments(name).nth(index)?.trim();
    let enclosed = argument.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    Some(enclosed.unwrap_or(argument).to_owned())
}

/// The last segment of a plain name: `Circle` for `Game.Shape+Circle`.
pub(super) fn simple(plain: &str) -> &str {
    let last = head(plain).rsplit(['.', '+']).next().unwrap_or_default();
    last.split('`').next().unwrap_or(last)
}

/// Whether `class` is the last segment of a plain name without arguments.
pub(super) fn ends_in(plain: &str, class: &str) -> bool {
    plain.strip_suffix(class).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '+']))
}

/// The last segment of the class that this one is nested in.
pub(super) fn outer(plain: &str) -> Option<&str> {
    head(plain).rsplit_once('+').map(|(outer, _)| simple(outer))
}

pub(super) fn is_tuple(plain: &str) -> bool {
    head(plain).split('`').next() == Some(TUPLE)
}

/// `Hp` for the field `<Hp>k__BackingField`. Other names stay.
pub(super) fn member(field: &str) -> &str {
    field.strip_prefix('<').and_then(|rest| rest.strip_suffix(">k__BackingField")).unwrap_or(field)
}

/// The field behind an auto-property.
pub(super) fn backing_field(property: &str) -> String {
    format!("<{property}>k__BackingField")
}

/// The field of a tuple that holds element `index`, which a user's path may give as any number.
pub(super) fn item(index: usize) -> String {
    format!("Item{}", index.saturating_add(1))
}

/// Makes a C# identifier of each name, all different from each other and from `owner`, the type
/// that declares them. A name that is an identifier already has the first claim to itself.
pub(super) fn identifiers(owner: &str, names: &[&str]) -> Vec<String> {
    let mut taken = foldhash::HashSet::from_iter([owner.to_owned()]);
    let own: Vec<bool> =
        names.iter().map(|&name| identifier(name) == name && taken.insert(name.into())).collect();
    // Names that clash each get one more `_`. Going on from the last one keeps that from being
    // searched anew for each.
    let mut latest = foldhash::HashMap::default();
    let spell = |(name, own): (&&str, bool)| {
        if own {
            return identifier(name);
        }
        let spelled = latest.entry(identifier(name)).or_insert_with_key(String::clone);
        while !taken.insert(spelled.clone()) {
            spelled.push('_');
        }
        spelled.clone()
    };
    names.iter().zip(own).map(spell).collect()
}

/// Puts `_` for whatever cannot stand in a C# identifier. The rule is stored format, so it names
/// its letters and does not follow Unicode's tables, which grow.
pub(super) fn identifier(name: &str) -> String {
    let is_letter = |letter: char| {
        matches!(letter, 'a'..='z' | 'A'..='Z' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ' | 'Α'..='Ρ')
            || matches!(letter, 'Σ'..='ώ' | 'Ѐ'..='ҁ' | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | '一'..='龥')
            || matches!(letter, '가'..='힣' | '_')
    };
    let kept =
        |letter: char| if is_letter(letter) || letter.is_ascii_digit() { letter } else { '_' };
    let starts_well = name.starts_with(|letter: char| !letter.is_ascii_digit());
    (!starts_well).then_some('_').into_iter().chain(name.chars().map(kept)).collect()
}

/// A name for a message. It is cut later than other text, as generic arguments make it long.
pub(super) fn shown(name: &str) -> String {
    format!("{:.120}", crate::base::escape::Short(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_has_one_plain_form() {
        for name in [
            "D`2[[System.String, Core, Version=8.0.0.0],[L`1[[G.Item[], G]], Core]][], Core, Culture=x",
            "D`2[[System.String],[L`1[[G.Item[],G]]]][]",
            "D`2[System.String, L`1[[G.Item[], G]]][]",
        ] {
            assert_eq!(plain(name), "D`2[System.String,L`1[G.Item[]]][]");
        }
    }

    #[test]
    fn names_split_at_the_outer_level() {
        let name = "G.Outer+Pair`2[A.B`2[C,D],E[]]";
        assert_eq!(arguments(name).collect::<Vec<_>>(), ["A.B`2[C,D]", "E[]"]);
        assert_eq!((simple(name), outer(name)), ("Pair", Some("Outer")));
    }

    #[test]
    fn identifiers_never_clash() {
        let names = ["a-b", "a_b", "Own", "", "1st", "größe"];
        assert_eq!(identifiers("Own", &names), ["a_b_", "a_b", "Own_", "_", "_1st", "größe"]);
    }
}
