//! A small SSZ implementation that knows integers and containers of them, from the type tree alone.
//! Each argument `CASE=FAULT` makes it misbehave on one case, and `lenient` or `big_endian` on all.

use serde_json::{Value as Json, json};
use std::io::stdin;

/// Would be an element, or end an attribute or a comment, wherever it is not escaped.
const MARKUP: &str = "\" onclick=\"x\"><script>alert(1)</script>\nssz/own/pair\u{1b}[2J\u{202e}";

pub fn serve(faults: &[String]) {
    for line in stdin().lines() {
        let request: Json = serde_json::from_str(&line.unwrap()).unwrap();
        let case = request["case"].as_str().unwrap_or("hello").rsplit('/').next().unwrap();
        let fault = faults.iter().find_map(|fault| fault.strip_prefix(case)?.strip_prefix('='));
        let mut reply = answer(&request, faults);
        reply["id"] = request["id"].clone();
        match fault.unwrap_or_default() {
            "crash" => std::process::exit(3),
            "hang" => std::thread::sleep(std::time::Duration::from_secs(60)),
            "chatter" => println!("\u{1b}[2Jstarting up"),
            "future" => reply["protocol"] = json!(2),
            "stale" => reply["id"] = json!(0),
            "mute" => reply = json!({"id": request["id"]}),
            "decline" => reply["unsupported"] = json!("not yet"),
            "value" => reply["value"] = json!("9"),
            "bytes" => reply["bytes"] = json!("0702ff"),
            "root" if request["op"] == "root" => reply = json!({"id": request["id"], "root": "00"}),
            "accept" => reply = json!({"id": request["id"], "value": "2"}),
            "refuse" => reply["error"] = json!("<no> & \"never\""),
            "panic" => reply["crash"] = json!("out of range"),
            "markup" => (reply["name"], reply["error"]) = (json!(MARKUP), json!(MARKUP)),
            "verified" | "malformed" if request["op"] != "verify" => {}
            "verified" => reply = json!({"id": request["id"], "valid": true}),
            "malformed" => reply = json!({"id": request["id"], "error": "no such proof"}),
            _ => {}
        }
        println!("{reply}");
    }
}

fn answer(request: &Json, faults: &[String]) -> Json {
    let has = |fault: &str| faults.iter().any(|own| own == fault);
    let tree = &request["tree"];
    let is_number = |node: &Json| node["kind"] == "uint" && node["bits"].as_u64() <= Some(128);
    let fields = tree["fields"].as_array().filter(|_| tree["kind"] == "container");
    // The name and the width of each number. A lone number has no name.
    let numbers: Vec<(Option<&str>, &Json)> = match fields {
        Some(fields) => {
            fields.iter().map(|field| (field["name"].as_str(), &field["type"])).collect()
        }
        None => vec![(None, tree)],
    };
    let width = |node: &Json| node["bits"].as_u64().unwrap() as usize / 8;
    match request["op"].as_str().unwrap() {
        "hello" => json!({"protocol": 1, "name": "integers", "formats": ["ssz"]}),
        _ if !numbers.iter().all(|(_, node)| is_number(node)) => {
            json!({"unsupported": "this type"})
        }
        "decode" => {
            let bytes = hex::decode(request["bytes"].as_str().unwrap()).unwrap();
            let size: usize = numbers.iter().map(|(_, node)| width(node)).sum();
            if size > bytes.len() || size == 0 || size < bytes.len() && !has("lenient") {
                return json!({"error": "wrong length"});
            }
            let (mut rest, mut reply) = (&bytes[..], json!({}));
            for (name, node) in numbers {
                let mut own = rest.split_off(..width(node)).unwrap().to_vec();
                if has("big_endian") {
                    own.reverse();
                }
                let number = own.iter().rfold(0, |high, &low| high << 8 | u128::from(low));
                let value = &mut reply["value"];
                *if let Some(name) = name { &mut value[name] } else { value } =
                    json!(number.to_string());
            }
            reply
        }
        "encode" => {
            let bytes = numbers.into_iter().map(|(name, node)| {
                let text = name.map_or(&request["value"], |name| &request["value"][name]);
                let number: u128 = text.as_str().unwrap().parse().unwrap();
                hex::encode(&number.to_le_bytes()[..width(node)])
            });
            json!({"bytes": bytes.collect::<String>()})
        }
        _ => json!({"unsupported": "no hashing"}),
    }
}
