//! What the layout calls each pooled string. Entries may repeat, so indices cannot be compared.

use crate::astbin::layout::{Symbol, name};
use crate::astbin::tables::Tables;
use crate::base::pool::Pool;
use std::cell::Cell;

/// A string that has not been looked up yet. Most are values, and never are.
const UNSEEN: Symbol = Symbol::MAX;

/// A string that is no name of the layout, nor one of ours.
const FOREIGN: Symbol = Symbol::MAX - 1;

pub(super) struct Symbols<'a> {
    known: &'a Pool,
    by_string: Vec<Cell<Symbol>>,
}

impl<'a> Symbols<'a> {
    pub fn new(known: &'a Pool, strings: usize) -> Self {
        Symbols { known, by_string: vec![Cell::new(UNSEEN); strings] }
    }

    #[inline(always)]
    pub fn of(&self, string: u32, tables: &Tables<'_>) -> Symbol {
        match self.by_string[string as usize].get() {
            UNSEEN => self.look_up(string, tables),
            symbol => symbol,
        }
    }

    #[cold]
    fn look_up(&self, string: u32, tables: &Tables<'_>) -> Symbol {
        let bytes = tables.string(string);
        let ours = bytes.starts_with(b"$") && !bytes.starts_with(b"$$");
        let symbol = self.known.find(bytes).unwrap_or(if ours { name::UNKNOWN } else { FOREIGN });
        self.by_string[string as usize].set(symbol);
        symbol
    }
}
