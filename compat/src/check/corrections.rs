//! The list of deliberate differences from the release. `corrections.txt` describes its form.

use crate::transcript::Difference;

pub struct Corrections(Vec<Correction>);

/// A pattern for each part of a [`Difference`].
struct Correction {
    case: String,
    was: String,
    now: String,
}

impl Corrections {
    pub fn parse(text: &str) -> Result<Self, String> {
        let lines: Vec<&str> =
            text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')).collect();
        let entry = |lines: &[&str]| {
            let field = |index: usize, key: &str| {
                let text = lines.get(index).and_then(|line| line.strip_prefix(key)).map(str::trim);
                let text = text.filter(|text| !text.is_empty()).map(str::to_owned);
                text.ok_or_else(|| format!("the correction at `{}` lacks `{key}`", lines[0]))
            };
            let (case, was, now) = (field(0, "case:")?, field(1, "was:")?, field(2, "now:")?);
            field(3, "why:")?;
            Ok(Correction { case, was, now })
        };
        lines.chunks(4).map(entry).collect::<Result<_, _>>().map(Corrections)
    }

    pub fn cover(&self, difference: &Difference) -> bool {
        self.0.iter().any(|correction| correction.covers(difference))
    }

    /// The `case` of each correction that covers none of `differences`.
    pub fn unused(&self, differences: &[Difference]) -> Vec<&str> {
        let unused = self.0.iter().filter(|it| !differences.iter().any(|one| it.covers(one)));
        unused.map(|correction| correction.case.as_str()).collect()
    }
}

impl Correction {
    fn covers(&self, difference: &Difference) -> bool {
        matches(&self.case, &difference.case)
            && matches(&self.was, &difference.was)
            && matches(&self.now, &difference.now)
    }
}

/// Whether `text` is `pattern`, with any text in the place of each `*`.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let between = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after_all = |between| {
        middle.split('*').try_fold(between, |rest: &str, piece| Some(rest.split_once(piece)?.1))
    };
    between.and_then(after_all).is_some()
}
