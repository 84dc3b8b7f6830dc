//! The serde mapping: which types stand for a schema's nodes. They have no numbers yet.

use crate::base::Prim;
use crate::onegui::tables::{Code, Kind, Type, TypeRef};
use crate::onegui::wire::narrow;
use crate::schema::{self, Id, Node};
use crate::{Result, Schema};
use foldhash::HashMap;

/// A place among the drafts. A draft's refs are such places too.
pub(in crate::onegui) type DraftId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::onegui) struct TypeDraft {
    /// Not yet unique.
    pub name: String,
    pub kind: Kind,
    /// An enum's Objects, which its pointer does not name.
    pub variants: Vec<DraftId>,
}

/// The types that the values of one node are written with.
#[derive(Default)]
pub(in crate::onegui) struct Uses {
    pub own: DraftId,
    /// The array behind a sequence or a map, or the `$option` of a dynamic position.
    /// For a 128-bit integer, the type of its halves.
    pub inner: DraftId,
    /// For each variant, one Object per name that it has.
    pub variants: Vec<Vec<DraftId>>,
    /// Where the layout's slots have the first Object of each variant.
    pub first_variant: Option<usize>,
    /// For a tuple that is a FixedArray, the arrays of its first 0, 1, 2, ... elements.
    pub shorter: Vec<DraftId>,
}

pub(in crate::onegui) struct Drafts {
    pub drafts: Vec<TypeDraft>,
    /// By node.
    pub uses: Vec<Uses>,
    /// The type of an absent field.
    pub null: DraftId,
}

const TUPLE: &str = "$tuple";

impl TypeDraft {
    fn new(name: impl Into<String>, kind: Kind) -> Self {
        TypeDraft { name: name.into(), kind, variants: Vec::new() }
    }

    pub fn to_type(&self) -> Type {
        Type { name: self.name.clone(), kind: self.kind.clone(), flags: None }
    }

    /// The draft with each part replaced by its class.
    fn signature(&self, classes: &[DraftId]) -> TypeDraft {
        let mut draft = self.clone();
        draft.kind.map_refs(|ty| TypeRef::defined(classes[draft_of(ty)]));
        draft.variants.iter_mut().for_each(|variant| *variant = classes[*variant]);
        match &draft.kind {
            Kind::Object { fields, .. }
                if draft.name == TUPLE
                    && !fields.is_empty()
                    && fields.iter().all(|field| field.ty == fields[0].ty) =>
            {
                TypeDraft::new("", Kind::FixedArray(fields[0].ty, fields.len() as u32))
            }
            _ => draft,
        }
    }
}

pub(in crate::onegui) fn draft_of(ty: TypeRef) -> DraftId {
    ty.0.number(0) - 1
}

impl Drafts {
    pub fn new(schema: &Schema) -> Result<Self> {
        // Until they are merged, a node's own draft has the node's place.
        let drafts = vec![TypeDraft::new("", Kind::Null); schema.nodes().len() + 1];
        let mut this = Drafts { null: drafts.len() - 1, drafts, uses: Vec::new() };
        for (id, node) in schema.nodes().iter().enumerate() {
            let mut uses = Uses { own: id, ..Uses::default() };
            let draft = this.draft(id, node, &mut uses);
            this.drafts[id] = draft.map_err(|error| schema.blame(id, error))?;
            this.uses.push(uses);
        }
        this.merge_equal();
        Ok(this)
    }

    fn add(&mut self, name: &str, kind: Kind) -> DraftId {
        self.drafts.push(TypeDraft::new(name, kind));
        self.drafts.len() - 1
    }

