//! Lists the names that there are, for a message about one that there is not.

const MOST: usize = 20;

/// Keeps the names that [`listed`] shows, and one more to tell that there are others.
pub fn keep_nearest<N: AsRef<str> + Ord>(names: &mut Vec<N>, wanted: &str) {
    let alike = |name: &N| {
        let pairs = name.as_ref().bytes().zip(wanted.bytes());
        pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
    };
    names.sort_by(|a, b| alike(b).cmp(&alike(a)).then(a.cmp(b)));
    names.dedup();
    names.truncate(MOST + 1);
}

/// Lists names after `lead`, those that start most like `wanted` first.
pub fn listed<'a>(
    lead: &str,
    wanted: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let mut names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
    keep_nearest(&mut names, wanted);
    let more = if names.len() > MOST { ", ..." } else { "" };
    let shown: Vec<String> = names.iter().take(MOST).map(|name| format!("`{name:.64}`")).collect();
    (!shown.is_empty()).then(|| format!("{lead} {}{more}", shown.join(", ")))
}
