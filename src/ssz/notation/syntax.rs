//! Parses the notation without looking at what the names mean.

use crate::schema::text::Tokens;
use crate::{Error, Result};

/// A type expression, and where it is written.
pub(super) struct Expr<'a> {
    pub text: &'a str,
    pub offset: usize,
    pub name: &'a str,
    pub body: Body<'a>,
}

pub(super) enum Body<'a> {
    None,
    /// `[T, ..., N]`.
    Args(Vec<Expr<'a>>, Option<u64>),
    /// The fields, and `active_fields`.
    Fields(Vec<(&'a str, Expr<'a>)>, Option<Vec<u64>>),
    Options(Vec<(u64, Expr<'a>)>),
}

pub(super) struct Definition<'a> {
    pub name: &'a str,
    pub offset: usize,
    pub expr: Expr<'a>,
}

impl Expr<'_> {
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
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
        self.tokens.enter()?;
        let offset = self.tokens.offset();
        let name = self.tokens.word("a type")?;
        let body = match name {
            "Container" => Body::Fields(self.fields()?, None),
            "ProgressiveContainer" => {
                ["(", "active_fields", "="]
                    .into_iter()
                    .try_for_each(|token| self.tokens.expect(token))?;
                let active = self.list("[", "]", |parser| parser.tokens.number())?;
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
            _ if self.tokens.peek() == "[" => self.args()?,
            _ => Body::None,
        };
        self.tokens.leave();
        Ok(Expr { text: self.text, offset, name, body })
    }

    fn args(&mut self) -> Result<Body<'a>> {
        let (mut types, mut number) = (Vec::new(), None);
        self.list("[", "]", |parser| {
            match number {
                Some(_) => return Err(parser.tokens.expected("`]`")),
                None if parser.tokens.peek().starts_with(|c: char| c.is_ascii_digit()) => {
                    number = Some(parser.length()?)
                }
                None => types.push(parser.expr()?),
            }
            Ok(())
        })?;
        Ok(Body::Args(types, number))
    }

    /// A number, or a power such as `2**40`.
    fn length(&mut self) -> Result<u64> {
        let (offset, base) = (self.tokens.offset(), self.tokens.number()?);
        if !self.tokens.eat("*") {
            return Ok(base);
        }
        self.tokens.expect("*")?;
        let power =
            self.tokens.number()?.try_into().ok().and_then(|exponent| base.checked_pow(exponent));
        power.ok_or_else(|| self.tokens.error(offset, "expected a number below 2^64"))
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
