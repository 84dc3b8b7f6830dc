//! Samples of the formats whose types are parsed: a type, random or from a schema file, and a value.

use super::data::{Data, HEAVIEST};
use super::edits::{self, Edit, Editor};
use super::types::{ENDLESS, Form, Type, Types, member_name};
use super::{Sample, Source, pick};
use fastrand::Rng;
use polywire_conformance::suite::Suite;
use polywire_conformance::vectors::Case;
use polywire_conformance::verdict::Failure;
use serde_json::Value as Json;
use std::cell::OnceCell;
use std::rc::Rc;

/// The largest weight of a random type, which keeps its cases short enough to read.
const HEAVIEST_RANDOM: u64 = 2000;
/// The largest weight of a schema's type that is taken without being asked for by name.
const HEAVIEST_UNASKED: u64 = 1 << 17;

/// A type in a format's notation: definitions, and the root.
pub struct Spelling {
    pub definitions: String,
    pub root: String,
}

/// What the generator knows of a format.
pub struct Notation {
    pub format: &'static str,
    /// A random type, if this attempt gives one.
    pub random: fn(&mut Rng) -> Option<Types>,
    /// What the shrinker tries in place of any type.
    pub simplest: fn() -> Vec<Type>,
    pub spell: fn(&Types) -> Result<Spelling, Failure>,
    /// A type of a schema file, with just the definitions that it needs.
    pub extract: fn(&str, &str) -> Result<Spelling, Failure>,
    /// The name that a line of a schema file defines.
    pub defines: fn(&str) -> Option<&str>,
    pub aims: fn() -> Vec<&'static str>,
    pub cases: Cases,
}

/// As [`Sample::cases`].
type Cases = fn(&Typed, &str, usize, &mut Rng) -> Result<Vec<Json>, Failure>;

/// A type that polywire has parsed, and that has values.
pub struct Parsed {
    notation: &'static Notation,
    /// A case of the type, with no bytes yet.
    pub case: Case,
    pub types: Types,
}

impl Parsed {
    pub fn new(
        notation: &'static Notation,
        spelling: Spelling,
        most: u64,
    ) -> Result<Self, Failure> {
        let (format, types) = (notation.format.into(), spelling.definitions.into());
        let case = Case { format, types, ty: spelling.root, ..Case::default() };
        let types = Types::of(&Suite::of(&case)?.type_tree(&case)?.unwrap_or_default());
        match types.weight(&types.root) {
            ENDLESS => Err(format!("`{}` has no value, or only endless ones", case.ty).into()),
            weight if weight > most => {
                Err(format!("the values of `{}` are too large", case.ty).into())
            }
            _ => Ok(Parsed { notation, case, types }),
        }
    }
}

pub struct Typed {
    pub parsed: Rc<Parsed>,
    pub data: Data,
    /// Illegal types vary little, so only some samples have them, and none from a schema file.
    has_illegal_types: bool,
    edits: OnceCell<Vec<Edit>>,
}

fn sample(parsed: Rc<Parsed>, data: &Data, has_illegal_types: bool) -> Rc<dyn Sample> {
    let data = data.fitted(&parsed.types, &parsed.types.root);
    Rc::new(Typed { parsed, data, has_illegal_types, edits: OnceCell::new() })
}

pub(super) fn random(notation: &'static Notation) -> Source {
    Box::new(move |rng| {
        let attempt = |_| {
            let spelling = (notation.spell)(&(notation.random)(rng)?).ok()?;
            Parsed::new(notation, spelling, HEAVIEST_RANDOM).ok()
        };
        let parsed = (0..1000).find_map(attempt).ok_or("no random type is legal")?;
        let data = Data::random(&parsed.types, rng);
        Ok(sample(Rc::new(parsed), &data, rng.u8(..4) == 0))
    })
}

