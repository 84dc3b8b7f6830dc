//! The conformance runner: checks polywire or an adapter against written or generated cases.

mod adapter;
mod args;
#[cfg_attr(not(all(feature = "ssz", feature = "lutra")), allow(dead_code, unused_imports))]
mod generate;
mod junit;
mod known;
mod outcome;
mod output;
mod page;
mod protocol;
mod report;
mod run;
mod subject;
mod text;

use args::Action;
use std::process::ExitCode;

fn main() -> ExitCode {
    let passes = match args::parse() {
        Action::Run(arguments) => run::run(&arguments),
        Action::List(arguments) => run::list(&arguments).map(|()| true),
        Action::Generate(arguments) => generate::run(&arguments),
        Action::Page(arguments) => page::write(&arguments).map(|()| true),
    };
    match passes {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(message) => {
            eprintln!("error: {}", text::plain(&message));
            ExitCode::from(2)
        }
    }
}
