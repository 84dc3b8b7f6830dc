//! What the layout calls each pooled string. Entries may repeat, so indices cannot be compared.

use crate::Result;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::tables::Tables;
use crate::base::pool::Pool;
use std::cell::Cell;

/// A string that has not been looked up yet. Most are values, and never are.
const UNSEEN: Symbol = Symbol::MAX;

/// A string that is no name of the layout, nor one of ours.
const FOREIGN: Symbol = Symbol::MAX - 1;

pub(super) struct Symbols<'a, 'de> {
    known: &'a Pool,
    /// Each with its text, once that is known to be UTF-8.
    by_string: Vec<(Cell<Symbol>, Option<&'de str>)>,
}

impl<'a, 'de> Symbols<'a, 'de> {
    #[inline]
    pub fn new(known: &'a Pool, strings: usize) -> Self {
        Symbols { known, by_string: vec![(Cell::new(UNSEEN), None); strings] }
    }

    #[inline(always)]
    pub fn of(&self, string: u32, tables: &Tables<'_>) -> Symbol {
        match self.by_string[string as usize].0.get() {
            UNSEEN => self.look_up(string, tables),
            symbol => symbol,
        }
    }

    #[inline(always)]
    pub fn text(&mut self, string: u32, tables: &Tables<'de>) -> Result<&'de str> {
        match &mut self.by_string[string as usize].1 {
            Some(text) => Ok(*text),
            unchecked => Ok(*unchecked.insert(tables.text(string)?)),
        }
    }

    #[cold]
    fn look_up(&self, string: u32, tables: &Tables<'_>) -> Symbol {
        let bytes = tables.string(string);
        let ours = bytes.starts_with(b"$") && !bytes.starts_with(b"$$");
        let symbol = self.known.find(bytes).unwrap_or(if ours { name::UNKNOWN } else { FOREIGN });
        self.by_string[string as usize].0.set(symbol);
        symbol
    }
}
