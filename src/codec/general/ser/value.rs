//! Takes serde's calls for one value, and hands each to the part of the [`Writer`] that fits it.

use super::Writer;
use super::compound::Compound;
use super::dynamic::DynamicCompound;
use crate::Result;
use crate::base::Scalar;
use crate::base::plain::PlainVec;
use crate::codec::tape::Deferred;
use crate::erased::{Output, Start, Value, Variant};
use crate::pointer::writing::take_offer;
use crate::schema::{Kind, Tag, annotation};
use crate::wire::{Place, Sink};

pub(super) struct ValueWriter<'w, 's, S: Sink> {
    pub writer: &'w mut Writer<'s, S>,
    pub place: Place<S::At>,
    pub compound: Compound<S>,
    /// The variant that the compound is the payload of, for the path of an error.
    pub variant: &'static str,
}

impl<'w, 's, S: Sink> ValueWriter<'w, 's, S> {
    #[inline]
    pub fn new(writer: &'w mut Writer<'s, S>, place: Place<S::At>) -> Self {
        ValueWriter { writer, place, compound: Compound::Closed, variant: "" }
    }

    /// Drops this. Most values leave nothing to drop, and are spared the call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn release(self) {
        if matches!(
            self.compound,
            Compound::Closed | Compound::DynamicSeq(_) | Compound::DynamicMap(_)
        ) {
            core::mem::forget(self);
        }
    }

    /// Starts a compound, in whatever way the node can take it.
    #[inline(never)]
    fn fit(&mut self, start: Start) -> Result<()> {
        let (writer, place) = (&mut *self.writer, self.place);
        self.compound = match start {
            Start::Items(hint) => Compound::items(writer, place, hint)?,
            Start::List(hint) => Compound::list(writer, place, hint)?,
            Start::Map(hint) => Compound::entries(writer, place, hint)?,
            Start::Struct(name, len) => Compound::fields(writer, place, Some(name), len)?,
            Start::Variant(variant, len) => {
                self.variant = variant.name;
                let chosen = writer.variant(place, variant)?;
                Compound::payload(writer, chosen, variant.form, len)
                    .map_err(|error| error.in_field(variant.name))?
            }
        };
        Ok(())
    }

    /// Writes a part of the compound. A `Serialize` impl may swallow an error and go on, and must
    /// get no further, as the sink is then in no state to take more.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(
        &mut self,
        write: impl FnOnce(&mut Compound<S>, &mut Writer<'s, S>) -> Result<()>,
    ) -> Result<()> {
        write(&mut self.compound, self.writer).map_err(|error| {
            self.compound = Compound::Closed;
            error.under(self.variant)
        })
    }
}

impl<S: Sink> Output for ValueWriter<'_, '_, S> {
    fn is_human_readable(&self) -> bool {
        self.writer.nodes[self.place.id].kind == Kind::Dynamic
    }

    fn scalar(&mut self, value: Scalar) -> Result<()> {
        self.writer.scalar(self.place, value)
    }

    fn text(&mut self, value: &str) -> Result<()> {
        self.writer.text(self.place, value)
    }

    fn bytes(&mut self, value: &[u8]) -> Result<()> {
        self.writer.bytes(self.place, value)
    }

    fn unit(&mut self) -> Result<()> {
        self.writer.unit(self.place)
    }

    fn none(&mut self) -> Result<()> {
        self.writer.none(self.place)
    }

    fn some(&mut self, content: &dyn Value, is_option: bool) -> Result<()> {
        let place = match is_option && self.writer.reads_one_level(self.place.id) {
            true => {
                self.writer.defers(Deferred::Collapsed, self.place.id, 0);
                self.place.again()?
            }
            false => self.writer.some(self.place)?,
        };
        self.writer.put(place, content)
    }

    fn newtype(&mut self, name: &'static str, content: &dyn Value) -> Result<()> {
        let Place { at, id, .. } = self.place;
        let place = match name {
            annotation::WEAK => return self.writer.live_weak(at, id, take_offer()),
            annotation::SHARED => self.writer.shared(self.place, take_offer())?,
            _ => Some(self.place),
        };
        place.map_or(Ok(()), |place| self.writer.put(place, content))
    }

    fn unit_variant(&mut self, variant: Variant) -> Result<()> {
        self.writer.unit_variant(self.place, variant)
    }

    fn newtype_variant(&mut self, variant: Variant, payload: &dyn Value) -> Result<()> {
        let chosen = self.writer.variant(self.place, variant)?;
        self.writer.put(chosen.payload, payload).map_err(|error| error.in_field(variant.name))?;
        chosen.around.map_or(Ok(()), |around| self.writer.close_around(around))
    }

    fn plain_vec(&mut self, items: PlainVec<'_>) -> Result<bool> {
        self.writer.plain_vec(self.place.at, self.place.id, items)
    }

    fn start(&mut self, start: Start) -> Result<()> {
        let (writer, place) = (&mut *self.writer, self.place);
        let is_dynamic = writer.nodes[place.id].kind == Kind::Dynamic;
        let compound = match start {
            Start::Map(hint) if is_dynamic => {
                Compound::DynamicMap(DynamicCompound::open(writer, place, Tag::Map, hint)?)
            }
            // A tape is told whether the order matters.
            Start::Items(hint) | Start::List(hint) if is_dynamic && writer.as_tape.is_none() => {
                Compound::DynamicSeq(DynamicCompound::open(writer, place, Tag::Seq, hint)?)
            }
            _ => return self.fit(start),
        };
        // serde starts one compound for a value, so the one before is `Closed` and owns nothing.
        core::mem::forget(core::mem::replace(&mut self.compound, compound));
        Ok(())
    }

    fn item(&mut self, value: &dyn Value) -> Result<()> {
        self.part(|compound, writer| compound.item(writer, value))
    }

    fn key(&mut self, key: &dyn Value) -> Result<()> {
        self.part(|compound, writer| compound.key(writer, key))
    }

    fn value(&mut self, value: &dyn Value) -> Result<()> {
        self.part(|compound, writer| compound.value(writer, value))
    }

    fn text_entry(&mut self, key: &str, value: &dyn Value) -> Result<()> {
        self.part(|compound, writer| compound.text_entry(writer, key, value))
    }

    fn field(&mut self, name: &'static str, value: &dyn Value) -> Result<()> {
        self.part(|compound, writer| compound.field(writer, name, value))
    }

    fn skip_field(&mut self, name: &'static str) -> Result<()> {
        self.part(|compound, writer| compound.skip_field(writer, name))
    }

    fn end(&mut self) -> Result<()> {
        self.part(Compound::end)
    }
}
