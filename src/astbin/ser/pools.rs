//! The pools of a file as they grow. Strings, enums and their values join at their first use.

use super::symbols::Symbols;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::wire::{Encoder, Header, Revision, enum_bits, fitting};
use crate::{Error, ErrorCode, Result};
use foldhash::HashMap;

const UNUSED: u32 = u32::MAX;

pub(super) struct Pools<'a> {
    symbols: &'a Symbols<'a>,
    header: Header,
    /// The room for the strings in the file, and how much of it they fill.
    strings: &'a mut [u8],
    pub end: usize,
    count: u32,
    longest: usize,
    /// Each symbol's place in the string pool, and then the data of each enum value.
    indices: Vec<u32>,
    enums: Option<Box<Enums>>,
}

#[derive(Default)]
struct Enums {
    /// Each one's name and values, as string indices.
    entries: Vec<(u32, Vec<u32>)>,
    by_name: HashMap<Symbol, usize>,
    /// Two enums of a schema may have the same names.
    values: HashMap<[Symbol; 2], u32>,
}

impl<'a> Pools<'a> {
    /// The most bytes that the strings can take.
    pub fn room_for_strings(symbols: &Symbols<'_>) -> usize {
        symbols.size() + 2 * symbols.len()
    }

    /// The same for the enum pool: each value may have an entry of its own.
    pub fn room_for_enums(symbols: &Symbols<'_>, revision: Revision) -> usize {
        2 + symbols.enum_count() * (3 * revision.index_width() + 2)
    }

    #[inline]
    pub fn new(symbols: &'a Symbols<'a>, header: Header, strings: &'a mut [u8]) -> Self {
        let indices = vec![UNUSED; symbols.len() + symbols.enum_count()];
        Pools { symbols, header, strings, end: 0, count: 0, longest: 0, indices, enums: None }
    }

    #[inline(always)]
    pub fn string(&mut self, symbol: Symbol) -> u32 {
        match self.indices[symbol as usize] {
            UNUSED => self.add_string(symbol),
            index => index,
        }
    }

    /// A length or an index that does not fit is cut here, and refused in [`Pools::finish`].
    #[inline(never)]
    fn add_string(&mut self, symbol: Symbol) -> u32 {
        let bytes = self.symbols.get(symbol);
        let (len, content) = self.strings[self.end..self.end + 2 + bytes.len()].split_at_mut(2);
        len.copy_from_slice(&self.header.number(bytes.len() as u64, 2)[..2]);
        content.copy_from_slice(bytes);
        (self.end, self.longest) = (self.end + 2 + bytes.len(), self.longest.max(bytes.len()));
        self.indices[symbol as usize] = self.count;
        self.count += 1;
        self.count - 1
    }

    /// The data of an enum attribute.
    #[inline(always)]
    pub fn enum_value(&mut self, number: usize) -> u32 {
        match self.indices[self.symbols.len() + number] {
            UNUSED => self.add_enum_value(number),
            data => data,
        }
    }

    #[cold]
    fn add_enum_value(&mut self, number: usize) -> u32 {
        let symbols = self.symbols.enum_value(number);
        let [name, _, value] =
            [symbols[0], name::EMPTY, symbols[1]].map(|symbol| self.string(symbol));
        let Enums { entries, by_name, values } = &mut **self.enums.get_or_insert_default();
        let data = *values.entry(symbols).or_insert_with(|| {
            let entry = *by_name.entry(symbols[0]).or_insert(entries.len());
            entries.extend((entry == entries.len()).then(|| (name, Vec::new())));
            entries[entry].1.push(value);
            enum_bits(entry as u16, (entries[entry].1.len() - 1) as u16) as u32
        });
        self.indices[self.symbols.len() + number] = data;
        data
    }

    /// Writes the enum pool, and gives the number of strings.
    pub fn finish(self, enums: &mut Encoder<'_>) -> Result<u32> {
        if self.header.revision == Revision::One && self.count > u16::MAX.into() {
            return Err(Error::limit(
                "the names of types, fields and variants overflow the string pool of revision 1",
            )
            .cured_by(ErrorCode::StringPoolFull, "set `Options::revision` to `Revision::Two`"));
        }
        fitting(self.longest, 2, "bytes in a pooled string")?;
        let entries = self.enums.as_ref().map_or(&[][..], |enums| &enums.entries);
        enums.count(entries.len(), 2, "enums")?;
        for (name, values) in entries {
            enums.enum_entry(*name, self.indices[name::EMPTY as usize], values.iter().copied())?;
        }
        Ok(self.count)
    }
}
