//! A value of a [`Type`], apart from its spelling and its bytes. Any data can be fitted to any type,
//! which is what lets a value outlive the edits that shrink its type.

use super::types::{Form, Type, Types};
use super::{below, pick};
use fastrand::Rng;

/// The largest weight of a type or an option that values are made for.
pub const HEAVIEST: u64 = 8 << 20;
/// Below this depth, each part gets the smallest value of its type.
const LEVELS: usize = 12;
/// Around a byte of bits, a chunk, and the subtrees of a progressive list.
const LENGTHS: [u64; 22] =
    [0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 8, 9, 21, 22, 32, 33, 161, 256, 257];
const LETTERS: [&str; 8] = ["a", "z", " ", "\0", "é", "€", "\u{ffff}", "🦀"];

#[derive(Clone, Debug, Default)]
pub struct Data {
    /// Of a number, least significant first, or of a [`Form::Run`].
    pub bytes: Vec<u8>,
    /// The items, the fields, or the content of an option.
    pub parts: Vec<Data>,
    /// The index of the option.
    pub choice: usize,
}

impl Data {
    pub fn random(types: &Types, rng: &mut Rng) -> Data {
        let fuel = 1000 + 16 * types.weight(&types.root).min(2000);
        Maker { types, rng, fuel }.data(&types.root, 0).fitted(types, &types.root)
    }

    /// The nearest value of `ty`, with the smallest values for whatever is missing.
    pub fn fitted(&self, types: &Types, ty: &Type) -> Data {
        let empty = Data::default();
        let part = |index: usize, ty| self.parts.get(index).unwrap_or(&empty).fitted(types, ty);
        let length = |len: usize| (len as u64).clamp(ty.least(), ty.size) as usize;
        let mut fitted = Data::default();
        match ty.form() {
            Form::Named => return self.fitted(types, &types.definitions[&ty.name]),
            Form::Run if ty.kind == "text" => {
                fitted.bytes = self.bytes.utf8_chunks().flat_map(|it| it.valid().bytes()).collect();
            }
            form @ (Form::Basic(_) | Form::Run) => {
                let mask = if ty.has_bits() { 1 } else { 0xff };
                let len = if let Form::Basic(len) = form { len } else { length(self.bytes.len()) };
                fitted.bytes = self.bytes.iter().map(|byte| byte & mask).collect();
                fitted.bytes.resize(len, 0);
            }
            Form::Items if types.weight(ty.item()) > HEAVIEST => {}
            Form::Items => {
                fitted.parts = (0..length(self.parts.len())).map(|n| part(n, ty.item())).collect();
            }
            Form::Fields => {
                fitted.parts = (0..).zip(&ty.parts).map(|(n, field)| part(n, &field.ty)).collect();
            }
            Form::Choice => {
                let option = ty.parts.get(self.choice).filter(|_| !self.parts.is_empty());
                let fits = option.is_some_and(|option| types.weight(&option.ty) <= HEAVIEST);
                fitted.choice = if fits { self.choice } else { types.lightest(ty) };
                fitted.parts = vec![part(0, &ty.parts[fitted.choice].ty)];
            }
        }
        fitted
    }

    /// This value and all within it, each before its parts.
    pub fn nodes(&self) -> Vec<&Data> {
        [self].into_iter().chain(self.parts.iter().flat_map(Data::nodes)).collect()
    }
}

struct Maker<'a> {
    types: &'a Types,
    rng: &'a mut Rng,
    /// The weight that may still be added to that of the smallest value.
    fuel: u64,
}

impl Maker<'_> {
    fn data(&mut self, ty: &Type, level: usize) -> Data {
        let (types, mut data) = (self.types, Data::default());
        match ty.form() {
            _ if level > LEVELS => {}
            Form::Named => return self.data(&types.definitions[&ty.name], level),
            Form::Basic(len) => data.bytes = self.bytes(len),
            Form::Run if ty.kind == "text" => {
                let letters = 0..self.length(ty, 4);
                data.bytes = letters.flat_map(|_| pick(self.rng, &LETTERS).bytes()).collect();
            }
            Form::Run => {
                let len = self.length(ty, 1);
                data.bytes = self.bytes(len);
            }
            Form::Items => {
                let items = 0..self.length(ty, types.weight(ty.item()));
                data.parts = items.map(|_| self.data(ty.item(), level + 1)).collect();
            }
            Form::Fields => {
                data.parts = ty.parts.iter().map(|field| self.data(&field.ty, level + 1)).collect();
            }
            Form::Choice => {
                // The first option is often `None`, which has rules of its own.
                let choice =
                    if self.rng.u8(..5) == 0 { 0 } else { below(self.rng, ty.parts.len()) };
                let more = types.weight(&ty.parts[choice].ty).saturating_sub(types.weight(ty));
                data.choice = if self.pays(more) { choice } else { types.lightest(ty) };
                data.parts = vec![self.data(&ty.parts[data.choice].ty, level + 1)];
            }
        }
        data
    }

    fn pays(&mut self, weight: u64) -> bool {
        self.fuel.checked_sub(weight).map(|rest| self.fuel = rest).is_some()
    }

    /// A number of items that each have this weight.
    fn length(&mut self, ty: &Type, weight: u64) -> usize {
        if ty.least() > 0 {
            return ty.least() as usize;
        }
        let wanted = if self.rng.u8(..6) == 0 { ty.size } else { *pick(self.rng, &LENGTHS) };
        let lengths = [wanted, self.rng.u64(..3)].map(|len| len.min(ty.size));
        // One list may not take all, or the fields after it would always be empty.
        let most = self.fuel / 2;
        let len = lengths.into_iter().find(|len| len.saturating_mul(weight) <= most).unwrap_or(0);
        self.fuel -= len * weight;
        len as usize
    }

    fn bytes(&mut self, len: usize) -> Vec<u8> {
        match self.rng.u8(..8) {
            0 => vec![0; len],
            1 => vec![0xff; len],
            _ => (0..len).map(|_| self.rng.u8(..)).collect(),
        }
    }
}
