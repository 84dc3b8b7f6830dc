//! Reads and changes the value at a path.

use super::steps::{Cursor, Finder, Slot};
use super::{Content, Document, Site};
use crate::base::path;
use crate::base::word::{set_word, word_at};
use crate::codec::Whole;
use crate::icepack::Options;
use crate::icepack::de::{At, Reader};
use crate::icepack::known::Declared;
use crate::icepack::layout::{Layout, cuts};
use crate::icepack::like::{self, Changes};
use crate::icepack::members::TypeTable;
use crate::icepack::parser::parse;
use crate::icepack::types::ID;
use crate::schema::{Id, Kind};
use crate::wire::Item;
use crate::{Error, ErrorCode, Result, Schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

impl Options {
    /// [`Document::from_bytes`], for a document whose `get_path` and `set_path` use these options.
    ///
    /// With [`Options::schema`], which is then that of the root, the schema says what each slot
    /// holds, and `to_bytes` checks every reference that it reaches.
    ///
    /// ```
    /// use polywire::icepack::{self, Options};
    /// use polywire::{Schema, Value};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Hero { speed: f32 }
    ///
    /// let bytes = icepack::to_bytes(&Hero { speed: 1.5 })?;
    /// let mut file = Options::new().schema(Schema::of::<Hero>()?).document(&bytes)?;
    /// file.set_path("speed", &Value::U8(2))?;
    /// assert_eq!(file.get_path::<Value>("speed")?, Value::F32(2.0));
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Document::from_bytes`].
    pub fn document(&self, bytes: &[u8]) -> Result<Document> {
        Ok(Document { options: Some(Box::new(self.clone())), ..Document::from_bytes(bytes)? })
    }
}

impl Document {
    /// The value at a path such as `Guests[0].Friend.Purse` or `Prices["ale"]`.
    ///
    /// A path follows references, and `[n]` of a dictionary is the value of entry `n`. The file does
    /// not say what type a field has: `T` says so, and its size is checked. Each call takes time in
    /// proportion to the file.
    ///
    /// ```
    /// use polywire::icepack::{self, Document};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Hero { scores: Vec<i32> }
    ///
    /// let file = Document::from_bytes(&icepack::to_bytes(&Hero { scores: vec![3, 5] })?)?;
    /// assert_eq!(file.get_path::<i32>("scores[1]")?, 5);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or the slot does not hold a `T`. A dynamic type such as
    /// [`Value`](crate::Value) is refused for a field, unless a schema says what that holds.
    pub fn get_path<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        let (options, bytes) = (self.options(), self.unchecked_bytes()?);
        let (schema, root) = self.start(&options, &bytes, path, Schema::of::<T>())?;
        let reader = reader_at(&options, &bytes, &schema, root)?;
        options.0.read_part(reader, &schema, Schema::ROOT).map_err(|error| error.under(path))
    }

    /// Puts a value at a path, as an assignment in C# would, and leaves all else as it was.
    ///
    /// The value takes the C# types that the file has there, as under [`Options::like`]. Where the
    /// file does not say what a slot holds, `T` says so, and its size is checked. No id changes, so
    /// an object that nothing refers to any more may stay in the file.
    ///
    /// ```
    /// use polywire::icepack::{self, Document};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Hero { gold: i32 }
    ///
    /// let mut file = Document::from_bytes(&icepack::to_bytes(&Hero { gold: 3 })?)?;
    /// file.set_path("gold", &100i32)?;
    /// assert!(file.set_path("gold", &100i64).is_err());
    /// assert_eq!(file.to_bytes()?, icepack::to_bytes(&Hero { gold: 100 })?);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or the value contradicts the file's types. The document is then
    /// unchanged.
    pub fn set_path<'de, T: Serialize + Deserialize<'de>>(
        &mut self,
        path: &str,
        value: &T,
    ) -> Result<()> {
        self.set_checked(path, Whole::of(&value))
    }

    /// Edits a copy if that may have to be undone: after boxes were copied, or under a schema, as
    /// `set_whole` fits the value only to its own part of that.
    fn set_checked(&mut self, path: &str, value: Whole<'_, '_>) -> Result<()> {
        let (options, table) = (self.options(), TypeTable::new(&self.types)?);
        let boxes = self.follow(&options, &table, path)?.0.boxes;
        let is_shared = boxes.iter().any(|slot| !self.is_only_holder(&table, slot));
        let has_schema = options.0.schema.is_some();
        if !is_shared && !has_schema {
            return self.set_whole(path, value);
        }
        let mut changed = self.clone();
        if is_shared {
            changed.copy_boxes(&boxes);
        }
        changed.set_whole(path, value)?;
        if has_schema
            && let Err(error) = changed.to_bytes()
            && self.to_bytes().is_ok()
        {
            return Err(error.without_offset());
        }
        *self = changed;
        Ok(())
    }

    fn options(&self) -> Cow<'_, Options> {
        self.options.as_deref().map_or_else(Cow::default, Cow::Borrowed)
    }

    /// The slot at `path`, and the part of the document's schema that is about it.
    fn follow(
        &self,
        options: &Options,
        table: &TypeTable,
        path: &str,
    ) -> Result<(Cursor, Option<Schema>)> {
        let schema = options.0.schema.as_ref();
        let layout = schema.map(|schema| options.0.settings.layout(schema)).transpose()?;
        let finder = Finder { document: self, table, schema: schema.zip(layout) };
        let mut cursor = finder.find(&path::steps(path)?)?;
        if cursor.place.can_refer() && self.references.contains(&cursor.place.owner) {
            cursor.place.declared = Declared::Reference;
        }
        let part =
            schema.zip(layout).zip(cursor.node).map(|((all, layout), id)| part(all, layout, id));
        Ok((cursor, part.transpose()?))
    }

    /// The schema to read the value at `path` by, and its slot in `bytes`.
    fn start(
        &self,
        options: &Options,
        bytes: &[u8],
        path: &str,
        own: Result<Schema>,
    ) -> Result<(Schema, At)> {
        let (cursor, given) = self.follow(options, &TypeTable::new(&self.types)?, path)?;
        let is_own = given.is_none();
        let (schema, place) = (given.map_or(own, Ok)?, &cursor.place);
        let is_dynamic = schema.nodes()[Schema::ROOT].kind == Kind::Dynamic;
        if is_own && is_dynamic && place.declared == Declared::Unknown && place.can_refer() {
            return Err(untyped().under(path));
        }
        expect_same_cuts(&schema, &cursor).map_err(|error| error.under(path))?;
        let root = match cursor.site() {
            Site::ROOT => At::ROOT,
            site => At::new(site.in_file(&parse(bytes)?), place.size, place.declared),
        };
        Ok((schema, root))
    }

    fn set_whole(&mut self, path: &str, value: Whole<'_, '_>) -> Result<()> {
        let (options, table) = (self.options(), TypeTable::new(&self.types)?);
        let (mut cursor, given) = self.follow(&options, &table, path)?;
        cursor.place.is_untyped = given.is_none();
        let (stated, limits, mut changes) = (options.0.settings.stated(), &options.0.limits, None);
        if self.objects.is_empty() {
            // The root must get the first id, and an edit would give that to one of its parts.
            let mut bytes = Vec::new();
            value.offer(given.as_ref(), limits, &mut |schema, value| {
                like::write(self, stated, schema, limits, value).map(|file| bytes = file)
            })?;
            Document { types: self.types, objects: self.objects, .. } =
                Document::from_bytes(&bytes)?;
            return Ok(());
        }
        let offered = value.offer(given.as_ref(), limits, &mut |schema, value| {
            if given.is_none() && value.is_dynamic() && !matches!(value.item(), Item::Scalar(_)) {
                self.expect_object(&table, &cursor)?;
            }
            expect_same_cuts(schema, &cursor)?;
            changes = Some(like::edit(self, stated, schema, limits, value, cursor.place.clone())?);
            Ok(())
        });
        offered.map_err(|error| error.under(path))?;
        let mut changes = changes.expect("a value that fits has its changes");

        let site = cursor.site();
        if changes.is_reference {
            let id = word_at(&changes.slot, 0);
            let ty = changes.objects.get(&id).or(self.object(id)).map(|object| object.ty());
            if let Some(variant) = cursor.variant.filter(|&variant| ty != Some(variant)) {
                let class = table.shown(variant);
                let fault = format_args!("this does not fit a `{class}`; set the whole variant");
                return Err(Error::mismatch(fault).under(path));
            }
            self.reuse_id(&table, &cursor, &mut changes);
            cursor.followed.push(cursor.place.owner);
        }
        let slot = std::mem::take(&mut changes.slot);
        changes.apply(self);
        self.references.extend(cursor.followed);
        self.fill(&Slot { site, repeats: cursor.repeats }, &slot);
        Ok(())
    }

    fn fill(&mut self, Slot { site, repeats }: &Slot, bytes: &[u8]) {
        match self.object_mut(site.object).map(|object| object.content_mut()) {
            Some(Content::Body(body)) => {
                for &offset in repeats.iter().chain([&site.offset]) {
                    body[offset..][..bytes.len()].copy_from_slice(bytes);
                }
            }
            _ => self.move_to_root(word_at(bytes, 0)),
        }
    }

    /// The id in the slot of a reference.
    fn id_at(&self, site: Site) -> u32 {
        self.slot_at(site, ID as u32).map_or(0, |slot| word_at(slot, 0))
    }

    /// Equal boxed structs are one object, so a change in one needs a copy of it. Each of `boxes` lies
    /// in the struct that the one before refers to.
    fn copy_boxes(&mut self, boxes: &[Slot]) {
        let mut holder = None;
        for mut slot in boxes.iter().cloned() {
            slot.site.object = holder.unwrap_or(slot.site.object);
            let old = self.object(self.id_at(slot.site)).expect("the path went through it");
            let copy = self.push_object(old.clone());
            self.fill(&slot, &copy.to_le_bytes());
            holder = Some(copy);
        }
    }

    /// Fails unless the slot is surely a reference. A dynamic value cannot prove that: its text may
    /// name a value of an enum. But C# writes no object that nothing refers to, so a slot that alone
    /// holds some object's id is one.
    fn expect_object(&self, table: &TypeTable, cursor: &Cursor) -> Result<()> {
        if cursor.place.declared != Declared::Unknown || !cursor.place.can_refer() {
            return Ok(());
        }
        let id = self.id_at(cursor.site());
        let is_object = id > Document::ROOT && id as usize <= self.objects.len();
        if is_object && self.is_only_holder(table, &cursor.slot()) {
            Ok(())
        } else {
            Err(untyped())
        }
    }

    /// Whether no other slot can refer to the object that this one does.
    fn is_only_holder(&self, table: &TypeTable, own: &Slot) -> bool {
        let (id, mut holders) = (self.id_at(own.site), 0);
        self.each_slot(table, true, &mut |slot| {
            let can_refer = matches!(slot.member.declared, Declared::Unknown | Declared::Reference);
            holders += usize::from(can_refer && slot.bytes == id.to_le_bytes());
        });
        holders == 1 + own.repeats.len()
    }

    /// Lets a new object take the id of the one that it replaces, if no other slot can refer to that.
    fn reuse_id(&self, table: &TypeTable, cursor: &Cursor, changes: &mut Changes) {
        let (old, new) = (self.id_at(cursor.site()), word_at(&changes.slot, 0));
        // Objects get their ids once they are complete, unless a cycle needs one sooner.
        let is_last = changes.objects.last_key_value().is_some_and(|(&last, _)| last == new);
        if old <= Document::ROOT || new as usize <= self.objects.len() || !is_last {
            return;
        }
        let mentions = |body: &[u8]| body.windows(4).any(|it| [old, new].contains(&word_at(it, 0)));
        let can_refer = |ty: u32| {
            let is_plain =
                |ty| table.members(ty).iter().all(|it| matches!(it.declared, Declared::Value(_)));
            !table.tables.own_id(ty).is_some_and(is_plain)
        };
        let mut others = changes.objects.values().filter(|object| can_refer(object.ty()));
        if self.is_only_holder(table, &cursor.slot())
            && !others.any(|object| mentions(object.body()))
        {
            let object = changes.objects.remove(&new);
            changes.objects.extend(object.map(|object| (old, object)));
            set_word(&mut changes.slot, 0, old);
        }
    }
}

