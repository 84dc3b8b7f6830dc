//! Asserts the property of [`polywire_fuzz::lutra_peer`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
