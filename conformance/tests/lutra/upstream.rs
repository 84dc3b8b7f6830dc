//! Lutra's own compiler and dynamic codec, as an oracle.

use lutra_bin::{Value, ir};
use lutra_compiler::SourceTree;

/// Several sources, compiled at once: most of the compiler's time goes to its standard library.
pub struct Compiled(Vec<ir::TyDef>);

impl Compiled {
    pub fn new(sources: &[String]) -> Self {
        let module = |(index, source)| format!("module m{index} {{\n{source}}}\n");
        let whole: String = sources.iter().enumerate().map(module).collect();
        let project =
            lutra_compiler::check(SourceTree::single("".into(), whole), Default::default());
        let types = lutra_compiler::project_to_types(&project.unwrap_or_else(|e| panic!("{e}")));
        Compiled(
            types.iter_types_re().map(|(name, ty)| ir::TyDef { name, ty: ty.clone() }).collect(),
        )
    }

    fn ty(&self, source: usize, name: &str) -> &ir::Ty {
        let module = format!("m{source}");
        let found = self.0.iter().find(|definition| definition.name.is(&[&module, name]));
        &found.unwrap_or_else(|| panic!("source {source} has no type {name}")).ty
    }

    pub fn encode(&self, source: usize, name: &str, value: &Value) -> Vec<u8> {
        value.encode(self.ty(source, name), &self.0).unwrap()
    }

    /// Bytes that polywire refuses can kill the process here.
    pub fn decode(&self, source: usize, name: &str, bytes: &[u8]) -> Value {
        Value::decode(bytes, self.ty(source, name), &self.0).unwrap()
    }
}

/// The name of the last definition, which in a printed schema is the root.
pub fn root_name(source: &str) -> &str {
    let last = source.lines().last().unwrap();
    last.strip_prefix("type ").and_then(|rest| rest.split(':').next()).unwrap()
}
