//! Shows a file's value as JSON that [`fit`](super::fit) turns back into it.

pub use super::events::Events;

use super::Json;
use super::events::Event;
use super::path::Picker;
use super::print::{Atom, Token, TokenWriter, text_of};
use super::survey::{self, Bits};
use crate::failure::Result;
use crate::output::Sink;
use std::io::{self, Write};
use std::ops::ControlFlow;

/// A value that has been read once without a fault.
pub struct Surveyed<'a> {
    events: Events<'a>,
    tags: Bits,
}

impl<'a> Surveyed<'a> {
    pub fn new(events: Events<'a>) -> polywire::Result<Self> {
        survey::tags(&events).map(|tags| Surveyed { events, tags })
    }

    /// Fails if `path` leads nowhere.
    pub fn find(&self, path: &str) -> Result<()> {
        if path.is_empty() {
            return Ok(());
        }
        let mut picker = Picker::new(path);
        self.tokens(&mut |token| match picker.picks(token) || picker.is_done() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        })?;
        picker.finish()
    }

    /// Writes the part at `path`, which has been [found](Surveyed::find).
    pub fn write(&self, sink: &mut Sink<'_>, path: &str, compact: bool) -> io::Result<()> {
        let (mut picker, mut written) = (Picker::new(path), Ok(()));
        let mut writer = TokenWriter::new(&mut *sink, compact);
        let read = self.tokens(&mut |token| {
            if picker.picks(token) {
                written = writer.write(token);
            }
            match written.is_err() || picker.is_done() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        written.and(read.map_err(io::Error::other))?;
        writeln!(sink)
    }

    /// The whole value, in one line.
    pub fn to_text(&self) -> polywire::Result<String> {
        self.edited(None)
    }

    /// As [`Surveyed::to_text`], with `part` in place of what is at `path`.
    pub fn with_part(&self, path: &str, part: &Json<'_>) -> polywire::Result<String> {
        self.edited(Some((Picker::new(path), Some(part))))
    }

    fn edited(
        &self,
        mut edit: Option<(Picker<'_>, Option<&Json<'_>>)>,
    ) -> polywire::Result<String> {
        let mut read = Ok(());
        let text = text_of(|writer| {
            let mut written = Ok(());
            read = self.tokens(&mut |token| {
                let picked = edit
                    .as_mut()
                    .and_then(|(picker, part)| picker.picks(token).then(|| part.take()));
                written = match picked {
                    Some(part) => part.map_or(Ok(()), |part| part.write_to(writer)),
                    None => writer.write(token),
                };
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            written
        });
        read.map(|()| text)
    }

    fn tokens(&self, emit: &mut dyn FnMut(Token<'_>) -> ControlFlow<()>) -> polywire::Result<()> {
        let mut speller = Speller { tags: &self.tags, next_tag: 0, open: Vec::new(), emit };
        self.events.each(&mut |event| speller.take(event))
    }
}

/// Turns events into JSON's own tokens.
struct Speller<'a> {
    tags: &'a Bits,
    next_tag: usize,
    open: Vec<Open>,
    emit: &'a mut dyn FnMut(Token<'_>) -> ControlFlow<()>,
}

enum Open {
    /// A `Some` that is shown as its content.
    Bare,
    /// An array, an object or a `$some`.
    Brackets,
    /// A `$map`, and whether a key waits for its value.
    Pairs(bool),
}

impl Speller<'_> {
    fn take(&mut self, event: Event<'_>) -> ControlFlow<()> {
        if matches!(self.open.last(), Some(Open::Pairs(false))) && !matches!(event, Event::End) {
            (self.emit)(Token::Array)?;
        }
        match event {
            Event::Leaf(None, atom) => (self.emit)(Token::Atom(atom))?,
            Event::Leaf(Some(kind), atom) => {
                self.start_tag(&format!("${kind}"))?;
                (self.emit)(Token::Atom(atom))?;
                (self.emit)(Token::End)?;
            }
            Event::End => match self.open.pop() {
                Some(Open::Brackets) => (self.emit)(Token::End)?,
                Some(Open::Pairs(_)) => {
                    [Token::End; 2].into_iter().try_for_each(&mut *self.emit)?
                }
                _ => {}
            },
            start => return self.start(&start),
        }
        match self.open.last_mut() {
            Some(Open::Pairs(has_key)) => match std::mem::replace(has_key, !*has_key) {
                true => (self.emit)(Token::End),
                false => ControlFlow::Continue(()),
            },
            _ => ControlFlow::Continue(()),
        }
    }

    fn start(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        if matches!(event, Event::Array) {
            self.open.push(Open::Brackets);
            return (self.emit)(Token::Array);
        }
        let is_tagged = self.tags.get(self.next_tag);
        self.next_tag += 1;
        let open = match (event, is_tagged) {
            (Event::Some { .. }, false) => Open::Bare,
            (Event::Some { .. }, true) => {
                self.start_tag("$some")?;
                Open::Brackets
            }
            (_, false) => {
                (self.emit)(Token::Object)?;
                Open::Brackets
            }
            (_, true) => {
                self.start_tag("$map")?;
                (self.emit)(Token::Array)?;
                Open::Pairs(false)
            }
        };
        self.open.push(open);
        ControlFlow::Continue(())
    }

    fn start_tag(&mut self, tag: &str) -> ControlFlow<()> {
        (self.emit)(Token::Object)?;
        (self.emit)(Token::Atom(Atom::Text(tag)))
    }
}
