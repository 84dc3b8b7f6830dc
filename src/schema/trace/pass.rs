//! One pass of the tracer: steers `deserialize` down a route, notes the call at its end, and stops.
//! No value is built on the way, so validation never runs and recursion needs no base case.

use super::probe::{Probe, Prober};
use crate::base::{Prim, for_each_prim};
use crate::schema::{Annotation, Form, Kind, annotation};
use serde::de::value::{BorrowedStrDeserializer, U32Deserializer};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Visitor};
use std::any::{TypeId, type_name};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// How many elements of a custom sequence must have one type.
const UNIFORM_ELEMENTS: usize = 16;

#[derive(Clone)]
pub(super) enum Step {
    /// Into an option or a newtype.
    Content,
    /// Into the element after those that the probes fill.
    Element(Vec<Rc<Probe>>),
    Key,
    Value,
    Field(&'static str),
    Variant(Key),
    /// Ends a route: which field or variant is this key?
    Identify(Key),
    /// Ends a route: gives a field twice.
    Twice(&'static str, Rc<Probe>),
    /// Ends a route: fills element after element.
    Repeat(Rc<Probe>),
}

#[derive(Clone, Copy)]
pub(super) enum Key {
    Name(&'static str),
    Index(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Request {
    Leaf(Kind, &'static str),
    Option,
    Newtype(&'static str),
    Seq,
    Tuple(&'static str, usize),
    Map,
    Struct(&'static str, &'static [&'static str]),
    Enum(&'static str, &'static [&'static str]),
}

pub(super) struct Call {
    pub request: Request,
    pub visitor: TypeId,
    pub visitor_name: &'static str,
    pub value_name: &'static str,
    pub size: usize,
    pub note: Option<Annotation>,
    /// Whether this is the payload of a tuple variant or a struct variant.
    pub is_variant: bool,
}

impl Call {
    fn new<'de, V: Visitor<'de>>(request: Request) -> Self {
        Call {
            request,
            visitor: typeid::of::<V>(),
            visitor_name: type_name::<V>(),
            value_name: type_name::<V::Value>(),
            size: size_of::<V::Value>(),
            note: None,
            is_variant: false,
        }
    }

    pub fn dynamic() -> Self {
        Self::new::<de::IgnoredAny>(Request::Leaf(Kind::Dynamic, ""))
    }
}

pub(super) struct Answer {
    /// Whether the visitors took every step.
    pub reached: bool,
    pub call: Option<Call>,
    /// How the last variant on the route was declared.
    pub form: Form,
    /// The type of the last element on the route.
    pub element_name: &'static str,
    /// For [`Step::Identify`]: a hash of the key's discriminant.
    pub member: Option<u64>,
    /// For [`Step::Twice`].
    pub duplicate: Option<&'static str>,
    /// For [`Step::Repeat`].
    pub mixed: bool,
}

pub(in crate::schema) struct Pass<'r> {
    route: &'r [Step],
    pub(super) answer: Answer,
}

impl<'r> Pass<'r> {
    pub(super) fn new(route: &'r [Step]) -> Self {
        let answer = Answer {
            reached: route.is_empty(),
            call: None,
            form: Form::Newtype,
            element_name: "",
            member: None,
            duplicate: None,
            mixed: false,
        };
        Pass { route, answer }
    }
}

/// All that the tracer needs of a Rust type.
pub(in crate::schema) type Run = fn(&mut Pass<'_>);

pub(in crate::schema) fn run<'de, T: Deserialize<'de>>(pass: &mut Pass<'_>) {
    let _ = T::deserialize(Steer { route: pass.route, answer: &mut pass.answer });
}

/// Ends a pass. It holds the field's name if the visitor met that field twice.
#[derive(Debug)]
pub(super) struct Halt(pub Option<&'static str>);

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("polywire is tracing this type")
    }
}

impl std::error::Error for Halt {}

impl de::Error for Halt {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Halt(None)
    }

    fn duplicate_field(field: &'static str) -> Self {
        Halt(Some(field))
    }
}

pub(super) fn halt<T>() -> Result<T, Halt> {
    Err(Halt(None))
}

/// The deserializer for a position, with the steps that remain from there.
struct Steer<'a> {
    route: &'a [Step],
    answer: &'a mut Answer,
}

impl<'a> Steer<'a> {
    /// Notes the call if the route ends here. Otherwise gives the access for the next step.
    fn step(self, call: Call) -> Result<Access<'a>, Halt> {
        let Some((step, rest)) = self.route.split_first() else {
            self.answer.call.get_or_insert(call);
            return halt();
        };
        Ok(Access { step, rest, answer: self.answer, given: 0, first_seed: None })
    }

    fn leaf<'de, V: Visitor<'de>>(self, kind: Kind, name: &'static str) -> Result<V::Value, Halt> {
        self.step(Call::new::<V>(Request::Leaf(kind, name))).and_then(|_| halt())
    }

    fn fields<'de, V: Visitor<'de>>(self, call: Call, visitor: V) -> Result<V::Value, Halt> {
        let mut access = self.step(call)?;
        if matches!(access.step, Step::Element(_)) {
            return visitor.visit_seq(access);
        }
        let result = visitor.visit_map(&mut access);
        if let (Step::Twice(..), Err(Halt(duplicate))) = (access.step, &result) {
            access.answer.duplicate = *duplicate;
        }
        result
    }

    fn declared(&mut self, form: Form) {
        self.answer.form = form;
    }
}

macro_rules! leaves {
    ($($method:ident $kind:expr;)*) => {$(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Halt> {
            self.leaf::<V>($kind, "")
        }
    )*};
}

macro_rules! prim {
    ($_ser:ident, $method:ident, $_visit:ident, $_ty:ty, $prim:ident) => {
        leaves! { $method Kind::Prim(Prim::$prim); }
    };
}

impl<'de> Deserializer<'de> for Steer<'_> {
    type Error = Halt;

    for_each_prim!(prim);
    leaves! {
        deserialize_any Kind::Dynamic;
        deserialize_ignored_any Kind::Dynamic;
        deserialize_str Kind::String;
        deserialize_string Kind::String;
        deserialize_identifier Kind::String;
        deserialize_bytes Kind::Bytes;
        deserialize_byte_buf Kind::Bytes;
        deserialize_unit Kind::Unit;
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: V,
    ) -> Result<V::Value, Halt> {
        self.leaf::<V>(Kind::Unit, name)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        let mut access = self.step(Call::new::<V>(Request::Option))?;
        visitor.visit_some(access.onward())
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Halt> {
        let note = annotation::of_newtype(name, &visitor);
        let mut access = self.step(Call { note, ..Call::new::<V>(Request::Newtype(name)) })?;
        let result = visitor.visit_newtype_struct(access.onward());
        // The content of a newtype is reached only if it is asked about.
        access.answer.reached &=
            !access.rest.is_empty() || access.answer.call.is_some() || result.is_ok();
        result
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_seq(self.step(Call::new::<V>(Request::Seq))?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Halt> {
        self.deserialize_tuple_struct("", len, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Halt> {
        visitor.visit_seq(self.step(Call::new::<V>(Request::Tuple(name, len)))?)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_map(&mut self.step(Call::new::<V>(Request::Map))?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        self.fields(Call::new::<V>(Request::Struct(name, fields)), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        visitor.visit_enum(self.step(Call::new::<V>(Request::Enum(name, variants)))?)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<'de> de::VariantAccess<'de> for Steer<'_> {
    type Error = Halt;

    fn unit_variant(mut self) -> Result<(), Halt> {
        self.declared(Form::Unit);
        <()>::deserialize(self)
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(mut self, seed: T) -> Result<T::Value, Halt> {
        self.declared(Form::Newtype);
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Result<V::Value, Halt> {
        self.declared(Form::Tuple);
        visitor.visit_seq(
            self.step(Call { is_variant: true, ..Call::new::<V>(Request::Tuple("", len)) })?,
        )
    }

    fn struct_variant<V: Visitor<'de>>(
        mut self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        self.declared(Form::Struct);
        self.fields(
            Call { is_variant: true, ..Call::new::<V>(Request::Struct("", fields)) },
            visitor,
        )
    }
}

/// Takes one step into a compound.
struct Access<'a> {
    step: &'a Step,
    rest: &'a [Step],
    answer: &'a mut Answer,
    /// Elements or keys given so far.
    given: usize,
    first_seed: Option<TypeId>,
}

impl Access<'_> {
    fn onward(&mut self) -> Steer<'_> {
        self.answer.reached |= self.rest.is_empty();
        Steer { route: self.rest, answer: self.answer }
    }

    /// Gives the name of a field or variant, or answers [`Step::Identify`].
    fn key<'de, K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<K::Value, Halt> {
        self.given += 1;
        let key = match *self.step {
            Step::Field(name) if self.given == 1 => Key::Name(name),
            Step::Twice(name, _) if self.given <= 2 => Key::Name(name),
            Step::Identify(key) | Step::Variant(key) => key,
            _ => return halt(),
        };
        self.answer.reached |= self.given == 2;
        let value = match key {
            Key::Name(name) => seed.deserialize(BorrowedStrDeserializer::<Halt>::new(name))?,
            Key::Index(index) => seed.deserialize(U32Deserializer::<Halt>::new(index))?,
        };
        if matches!(self.step, Step::Identify(_)) {
            let mut hasher = DefaultHasher::new();
            std::mem::discriminant(&value).hash(&mut hasher);
            self.answer.member = Some(hasher.finish());
            return halt();
        }
        Ok(value)
    }

    /// The probe for the next element, or `None` if the route goes into that element.
    fn probe(&mut self, seed: TypeId) -> Result<Option<Rc<Probe>>, Halt> {
        self.given += 1;
        match self.step {
            Step::Element(probes) if self.given <= probes.len() + 1 => {
                Ok(probes.get(self.given - 1).cloned())
            }
            Step::Repeat(probe) => {
                self.answer.reached |= self.given > 1;
                self.answer.mixed |= *self.first_seed.get_or_insert(seed) != seed;
                if self.answer.mixed || self.given == UNIFORM_ELEMENTS {
                    halt()
                } else {
                    Ok(Some(probe.clone()))
                }
            }
            _ => halt(),
        }
    }
}

impl<'de> de::SeqAccess<'de> for Access<'_> {
    type Error = Halt;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Halt> {
        match self.probe(typeid::of::<T>())? {
            Some(probe) => seed.deserialize(Prober::start(&probe)).map(Some),
            None => {
                self.answer.element_name = type_name::<T::Value>();
                seed.deserialize(self.onward()).and_then(|_| halt())
            }
        }
    }
}

impl<'de> de::MapAccess<'de> for Access<'_> {
    type Error = Halt;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Halt> {
        self.key(seed).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Halt> {
        match self.step {
            Step::Field(_) => seed.deserialize(self.onward()).and_then(|_| halt()),
            Step::Twice(_, probe) if self.given == 1 => seed.deserialize(Prober::start(probe)),
            _ => halt(),
        }
    }

    /// Both seeds come at once, so the value is traced without a valid key.
    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Result<Option<(K::Value, V::Value)>, Halt> {
        match self.step {
            Step::Key => key.deserialize(self.onward()).and_then(|_| halt()),
            Step::Value => value.deserialize(self.onward()).and_then(|_| halt()),
            _ => Ok(Some((self.key(key)?, self.next_value_seed(value)?))),
        }
    }
}

impl<'de, 'a> de::EnumAccess<'de> for Access<'a> {
    type Error = Halt;
    type Variant = Steer<'a>;

    fn variant_seed<V: DeserializeSeed<'de>>(
        mut self,
        seed: V,
    ) -> Result<(V::Value, Steer<'a>), Halt> {
        let variant = self.key(seed)?;
        self.answer.reached |= self.rest.is_empty();
        Ok((variant, Steer { route: self.rest, answer: self.answer }))
    }
}
