//! Spells Rust values as the vectors do, without the help of the codec under test.

use polywire::{Shared, Value, Weak};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

pub trait Show {
    /// A `Shared` is `{"$id": address, "value": ..}`, and a live `Weak` is `{"$weak": address}`.
    fn show(&self) -> Json;

    /// For vectors of an original implementation, where an option is its content or null.
    fn show_member(&self) -> Json {
        self.show()
    }
}

/// Implements [`Show`] for types that share one expression.
macro_rules! show {
    ($($ty:ty),* => |$value:ident| $json:expr) => {$(
        impl $crate::show::Show for $ty {
            fn show(&self) -> serde_json::Value {
                let $value = self;
                $json
            }
        }
    )*};
}
pub(crate) use show;

show!((), bool, char, String, u8, u16, u32, i8, i16, i32 => |value| json!(value));
show!(u64, i64, u128, i128 => |number| number.to_string().into());
show!(f32 => |number| f64::from(*number).show());
show!(f64 => |number| if number.is_finite() { json!(number) } else { number.to_string().into() });
show!(Value => |value| format!("{value:?}").into());

impl<T: Show> Show for Option<T> {
    fn show(&self) -> Json {
        self.as_ref().map_or(Json::Null, |content| json!({ "Some": content.show() }))
    }

    fn show_member(&self) -> Json {
        self.as_ref().map_or(Json::Null, T::show)
    }
}

impl<T: Show> Show for Box<T> {
    fn show(&self) -> Json {
        T::show(self)
    }
}

impl<T: Show> Show for Vec<T> {
    fn show(&self) -> Json {
        self.iter().map(T::show).collect()
    }
}

impl<A: Show, B: Show> Show for (A, B) {
    fn show(&self) -> Json {
        json!([self.0.show(), self.1.show()])
    }
}

impl<K: Show, V: Show> Show for BTreeMap<K, V> {
    fn show(&self) -> Json {
        self.iter().map(|(key, value)| json!([key.show(), value.show()])).collect()
    }
}

fn address<T>(object: &Shared<T>) -> usize {
    std::ptr::from_ref::<T>(object).addr()
}

impl<T: Show> Show for Shared<T> {
    fn show(&self) -> Json {
        json!({ "$id": address(self), "value": T::show(self) })
    }
}

impl<T> Show for Weak<T> {
    fn show(&self) -> Json {
        self.upgrade().map_or(Json::Null, |target| json!({ "$weak": address(&target) }))
    }
}

/// Numbers objects from 1 as they are met, and keeps each one's value only at its first `Shared`.
pub fn numbered(mut shown: Json) -> Json {
    fn walk(json: &mut Json, objects: &mut Vec<(Json, bool)>) {
        match json {
            Json::Array(items) => items.iter_mut().for_each(|item| walk(item, objects)),
            Json::Object(members) => {
                for key in ["$id", "$weak"] {
                    let Some(address) = members.get_mut(key) else { continue };
                    let known = objects.iter().position(|(known, _)| known == address);
                    let index = known.unwrap_or_else(|| {
                        objects.push((address.take(), false));
                        objects.len() - 1
                    });
                    *address = (index + 1).into();
                    if key == "$id" && std::mem::replace(&mut objects[index].1, true) {
                        members.remove("value");
                    }
                }
                members.values_mut().for_each(|member| walk(member, objects));
            }
            _ => {}
        }
    }
    walk(&mut shown, &mut Vec::new());
    shown
}