    fn draft(&mut self, id: Id, node: &Node, uses: &mut Uses) -> Result<TypeDraft> {
        let ty = TypeRef::defined;
        let parts = || node.parts.iter().map(|part| ty(part.node));
        Ok(match node.kind {
            schema::Kind::Unit => TypeDraft::new("", Kind::Null),
            schema::Kind::Prim(prim) => match Code::of(prim).and_then(Kind::bare) {
                Some(number) => TypeDraft::new("", number),
                None if prim == Prim::Bool => TypeDraft::new("$bool", Kind::UInt8),
                None if prim == Prim::Char => TypeDraft::new("$char", Kind::UInt32),
                None => {
                    uses.inner = self.add("", Kind::UInt64);
                    TypeDraft::new(format!("${}", prim.name()), Kind::FixedArray(ty(uses.inner), 2))
                }
            },
            schema::Kind::String => TypeDraft::new("", Kind::String),
            schema::Kind::Bytes => TypeDraft::new("$bytes", Kind::String),
            schema::Kind::Option => TypeDraft::new("$option", Kind::Pointer(ty(node.inner()))),
            schema::Kind::Shared => TypeDraft::new("", Kind::Pointer(ty(node.inner()))),
            schema::Kind::Weak => TypeDraft::new("", Kind::WeakPointer(ty(node.inner()))),
            schema::Kind::Seq | schema::Kind::Map => {
                let name = if node.kind == schema::Kind::Map { "$map" } else { "" };
                uses.inner = self.add(name, Kind::DynamicArray(ty(node.inner())));
                TypeDraft::new("", Kind::Pointer(ty(uses.inner)))
            }
            schema::Kind::Array(len) => {
                let len = narrow(len, "elements in an array")?;
                TypeDraft::new("", Kind::FixedArray(ty(node.inner()), len))
            }
            schema::Kind::Tuple => {
                let shorter = (0..).zip(parts()).map(|(len, part)| Kind::FixedArray(part, len));
                uses.shorter = shorter.map(|array| self.add("", array)).collect();
                TypeDraft::new(
                    TUPLE,
                    Kind::object((0..).map(|n: usize| n.to_string()).zip(parts())),
                )
            }
            schema::Kind::Struct => {
                let name = if node.name.starts_with('$') { "" } else { &node.name };
                let names = node.parts.iter().map(|part| &*part.name);
                TypeDraft::new(name, Kind::object(names.zip(parts())))
            }
            schema::Kind::Enum => {
                for part in &node.parts {
                    let objects = part.names().map(|name| Kind::object([(name, ty(part.node))]));
                    uses.variants.push(objects.map(|object| self.add("", object)).collect());
                }
                let kind = Kind::Pointer(ty(self.add("", Kind::Unknown)));
                let variants = uses.variants.iter().map(|objects| objects[0]).collect();
                TypeDraft { name: format!("$enum:{}", node.name), kind, variants }
            }
            schema::Kind::Dynamic => {
                uses.inner = self.add("$option", Kind::Pointer(ty(id)));
                TypeDraft::new("", Kind::Pointer(ty(self.add("", Kind::Unknown))))
            }
        })
    }

    /// Makes one draft of all that are equal. Types are recursive, so all start in one class, and
    /// classes are split until each member has the same signature.
    fn merge_equal(&mut self) {
        let mut classes = vec![0; self.drafts.len()];
        let signatures = loop {
            let mut signatures = HashMap::default();
            let classify = |draft: &TypeDraft| {
                let new = signatures.len();
                *signatures.entry(draft.signature(&classes)).or_insert(new)
            };
            let finer: Vec<DraftId> = self.drafts.iter().map(classify).collect();
            if finer == classes {
                break signatures;
            }
            classes = finer;
        };
        self.drafts.truncate(signatures.len());
        for (draft, class) in signatures {
            self.drafts[class] = draft;
        }
        let used = self.uses.iter_mut().flat_map(|uses| {
            let variants = uses.variants.iter_mut().flatten();
            [&mut uses.own, &mut uses.inner].into_iter().chain(variants).chain(&mut uses.shorter)
        });
        used.chain([&mut self.null]).for_each(|draft| *draft = classes[*draft]);
    }
}
