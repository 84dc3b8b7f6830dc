//! Asserts the property of [`polywire_fuzz::cli_json`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
