//! Asserts the property of [`polywire_fuzz::edits::set_path`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
