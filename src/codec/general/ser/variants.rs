//! Fits the choice of a variant to a node: by name, by index, or as a map in a dynamic position.

use super::Writer;
use crate::Result;
use crate::erased::Variant;
use crate::schema::{Choice, Form, Id, Kind, Tag};
use crate::wire::{Label, Place, Sink};

/// Where a variant's payload goes, and what to do after it.
pub(super) struct Chosen<S: Sink> {
    pub payload: Place<S::At>,
    /// The entry and the map that hold the payload in a dynamic position.
    pub around: Option<[S::Open; 2]>,
}

impl<S: Sink> Writer<'_, S> {
    #[inline]
    pub(super) fn choose(&mut self, place: Place<S::At>, choice: Choice) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        let at = self.sink.variant(place.at, place.id, choice)?;
        self.enter(place.depth, at, node.parts[choice.index].node)
    }

    pub(super) fn variant_called(
        &mut self,
        place: Place<S::At>,
        name: &str,
    ) -> Result<Place<S::At>> {
        match self.nodes[place.id].find(name) {
            Some(choice) => self.choose(place, choice),
            None => Err(self.nodes[place.id].no_variant(name)),
        }
    }

    #[inline]
    pub(super) fn unit_variant(&mut self, place: Place<S::At>, variant: Variant) -> Result<()> {
        let payload = match self.expected_variant(place.id, variant) {
            Some(choice) => self.choose(place, choice)?,
            None => return self.coerce_unit_variant(place, variant),
        };
        self.unit(payload)
    }

    #[inline(never)]
    fn coerce_unit_variant(&mut self, place: Place<S::At>, variant: Variant) -> Result<()> {
        let place = self.peel(place)?;
        match self.nodes[place.id].kind {
            Kind::Dynamic => self
                .label(place, Label::UnitVariant(variant.of))
                .and_then(|at| self.text(at, variant.name)),
            Kind::String => self.text(place, variant.name),
            _ => self.coerce_variant(place, variant).and_then(|chosen| self.unit(chosen.payload)),
        }
    }

    #[inline]
    pub(super) fn expected_variant(&self, id: Id, variant: Variant) -> Option<Choice> {
        let (node, index) = (&self.nodes[id], variant.index as usize);
        (node.kind == Kind::Enum && node.parts.get(index)?.name == variant.name)
            .then(|| Choice::of(index))
    }

    #[inline]
    pub(super) fn variant(&mut self, place: Place<S::At>, variant: Variant) -> Result<Chosen<S>> {
        match self.expected_variant(place.id, variant) {
            Some(choice) => Ok(Chosen { payload: self.choose(place, choice)?, around: None }),
            None => self.coerce_variant(place, variant),
        }
    }

    #[inline(never)]
    fn coerce_variant(&mut self, place: Place<S::At>, variant: Variant) -> Result<Chosen<S>> {
        let place = self.peel(place)?;
        let node = &self.nodes[place.id];
        let choice = match node.kind {
            Kind::Dynamic => return self.dynamic_variant(place, variant),
            Kind::Enum => node.find(variant.name).or_else(|| node.numbered(variant.index as usize)),
            _ => return Err(self.misfit(place.id, format_args!("the variant `{}`", variant.name))),
        };
        let choice = match (choice, node.parts.get(variant.index as usize)) {
            (Some(choice), _) => choice,
            // Either the name differs on reading, or the variant is not read at all.
            (None, Some(part)) if part.form == variant.form && self.recipe.rules.own_schema => {
                self.trust_index(place.id, variant.index as usize)
                    .map_err(|error| error.in_field(variant.name))?;
                Choice::of(variant.index as usize)
            }
            (None, _) => return Err(node.no_variant(variant.name)),
        };
        Ok(Chosen { payload: self.choose(place, choice)?, around: None })
    }

    /// Starts a map of one entry, from the variant's name to its payload.
    fn dynamic_variant(&mut self, place: Place<S::At>, variant: Variant) -> Result<Chosen<S>> {
        let label = match variant.form {
            Form::Tuple => Label::TupleVariant(variant.name),
            Form::Struct => Label::StructVariant(variant.name),
            Form::Unit | Form::Newtype => Label::NewtypeVariant(variant.name),
        };
        let place = self.label(place, label)?;
        let place = self.tag(place, Tag::Map)?;
        let mut map = self.sink.open(place.at, place.id, Some(1))?;
        let (mut entry, key) = self.open_entry(&mut map, place.id, place.depth, 0)?;
        self.text(key, variant.name)?;
        let payload = self.entry_value(&mut entry, place.id, place.depth)?;
        Ok(Chosen { payload, around: Some([entry, map]) })
    }

    pub(super) fn close_around(&mut self, [entry, map]: [S::Open; 2]) -> Result<()> {
        self.sink.close(entry, 2)?;
        self.sink.close(map, 1)
    }
}
