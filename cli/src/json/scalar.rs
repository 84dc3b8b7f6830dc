//! Numbers, chars and bytes as JSON, and back without losing a bit.

use crate::text;
use polywire::Value;
use serde_json::json;

/// Programs that hold JSON's numbers as doubles round the other integers.
fn is_safe(integer: i64) -> bool {
    integer.unsigned_abs() < 1 << 53
}

pub struct Scalar {
    /// The type's name in a saved schema.
    pub kind: &'static str,
    /// For a reader that knows the type.
    pub typed: serde_json::Value,
    /// For a reader that does not, if JSON has the same value.
    pub bare: Option<serde_json::Value>,
}

macro_rules! float {
    ($number:expr, $ty:ident) => {{
        let number: $ty = $number;
        let typed = match number {
            $ty::INFINITY => json!("Infinity"),
            $ty::NEG_INFINITY => json!("-Infinity"),
            _ if number.to_bits() == $ty::NAN.to_bits() => json!("NaN"),
            _ if number.is_nan() => json!(format!("NaN:{:#x}", number.to_bits())),
            // The fewest digits that tell it from other floats of its own width.
            _ => json!(format!("{number:e}").parse::<f64>().ok()),
        };
        let bare = number.is_finite().then(|| json!(f64::from(number)));
        Scalar { kind: stringify!($ty), typed, bare }
    }};
}

/// `None` for what is no number or char.
pub fn show(value: &Value) -> Option<Scalar> {
    let small =
        |kind, number: i64| Scalar { kind, typed: json!(number), bare: Some(json!(number)) };
    let wide = |kind, digits: String| {
        let safe = |number: &i64| is_safe(*number);
        Scalar {
            kind,
            bare: digits.parse().ok().filter(safe).map(Into::into),
            typed: digits.into(),
        }
    };
    Some(match *value {
        Value::U8(number) => small("u8", number.into()),
        Value::U16(number) => small("u16", number.into()),
        Value::U32(number) => small("u32", number.into()),
        Value::I8(number) => small("i8", number.into()),
        Value::I16(number) => small("i16", number.into()),
        Value::I32(number) => small("i32", number.into()),
        Value::U64(number) => wide("u64", number.to_string()),
        Value::U128(number) => wide("u128", number.to_string()),
        Value::I64(number) => wide("i64", number.to_string()),
        Value::I128(number) => wide("i128", number.to_string()),
        Value::F32(number) => float!(number, f32),
        Value::F64(number) => float!(number, f64),
        Value::Char(c) => Scalar { kind: "char", typed: json!(c), bare: None },
        _ => return None,
    })
}

/// A number or a char as JSON, for a reader that knows the type.
pub fn text(value: &Value) -> String {
    show(value).map(|scalar| scalar.typed.to_string()).unwrap_or_default()
}

/// Reads the text of a JSON number or string, if it is a value of the type `kind`.
pub fn read(kind: &str, text: &str) -> Option<Value> {
    macro_rules! float {
        ($ty:ident, $bits:ident) => {
            match text.strip_prefix("NaN:0x") {
                Some(bits) => $bits::from_str_radix(bits, 16)
                    .ok()
                    .map($ty::from_bits)
                    .filter(|number| number.is_nan()),
                // Digits that are too large for the type parse as infinity.
                None => text.parse::<$ty>().ok().filter(|number| {
                    number.is_finite() || !text.contains(|c: char| c.is_ascii_digit())
                }),
            }
            .map(Value::from)
        };
    }
    match kind {
        "u8" => whole(text).parse().ok().map(Value::U8),
        "u16" => whole(text).parse().ok().map(Value::U16),
        "u32" => whole(text).parse().ok().map(Value::U32),
        "u64" => whole(text).parse().ok().map(Value::U64),
        "u128" => whole(text).parse().ok().map(Value::U128),
        "i8" => whole(text).parse().ok().map(Value::I8),
        "i16" => whole(text).parse().ok().map(Value::I16),
        "i32" => whole(text).parse().ok().map(Value::I32),
        "i64" => whole(text).parse().ok().map(Value::I64),
        "i128" => whole(text).parse().ok().map(Value::I128),
        "f32" => float!(f32, u32),
        "f64" => float!(f64, u64),
        "char" => text.parse().ok().map(Value::Char),
        "bytes" if text.starts_with("0x") => text::hex(text).ok().map(Value::Bytes),
        _ => None,
    }
}

/// `7.0` as `7`. A larger number in that form has been a double, and may have been rounded.
pub fn whole(text: &str) -> &str {
    let is_safe = |digits: &&str| digits.parse().is_ok_and(is_safe);
    text.strip_suffix(".0").filter(is_safe).unwrap_or(text)
}

/// Reads a number that has no type. An integer never becomes a float.
pub fn read_bare(text: &str) -> Option<Value> {
    let kinds: &[&str] = if text.contains(['.', 'e', 'E', 'I', 'N']) {
        &["f64"]
    } else {
        &["u64", "i64", "u128", "i128"]
    };
    kinds.iter().find_map(|kind| read(kind, text))
}

/// What [`read`] takes, for a message.
pub fn describe(kind: &str) -> String {
    match kind {
        "bytes" => "`0x` and hex in a string".into(),
        "char" => "one character in a string".into(),
        "f32" | "f64" => format!("a number that fits `{kind}`"),
        _ => format!("an integer that fits `{kind}`"),
    }
}