/// The schema of the node `id`. Types of one name keep the numbers that they have in `all`.
fn part(all: &Schema, layout: &Layout, id: Id) -> Result<Schema> {
    let mut nodes = all.own_nodes().to_vec();
    for (node, outline) in nodes.iter_mut().zip(&layout.outlines) {
        let label = if node.name.is_empty() { &mut node.alias } else { &mut node.name };
        if !label.is_empty() && !outline.key.is_empty() {
            *label = outline.key.clone().into();
        }
    }
    Schema::new(nodes, id)
}

/// A part's schema must have the classes with `Item1` where the root's had them, or one would be
/// taken for a level of the value.
fn expect_same_cuts(part: &Schema, cursor: &Cursor) -> Result<()> {
    if cursor.site() != Site::ROOT && cuts::depend_on_root(part) {
        return Err(Error::unsupported(
            "this type holds itself through no struct or enum, and through several newtypes or \
             none, so its classes depend on the root; read or set the whole value",
        ));
    }
    Ok(())
}

#[cold]
fn untyped() -> Error {
    Error::unsupported("the file does not say whether this is a number or a reference")
        .cured_by(ErrorCode::UntypedFields, "give it a Rust type")
}

fn reader_at<'a>(
    options: &'a Options,
    bytes: &'a [u8],
    schema: &'a Schema,
    root: At,
) -> Result<Reader<'a, 'a>> {
    let layout = options.0.settings.layout(schema)?;
    let mut reader = Reader::new(bytes, parse(bytes)?, schema, layout, &options.0.limits);
    reader.root = root;
    Ok(reader)
}
