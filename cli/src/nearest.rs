//! Lists the names that there are, for a message about one that there is not.

use std::cmp::Reverse;

const MAX_NAMES: usize = 20;

/// Keeps the names that [`listed`] shows, and one more to tell that there are others.
pub fn keep_nearest<N: AsRef<str> + Ord>(names: &mut Vec<N>, wanted: &str) {
    // Only the start counts, as the comparison is quadratic and a name may come from a file.
    let start = |name: &str| format!("{name:.64}").to_lowercase();
    let wanted = start(wanted);
    names.sort();
    // Floats that are not negative are ordered as their bits.
    names
        .sort_by_cached_key(|name| Reverse(strsim::jaro(&wanted, &start(name.as_ref())).to_bits()));
    names.dedup();
    names.truncate(MAX_NAMES + 1);
}

/// Lists names after `lead`, those most like `wanted` first.
pub fn listed<'a>(
    lead: &str,
    wanted: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let mut names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
    keep_nearest(&mut names, wanted);
    let more = if names.len() > MAX_NAMES { ", ..." } else { "" };
    let shown: Vec<String> =
        names.iter().take(MAX_NAMES).map(|name| format!("`{name:.64}`")).collect();
    (!shown.is_empty()).then(|| format!("{lead} {}{more}", shown.join(", ")))
}
