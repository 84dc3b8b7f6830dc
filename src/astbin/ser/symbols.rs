//! The strings and the enum values of one file: those of the layout, and those that the value brings.

use crate::astbin::layout::{Layout, Symbol};
use crate::astbin::wire::Revision;
use crate::base::pool::Pool;
use foldhash::HashMap;

/// How many distinct string values revision 1 pools. The rest of the pool is left to names.
const POOLED_VALUES: usize = 60_000;
/// Beside a symbol: it has been the value of a string attribute.
const IS_VALUE: u32 = 1 << 31;

pub(super) struct Symbols<'a> {
    layout: &'a Layout,
    /// They are numbered on from the layout's.
    own: Pool,
    /// The symbol of each of those, which is the layout's if that has the string too.
    symbols: Vec<Symbol>,
    /// How many more distinct values the pool takes.
    values_left: usize,
    /// The enum values that the layout lacks, numbered on from its own, and the way back to them.
    enum_values: Vec<[Symbol; 2]>,
    enum_numbers: Option<HashMap<[Symbol; 2], u32>>,
}

impl<'a> Symbols<'a> {
    #[inline]
    pub fn new(layout: &'a Layout, revision: Revision, likely: usize) -> Self {
        Symbols {
            layout,
            own: Pool::with_capacity((likely / 256).min(1 << 14), 0),
            symbols: Vec::new(),
            values_left: if revision == Revision::One { POOLED_VALUES } else { usize::MAX },
            enum_values: Vec::new(),
            enum_numbers: None,
        }
    }

    pub fn len(&self) -> usize {
        self.layout.symbols.len() + self.own.len()
    }

    /// The bytes of all strings together.
    pub fn size(&self) -> usize {
        self.layout.symbols.concatenated().len() + self.own.concatenated().len()
    }

    #[inline]
    pub fn get(&self, symbol: Symbol) -> &[u8] {
        match symbol.checked_sub(self.layout.symbols.len() as Symbol) {
            Some(index) => self.own.get(index),
            None => self.layout.symbols.get(symbol),
        }
    }

    pub fn name(&mut self, name: &str) -> Symbol {
        let index = self.intern(name.as_bytes());
        self.symbols[index] & !IS_VALUE
    }

    /// The symbol of a string value, if the pool has room for it.
    #[inline(always)]
    pub fn value(&mut self, value: &[u8]) -> Option<Symbol> {
        if value.len() > u16::MAX.into() || self.values_left == 0 {
            return self.known_value(value);
        }
        let index = self.intern(value);
        let symbol = self.symbols[index];
        self.values_left -= usize::from(symbol & IS_VALUE == 0);
        self.symbols[index] = symbol | IS_VALUE;
        Some(symbol & !IS_VALUE)
    }

    #[inline(never)]
    fn known_value(&self, value: &[u8]) -> Option<Symbol> {
        let symbol = self.symbols[self.own.find(value)? as usize];
        (symbol & IS_VALUE != 0).then_some(symbol & !IS_VALUE)
    }

    #[inline(always)]
    fn intern(&mut self, bytes: &[u8]) -> usize {
        let index = self.own.intern(bytes) as usize;
        if index == self.symbols.len() {
            self.add(bytes);
        }
        index
    }

    #[inline(never)]
    fn add(&mut self, bytes: &[u8]) {
        let own = || (self.layout.symbols.len() + self.symbols.len()) as Symbol;
        self.symbols.push(self.layout.symbols.find(bytes).unwrap_or_else(own));
    }

    /// Frees all that only writing needs.
    pub fn close(&mut self) {
        self.own.close();
        self.symbols = Vec::new();
    }

    /// The number of an enum's value that comes under an alias, or in a dynamic position.
    pub fn enum_number(&mut self, value: [Symbol; 2]) -> u32 {
        let next = self.enum_count() as u32;
        let number = *self.enum_numbers.get_or_insert_default().entry(value).or_insert(next);
        self.enum_values.extend((number == next).then_some(value));
        number
    }

    pub fn enum_count(&self) -> usize {
        self.layout.enum_values.len() + self.enum_values.len()
    }

    /// The name of the enum, and that of the value.
    pub fn enum_value(&self, number: usize) -> [Symbol; 2] {
        let fixed = &self.layout.enum_values;
        fixed.get(number).map_or_else(|| self.enum_values[number - fixed.len()], |value| *value)
    }
}
