//! Connects `lutra-bin`'s dynamic codec to the conformance runner, as `docs/guide/conformance.md` describes.
//! Lutra's own compiler lays the types out, and the tree only guides the spelling of values.

mod spelling;

use lutra_bin::{Value, ir};
use lutra_compiler::SourceTree;
use serde_json::{Value as Json, json};
use spelling::Spelling;
use std::io::stdin;
use std::panic::{self, AssertUnwindSafe};

/// The name that the case's type gets in the source.
const ROOT: &str = "TheTypeOfTheCase";

type Error = Box<dyn std::error::Error>;

/// The last source with its types, since compiling takes far longer than any answer.
#[derive(Default)]
struct Compiled {
    source: String,
    types: Vec<ir::TyDef>,
}

impl Compiled {
    fn update(&mut self, source: String) -> Result<(), String> {
        if source != self.source {
            let tree = SourceTree::single("".into(), source.clone());
            let project = lutra_compiler::check(tree, Default::default());
            let module = lutra_compiler::project_to_types(&project.map_err(|why| why.to_string())?);
            let types = module.iter_types_re().map(|(name, ty)| ir::TyDef { name, ty: ty.clone() });
            *self = Compiled { source, types: types.collect() };
        }
        Ok(())
    }

    fn answer(&mut self, request: &Json) -> Result<Json, Error> {
        let text = |key: &str| request[key].as_str().unwrap_or_default();
        if text("op") == "hello" {
            return Ok(json!({"protocol": 1, "name": "lutra-bin 0.6.2", "formats": ["lutra"]}));
        }
        if let Err(why) = self.update(format!("{}\ntype {ROOT}: {}\n", text("types"), text("type")))
        {
            return Ok(json!({"unsupported": format!("the compiler refuses the type: {why}")}));
        }
        let root = self.types.iter().find(|definition| definition.name.is(&[ROOT]));
        let ty = &root.ok_or("the compiler gives no root")?.ty;
        let (spelling, node) =
            (Spelling(&request["tree"]["definitions"]), &request["tree"]["root"]);
        Ok(match text("op") {
            "decode" => {
                let value = Value::decode(&hex::decode(text("bytes"))?, ty, &self.types)?;
                json!({"value": spelling.json(node, &value)?})
            }
            "encode" => {
                let value =
                    spelling.value(node, &request["value"]).ok_or("no value of the type")?;
                json!({"bytes": hex::encode(value.encode(ty, &self.types)?)})
            }
            op => json!({"unsupported": format!("lutra-bin has no `{op}`")}),
        })
    }
}

fn main() -> Result<(), Error> {
    // The message goes into the answer.
    panic::set_hook(Box::new(|_| {}));
    let mut compiled = Compiled::default();
    for line in stdin().lines() {
        let request: Json = serde_json::from_str(&line?)?;
        let mut reply = match panic::catch_unwind(AssertUnwindSafe(|| compiled.answer(&request))) {
            Ok(Ok(reply)) => reply,
            Ok(Err(error)) => json!({"error": error.to_string()}),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                json!({"crash": text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")})
            }
        };
        reply["id"] = request["id"].clone();
        println!("{reply}");
    }
    Ok(())
}
