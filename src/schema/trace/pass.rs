//! One pass of the tracer: steers `deserialize` down a route, notes the call at its end, and stops.
//! No value is built on the way, so validation never runs and recursion needs no base case.

use super::key::{Key, halt};
use super::probe::{Probe, Prober};
use crate::base::TypeName;
use crate::base::prelude::*;
use crate::erased::{
    self, Answer, Described, Input, Leaf, LeafRequest, SeedType, Visit, VisitorType,
};
use crate::schema::{Annotation, Form, Kind, annotation};
use crate::{ErrorCode, Result};
use alloc::rc::Rc;
use core::any::TypeId;
use serde::de::{Deserialize, IgnoredAny};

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

/// What a visitor asked for, as far as the schema shows it.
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
    pub visitor: VisitorType,
    pub annotation: Option<Annotation>,
    /// Whether this is the payload of a tuple variant or a struct variant.
    pub is_variant: bool,
}

impl Call {
    pub fn dynamic() -> Self {
        let (request, visitor) =
            (Request::Leaf(Kind::Dynamic, ""), VisitorType::of::<IgnoredAny>());
        Call { request, visitor, annotation: None, is_variant: false }
    }
}

/// What one pass found out.
pub(super) struct Finding {
    /// Whether the visitors took every step.
    pub reached: bool,
    pub call: Option<Call>,
    /// How the last variant on the route was declared.
    pub form: Form,
    /// The type of the last element on the route.
    pub element_name: TypeName,
    /// For [`Step::Identify`]: a number for the key's discriminant.
    pub member: Option<u64>,
    /// For [`Step::Twice`].
    pub duplicate: Option<&'static str>,
    /// For [`Step::Repeat`].
    pub mixed: bool,
}

impl Finding {
    pub fn new(route: &[Step]) -> Self {
        Finding {
            reached: route.is_empty(),
            call: None,
            form: Form::Newtype,
            element_name: TypeName::default(),
            member: None,
            duplicate: None,
            mixed: false,
        }
    }
}

/// The input at a position, with the steps that remain from there.
pub(super) struct Steer<'a> {
    route: &'a [Step],
    finding: &'a mut Finding,
    is_variant: bool,
}

impl<'a> Steer<'a> {
    pub fn new(route: &'a [Step], finding: &'a mut Finding) -> Self {
        Steer { route, finding, is_variant: false }
    }

    /// Notes the call if the route ends here. Otherwise gives the access for the next step.
    fn step(&mut self, request: Request, visitor: &dyn Described) -> Result<Access<'_>> {
        let Some((step, rest)) = self.route.split_first() else {
            let annotation = match request {
                Request::Newtype(name) => annotation::of_newtype(name, visitor),
                _ => None,
            };
            let (visitor, is_variant) = (visitor.visitor_type(), self.is_variant);
            self.finding.call.get_or_insert(Call { request, visitor, annotation, is_variant });
            return halt();
        };
        Ok(Access {
            step,
            onward: Steer::new(rest, self.finding),
            given: 0,
            first_seed: None,
            key: Key::Index(0),
            skipped_key: false,
            prober: None,
        })
    }

    /// Goes on to this position, which the visitor has asked for.
    fn reach(&mut self) -> &mut Self {
        self.finding.reached |= self.route.is_empty();
        self
    }
}

impl<'de> Input<'de> for Steer<'_> {
    fn is_human_readable(&self) -> bool {
        false
    }

    fn leaf(&mut self, request: LeafRequest, visitor: &dyn Described) -> Result<Leaf<'de, '_>> {
        let request = match request {
            LeafRequest::Prim(prim) => Request::Leaf(Kind::Prim(prim), ""),
            LeafRequest::Text | LeafRequest::Identifier => Request::Leaf(Kind::String, ""),
            LeafRequest::Unit(name) => Request::Leaf(Kind::Unit, name),
            LeafRequest::Ignored => Request::Leaf(Kind::Dynamic, ""),
        };
        self.step(request, visitor).and(halt())
    }

    fn visit(&mut self, request: erased::Request, visitor: &mut dyn Visit<'de>) -> Result<()> {
        let request = match request {
            erased::Request::Any => Request::Leaf(Kind::Dynamic, ""),
            erased::Request::Bytes => Request::Leaf(Kind::Bytes, ""),
            erased::Request::Option => Request::Option,
            erased::Request::Newtype(name) => Request::Newtype(name),
            erased::Request::Seq => Request::Seq,
            erased::Request::Tuple(name, len) => Request::Tuple(name, len),
            erased::Request::Map => Request::Map,
            erased::Request::Struct(name, fields) => Request::Struct(name, fields),
            erased::Request::Enum(name, variants) => Request::Enum(name, variants),
        };
        let mut access = self.step(request, visitor)?;
        match (request, access.step) {
            (Request::Leaf(..), _) => halt(),
            (Request::Option, _) => visitor.visit(Answer::Some(access.onward.reach())),
            (Request::Newtype(_), _) => {
                let result = visitor.visit(Answer::Newtype(access.onward.reach()));
                // The content of a newtype is reached only if it is asked about.
                let Steer { route, finding, .. } = access.onward;
                finding.reached &= !route.is_empty() || finding.call.is_some() || result.is_ok();
                result
            }
            (Request::Seq | Request::Tuple(..), _) | (Request::Struct(..), Step::Element(_)) => {
                visitor.visit(Answer::Seq(&mut access)).and(halt())
            }
            (Request::Map | Request::Struct(..), step) => {
                let result = visitor.visit(Answer::Map(&mut access));
                if let (Step::Twice(..), Err(error)) = (step, &result) {
                    access.onward.finding.duplicate = error.field(ErrorCode::DuplicateField);
                }
                result.and(halt())
            }
            (Request::Enum(..), _) => visitor.visit(Answer::Enum(&mut access)),
        }
    }
}