/// Samples of the type `root` of a schema file, or else of all its types that have small values.
pub(super) fn defined(
    notation: &'static Notation,
    text: &str,
    root: Option<&str>,
) -> Result<Source, Failure> {
    let parse =
        |root, most| Parsed::new(notation, (notation.extract)(text, root)?, most).map(Rc::new);
    let all = match root {
        Some(root) => vec![parse(root, HEAVIEST)?],
        None => {
            // Some names are constants.
            let names = text.lines().filter_map(notation.defines);
            let each: Vec<_> = names.map(|name| parse(name, HEAVIEST_UNASKED)).collect();
            if each.iter().all(Result::is_err) {
                let last = each.into_iter().next_back();
                return Err(last.and_then(Result::err).unwrap_or("it defines no type".into()));
            }
            each.into_iter().flatten().collect()
        }
    };
    Ok(Box::new(move |rng| {
        let parsed = pick(rng, &all);
        Ok(sample(parsed.clone(), &Data::random(&parsed.types, rng), false))
    }))
}

impl Typed {
    fn all_edits(&self) -> &[Edit] {
        let simplest = (self.parsed.notation.simplest)().len();
        self.edits.get_or_init(|| edits::all(&self.parsed.types, &self.data, simplest))
    }
}

impl Sample for Typed {
    fn format(&self) -> &'static str {
        self.parsed.notation.format
    }

    fn definitions(&self) -> &str {
        &self.parsed.case.types
    }

    fn aims(&self) -> Vec<&'static str> {
        let mut aims = (self.parsed.notation.aims)();
        aims.retain(|aim| self.has_illegal_types || !aim.starts_with("type_"));
        aims
    }

    fn cases(&self, aim: &str, most: usize, rng: &mut Rng) -> Result<Vec<Json>, Failure> {
        (self.parsed.notation.cases)(self, aim, most, rng)
    }

    fn size(&self) -> [u64; 4] {
        let (types, data) = (self.parsed.types.nodes(), self.data.nodes());
        // A bit list counts as a list of bits, or it could not give way to a list of bytes.
        let nodes = types.iter().map(|ty| 1 + u64::from(ty.kind.contains("bit_")));
        let sizes = types.iter().map(|ty| match ty.size {
            _ if ty.kind.starts_with("progressive_") => 1 << 32,
            ENDLESS if ty.form() == Form::Fields => 0,
            ENDLESS => 12,
            // The whole range of limits would overflow the sum.
            size => size.min(1 << 16) + u64::from(size.checked_ilog2().unwrap_or(0)),
        });
        let members = types.iter().flat_map(|ty| ty.parts.iter().zip(0..));
        let untidy = members.map(|(part, index)| {
            part.place + u64::from(!part.name.is_empty() && part.name != member_name(index))
        });
        let length = data.iter().map(|data| 1 + data.bytes.len() as u64);
        let bytes = data.iter().flat_map(|data| &data.bytes).map(|&byte| u64::from(byte));
        [nodes.sum(), sizes.chain(untidy).sum(), length.sum(), bytes.sum()]
    }

    fn edits(&self) -> usize {
        self.all_edits().len()
    }

    fn edited(&self, edit: usize) -> Option<Rc<dyn Sample>> {
        let Parsed { notation, types, .. } = &*self.parsed;
        let (parsed, data) = match self.all_edits()[edit] {
            Edit::Data(node, edit) => {
                (self.parsed.clone(), edit.apply(&self.data, self.data.nodes()[node]))
            }
            Edit::Type { node, edit, with_twins } => {
                let simplest = &(notation.simplest)();
                let editor =
                    Editor { types, target: types.nodes()[node], edit, with_twins, simplest };
                let spelling = (notation.spell)(&editor.types()).ok()?;
                let parsed = Parsed::new(notation, spelling, HEAVIEST).ok()?;
                (Rc::new(parsed), editor.data(&types.root, &self.data))
            }
        };
        Some(sample(parsed, &data, self.has_illegal_types))
    }
}
