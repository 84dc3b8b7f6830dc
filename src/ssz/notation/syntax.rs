//! Parses the notation without looking at what the names mean.

use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::text::Tokens;
use crate::{Error, Result};

/// A type or a number, and where it is written. A bare name may be either.
pub(super) struct Expr<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// Empty for digits and for arithmetic.
    pub name: &'a str,
    pub body: Body<'a>,
}

pub(super) enum Body<'a> {
    None,
    /// `[T, ..., N]`.
    Args(Vec<Expr<'a>>),
    /// The fields, and `active_fields`.
    Fields(Vec<(&'a str, Expr<'a>)>, Option<Vec<Run<'a>>>),
    Options(Vec<(u64, Expr<'a>)>),
    Digits(u64),
    /// To be worked out from left to right. It is flat, so that a long sum takes no stack.
    Arithmetic(Box<Expr<'a>>, Vec<(Operator, Expr<'a>)>),
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// `[1, 0] * 4`: one term of `active_fields`.
pub(super) struct Run<'a> {
    pub bits: Vec<u64>,
    pub times: Option<Expr<'a>>,
}

pub(super) struct Definition<'a> {
    pub name: &'a str,
    pub offset: usize,
    pub expr: Expr<'a>,
}

impl<'a> Expr<'a> {
    fn followed_by(self, rest: Vec<(Operator, Expr<'a>)>) -> Self {
        let Expr { text, offset, .. } = self;
        Expr { text, offset, name: "", body: Body::Arithmetic(Box::new(self), rest) }
    }

    pub fn error(&self, message: impl core::fmt::Display) -> Error {
        Error::schema(message).in_text(self.text, self.offset)
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
}

pub(super) fn definitions(text: &str) -> Result<Vec<Definition<'_>>> {
    let mut parser = Parser { text, tokens: Tokens::new(text, "#") };
    let mut definitions: Vec<Definition<'_>> = Vec::new();
    while !parser.tokens.rest().is_empty() {
        let offset = parser.tokens.offset();
        let name = parser.tokens.word("the name of a type")?;
        parser.tokens.expect("=")?;
        definitions.push(Definition { name, offset, expr: parser.expr()? });
    }
    Ok(definitions)
}

pub(super) fn expression(text: &str) -> Result<Option<Expr<'_>>> {
    let mut parser = Parser { text, tokens: Tokens::new(text, "#") };
    let expr = (!parser.tokens.rest().is_empty()).then(|| parser.expr()).transpose()?;
    if parser.tokens.rest().is_empty() {
        Ok(expr)
    } else {
        Err(parser.tokens.expected("the end of the type"))
    }
}

impl<'a> Parser<'a> {
    fn expr(&mut self) -> Result<Expr<'a>> {
        self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Expr<'a>> {
        self.chain(&[("*", Operator::Multiply), ("//", Operator::Divide)], Self::power)
    }

    /// Python reads `2**3**2` from the right and others from the left, so it needs parentheses here.
    fn power(&mut self) -> Result<Expr<'a>> {
        let base = self.operand()?;
        if !self.eat_sign("**") {
            return Ok(base);
        }
        Ok(base.followed_by(vec![(Operator::Power, self.operand()?)]))
    }

    /// Operands with the given signs between them.
    fn chain(
        &mut self,
        signs: &[(&str, Operator)],
        operand: fn(&mut Self) -> Result<Expr<'a>>,
    ) -> Result<Expr<'a>> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(&(_, operator)) = signs.iter().find(|(sign, _)| self.eat_sign(sign)) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { first.followed_by(rest) })
    }

    /// A sign may be two tokens, as `**` is.
    fn eat_sign(&mut self, sign: &str) -> bool {
        let mut ahead = self.tokens.clone();
        let found = sign.split_inclusive(|_| true).all(|token| ahead.eat(token));
        if found {
            self.tokens = ahead;
        }
        found
    }

    fn operand(&mut self) -> Result<Expr<'a>> {
        let (text, offset) = (self.text, self.tokens.offset());
        if self.tokens.peek().starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(Expr { text, offset, name: "", body: Body::Digits(self.tokens.number()?) });
        }
        self.tokens.enter()?;
        let operand = Stack::with_room(0, || match self.tokens.eat("(") {
            true => self.expr().and_then(|inner| self.tokens.expect(")").map(|()| inner)),
            false => self.named(),
        });
        self.tokens.leave();
        operand
    }

    fn named(&mut self) -> Result<Expr<'a>> {
        let (text, offset) = (self.text, self.tokens.offset());
        let name = self.tokens.word("a type or a number")?;
        let body = match name {
            "Container" => Body::Fields(self.fields()?, None),
            "ProgressiveContainer" => {
                ["(", "active_fields", "="]
                    .into_iter()
                    .try_for_each(|token| self.tokens.expect(token))?;
                let mut active = vec![self.run()?];
                while self.tokens.eat("+") {
                    active.push(self.run()?);
                }
                self.tokens.expect(")")?;
                Body::Fields(self.fields()?, Some(active))
            }
            "CompatibleUnion" => {
                self.tokens.expect("(")?;
                let options = self.list("{", "}", |parser| {
                    Ok((parser.tokens.number()?, parser.after_colon()?))
                })?;
                self.tokens.expect(")")?;
                Body::Options(options)
            }
            _ if self.tokens.peek() == "[" => Body::Args(self.list("[", "]", Self::expr)?),
            _ => Body::None,
        };
        Ok(Expr { text, offset, name, body })
    }

    fn run(&mut self) -> Result<Run<'a>> {
        let bits = self.list("[", "]", |parser| parser.tokens.number())?;
        Ok(Run { bits, times: self.tokens.eat("*").then(|| self.product()).transpose()? })
    }

    fn fields(&mut self) -> Result<Vec<(&'a str, Expr<'a>)>> {
        self.list("{", "}", |parser| {
            Ok((parser.tokens.word("the name of a field")?, parser.after_colon()?))
        })
    }

    fn after_colon(&mut self) -> Result<Expr<'a>> {
        self.tokens.expect(":")?;
        self.expr()
    }

    fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.tokens.expect(open)?;
        let mut items: Vec<T> = Vec::new();
        while self.tokens.has_item(items.is_empty(), close)? {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
