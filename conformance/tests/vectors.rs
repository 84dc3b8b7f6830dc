//! Each vector, and each value of the catalogue in each format, as a test of its own.

use libtest_mimic::{Arguments, Failed, Trial};
use polywire_conformance::suite::{self, SUITES};
use polywire_conformance::verdict::Verdict;
use polywire_conformance::{catalogue, vectors};

fn trial(name: String, check: impl FnOnce() -> Verdict + Send + 'static) -> Trial {
    Trial::test(name, || check().map(drop).map_err(Failed::from))
}

fn main() {
    let vectors = vectors::built_in().iter().map(|entry| match entry {
        Ok(case) => trial(case.id(), || suite::check(case)),
        Err(bad) => trial(bad.id.clone(), || Err(bad.reason.as_str().into())),
    });
    let catalogue = SUITES.iter().flat_map(|suite| {
        catalogue::names().into_iter().map(move |name| {
            trial(format!("{}/catalogue/{name}", suite.name), move || suite.check_catalogue(&name))
        })
    });
    libtest_mimic::run(&Arguments::from_args(), vectors.chain(catalogue).collect()).exit()
}
