//! Works out lengths, limits and `active_fields`, which may use named constants and arithmetic.

use super::resolve::DEEPEST;
use super::syntax::{Body, Expr, Operator, Run};
use crate::Result;
use crate::base::prelude::*;
use crate::base::{HashMap, Stack};
use crate::schema::text::suggest;
use crate::ssz::legal::MAX_POSITIONS;

pub(super) type Definitions<'d, 'a> = HashMap<&'a str, &'d Expr<'a>>;

pub(super) struct Numbers<'d, 'a> {
    definitions: &'d Definitions<'d, 'a>,
    /// `None` while the constant is being worked out.
    known: HashMap<&'a str, Option<u64>>,
}

impl<'d, 'a> Numbers<'d, 'a> {
    pub fn new(definitions: &'d Definitions<'d, 'a>) -> Self {
        Numbers { definitions, known: HashMap::default() }
    }

    /// Whether `expr` is a number, or a name that leads to one.
    pub fn is_number(&self, expr: &Expr<'a>) -> bool {
        let chain = core::iter::successors(Some(expr), |expr| match expr.body {
            Body::None => self.definitions.get(expr.name).copied(),
            _ => None,
        });
        chain.take(DEEPEST).any(|expr| matches!(expr.body, Body::Digits(_) | Body::Arithmetic(..)))
    }

    pub fn value(&mut self, expr: &Expr<'a>, depth: usize) -> Result<u64> {
        if depth > DEEPEST {
            return Err(expr.error(format_args!("constants nest more than {DEEPEST} levels deep")));
        }
        Stack::with_room(0, || match &expr.body {
            Body::Digits(number) => Ok(*number),
            Body::Arithmetic(first, rest) => {
                rest.iter().try_fold(self.value(first, depth + 1)?, |left, (operator, right)| {
                    apply(*operator, left, self.value(right, depth + 1)?)
                        .map_err(|reason| expr.error(reason))
                })
            }
            Body::None => self.constant(expr, depth + 1),
            _ => Err(expr.error("expected a number, found a type")),
        })
    }

    fn constant(&mut self, usage: &Expr<'a>, depth: usize) -> Result<u64> {
        let name = usage.name;
        if let Some(known) = self.known.get(name) {
            return known.ok_or_else(|| usage.error(format_args!("`{name}` is defined by itself")));
        }
        let Some(&definition) = self.definitions.get(name).filter(|_| self.is_number(usage)) else {
            let constants = self.definitions.iter().filter(|(_, expr)| self.is_number(expr));
            let near = suggest(name, constants.map(|(name, _)| *name));
            return Err(usage.error(format_args!("there is no constant `{name}`{near}")));
        };
        self.known.insert(name, None);
        let number = self.value(definition, depth)?;
        self.known.insert(name, Some(number));
        Ok(number)
    }

    /// The runs end to end. They are cut one past the longest legal list, so a huge count costs nothing.
    pub fn active_fields(&mut self, runs: &[Run<'a>]) -> Result<Vec<u64>> {
        let mut active = Vec::new();
        for Run { bits, times } in runs {
            let times = times.as_ref().map_or(Ok(1), |times| self.value(times, 0))?;
            let room = (MAX_POSITIONS + 1 - active.len()) as u64;
            let len = times.saturating_mul(bits.len() as u64).min(room);
            active.extend(bits.iter().cycle().take(len as usize));
        }
        Ok(active)
    }
}

fn apply(operator: Operator, left: u64, right: u64) -> Result<u64, &'static str> {
    let result = match operator {
        Operator::Add => left.checked_add(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Power => right.try_into().ok().and_then(|exponent| left.checked_pow(exponent)),
        Operator::Subtract => return left.checked_sub(right).ok_or("this number is negative"),
        Operator::Divide => return left.checked_div(right).ok_or("this divides by zero"),
    };
    result.ok_or("expected a number below 2^64")
}
