//! Puts the same questions to whichever polywire it was built with. Built with the released one, it
//! records the answers. Built with today's, it compares its own with them. `.ci/compat` does both.

#[path = "../../../benches/src/random.rs"]
#[allow(dead_code, reason = "the benchmarks use the rest")]
mod random;
#[path = "../../../assert/src/shape.rs"]
#[allow(dead_code, reason = "the fuzzers use the rest")]
mod shape;
#[path = "../../../assert/src/values.rs"]
#[allow(dead_code, reason = "the fuzzers use the rest")]
mod values;

mod cases;
mod corrections;
mod inputs;
mod questions;
mod transcript;

use corrections::Corrections;
use std::error::Error;
use std::fs;
use std::process::ExitCode;
use transcript::{Difference, Transcript};

const USAGE: &str = "usage: polywire-compat record SEEDS TRANSCRIPT
       polywire-compat compare SEEDS TRANSCRIPT CORRECTIONS DIFFERENCES";

/// How many differences are printed. The file has all.
const SHOWN: usize = 20;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["record", seeds, path] => {
            let mut transcript = Transcript::recording();
            cases::all(&mut transcript, seeds.parse()?);
            fs::write(path, transcript.text())?;
            Ok(ExitCode::SUCCESS)
        }
        ["compare", seeds, path, corrections, report] => {
            let corrections = Corrections::parse(&fs::read_to_string(corrections)?)?;
            let mut transcript = Transcript::beside(&fs::read_to_string(path)?)?;
            cases::all(&mut transcript, seeds.parse()?);
            println!("{}", transcript.tally());
            judge(transcript.differences(), &corrections, report)
        }
        _ => {
            eprintln!("{USAGE}");
            Ok(ExitCode::from(2))
        }
    }
}

fn judge(
    differences: Vec<Difference>,
    corrections: &Corrections,
    report: &str,
) -> Result<ExitCode, Box<dyn Error>> {
    let unused = corrections.unused(&differences);
    let (listed, unlisted): (Vec<_>, Vec<_>) =
        differences.iter().partition(|difference| corrections.cover(difference));
    fs::write(report, unlisted.iter().map(|it| format!("{it}\n")).collect::<String>())?;

    // Neighbours mostly have one cause, so the sample is spread over the whole list.
    for difference in unlisted.iter().step_by(unlisted.len().div_ceil(SHOWN).max(1)) {
        println!("\n{difference:.400}");
    }
    for case in &unused {
        println!("this correction matches no difference: {case}");
    }
    println!("{} differences are listed corrections, and {} are not", listed.len(), unlisted.len());
    if !unlisted.is_empty() {
        println!("all of those are in {report}");
    }
    Ok(ExitCode::from(u8::from(!unlisted.is_empty() || !unused.is_empty())))
}
