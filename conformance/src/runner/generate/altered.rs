//! Cases of the formats with tables: a built-in file with one change. What polywire's `Document`
//! loads must be stored unchanged, and what it refuses must be refused.

use super::{Sample, Source, pick};
use fastrand::Rng;
use polywire_assert::random::{change, changed};
use polywire_conformance::rewrite;
use polywire_conformance::vectors::{self, Case};
use polywire_conformance::verdict::Failure;
use serde_json::{Value as Json, json};
use std::rc::Rc;

/// Larger files would only make long cases.
const LONGEST: usize = 4096;
/// A file has one aim and a type has many, so a file gives this many times the cases for its one.
const TIMES: usize = 5;

#[derive(Clone)]
struct Altered {
    format: &'static str,
    /// All files of the format, from the shortest.
    files: Rc<[&'static Case]>,
    index: usize,
}

pub(super) fn source(format: &'static str) -> Source {
    let mut files: Vec<&Case> = vectors::cases(format).collect();
    files.retain(|case| {
        let loads = matches!(rewrite(format, &case.bytes), Some(Ok(_)));
        let stands_alone = !case.extra.contains_key("modules");
        case.value.is_some() && case.bytes.len() <= LONGEST && stands_alone && loads
    });
    files.sort_by_key(|case| case.bytes.len());
    let (indices, files) = (Vec::from_iter(0..files.len()), Rc::from(files));
    Box::new(move |rng| {
        Ok(Rc::new(Altered { format, files: Rc::clone(&files), index: *pick(rng, &indices) }))
    })
}

impl Altered {
    fn original(&self) -> &'static Case {
        self.files[self.index]
    }

    fn case(&self, bytes: &[u8]) -> Json {
        let original = self.original();
        let alike = original.bytes.iter().zip(bytes).take_while(|(a, b)| a == b).count();
        let mut case = json!({
            "type": original.ty,
            "altered": true,
            "bytes": hex::encode(bytes),
            "note": format!("{}, changed at byte {alike}", original.id()),
        });
        if let Some(dialect) = original.extra.get("dialect") {
            case["dialect"] = dialect.clone();
        }
        // A changed chunk may be valid in the other dialect.
        #[cfg(feature = "onegui")]
        if let ("onegui", Ok(chunk)) = (self.format, polywire::onegui::Document::from_bytes(bytes))
        {
            let is_image = chunk.dialect() == polywire::onegui::Dialect::Image;
            case["dialect"] = json!(if is_image { "image" } else { "document" });
        }
        if let Some(Err(error)) = rewrite(self.format, bytes) {
            case["rule"] = json!("altered");
            case["invalid"] = json!(error.to_string());
        }
        case
    }
}

impl Sample for Altered {
    fn format(&self) -> &'static str {
        self.format
    }

    fn definitions(&self) -> &str {
        ""
    }

    fn aims(&self) -> Vec<&'static str> {
        vec!["altered"]
    }

    fn cases(&self, _: &str, most: usize, rng: &mut Rng) -> Result<Vec<Json>, Failure> {
        let original = &self.original().bytes;
        let files = std::iter::repeat_with(|| changed(original, &[change(rng)]));
        let files = files.filter(|bytes| bytes != original);
        Ok(files.take(TIMES * most).map(|bytes| self.case(&bytes)).collect())
    }

    fn size(&self) -> [u64; 4] {
        [self.original().bytes.len() as u64, 0, 0, 0]
    }

    fn edits(&self) -> usize {
        self.index
    }

    fn edited(&self, index: usize) -> Option<Rc<dyn Sample>> {
        Some(Rc::new(Altered { index, ..self.clone() }))
    }
}