/// Takes one step into a compound.
struct Access<'a> {
    step: &'a Step,
    onward: Steer<'a>,
    /// Elements or keys given so far.
    given: usize,
    first_seed: Option<TypeId>,
    /// The key that was given last.
    key: Key,
    /// Whether the visitor asked for a whole entry, and got no key.
    skipped_key: bool,
    /// What makes up the element or the value that was given last.
    prober: Option<Prober<'a>>,
}

impl<'a> Access<'a> {
    /// Gives the name of a field or variant, or answers [`Step::Identify`].
    fn key<'de>(&mut self) -> Result<erased::Key<'de, '_>> {
        self.given += 1;
        self.key = match *self.step {
            Step::Field(name) if self.given == 1 => Key::Name(name),
            Step::Twice(name, _) if self.given <= 2 => Key::Name(name),
            Step::Identify(key) | Step::Variant(key) => key,
            _ => return halt(),
        };
        let finding = &mut *self.onward.finding;
        finding.reached |= self.given == 2;
        Ok(match self.step {
            Step::Identify(_) => erased::Key::Identify(&mut self.key, &mut finding.member),
            _ => erased::Key::Read(&mut self.key),
        })
    }

    fn make_up(&mut self, probe: &'a Probe) -> &mut Prober<'a> {
        self.prober.insert(Prober::start(probe))
    }
}

impl<'de> erased::Items<'de> for Access<'_> {
    fn next(&mut self, seed: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>> {
        self.given += 1;
        let (seed, finding) = (seed(), &mut *self.onward.finding);
        match self.step {
            Step::Element(probes) if self.given <= probes.len() => {
                Ok(Some(self.make_up(&probes[self.given - 1])))
            }
            Step::Element(probes) if self.given == probes.len() + 1 => {
                finding.element_name = seed.value_name;
                Ok(Some(self.onward.reach()))
            }
            Step::Repeat(probe) => {
                finding.reached |= self.given > 1;
                finding.mixed |= *self.first_seed.get_or_insert(seed.id) != seed.id;
                if finding.mixed || self.given == UNIFORM_ELEMENTS {
                    return halt();
                }
                Ok(Some(self.make_up(probe)))
            }
            _ => halt(),
        }
    }
}

impl<'de> erased::Entries<'de> for Access<'_> {
    fn next_key(&mut self, _: fn() -> SeedType, with_value: bool) -> Result<erased::Key<'de, '_>> {
        match self.step {
            Step::Key if with_value => Ok(erased::Key::Read(self.onward.reach())),
            Step::Value if with_value => {
                self.skipped_key = true;
                Ok(erased::Key::Skip)
            }
            _ => self.key(),
        }
    }

    fn value(&mut self) -> Result<&mut dyn Input<'de>> {
        match self.step {
            Step::Field(_) => Ok(self.onward.reach()),
            Step::Value if self.skipped_key => Ok(self.onward.reach()),
            Step::Twice(_, probe) if self.given == 1 => Ok(self.make_up(probe)),
            _ => halt(),
        }
    }
}

impl<'de> erased::VariantInput<'de> for Access<'_> {
    fn name(&mut self) -> Result<erased::Key<'de, '_>> {
        let Step::Variant(key) = *self.step else { return self.key() };
        self.key = key;
        self.onward.reach();
        Ok(erased::Key::Read(&mut self.key))
    }

    fn unit(&mut self) -> Result<()> {
        <()>::deserialize(erased::Deserializer(self.payload(Form::Unit)?))
    }

    fn payload(&mut self, form: Form) -> Result<&mut dyn Input<'de>> {
        self.given = 1;
        self.onward.finding.form = form;
        self.onward.is_variant = matches!(form, Form::Tuple | Form::Struct);
        Ok(&mut self.onward)
    }

    /// A variant whose name is refused was not reached after all.
    fn failed(&mut self, error: crate::Error) -> crate::Error {
        if self.given == 0 {
            self.onward.finding.reached &= !self.onward.route.is_empty();
        }
        error
    }
}
